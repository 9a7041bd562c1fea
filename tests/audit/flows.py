"""A flow with an exact answer, and its case file in random units and with random settings."""
import math
import re
from dataclasses import dataclass, field
from pathlib import Path

HERE = Path(__file__).resolve().parent

# The powers of length and time in each key. Everything else in a section is a pure number or a word.
DIMENSIONS = {"viscosity": (2, -1), "end_time": (0, 1), "force": (1, -2), "initial_velocity": (1, -1),
              "velocity": (1, -1), "pressure": (2, -2), "slip_length": (1, 0)}
GOAL_DIMENSIONS = {"at": (1, 0), "from": (0, 1), "to": (0, 1)}


@dataclass
class Flow:
    """In units of the domain's height and of a speed. A vector is a tuple of formulas; a missing third is 0."""
    flow: dict
    boundaries: dict
    goal: dict
    exact: float
    length: float = 1
    depth: float = 0  # above 0 in three dimensions
    size: float = 0  # what the goal would be if nothing cancelled in it; a draw far below it is drawn again
    doubt: float = 1e-11  # the relative error of `exact`
    geometry: Path = HERE / "box.geo"
    parameters: dict = field(default_factory=dict)
    other_goal: dict = field(default_factory=dict)  # a second term, in the same units
    monitors: list = field(default_factory=list)  # the keys and the exact value of each further quantity with a bar
    tables: dict = field(default_factory=dict)  # the rows of each, by its name
    earlier: dict = field(default_factory=dict)  # [flow] of a run whose last state is the first of this one
    density: float = 1

    @property
    def steady(self):
        return "steady" in self.flow

    @property
    def dim(self):
        return 3 if self.depth else 2

    @property
    def space(self):
        """The dimension that volumes have."""
        return 3 if "axisymmetric" in self.flow else self.dim


@dataclass
class Claim:
    """What a run has to deliver for one quantity."""
    prefix: str  # of its columns in summary.tsv
    exact: float
    tolerance: float  # relative


def spread(random, low, high):
    """Uniform in the logarithm."""
    return math.exp(random.uniform(math.log(low), math.log(high)))


def in_units(value, dim, length, time, powers):
    """A third of the `powers` is a further factor."""
    if isinstance(value, tuple):
        return ", ".join(in_units(part, dim, length, time, powers) for part in (value + (0,))[:dim])
    factor = length ** powers[0] * time ** powers[1] * math.prod(powers[2:])
    if not isinstance(value, str):
        return repr(value * factor)
    if (length, time, factor) == (1, 1, 1):
        return value
    value = re.sub(r"\b[xyz]\b", lambda name: f"({name[0]}/{length!r})", value)
    value = re.sub(r"\bt\b", f"(t/{time!r})", value)
    return value if factor == 1 else f"{factor!r}*({value})"


def unit_of(goal, flow, length, time):
    speed = length / time
    value = flow.density * speed ** 2 if goal["type"] in ("force", "pressure") or "pressure" in goal else speed
    extent = {"force": flow.space - 1, "flux": flow.space - 1, "volume": flow.space}.get(goal["type"], 0)
    integral = goal.get("when", "integral") == "integral" and not flow.steady
    return value * length ** extent * (time if integral else 1)


def random_settings(random, end_time):
    """Half the cases have the defaults or the recommended settings as a whole, and the rest any mixture."""
    recommended = {"scheme": "rotational"}, {"dual": "enriched", "marking": "dorfler", "fraction": 0.6}
    kind = random.random()
    time, adapt = ({}, {}) if kind < 0.25 else map(dict, recommended)
    if kind > 0.5:
        time = {"scheme": random.choice(["ipcs", "rotational"]),
                "control": random.choice(["weighted"] * 5 + ["residual"])}
        adapt = {"dual": random.choice(["extrapolated", "enriched"]), "marking": random.choice(["fraction", "dorfler"]),
                 "refinement": random.choice(["bisection"] * 3 + ["regular"])}
        adapt["fraction"] = round(random.uniform(*((0.4, 0.8) if adapt["marking"] == "dorfler" else (0.15, 0.5))), 2)
    if random.random() < 0.5:
        time["step"] = end_time * spread(random, 0.003, 0.2)
    return time, adapt


def as_text(sections):
    return "".join(f"[{name}]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items()) for name, keys in sections.items())


def tolerance_keys(random, relative, exact):
    return random.choice([{"tolerance": relative * abs(exact)}, {"relative_tolerance": relative}])


def write_case(flow, random, relative_keys=False):
    """The text of each file by its name, the case's claims with the goal's first, and its dual. With `relative_keys`, a
    tolerance may be written as a relative one."""
    length, time = (1, 1) if random.random() < 0.3 else (spread(random, 1e-3, 1e2), spread(random, 1e-3, 1e3))
    exact = flow.exact * unit_of(flow.goal, flow, length, time)
    tightest = (1e-3 if flow.dim == 2 else 1e-2) / (30 if flow.steady else 1)
    relative = spread(random, tightest, 0.3)
    steps, adapt = random_settings(random, flow.flow.get("end_time", 1) * time)
    adapt.update(tolerance_keys(random, relative, exact) if relative_keys else {"tolerance": relative * abs(exact)})
    claims = [Claim("", exact, relative)]
    parameters = flow.parameters or {
        "h": spread(random, 0.1, 0.7) if flow.dim == 2 else spread(random, 0.35, 0.8),
        "length": flow.length, "depth": flow.depth, "grid": int(random.random() < 0.3)}
    if random.random() < 0.4:
        adapt["marking"] = "planned"

    def converted(keys, dimensions):
        return {key: in_units(value, flow.dim, length, time, dimensions.get(key, (0, 0))) for key, value in keys.items()}

    on_boundary = {**DIMENSIONS, "pressure": (2, -2, flow.density), "flow_rate": (flow.space, -1),
                   "resistance": (2 - flow.space, -1, flow.density)}
    sections = {"mesh": {"file": f'"{flow.geometry}"', "scale": length}, "parameters": parameters,
                "flow": converted(flow.flow, DIMENSIONS),
                **{f"boundary {names}": converted(keys, on_boundary) for names, keys in flow.boundaries.items()},
                "goal": converted(flow.goal, GOAL_DIMENSIONS), "time": steps, "adapt": adapt}
    if flow.other_goal:
        sections["goal other"] = converted(flow.other_goal, GOAL_DIMENSIONS)
    for number, (keys, value) in enumerate(flow.monitors):
        claim = Claim(f"m{number}.", value * unit_of(keys, flow, length, time), math.inf)
        asked = {"estimate": "yes"}
        if random.random() < 0.7:
            claim.tolerance = spread(random, tightest, 0.3)
            asked = tolerance_keys(random, claim.tolerance, claim.exact)
        sections[f"monitor m{number}"] = {**converted(keys, GOAL_DIMENSIONS), **asked}
        claims.append(claim)
    files = {f"{name}.csv": "".join(f"{s!r},{value!r}\n" for s, value in rows) for name, rows in flow.tables.items()}
    sections.update({f"table {name}": {"file": f"{name}.csv"} for name in flow.tables})
    if flow.density != 1:
        sections["flow"]["density"] = flow.density
    if "scheme" in steps and random.random() < 0.3:
        steps["scheme"] = "coupled"
    if random.random() < 0.5:
        sections["history"] = {"max_size": spread(random, 1e7, 1e8)}
    if flow.earlier:
        files["earlier.ini"] = as_text({**sections, "flow": converted(flow.earlier, DIMENSIONS),
                                        "parameters": {**parameters, "h": 0.7 * parameters["h"]}})
        sections["flow"]["initial_state"] = "earlier.h5"
    files["case.ini"] = f"; Reference: {exact!r}\n" + as_text(sections)
    return files, claims, adapt.get("dual", "extrapolated")
