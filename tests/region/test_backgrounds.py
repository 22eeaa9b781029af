"""Background files, made here in the layouts that their publishers use."""

import pickle

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray
import xarray as xr
from pyproj import CRS, Transformer
from rasterio.transform import Affine
from samples import network, saved

import atlas
from atlas.config import Settings
from atlas.errors import InputError
from atlas.notes import collecting_notes
from atlas.periods import DAYS, MONTHS
from atlas.region.grid import Grid
from atlas.region.region import load_region
from atlas.writers.cog import cog_bytes

BOUNDS = (-1.0, 31.0, 1.0, 33.0)  # across Greenwich, where 0-360 files are cut
LAT, LON = np.random.default_rng(1).uniform((31, -1), (33, 1), (200, 2)).T
SEASON = 1 + 0.3 * np.sin(np.arange(12) / 2)
DEGREES = Affine(0.25, 0, -3, 0, -0.25, 35)


def shape(lat, lon):
    return 1 + 0.05 * np.sin(2 * lat) + 0.04 * np.cos(1.5 * ((lon + 180) % 360 - 180) + 1)


TRUE = shape(LAT, LON)[:, None]


def tif(path, levels, crs="EPSG:4326", transform=DEGREES, size=(24, 24), dtype="float32", **about):
    row, column = np.indices(size) + 0.5
    x, y = transform.c + column * transform.a, transform.f + row * transform.e
    lon, lat = Transformer.from_crs(crs, 4326, always_xy=True).transform(x, y)
    values = np.reshape(levels, (-1, 1, 1)) * shape(lat, lon) + about.pop("plus", 0)
    with rasterio.open(path, "w", "GTiff", *size[::-1], len(values), crs, transform, dtype) as file:
        file.write((values if "float" in dtype else values.round()).astype(dtype))
        for name, value in about.items():
            setattr(file, name, (value,) * len(values))
    return path


def era5(path, fields, time="valid_time", packed=False, months=36, rising=False):
    lat, lon = np.arange(36, 28, -0.25)[:: -1 if rising else 1], np.arange(0, 360, 0.25)
    dates = pd.date_range("2001-01-01", periods=months, freq="MS")
    weather = SEASON[dates.month - 1] * (1 + 0.1 * (dates.year - 2002).to_numpy())
    cube = weather[:, None, None] * shape(lat[:, None], lon)
    data = xr.Dataset(
        {
            name: (
                (time, "latitude", "longitude"),
                level * cube + 273.15 * (unit == "K"),
                {"units": unit},
            )
            for name, (level, unit) in fields.items()
        },
        {time: dates, "latitude": lat, "longitude": lon},
    )
    encoding = {
        name: {
            "dtype": "int16", "_FillValue": -32767, "add_offset": float(field.mean()),
            "scale_factor": float(field.max() - field.min()) / 40_000,
        }
        for name, field in data.items() if packed
    }  # fmt: skip
    data.to_netcdf(path, engine="scipy" if packed else "h5netcdf", encoding=encoding)
    return path


def load(key, path, notes=None, **entry):
    settings = Settings(region={"bounds": BOUNDS}, background={key: {"file": path, **entry}})
    with collecting_notes(notes):
        region = load_region(settings)
    (background,) = region.backgrounds.values()
    assert set(background.files) <= set(region.files)
    return pickle.loads(pickle.dumps(background))


def agrees(background, levels, tolerance=2e-3):
    expected = TRUE * np.broadcast_to(levels, 12)
    np.testing.assert_allclose(background.sample(LAT, LON), expected, rtol=tolerance)


@pytest.mark.parametrize(
    ("level", "unit"),
    [(5.5, "kWh/m²/day"), (5.5 * 365, "kWh/m2"), (19.8, "MJ m-2 d-1"), (5500 / 24, "W m**-2")],
)
@pytest.mark.parametrize("stated", [True, False])
def test_radiation_in_usual_units(tmp_path, level, unit, stated):
    notes = []
    found = load("ghi", tif(tmp_path / "GHI.tif", level, units=unit * stated), notes)
    agrees(found, 5.5)
    assert not found.monthly and found.height_m is None
    assert found.pixel_m == pytest.approx(25_600, rel=0.01)
    assert stated or any("states no unit" in note.message for note in notes)


@pytest.mark.parametrize("old", [True, False])
@pytest.mark.slow
def test_era5_monthly_means(tmp_path, old):
    fields = {
        "ssrd": (5 * 3.6e6, "J m**-2"), "t2m": (18, "K"), "tp": (0.0015, "m"),
        "si10": (3, "m s**-1"), "si100": (5, "m s**-1"),
    }  # fmt: skip
    path = era5(tmp_path / "مناخ.nc", fields, "time" if old else "valid_time", old, rising=old)
    agrees(load("ghi", path), 5 * SEASON)
    agrees(load("temperature", path), 18 * SEASON)
    agrees(load("rain", path), 1.5 * DAYS * SEASON)
    wind = load("wind_speed_100m", path)
    agrees(wind, 5 * SEASON)
    assert wind.monthly and wind.height_m == 100
    assert load("wind_speed", path, name="si10").height_m == 10
    with pytest.raises(InputError, match="more than one variable.*wind_speed_100m"):
        load("wind_speed", path)


def test_era5_that_cannot_serve(tmp_path):
    path = era5(tmp_path / "a.nc", {"u10": (1, "m s**-1"), "v10": (1, "m s**-1")}, months=12)
    with pytest.raises(InputError, match="no mean speed"):
        load("wind_speed", path)
    with pytest.raises(InputError, match="lacks Feb-Dec"):
        load("temperature", era5(tmp_path / "b.nc", {"t2m": (18, "K")}, months=1))
    (tmp_path / "cut.nc").write_bytes(path.read_bytes()[:5000])
    with pytest.raises(InputError, match="cannot be read"):
        load("ghi", tmp_path / "cut.nc")


@pytest.mark.parametrize(
    ("times", "about"),
    [
        (np.arange(12) * 30 + 195, {"units": "days since 1900-01-01", "calendar": "360_day"}),
        (np.arange(12) + 0.5, {"units": "months since 1960-07-01"}),
        ([20200001 + 100 * month for month in (*range(7, 13), *range(1, 7))], {}),
    ],
)
def test_calendars_from_july_on_uneven_latitudes(tmp_path, times, about):
    lat, lon = 29 + 6 * np.linspace(0, 1, 90) ** 1.2, np.arange(-3, 3, 0.25)
    cube = np.roll(SEASON, 6)[:, None, None] * shape(lat[:, None], lon) * 2 / 86_400
    xr.Dataset(
        {"pr": (("time", "lat", "lon"), cube, {"units": "kg m-2 s-1"})},
        {"time": ("time", times, about), "lat": lat, "lon": lon},
    ).to_netcdf(tmp_path / "a.nc", engine="h5netcdf")
    agrees(load("rain", tmp_path / "a.nc"), 2 * DAYS * SEASON)


def test_chelsa_in_twelve_files(tmp_path):
    for month, factor in enumerate(SEASON, 1):
        name = str(tmp_path / f"CHELSA_{{}}_{month:02}_1981-2010_V.2.1.tif")
        tif(name.format("pr"), 200 * factor, dtype="uint16", scales=0.1)
        tif(
            name.format("tas"),
            180 * factor,
            dtype="uint16",
            plus=2731.5,
            scales=0.1,
            offsets=-273.15,
        )
        tif(name.format("tasmax"), 250 * factor, dtype="uint16", plus=2731.5)
        tif(name.format("tasmin"), 120 * factor, dtype="int16")
    agrees(load("rain", tmp_path / "*_pr_*"), 20 * SEASON, 0.01)
    agrees(load("temperature", tmp_path / "*_tas_*.tif"), 18 * SEASON, 0.01)
    agrees(load("temperature_max", tmp_path), 25 * SEASON, 0.01)
    agrees(load("temperature_min", tmp_path / "*tasmin*"), 12 * SEASON, 0.01)
    for key, name, words in (
        ("humidity", ".", "no variable for humidity, among pr, tas"),
        ("rain", "*_pr_0*", "do not give all twelve months"),
        ("rain", "CHELSA_pr_01_1981-2010_V.2.1.tif", "one month"),
        ("temperature", "*tasmax*", "holds temperature_max"),
    ):
        with pytest.raises(InputError, match=words):
            load(key, tmp_path / name)


def test_projections_and_bands(tmp_path):
    utm = Affine(10_000, 0, 0, 0, -10_000, 3_750_000)
    path = tif(tmp_path / "a.tif", 40 * SEASON, "EPSG:32631", utm, (45, 45), units="kg m-2")
    agrees(load("rain", path), 40 * SEASON)
    assert load("rain", path).pixel_m == pytest.approx(10_000, rel=0.01)
    with rasterio.open(path) as file:
        data = xr.Dataset(
            {"field": (("month", "y", "x"), file.read(), {"grid_mapping": "m", "units": "%"})},
            {
                "month": np.arange(1, 13),
                "x": 5e3 + 1e4 * np.arange(45),
                "y": 3_745_000 - 1e4 * np.arange(45),
            },
        )
    data["m"] = ((), 0, CRS(32631).to_cf())
    data.transpose("x", "month", "y").to_netcdf(tmp_path / "a.nc", engine="h5netcdf")
    agrees(load("humidity", tmp_path / "a.nc"), 40 * SEASON)
    world = Affine(0.25, 0, -0.125, 0, -0.25, 35)
    agrees(load("rain", tif(tmp_path / "b.tif", 480, transform=world, size=(24, 1440))), 40)


def test_our_own_geotiffs(tmp_path):
    grid = Grid.covering("a", "EPSG:4326", (-2, 30, 2, 34), 0.1)
    for period, level in {
        "annual": 5,
        "summer": 6,
        **dict(zip(MONTHS, 5 * SEASON, strict=True)),
    }.items():
        values = (level * shape(grid.y[:, None], grid.x)).astype("float32")
        data = cog_bytes(
            grid, values, "Wind speed", "m/s", {"layer": "wind_speed_50m", "period": period}
        )
        (tmp_path / f"wind_speed_50m_{period}.tif").write_bytes(data)
    agrees(load("wind_speed", tmp_path), 5 * SEASON)
    assert load("wind_speed", tmp_path / "wind_speed_50m_annual.tif").height_m == 50
    with pytest.raises(InputError, match="one month or season"):
        load("wind_speed", tmp_path / "wind_speed_50m_summer.tif")
    with pytest.raises(InputError, match="at 50 m, and 100 m is stated"):
        load("wind_speed_100m", tmp_path)


def test_the_field_is_smooth_and_ends_with_its_data(tmp_path):
    found = load("ghi", tif(tmp_path / "a.tif", 5.5))
    lat = np.linspace(31, 33, 401)
    bend = np.diff(found.sample(lat, lat * 0)[:, 0], 2) / 0.005**2
    assert np.abs(bend).max() < 1.1 * 5.5 * 0.05 * 4  # the true field's; bilinear gives 50 times it
    far = np.array([50.0]), np.array([0.0])
    assert np.isnan(found.sample(*far)).all() and np.isfinite(found.sample(*far, True)).all()


def test_the_height_of_wind(tmp_path):
    assert load("wind_speed", tif(tmp_path / "DZA_wind-speed_150m.tif", 6)).height_m == 150
    assert load("wind_speed", tif(tmp_path / "a.tif", 6), height_m=80).height_m == 80
    with pytest.raises(InputError, match="at what height.*wind_speed_100m=FILE"):
        load("wind_speed", tif(tmp_path / "wc2.1_10m_wind_annual.tif", 6))


@pytest.mark.parametrize(
    ("key", "name", "level", "about", "words"),
    [
        ("snow", "a", 5, {}, "Choose from ghi, dni"),
        ("ghi", "a", 5, {"transform": Affine(0.25, 0, 60, 0, -0.25, 35)}, "outside the region"),
        ("ghi", "a", 5, {"transform": Affine(0.25, 0, 0, 0, -0.25, 35)}, "no data over 50%"),
        ("ghi", "a", np.nan, {}, "holds no data"),
        ("rain", "a", 0, {}, "holds no data"),
        ("ghi", "a", 5, {"units": "m/s"}, "not a unit of ghi"),
        ("ghi", "a", 2000, {"units": "kWh/m2/day"}, "impossible for ghi in the unit"),
        ("ghi", "a", 5, {"units": "W/m2"}, "impossible"),
        ("ghi", "a", 700, {}, "any usual unit"),
        ("ghi", "wind-speed_100m", 5, {}, "holds wind_speed"),
        ("ghi", "DNI", 6, {}, "holds dni"),
        ("ghi", "a", [165] * 12, {}, "kWh/m2/month or W/m2"),
        ("rain", "a", [3] * 12, {}, "mm/month or mm/day"),
        ("ghi", "a", [5] * 3, {}, "3 bands"),
    ],
)
def test_one_message_for_a_wrong_file(tmp_path, key, name, level, about, words):
    with pytest.raises(InputError, match=words):
        load(key, tif(tmp_path / f"{name}.tif", level, **about))


def test_a_stated_unit_outranks_the_file(tmp_path):
    agrees(load("ghi", tif(tmp_path / "a.tif", 19.8, units="kWh/m2/day"), unit="MJ/m2/day"), 5.5)


@pytest.mark.parametrize(
    ("key", "name"),
    [("ghi", "gsa_ghi_annual_10min.tif"), ("wind_speed", "gwa_wind100m_annual_0p25.tif")],
)
def test_real_fields_pass_through_their_pixels(reference, key, name):
    path = reference / "backgrounds" / name
    found = load_region(Settings(background={key: path})).backgrounds[key]
    with rasterio.open(path) as file:
        row, column = file.index(35.2, 31.9)
        lon, lat = file.xy(row, column)
        assert found.sample([lat], [lon]) == pytest.approx(file.read(1)[row, column], rel=1e-5)
    assert found.height_m == (100 if key == "wind_speed" else None)


def folder_of(tmp_path, **variables):
    """A NetCDF file of twelve months for each name=(value, unit)."""
    axes = {"month": np.arange(1, 13), "lat": np.arange(30.0, 34.1), "lon": np.arange(33.0, 37.1)}
    for name, (value, unit) in variables.items():
        data = xarray.DataArray(np.full((12, 5, 5), value), axes, attrs={"units": unit})
        data.to_dataset(name=name).to_netcdf(tmp_path / f"{name}_2019.nc", engine="h5netcdf")
    return tmp_path


@pytest.mark.parametrize(
    ("key", "expected"),
    [("temperature_max", 24), ("temperature_min", 12), ("rain", 40), ("wind_speed_100m", 5)],
)
@pytest.mark.slow
def test_a_folder_of_several_quantities_gives_the_right_one(tmp_path, key, expected):
    folder = folder_of(
        tmp_path, tmax=(24.0, "degC"), tmin=(12.0, "degC"), ppt=(40.0, "mm"), pet=(130.0, "mm"),
        si10=(3.0, "m s**-1"), si100=(5.0, "m s**-1"),
    )  # fmt: skip
    (found,) = load_region(Settings(background={key: folder})).backgrounds.values()
    assert found.sample(np.array([32.0]), np.array([35.0])) == pytest.approx(expected, rel=1e-3)
    for other, words in (("temperature", "no variable"), ("wind_speed", "more than one")):
        with pytest.raises(InputError, match=words):
            load_region(Settings(background={other: folder}))


def test_a_field_ten_times_too_wet_is_named_as_such(tmp_path):
    stations = saved(network(variables=("rain",)), tmp_path / "s.csv")
    field = folder_of(tmp_path, pr=(380.0, "mm")) / "pr_2019.nc"
    with pytest.raises(InputError, match="too high .* factor of 10 "):
        atlas.site((32.0, 35.2), stations=stations, background={"rain": field})
