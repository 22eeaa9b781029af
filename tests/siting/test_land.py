"""Made regions whose suitable area is known."""

import geopandas
import numpy as np
import pytest
import rasterio
import shapely
from hypothesis import given
from hypothesis import strategies as st
from rasterio.transform import from_origin

from atlas.api.project import region_for
from atlas.api.settings import potential_settings
from atlas.errors import InputError
from atlas.notes import collecting_notes
from atlas.region.basemap import Feature
from atlas.siting.land import judge_land, mask_grid
from atlas.siting.rules import Rule, rules_for
from atlas.siting.slope import horn_slope
from atlas.siting.totals import Yields, best_parcels, region_total, zone_totals

UTM, X, Y, SIDE = "EPSG:32640", 500_030, 2_400_070, 20_000
CENTRE = shapely.Point(X + SIDE / 2, Y + SIDE / 2)
LINE = shapely.LineString([(X - 3000, Y + 4321), (X + SIDE + 3000, Y + 4321)])


class Made:
    """A square of 400 km²."""

    def __init__(self, folder):
        self.folder, self.notes = folder, []
        self.outline = self.vector("square.gpkg", [shapely.box(X, Y, X + SIDE, Y + SIDE)])

    def vector(self, name, shapes, crs=UTM):
        geopandas.GeoSeries(shapes, crs=UTM).to_crs(crs).to_file(self.folder / name)
        return self.folder / name

    def raster(self, name, function, pixel=50, nodata=None):
        steps = np.arange(-4000 + pixel / 2, SIDE + 4000, pixel)
        values = function(*np.meshgrid(steps, steps[::-1])).astype("float32")
        corner = from_origin(X - 4000, Y + SIDE + 4000, pixel, pixel)
        shape = {"width": len(steps), "height": len(steps), "count": 1, "dtype": "float32"}
        with rasterio.open(
            self.folder / name, "w", crs=UTM, transform=corner, nodata=nodata, **shape
        ) as file:
            file.write(values, 1)
        return self.folder / name

    def land(self, **options):
        options |= {"region": self.outline, "no_default_rules": True}
        settings = potential_settings("pv", options)
        with collecting_notes(self.notes):
            region = region_for(settings)
            grid = mask_grid(region, settings.potential.mask_resolution)
            rules = rules_for(settings.potential, "pv", region)
            return judge_land(region, settings, grid, rules, None)

    def km2(self, **options):
        land = self.land(**options)
        return land.suitable.sum() * land.cell_km2

    def said(self, words):
        return any(words in str(note) for note in self.notes)


@pytest.fixture
def made(tmp_path):
    return Made(tmp_path)


def near(area):
    return pytest.approx(area, rel=0.01)


@given(st.floats(0, 60), st.floats(0, 2 * np.pi))
def test_the_slope_of_any_plane_is_found_up_to_its_edges(degrees, aspect):
    x, y = np.meshgrid(np.arange(5) * 30.0, np.arange(4) * 45.0)
    heights = np.tan(np.radians(degrees)) * (x * np.cos(aspect) + y * np.sin(aspect))
    assert horn_slope(heights, 45, 30) == pytest.approx(degrees, abs=1e-6)


def test_a_tilted_plane_a_buffered_line_and_a_disc(made):
    dem = made.raster("dem.tif", lambda x, y: np.tan(np.radians(12)) * np.maximum(x - 15_000, 0))
    line, disc = made.vector("line.gpkg", [LINE]), made.vector("disc.gpkg", [CENTRE.buffer(3000)])
    land = made.land(dem=dem, max_slope=10, exclude=[f"{line}:500", disc])
    areas = np.bincount(land.codes.ravel())[:4] * land.cell_km2
    assert list(areas) == near([285 - 9 * np.pi, 100, 15, 9 * np.pi])
    assert made.km2(dem=dem, max_slope=12.1) == near(400)
    assert not made.said("too coarse")


@pytest.mark.parametrize("pixel", [20, 1000])
def test_a_plane_has_its_slope_whatever_the_pixels(made, pixel):
    dem = made.raster("dem.tif", lambda x, y: np.tan(np.radians(8)) * (0.6 * x + 0.8 * y), pixel)
    assert made.km2(dem=dem, max_slope=8.05) == near(400)
    assert made.km2(dem=dem, max_slope=7.95) == 0
    assert made.said("too coarse") == (pixel > 100)


@pytest.mark.parametrize(
    ("name", "crs"), [("a.geojson", 4326), ("a.shp", 3857), ("خط.gpkg", 32639), ("a.gpkg", UTM)]
)
def test_a_layer_in_any_projection(made, name, crs):
    layer = made.vector(name, [CENTRE], crs)
    assert made.km2(near=(layer, 4000)) == near(16 * np.pi)


def test_a_layer_beyond_the_edge_still_keeps_its_distance(made):
    vector = made.vector("a.gpkg", [shapely.box(X - 3000, Y - 4000, X - 1000, Y + SIDE + 4000)])
    raster = made.raster("a.tif", lambda x, y: x < -1000)
    assert made.km2(near=f"{vector}:3km") == near(40)
    assert made.km2(near=f"{raster}:3000") == near(40)
    assert made.km2(near=f"{raster}:16000") == near(300)


def test_a_raster_counts_what_is_neither_zero_nor_missing(made):
    raster = made.raster("a.tif", lambda x, y: np.select([x < 5000, x < 9000], [1, -9]), nodata=-9)
    assert made.km2(exclude=raster) == near(300)


def test_a_road_thinner_than_a_cell_is_not_missed(made):
    road = made.raster("road.tif", lambda x, y: abs(x - 7010) < 5, pixel=20)
    assert made.km2(near=(road, 5000), mask_resolution=100) == pytest.approx(200, rel=0.015)


def test_a_layer_elsewhere_is_noted_and_the_rule_that_took_the_last_land_is_named(made):
    far = made.folder / "far.geojson"
    geopandas.GeoSeries([shapely.box(-125, 0, -30, 50)], crs=4326).to_file(far)
    assert made.km2(exclude=far) == near(400)
    assert made.said("far.geojson: nothing in it reaches the region")
    assert made.km2(near=(far, 100), min_area=1) == 0
    assert made.said("the rule 'over 100 m from far.geojson' took the last 400")


def test_unusable_layers_are_refused(made, write):
    cases = {
        write("empty.geojson", '{"type": "FeatureCollection", "features": []}'): "no shapes",
        write("nothing.gpkg", b""): "nothing.gpkg",
        write("broken.tif", b"II*\0 no raster"): "cannot be read as a raster",
        made.vector("line.gpkg", [LINE]): "Give a distance",
        made.folder / "absent.shp": "absent.shp",
        f"{made.outline}:-5": "distance_m",
    }
    for file, words in cases.items():
        with pytest.raises(InputError, match=words):
            made.land(exclude=file)
    with pytest.raises(InputError, match="--dem"):
        made.land(max_slope=5)


def test_a_windows_drive_is_no_distance():
    given = [r"C:\gis\a.shp", r"C:\gis\a.shp:250", "D:2024.tif"]
    layers = potential_settings("pv", {"exclude": given}).potential.pv.exclude
    assert [(str(layer.file), layer.distance_m) for layer in layers] == [
        (given[0], 0),
        (given[0], 250),
        (given[2], 0),
    ]


def test_options_win_over_the_file_and_add_to_its_layers(write):
    text = '[potential]\nexclude = ["a.shp:5"]\nmin_area = 1\n[potential.pv]\nmin_area = 2\n'
    config = write("project/atlas.toml", text)
    region = region_for(potential_settings("pv", {}))

    def rules(kind, **options):
        settings = potential_settings(kind, options | {"config": config, "no_default_rules": True})
        return rules_for(settings.potential, kind, region)

    assert rules("wind") == [Rule("exclude", 5, config.with_name("a.shp")), Rule("area", 1)]
    assert [rule.limit for rule in rules("pv")] == [5, 2]
    assert [rule.limit for rule in rules("pv", min_area=3, exclude="b.shp:7")] == [5, 7, 3]


def test_parcels_zones_and_shares_add_up_and_errors_do_not_average_away(made):
    line = made.vector("line.gpkg", [LINE])
    land = made.land(exclude=(line, 500))
    yields = Yields(*(np.full(land.codes.shape, value) for value in (5, 1800, 90)), density=50)
    total = region_total(land, yields)
    assert total["capacity_mw"] == near(380 * 50)
    assert total["energy_gwh"] == near(380 * 50 * 1.8)
    assert total["energy_error_gwh"] == pytest.approx(0.05 * total["energy_gwh"])
    parcels, outlines = best_parcels([], land, yields, 10)
    assert [parcel["area_km2"] for parcel in parcels] == near([20 * 15.179, 20 * 3.821])
    assert shapely.area(outlines).sum() / 1e6 == pytest.approx(total["suitable_km2"])
    assert made.km2(exclude=(line, 500), min_area=100) == parcels[0]["area_km2"]
    grid, share = land.share(2000)
    assert np.nansum(share) * grid.resolution**2 / 1e6 == pytest.approx(total["suitable_km2"])
    boxes = {"all": (56, 21, 58, 23), "also": (56.5, 21, 58, 23), "far": (50, 21, 51, 22)}
    zones = [Feature(name, "", shapely.box(*box)) for name, box in boxes.items()]
    areas = [row["suitable_km2"] for row in zone_totals(zones, land, yields)]
    assert areas == [total["suitable_km2"], total["suitable_km2"], 0]
