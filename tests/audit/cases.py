"""Draws the audit's cases, each from a seed and its number."""
import random
import shutil
import subprocess

import families
import flows
import posed_families
import quantity_families
import steady_families

FIRST_STEADY = 1000  # cases from this number on are steady
FIRST_POSED = 2000  # and from this one on they use the keys of posed_families.py
FIRST_QUANTITIES = 3000  # and from this one on they have extremes, or several quantities


def add_options(parser, counts):
    """`counts` are the default numbers of the four kinds."""
    parser.add_argument("numbers", type=int, nargs="*", help="run only these cases")
    parser.add_argument("--seed", default="1")
    parser.add_argument("--cases", type=int, default=counts[0], help="how many in time")
    parser.add_argument("--steady", type=int, default=counts[1], help="how many steady ones")
    parser.add_argument("--posed", type=int, default=counts[2], help="how many that are periodic, axisymmetric and so on")
    parser.add_argument("--quantities", type=int, default=counts[3], help="how many with an extreme, or with several quantities")


def numbers(options):
    return options.numbers or [*range(options.cases), *range(FIRST_STEADY, FIRST_STEADY + options.steady),
                               *range(FIRST_POSED, FIRST_POSED + options.posed),
                               *range(FIRST_QUANTITIES, FIRST_QUANTITIES + options.quantities)]


def write(options, number):
    """Writes case.ini and its files into a new folder. Returns that, the family, the flow, its claims and its dual."""
    generator = random.Random(f"{options.seed}/{number}")
    sources = ((quantity_families, FIRST_QUANTITIES), (posed_families, FIRST_POSED), (steady_families, FIRST_STEADY), (families, 0))
    source, first = next(pair for pair in sources if number >= pair[1])
    family, flow = families.draw(generator, number - first, source.FAMILIES, source.SOLID_FAMILIES)
    if number >= FIRST_POSED and generator.random() < 0.5:
        flow.density = flows.spread(generator, 0.1, 1e4)
    files, claims, dual = flows.write_case(flow, generator, relative_keys=source is quantity_families)
    folder = options.output / f"{number:03d}-{family}"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    for name, text in files.items():
        (folder / name).write_text(text)
    if flow.earlier:
        mesh = subprocess.check_output([options.build / "bin/ns-mesh", folder / "earlier.ini"])
        subprocess.run([options.build / "bin/ns-primal", "-o", folder / "earlier.h5"], input=mesh, check=True)
    return folder, family, flow, claims, dual
