"""The same GeoTIFFs and maps, the plain way: plain_atlas.py ATLAS_FOLDER OUT

Each layer is kriged from its stations with PyKrige, written with rasterio and drawn with cartopy
at the same size. To favour this script, it kriges one variable's season for each layer, and
derives, selects and validates nothing.
"""

import sys
from pathlib import Path

import cartopy.crs as ccrs
import geopandas
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import rasterio
from cartopy.mpl.path import shapely_to_path
from matplotlib.colors import LightSource
from pykrige.ok import OrdinaryKriging
from pyproj import Transformer

made, out = Path(sys.argv[1]), Path(sys.argv[2])
basemaps = Path(__file__).parents[2] / "basemaps"
(out / "error").mkdir(parents=True)
SEASONS = {
    "winter": [11, 0, 1],
    "spring": [2, 3, 4],
    "summer": [5, 6, 7],
    "autumn": [8, 9, 10],
    "annual": list(range(12)),
}
sites, towns = pd.read_csv(made / "sites.csv"), pd.read_csv(basemaps / "towns.csv")
to_grid = Transformer.from_crs(4326, 28191, always_xy=True)
outline, water, rivers = (
    geopandas.read_file(basemaps / f"{name}.geojson")
    for name in ("palestine", "water_osm", "rivers_ne")
)
with rasterio.open(basemaps / "dem_30s.tif") as dem:
    shade = LightSource().hillshade(dem.read(1), dx=800, dy=900, vert_exag=3)
degrees, projection = ccrs.PlateCarree(), ccrs.TransverseMercator(35.2, 31.7)
lon, lat = np.meshgrid(np.arange(34.15, 35.65, 0.005), np.arange(31.15, 32.6, 0.0045))


def draw(kriging: OrdinaryKriging, stations: pd.DataFrame, name: str) -> None:
    values = kriging.execute("points", *to_grid.transform(lon.ravel(), lat.ravel()))[0].reshape(
        lon.shape
    )
    figure, axes = plt.subplots(figsize=(8, 10.75), subplot_kw={"projection": projection})
    axes.set_extent((34.1, 35.7, 31.15, 32.62), degrees)
    filled = axes.contourf(lon, lat, values, 10, transform=degrees, cmap="YlOrRd")
    lines = axes.contour(
        lon, lat, values, filled.levels, transform=degrees, colors="k", linewidths=0.3
    )
    for contours in (filled, lines):
        contours.set_clip_path(
            shapely_to_path(projection.project_geometry(outline.union_all(), degrees)),
            axes.transData,
        )
    axes.clabel(lines, fontsize=6)
    axes.imshow(shade, extent=(34, 36, 29, 34), transform=degrees, cmap="gray", alpha=0.2, zorder=3)
    for layer, face in ((water, "lightblue"), (rivers, "none"), (outline, "none")):
        axes.add_geometries(
            layer.geometry, degrees, facecolor=face, edgecolor="k", linewidth=0.5, zorder=4
        )
    axes.scatter(
        stations.lon, stations.lat, 12, "w", "^", edgecolors="k", transform=degrees, zorder=5
    )
    for town in towns.itertuples():
        axes.text(town.lon, town.lat, f"• {town.name}", size=7, transform=degrees, zorder=6)
    axes.gridlines(draw_labels=["left", "bottom"], linewidth=0.3)
    axes.set_title(name)
    figure.colorbar(filled, orientation="horizontal", shrink=0.8)
    figure.savefig(out / f"{name}.png", dpi=200)
    plt.close(figure)


for path in sorted(made.glob("geotiff/*.tif")):
    layer, period = path.stem.rsplit("_", 1)
    variable = (
        layer
        if layer in set(sites.variable) and layer != "wind_direction"
        else "wind_speed"
        if "wind" in layer
        else "ghi"
    )
    stations = sites[sites.variable == variable]
    values = stations.loc[:, "jan":"dec"].to_numpy()[:, SEASONS[period]].mean(axis=1)
    kriging = OrdinaryKriging(*to_grid.transform(stations.lon, stations.lat), values, "exponential")
    with rasterio.open(path) as model:
        profile, mask = model.profile, model.read_masks(1) > 0
        x, y = model.xy(*np.nonzero(mask))
    value, variance = kriging.execute("points", np.array(x), np.array(y))
    for folder, cells in ((out, value), (out / "error", np.sqrt(np.abs(variance)))):
        grid = np.full(mask.shape, profile["nodata"], dtype="float32")
        grid[mask] = cells
        with rasterio.open(folder / path.name, "w", **profile) as file:
            file.write(grid, 1)
    if (made / "maps" / f"{path.stem}.png").exists():
        draw(kriging, stations, path.stem)
