"""Families of flows with exact answers. Each draws one from a random generator, in two or three dimensions."""
import cmath
import math
from math import exp, pi, sin, sqrt

from flows import HERE, Flow, spread

WALL = {"velocity": (0, 0)}
OPEN = {"pressure": 0}


def mean(function, low, high, panels=64):
    """Of a smooth function, by three Gauss points in each panel."""
    points = ((0.5 - sqrt(0.15), 5 / 18), (0.5, 8 / 18), (0.5 + sqrt(0.15), 5 / 18))
    return sum(weight * function(low + (high - low) * (i + at) / panels)
               for i in range(panels) for at, weight in points) / panels


def channel(random, dim, boundaries, **keys):
    """In three dimensions the sides slip, so that the plane flow is still exact."""
    depth = random.uniform(0.5, 1) if dim == 3 else 0
    return Flow(boundaries={**({"sides": {"slip": "yes"}} if depth else {}), **boundaries}, goal={}, exact=0,
                length=random.uniform(0.7, 2 if dim == 2 else 1.2), depth=depth, **keys)


def width(flow):
    return flow.depth or 1


def window(random, end):
    """The keys of a mean or an integral in time, its ends, and the factor on the mean."""
    start, stop = (0, end) if random.random() < 0.4 else (end * random.uniform(0.1, 0.6), end * random.uniform(0.7, 1))
    when = random.choice(["mean", "integral"])
    keys = {"when": when, **({"from": start, "to": stop} if start else {})}
    return keys, start, stop, 1 if when == "mean" else stop - start


def parallel_goal(random, flow, thickness, velocity, shear, flux):
    """For a flow u(y, t) along the channel. The functions give means over (start, stop): u at a height, du/dy at the
    bottom, and the integral of u."""
    keys, start, stop, factor = window(random, flow.flow["end_time"])
    kind = random.choice(["force", "force", "flux", "point"])
    if kind == "force":
        flow.goal = {"type": "force", "boundary": "bottom", "direction": (1, 0), **keys,
                     "evaluation": random.choice(["surface", "residual"])}
        low, high = 0, flow.length
        if random.random() < 0.3:
            low = flow.length * random.uniform(0.05, 0.6)
            high = low + flow.length * spread(random, 0.003, 0.35)
            flow.goal["where"] = f"{low} < x < {high}"
        factor *= flow.flow["viscosity"] * (high - low) * width(flow)
        value = shear
    elif kind == "flux":
        flow.goal = {"type": "flux", "boundary": "right", **keys}
        factor *= width(flow)
        value = flux
    else:
        height = min(thickness * spread(random, 0.3, 3), random.uniform(0.3, 0.6))
        at = (flow.length * random.uniform(0.2, 0.8), height, flow.depth * random.uniform(0.2, 0.8))
        flow.goal = {"type": "point", "at": at, "velocity": (1, 0), **keys}

        def value(a, b):
            return velocity(height, a, b)
    flow.exact = factor * value(start, stop)
    parts = [start + (stop - start) * i / 8 for i in range(9)]
    flow.size = factor * sum(abs(value(a, b)) for a, b in zip(parts, parts[1:])) / 8
    return flow


def decaying(viscosity, start, stop, amplitude, terms=40000):
    """The mean over (start, stop) of the sum of amplitude(n) exp(-viscosity (n pi)^2 t). Its terms fall like 1/n^2 at
    the least, so the tail of the first half is twice that of the whole."""
    def part(first, last):
        return math.fsum(amplitude(n) * exp(-rate * start) * -math.expm1(-rate * (stop - start)) / rate
                         for n in range(first, last) for rate in [viscosity * (n * pi) ** 2]) / (stop - start)
    if start > 0:
        return part(1, min(terms, 3 + int(2 / sqrt(viscosity * start))))
    return part(1, terms // 2) + 2 * part(terms // 2, terms)


def started_channel(viscosity, height, start, stop):
    """The mean velocity at that height, after a unit pressure gradient has started the fluid from rest."""
    return (height * (1 - height) / 2 - decaying(viscosity, start, stop,
                                                 lambda n: n % 2 * 4 * sin(n * pi * height) / (n * pi) ** 3)) / viscosity


def layer_viscosity(random, dim):
    return spread(random, 1e-4 if dim == 2 else 1e-2, 1)


def prescribe_ends(flow, speed, velocity, ends):
    """An open boundary gives no hold to fluid that enters fast, and such runs blow up, as the manual says. They get the
    exact velocity there instead."""
    if speed * speed > 10 * flow.flow["viscosity"] and flow.flow["viscosity"] < 0.03:
        flow.boundaries.update({end: {"velocity": (velocity, 0)} for end in ends})


def images(viscosity, layer, distances):
    """A layer of erfc's kind at each signed distance from a wall or its mirror image. More are below 1e-14."""
    return "".join(f" {sign} " + layer.replace("#", f"(({distance})/sqrt({4 * viscosity}*t + 1e-30))")
                   for sign, distance in distances)


def start_up(random, dim):
    """A pressure drop or a force starts the fluid between two walls."""
    viscosity, gradient = layer_viscosity(random, dim), spread(random, 0.01, 1)
    flow = channel(random, dim, {"left": OPEN, "right": OPEN, "top, bottom": WALL}, flow={"viscosity": viscosity, "end_time": 1},
                   doubt=1e-8)
    if random.random() < 0.5:
        flow.flow["force"] = (gradient, 0)
    else:
        flow.boundaries["left"] = {"pressure": gradient * flow.length}
    layers = images(viscosity, "((1 + 2*#^2)*(1 - erf(#)) - 2/sqrt(pi)*#*exp(-#^2))",
                    [("-", "y"), ("-", "1 - y"), ("+", "1 + y"), ("+", "2 - y")])
    prescribe_ends(flow, gradient, f"{gradient}*t*(1{layers})", ["left"])
    return parallel_goal(
        random, flow, sqrt(viscosity), lambda y, a, b: gradient * started_channel(viscosity, y, a, b),
        lambda a, b: gradient / viscosity * (1 / 2 - decaying(viscosity, a, b, lambda n: n % 2 * 4 / (n * pi) ** 2)),
        lambda a, b: gradient / viscosity * (1 / 12 - decaying(viscosity, a, b, lambda n: n % 2 * 8 / (n * pi) ** 4)))


def sudden_wall(random, dim):
    """Stokes's first problem: the bottom starts at once."""
    viscosity, speed = layer_viscosity(random, dim), spread(random, 0.01, 1)
    flow = channel(random, dim, {"left": OPEN, "right": OPEN, "top": WALL, "bottom": {"velocity": (speed, 0)}},
                   flow={"viscosity": viscosity, "end_time": 1}, doubt=1e-6)
    prescribe_ends(flow, speed, f"{speed}*({images(viscosity, '(1 - erf(#))', [('+', 'y'), ('-', '2 - y')])})", ["left"])
    return parallel_goal(
        random, flow, sqrt(viscosity),
        lambda y, a, b: speed * (1 - y - decaying(viscosity, a, b, lambda n: 2 * sin(n * pi * y) / (n * pi))),
        lambda a, b: -speed * (1 + decaying(viscosity, a, b, lambda n: 2)),
        lambda a, b: speed * (1 / 2 - decaying(viscosity, a, b, lambda n: n % 2 * 4 / (n * pi) ** 2)))


def oscillation(omega, amplitude):
    """The mean over (start, stop) of the real part of amplitude exp(i omega t)."""
    return lambda start, stop: (amplitude * (cmath.exp(1j * omega * stop) - cmath.exp(1j * omega * start))
                                / (1j * omega * (stop - start))).real


def oscillating_wall(random, dim):
    """Stokes's second problem."""
    viscosity, omega, speed = layer_viscosity(random, dim), spread(random, 1, 20), spread(random, 0.01, 1)
    a = sqrt(omega / 2 / viscosity)
    k = a + 1j * a
    flow = channel(random, dim, {"left": OPEN, "right": OPEN,
                                 "top, bottom": {"velocity": (f"{speed}*exp(-{a}*y)*cos({omega}*t - {a}*y)", 0)}},
                   flow={"viscosity": viscosity, "end_time": 1,
                         "initial_velocity": (f"{speed}*exp(-{a}*y)*cos({a}*y)", 0)})
    prescribe_ends(flow, speed, flow.boundaries["top, bottom"]["velocity"][0], ["left", "right"])
    return parallel_goal(random, flow, 1 / a, lambda y, s, e: oscillation(omega, speed * cmath.exp(-k * y))(s, e),
                         oscillation(omega, -speed * k), oscillation(omega, speed * (1 - cmath.exp(-k)) / k))


def womersley(random, dim):
    """An oscillating pressure drop between two walls."""
    viscosity, omega, speed = layer_viscosity(random, dim), spread(random, 1, 20), spread(random, 0.01, 0.3)
    a = sqrt(omega / 2 / viscosity)
    k = a + 1j * a
    wall = speed / (1 + cmath.exp(-k))  # u = speed - wall (exp(-k y) + exp(-k (1 - y)))
    velocity = f"{speed}*cos({omega}*t)" + "".join(
        f" - {abs(wall)}*exp(-{a}*{y})*cos({omega}*t + {cmath.phase(wall)} - {a}*{y})" for y in ("y", "(1 - y)"))
    flow = channel(random, dim, {"right": OPEN, "top, bottom": WALL},
                   flow={"viscosity": viscosity, "end_time": 1, "initial_velocity": (velocity, 0)})
    flow.boundaries["left"] = {"pressure": f"-{speed * omega * flow.length}*sin({omega}*t)"}
    prescribe_ends(flow, speed, velocity, ["left", "right"])
    return parallel_goal(
        random, flow, 1 / a,
        lambda y, s, e: oscillation(omega, speed - wall * (cmath.exp(-k * y) + cmath.exp(-k * (1 - y))))(s, e),
        oscillation(omega, wall * k * (1 - cmath.exp(-k))), oscillation(omega, speed - 2 * wall * (1 - cmath.exp(-k)) / k))


class Bump:
    """A function of one variable with the integral 1, within (low, high) but for negligible tails."""

    def __init__(self, random, name, low, high, narrowest):
        self.width = w = spread(random, narrowest, 0.15 * (high - low))
        self.centre = c = random.uniform(low + 3 * w, high - 3 * w)
        self.formula, self.shape, self.reach = random.choice([
            (f"({name} > {c - w / 2} && {name} < {c + w / 2})/{w}", lambda s: 1, 0.5),
            (f"(abs({name} - {c}) < {w / 2} ? {1 / w} : 0)", lambda s: 1, 0.5),
            (f"max(0, 1 - abs({name} - {c})/{w})/{w}", lambda s: 1 - abs(s), 1),
            (f"max(0, 1 - (2*({name} - {c})/{w})^2)*{1.5 / w}", lambda s: 1.5 - 6 * s * s, 0.5),
            (f"exp(-(2*({name} - {c})/{w})^2)*{2 / w / sqrt(pi)}", lambda s: 2 / sqrt(pi) * exp(-4 * s * s), 3)])

    def weigh(self, function):
        return 2 * self.reach * mean(lambda s: self.shape(s) * function(self.centre + s * self.width),
                                     -self.reach, self.reach, 40)


def across(random, flow):
    """A factor in z with the integral 1, for three dimensions."""
    return "*" + Bump(random, "z", 0, flow.depth, 2e-3).formula if flow.depth else ""


def outflow(random, flow, rate):
    """What comes in goes out. `rate` gives the mean inflow over (start, stop)."""
    keys, start, stop, factor = window(random, flow.flow["end_time"])
    flow.goal = {"type": "flux", "boundary": "right", **keys}
    flow.exact = factor * rate(start, stop)
    return flow


def ramp(random):
    rise = spread(random, 0.02, 0.5)
    return f"min(t/{rise}, 1)", lambda a, b: (b - a - (max(rise - a, 0) ** 2 - max(rise - b, 0) ** 2) / (2 * rise)) / (b - a)


def slot(random, dim):
    """A jet enters through a narrow slot in the bottom, at a Reynolds number of up to 20."""
    viscosity, (formula, rate) = spread(random, 0.01, 1), ramp(random)
    flow = channel(random, dim, {"left, top": WALL, "right": OPEN}, flow={"viscosity": viscosity, "end_time": 1})
    along = Bump(random, "x", 0, flow.length, 1e-3 * flow.length)
    volume = viscosity * spread(random, 0.01, 20) * (along.width if dim == 3 else 1)
    volume = min(volume, 3 * along.width * (0.02 if dim == 3 else 1))
    flow.boundaries["bottom"] = {"velocity": (0, f"{volume}*{along.formula}{across(random, flow)}*{formula}")}
    return outflow(random, flow, lambda a, b: volume * rate(a, b))


def pulse(random, dim):
    """The inflow comes in one brief pulse."""
    when, speed = Bump(random, "t", 0, 1, 1e-4), spread(random, 0.1, 3)
    flow = channel(random, dim, {"left": {"velocity": (f"{6 * speed * when.width}*y*(1 - y)*{when.formula}", 0)},
                                 "right": OPEN, "top, bottom": WALL},
                   flow={"viscosity": spread(random, 0.01, 1), "end_time": 1})
    flow.goal, flow.exact = {"type": "flux", "boundary": "right"}, speed * when.width * width(flow)
    return flow


def blunt_inflow(random, dim):
    """A uniform inflow meets walls at rest."""
    formula, rate = ramp(random)
    flow = channel(random, dim, {"left": {"velocity": (formula, 0)}, "right": OPEN, "top, bottom": WALL},
                   flow={"viscosity": spread(random, 0.01, 1), "end_time": 1})
    return outflow(random, flow, lambda a, b: width(flow) * rate(a, b))


def puff(random, dim):
    """A small, brief and weak force or pressure, or a thin initial jet. By reciprocity, the volume that it drives out is its
    integral against the flow that a unit pressure drop starts, run backward in time."""
    viscosity, impulse = spread(random, 0.01, 1), 1e-9
    flow = channel(random, dim, {"left": OPEN, "right": OPEN, "top, bottom": WALL}, flow={"viscosity": viscosity, "end_time": 1},
                   doubt=1e-6)
    height, when = Bump(random, "y", 0, 1, 1e-3), Bump(random, "t", 0, 0.8, 1e-4)
    shape = f"{impulse}*{height.formula}{across(random, flow)}"
    along = Bump(random, "x", 0, flow.length, 1e-3 * flow.length).formula
    kind = random.choice(["force", "force", "pressure", "initial"])

    def mode(n):
        rate = viscosity * (n * pi) ** 2
        decay = exp(-rate) if kind == "initial" else when.weigh(lambda t: exp(-rate * (1 - t)))
        return 4 / (n * pi) ** 3 * decay * height.weigh(lambda y: sin(n * pi * y))
    flow.exact = impulse / viscosity / flow.length * (height.weigh(lambda y: y * (1 - y) / 2) - sum(map(mode, range(1, 60, 2))))
    if kind == "force":
        flow.flow["force"] = (f"{shape}*{along}*{when.formula}", 0)
    elif kind == "pressure":
        flow.boundaries["left"] = {"pressure": f"{shape}*{when.formula}"}
    else:
        flow.flow["initial_velocity"] = (f"{impulse / flow.length / width(flow)}*{height.formula}", 0)
    flow.goal = {"type": "flux", "boundary": "right"}
    return flow


def probe(random, dim):
    """A weight that is small in space, or brief too, reads a shear flow that decays."""
    viscosity, waves = spread(random, 1e-3, 0.1), random.choice([1, 1, 2, 3])
    rate = viscosity * (waves * pi) ** 2
    flow = channel(random, dim, {"left": OPEN, "right": OPEN, "top, bottom": WALL},
                   flow={"viscosity": viscosity, "end_time": 1, "initial_velocity": (f"0.1*sin({waves}*pi*y)", 0)}, doubt=1e-9)
    if random.random() < 0.4:
        radius = spread(random, 1e-3, 0.1)
        centre = [random.uniform(0.11, side - 0.11) for side in (flow.length, 1, flow.depth)[:dim]]
        distance = " + ".join(f"({name} - {c})^2" for name, c in zip("xyz", centre))
        weight = f"({distance} < {radius}^2)/{pi * radius ** dim * (1 if dim == 2 else 4 / 3)}"
        section = (lambda a: 2 * math.cos(a) ** 2) if dim == 2 else (lambda a: 0.75 * pi * math.cos(a) ** 3)
        value = mean(lambda a: section(a) * sin(waves * pi * (centre[1] + radius * sin(a))), -pi / 2, pi / 2)
    else:
        height = Bump(random, "y", 0, 1, 1e-3)
        weight = f"{Bump(random, 'x', 0, flow.length, 1e-3 * flow.length).formula}*{height.formula}{across(random, flow)}"
        value = height.weigh(lambda y: sin(waves * pi * y))
    if random.random() < 0.4:
        when = Bump(random, "t", 0, 1, 1e-4)
        keys, weight, decay = {}, f"{weight}*{when.formula}", when.weigh(lambda t: exp(-rate * t))
    else:
        keys, start, stop, factor = window(random, 1)
        decay = factor * mean(lambda t: exp(-rate * t), start, stop)
    flow.goal, flow.exact, flow.size = {"type": "volume", "velocity": (weight, 0), **keys}, 0.1 * value * decay, 0.1 * decay
    return flow


def enclosed(random, viscosity, formulas, near=None, dim=2):
    """A flow between walls that move with it. The goal is a component at a point, over a window or at the end."""
    names = {name: getattr(math, name) for name in ("sin", "cos", "exp", "pi")}
    code = [compile(formula.replace("^", "**"), "formula", "eval") for formula in formulas]
    component = random.randrange(dim)
    at = near or tuple(random.uniform(0.15, 0.85) for _ in range(dim))

    def velocity(t):
        return [eval(part, names, dict(zip("xyz", at), t=t)) for part in code]
    flow = Flow({"viscosity": viscosity, "end_time": 1, "initial_velocity": formulas}, {"*": {"velocity": formulas}},
                {"type": "point", "at": at, "velocity": tuple(int(c == component) for c in range(dim))}, 0,
                depth=dim - 2, doubt=1e-9)
    keys, start, stop, factor = ({"when": "final"}, 1, 1, 1) if random.random() < 0.3 else window(random, 1)
    flow.goal.update(keys)
    flow.exact = factor * mean(lambda t: velocity(t)[component], start, stop)
    flow.size = factor * mean(lambda t: math.hypot(*velocity(t)), start, stop)
    return flow


def taylor_green(random, _):
    """An array of vortices, which may drift."""
    viscosity, k, drift = spread(random, 3e-3, 0.1), pi * random.uniform(0.7, 2.5), random.choice([0, random.uniform(0, 1)])
    x, y = f"{k}*(x - {drift}*t + {random.random()})", f"{k}*(y + {random.random()})"
    decay = f"exp(-{2 * viscosity * k * k}*t)"
    return enclosed(random, viscosity, (f"{drift} + sin({x})*cos({y})*{decay}", f"-cos({x})*sin({y})*{decay}"))


def lamb_oseen(random, _):
    """One small vortex, which spreads and may drift."""
    core, drift = spread(random, 0.02, 0.2), random.choice([0, random.uniform(0, 0.3)])
    viscosity, centre = core * core * spread(random, 0.03, 1), (random.uniform(0.3, 0.5), random.uniform(0.3, 0.7))
    dx, dy = f"(x - {centre[0]} - {drift}*t)", f"(y - {centre[1]})"
    square = f"({dx}^2 + {dy}^2)"
    spin = f"{viscosity * spread(random, 1, 30)}*(1 - exp(-{square}/({core * core} + {4 * viscosity}*t)))/{square}"
    angle, distance = random.uniform(0, 2 * pi), min(core * spread(random, 0.7, 3), 0.25)
    near = (centre[0] + drift / 2 + distance * math.cos(angle), centre[1] + distance * sin(angle))
    return enclosed(random, viscosity, (f"{drift} - {dy}*{spin}", f"{dx}*{spin}"), near)


def kovasznay(random, _):
    """The steady wake of a grid, read by a velocity, a pressure or the shear on a wall."""
    reynolds, shift = spread(random, 2, 60), random.random()
    rate = reynolds / 2 - sqrt(reynolds ** 2 / 4 + 4 * pi * pi)
    angle = f"2*pi*(y + {shift})"
    flow = enclosed(random, 1 / reynolds, (f"1 - exp({rate}*x)*cos({angle})", f"{rate / 2 / pi}*exp({rate}*x)*sin({angle})"))
    kind = random.choice(["velocity", "pressure", "force"])
    keys, _, _, factor = window(random, 1)
    if kind == "pressure":
        flow.goal = {"type": "point", "at": flow.goal["at"], "pressure": 1, **keys}
        level = math.expm1(2 * rate) / (2 * rate)
        flow.exact, flow.size = factor * (level - exp(2 * rate * flow.goal["at"][0])) / 2, factor * level / 2
    elif kind == "force":
        flow.goal = {"type": "force", "boundary": "bottom", "direction": (1, 0), **keys}
        flow.size = factor / reynolds * (2 * pi + rate * rate / 2 / pi) * math.expm1(rate) / rate
        flow.exact = flow.size * sin(2 * pi * shift)
    return flow


def ethier_steinman(random, _):
    """A Beltrami flow in which all three components vary in all three directions."""
    viscosity, a, d = spread(random, 0.03, 0.5), random.uniform(0.3, 0.9), random.uniform(0.8, 2)
    return enclosed(random, viscosity, tuple(
        f"-{a}*(exp({a}*{x})*sin({a}*{y} + {d}*{z}) + exp({a}*{z})*cos({a}*{x} + {d}*{y}))*exp(-{viscosity * d * d}*t)"
        for x, y, z in ("xyz", "yzx", "zxy")), dim=3)


def couette(random, _):
    """The torque on a cylinder of radius 1/2 that turns within one of radius 1."""
    viscosity, (keys, _, _, factor) = spread(random, 0.01, 1), window(random, 1)
    spin = "(1/(x^2 + y^2) - 1)/3"
    return Flow({"viscosity": viscosity, "end_time": 1, "initial_velocity": (f"-y*{spin}", f"x*{spin}")},
                {"outer": WALL, "inner": {"velocity": ("-y", "x")}},
                {"type": "force", "boundary": "inner", "direction": ("-y", "x"), **keys,
                 "evaluation": random.choice(["surface", "residual"])},
                -4 * pi * viscosity / 3 * factor, geometry=HERE.parent / "cases" / "annulus.geo",
                parameters={"n": random.randint(2, 6)})


# A round of the audit has each of these once.
FAMILIES = [(family, 2) for family in (start_up, sudden_wall, oscillating_wall, womersley, slot, pulse, blunt_inflow, puff,
                                       probe, taylor_green, lamb_oseen, kovasznay, couette)]
SOLID_FAMILIES = [(family, 3) for family in (start_up, oscillating_wall, slot, pulse, puff, probe, ethier_steinman)]


def draw(random, number, plane, solid):
    """The name and the flow of a case, from these lists of families. Each round ends with two in three dimensions."""
    rounds, place = divmod(number, len(plane) + 2)
    extra = place - len(plane)
    family, dim = plane[place] if extra < 0 else solid[(2 * rounds + extra) % len(solid)]
    while True:
        flow = family(random, dim)
        if abs(flow.exact) > 0.15 * abs(flow.size):
            return "steady_" * flow.steady + family.__name__ + ("_3d" if dim == 3 else ""), flow
