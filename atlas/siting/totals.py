"""Area, capacity and energy of zones and parcels."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from rasterio.features import shapes
from scipy import ndimage

from atlas.arrays import Array
from atlas.geo.projection import WGS84, project
from atlas.notes import add_note
from atlas.region.basemap import Feature
from atlas.siting.footprints import cells_of
from atlas.siting.land import OUTSIDE, SUITABLE, Land

NOTED_SHARE_OUTSIDE = 0.02
Row = dict[str, Any]


@dataclass(frozen=True)
class Yields:
    """On the mask: the resource, and a year's MWh per MW with their standard error."""

    resource: Array
    hours: Array
    hours_error: Array
    density: float  # MW/km²

    def of(self, window: Any, cells: Array, cell_km2: float) -> Row:
        """Errors add, and not their squares: neighbouring cells rest on the same stations and
        the same model, so a large area is no surer than a small one."""
        count = int(np.count_nonzero(cells))
        resource, hours, error = (
            float(values[window][cells].sum(dtype=float))
            for values in (self.resource, self.hours, self.hours_error)
        )
        megawatts = cell_km2 * self.density
        return {
            "capacity_mw": count * megawatts,
            "energy_gwh": hours * megawatts / 1000,
            "energy_error_gwh": error * megawatts / 1000,
            "mean_resource": resource / count if count else None,
            "capacity_factor": hours / count / 8760 if count else None,
        }


def _zone_row(name: str, land: Land, yields: Yields, window: Any, cells: Array) -> Row:
    areas = np.bincount(land.codes[window][cells], minlength=OUTSIDE + 1) * land.cell_km2
    removed: dict[str, float] = {}
    for number, rule in enumerate(land.rules, 1):
        label = rule.label()  # files in two folders may share a name
        removed[f"{label} ({number})" if label in removed else label] = float(areas[number])
    return {
        "zone": name,
        "area_km2": float(areas[:OUTSIDE].sum()),
        "suitable_km2": float(areas[SUITABLE]),
        **yields.of(window, cells & land.suitable[window], land.cell_km2),
        "removed_km2": removed,
    }


def region_total(land: Land, yields: Yields) -> Row:
    return _zone_row("total", land, yields, ..., land.codes != OUTSIDE)


def zone_totals(zones: Sequence[Feature], land: Land, yields: Yields) -> list[Row]:
    """Of the part of each zone that lies in the region."""
    rows = []
    for zone in zones:
        window, cells, whole = cells_of(zone.shape, WGS84, land.grid)
        rows.append(_zone_row(zone.name or "region", land, yields, window, cells))
        if (counted := rows[-1]["area_km2"]) < (1 - NOTED_SHARE_OUTSIDE) * whole:
            message = f"only {counted / whole:.0%} of the zone {zone.name} is in the region's cells"
            add_note("limited" if counted else "flagged", message)
    return rows


def best_parcels(
    zones: Sequence[Feature], land: Land, yields: Yields, most: int
) -> tuple[list[Row], list[Any]]:
    """Stretches of cells that share sides, ranked by yearly energy, and their polygons."""
    labels, count = ndimage.label(land.suitable)
    energy = np.bincount(labels[land.suitable], yields.hours[land.suitable], count + 1)[1:]
    best = np.argsort(-energy, kind="stable")[:most] + 1
    if count > most:
        message = f"the best {most:,} of {count:,} parcels are listed (potential.parcels)"
        add_note("limited", message)
    outlines = {
        int(label): shapely.geometry.shape(outline)
        for outline, label in shapes(labels, np.isin(labels, best), transform=land.grid.transform)
    }
    windows, rows = ndimage.find_objects(labels), []
    for rank, label in enumerate(best, 1):
        window, point = windows[label - 1], outlines[label].representative_point()
        cells = labels[window] == label
        lon, lat = project(np.array(point.x), np.array(point.y), str(land.grid.crs), WGS84)
        within = (zone.name for zone in zones if shapely.intersects_xy(zone.shape, lon, lat))
        place = {"rank": rank, "zone": next(within, ""), "lat": float(lat), "lon": float(lon)}
        area = {"area_km2": float(cells.sum() * land.cell_km2)}
        rows.append(place | area | yields.of(window, cells, land.cell_km2))
    return rows, [outlines[label] for label in best]
