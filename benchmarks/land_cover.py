"""A made land cover of 10 m over 6,000 km², in four tiles: the whole of `atlas potential pv`."""

import tempfile
from pathlib import Path

import measure
import numpy as np
import rasterio
from rasterio.transform import from_origin

WEST, NORTH, SIDE, PIXELS = 34.8, 32.2, 0.38, 4560  # of a tile

with tempfile.TemporaryDirectory() as work:
    tiles, random = Path(work, "WorldCover"), np.random.default_rng(0)
    tiles.mkdir()
    for row, column in np.ndindex(2, 2):
        fields = random.choice(np.uint8([10, 20, 30, 40, 50, 60]), (PIXELS // 6, PIXELS // 6))
        corner = from_origin(WEST + column * SIDE, NORTH - row * SIDE, SIDE / PIXELS, SIDE / PIXELS)
        with rasterio.open(
            tiles / f"{row}{column}.tif", "w", width=PIXELS, height=PIXELS, count=1, dtype="uint8",
            crs="EPSG:4326", transform=corner, nodata=0, tiled=True, compress="deflate",
        ) as file:  # fmt: skip
            file.write(fields.repeat(6, axis=0).repeat(6, axis=1), 1)
    region = f"{WEST},{NORTH - 2 * SIDE},{WEST + 2 * SIDE},{NORTH}"
    options = "--region", region, "--land-cover", tiles, "--exclude", f"{tiles}|values=50"
    cost = measure.atlas("potential", "pv", *options, "--no-cache", "--out", Path(work, "out"))
    print(f"83 million pixels, as shares and as a rule: {cost} (targets: 60 s, 1,500 MB)")
