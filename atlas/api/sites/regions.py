"""The region that each site is answered from."""

from collections.abc import Callable, Iterator, Sequence

from atlas.api import project
from atlas.errors import InputError
from atlas.geo.distances import on_sphere
from atlas.notes import ignoring_notes
from atlas.pipeline import extent
from atlas.region.basemap import SHIPPED_BOUNDS
from atlas.region.region import Region
from atlas.stations.series import Place


def _require_stations(read: project.Read, site: Place) -> None:
    stations = on_sphere(read.positions.lat.to_numpy(), read.positions.lon.to_numpy())
    least = extent.distance_to(stations, site)
    if least > extent.NEAREST_WITHIN_M:
        raise InputError(
            f"{site.label} is {least / 1000:,.0f} km from the nearest station",
            "Check that the latitude comes first, or give stations near it with --stations.",
        )


def site_regions(
    read: project.Read, sites: Sequence[Place], usual: Callable[[], Region]
) -> Iterator[tuple[Region, list[int]]]:
    """Each region, with its sites' indices. `usual` gives the named region, or else the stations'."""
    settings, network = read.settings, extent.bounds_around(read.positions)

    def is_usual(site: Place) -> bool:
        if project.names_region(settings):
            return True
        if network is not None:
            return extent.serves(network, site)
        if not extent.within(SHIPPED_BOUNDS, site.lat, site.lon, extent.NEAR_HOME_DEGREES):
            return False
        return bool(settings.region.dem) or extent.on_terrain(usual(), site)

    groups: dict[extent.Bounds | str, list[int]] = {}
    for index, site in enumerate(sites):
        if is_usual(site):
            groups.setdefault("usual", []).append(index)
            continue
        if not settings.background:
            _require_stations(read, site)
        at_home = extent.within(SHIPPED_BOUNDS, site.lat, site.lon)
        groups.setdefault("home" if at_home else extent.square_of(site), []).append(index)
    # The user's own rasters need cover no more than the sites.
    tight = settings.background or settings.region.dem or settings.kriging.rasters
    for key, indices in groups.items():
        bounds = None if isinstance(key, str) else key
        if bounds and tight:
            bounds = extent.bounds_of([sites[index] for index in indices])
        with ignoring_notes():
            region = usual() if key == "usual" else project.region_in(settings, bounds)
        yield region, indices
