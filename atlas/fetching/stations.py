"""NOAA's Global Surface Summary of the Day, for stations that are spread over a region."""

import io
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from atlas.fetching.client import Absent, ServiceError
from atlas.fetching.service import Job, Request, Service
from atlas.geo.sphere import covers, on_sphere
from atlas.notes import add_note
from atlas.writers.files import write_file

HISTORY = "https://www.ncei.noaa.gov/pub/data/noaa/isd-history.csv"
ADDRESS = "https://www.ncei.noaa.gov/data/global-summary-of-the-day/access/{year}/{station}.csv"
FIRST_YEAR, LAST_YEAR = 2005, 2024  # the archive ends in 2025
YEARS = 5
MOST_INSIDE, MOST_IN_ALL = 30, 40
APART_M = 3000.0
MOST_HISTORY_BYTES, MOST_YEAR_BYTES, YEAR_BYTES = 20_000_000, 1_000_000, 80_000


def _history(request: Request) -> pd.DataFrame:
    if not (kept := request.parts / "isd-history.csv").is_file():
        write_file(kept, request.client.get(HISTORY, MOST_HISTORY_BYTES))
    try:
        text = pd.read_csv(kept, dtype=str, encoding_errors="replace")
        number = partial(pd.to_numeric, errors="coerce")
        table = pd.DataFrame(
            {
                "station": text.USAF.str.zfill(6) + text.WBAN.str.zfill(5),
                "lat": number(text.LAT),
                "lon": number(text.LON),
                "begin": (number(text.BEGIN) // 10_000).clip(lower=FIRST_YEAR),
                "end": (number(text.END) // 10_000).clip(upper=LAST_YEAR),
            }
        )
        afloat = text["STATION NAME"].str.contains("BUOY|PLATFORM|BOGUS", na=False)
    except (ValueError, AttributeError, KeyError):
        kept.unlink()
        raise ServiceError("its list of stations is damaged") from None
    table = table[~afloat].dropna()
    placed = (table.lat != 0) | (table.lon != 0)
    return table[table.station.str.fullmatch(r"[A-Z0-9]{11}") & placed & (table.end > table.begin)]


def _spread(table: pd.DataFrame, inside: np.ndarray) -> pd.DataFrame:
    """Each next station is the farthest from those chosen: recent ones and the region's first."""
    points = on_sphere(table.lat.to_numpy(), table.lon.to_numpy())
    recent = (table.end >= LAST_YEAR - 1).to_numpy()
    apart, chosen = np.full(len(table), np.inf), list[int]()
    for among, most in (
        (inside & recent, MOST_INSIDE), (inside, MOST_INSIDE), (recent, MOST_IN_ALL), (True, MOST_IN_ALL),
    ):  # fmt: skip
        while len(chosen) < most and (open_to := np.where(among, apart, 0)).max() > APART_M:
            chosen.append(int(open_to.argmax()))
            apart = np.minimum(apart, np.linalg.norm(points - points[chosen[-1]], axis=1))
    return table.iloc[chosen]


def _make(request: Request, url: str, draft: Path) -> list[str] | None:
    try:
        content = request.client.get(url, MOST_YEAR_BYTES)
    except Absent:
        return None
    lines = io.BytesIO(content).readlines()
    if len(lines) < 2 or b"WDSP" not in lines[0] or lines[-1].count(b",") < lines[0].count(b","):
        raise ServiceError(f"{url.rpartition('/')[2]} is cut short, or is no daily summary")
    draft.write_bytes(content)
    return [url]


def _plan(request: Request) -> list[Job]:
    table = _history(request)
    table = table[covers(request.around, table.lon.to_numpy(), table.lat.to_numpy())]
    if table.empty:
        add_note("left_out", "NOAA has no station in or around the region", file=request.service)
        return []
    table = table.sort_values(["end", "begin", "station"], ascending=[False, True, True])
    chosen = _spread(table, covers(request.outline, table.lon.to_numpy(), table.lat.to_numpy()))
    if len(chosen) < len(table):
        message = f"{len(chosen)} of NOAA's {len(table)} stations are taken, spread over the region"
        add_note("limited", message, file=request.service)
    return [
        Job(
            name,
            YEAR_BYTES,
            partial(_make, request, ADDRESS.format(year=year, station=row.station)),
        )
        for row in chosen.itertuples()
        for year in range(int(max(row.begin, row.end - YEARS + 1)), int(row.end) + 1)
        if not request.has(name := f"noaa/{row.station}-{year}.csv")
    ]


STATIONS = Service(
    "stations",
    "NOAA GSOD",
    "https://www.ncei.noaa.gov/access/search/data-search/global-summary-of-the-day",
    "any stations' CSV files",
    "NOAA open data; outside the United States, WMO Resolution 40 bars commercial re-export",
    "NOAA NCEI",
    _plan,
)
