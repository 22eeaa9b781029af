import csv
import io
import re

import numpy as np
import pandas as pd
import pytest
from download_files import DAYS, DOWNLOADS, HOURS, METEO, METEO_PLACE, cams, power, rows, sam
from samples import values

import atlas
from atlas.errors import InputError

TABLES = [name for name in DOWNLOADS if name.endswith(".csv")]


def check(found, name):
    for variable, january in DOWNLOADS[name][1].items():
        if january is None:
            assert variable not in set(found.variable)
        else:
            assert values(found, variable)[0] == pytest.approx(january, abs=1e-3)
    assert found.loc[0, ["lat", "lon"]].tolist() == [32.5, -35.25]
    assert found.source.str.endswith("(modelled)").all()


def cells(name):
    mark = ";" if "cams" in name else "\t" if name == "pvgis_monthly.csv" else ","
    rows = csv.reader(io.StringIO(DOWNLOADS[name][0]), delimiter=mark)
    return pd.DataFrame(dict(enumerate(row)) for row in rows).fillna("")


@pytest.mark.parametrize("name", DOWNLOADS)
def test_as_served(name, write):
    check(atlas.read_stations(write("download", DOWNLOADS[name][0])), name)


@pytest.mark.parametrize("name", TABLES)
def test_saved_again_with_decimal_commas(name, write):
    table = cells(name).map(lambda cell: re.sub(r"^(-?\d+)\.(\d+)$", r"\1,\2", cell))
    text = table.to_csv(sep=";", header=False, index=False)
    check(atlas.read_stations(write(name, text, "utf-16")), name)


@pytest.mark.parametrize("name", ["meteo_daily.csv", "power_monthly.csv", "cams_daily.csv"])
def test_saved_as_a_workbook(name, tmp_path):
    table = cells(name).map(lambda cell: float(cell) if re.fullmatch(r"-?[\d.]+", cell) else cell)
    table.to_excel(tmp_path / "saved.xlsx", header=False, index=False)
    check(atlas.read_stations(tmp_path / "saved.xlsx"), name)


@pytest.mark.parametrize(
    ("text", "height", "source"),
    [
        (DOWNLOADS["nsrdb.csv"][0], 2, "NSRDB (modelled)"),
        (sam("TMY3", "gh,tdry,wspd,dn"), 10, "TMY3"),
        (DOWNLOADS["power_daily.csv"][0], 50, "NASA POWER (modelled)"),
        (DOWNLOADS["meteo_hourly.json"][0], 100, "Open-Meteo (modelled)"),
    ],
    ids=["nsrdb", "sam", "power", "open-meteo"],
)
def test_anemometer_heights(text, height, source, write):
    wind = atlas.read_stations(write("download", text)).query("variable == 'wind_speed'")
    assert wind[["height_m", "source"]].to_numpy().tolist() == [[height, source]]


def test_open_meteo_places_and_the_hour_before_the_stamp(write):
    ends = HOURS + pd.Timedelta("1h")
    text = (
        f"location_id,{METEO}0,{METEO_PLACE}1,31.5,35,900,7200,Asia/Hebron,EET\n\n"
        "location_id,time,precipitation (mm)\n"
        + rows(ends[:-1], "0,%Y-%m-%dT%H:%M,0")
        + rows(ends[-1:], "0,%Y-%m-%dT%H:%M,12")
        + rows(ends, "1,%Y-%m-%dT%H:%M,0.1")
        + "\nlocation_id,time,precipitation_sum (mm)\n"
        + rows(DAYS, "1,%Y-%m-%d,2.4")
    )
    found = atlas.read_stations(write("places.csv", text))
    assert sorted(zip(found.lat, found.jan, strict=True)) == [(31.5, 74.4), (32.5, 12)]


def test_power_region(write):
    table = "LAT,LON,YEAR,MO,DY,T2M\n" + rows(DAYS, "31.5,35,%Y,%m,%d,9\n32,35,%Y,%m,%d,11")
    found = atlas.read_stations(write("region.csv", power(table)))
    assert dict(zip(found.lat, found.jan, strict=True)) == {31.5: 9, 32: 11}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (cams("D", "4000", "Clear sky GHI"), "cloudless"),
        ("YEAR,DOY,ALLSKY_SFC_SW_DWN\n" + rows(DAYS, "%Y,%j,8"), "several units"),
        (DOWNLOADS["power_daily.json"][0][:-9], "cut short"),
        ('{"latitude": 1, "utc_offset_seconds": ' + "[" * 100_000, "nested"),
        ('{"start_times": ' + "[" * 100_000, "nested"),
        (DOWNLOADS["pvgis_hourly.csv"][0].replace("32.500", "32500"), "not a latitude"),
        (DOWNLOADS["power_daily.csv"][0] * 2, "more than one"),
    ],
    ids=["mcclear", "no-header", "cut", "deep", "deep-meteonorm", "position", "joined"],
)
def test_refusals(text, cause, write):
    with pytest.raises(InputError, match=cause):
        atlas.read_stations(write("download", text))


@pytest.mark.parametrize("name", [name for name in DOWNLOADS if len(DOWNLOADS[name][0]) < 4000])
def test_damage_gives_a_table_or_a_message(name, write):
    text, rng = DOWNLOADS[name][0], np.random.default_rng(0)
    for start in rng.integers(min(len(text), 700), size=8):
        damaged = text[:start] + text[start + rng.choice([1, 7, 60, 9999]) :]
        try:
            assert len(atlas.read_stations(write("damaged", damaged)))
        except InputError as error:
            assert error.cure
