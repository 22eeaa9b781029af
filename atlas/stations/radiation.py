"""Radiation at sites without a pyranometer, and the measured split of global radiation."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from atlas.arrays import Array
from atlas.geodesy import nearest, on_sphere
from atlas.notes import Note
from atlas.solar.diffuse import DIFFUSE_MODELS
from atlas.solar.geometry import day_length, extraterrestrial, share, sunset_angle
from atlas.solar.profile import HalfDay
from atlas.solar.tilt import MeanDays
from atlas.stations.sites import Records

PAIR_WITHIN_M = 20_000.0
MIN_PAIRED_MONTHS = 12
FAO_COEFFICIENTS = (0.25, 0.50)
FAO_CLEARNESS_ERROR = 0.04


def _fit_angstrom(
    sunshine: Records, ghi: Records | None, sites: pd.DataFrame
) -> tuple[dict[str, Any], str]:
    """K = a + b s over sunshine recorders with a pyranometer nearby, else FAO-56's values."""
    fit: dict[str, Any] = {"model": "angstrom", "fitted": False, "error": FAO_CLEARNESS_ERROR}
    fit["a"], fit["b"] = FAO_COEFFICIENTS
    reason = f"no pyranometer within {PAIR_WITHIN_M / 1000:.0f} km shares a year of months"
    if ghi is None:
        return fit, reason
    lat = sites.lat.to_numpy()
    points = on_sphere(lat, sites.lon.to_numpy())
    distance, partner = (a[:, 0] for a in nearest(points[ghi.site], points[sunshine.site], 1))
    relative = share(sunshine.values, day_length(lat[sunshine.site, None]))
    clearness = share(ghi.values, extraterrestrial(lat[ghi.site, None]))[partner]
    paired = (distance <= PAIR_WITHIN_M)[:, None] & np.isfinite(relative) & (clearness > 0)
    if paired.sum() < MIN_PAIRED_MONTHS or np.ptp(relative[paired]) < 0.05:
        return fit, reason
    b, a = np.polyfit(relative[paired], clearness[paired], 1)
    if not (0.0 < b < 1.0 and a > 0.0 and a + b < 0.9):
        return fit, f"the local fit (a = {a:.2f}, b = {b:.2f}) is not physical"
    error = np.std(clearness[paired] - a - b * relative[paired], ddof=2)
    pairs = int(paired.any(axis=1).sum())
    return fit | {"fitted": True, "a": a, "b": b, "error": error, "pairs": pairs}, ""


def with_estimates(ghi: Records | None, estimates: Records) -> Records:
    """Measured radiation, and the estimates at the sites that have none."""
    if ghi is None:
        return estimates
    extra = estimates.take(~np.isin(estimates.site, ghi.site))
    return replace(
        ghi,
        site=np.concatenate([ghi.site, extra.site]),
        values=np.vstack([ghi.values, extra.values]),
        variance=np.vstack([ghi.variance, extra.variance]),
        measured=np.vstack([ghi.measured, extra.measured]),
    )


def from_sunshine(
    sunshine: Records, ghi: Records | None, sites: pd.DataFrame, notes: list[Note]
) -> tuple[Records | None, dict[str, Any] | None]:
    """Radiation with the sunshine-only sites added, and the Ångström fit behind them."""
    lacking = sunshine if ghi is None else sunshine.take(~np.isin(sunshine.site, ghi.site))
    if not len(lacking):
        return ghi, None
    fit, why_not = _fit_angstrom(sunshine, ghi, sites)
    formula = f"K = {fit['a']:.3f} + {fit['b']:.3f} s"
    if why_not:
        notes.append(Note("assumed", f"FAO-56's {formula} is used: {why_not}", variable="ghi"))
    lat = sites.lat.to_numpy()[lacking.site, None]
    top = extraterrestrial(lat)
    values = top * (fit["a"] + fit["b"] * share(lacking.values, day_length(lat)))
    error = fit["error"] * float(np.sqrt((top**2).mean()))
    for site in lacking.site:
        notes.append(Note("derived", f"from sunshine, by {formula}", sites.name[site], "ghi"))
    estimates = Records(
        "ghi",
        lacking.site,
        values,
        np.full_like(values, error**2),
        np.zeros_like(lacking.measured),
        fit["error"] * top.mean(axis=0),
    )
    return with_estimates(ghi, estimates), fit


def model_diffuse_share(ghi: Array, lat: Array, model: str) -> Array:
    clearness = share(ghi, extraterrestrial(lat[:, None]))
    return DIFFUSE_MODELS[model](clearness, sunset_angle(lat[:, None]))


def component_corrections(
    records: dict[str, Records], sites: pd.DataFrame, model: str
) -> dict[str, Records]:
    """How measured diffuse and direct radiation differ from what global radiation implies.

    These corrections are kriged in place of the components, so that the three layers stay
    consistent with each other.
    """
    lat = sites.lat.to_numpy()

    def at_sites(variable: str) -> Array:
        values = np.full((len(sites), 12), np.nan)
        if variable in records:
            values[records[variable].site] = records[variable].values
        return values

    ghi, dhi, dni = at_sites("ghi"), at_sites("dhi"), at_sites("dni")
    modelled = np.clip(model_diffuse_share(ghi, lat, model), 0.0, 1.0)
    split = np.where(np.isfinite(dhi), dhi, modelled * ghi)
    implied = HalfDay(MeanDays(lat)).direct_normal(ghi, split)
    corrections = {
        "diffuse_offset": share(dhi, ghi) - modelled,
        "beam_factor": dni / np.where(implied > 0.1, implied, np.nan),
    }
    found = {}
    for name, values in corrections.items():
        known = np.isfinite(values)
        every_site = Records(
            name, np.arange(len(sites)), values, np.zeros_like(values), known, np.zeros(12)
        )
        if known.any():
            found[name] = every_site.take(known.any(axis=1))
    return found
