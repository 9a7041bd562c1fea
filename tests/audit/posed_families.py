"""Families with exact answers that are periodic or axisymmetric, or have slip, a flow rate, a resistance, a table, a plate
or a given first state. Each is steady or in time by chance, if it can be both."""
import cmath
import math
from math import pi, sqrt

from families import OPEN, WALL, channel, decaying, enclosed, oscillation, parallel_goal, started_channel, width, window
from flows import HERE, Flow, spread
from steady_families import read_velocity, steady

PERIODIC = {"periodic": "yes"}
SLOW = 1e-8  # a speed at which a solution of Stokes's equations is right to about that


def settle(random, flow, formulas):
    """Makes a steady flow, half of the time, one in time that starts from its steady state."""
    if random.random() < 0.5:
        keys, _, _, factor = window(random, 1)
        del flow.flow["steady"]
        flow.flow.update(end_time=1, initial_velocity=formulas)
        flow.goal.update(keys)
        flow.exact, flow.size = factor * flow.exact, factor * flow.size
    return flow


def force_on(random, boundary, direction):
    return {"type": "force", "boundary": boundary, "direction": direction, "evaluation": random.choice(["surface", "residual"])}


def periodic_channel(random, dim):
    """A force starts the fluid in a channel without ends."""
    viscosity, gradient = spread(random, 1e-3 if dim == 2 else 0.02, 1), spread(random, 0.01, 1)
    flow = channel(random, dim, {"left, right": PERIODIC, "top, bottom": WALL}, geometry=HERE / "cell.geo", doubt=1e-8,
                   flow={"viscosity": viscosity, "end_time": 1, "force": (gradient, 0)})
    if dim == 3 and random.random() < 0.5:
        del flow.boundaries["sides"]
        flow.boundaries["back, front"] = PERIODIC
    return parallel_goal(
        random, flow, sqrt(viscosity), lambda y, a, b: gradient * started_channel(viscosity, y, a, b),
        lambda a, b: gradient / viscosity * (1 / 2 - decaying(viscosity, a, b, lambda n: n % 2 * 4 / (n * pi) ** 2)),
        lambda a, b: gradient / viscosity * (1 / 12 - decaying(viscosity, a, b, lambda n: n % 2 * 8 / (n * pi) ** 4)))


def periodic_vortices(random, dim):
    """Taylor and Green's vortices, or an ABC flow, drift through a cell that is periodic in every direction."""
    viscosity, drift = spread(random, 3e-3 if dim == 2 else 0.01, 0.03), [random.uniform(-0.5, 0.5) for _ in range(dim)]
    x, y, *z = (f"2*pi*({name} - {speed}*t + {random.random()})" for name, speed in zip("xyz", drift))
    modes = (f"sin({x})*cos({y})", f"-cos({x})*sin({y})") if dim == 2 else tuple(
        f"0.3*(sin({a}) + cos({b}))" for a, b in ((z[0], y), (x, z[0]), (y, x)))
    decay = f"exp(-{(2 if dim == 2 else 1) * viscosity * 4 * pi * pi}*t)"
    flow = enclosed(random, viscosity, tuple(f"{speed} + {mode}*{decay}" for speed, mode in zip(drift, modes)), dim=dim)
    flow.boundaries = dict.fromkeys(["left, right", "bottom, top", "back, front"][:dim], PERIODIC)
    flow.geometry = HERE / "cell.geo"
    return flow


def round_pipe(random, dim, boundaries, **keys):
    """Of radius 1: axisymmetric, or solid. Its wall is "top"."""
    length = random.uniform(0.7, 2 if dim == 2 else 1.2)
    flow = Flow(boundaries=boundaries, goal={}, exact=0, length=length, depth=dim - 2, **keys)
    if dim == 2:
        flow.flow["axisymmetric"] = "yes"
        flow.geometry = HERE / "cell.geo"
    else:
        flow.geometry, flow.parameters = HERE / "tube.geo", {"h": spread(random, 0.5, 0.9), "length": length}
    return flow


def pulsing_pipe(random, dim):
    """Womersley's flow in a round pipe, periodic and driven by a force, or into a resistance."""
    omega, speed = spread(random, 1, 20), spread(random, 0.01, 0.3)
    viscosity = omega / spread(random, 0.5, 10 if dim == 2 else 4) ** 2
    series = [(1j * omega / viscosity / 4) ** n / math.factorial(n) ** 2 for n in range(26)]  # of I_0 in r^2
    profile = [speed * ((n == 0) - term / sum(series)) for n, term in enumerate(series)]
    flux = sum(pi * term / (n + 1) for n, term in enumerate(profile))
    start = "".join(f"{term.real} + (y^2 + z^2)*(" for term in profile) + "0" + ")" * len(profile)
    flow = round_pipe(random, dim, {"top": WALL}, flow={"viscosity": viscosity, "end_time": 1, "initial_velocity": (start, 0)})

    def wave(amplitude):
        return f"{abs(amplitude)}*cos({omega}*t + {cmath.phase(amplitude)})"
    if random.random() < 0.4:
        flow.boundaries["left, right"] = PERIODIC
        flow.flow["force"] = (wave(1j * omega * speed), 0)
    else:
        resistance = omega * spread(random, 0.01, 1e3)
        flow.boundaries.update({"left": {"pressure": wave(1j * omega * speed * flow.length + resistance * flux)},
                                "right": {"pressure": 0, "resistance": resistance}})
    keys, begin, stop, factor = window(random, 1)
    radius = random.uniform(0, 0.8)
    flow.goal, amplitude = random.choice([
        ({"type": "flux", "boundary": "right"}, flux),
        (force_on(random, "top", (1, 0)), -2 * pi * flow.length * viscosity * sum(2 * n * term for n, term in enumerate(profile))),
        ({"type": "point", "at": (flow.length / 3, radius), "velocity": (1, 0)},
         sum(term * radius ** (2 * n) for n, term in enumerate(profile)))])
    flow.goal.update(keys)
    flow.exact, flow.size = factor * oscillation(omega, amplitude)(begin, stop), factor * abs(amplitude)
    return flow


def fed_pipe(random, dim):
    """Hagen and Poiseuille's flow from a flow rate, with or without a slip length, into a resistance."""
    viscosity, inflow, slip = spread(random, 0.03, 1), spread(random, 0.1, 3), random.choice([0, spread(random, 0.01, 1)])
    resistance = random.choice([0, viscosity * spread(random, 0.1, 100)])
    gradient = 8 * viscosity * inflow / pi / (1 + 4 * slip)
    flow = round_pipe(random, dim, {"left": {"flow_rate": inflow}, "right": {"pressure": 0, "resistance": resistance},
                                    "top": {"slip_length": slip} if slip else WALL}, flow=steady(viscosity))
    x = flow.length * random.uniform(0, 0.5)
    flow.goal, flow.exact = random.choice([
        ({"type": "point", "at": (x, random.uniform(0, 0.7)), "pressure": 1}, gradient * (flow.length - x) + resistance * inflow),
        (force_on(random, "top", (1, 0)), pi * gradient * flow.length)])
    return settle(random, flow, (f"{gradient / 4 / viscosity}*(1 + {2 * slip} - y^2 - z^2)", 0))


def fed_duct(random, _):
    """A flow rate enters a rectangular duct, whose profile no polynomial has."""
    viscosity, inflow = spread(random, 0.03, 1), spread(random, 0.1, 1)
    flow = channel(random, 3, {"left": {"flow_rate": inflow}, "right": OPEN, "top, bottom": WALL}, flow=steady(viscosity))
    flow.boundaries["sides"] = WALL
    ends = sum(math.tanh(n * pi * flow.depth / 2) / n ** 5 for n in range(1, 2000, 2))
    gradient, x = 12 * viscosity * inflow / (flow.depth - 192 / pi ** 5 * ends), random.choice([0, flow.length / 3])
    flow.goal, flow.exact = {"type": "point", "at": (x, 0.4, flow.depth / 2), "pressure": 1}, gradient * (flow.length - x)
    return flow


def landau_jet(random, _):
    """The exact axisymmetric jet from a point on the axis, which lies outside the domain."""
    viscosity, a, origin = spread(random, 0.02, 0.3), 1 + spread(random, 0.05, 2), spread(random, 0.2, 1)
    radius = f"sqrt((x + {origin})^2 + y^2)"
    cos, sin = f"((x + {origin})/{radius})", f"(y/{radius})"
    out, around = f"({a * a - 1}/({a} - {cos})^2 - 1)", f"(-{sin}/({a} - {cos}))"
    formulas = tuple(f"{2 * viscosity}/{radius}*({part})" for part in (f"{out}*{cos} - {around}*{sin}", f"{out}*{sin} + {around}*{cos}"))
    flow = Flow(steady(viscosity, axisymmetric="yes"), {"*": {"velocity": formulas}}, {}, 0)
    return settle(random, read_velocity(random, flow, formulas, (random.uniform(0.15, 0.85), random.uniform(0, 0.7))), formulas)


def slipping_sphere(random, dim):
    """Basset's creeping flow past a sphere of radius 1/2, with any slip length."""
    viscosity, slip = spread(random, 0.05, 1), random.choice([0, spread(random, 0.01, 3), math.inf])
    stick = 0.5 / (0.5 + 3 * slip)
    a, b, square = (2 + stick) / 8, stick / 32, "(x^2 + y^2 + z^2)"
    across = f"{SLOW}*x*({3 * b}/{square}^2.5 - {a}/{square}^1.5)"
    formulas = (f"{SLOW}*(1 - {a}*(x^2 + {square})/{square}^1.5 + {b}*(3*x^2 - {square})/{square}^2.5)", f"y*{across}", f"z*{across}")
    wall = WALL if slip == 0 else {"slip": "yes"} if slip == math.inf else {"slip_length": slip}
    flow = Flow(steady(viscosity), {"*": {"velocity": formulas}, "sphere": wall}, force_on(random, "sphere", (1, 0)),
                8 * pi * viscosity * a * SLOW, depth=dim - 2, doubt=1e-6)
    if dim == 2:
        flow.flow["axisymmetric"] = "yes"
        flow.geometry = HERE.parent / "cases" / "sphere.geo"
        flow.parameters = {"R": random.uniform(1.2, 4), "h": spread(random, 0.3, 1), "near": spread(random, 0.1, 0.6)}
    else:
        flow.boundaries["sides"] = {"slip": "yes"}
        flow.geometry, flow.parameters, flow.exact = HERE / "ball.geo", {"h": spread(random, 0.4, 0.8)}, flow.exact / 4
    if random.random() < 0.3:
        angle, distance = random.uniform(0.3, 2.8), random.uniform(0.55, 0.9)
        at = (distance * math.cos(angle), distance * math.sin(angle), 0.1 * (dim - 2))
        read_velocity(random, flow, formulas, at)
    return settle(random, flow, formulas)


def slipping_ring(random, _):
    """A cylinder of radius 1/2 turns within one of radius 1, which has slip. The speed is a r + b / r."""
    viscosity, slip = spread(random, 0.01, 1), random.choice([spread(random, 0.003, 3), math.inf])
    b = 1 / (3 + 2 * slip)
    spin = f"({1 - 4 * b} + {b}/(x^2 + y^2))"
    formulas = (f"-y*{spin}", f"x*{spin}")
    flow = Flow(steady(viscosity), {"outer": {"slip_length": slip} if b else {"slip": "yes"}, "inner": {"velocity": ("-y", "x")}},
                force_on(random, "outer", ("-y", "x")), 4 * pi * viscosity * b, geometry=HERE.parent / "cases" / "annulus.geo",
                parameters={"n": random.randint(2, 6)})
    if not b or random.random() < 0.4:
        angle, distance = random.uniform(0, 2 * pi), random.uniform(0.6, 0.97)
        read_velocity(random, flow, formulas, (distance * math.cos(angle), distance * math.sin(angle)))
    return settle(random, flow, formulas)


def plate_edge(random, dim):
    """The two most singular creeping flows round the edge of a plate: along it, and across it."""
    viscosity, along, through, a = spread(random, 0.05, 1), random.uniform(-1, 1), random.uniform(-0.4, 0.4), "atan2(y, x)"
    f = f"({along}*(sin(1.5*{a}) + sin({a}/2)) + {through}*(cos(1.5*{a}) + 3*cos({a}/2)))"
    slope = f"({along}*(1.5*cos(1.5*{a}) + cos({a}/2)/2) - {1.5 * through}*(sin(1.5*{a}) + sin({a}/2)))"
    formulas = tuple(f"{SLOW}*(x^2 + y^2)^0.25*({part})" for part in (f"{slope}*cos({a}) + 1.5*{f}*sin({a})",
                                                                    f"{slope}*sin({a}) - 1.5*{f}*cos({a})"))
    flow = channel(random, dim, {"*": {"velocity": formulas}, "plate": WALL}, flow=steady(viscosity), doubt=1e-6,
                   geometry=HERE / "plate.geo")
    flow.parameters = {"h": spread(random, 0.2 if dim == 2 else 0.5, 1), "depth": flow.depth}
    direction, force = random.choice([((1, 0), 8 * along), ((0, 1), -24 * through)])
    flow.goal = force_on(random, "plate", direction)
    flow.exact, flow.size = (SLOW * viscosity * width(flow) * part for part in (force, math.hypot(8 * along, 24 * through)))
    if random.random() < 0.5:
        angle, distance = random.uniform(-2.5, 2.5), random.uniform(0.2, 0.8)
        read_velocity(random, flow, formulas + ("0",) * (dim - 2), (distance * math.cos(angle), distance * math.sin(angle), flow.depth / 2))
    return settle(random, flow, formulas)


def tabulated_inflow(random, dim):
    """A measured flow rate, with few rows or many, and perhaps a spike. What comes in goes out."""
    rows, wobble = int(spread(random, 3, 3000)), random.uniform(2, 12)
    times = sorted({0, 1, *(random.random() for _ in range(rows))})
    values = [t * (1 + 0.5 * math.sin(wobble * t)) for t in times]
    if random.random() < 0.4:
        values[random.randrange(1, len(values))] += 1
    flow = channel(random, dim, {"left": {"flow_rate": "0.3*inflow(t)"}, "right": OPEN, "top, bottom": WALL},
                   flow={"viscosity": spread(random, 0.03, 1), "end_time": 1}, tables={"inflow": list(zip(times, values))})
    keys, start, stop, factor = window(random, 1)
    volume = 0
    for t0, t1, q0, q1 in zip(times, times[1:], values, values[1:]):
        low, high = max(t0, start), min(t1, stop)
        volume += max(high - low, 0) * (q0 + (q1 - q0) * ((low + high) / 2 - t0) / (t1 - t0))
    flow.goal, flow.exact = {"type": "flux", "boundary": "right", **keys}, 0.3 * factor * volume / (stop - start)
    return flow


def run_down(random, dim):
    """The steady flow of an earlier run, on another mesh, is left to itself."""
    viscosity, speed = spread(random, 0.01, 0.3), spread(random, 0.1, 1)
    flow = channel(random, dim, {"left": OPEN, "right": OPEN, "top, bottom": WALL}, flow={"viscosity": viscosity, "end_time": 1},
                   doubt=1e-8)
    flow.earlier = steady(viscosity, force=(speed * viscosity, 0))
    return parallel_goal(
        random, flow, 0.3, lambda y, a, b: speed * (y * (1 - y) / 2 - viscosity * started_channel(viscosity, y, a, b)),
        lambda a, b: speed * decaying(viscosity, a, b, lambda n: n % 2 * 4 / (n * pi) ** 2),
        lambda a, b: speed * decaying(viscosity, a, b, lambda n: n % 2 * 8 / (n * pi) ** 4))


# A round has each of these once.
FAMILIES = [(family, 2) for family in (periodic_channel, periodic_vortices, pulsing_pipe, fed_pipe, landau_jet, slipping_sphere,
                                       slipping_ring, plate_edge, tabulated_inflow, run_down)]
SOLID_FAMILIES = [(family, 3) for family in (periodic_channel, fed_pipe, slipping_sphere, plate_edge, periodic_vortices, fed_duct,
                                             pulsing_pipe, run_down, tabulated_inflow)]
