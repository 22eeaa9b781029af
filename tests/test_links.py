"""Simulated links in every format."""

import io
import json
from dataclasses import replace

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray
from hypothesis import given
from hypothesis import strategies as st
from samples import network, saved, script, values

import atlas
from atlas.cml import gauges, humidity
from atlas.cml.link import Channel, EvenTimes, Link
from atlas.cml.rain import RainMethod, combined_rate, retrieve

SIMULATED = script("examples/simulated/make.py")
ENDS = {"site_0_lat": 32.233, "site_0_lon": 35.302, "site_1_lat": 32.191, "site_1_lon": 35.336}
LINK = {"frequency": 23.551, "polarization": "V", **ENDS}
FLAGS = ("--frequency", "23.551", "--polarization", "V", "--ends", "32.233,35.302,32.191,35.336")
WEATHER = SIMULATED.daily_weather(np.random.default_rng(0))[:91]
LOG, GAUGE = SIMULATED.link_log(np.random.default_rng(1), WEATHER[:9])


@pytest.fixture(scope="module")
def season(tmp_path_factory):
    folder = tmp_path_factory.mktemp("season")
    log, gauge = SIMULATED.link_log(np.random.default_rng(2), WEATHER)
    saved(WEATHER, folder / "weather.csv")
    saved(log, folder / "log.csv")
    return folder, gauge


@pytest.fixture
def rain(tmp_path):
    return atlas.cml_rain(saved(LOG, tmp_path / "plain.csv"), hints=LINK).rain.rain_mm.to_numpy()


@pytest.mark.parametrize(
    "method", [{}, {"wet": "stft"}, {"baseline": "constant"}, {"baseline": "linear"}]
)
def test_simulated_rain_is_recovered(tmp_path, method):
    found = atlas.cml_rain(
        saved(LOG, tmp_path / "l.csv"),
        hints=LINK,
        gauges=saved(GAUGE, tmp_path / "g.csv"),
        **method,
    )
    assert found.scores["r"] > 0.98
    assert abs(found.scores["bias_percent"]) < 10
    assert found.links.length_km[0] == pytest.approx(5.65, abs=0.02)


def test_the_command_writes_time_link_and_rain_and_keeps_gaps(cli, tmp_path, rain):
    saved(
        LOG.drop(range(600, 720)).assign(rsl=lambda log: log.rsl.mask(log.index == 5, -99.9)),
        tmp_path / "=a.csv",
    )
    assert cli("cml", "rain", "=a.csv", *FLAGS, "--out", "r.csv", "--plots", "p").status == 0
    table = pd.read_csv("r.csv")
    assert table.iloc[0].tolist()[:2] == ["2016-01-01T00:00:00Z", "'=a"]
    assert table.columns.tolist() == ["time", "link", "rain_mm"]
    assert np.flatnonzero(table.rain_mm.isna()).tolist() == [10, 11]
    assert table.rain_mm.sum() == pytest.approx(rain.sum() - rain[10:12].sum(), rel=0.02)
    assert [path.name[:7] for path in (tmp_path / "p").iterdir()] == ["link__a"]


def opensense(path, dims=("cml_id", "sublink_id", "time"), engine="h5netcdf"):
    levels = xarray.DataArray(LOG.rsl.to_numpy()[None, None], dims=("cml_id", "sublink_id", "time"))
    about = {name: ("cml_id", [value]) for name, value in ENDS.items()}
    about |= {
        "frequency": (("sublink_id", "cml_id"), [[23551.0]]),
        "polarisation": (("cml_id", "sublink_id"), [["vertical"]]),
    }
    coordinates = {"time": LOG.time, "cml_id": ["A"], "length": ("cml_id", [5660.0]), **about}
    xarray.Dataset({"rsl": levels.transpose(*dims)}, coordinates).to_netcdf(path, engine=engine)


def pycomlink_style(path):
    dims, received = ("channel_id", "cml_id", "time"), np.tile(LOG.rsl.to_numpy(), (2, 1, 1))
    sent = np.full(received.shape, 11.0)
    received[0, 0, 100:200], sent[1, 0, 300:400] = -99.9, 255
    about = {
        "frequency": (dims[1::-1], [[23.551e9] * 2]),
        "polarization": (dims[1::-1], [["V"] * 2]),
        "length": ("cml_id", [5.66]),
    }
    xarray.Dataset(
        {"rsl": (dims, received), "tsl": (dims, sent)}, {"time": LOG.time, **about}
    ).to_netcdf(path, engine="h5netcdf")


def cmlh5(path):
    seconds = LOG.time.to_numpy("datetime64[s]").astype(float)
    with h5py.File(path, "w") as file:
        channel = file.create_group("cml_0/channel_1")
        names = ("site_a_latitude", "site_a_longitude", "site_b_latitude", "site_b_longitude")
        channel.parent.attrs.update(dict(zip(names, ENDS.values(), strict=True)))
        channel.attrs.update(frequency=23.551e9, polarization="V")
        channel.update(
            time=seconds + np.random.default_rng(0).uniform(-4, 12, len(LOG)),
            rx=LOG.rsl,
            tx=np.full(len(LOG), 11),
        )


def long_form(path):
    saved(LOG.assign(cml_id=7, sublink_id="up", tsl=11).sample(frac=1, random_state=0), path)
    saved(
        pd.DataFrame([{"cml_id": 7, "sublink_id": "up", "length": 5.66} | LINK]),
        path.with_name("about.csv"),
    )


def bare(text):
    def save(path):
        path.write_text(text, encoding="utf-16")
        path.with_name(f"{path.name}.toml").write_text(
            "\n".join(f"{k} = {json.dumps(v)}" for k, v in LINK.items()), encoding="utf-8"
        )

    return save


@pytest.mark.parametrize(
    "save",
    [
        opensense,
        lambda path: opensense(path, ("time", "sublink_id", "cml_id"), "scipy"),
        pycomlink_style,
        cmlh5,
        long_form,
        bare(LOG.to_csv(index=False, header=False)),
        bare(LOG.to_csv(index=False, header=["When", "Level"], sep=";", decimal=",")),
        bare(
            LOG.assign(time=LOG.time.dt.tz_localize("UTC").dt.tz_convert("Asia/Hebron")).to_csv(
                index=False
            )
        ),
    ],
)
def test_every_format_gives_the_same_rain(save, tmp_path, rain):
    save(tmp_path / "log")
    found = atlas.cml_rain(tmp_path / "log").rain
    assert found.time[0] == pd.Timestamp("2016-01-01", tz="UTC")
    assert found.rain_mm.to_numpy() == pytest.approx(rain, rel=0.01, abs=0.02)


@pytest.mark.parametrize("zone", ["Asia/Hebron", "+02:00", "UTC+2", "+0200", 2])
def test_local_times_are_turned_to_utc(tmp_path, zone):
    found = atlas.cml_rain(saved(LOG, tmp_path / "l.csv"), hints=LINK | {"timezone": zone})
    assert found.rain.time[0] == pd.Timestamp("2015-12-31 22:00", tz="UTC")


def test_minima_and_maxima(tmp_path):
    extremes = LOG.set_index("time").rsl.resample("15min").agg(["min", "max"]).add_prefix("rsl_")
    found = atlas.cml_rain(
        saved(extremes.reset_index(), tmp_path / "l.csv"), hints=LINK, interval="1d"
    )
    assert found.rain.rain_mm.sum() == pytest.approx(GAUGE.rain_mm.sum(), rel=0.2)


@given(st.integers(0, 59), st.integers(0, 10), st.integers(0, 99))
def test_wandering_stamps_fall_one_to_a_slot(phase, jitter, seed):
    seconds = (
        600_000
        + phase
        + 60.0 * np.arange(50)
        + np.random.default_rng(seed).uniform(-jitter, jitter, 50)
    )
    times = EvenTimes(seconds)
    assert times.place(np.arange(50.0)).tolist() == list(range(50))
    assert -12 < phase + 600_000 - times.start < 62


def test_faulty_channels_are_flagged_and_the_other_direction_serves():
    good = Channel(23.551, "V", 11 - LOG.rsl.to_numpy(), level_step=0.3)
    count, random = len(LOG), np.random.default_rng(0)
    faults = {
        "dead": [np.full(count, np.nan), np.full(count, 50.0)],
        "noisy": [
            good.loss + random.normal(0, 3, count),
            good.loss + 6 * (np.arange(count) % 720 < 40),
        ],
        "drifting": [good.loss + np.linspace(0, 9, count)],
    }
    for flag, losses in faults.items():
        for loss in losses:
            found = retrieve(
                Link("", (), 5.65, 0, 60, (good, replace(good, loss=loss))), RainMethod()
            )
            assert [item.flag for item in found] == ["", flag]
            assert combined_rate(found).sum() == pytest.approx(found[0].rate.sum(), rel=0.05)
    low = Link("", (), 5.65, 0, 60, (replace(good, frequency_ghz=7),))
    assert retrieve(low, RainMethod())[0].flag == "insensitive"


def test_a_dry_month_gives_no_rain():
    random = np.random.default_rng(0)
    loss = np.round(
        55.3 + np.sin(np.arange(43_200) * 2 * np.pi / 1440) + random.normal(0, 0.3, 43_200)
    )
    (found,) = retrieve(
        Link("", (), 5.0, 0, 60, (Channel(23, "V", loss, level_step=1),)), RainMethod()
    )
    assert found.rate.sum() / 60 < 1


def test_calibration_and_scaling_to_the_path(tmp_path):
    gauge = GAUGE.assign(rain_mm=1.5 * GAUGE.rain_mm, lat=32.2167, lon=35.28)
    options = {"hints": LINK, "gauges": saved(gauge, tmp_path / "g.csv"), "calibrate": True}
    link = atlas.cml_rain(saved(LOG, tmp_path / "l.csv"), **options).links.iloc[0]
    assert 0.8 < link.gauge_scale < 1  # the path runs east of the gauge, toward the desert
    assert link.rain_mm == pytest.approx(gauge.rain_mm.sum() * link.gauge_scale, rel=1e-3)
    assert gauges.path_ratio(np.array([516, 563, 602, 619]), 642) == pytest.approx(0.90, abs=0.005)


def test_gas_attenuation_matches_published_values():
    found = [humidity.gas_attenuation(23, density, 17, 1013) for density in (5, 10, 15)]
    assert found == pytest.approx([0.136, 0.259, 0.382], abs=0.002)
    assert 1 / humidity.sensitivity(23, 5) == pytest.approx(8.5, abs=0.5)


def test_humidity_is_recovered_beyond_the_calibration_days(season):
    folder, _ = season
    days = atlas.cml_humidity(
        folder / "log.csv", reference=folder / "weather.csv", hints=LINK, calibration_days=10
    )[10:]
    misses = days.vapour_density - days.reference_vapour_density
    print(f"humidity RMSE {np.sqrt((misses**2).mean()):.2f} g/m3")
    assert days.vapour_density.count() > 75
    assert np.sqrt((misses**2).mean()) < 0.3 < days.vapour_density.std() / 4
    assert (days.humidity - days.reference_humidity).abs().max() < 5


def test_links_that_cannot_resolve_humidity_are_refused(cli, tmp_path):
    (
        saved(WEATHER, tmp_path / "w.csv"),
        saved(LOG, tmp_path / "l.csv"),
        saved(LOG.round({"rsl": 0}), tmp_path / "c.csv"),
    )
    command = ("cml", "humidity", "--reference", "w.csv", *FLAGS)
    assert cli(*command, "c.csv").refused("level step of 1 dB")
    assert cli(*command, "l.csv", "--frequency", "13").refused("nearer 22 GHz")
    assert cli(*command, "l.csv", "--length", "0.5", "--ends", "32.2,35.3,32.2045,35.3").refused(
        "longer link"
    )


def test_links_become_station_rows_that_a_build_takes(season, cli, tmp_path):
    folder, gauge = season
    text = cli(
        "cml", "stations", folder / "log.csv", "--reference", folder / "weather.csv", *FLAGS
    ).out
    rows = pd.read_csv(io.StringIO(text))
    assert rows.variable.tolist() == ["rain", "humidity", "ghi"]
    assert (rows.lat[0], rows.lon[0], rows.error.min() > 0) == (32.212, 35.319, True)
    assert values(rows, "rain")[:3] == pytest.approx(
        gauge.groupby(gauge.time.dt.month).rain_mm.sum(), rel=0.12
    )
    assert values(rows, "humidity")[:3] == pytest.approx(
        WEATHER.groupby(WEATHER.date.dt.month).humidity.mean(), abs=2
    )
    assert np.isnan(values(rows, "rain")[3:]).all()

    (tmp_path / "rows.csv").write_text(text, encoding="utf-8")
    stations = saved(network(), tmp_path / "s.csv")
    for link, hints in (
        (tmp_path / "rows.csv", {}),
        (folder / "log.csv", {f"log.csv:{k}": v for k, v in LINK.items()}),
    ):
        built = atlas.build(
            [stations, link],
            hints=hints,
            out=tmp_path / "o",
            only="rain",
            formats="geotiff",
            workers=1,
        )
        assert built.manifest["models"]["rain"]["sites"] == 7


def test_a_few_days_are_no_climatology(cli, tmp_path):
    saved(LOG, tmp_path / "l.csv")
    assert cli("cml", "stations", "l.csv", *FLAGS).refused("80 % of a calendar month", "9.0 days")
    assert cli("build", "l.csv", *(f"--set={k}={v}" for k, v in LINK.items())).refused(
        "no usable month"
    )


def test_bad_logs_get_one_message(cli, tmp_path, write):
    (
        saved(LOG[:200], tmp_path / "l.csv"),
        saved(LOG[:200].assign(rsl=-LOG.rsl), tmp_path / "plus.csv"),
    )
    write("cut.nc", b"\x89HDF\r\n\x1a\n" + bytes(100)), write("other.csv", "a,b,c\n1,2,3\n")
    for arguments, words in (
        (["l.csv"], ["no frequency", "frequency=GHZ"]),
        (["l.csv", *FLAGS[:4]], ["no length"]),
        (["l.csv", *FLAGS, "--interval", "7min"], ["divides a day"]),
        (["l.csv", *FLAGS, "--timezone", "Mars"], ["no time zone"]),
        (["l.csv", *FLAGS, "--wet", "guess"], ["'std' or 'stft'"]),
        (["l.csv", *FLAGS, "--calibrate"], ["--gauges"]),
        (["l.csv", *FLAGS, "--out", "l.csv"], ["an input"]),
        (["plus.csv", *FLAGS], ["dBm"]),
        (["cut.nc"], ["cut.nc", "cannot be read"]),
        (["other.csv"], ["no received levels"]),
    ):
        assert cli("cml", "rain", *arguments).refused(*words)
