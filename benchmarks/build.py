"""The default build, against a plain script: python benchmarks/build.py"""

import tempfile
from pathlib import Path

from measure import PEERS, atlas, compare, python

with tempfile.TemporaryDirectory() as scratch:
    ours = atlas("build", "--formats", "geotiff,maps", "--out", Path(scratch, "ours"))
    peer = python(PEERS / "plain_atlas.py", Path(scratch, "ours"), Path(scratch, "peer"))
    compare("The default GeoTIFFs and maps", ours, peer, 4)
    print(f"The whole default build: {atlas('build', '--out', Path(scratch, 'whole'))}")
    print(f"atlas --help: {min(atlas('--help').seconds for _ in range(5)):.2f} s")
