"""Write the point lists of the grids in grids.toml: python grids/make_grids.py [FOLDER]"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from atlas.geo.projection import WGS84, project, project_shape
from atlas.region.grid import Grid
from atlas.region.region import grid_definitions, named_outline


def fullest_cells(name: str, definition: dict) -> pd.DataFrame:
    """The `count` cells with the largest share of land, from north-west to south-east."""
    crs, size = definition["crs"], definition["resolution"]
    land = project_shape(named_outline(definition)[0], WGS84, crs)
    grid = Grid.covering(name, crs, land.bounds, size)
    x, y = grid.centres(grid.mask())
    cells = shapely.box(x - size / 2, y - size / 2, x + size / 2, y + size / 2)
    share = shapely.area(shapely.intersection(cells, land)) / size**2
    chosen = np.sort(np.argsort(-share, kind="stable")[: definition["count"]])
    lon, lat = project(x[chosen], y[chosen], crs, WGS84)
    held = share[chosen].sum() / share.sum()
    print(f"{name}: smallest share {share[chosen].min():.3f}, {held:.1%} of the land")
    return pd.DataFrame(
        {
            "id": np.arange(1, len(chosen) + 1),
            "x": x[chosen].astype(int),
            "y": y[chosen].astype(int),
            "lat": lat.round(5),
            "lon": lon.round(5),
            "land_share": share[chosen].round(3),
        }
    )


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    for grid_name, grid_definition in grid_definitions().items():
        if "points" in grid_definition:
            table = fullest_cells(grid_name, grid_definition)
            table.to_csv(folder / grid_definition["points"], index=False, lineterminator="\n")
