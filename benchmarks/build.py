"""The default build and a site, against release 1.1: python benchmarks/build.py"""

import io
import os
import shutil
import subprocess
import tarfile
import tempfile
from functools import partial
from pathlib import Path

import pandas as pd
from measure import PEERS, Cost, atlas, compare, python, race

RELEASE = "76766d7"
ROOT = Path(__file__).parents[1]


def released(folder: Path, *arguments: object) -> Cost:
    start = f"import sys; sys.path.insert(0, {str(folder)!r}); from atlas.cli import main; main()"
    return python("-c", start, *arguments)


with tempfile.TemporaryDirectory() as scratch:
    old = Path(scratch, "release")
    packed = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
        archive.extractall(old, filter="data")
    python("-m", "compileall", "-q", old / "atlas")
    os.environ["ATLAS_CACHE_DIR"] = str(Path(scratch, "cache"))

    stations, whole = Path(scratch, "stations.csv"), ("--out", Path(scratch, "whole"))

    def cold() -> Cost:
        shutil.rmtree(os.environ["ATLAS_CACHE_DIR"], ignore_errors=True)
        return atlas("build", *whole)

    before = partial(released, old, "build", "--no-cache", "--out", Path(scratch, "before"))
    race(f"The whole default build from cold, against {RELEASE}", cold, before, 1.6)
    print(f"The same again: {atlas('build', *whole)}")
    table = pd.read_csv(ROOT / "atlas" / "data" / "stations.csv", dtype=str)
    table.to_csv(stations, index=False)
    atlas("build", stations, *whole)
    table.loc[table.variable.eq("wind_speed").idxmax(), "jan"] = "4.2"
    table.to_csv(stations, index=False)
    print(f"After a change to one station's wind: {atlas('build', stations, *whole)}")

    # Each has its models in the cache.
    atlas("site", "Nablus"), released(old, "site", "Nablus")
    here, there = (iter(("Hebron", "Jenin", "Gaza")) for _ in range(2))
    before = partial(released, old, "site")
    race("A new site", lambda: atlas("site", next(here)), lambda: before(next(there)), 3)
    print(f"The same site again: {atlas('site', 'Hebron')}")

    ours = atlas("build", "--formats", "geotiff,maps", "--no-cache", "--out", Path(scratch, "ours"))
    peer = python(PEERS / "plain_atlas.py", Path(scratch, "ours"), Path(scratch, "peer"))
    compare("The default GeoTIFFs and maps, against a plain script", ours, peer, 4)
    print(f"atlas --help: {min(atlas('--help').seconds for _ in range(5)):.2f} s")
