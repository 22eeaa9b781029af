"""Meteonorm and PMD: look-alikes with invented numbers, then the real files."""

import json

import numpy as np
import pandas as pd
import pytest
from samples import DATA, MONTHS, values

import atlas
from atlas.periods import DAYS

HERE = {"lat": 32, "lon": 35}
YEAR = pd.date_range("2001-01-01", periods=8760, freq="h")
CLOCK = list(zip(YEAR.month, YEAR.day, YEAR.hour + 1, strict=True))
LANGUAGES = {
    "en": (
        "Site name|Latitude|Longitude|Altitude|Month",
        "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec Year",
    ),
    "de": (
        "Standortname|Geogr. Breite|Geogr. Länge|Höhe|Monat",
        "Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez Jahr",
    ),
    "fr": (
        "Nom du site|Latitude|Longitude|Altitude|Mois",
        "Janv. Févr. Mars Avr. Mai Juin Juil. Août Sept. Oct. Nov. Déc. Année",
    ),
    "it": (
        "Nome del sito|Latitudine|Longitudine|Altitudine|Mese",
        "Gen Feb Mar Apr Mag Giu Lug Ago Set Ott Nov Dic Anno",
    ),
    "es": (
        "Nombre del lugar|Latitud|Longitud|Altitud|Mes",
        "Ene Feb Mar Abr Mayo Jun Jul Ago Sept Oct Nov Dic. Año",
    ),
}


def monthly_export(language, period="1991-2010", symbol="G_Gh", legend="W/m²"):
    (name, lat, lon, height, month), labels = (
        LANGUAGES[language][0].split("|"),
        LANGUAGES[language][1].split(),
    )
    lines = [
        " ",
        f"{name} = Hill",
        f"{lat} [°] = 31.500, {lon} [°] = 35.100, {height} [m] = 900",
        period,
        " ",
    ]
    lines += [
        f"{month}\t{symbol}\tG_Gk\tN",
        " ",
        *(f"{label}\t130\t190\t3" for label in labels),
        "-" * 20,
    ]
    lines += [
        f"{month}\tTa\tTa min\tTa dmin\tFF",
        *(f"{label}\t18.5\t2.0\t12.5\t3.1" for label in labels),
    ]
    return "\r\n".join([*lines, f"Gh [{legend}]" * bool(legend)])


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


def test_future_climate_is_flagged(write):
    notes = atlas.check(write("x.txt", monthly_export("en", "scenario A1B, year 2030")))
    assert any(note.kind == "flagged" and "future-climate" in note.message for note in notes)


def test_version_5_tables_and_their_scanning_errors(cli):
    report = cli("check", DATA / "meteonorm5_meteo.txt", DATA / "meteonorm5_standard.txt").out
    assert "Aug 815, Sep 838, Oct 838" in report
    assert "the months give 624 for the year, but the table says 820" in report
    found = atlas.read_stations(DATA / "meteonorm5_standard.txt", hints=HERE)
    assert values(found, "dni")[0] == pytest.approx(130 / 31)


def hourly(head, line):
    return "\n".join(
        [*head, *(line.format(n=n, m=m, d=d, h=h) for n, (m, d, h) in enumerate(CLOCK, 1))]
    )


HOURLY = {
    "standard": (hourly(["hy m dm h G_Gh G_Dh G_Gk Ta"], "{n} {m} {d} {h} 130 50 190 {m}"), HERE),
    "pvsyst": (
        hourly(['"Hill"', "32,-35,900,-2,-30,1,1", *["1," * 11 + "1"] * 3], "130\t50\t{m}\t3"),
        {},
    ),
    "user-defined": (
        hourly(["Hill", "32 35 900 2", "Elevation = 90", "m;dm;h;Ta;G_Gh"], "{m};{d};{h};{m};130"),
        {},
    ),
    "wide": (
        hourly(
            ["m\tdofm\thi\tG_Ghmod\tG_Gh\tTa", "-\t-\t-\t[W/m2]\t[W/m2]\t[°C]"],
            "{m}\t{d}\t{h}\t9\t130\t{m}",
        ),
        HERE,
    ),
    "headerless": (
        hourly([], "{m} {d} {h} 130 {m}"),
        HERE | {"columns": "month,day,hour,ghi,temperature"},
    ),
    "sub-hourly": (
        hourly(
            ["32.0 [deg N], 35.0 [deg E], 900 [m]", "m,dm,h,min,G_Gh,Ta"],
            "{m},{d},{h},0,120,{m}\n{m},{d},{h},30,140,{m}",
        ),
        {},
    ),
    "epw": (
        hourly(
            [
                "LOCATION,Hill,-,-,MN8,999,32.0,35.0,5,5,900",
                "DATA PERIODS,1,1,Data,Sunday,1/1,12/31",
            ],
            "2005,{m},{d},{h},60,?,{m},5,999,99000,0,0,300,130,9999,50,0,0,0,0,270,3.0",
        ),
        {},
    ),
    "tmy3": (
        hourly(
            [
                "999,Hill,,2,32.0,35.0, 900",
                "Date (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),Dry-bulb (C),Wspd (m/s)",
            ],
            "{m:02}/{d:02}/2005,{h:02}:00,130,{m},-9990",
        ),
        {},
    ),
    "tmy2": (
        hourly(
            [" 0     Two Words           PS  2  N 32  0 E  35  0   900"],
            " 05{m:02}{d:02}{h:02}000000000130?40000?40050?4"
            + "0" * 32
            + "{m:03}0E70000E7050E71000E7270E7030E7",
        ),
        {},
    ),
    "api": (
        json.dumps(
            {
                "start_times": YEAR.strftime("%Y-%m-%dT%H:%M:%SZ").tolist(),
                "values": {
                    "global_horizontal_irradiance": [130] * 8760,
                    "temperature": YEAR.month.tolist(),
                    "snow": None,
                },
                "meta": {"lat": 32, "lon": 35, "altitude": 900},
            }
        ),
        {},
    ),
}


@pytest.mark.parametrize("layout", HOURLY)
def test_hourly_layouts(layout, write):
    text, hints = HOURLY[layout]
    found = atlas.read_stations(write("export", text), hints=hints)
    assert values(found, "ghi") == pytest.approx(3.12)
    assert values(found, "temperature") == pytest.approx(np.arange(1, 13))
    assert found.loc[0, ["lat", "lon"]].tolist() == [32, 35]
    assert hints or found.elevation_m[0] == 900


def test_pmd_look_alike(tmp_path):
    days = pd.date_range("2020-01-01", "2020-12-31").strftime("%d/%m/%Y")
    wind = {
        "Station NAME": "HEB00008",
        "DRY.": 111,
        "ELE_T_DATE": days,
        "AVG_DAILY_VALUE": 3.0,
        " ": " ",
    }
    pd.DataFrame(wind).to_excel(tmp_path / "a.xlsx", index=False)
    rain = {
        "Station": "HEBRON",
        "Date": ["05/01/2020", "07/01/2020", "01/04/2020"],
        "Rainfall": [4, 6, 1],
        "Rain_case": "",
    }
    pd.DataFrame(rain).to_excel(tmp_path / "b.xlsx", index=False)
    found = atlas.read_stations(tmp_path)
    assert values(found, "wind_speed", "Hebron") == pytest.approx(3)
    assert values(found, "rain", "Hebron")[:4] == pytest.approx([10, 0, 0, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("name", "ghi", "wind", "position"),
    [
        ("epw_v7_Formosa-hour-H1.epw", 1827, 2.56, (-26, -58.2, 64)),
        ("epw_v81_Ahmedabad-hour.epw", 1832, 2.30, (23.015, 72.592, 49)),
        ("epw_v7_Zuerich-SMA_2015_edited.epw", 1259, 2.02, (47.378, 8.567, 556)),
        ("pvsyst_Bern-hour2.dat", 1194, None, (46.948, 7.44, 540)),
        ("tmy2_CH-Zuerich-SMA-66600.tm2", 1087, 2.17, (47.383, 8.567, 556)),
        ("tmy2_T44-Athinai-110118.tm2", 1566, 3.05, (37.9, 23.733, 15)),
        ("tmy2_Bilbao_SP-hour.tm2", 1236, 1.82, (43.25, -2.933, 13)),
        ("tmy3_Uccle_old.tmy3", 965, 3.23, (50.8, 4.35, 105)),
    ],
)
def test_real_meteonorm_files(reference, name, ghi, wind, position):
    found = atlas.read_stations(reference / "meteonorm" / name)
    assert values(found, "ghi") @ DAYS == pytest.approx(ghi, abs=1)
    assert wind is None or values(found, "wind_speed") @ DAYS / 365 == pytest.approx(wind, abs=0.01)
    assert found.loc[0, ["lat", "lon", "elevation_m"]].tolist() == pytest.approx(position, abs=1e-3)


@pytest.mark.parametrize(
    "name",
    ["mon_v7_Berlin_pasted.xlsx", "user_Berlin_Tempelhof_25col.dat", "user_v7_Potsdam_hour.dat"],
)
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


def test_real_future_export(reference):
    notes = atlas.check(reference / "meteonorm" / "mon_es_Lujan-mon-A1B-2030.txt")
    assert any("future-climate" in note.message for note in notes)


def test_real_pmd_export_reproduces_the_default_rows(reference, caplog):
    found = atlas.read_stations(reference / "pmd").set_index(["station", "variable"])
    expected = atlas.read_stations().query("source == 'PMD'").set_index(["station", "variable"])
    difference = (found[MONTHS] - expected[MONTHS]).abs().max(axis=1, skipna=False)
    assert (difference <= np.where(difference.index.get_level_values(1) == "rain", 15, 0.1)).all()
    assert "Ramallah, wind_speed: the record steps by -1.8 m/s after Nov 2021" in caplog.text


def test_real_pmd_export_alone_makes_maps(reference, tmp_path):
    atlas.build(reference / "pmd", out=tmp_path, formats="maps", only="ghi,temperature")
    assert len(list(tmp_path.glob("maps/*.png"))) == 10
