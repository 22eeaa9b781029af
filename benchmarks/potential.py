"""Suitable land in the West Bank beside atlite's, and the cost of the whole country.

    python benchmarks/potential.py PYTHON_WITH_ATLITE

It needs ATLAS_REFERENCE_DATA.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import geopandas
import measure
import numpy as np
import pandas as pd
import rasterio
from pyproj import Transformer
from scipy import ndimage

from atlas.api.project import region_for
from atlas.api.settings import potential_settings
from atlas.siting.land import judge_land, mask_grid
from atlas.siting.rules import rules_for
from atlas.siting.totals import Yields, zone_totals

TERRAIN = Path(os.environ["ATLAS_REFERENCE_DATA"], "terrain")
DEM, ZONES = TERRAIN / "dem_terrarium_15s.tif", TERRAIN / "ocha_governorates.geojson"
BASEMAPS = Path(__file__).parents[1] / "basemaps"
MAX_SLOPE, UTM = 10, 32636


def write_slope(path: Path, bounds: np.ndarray) -> None:
    """The peer has no slope of its own. This is Horn's at 100 m, apart from the atlas's code."""
    west, south, east, north = bounds.round(-2) + (-1000, -1000, 1000, 1000)
    x, y = np.meshgrid(np.arange(west + 50, east, 100), np.arange(north - 50, south, -100))
    lon, lat = Transformer.from_crs(UTM, 4326, always_xy=True).transform(x, y)
    with rasterio.open(DEM) as dem:
        pixels, t = dem.read(1).astype(float), dem.transform
    at = [(lat - t.f) / t.e - 0.5, (lon - t.c) / t.a - 0.5]
    heights = ndimage.map_coordinates(pixels, at, order=1)
    rise = np.hypot(ndimage.sobel(heights, 0), ndimage.sobel(heights, 1)) / 800
    place = {"crs": UTM, "transform": rasterio.Affine(100, 0, west, 0, -100, north)}
    with rasterio.open(path, "w", "GTiff", *rise.shape[::-1], 1, dtype="float32", **place) as file:
        file.write(np.degrees(np.arctan(rise)), 1)


def mask_seconds(options: dict) -> float:
    """The step that atlite does: from the layers' files to each zone's area."""
    settings = potential_settings("pv", options)
    region = region_for(settings)
    start = time.perf_counter()
    grid, rules = mask_grid(region, None), rules_for(settings.potential, "pv", region)
    land = judge_land(region, settings, grid, rules, None)
    zone_totals(region.zones, land, Yields(*[land.codes] * 3, 1))
    return time.perf_counter() - start


with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    zones, slope, towns = folder / "zones.gpkg", folder / "slope.tif", folder / "towns.gpkg"
    geopandas.read_file(ZONES).query("ADM1_EN == 'West Bank'").to_file(zones)
    places = pd.read_csv(BASEMAPS / "places.csv")
    points = geopandas.points_from_xy(places.lon, places.lat, crs=4326)
    geopandas.GeoSeries(points).to_file(towns)
    write_slope(slope, geopandas.read_file(zones).to_crs(UTM).total_bounds)
    layers = {towns: 1000, BASEMAPS / "rivers_ne.geojson": 500, BASEMAPS / "water_osm.geojson": 0}

    peer = [measure.PEERS / "atlite_land.py", zones, slope, MAX_SLOPE, *sum(layers.items(), ())]
    start = time.perf_counter()
    theirs = json.loads(subprocess.check_output([sys.argv[1], *map(str, peer)]))
    peer_seconds = time.perf_counter() - start

    options = {"region": zones, "zones": zones, "dem": DEM, "max_slope": MAX_SLOPE}
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    flags += [f"--exclude={file}:{metres}" for file, metres in layers.items()]
    ours = measure.atlas("potential", "pv", *flags, "--no-default-rules", "--json", "--no-files")
    areas = {row["zone"]: row["suitable_km2"] for row in json.loads(ours.printed)}
    for found in (areas, theirs["areas"]):
        found["West Bank"] = sum(found.values())
    for name, area in theirs["areas"].items():
        print(
            f"{name:12}{areas[name]:9.2f} km², atlite {area:9.2f} ({areas[name] / area - 1:+.2%})"
        )
    seconds = mask_seconds(options | {"exclude": layers.items(), "no_default_rules": True})
    print(f"The mask: {seconds:.2f} s, atlite {theirs['seconds']:.2f} s")
    print(f"The process, in which the atlas also kriges: {ours}, atlite {peer_seconds:.2f} s")
    for kind in ("pv", "wind"):
        flags = ["--zones", ZONES, "--dem", DEM, "--out", folder / kind]
        print(f"Palestine, {kind}, with every file: {measure.atlas('potential', kind, *flags)}")
