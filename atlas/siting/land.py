"""The fine mask: which rule, if any, takes each cell of a region."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from pyproj import Proj
from scipy import ndimage

from atlas.arrays import Array
from atlas.config import Settings
from atlas.errors import InputError
from atlas.geo.projection import WGS84, project
from atlas.geo.raster import MAX_PIXELS, pixel_sides, read_raster
from atlas.layers.style import round_step
from atlas.notes import add_note
from atlas.region.basemap import shipped_places
from atlas.region.elevation import sound_elevation
from atlas.region.grid import Grid
from atlas.region.region import Region
from atlas.siting.footprints import QUARTER_SEGMENTS, burn, footprint, near_shapes
from atlas.siting.rules import Rule
from atlas.siting.slope import slope_on

CELL_M, FINEST_CELL_M = 100.0, 12.5
# With fewer cells, their edges would cost over 1 % of an area; with more, over 1 GB.
FEWEST_CELLS, MOST_CELLS, MOST_STATED_CELLS = 200_000, 8_000_000, 60_000_000
COARSE_TERRAIN_M = 100.0
UNCOUNTED_POPULATION = 1000
SUITABLE, OUTSIDE = 0, 255


@dataclass(frozen=True)
class Land:
    """`codes` has SUITABLE, OUTSIDE, or the number (from 1) of the first rule that took a cell."""

    grid: Grid
    rules: list[Rule]
    codes: Array
    coarse_terrain_m: float = 0.0  # the pixels under a slope rule, if they are too large for it

    @property
    def cell_km2(self) -> float:
        return self.grid.resolution**2 / 1e6

    @cached_property
    def suitable(self) -> Array:
        return np.asarray(self.codes == SUITABLE)

    def share(self, cell_m: float) -> tuple[Grid, Array]:
        """The suitable share of larger cells' whole area; NaN outside the region."""
        fine = self.grid
        step = max(1, round(cell_m / fine.resolution))
        grid = Grid.covering("share", fine.crs, fine.bounds, step * fine.resolution)
        rows, columns = (
            np.flatnonzero(np.diff(metres // grid.resolution, prepend=-1))
            for metres in (grid.north - fine.y, fine.x - grid.west)
        )
        suitable, inside = (
            np.add.reduceat(np.add.reduceat(cells, rows, dtype="int32"), columns, axis=1)
            for cells in (self.suitable, self.codes != OUTSIDE)
        )
        return grid, np.where(inside > 0, suitable / step**2, np.nan).astype("float32")


def mask_grid(region: Region, cell_m: float | None) -> Grid:
    outline, centre = region.plane_outline, region.area.shape.centroid
    scale = Proj(region.crs).get_factors(centre.x, centre.y).areal_scale
    if abs(scale - 1) > 0.01:
        cause = f"{region.crs} distorts areas here by {abs(scale - 1):.0%}"
        raise InputError(cause, "Leave out region.crs, or give a local system.")
    extent = outline.envelope.area
    if cell_m is None:
        cell_m = CELL_M
        while outline.area < FEWEST_CELLS * cell_m**2 and cell_m > FINEST_CELL_M:
            if extent > MOST_CELLS * (cell_m / 2) ** 2:
                break
            cell_m /= 2
        if extent > MOST_CELLS * cell_m**2:
            cell_m = round_step((extent / MOST_CELLS) ** 0.5)
            message = (
                f"land is judged in cells of {cell_m:g} m, to spare memory (--mask-resolution)"
            )
            add_note("limited", message)
    elif extent > MOST_STATED_CELLS * cell_m**2:
        raise InputError(
            f"a mask of {cell_m:g} m has over {MOST_STATED_CELLS:,} cells",
            f"Use --mask-resolution {round_step((extent / MOST_STATED_CELLS) ** 0.5):g}, "
            "or a smaller region.",
        )
    return Grid.covering("mask", region.crs, outline.bounds, cell_m)


def _built_up(grid: Grid, distance: float, people_per_km2: float) -> Array:
    places = shipped_places()
    lon, lat = shapely.get_coordinates([place.shape for place in places]).T
    people = np.array([place.population or UNCOUNTED_POPULATION for place in places])
    radius = 1000 * np.sqrt(people / people_per_km2 / np.pi) + distance
    message = (
        f"built-up land is a rough stand-in: a disc of {people_per_km2:,.0f} people per km² around "
        f"each of {len(places)} listed places in the West Bank and Gaza ({UNCOUNTED_POPULATION:,} "
        "people where no count is known); others are missed, so give real outlines with --exclude"
    )
    add_note("assumed", message)
    centres = shapely.points(*project(lon, lat, WGS84, str(grid.crs)))
    return burn(shapely.buffer(centres, radius, quad_segs=QUARTER_SEGMENTS), grid)


def _slope(region: Region, settings: Settings, grid: Grid) -> tuple[Array, float]:
    dem, path, centre = region.terrain.dem, settings.region.dem, region.area.shape.centroid
    assert dem is not None
    if path and dem.values.size > MAX_PIXELS / 4:  # perhaps averaged, for its wide surroundings
        bounds = region.area.shape.envelope.buffer(0.01).bounds
        dem = sound_elevation(read_raster(path, bounds), path)
    pixel = round(max(pixel_sides(dem, centre.y, centre.x)), -1)
    if coarse := pixel > COARSE_TERRAIN_M:
        message = (
            f"the terrain is too coarse for a slope rule: its pixels of {pixel:,.0f} m "
            "flatten hillsides, so too much land passes. Give one of 30 to 90 m with --dem"
        )
        add_note("flagged", message)
    return slope_on(dem, grid), pixel * coarse


def _small(free: Array, fewest: float) -> Array:
    labels = ndimage.label(free)[0]
    return np.asarray((np.bincount(labels.ravel()) < fewest - 1e-6)[labels])


def judge_land(
    region: Region,
    settings: Settings,
    grid: Grid,
    rules: list[Rule],
    resource: Array | None,
) -> Land:
    """`resource` is on the grid, and is needed only by a rule on it."""
    inside = burn(region.plane_outline, grid)
    if not inside.any():
        cause = f"no cell of {grid.resolution:g} m has its centre in the region"
        raise InputError(cause, "Use a finer --mask-resolution.")
    codes, free = np.where(inside, np.uint8(SUITABLE), np.uint8(OUTSIDE)), inside.copy()
    cell_km2, coarse_m = grid.resolution**2 / 1e6, 0.0
    for number, rule in enumerate(rules, 1):
        hint = ""
        if rule.file:
            covered = footprint(rule.file, grid, rule.limit)
            taken = covered if rule.kind == "exclude" else ~covered
            if not (covered & inside).any():
                message = "nothing in it reaches the region; check its extent and coordinate system"
                add_note("flagged", message, file=rule.file.name)
        elif rule.kind == "water":
            taken = near_shapes(np.array([w.shape for w in region.basemap.water]), WGS84, grid, 0)
        elif rule.kind == "towns":
            taken = _built_up(grid, rule.limit, settings.potential.people_per_km2)
        elif rule.kind == "slope":
            slope, coarse_m = _slope(region, settings, grid)
            taken = slope > rule.limit
            if unknown := np.count_nonzero(np.isnan(slope) & free):
                message = f"{unknown * cell_km2:.3g} km² lie beyond the terrain and pass as level"
                add_note("flagged", message)
        elif rule.kind == "resource":
            assert resource is not None
            taken = resource < rule.limit
            hint = f"; the best there was {resource.max(where=free, initial=0):.3g}"
        else:
            taken = _small(free, rule.limit / cell_km2)
        taken &= free
        codes[taken] = number
        free &= ~taken
        if taken.any() and not free.any():
            last = f"{taken.sum() * cell_km2:,.2f} km²"
            message = f"no land is left: the rule '{rule.label()}' took the last {last}{hint}"
            add_note("flagged", message)
    return Land(grid, rules, codes, coarse_m)
