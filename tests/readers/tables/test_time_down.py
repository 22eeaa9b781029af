import numpy as np
import pandas as pd
import pytest
from samples import MONTHS, WAVE, saved, values

import atlas
from atlas.periods import DAYS


def test_published_table_with_months_in_rows(write, caplog):
    lines = [
        "Mean air temperature (°C)",
        "Month\tTulkarem\tHill",
        "Latitude\t\t31.6",
        "Longitude\t\t35.1",
    ]
    lines += [f"{month.title()}\t{20 + n}\t{10 + n}" for n, month in enumerate(MONTHS)]
    found = atlas.read_stations(write("t.txt", "\n".join([*lines, "Annual\t25.5\t19"])))
    assert values(found, "temperature", "Hill") == pytest.approx(10 + np.arange(12))
    assert "Hill, temperature: the months give 15.5" in caplog.text
    assert "Tulkarem, temperature" not in caplog.text


@pytest.mark.parametrize(
    "step", [pytest.param("10min", marks=pytest.mark.slow), "h", "3h", "D", "MS"]
)
def test_records_of_any_step_give_one_climatology(step, tmp_path):
    times = pd.date_range("2019-01-01", "2019-12-31 23:59", freq=step)
    days = times.days_in_month if step == "MS" else (times[1] - times[0]) / pd.Timedelta("1D")
    record = pd.DataFrame(
        {
            "Time": times,
            "Temperature": (20 + 7 * WAVE)[times.month - 1],
            "Rain (mm)": 2.0 * days,
            "GHI [W/m2]": 130.0,
        }
    )
    found = atlas.read_stations(saved(record, tmp_path / "r.csv"), hints={"lat": 32, "lon": 35})
    assert values(found, "temperature") == pytest.approx(20 + 7 * WAVE, abs=1e-3)
    assert values(found, "rain") == pytest.approx(2.0 * DAYS, abs=1e-2)
    assert values(found, "ghi") == pytest.approx(3.12)


def test_a_month_needs_80_percent_of_its_days(tmp_path):
    days = pd.date_range("2021-04-07", "2021-06-23")
    record = pd.DataFrame({"date": days, "Hebron": 15.0})
    found = atlas.read_stations(saved(record, tmp_path / "temperature.csv"))
    assert np.isfinite(values(found, "temperature")).tolist() == [m in (3, 4) for m in range(12)]


def test_hourly_wind_gives_its_pattern_factor_and_direction(tmp_path):
    hours = pd.date_range("2021-01-01", periods=744, freq="h")
    record = pd.DataFrame({"time": hours, "ws": [2, 6] * 372, "wd": [350, 350, 10, 10] * 186})
    found = atlas.read_stations(saved(record, tmp_path / "m.csv"), hints={"station": "Jenin"})
    assert values(found, "wind_epf")[0] == pytest.approx(112 / 64)
    assert values(found, "wind_direction")[0] % 360 == pytest.approx(0, abs=0.01)


def test_the_last_month_of_a_list_of_rain_days_is_not_scaled_up(write):
    path = write("r.csv", "date,rain (mm)\n2020-01-03,10\n2020-01-20,5\n2020-02-25,20\n")
    table = atlas.read_stations(path, hints={"lat": 32, "lon": 35.2, "rain_days_only": True})
    assert values(table, "rain")[:2] == pytest.approx([15, 20], rel=0.04)
