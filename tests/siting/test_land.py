"""Made regions whose suitable area is known."""

import shutil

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
from atlas.config.sections import LayerSettings
from atlas.errors import InputError
from atlas.notes import collecting_notes
from atlas.region.basemap import Feature
from atlas.siting.land import OUTSIDE, judge_land, mask_grid
from atlas.siting.rules import Rule, rules_for
from atlas.siting.slope import horn_slope
from atlas.siting.supply import best_land, cost_map, supply_curves
from atlas.siting.totals import Yields, best_parcels, region_total, zone_totals
from atlas.yields.cost import Prices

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

    layer = LayerSettings(file=config.with_name("a.shp"), distance_m=5)
    assert rules("wind") == [Rule("exclude", 5, layer), Rule("area", 1)]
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


def test_classes_layers_and_features_are_chosen_as_in_qgis(made, tmp_path):
    cover = made.raster("cover.tif", lambda x, y: 10 + 10 * (x // 5000).clip(0, 3))
    assert made.km2(exclude=f"{cover}|values=10,30-40") == pytest.approx(100, rel=0.01)
    assert made.km2(exclude={"file": cover, "values": ">30"}) == pytest.approx(300, rel=0.01)
    halves = [shapely.box(X + n, Y, X + n + 10_000, Y + SIDE) for n in (0, 10_000)]
    frame = geopandas.GeoDataFrame({"type": ["old", "new"]}, geometry=halves, crs=UTM)
    for layer in ("parks", "farms"):
        frame.to_file(both := tmp_path / "osm.gpkg", layer=layer)
    chosen = f"{both}|layername=parks|subset=type='new':2000"
    assert made.km2(exclude=chosen) == pytest.approx(160, rel=0.01)
    (tmp_path / "shapes" / "inner").mkdir(parents=True)
    frame[:1].to_file(tmp_path / "shapes" / "inner" / "parks.shp")
    zipped = shutil.make_archive(str(tmp_path / "parks"), "zip", tmp_path / "shapes")
    assert made.km2(exclude=zipped) == pytest.approx(200, rel=0.01)
    for wrong, listed in (
        (cover, "10, 20, 30, 40"),
        (f"{cover}|values=11", "10, 20, 30, 40"),
        (f"{both}|layername=roads", "parks, farms"),
        (f"{both}|layername=parks|subset=kind='new'", "columns are type"),
        (f"{both}|layername=parks|subset=type='nwe'", "new, old"),
    ):
        with pytest.raises(InputError, match=listed):
            made.km2(exclude=wrong)


def cut_in_tiles(path, folder, column):
    folder.mkdir()
    with rasterio.open(path) as whole:
        for name, left, right in (("west", 0, column), ("east", column, whole.width)):
            t, values = whole.transform, whole.read(1)[:, left:right]
            moved = {
                "width": right - left,
                "transform": from_origin(t.c + t.a * left, t.f, t.a, -t.e),
            }
            with rasterio.open(folder / f"{name}.tif", "w", **whole.meta | moved) as tile:
                tile.write(values, 1)
    return folder


def test_tiles_give_the_result_of_one_file_and_a_missing_one_is_reported(made, tmp_path):
    dem = made.raster("dem.tif", lambda x, y: 600 + 300 * np.sin(x / 900) * np.cos(y / 700))
    tiles, whole = cut_in_tiles(dem, tmp_path / "بلاط", 280), made.land(dem=dem, max_slope=10).codes
    zipped = shutil.make_archive(str(tmp_path / "tiles"), "zip", tiles)
    for given_as in (tiles, tiles / "*.tif", zipped):
        assert np.array_equal(made.land(dem=given_as, max_slope=10).codes, whole)
    assert made.km2(exclude=f"{tiles / 'w*.tif'}|values=0-2000") == pytest.approx(200, rel=0.01)
    assert made.said("does not cover 200.0 km²")


def test_land_cover_leaves_shares_and_the_steps_add_up(made):
    def classes(x, y):  # quarters of bare land, shrubs, fields, and a wood with glades of grass
        wood = np.where(x % 100 < 25, 30, 10)
        return np.select([x < 5000, x < 10_000, x < 15_000], [60, 20, 40], wood)

    options = {"region": made.outline, "land_cover": made.raster("WorldCover.tif", classes, 25)}
    north = made.vector("north.gpkg", [shapely.box(X, Y + SIDE / 2, X + SIDE, Y + SIDE)])
    settings = potential_settings("pv", options | {"exclude": north})
    with collecting_notes():
        region = region_for(settings)
        rules = rules_for(settings.potential, "pv", region, True)
        land = judge_land(region, settings, mask_grid(region, 100), rules[-2:], None)
    ones = np.ones(land.codes.shape)
    yields = Yields(ones, 2000 * ones, ones, 50)
    total = region_total(land, yields)
    left = 100 * (1 + 0.5 + 0.01 + 0.2 / 4)
    assert total["suitable_km2"] == pytest.approx(left / 2, rel=0.02)
    assert list(total["removed_km2"].values()) == pytest.approx([400 - left, left / 2], rel=0.02)
    assert total["energy_gwh"] == pytest.approx(100 * total["suitable_km2"])
    assert best_land(land, yields, 1000)[1] == pytest.approx(10)

    line = LayerSettings(file=made.vector("line.gpkg", [LINE]))
    prices = Prices(800, 10, 0, 20, line_cost=10_000)
    cost = cost_map(land, yields, prices, line)
    assert np.nanmin(cost) == pytest.approx(50 / 2000, rel=0.002)
    assert np.nanmax(cost) == pytest.approx((50 + 10 * 5.65 / 20) / 2000, rel=0.002)
    curve = supply_curves(region.zones, land, yields, cost)
    assert np.diff([row["cost_per_kwh"] for row in curve]).min() >= 0
    assert curve[-1]["energy_gwh"] == pytest.approx(total["energy_gwh"])


@pytest.mark.parametrize(
    ("layer", "percent"),
    [
        ("clc-aachen_clipped.tif|values=12", 82.80),
        ("CDDA_aachenClipped.shp|subset=YEAR>2000", 86.90),
    ],
)
def test_the_shares_of_glaes(made, reference, layer, percent):
    made.outline = reference / "land" / "aachenShapefile.shp"
    land = made.land(exclude=f"{reference / 'land'}/{layer}")
    left = 100 * land.suitable.sum() / (land.codes != OUTSIDE).sum()
    assert left == pytest.approx(percent, abs=0.5)
