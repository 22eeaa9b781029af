"""The default build and a site, against the first release: python benchmarks/build.py"""

import io
import os
import subprocess
import tarfile
import tempfile
from pathlib import Path

from measure import PEERS, Cost, atlas, compare, python

RELEASE = "1bd5983"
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

    cold = atlas("build", "--out", Path(scratch, "whole"))
    before = released(old, "build", "--out", Path(scratch, "before"))
    compare(f"The whole default build from cold, against {RELEASE}", cold, before, 2)
    print(f"The same again: {atlas('build', '--out', Path(scratch, 'whole'))}")

    before = released(old, "site", "Hebron")
    compare("A site that was not asked for before", atlas("site", "Hebron"), before, 3)
    compare("The same site again", atlas("site", "Hebron"), before, 3)

    ours = atlas("build", "--formats", "geotiff,maps", "--no-cache", "--out", Path(scratch, "ours"))
    peer = python(PEERS / "plain_atlas.py", Path(scratch, "ours"), Path(scratch, "peer"))
    compare("The default GeoTIFFs and maps, against a plain script", ours, peer, 4)
    print(f"atlas --help: {min(atlas('--help').seconds for _ in range(5)):.2f} s")
