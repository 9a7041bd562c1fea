"""Families with an extreme in time as their goal, or with several quantities that each get an error bar."""
import cmath
import math
from dataclasses import dataclass
from math import exp, pi, sin, sqrt
from typing import Callable

import families
import steady_families
from families import OPEN, WALL, Bump, channel, mean, prescribe_ends, width, window
from flows import Flow, spread


@dataclass
class Reading:
    """A quantity without its `when`, and its exact value at any time. `size` is as in Flow."""
    keys: dict
    value: Callable
    size: float = 0


def largest(function, start, stop, samples=2000):
    """Of a continuous function: each crest among the samples is narrowed down by thirds."""
    times = [start + (stop - start) * i / samples for i in range(samples + 1)]
    values = [function(t) for t in times]
    best = max(values)
    for i in range(samples + 1):
        before, after = max(i - 1, 0), min(i + 1, samples)
        if values[i] >= values[before] and values[i] > values[after] or i == samples:
            low, high = times[before], times[after]
            for _ in range(60):
                left, right = (2 * low + high) / 3, (low + 2 * high) / 3
                low, high = (left, high) if function(left) < function(right) else (low, right)
            best = max(best, function(low))
    return best


def extreme(random, reading, earliest=0):
    """The keys, the exact value and the size of the reading's maximum or minimum in a random window."""
    start, stop = (earliest, 1) if random.random() < 0.5 else (random.uniform(0.1, 0.6), random.uniform(0.7, 1))
    when, sign = random.choice([("max", 1), ("min", -1)])
    keys = {**reading.keys, "when": when, **({"from": start, "to": stop} if start else {})}
    size = max(reading.size, largest(lambda t: abs(reading.value(t)), start, stop, 200))
    return keys, sign * largest(lambda t: sign * reading.value(t), start, stop), size


def average(random, reading):
    keys, start, stop, factor = window(random, 1)
    size = max(reading.size, mean(lambda t: abs(reading.value(t)), start, stop))
    return {**reading.keys, **keys}, factor * mean(reading.value, start, stop), factor * size


def with_extreme(random, flow, readings):
    flow.goal, flow.exact, flow.size = extreme(random, random.choice(readings))
    return flow


def with_several(random, flow, readings):
    """The first of two to four readings is the goal. One that nearly cancels is left out."""
    def taken(reading):
        if flow.steady:
            return reading.keys, reading.value(0), reading.size
        return random.choice([extreme, average])(random, reading)
    chosen = random.sample(readings, random.randint(2, min(4, len(readings))))
    (flow.goal, flow.exact, flow.size), *others = map(taken, chosen)
    flow.monitors = [(keys, exact) for keys, exact, size in others if abs(exact) > 0.15 * size]
    flow.size = flow.size if flow.monitors else math.inf
    return flow


def waves(amplitudes):
    """The real part of the sum of amplitude exp(i omega t), over the pairs (omega, amplitude)."""
    pairs = list(amplitudes)
    return lambda t: sum(amplitude * cmath.exp(1j * omega * t) for omega, amplitude in pairs).real


def parallel_readings(random, flow, thickness, velocity, shear, flux):
    """Of a flow u(y, t) along the channel: u at a height, du/dy at the bottom, and the integral of u."""
    height = min(thickness * spread(random, 0.3, 3), random.uniform(0.3, 0.6))
    at = (flow.length * random.uniform(0.2, 0.8), height, flow.depth * random.uniform(0.2, 0.8))
    area = flow.length * width(flow)
    force = {"type": "force", "boundary": "bottom", "direction": (1, 0), "evaluation": random.choice(["surface", "residual"])}
    return [Reading(force, lambda t: flow.flow["viscosity"] * area * shear(t)),
            Reading({"type": "flux", "boundary": "right"}, lambda t: width(flow) * flux(t)),
            Reading({"type": "point", "at": at, "velocity": (1, 0)}, velocity(height))]


def beating_wall(random, dim):
    """Stokes's second problem with two frequencies. The second may be faint or absent, so that the peaks are rivals."""
    viscosity, omega, speed = families.layer_viscosity(random, dim), spread(random, 3, 40), spread(random, 0.01, 1)
    tones = [(omega, speed * cmath.exp(2j * pi * random.random()))]
    if random.random() < 0.8:
        tones.append((omega * random.uniform(0.1, 1.9), speed * spread(random, 1e-3, 0.7) * cmath.exp(2j * pi * random.random())))
    modes = [(w, amplitude, (1 + 1j) * sqrt(w / 2 / viscosity)) for w, amplitude in tones]
    formula = " + ".join(f"{abs(a)}*exp(-{k.real}*y)*cos({w}*t + {cmath.phase(a)} - {k.real}*y)" for w, a, k in modes)
    flow = channel(random, dim, {"left": OPEN, "right": OPEN, "top, bottom": {"velocity": (formula, 0)}},
                   flow={"viscosity": viscosity, "end_time": 1, "initial_velocity": (formula, 0)})
    prescribe_ends(flow, speed, formula, ["left", "right"])
    return flow, parallel_readings(
        random, flow, 1 / modes[0][2].real, lambda y: waves((w, a * cmath.exp(-k * y)) for w, a, k in modes),
        waves((w, -a * k) for w, a, k in modes), waves((w, a * (1 - cmath.exp(-k)) / k) for w, a, k in modes))


def piston(random, dim):
    """Womersley's flow, driven by its velocity at the inlet, so that the mean pressure there is a result."""
    viscosity, omega, phase = spread(random, 1e-2, 1), spread(random, 3, 30), 2 * pi * random.random()
    speed = min(spread(random, 0.01, 0.3), 3 * viscosity) * cmath.exp(1j * phase)
    k = (1 + 1j) * sqrt(omega / 2 / viscosity)
    wall = speed / (1 + cmath.exp(-k))  # u = speed - wall (exp(-k y) + exp(-k (1 - y)))
    formula = f"{abs(speed)}*cos({omega}*t + {phase})" + "".join(
        f" - {abs(wall)}*exp(-{k.real}*{y})*cos({omega}*t + {cmath.phase(wall)} - {k.real}*{y})" for y in ("y", "(1 - y)"))
    flow = channel(random, dim, {"left": {"velocity": (formula, 0)}, "right": OPEN, "top, bottom": WALL},
                   flow={"viscosity": viscosity, "end_time": 1, "initial_velocity": (formula, 0)})
    readings = parallel_readings(
        random, flow, 1 / k.real, lambda y: waves([(omega, speed - wall * (cmath.exp(-k * y) + cmath.exp(-k * (1 - y))))]),
        waves([(omega, wall * k * (1 - cmath.exp(-k)))]), waves([(omega, speed - 2 * wall * (1 - cmath.exp(-k)) / k)]))
    drop = 1j * omega * speed * flow.length
    return flow, readings + [Reading({"type": "pressure", "boundary": name}, waves([(omega, share * drop)]))
                             for name, share in (("left", 1), ("top", 0.5))]


def vortices(random, dim):
    """The components of the velocity at two points, while vortices drift by or decay."""
    flow = random.choice([families.taylor_green, families.lamb_oseen])(random, 2) if dim == 2 else families.ethier_steinman(random, 3)
    code = [compile(formula.replace("^", "**"), "formula", "eval") for formula in flow.boundaries["*"]["velocity"]]
    names = {name: getattr(math, name) for name in ("sin", "cos", "exp", "pi")}

    def reading(at, component):
        def velocity(t, c):
            return eval(code[c], names, dict(zip("xyz", at), t=t))
        return Reading({"type": "point", "at": at, "velocity": tuple(int(c == component) for c in range(dim))},
                       lambda t: velocity(t, component), math.hypot(*(velocity(0.5, c) for c in range(dim))))
    return flow, [reading(at, c) for at in (flow.goal["at"], steady_families.inside(random, dim)) for c in range(dim)]


def switched_off(random, dim):
    """A pressure drop starts the flow and is then switched off, so that the peak is a kink, or follows one."""
    viscosity, gradient, off = spread(random, 0.02, 3), spread(random, 0.01, 0.3), random.uniform(0.2, 1.3)
    flow = channel(random, dim, {"left": {}, "right": OPEN, "top, bottom": WALL}, flow={"viscosity": viscosity, "end_time": 1},
                   doubt=1e-6)
    flow.boundaries["left"] = {"pressure": f"{gradient * flow.length}*(t < {off})"}

    def response(amplitude, final):
        def started(t):
            terms = range(1, min(4000, 3 + int(2 / sqrt(viscosity * t))), 2) if t > 1e-9 else None
            return final - sum(amplitude(n) * exp(-viscosity * (n * pi) ** 2 * t) for n in terms) if terms else 0
        return lambda t: gradient / viscosity * (started(t) - started(t - off))
    return flow, parallel_readings(
        random, flow, sqrt(viscosity), lambda y: response(lambda n: 4 * sin(n * pi * y) / (n * pi) ** 3, y * (1 - y) / 2),
        response(lambda n: 4 / (n * pi) ** 2, 1 / 2), response(lambda n: 8 / (n * pi) ** 4, 1 / 12))


def gust(random, dim):
    """The inflow has a brief pulse on top of a wave, and either may be the higher."""
    when, omega, speed = Bump(random, "t", 0, 1, 1e-3), spread(random, 2, 20), spread(random, 0.1, 1)
    height = speed * spread(random, 0.3, 3) * when.width
    rate = f"({speed}*sin({omega}*t)^2 + {height}*{when.formula})"
    flow = channel(random, dim, {"left": {"velocity": (f"6*y*(1 - y)*{rate}", 0)}, "right": OPEN, "top, bottom": WALL},
                   flow={"viscosity": spread(random, 0.05, 1), "end_time": 1}, doubt=1e-9)

    def wave(t):
        return speed * sin(omega * t) ** 2
    pulse = largest(lambda s: wave(when.centre + s * when.width) + height / when.width * when.shape(s), -when.reach, when.reach)
    flow.goal = {"type": "flux", "boundary": "right", "when": "max"}
    flow.exact = width(flow) * max(pulse, largest(wave, 0, 1))
    return flow


def wake(random, _):
    """Kovasznay's steady flow, read by velocities, pressures at points and on sides, and the shear on a wall."""
    reynolds, shift = spread(random, 2, 100), random.random()
    rate = reynolds / 2 - sqrt(reynolds ** 2 / 4 + 4 * pi * pi)
    formulas = (f"1 - exp({rate}*x)*cos(2*pi*(y + {shift}))", f"{rate / 2 / pi}*exp({rate}*x)*sin(2*pi*(y + {shift}))")
    flow = Flow(steady_families.steady(1 / reynolds), {"*": {"velocity": formulas}}, {}, 0)
    at, level = steady_families.inside(random, 2), math.expm1(2 * rate) / (2 * rate)
    velocity = [steady_families.value_of(formula, at) for formula in formulas]
    shear = (2 * pi + rate * rate / 2 / pi) * math.expm1(rate) / rate / reynolds
    force = {"type": "force", "boundary": "bottom", "direction": (1, 0), "evaluation": random.choice(["surface", "residual"])}
    pressures = [({"type": "point", "at": at, "pressure": 1}, at[0]), ({"type": "pressure", "boundary": "left"}, 0),
                 ({"type": "pressure", "boundary": "right"}, 1)]
    return flow, [Reading(force, lambda t: shear * sin(2 * pi * shift), shear),
                  *(Reading({"type": "point", "at": at, "velocity": (1 - c, c)}, lambda t, c=c: velocity[c], math.hypot(*velocity))
                    for c in (0, 1)),
                  *(Reading(keys, lambda t, x=x: (level - exp(2 * rate * x)) / 2, level / 2) for keys, x in pressures)]


def fed_duct(random, _):
    """A rectangular duct with a given flow rate: the pressure at its inlet and on a wall, and the drag of its walls."""
    viscosity, gradient = spread(random, 0.03, 1), spread(random, 0.1, 1)
    flow = channel(random, 3, {"right": OPEN, "top, bottom": WALL}, flow=steady_families.steady(viscosity))
    ends = sum(math.tanh(n * pi * flow.depth / 2) / n ** 5 for n in range(1, 2000, 2))
    flow.boundaries.update({"left": {"flow_rate": gradient * (flow.depth - 192 / pi ** 5 * ends) / 12 / viscosity}, "sides": WALL})
    drop = gradient * flow.length
    drag = {"type": "force", "boundary": "top, bottom, sides", "direction": (1, 0)}
    return flow, [Reading({"type": "pressure", "boundary": "left"}, lambda t: drop),
                  Reading({"type": "pressure", "boundary": "top"}, lambda t: drop / 2), Reading(drag, lambda t: drop * flow.depth)]


def family(prefix, combine, source):
    def draw(random, dim):
        return combine(random, *source(random, dim))
    draw.__name__ = f"{prefix}_{source.__name__}"
    return draw


def peak_of(source):
    return family("peak_of", with_extreme, source)


def several_of(source):
    return family("several_of", with_several, source)


FAMILIES = [(draw, 2) for draw in (*map(peak_of, (beating_wall, piston, vortices, switched_off)), gust,
                                   *map(several_of, (beating_wall, piston, vortices, wake)))]
SOLID_FAMILIES = [(draw, 3) for draw in (peak_of(beating_wall), several_of(fed_duct), peak_of(piston), several_of(vortices))]
