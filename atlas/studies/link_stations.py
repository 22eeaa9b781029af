"""Links as rows of the station table: rain, humidity and radiation at their midpoints."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from atlas.cml.link import Link
from atlas.cml.rain import RainMethod
from atlas.errors import InputError
from atlas.geo.sphere import on_sphere
from atlas.notes import add_note
from atlas.readers import time_axis
from atlas.readers.conversion import month_lengths
from atlas.readers.links import as_stations
from atlas.readers.links.screening import retrievals
from atlas.readers.station_series import Station
from atlas.solar.fitting import Fit
from atlas.solar.geometry import MEAN_DAYS
from atlas.solar.models import MODELS, Weather
from atlas.stations.checks.quality import drop_impossible
from atlas.stations.climatology import table_rows
from atlas.stations.series import Series
from atlas.stations.table import public_columns, station_table
from atlas.studies.link_humidity import Unfit, daily_humidity, nearest_reference

# The Nablus study's monthly errors against its station, in % and in kWh/m²/day.
HUMIDITY_ERROR, NABLUS_ERROR = 7.5, 0.93
NABLUS, NABLUS_WITHIN_M = (32.22, 35.25), 50_000.0
FROM_LINKS = ("rain", "humidity", "temperature")


@dataclass(frozen=True)
class LinkStations:
    """`table` has the station table's public columns."""

    table: pd.DataFrame


def require_link_model(fit: Fit | None, has_reference: bool) -> None:
    if fit and (not has_reference or not set(MODELS[fit.model].needs) <= set(FROM_LINKS)):
        raise InputError(
            "links give radiation only by paired-months, with a reference station",
            "Fit that model, and give --reference.",
        )


def _humidity_series(days: pd.DataFrame, path: Path, link: Link) -> dict[str, Series]:
    """The link's humidity, and the reference's temperature."""
    misses = (days.humidity - days.reference_humidity).groupby(days.time.dt.strftime("%Y%m")).mean()
    error = round(float(np.fmax(np.sqrt((misses**2).mean()), HUMIDITY_ERROR)), 1)
    found = {}
    for name in ("humidity", "temperature"):
        known = days[days[name].notna()]
        seconds = known.time.to_numpy("datetime64[s]").astype(float)
        place = as_stations.link_place(link, path)
        found[name] = as_stations.daily_series(
            path, place, name, seconds, known[name].to_numpy(), error
        )
    return found


def _radiation(series: Mapping[str, Series], fit: Fit | None) -> list[Series]:
    rain = series["rain"]
    place = rain.place
    if fit is None:
        ends = on_sphere(*np.array([NABLUS, (place.lat, place.lon)]).T)
        if np.linalg.norm(np.diff(ends, axis=0)) > NABLUS_WITHIN_M:
            add_note("left_out", "radiation from links needs --radiation-model away from Nablus")
            return []
        add_note(
            "flagged",
            "radiation uses the Nablus study's coefficients, which were fitted to an implausible record",
        )
        fit = Fit("nablus")
    frame = time_axis.on_one_time_axis(series, FROM_LINKS, time_axis.MONTHLY).dropna()
    if frame.empty:
        return []
    month, ones = frame.index.month.to_numpy() - 1, np.ones(len(frame))
    weather = Weather(
        place.lat * ones,
        np.nan * ones,
        month,
        MEAN_DAYS[month],
        ones,
        {name: frame[name].to_numpy() for name in frame},
    )
    times, values = frame.index.to_numpy("datetime64[s]"), fit.predict(weather)
    # A fitted model's error is for a station's inputs; a link's are worse.
    error, known = float(np.fmax(fit.error, NABLUS_ERROR)), np.isfinite(values)
    return [
        Series(
            rain.path,
            place,
            "ghi",
            values,
            times,
            month_lengths(times),
            source_name=as_stations.SOURCE,
            error=error,
        ).take(known)
    ]


def link_stations(
    links: Iterable[tuple[Path, Link]],
    stations: list[Station],
    fit: Fit | None,
    first_log: Path,
) -> LinkStations:
    """Each link comes with its log. Without reference `stations`, links give only rain."""
    names, rains, own_rows, longest = [], [], [], 0.0
    for path, link in links:
        found = retrievals(link, RainMethod())
        longest = max(longest, len(found[0].rate) * link.step / 86_400)
        series = as_stations.rain_series(link, found, path)
        if series and stations:
            try:
                days = daily_humidity(link, found, nearest_reference(link, stations), None)
            except Unfit as refusal:
                add_note("left_out", refusal.cause)
            else:
                own = {"rain": series[0]} | _humidity_series(days, path, link)
                series += [own["humidity"], *_radiation(own, fit)]
        if series:
            names.append(link.name)
            rains.append(series[0])
            own_rows.append(table_rows(series, as_stations.COMPLETENESS))
    faulty = as_stations.unlike_neighbours(names, rains)
    rows = [row for index, some in enumerate(own_rows) if index not in faulty for row in some]
    if not rows:
        raise InputError(
            f"no link covers 80 % of a calendar month (the longest log spans {longest:.1f} days)",
            "A climatology needs whole months; `atlas cml rain` works on short logs.",
            first_log,
        )
    return LinkStations(public_columns(drop_impossible(station_table(rows))))
