"""One station table, with invented numbers, saved in many ways."""

import io

import pytest
from pyproj import Transformer
from samples import MONTHS, network

from atlas.periods import DAYS

TABLE = network().replace({"Alpha": "الخليل", "Beta": "Ein, al-Beida"})
CSV = TABLE.to_csv(index=False)
LEVANTINE = (
    "كانون الثاني,شباط,آذار,نيسان,أيار,حزيران,تموز,آب,أيلول,تشرين الأول,تشرين الثاني,كانون الأول"
)
EGYPTIAN = "يناير,فبراير,مارس,أبريل,مايو,يونيو,يوليو,أغسطس,سبتمبر,أكتوبر,نوفمبر,ديسمبر"
NUMBERS = ["lat", "lon", "elevation_m", *MONTHS]


def workbook(table, **options):
    buffer = io.BytesIO()
    table.to_excel(buffer, index=False, **options)
    return buffer.getvalue()


def in_unit(variable, unit, convert):
    table = TABLE.assign(unit="")
    chosen = table.variable == variable
    table.loc[chosen, MONTHS], table.loc[chosen, "unit"] = convert(table.loc[chosen, MONTHS]), unit
    return table.to_csv(index=False)


def on_the_grid(divisor):
    x, y = Transformer.from_crs(4326, 28191, always_xy=True).transform(TABLE.lon, TABLE.lat)
    return (
        TABLE.drop(columns=["lat", "lon"]).assign(X=x / divisor, Y=y / divisor).to_csv(index=False)
    )


def sexagesimal(degrees, side):
    seconds = round(degrees * 3600)
    return f"{seconds // 3600}°{seconds // 60 % 60}′{seconds % 60}″{side}"


LONG = TABLE.melt(["station", *NUMBERS[:3], "variable"], var_name="month")
WAYS = {
    **{name: CSV.encode(name) for name in ("utf-8-sig", "utf-16", "cp1256")},
    **{f"separator {mark!r}": TABLE.to_csv(index=False, sep=mark) for mark in "\t;|"},
    "decimal commas": TABLE.to_csv(index=False, sep=";", decimal=","),
    "quoted decimal commas": TABLE.to_csv(index=False, decimal=","),
    "titles and empty rows": "Climate normals\nPrepared in 2020,,\n\n"
    + CSV.replace("\n", "\r\n,,\r\n")
    + "Source: us\n",
    "upper case": CSV.upper().replace("EIN, AL-BEIDA", "Ein, al-Beida"),
    "arabic digits": CSV.translate(str.maketrans("0123456789.", "٠١٢٣٤٥٦٧٨٩٫")),
    "levantine months": CSV.replace(",".join(MONTHS), LEVANTINE),
    "egyptian months": CSV.replace(",".join(MONTHS), EGYPTIAN),
    "numbered months": CSV.replace(",".join(MONTHS), ",".join(map(str, range(1, 13)))),
    "xlsx": workbook(TABLE),
    "xlsx set in": workbook(TABLE, startrow=3, startcol=2),
    "xlsx of text": workbook(TABLE.astype(str)),
    "km/h": in_unit("wind_speed", "km/h", lambda v: v * 3.6),
    "knots": in_unit("wind_speed", "Knots", lambda v: v / 0.514444),
    "fahrenheit": in_unit("temperature", "°F", lambda v: v * 1.8 + 32),
    "megajoules": in_unit("ghi", "MJ m-2 day-1", lambda v: v * 3.6),
    "watts": in_unit("ghi", "W/m²", lambda v: v * 1000 / 24),
    "monthly sums": in_unit("ghi", "kWh/m²", lambda v: v * DAYS),
    "grid metres": on_the_grid(1),
    "grid kilometres": on_the_grid(1000),
    "minutes and seconds": TABLE.assign(
        lat=[sexagesimal(x, "N") for x in TABLE.lat], lon=[sexagesimal(x, "E") for x in TABLE.lon]
    ).to_csv(index=False),
    "long": LONG.to_csv(index=False),
    "column per variable": LONG.pivot(
        index=["station", *NUMBERS[:3], "month"], columns="variable", values="value"
    ).to_csv(),
}


def assert_same(found):
    expected = TABLE.sort_values(["lat", "variable"])
    found = found.sort_values(["lat", "variable"])
    assert found.station.str.casefold().tolist() == expected.station.str.casefold().tolist()
    assert found.variable.tolist() == expected.variable.tolist()
    assert found[NUMBERS].to_numpy() == pytest.approx(expected[NUMBERS].to_numpy(), abs=1e-4)
