"""A year of hours as EnergyPlus and SAM take it."""

import re
import unicodedata

import pandas as pd

from atlas._version import __version__
from atlas.errors import InputError

SOURCE = "solar-wind-atlas synthetic (modelled)"
# EPW's fields after the clock and the flags: a column with its decimals, or else the missing mark.
EPW_FIELDS = (
    ("temp_air", 1, 99.9), ("temp_dew", 1, 99.9), ("relative_humidity", 0, 999), ("pressure", 0, 999999),
    9999, 9999, 9999, ("ghi", 0, 9999), ("dni", 0, 9999), ("dhi", 0, 9999), 999999, 999999, 999999, 9999,
    ("wind_direction", 0, 999), ("wind_speed", 2, 999), 99, 99, 9999, 99999, 9, 999999999, 999, 0.999,
    999, 99, 999, 999, 99,
)  # fmt: skip
SAM_COLUMNS = {
    "ghi": "GHI", "dni": "DNI", "dhi": "DHI", "temp_air": "Temperature", "temp_dew": "Dew Point",
    "relative_humidity": "Relative Humidity", "pressure": "Pressure", "wind_speed": "Wind Speed",
    "wind_direction": "Wind Direction",
}  # fmt: skip


def _plain(text: str, otherwise: str) -> str:
    """Those programs read ASCII, and split at every comma."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return " ".join(re.sub(r"[^\w.()'-]", " ", letters).split()).lstrip("-'") or otherwise


def _name(year: pd.DataFrame) -> str:
    return _plain(year.attrs["name"], "site")


def _statement(year: pd.DataFrame, atlas: str) -> str:
    return (
        f"Synthetic hours from the monthly means of {_plain(atlas, 'an atlas')} by solar-wind-atlas "
        f"{__version__} with seed {year.attrs['seed']}. It is no record of extremes."
    )


def _bytes(header: list[str], table: pd.DataFrame, named: bool) -> bytes:
    body = table.to_csv(index=False, header=named, lineterminator="\r\n")
    return ("\r\n".join([*header, body])).encode("ascii")


def epw_bytes(year: pd.DataFrame, atlas: str) -> bytes:
    place, when = year.attrs, year.index
    columns = [when.year, when.month, when.day, when.hour + 1, 0, "?9" * 22]
    for field in EPW_FIELDS:
        if isinstance(field, tuple):
            name, decimals, missing = field
            columns.append([f"{v:.{decimals}f}" if v == v else missing for v in year[name]])
        else:
            columns.append(field)
    position = (
        f"{place['lat']:.4f},{place['lon']:.4f},{place['utc_offset']:g},{place['elevation_m']:.0f}"
    )
    header = [
        f"LOCATION,{_name(year)},-,-,{SOURCE},999999,{position}",
        "DESIGN CONDITIONS,0",
        "TYPICAL/EXTREME PERIODS,0",
        "GROUND TEMPERATURES,0",
        "HOLIDAYS/DAYLIGHT SAVINGS,No,0,0,0",
        f"COMMENTS 1,{_statement(year, atlas)}",
        "COMMENTS 2,What the atlas lacks is marked missing. Pressure is the standard atmosphere's.",
        "DATA PERIODS,1,1,Data,Sunday,1/1,12/31",
    ]
    return _bytes(header, pd.DataFrame(dict(enumerate(columns))), named=False)


def sam_bytes(year: pd.DataFrame, atlas: str) -> bytes:
    """SAM has no mark for missing values, so a column with any is left out."""
    if year.wind_speed.isna().any():
        cause = "SAM's file needs wind in all twelve months"
        raise InputError(cause, "Add stations or a background, or write --epw.")
    place, when = year.attrs, year.index
    clock = {
        "Year": when.year,
        "Month": when.month,
        "Day": when.day,
        "Hour": when.hour,
        "Minute": 30,
    }
    values = year.assign(pressure=year.pressure / 100).dropna(axis=1).round(2) + 0.0
    table = pd.DataFrame(clock).join(values.rename(columns=SAM_COLUMNS).reset_index(drop=True))
    header = [
        "Source,Location ID,City,State,Country,Latitude,Longitude,Time Zone,Elevation,Description",
        f"{SOURCE},0,{_name(year)},-,-,{place['lat']:.4f},{place['lon']:.4f},{place['utc_offset']:g},"
        f"{place['elevation_m']:.0f},{_statement(year, atlas)}",
    ]
    return _bytes(header, table, named=True)
