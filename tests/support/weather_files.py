"""Look-alikes of Meteonorm's exports, with invented numbers."""

import json

import pandas as pd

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
