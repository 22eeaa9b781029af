"""The engine, and `atlas krige`, against PyKrige: python benchmarks/kriging.py"""

import contextlib
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from measure import PEERS, atlas, compare, program, python, race

SIDE = 100_000.0


def problem(columns: int) -> tuple[np.ndarray, np.ndarray]:
    """100 stations, two of them in opposite corners, on a smooth invented surface."""
    random = np.random.default_rng(0)
    xy = np.vstack([[0, 0], [SIDE, SIDE], random.uniform(0, SIDE, (98, 2))])
    surface = np.sin(xy[:, :1] / 20_000 + np.arange(columns) / 4) + np.cos(xy[:, 1:] / 30_000)
    return xy, surface + random.normal(0, 0.1, surface.shape)


def timed_engine(engine: str, months: int) -> float:
    """Seconds for 250,000 cells with errors. Both sides are given the same variogram."""
    from pykrige.ok import OrdinaryKriging

    from atlas.kriging.model import Model, Observations
    from atlas.kriging.surface import Surface
    from atlas.kriging.variogram import Variogram

    (xy, values), axis = problem(months), np.linspace(100, SIDE - 100, 500)
    start = time.perf_counter()
    if engine == "atlas":
        surface = Surface(
            Observations.exact(xy, values), Model(Variogram("exponential", 60_000, 0.05))
        )
        surface.predict(np.column_stack([part.ravel() for part in np.meshgrid(axis, axis)]))
    else:
        parameters = {"sill": 1.0, "range": 60_000, "nugget": 0.05}
        for column in values.T:
            OrdinaryKriging(*xy.T, column, "exponential", parameters).execute(
                "grid", axis, axis, backend=engine
            )
    return time.perf_counter() - start


def main() -> None:
    def engine(name: str, months: int):
        cost = python(__file__, name, months)
        return replace(cost, seconds=float(cost.printed))

    fastest = min(("vectorized", "C", "loop"), key=lambda backend: engine(backend, 1).seconds)
    task = f"100 stations onto 250,000 cells, 12 months with errors (PyKrige's {fastest} backend)"
    race(task, partial(engine, "atlas", 12), partial(engine, fastest, 12), 80)

    with tempfile.TemporaryDirectory() as scratch:
        points = Path(scratch, "points.csv")
        np.savetxt(points, np.hstack(problem(1)), "%.3f", ",", header="x,y,v", comments="")
        options = ("--value", "v", "--x", "x", "--y", "y", "--resolution", 50)
        ours = partial(atlas, "krige", points, *options, "--out", Path(scratch, "ours.tif"))
        peer = partial(
            python, PEERS / "krige_grid.py", points, 50, Path(scratch, "peer.tif"), fastest
        )
        race("One value onto 4 million cells, whole process", ours, peer, 6)
        if shutil.which("Rscript"):
            with contextlib.suppress(subprocess.SubprocessError):  # R without gstat
                in_r = program("Rscript", PEERS / "krige_grid.R", points, 50)
                compare("The same against R's gstat, which writes no file", ours(), in_r, 1)


if __name__ == "__main__":
    if len(sys.argv) == 3:
        print(timed_engine(sys.argv[1], int(sys.argv[2])))
    else:
        main()
