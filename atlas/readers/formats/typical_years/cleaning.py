"""From a typical year's records to one true value an hour."""

import numpy as np

from atlas.arrays import Array
from atlas.readers.reading import Source
from atlas.wind.direction import bearing, components

# A month with this mean GHI, in W/m², has some diffuse light and some beam.
LIT_MONTH = 20.0
NO_PERIOD = 99


def hourly_mean(values: Array, hour: Array) -> Array:
    """`hour` numbers each record's hour from 0. Missing records do not count."""
    counts = np.bincount(hour, np.isfinite(values))
    return np.bincount(hour, np.nan_to_num(values)) / np.where(counts > 0, counts, np.nan)


def hourly_direction(degrees: Array, speeds: Array | None, hour: Array) -> Array:
    weights = 1.0 if speeds is None else np.nan_to_num(speeds) + 1e-6
    possible = np.where((degrees >= 0) & (degrees <= 360), degrees, np.nan)
    return bearing(*(hourly_mean(part * weights, hour) for part in components(possible)))


def hourly_rain(source: Source, depths: Array, periods: Array, hour: Array, times: Array) -> Array:
    """Each depth fell in the `periods` hours up to its record's end, or else in the record itself.

    A total over several hours includes the shorter reports within it, and the rest of it is
    spread evenly. `times` are those of the distinct hours.
    """
    runs = np.diff(np.flatnonzero(np.diff(hour, prepend=-1, append=-1)))
    periods = np.where((periods > 0) & (periods < NO_PERIOD), periods, 0)
    if (periods[periods > 1] % 1).any():  # some writers put a rate in this column
        periods = np.zeros(len(periods))
    totals = np.flatnonzero((periods > 1) & np.isfinite(depths))
    rates = np.where(periods > 1, np.nan, depths * np.where(periods == 1, 1, np.median(runs)))
    rain = hourly_mean(rates, hour)
    for record in totals[np.argsort(periods[totals], kind="stable")]:
        last = hour[record]
        first = np.searchsorted(times, times[last] - np.timedelta64(int(periods[record]) - 1, "h"))
        within = rain[first : last + 1]
        rest = max(depths[record] - np.nansum(within), 0.0)
        unreported = np.isnan(within)
        share = unreported if unreported.any() else np.ones(len(within))
        rain[first : last + 1] = np.nan_to_num(within) + rest * share / share.sum()
    if len(totals):
        message = f"{len(totals):,} totals over several hours were spread over those hours"
        source.note("converted", message, variable="rain")
    return rain


def without_fillers(source: Source, columns: dict[str, Array], times: Array) -> dict[str, Array]:
    """Writers put zeros for what was not measured, in a whole column or in whole months."""
    month = times.astype("datetime64[M]").astype(int) % 12
    whole = np.bincount(month) >= 24 * 14
    lit = hourly_mean(columns.get("ghi", np.full(len(month), np.nan)), month) > LIT_MONTH
    blank = {}
    for variable, values in columns.items():
        zero = hourly_mean(np.abs(values), month) == 0
        if not np.nan_to_num(values).any():
            blank[variable] = zero
        elif variable not in ("rain", "ghi"):  # a month may be dry, or a polar night
            blank[variable] = zero & whole & (lit if variable in ("dni", "dhi") else True)
    causes = dict.fromkeys(blank, "it is 0")
    if "wind_speed" in blank and "wind_direction" in blank and blank["wind_speed"].any():
        blank["wind_direction"] |= blank["wind_speed"]
        causes["wind_direction"] = "the wind is 0"
    if {"ghi", "dhi", "dni"} <= columns.keys():
        copied = blank["dni"] & lit & (hourly_mean(abs(columns["ghi"] - columns["dhi"]), month) < 1)
        if copied.any():
            blank["dhi"] |= copied
            causes["dhi"] = "it repeats GHI, with no beam,"
    cleaned = dict(columns)
    for variable, months in blank.items():
        if months.any():
            message = f"{causes[variable]} throughout {months.sum()} months: taken as not measured"
            source.note("dropped", message, variable=variable)
            cleaned[variable] = np.where(months[month], np.nan, columns[variable])
    return cleaned
