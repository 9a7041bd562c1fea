"""Runs and times our tools as whole processes, in a temporary folder."""
import json
import os
import pathlib
import subprocess
import sys
import tempfile
import time

ROOT = pathlib.Path(__file__).resolve().parents[2]
BIN = pathlib.Path(sys.argv[1]).resolve() / "bin"
STAGES = {"primal": "mesh", "dual": "primal", "estimate": "dual"}
FOLDER = tempfile.TemporaryDirectory()
os.chdir(FOLDER.name)
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")


def overrides(settings: tuple) -> list:
    return [word for setting in settings for word in ("--set", setting)]


def run(tool: str, source: str, target: str, *settings: str, threads: int = 1) -> tuple:
    """Seconds and peak bytes."""
    pathlib.Path(target).unlink(missing_ok=True)
    started = time.perf_counter()
    subprocess.run(["/usr/bin/time", "-f", "%M", "-o", "memory", BIN / tool, source, "-o", target, *overrides(settings)],
                   check=True, env=dict(os.environ, OMP_NUM_THREADS=str(threads)))
    return time.perf_counter() - started, 1024 * int(pathlib.Path("memory").read_text())


def mesh(example: str, *settings: str) -> None:
    run("ns-mesh", str(ROOT / "examples" / example / "case.ini"), "mesh.h5", "time.adaptive=no", *settings)


def flap(n: int, *settings: str) -> None:
    mesh("flap", "mesh.file=grid.geo", f"parameters.n={n}", *settings)


def stage(name: str, *settings: str, threads: int = 1, repeats: int = 1) -> tuple:
    """The median of the repeats."""
    return sorted(run("ns-" + name, STAGES[name] + ".h5", name + ".h5", *settings, threads=threads) for _ in range(repeats))[repeats // 2]


def facts(name: str) -> dict:
    return json.loads(subprocess.check_output([BIN / "ns-info", name + ".h5", "--json"]))


def row(*cells: object) -> None:
    print("| " + " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells) + " |", flush=True)
