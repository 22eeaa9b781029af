import pytest
from samples import DATA, values
from weather_files import HERE, LANGUAGES, monthly_export

import atlas
from atlas.periods import DAYS


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("separator", ["\t", "   "])
def test_monthly_text(language, separator, write):
    found = atlas.read_stations(
        write("x.txt", monthly_export(language).replace("\t", separator), "cp1252")
    )
    assert found.set_index("variable").jul.to_dict() == {
        "ghi": 3.12, "temperature": 18.5, "temperature_min": 12.5, "wind_speed": 3.1,
    }  # fmt: skip
    assert found.loc[0, ["name", "lat", "lon", "elevation_m"]].tolist() == ["Hill", 31.5, 35.1, 900]


@pytest.mark.parametrize(
    ("symbol", "legend", "july"),
    [
        ("H_Gh", "", 130 / 31),
        ("G_Gh", "kWh/m²", 130 / 31),
        ("H_Gh", "MJ/m²", 130 / 31 / 3.6),
        ("G_Gh", "", 3.12),
    ],
)
def test_a_stated_unit_outranks_the_symbol(symbol, legend, july, write):
    found = atlas.read_stations(write("x.txt", monthly_export("en", symbol=symbol, legend=legend)))
    assert values(found, "ghi")[6] == pytest.approx(july)


def test_version_5_tables_and_their_scanning_errors(cli):
    report = cli("check", DATA / "meteonorm5_meteo.txt", DATA / "meteonorm5_standard.txt").out
    assert "Aug 815, Sep 838, Oct 838" in report
    assert "the months give 624 for the year, but the table says 820" in report
    found = atlas.read_stations(DATA / "meteonorm5_standard.txt", hints=HERE)
    assert values(found, "dni")[0] == pytest.approx(130 / 31)


@pytest.mark.parametrize(
    "name",
    ["mon_v7_Berlin_pasted.xlsx", "user_Berlin_Tempelhof_25col.dat", "user_v7_Potsdam_hour.dat"],
)
@pytest.mark.slow
def test_real_files_without_a_position_ask_for_it(reference, name, cli):
    assert cli("stations", reference / "meteonorm" / name).refused("no position", "lat=DEGREES")
    found = atlas.read_stations(reference / "meteonorm" / name, hints={"lat": 52.4, "lon": 13.2})
    assert values(found, "ghi") @ DAYS == pytest.approx(1050, abs=15)


def test_real_monthly_file_agrees_with_its_hourly_one(reference):
    monthly, hourly = (
        values(atlas.read_stations(reference / "meteonorm" / name), "ghi") * 1000 / 24
        for name in ("mon_es_Formosa-mon-H1.txt", "epw_v7_Formosa-hour-H1.epw")
    )
    assert monthly == pytest.approx(hourly, abs=1)
