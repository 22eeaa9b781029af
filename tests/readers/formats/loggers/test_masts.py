import numpy as np
import pandas as pd
import pytest
from samples import values
from station_records import HERE, mast, toa5, windographer

import atlas
from atlas.readers.formats.loggers.sensors import sensor_heading
from atlas.wind.mast import combine_booms


@pytest.mark.parametrize(
    "name",
    [
        "Spd80mN",
        "SPD80MS",
        "WS_80m_Avg",
        "WS80",
        "Speed 80 m A [m/s]",
        "Ch1_Anem_80.00m_SW_Avg_m/s",
    ],
)
def test_an_anemometers_name(name):
    found = sensor_heading(name)
    assert (found.variable, found.height) == ("wind_speed", 80)


@pytest.mark.parametrize(
    "other", ["Max", "Min", "Std", "SD", "Gust", "TI", "Sigma", "TMx", "(max)"]
)
def test_only_means_are_read(other):
    for name in (f"Spd80mS{other}", f"WS_80m_{other}", f"{other} wind speed 80 m", f"WS80{other}"):
        assert not sensor_heading(name).variable, name


def test_a_slowed_or_failed_cup_is_left_out():
    speeds, slowed = combine_booms(np.array([[8, 8, 0, np.nan, 7999], [8.2, 6, 5, 4, 3]]))
    assert (speeds.tolist(), slowed) == ([8.1, 8, 5, 4, 3], 2)


@pytest.mark.parametrize("kind", ["plain", "toa5", "windographer"])
@pytest.mark.slow
def test_a_mast_gives_each_height_and_its_shear(kind, tmp_path):
    table, path = mast(shear=0.25), tmp_path / "mast.txt"
    units, how = "TS" + ",m/s" * 12 + ",Deg,Deg,Deg C", ",Avg,Avg,Max,Std" * 3 + ",WVc,WVc,Smp"
    texts = {
        "plain": table.to_csv(index=False),
        "toa5": toa5(table.assign(Timestamp=table.Timestamp + pd.Timedelta("1h")), units, how),
        "windographer": windographer(table),
    }
    path.write_text(texts[kind])
    rows = atlas.read_stations(path, hints=HERE).query("variable == 'wind_speed'")
    expected = {h: table[[f"Spd{h}mN", f"Spd{h}mS"]].to_numpy().mean() for h in (40, 60, 80)}
    assert dict(zip(rows.height_m, rows.jan, strict=True)) == pytest.approx(expected, abs=1e-3)
    found = atlas.wind_study(path, height=40)
    assert found["shear"] == pytest.approx(0.25, abs=1e-3)
    assert found["start"].startswith("2019-01-01T00")
    aloft = found["all"]["betz_kw_3m_rotor_at_50m"] / found["all"]["betz_kw_3m_rotor_at_10m"]
    assert aloft == pytest.approx(5**0.75, rel=1e-3)
    assert pd.DataFrame(found["rose"]).set_index("sector").sum(axis=1).idxmax() == "E"


def test_shear_is_from_concurrent_records(tmp_path, cli):
    table = mast(shear=0.25)
    table.loc[table.Spd40mN > 6, ["Spd40mN", "Spd40mS"]] = np.nan
    table.to_csv(tmp_path / "m.csv", index=False)
    assert "shear of 0.250 (measured)" in cli("wind", "m.csv").out
    found = atlas.wind_study(tmp_path / "m.csv", shear=0.1)
    assert (found["shear"], found["measured_shear"]) == pytest.approx((0.1, 0.25), abs=1e-3)


def test_a_daily_toa5_table_is_of_the_day_before(tmp_path):
    table = pd.DataFrame({"TIMESTAMP": pd.date_range("2019-01-02", "2019-02-01")})
    table = table.assign(AirTC_Max=15.0, RH=90, Rain_mm_Tot=np.arange(31.0) % 3, WS_ms_Avg=3.0)
    table.loc[2, "WS_ms_Avg"], table.loc[3, "WS_ms_Avg"] = np.inf, 7999
    (tmp_path / "a.dat").write_text(toa5(table, "TS,Deg C,%,mm,meters/second", ",Max,Smp,Tot,Avg"))
    found = atlas.read_stations(tmp_path, hints=HERE)
    assert set(found.variable) == {"temperature_max", "rain", "wind_speed"}
    assert (values(found, "rain")[0], values(found, "wind_speed")[0]) == (30, 3)


@pytest.mark.parametrize("name", ["mast_campbell_toa5.csv", "mast_windographer.txt"])
def test_real_masts(name, reference):
    folder = reference / "downloads"
    table = pd.read_csv(folder / "mast_campbell_toa5.csv", skiprows=[0, 2, 3])
    means = []
    for height in (40, 60, 80):
        pair = table[[f"Spd{height}mN", f"Spd{height}mS"]]
        low, high = pair.min(axis=1), pair.max(axis=1)
        in_wake = (low < 0.9 * high) & (high - low > 0.5)
        means.append(pair.mean(axis=1).mask(in_wake, high).mean())
    found = atlas.wind_study(folder / name)
    assert [row["mean"] for row in found["heights"]] == pytest.approx(means, rel=1e-4)
    slope = np.polyfit(np.log([40, 60, 80]), np.log(means), 1)[0]
    assert (found["shear"], found["start"][:10]) == (pytest.approx(slope, abs=0.005), "2016-01-09")
