"""Make the files in this folder: python basemaps/make_basemaps.py SOURCES [DESTINATION]

SOURCES is a folder with the packages that README.md lists, unpacked in any arrangement.
"""

import json
import sys
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import rasterio
import shapely
from make_places import places
from rasterio.features import rasterize
from rasterio.transform import Affine
from scipy import ndimage, sparse
from scipy.sparse.linalg import spsolve
from shapely.geometry import shape

WEST, SOUTH, EAST, NORTH = 34, 29, 36, 34
AREA = shapely.box(WEST, SOUTH, EAST, NORTH)
PER_DEGREE = 120
TRANSFORM = Affine(1 / PER_DEGREE, 0, WEST, 0, -1 / PER_DEGREE, NORTH)
COUNTRIES = ("PSE", "ISR", "JOR", "EGY", "LBN", "SYR", "SAU")
SMALLEST_AREA = 2e-4  # square degrees, about 2 km²
# A point in each, as (longitude, latitude).
WATERS = {
    "Mediterranean Sea": (34.2, 33.0),
    "Gulf of Aqaba": (34.8, 29.1),
    "Dead Sea": (35.48, 31.5),
    "Sea of Galilee": (35.59, 32.82),
}
PARTS = {"West Bank": ("الضفة الغربية", (35.2, 32.0)), "Gaza Strip": ("قطاع غزة", (34.35, 31.4))}
# Metres, in the year 2000, as in the ITU grid.
LAKE_LEVELS = {"Dead Sea": -415.0, "Sea of Galilee": -212.0}


def find(sources: Path, name: str) -> Path:
    found = sorted(sources.rglob(name))
    if not found:
        sys.exit(f"{name} is not under {sources}; README.md says where it comes from.")
    return found[0]


def without_specks(land: shapely.Geometry) -> shapely.Geometry:
    """Drop islets and fill ponds."""
    kept = []
    for part in shapely.get_parts(shapely.get_parts(land)):
        if part.area > SMALLEST_AREA:
            lakes = [ring for ring in part.interiors if shapely.Polygon(ring).area > SMALLEST_AREA]
            kept.append(shapely.Polygon(part.exterior, lakes))
    return shapely.union_all(kept)


def part_at(area: shapely.Geometry, point: tuple[float, float]) -> shapely.Polygon:
    return next(part for part in shapely.get_parts(area) if shapely.contains_xy(part, *point))


def outline_and_water(sources: Path) -> tuple[geopandas.GeoDataFrame, geopandas.GeoDataFrame]:
    features = json.loads(find(sources, "map.geo.json").read_bytes())["features"]
    land = {
        item["properties"]["A3"]: without_specks(shapely.make_valid(shape(item["geometry"])) & AREA)
        for item in features
        if item["properties"]["A3"] in COUNTRIES
    }
    outline = geopandas.GeoDataFrame(
        {"name": list(PARTS), "name_ar": [arabic for arabic, _ in PARTS.values()]},
        geometry=[shapely.Polygon(part_at(land["PSE"], at).exterior) for _, at in PARTS.values()],
        crs=4326,
    )
    # Shrinking and growing again removes the slivers between neighbouring countries.
    wet = (AREA - shapely.union_all(list(land.values()))).buffer(-0.002).buffer(0.002)
    bodies = [part_at(wet, point).simplify(0.0003) for point in WATERS.values()]
    return outline, geopandas.GeoDataFrame({"name": list(WATERS)}, geometry=bodies, crs=4326)


def rivers(sources: Path) -> geopandas.GeoDataFrame:
    lines = geopandas.read_file(
        find(sources, "ne_10m_rivers_lake_centerlines.shp"), bbox=AREA.bounds
    )
    lines = lines.set_crs(4326, allow_override=True).clip(AREA).rename(columns=str.lower)
    return lines[["name", "featurecla", "geometry"]]


def towns(sources: Path) -> pd.DataFrame:
    """The towns and spellings already in towns.csv, each at its nearest GeoNames position."""
    places = pd.DataFrame(json.loads(find(sources, "cities500.json").read_bytes()).values())
    listed = pd.read_csv(Path(__file__).with_name("towns.csv"))
    for index, town in listed.iterrows():
        nearest = np.hypot(places.latitude - town.lat, places.longitude - town.lon).idxmin()
        listed.loc[index, ["lat", "lon"]] = places.latitude[nearest], places.longitude[nearest]
    return listed


def smoothest_fill(heights: np.ndarray, unknown: np.ndarray, block_means: np.ndarray) -> np.ndarray:
    """The least curved surface through the known heights that also has the given block means."""
    rows, columns = heights.shape

    def differences(count: int) -> sparse.sparray:
        return sparse.eye_array(count - 1, count, k=1) - sparse.eye_array(count - 1, count)

    def averages(count: int, blocks: int) -> sparse.sparray:
        return sparse.kron(sparse.eye_array(blocks), np.full((1, count // blocks), blocks / count))

    slope = sparse.vstack(
        [
            sparse.kron(sparse.eye_array(rows), differences(columns)),
            sparse.kron(differences(rows), sparse.eye_array(columns)),
        ]
    )
    means = sparse.kron(averages(rows, len(block_means)), averages(columns, block_means.shape[1]))
    slope_weight, mean_weight = 0.3, 10.0
    terms = sparse.vstack([slope.T @ slope, slope_weight * slope, mean_weight * means]).tocsc()
    wanted = np.zeros(terms.shape[0])
    wanted[-block_means.size :] = mean_weight * block_means.ravel()
    free = terms[:, unknown.ravel()]
    wanted -= terms[:, ~unknown.ravel()] @ heights[~unknown]
    return spsolve((free.T @ free).tocsc(), free.T @ wanted)


def terrain(sources: Path, water: geopandas.GeoDataFrame) -> tuple[np.ndarray, np.ndarray]:
    """GLOBE, and where its heights below sea level, which the package zeroes, were rebuilt."""
    tile = np.load(find(sources, "g10g.npz"))["arr_0"]  # from 50 N, 0 E
    rows = slice((50 - NORTH) * PER_DEGREE, (50 - SOUTH) * PER_DEGREE + 1)
    corners = tile[rows, WEST * PER_DEGREE : EAST * PER_DEGREE + 1].astype(float)
    # This copy of GLOBE lies half a cell off, so each cell is the mean of four.
    heights = np.lib.stride_tricks.sliding_window_view(corners, (2, 2)).mean(axis=(2, 3))
    flats = ndimage.label(corners == 0, np.ones((3, 3)))[0]
    lon, lat = WATERS["Dead Sea"]
    in_rift = flats == flats[int((NORTH - lat) * PER_DEGREE), int((lon - WEST) * PER_DEGREE)]
    rift = np.lib.stride_tricks.sliding_window_view(in_rift, (2, 2)).any(axis=(2, 3))

    unknown = rift.copy()
    for name, level in LAKE_LEVELS.items():
        lake = rasterize(water.geometry[water.name == name], heights.shape, transform=TRANSFORM) > 0
        heights[lake], unknown[lake] = level, False
    world = np.load(find(sources, "v2_topo.npz"))["arr_0"][2:, 2:]  # 5′ means, from 90 N, 180 W
    means = world[(90 - NORTH) * 12 : (90 - SOUTH) * 12, (180 + WEST) * 12 : (180 + EAST) * 12]
    lowest = LAKE_LEVELS["Dead Sea"]
    heights[unknown] = np.clip(smoothest_fill(heights, unknown, means), lowest, heights[unknown])
    return heights, rift


def write_raster(values: np.ndarray, path: Path) -> None:
    height, width = values.shape
    options = {"crs": "EPSG:4326", "transform": TRANSFORM, "compress": "deflate", "predictor": 2}
    with rasterio.open(path, "w", "GTiff", width, height, 1, dtype="int16", **options) as file:
        file.write(values.round().astype("int16"), 1)


def write_land_cover(sources: Path, path: Path) -> None:
    """MODIS's most common IGBP class in each 0.05° of the world."""
    with rasterio.open(find(sources, "MCD12C1.A2019001.*.tif")) as world:
        classes = world.read(1)
    # The copy names the Clarke 1866 ellipsoid, which is GDAL's guess for any HDF4 grid.
    options = {"crs": "EPSG:4326", "transform": Affine(0.05, 0, -180, 0, -0.05, 90)}
    packing = {"compress": "deflate", "zlevel": 9, "tiled": True}
    height, width = classes.shape
    path.parent.mkdir(exist_ok=True)
    with rasterio.open(
        path, "w", "GTiff", width, height, 1, dtype="uint8", **packing, **options
    ) as file:
        file.write(classes, 1)


def main(sources: Path, destination: Path) -> None:
    outline, water = outline_and_water(sources)
    layers = {"palestine": outline, "water_osm": water, "rivers_ne": rivers(sources)}
    for name, layer in layers.items():
        layer.to_file(destination / f"{name}.geojson", COORDINATE_PRECISION=5)
    labelled = towns(sources)
    named = places(find(sources, "cities500.json"), outline.union_all(), labelled)
    for name, table in {"towns": labelled, "places": named}.items():
        table.to_csv(destination / f"{name}.csv", index=False, lineterminator="\n")
    heights, rift = terrain(sources, water)
    write_raster(heights, destination / "dem_30s.tif")
    write_raster(rift.astype(float), destination / "dem_30s_reconstructed_mask.tif")
    write_land_cover(sources, destination / "world" / "land_cover_igbp.tif")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]) if len(sys.argv) == 3 else Path(__file__).parent)
