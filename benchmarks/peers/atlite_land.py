"""atlite's suitable km² per zone: atlite_land.py ZONES SLOPE.tif DEGREES FILE METRES..."""

import json
import sys
import time

import geopandas
from atlite.gis import ExclusionContainer, shape_availability

CRS, CELL_M = 32636, 100
zones_file, slope, degrees, *layers = sys.argv[1:]
start = time.perf_counter()
zones = geopandas.read_file(zones_file).to_crs(CRS)
excluder = ExclusionContainer(crs=CRS, res=CELL_M)
excluder.add_raster(slope, codes=lambda values: values > float(degrees), nodata=0)
for file, metres in zip(layers[::2], layers[1::2], strict=True):
    excluder.add_geometry(file, buffer=float(metres))
areas = {
    name: shape_availability(zones.geometry[[index]], excluder)[0].sum() * CELL_M**2 / 1e6
    for index, name in zones.ADM2_EN.items()
}
print(json.dumps({"areas": areas, "seconds": time.perf_counter() - start}))
