"""The Cloud Optimized GeoTIFF encoding."""

from collections.abc import Mapping

import numpy as np
from rasterio.io import MemoryFile

from atlas._version import __version__
from atlas.arrays import Array
from atlas.region.grid import Grid

NODATA = -9999.0


def cog_bytes(
    grid: Grid, values: Array, title: str, unit: str, tags: Mapping[str, str], smooth: bool = True
) -> bytes:
    """One float32 band, NaN for no data, as a file's bytes. Overwrites `values`.

    GDAL writes to memory and Python to the disk, so a full disk or an unusual path is an
    ordinary OSError.
    """
    known = np.isfinite(values)
    valid = values[known] if known.any() else np.array([np.nan])
    statistics = {
        "MINIMUM": valid.min(),
        "MAXIMUM": valid.max(),
        "MEAN": valid.mean(dtype=float),
        "STDDEV": valid.std(),
        "VALID_PERCENT": 100 * known.mean(),
    }
    del valid
    values[~known] = NODATA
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
            predictor="FLOATING_POINT",
            overview_resampling="AVERAGE" if smooth else "NEAREST",
        ) as file:
            file.write(values, 1)
            file.set_band_description(1, title)
            file.set_band_unit(1, unit)
            file.update_tags(TIFFTAG_SOFTWARE=f"solar-wind-atlas {__version__}", unit=unit, **tags)
            file.update_tags(1, **{f"STATISTICS_{key}": float(x) for key, x in statistics.items()})
        return memory.read()
