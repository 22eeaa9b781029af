"""One raster from a file, or from the tiles in a folder, a wildcard or a zip."""

import contextlib
import glob
import math
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from atlas.deferred import rasterio
from atlas.errors import InputError
from atlas.tabular.decoding import require_file

RASTER_SUFFIXES = (".tif", ".tiff", ".asc", ".img", ".vrt", ".jp2", ".hgt")


class _Tile(NamedTuple):
    name: str
    bounds: Any
    shape: tuple[int, int]
    res: tuple[float, float]
    dtype: str
    nodata: float | None
    meaning: tuple[Any, float, float, str | None]  # system, scale, offset and unit


def _shown(name: str) -> bool:
    return not any(part.startswith((".", "__MACOSX")) for part in Path(name).parts)


def files_at(path: Path, suffixes: tuple[str, ...] = RASTER_SUFFIXES) -> list[Path]:
    """The files of a kind in a folder or under a wildcard; else the path itself."""
    if path.is_dir():
        found = [file for file in path.rglob("*") if _shown(str(file.relative_to(path)))]
    elif not path.exists() and set("*?") & set(str(path)):
        found = [Path(name) for name in glob.glob(str(path).replace("[", "[[]"))]
    else:
        return [path]
    return sorted(file for file in found if file.suffix.lower() in (*suffixes, ".zip"))


def gdal_names(path: Path, suffixes: tuple[str, ...] = RASTER_SUFFIXES) -> list[str]:
    """As `files_at`, with each zip's members in its place."""
    names = []
    for file in files_at(path, suffixes):
        require_file(file, math.inf)
        if file.suffix.lower() != ".zip":
            names.append(str(file))
            continue
        try:
            with zipfile.ZipFile(file) as archive:
                members = sorted(filter(_shown, archive.namelist()))
        except (zipfile.BadZipFile, OSError):
            raise InputError("it is a damaged zip", "Download it again.", file) from None
        inside = f"/vsizip/{{{file.resolve().as_posix()}}}"
        names += [f"{inside}/{name}" for name in members if name.lower().endswith(suffixes)]
    return names


def _opened(name: str, shown: Path) -> Any:
    try:
        with warnings.catch_warnings(
            action="ignore", category=rasterio.errors.NotGeoreferencedWarning
        ):
            source = rasterio.open(name)
    except rasterio.errors.RasterioError:
        raise InputError("it cannot be read as a raster", "Save it as a GeoTIFF.", shown) from None
    if source.count and source.crs is not None:
        return source
    with source:
        cause = "it has no coordinate system" if source.count else "it cannot be read as a raster"
    raise InputError(cause, "Assign one in QGIS and save a GeoTIFF.", shown)


def _tile(name: str) -> _Tile:
    with _opened(name, Path(name)) as s:
        if s.transform.b or s.transform.d or s.transform.e > 0:
            raise InputError("this tile is not north up", "Merge the tiles in QGIS.", name)
        meaning = s.crs, s.scales[0], s.offsets[0], s.units[0]
        return _Tile(name, s.bounds, s.shape, s.res, s.dtypes[0], s.nodata, meaning)


def _check_alike(tiles: list[_Tile], path: Path) -> None:
    seen: dict[Any, _Tile] = {}
    for tile in tiles:
        twin = seen.setdefault((*tile.bounds, *tile.shape), tile)
        if twin is not tile:
            pair = f"{Path(twin.name).name} and {Path(tile.name).name}"
            cure = "Keep one kind of tile there, or pick it with a wildcard such as *_DEM.tif."
            raise InputError(f"{pair} cover the same ground", cure, path)
        if tile.meaning[:3] != tiles[0].meaning[:3]:
            pair = f"{Path(tiles[0].name).name} and {Path(tile.name).name}"
            cause = f"{pair} differ in coordinate system or scale"
            raise InputError(cause, "Merge them in QGIS.", path)


def _virtual(tiles: list[_Tile]) -> str:
    """GDAL's description of the mosaic, on the pixels of the finest tile. Finer tiles lie on top."""
    tiles = sorted(tiles, key=lambda tile: -tile.res[0] * tile.res[1])
    finest, add = tiles[-1], ElementTree.SubElement
    across, down = finest.res

    def pixels(length: float, size: float) -> float:
        return round(length / size, 3)

    west, north = finest.bounds.left, finest.bounds.top
    west -= across * math.ceil(max(pixels(west - tile.bounds.left, across) for tile in tiles))
    north += down * math.ceil(max(pixels(tile.bounds.top - north, down) for tile in tiles))
    width = math.ceil(max(pixels(tile.bounds.right - west, across) for tile in tiles))
    height = math.ceil(max(pixels(north - tile.bounds.bottom, down) for tile in tiles))
    classes = all(tile.dtype == "uint8" for tile in tiles)
    root = ElementTree.Element("VRTDataset", rasterXSize=str(width), rasterYSize=str(height))
    crs, scale, offset, unit = finest.meaning
    add(root, "SRS").text = crs.to_wkt()
    add(root, "GeoTransform").text = f"{west!r},{across!r},0,{north!r},0,{-down!r}"
    band = add(root, "VRTRasterBand", dataType="Byte" if classes else "Float32", band="1")
    empty = (255 if finest.nodata is None else finest.nodata) if classes else math.nan
    for tag, value in ("NoDataValue", empty), ("Scale", scale), ("Offset", offset):
        add(band, tag).text = repr(value)
    add(band, "UnitType").text = unit or ""
    for tile in tiles:
        source = add(band, "ComplexSource")
        if not classes and tile.res[0] * tile.res[1] > 1.01 * across * down:
            source.set("resampling", "bilinear")
        add(source, "SourceFilename").text = tile.name
        add(source, "SourceBand").text = "1"
        left, bottom, right, top = tile.bounds
        there = (pixels(left - west, across), pixels(north - top, down))
        there += (pixels(right - left, across), pixels(top - bottom, down))  # type: ignore[assignment]
        for tag, box in ("SrcRect", (0, 0, *tile.shape[::-1])), ("DstRect", there):
            keys = ("xOff", "yOff", "xSize", "ySize")
            add(source, tag, dict(zip(keys, map(repr, box), strict=True)))
        if tile.nodata is not None:
            add(source, "NODATA").text = repr(tile.nodata)
    return ElementTree.tostring(root, encoding="unicode")


@contextlib.contextmanager
def open_raster(path: Path) -> Iterator[Any]:
    """A rasterio dataset, of which only the windows that are asked for are read."""
    names = gdal_names(path)
    if not names:
        raise InputError("no raster is there", "Check the path.", path)
    if len(names) > 1:
        tiles = [_tile(name) for name in names]
        _check_alike(tiles, path)
        names = [_virtual(tiles)]
    try:
        with _opened(names[0], path) as source:
            yield source
    except rasterio.errors.RasterioError:
        cure = "Download it again, or save it as a GeoTIFF."
        raise InputError("it cannot be read as a raster", cure, path) from None
