"""Cloud Optimized GeoTIFFs."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from rasterio.io import MemoryFile

from atlas._version import __version__
from atlas.arrays import Array
from atlas.layers.catalogue import Layer
from atlas.pipeline.results import Atlas
from atlas.region.grid import Grid
from atlas.text import period_name
from atlas.workers import Workers
from atlas.writers import captions

NODATA = -9999.0


def geotiff_name(layer: Layer, period: str, error: bool = False) -> str:
    return f"geotiff/{'error/' * error}{layer.name}_{period}.tif"


def cog_bytes(
    grid: Grid, values: Array, title: str, unit: str, tags: Mapping[str, str], smooth: bool = True
) -> bytes:
    """One float32 band, NaN for no data, as a file's bytes. Overwrites `values`.

    GDAL writes to memory and Python to the disk, so a full disk or an unusual path is an
    ordinary OSError.
    """
    known = np.isfinite(values)
    valid = values[known]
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


def write_geotiffs(atlas: Atlas, folder: Path, workers: Workers) -> None:
    (folder / "geotiff" / "error").mkdir(parents=True, exist_ok=True)
    credits = " ".join(captions.credits(atlas.model, "en"))
    for layer, period in workers.track("GeoTIFFs", atlas.grids()):
        title = f"{layer.title}, {period_name('en', period, atlas.region.southern)}"
        tags = {
            "layer": layer.name,
            "period": period,
            "method": captions.method(atlas.model, layer, period, "en"),
            "accuracy": captions.accuracy(atlas, layer, period, "en"),
            "credits": credits,
        }
        for error in (False, True) if layer.has_error else (False,):
            data = cog_bytes(
                atlas.region.grid,
                atlas.read(layer, period, error),
                f"Standard error: {title}" if error else title,
                layer.unit,
                tags,
                smooth=error or layer.kind == "continuous",
            )
            (folder / geotiff_name(layer, period, error)).write_bytes(data)
