"""A region's basemap, sea and terrain: the user's own files first, then the shipped ones."""

from dataclasses import dataclass, replace
from typing import Any

from atlas.config import RegionSettings
from atlas.geo.raster import Raster
from atlas.geo.sphere import beside, clipped, middle_of
from atlas.geo.vectors import read_area
from atlas.notes import Note, add_note, add_notes
from atlas.region.basemap import Basemap, Feature, shipped_basemap
from atlas.region.elevation import without_sea_floor
from atlas.region.world import surroundings as world
from atlas.region.world.relief import INSTALL, world_relief


@dataclass(frozen=True)
class Geography:
    """`sources` are the world's data sets in use. `exact_coast` lets the sea level the terrain."""

    basemap: Basemap
    dem: Raster | None
    sea: Any = None
    exact_coast: bool = True
    sources: tuple[str, ...] = ()

    def gaps(self) -> list[Note]:
        terrain = f"no terrain trends and no hillshade; {INSTALL}, in the project's folder, would add them"
        lacks = (
            (self.dem is None, f"no elevation model (--dem): {terrain}"),
            (self.sea is None, "no sea outline (region.sea): no sea on the maps or in the trends"),
            (
                not self.basemap.towns,
                "no towns (region.towns): stations are named on the maps instead",
            ),
        )
        return [Note("left_out", message) for lacking, message in lacks if lacking]


def home_geography(dem: Raster | None) -> Geography:
    basemap = shipped_basemap()
    sea = next(item.shape for item in basemap.water if item.name == "Mediterranean Sea")
    return Geography(basemap, dem, sea)


def world_geography(
    wanted: RegionSettings, outline: Any, country: str | None, dem: Raster | None
) -> Geography:
    """The world's data for whatever the user has not given."""
    basemap, sea, sources, taken = Basemap(), None, [], []
    if not wanted.towns and (basemap := world.world_towns(outline, country)).towns:
        sources.append("geonames")
        taken.append("the towns are GeoNames' (region.towns)")
    if not wanted.sea and outline.bounds[1] > world.SOUTHERN_LIMIT:
        sea, lakes, land = world.world_water(outline, is_land=bool(wanted.outline))
        if dem is not None and world.contradicts(dem, sea, outline):
            sea, message = None, "it has high ground where Natural Earth has sea, which is not used"
            add_note("flagged", message, file=wanted.dem.name if wanted.dem else "")
        else:
            basemap = replace(basemap, water=world.as_water(sea, lakes), land=land)
            sources += ["natural_earth", "gshhg"]
            taken.append("the sea is Natural Earth's and the lakes are GSHHG's (region.sea)")
    if taken and not country:
        add_note("assumed", f"as none are given, {', and '.join(taken)}")
    if dem is None and (relief := world_relief(outline.bounds, world.window(outline))):
        dem = relief.dem
        sources += ["globe", "itu"] if relief.fine else ["itu"]
        add_notes(relief.notes)
    return Geography(basemap, dem, sea, False, tuple(sources))


def with_own_files(
    geography: Geography, wanted: RegionSettings, towns: tuple[Feature, ...], around: Any
) -> Geography:
    middle, basemap = middle_of(around), geography.basemap
    if towns:
        moved = (replace(town, shape=beside(town.shape, middle)) for town in towns)
        basemap = replace(basemap, towns=tuple(moved))
    if wanted.sea:
        sea = clipped(read_area(wanted.sea), around)
        basemap = replace(basemap, water=(Feature("", "", sea),))
        geography = replace(geography, sea=sea, exact_coast=True)
    dem = geography.dem
    if dem is not None and geography.sea is not None and geography.exact_coast:
        dem = without_sea_floor(dem, geography.sea)
    return replace(geography, basemap=basemap, dem=dem)
