"""The Cloud Optimized GeoTIFF encoding."""

from collections.abc import Mapping

import numpy as np
from rasterio.io import MemoryFile

from atlas._version import __version__
from atlas.arrays import Array
from atlas.geo.raster import statistics_of
from atlas.region.grid import Grid

NODATA = -9999.0
TILE, SMALL_TILE = 512, 128  # a tile is compressed whole, however little of it a grid fills
CELLS_WORTH_A_THREAD = 1_000_000


def cog_bytes(
    grid: Grid, values: Array, title: str, unit: str, tags: Mapping[str, str], smooth: bool = True
) -> bytes:
    """One float32 band, NaN for no data, as a file's bytes. Overwrites `values`.

    GDAL writes to memory and Python to the disk, so a full disk or an unusual path is an
    ordinary OSError.
    """
    found = statistics_of(values)
    statistics = {
        "MINIMUM": found.low,
        "MAXIMUM": found.high,
        "MEAN": found.mean,
        "STDDEV": found.deviation,
        "VALID_PERCENT": 100 * found.share_known,
    }
    if found.share_known < 1:
        values[~np.isfinite(values)] = NODATA
    with MemoryFile() as memory:
        with memory.open(
            driver="COG",
            width=grid.width,
            height=grid.height,
            count=1,
            dtype="float32",
            crs=grid.crs,
            transform=grid.transform,
            nodata=NODATA,
            compress="DEFLATE",
            level=1,
            blocksize=SMALL_TILE if max(values.shape) <= SMALL_TILE else TILE,
            num_threads=2 if values.size > CELLS_WORTH_A_THREAD else 1,
            predictor="FLOATING_POINT",
            overview_resampling="AVERAGE" if smooth else "NEAREST",
        ) as file:
            file.write(values[None])
            file.set_band_description(1, title)
            file.set_band_unit(1, unit)
            file.update_tags(TIFFTAG_SOFTWARE=f"solar-wind-atlas {__version__}", unit=unit, **tags)
            file.update_tags(1, **{f"STATISTICS_{key}": x for key, x in statistics.items()})
        return memory.read()
