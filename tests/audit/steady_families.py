"""Families of steady flows whose answers are exact or published. Each draws one from a random generator."""
import math
from math import exp, pi, sqrt

from families import OPEN, WALL, Bump, across, channel, width
from flows import HERE, Flow, spread

EXAMPLES = HERE.parents[1] / "examples"
CREEPING = 1e7  # a viscosity at which a solution of Stokes's equations is right to about its inverse


def steady(viscosity, **keys):
    return {"viscosity": viscosity, "steady": "yes", **keys}


def value_of(formula, at):
    names = {name: getattr(math, name) for name in ("sin", "cos", "exp", "pi", "atan2", "sqrt")}
    return eval(formula.replace("^", "**"), names, dict(zip("xyz", (*at, 0))))


def read_velocity(random, flow, formulas, at):
    component = random.randrange(flow.dim)
    flow.goal = {"type": "point", "at": at, "velocity": tuple(int(c == component) for c in range(flow.dim))}
    velocity = [value_of(formula, at) for formula in formulas]
    flow.exact, flow.size = velocity[component], math.hypot(*velocity)
    return flow


def inside(random, dim):
    return tuple(random.uniform(0.15, 0.85) for _ in range(dim))


def grid_wake(random, _):
    """Kovasznay's flow, read by a velocity, the pressure inside or on a wall, or the shear on a wall."""
    reynolds, shift = spread(random, 2, 150), random.random()
    rate = reynolds / 2 - sqrt(reynolds ** 2 / 4 + 4 * pi * pi)
    angle = f"2*pi*(y + {shift})"
    formulas = (f"1 - exp({rate}*x)*cos({angle})", f"{rate / 2 / pi}*exp({rate}*x)*sin({angle})")
    flow = read_velocity(random, Flow(steady(1 / reynolds), {"*": {"velocity": formulas}}, {}, 0), formulas, inside(random, 2))
    kind = random.choice(["velocity", "pressure", "wall", "wall", "force"])
    if kind in ("pressure", "wall"):
        at = (flow.goal["at"][0], 0 if kind == "wall" else flow.goal["at"][1])
        level = math.expm1(2 * rate) / (2 * rate)
        flow.goal = {"type": "point", "at": at, "pressure": 1}
        flow.exact, flow.size = (level - exp(2 * rate * at[0])) / 2, level / 2
    elif kind == "force":
        flow.goal = {"type": "force", "boundary": "bottom", "direction": (1, 0),
                     "evaluation": random.choice(["surface", "residual"])}
        flow.size = (2 * pi + rate * rate / 2 / pi) * math.expm1(rate) / rate / reynolds
        flow.exact = flow.size * math.sin(2 * pi * shift)
    return flow


def suction(random, dim):
    """Suction through the bottom holds a layer of any thickness there."""
    thickness, inflow = spread(random, 3e-3 if dim == 2 else 0.05, 1), spread(random, 0.1, 1)
    formulas = (f"1 - exp(-y/{thickness})", f"-{inflow}", "0")[:dim]
    flow = channel(random, dim, {"right": OPEN, "left, top, bottom": {"velocity": formulas}}, flow=steady(inflow * thickness))
    kind = random.choice(["force", "flux", "point"])
    if kind == "force":
        flow.goal = {"type": "force", "boundary": "bottom", "direction": (1, 0),
                     "evaluation": random.choice(["surface", "residual"])}
        flow.exact = inflow * flow.length * width(flow)
    elif kind == "flux":
        flow.goal = {"type": "flux", "boundary": "right"}
        flow.exact = (1 + thickness * math.expm1(-1 / thickness)) * width(flow)
    else:
        at = (flow.length * random.uniform(0.2, 0.8), min(thickness * spread(random, 0.3, 3), 0.6), flow.depth / 2)
        flow.goal, flow.exact = {"type": "point", "at": at, "velocity": (1, 0)}, -math.expm1(-at[1] / thickness)
    return flow


def duct(random, _):
    """A pressure drop drives the flow along a rectangular duct."""
    viscosity = spread(random, 0.03, 1)
    flow = channel(random, 3, {"right": OPEN, "top, bottom": WALL}, flow=steady(viscosity))
    flow.boundaries.update({"left": {"pressure": flow.length}, "sides": WALL})
    ends = sum(math.tanh(n * pi * flow.depth / 2) / n ** 5 for n in range(1, 2000, 2))
    flow.goal, flow.exact = {"type": "flux", "boundary": "right"}, (flow.depth - 192 / pi ** 5 * ends) / 12 / viscosity
    return flow


def jet(random, dim):
    """A jet enters through a narrow slot, or a uniform inflow meets walls at rest. What comes in goes out."""
    viscosity = spread(random, 0.01, 1)
    flow = channel(random, dim, {"left": {"velocity": (1, 0)}, "right": OPEN, "top, bottom": WALL}, flow=steady(viscosity))
    flow.goal, flow.exact = {"type": "flux", "boundary": "right"}, width(flow)
    if random.random() < 0.6:
        along = Bump(random, "x", 0, flow.length, 1e-3 * flow.length)
        volume = viscosity * spread(random, 0.01, 20) * (along.width if dim == 3 else 1)
        flow.exact = min(volume, 3 * along.width * (0.02 if dim == 3 else 1))
        del flow.boundaries["top, bottom"]
        flow.boundaries.update({"left": WALL, "top": WALL,
                                "bottom": {"velocity": (0, f"{flow.exact}*{along.formula}{across(random, flow)}")}})
    return flow


def small_force(random, dim):
    """By reciprocity, a weak force drives out its integral against the flow of a unit pressure drop."""
    viscosity, strength, height = spread(random, 0.01, 1), 1e-11, Bump(random, "y", 0, 1, 1e-3)
    flow = channel(random, dim, {"left": OPEN, "right": OPEN, "top, bottom": WALL}, flow=steady(viscosity), doubt=1e-6)
    along = Bump(random, "x", 0, flow.length, 1e-3 * flow.length)
    flow.flow["force"] = (f"{strength}*{height.formula}*{along.formula}{across(random, flow)}", 0)
    flow.goal = {"type": "flux", "boundary": "right"}
    flow.exact = strength / viscosity / flow.length * height.weigh(lambda y: y * (1 - y) / 2)
    return flow


def forced(random, dim):
    """Vortices in the plane, or a Beltrami flow, with the force that makes up for their viscosity."""
    if dim == 2:
        viscosity, k = spread(random, 0.01, 0.3), pi * random.uniform(0.7, 2.5)
        x, y = f"{k}*(x + {random.random()})", f"{k}*(y + {random.random()})"
        formulas, square = (f"sin({x})*cos({y})", f"-cos({x})*sin({y})"), 2 * k * k
    else:
        viscosity, a, d = spread(random, 0.03, 0.5), random.uniform(0.3, 0.9), random.uniform(0.8, 2)
        formulas = tuple(f"-{a}*(exp({a}*{x})*sin({a}*{y} + {d}*{z}) + exp({a}*{z})*cos({a}*{x} + {d}*{y}))"
                         for x, y, z in ("xyz", "yzx", "zxy"))
        square = d * d
    flow = Flow(steady(viscosity, force=tuple(f"{viscosity * square}*({part})" for part in formulas)),
                {"*": {"velocity": formulas}}, {}, 0, depth=dim - 2)
    return read_velocity(random, flow, formulas, inside(random, dim))


def scraper(random, _):
    """Taylor's creeping flow in the corner of a wall at rest and one that slides, where the velocity jumps."""
    a, c = "atan2(y, x)", pi * pi / 4
    f = f"((pi/2*{a} - {c})*sin({a}) + {a}*cos({a}))/{c - 1}"
    slope = f"((pi/2*{a} + {1 - c})*cos({a}) + (pi/2 - {a})*sin({a}))/{c - 1}"
    formulas = (f"{slope}*cos({a}) + {f}*sin({a})", f"{slope}*sin({a}) - {f}*cos({a})")
    walls = [("left", WALL), ("bottom", {"velocity": (-1, 0)})]
    random.shuffle(walls)  # the later one holds at the corner
    flow = Flow(steady(CREEPING), {"right, top": {"velocity": formulas}, **dict(walls)}, {}, 0, doubt=1e-7)
    return read_velocity(random, flow, formulas, inside(random, 2))


def reentrant(random, _):
    """The most singular creeping flow round a re-entrant right angle."""
    power, a = 0.544483736782464, "(3*pi/4 + atan2(-x - y, y - x))"
    up, down, c = 1 + power, 1 - power, math.cos(1.5 * pi * power)
    f = f"({c / up}*sin({up}*{a}) - cos({up}*{a}) - {c / down}*sin({down}*{a}) + cos({down}*{a}))"
    slope = f"({c}*cos({up}*{a}) + {up}*sin({up}*{a}) - {c}*cos({down}*{a}) - {down}*sin({down}*{a}))"
    radius = f"(x^2 + y^2)^{power / 2}"
    formulas = (f"{radius}*({up}*sin({a})*{f} + cos({a})*{slope})", f"{radius}*(sin({a})*{slope} - {up}*cos({a})*{f})")
    flow = Flow(steady(CREEPING), {"far": {"velocity": formulas}, "walls": WALL}, {}, 0, doubt=1e-7,
                geometry=HERE / "corner.geo", parameters={"h": spread(random, 0.2, 1)})
    angle, distance = random.uniform(0.5, 4.2), random.uniform(0.2, 0.8)
    return read_velocity(random, flow, formulas, (distance * math.cos(angle), distance * math.sin(angle)))


def torque(random, _):
    """On a cylinder of radius 1/2 that turns within one of radius 1."""
    viscosity = spread(random, 0.003, 1)
    return Flow(steady(viscosity), {"outer": WALL, "inner": {"velocity": ("-y", "x")}},
                {"type": "force", "boundary": "inner", "direction": ("-y", "x"),
                 "evaluation": random.choice(["surface", "residual"])},
                -4 * pi * viscosity / 3, geometry=HERE.parent / "cases" / "annulus.geo", parameters={"n": random.randint(2, 6)})


def cavity(random, _):
    """The driven cavity at Re = 1000, against Botella and Peyret."""
    at, weight, exact = random.choice([((0.5, 0.5), (1, 0), -0.0620561), ((0.5, 0.5), (0, 1), 0.0257995),
                                       ((0.5, 0.1719), (1, 0), -0.3885691), ((0.5, 0.9531), (1, 0), 0.4723329)])
    walls = [("top", {"velocity": (1, 0)}), ("left, right, bottom", WALL)]
    random.shuffle(walls)
    return Flow(steady(1e-3), dict(walls), {"type": "point", "at": at, "velocity": weight}, exact, doubt=2e-7 / abs(exact))


def cylinder(random, _):
    """The drag, the lift or the pressure difference of DFG 2D-1."""
    flow = Flow(steady(1e-3), {"inlet": {"velocity": ("1.2*y*(0.41 - y)/0.41^2", 0)}, "outlet": OPEN, "walls, cylinder": WALL},
                {}, 0, geometry=EXAMPLES / "dfg-2d-1" / "cylinder.geo", doubt=1e-8,
                parameters={"h": spread(random, 0.08, 0.4), "near": spread(random, 0.02, 0.1)})
    kind = random.choice(["drag", "lift", "drop"])
    if kind == "drop":
        flow.goal, flow.exact = {"type": "point", "at": (0.15, 0.2), "pressure": 1}, 0.11752016697
        flow.other_goal = {"type": "point", "at": (0.25, 0.2), "pressure": -1}
    else:
        flow.goal = {"type": "force", "boundary": "cylinder", "direction": (1, 0) if kind == "drag" else (0, 1),
                     "evaluation": random.choice(["surface", "residual"])}
        flow.exact = (5.57953523384 if kind == "drag" else 0.010618948146) / 500
    return flow


# A round has each of these once.
FAMILIES = [(family, 2) for family in (grid_wake, suction, jet, small_force, forced, scraper, reentrant, torque, cavity, cylinder)]
SOLID_FAMILIES = [(family, 3) for family in (suction, duct, jet, small_force, forced)]
