"""Fit the world model of the diffuse share, and score it by leaving each country out in turn.

ATLAS_REFERENCE_DATA=FOLDER python benchmarks/diffuse_fit.py
"""

import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
from scipy.optimize import least_squares

from atlas.arrays import Array
from atlas.layers.climate import BEAM_FACTOR_ERROR, DIFFUSE_SHARE_ERROR
from atlas.periods import DAYS, MONTHS
from atlas.solar.beam import implied_direct
from atlas.solar.diffuse import WORLD, WORLD_CONSTANTS, monthly_share, world
from atlas.solar.geometry import day_length, extraterrestrial, share
from atlas.solar.perez import DIFFUSE_SHARE

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
from hourly_years import files

REFERENCE = Path(os.environ["ATLAS_REFERENCE_DATA"])
LEVANT = ("Palestine", "Israel", "Jordan", "Lebanon", "Syria")
YEAR = DAYS / DAYS.sum()
# Annual DNI says little of the seasons, so the hourly files' monthly shares count too.
MONTH_WEIGHT = 0.6


class Satellite:
    """Sunshine stations, with the satellite's annual GHI spread over their months."""

    def __init__(self) -> None:
        table = pd.read_csv(REFERENCE / "world/climat_stations.csv").query("variable == 'sunshine'")
        for name in ("ghi", "dni"):
            with rasterio.open(REFERENCE / f"world/gsa_{name}_0p25.tif") as field:
                table[name] = [v[0] for v in field.sample(zip(table.lon, table.lat, strict=True))]
        table = table.dropna(subset=[*MONTHS, "ghi", "dni"]).query("abs(lat) < 60")
        self.lat, self.dni, self.country = (table[c].to_numpy() for c in ("lat", "dni", "country"))
        sunny = (table[list(MONTHS)].to_numpy() / day_length(self.lat[:, None])).clip(0, 1)
        above = extraterrestrial(self.lat[:, None])
        ghi = above * (0.25 + 0.5 * sunny)
        self.ghi = ghi * (table.ghi.to_numpy() / (ghi @ YEAR))[:, None]
        self.clearness = self.ghi / above
        # A country counts once, or less if it has under three stations.
        self.weight = table.groupby("country").lat.transform("size").clip(3).to_numpy() ** -0.5
        self._nodes = np.array(
            [implied_direct(self.lat, self.ghi, self.ghi * node, WORLD) for node in DIFFUSE_SHARE]
        )

    def direct(self, shares: Array) -> Array:
        """The year's `implied_direct`, which is linear between the nodes of its table."""
        apart = np.abs(shares - DIFFUSE_SHARE[:, None, None]) / DIFFUSE_SHARE[1]
        return (np.maximum(1 - apart, 0) * self._nodes).sum(axis=0) @ YEAR

    def shares(self, constants: tuple[float, ...]) -> Array:
        return world(self.clearness, self.lat[:, None], constants)


class Hourly:
    """The monthly means of the hourly files."""

    def __init__(self) -> None:
        years = list(files(REFERENCE))
        self.lat = np.array([year.lat for year in years])
        self.ghi, self.dhi, self.dni = (
            np.array([year.monthly(year.weather[name]) * 0.024 for year in years])
            for name in ("ghi", "dhi", "dni")
        )
        self.clearness = share(self.ghi, extraterrestrial(self.lat[:, None]))

    def shares(self, constants: tuple[float, ...]) -> Array:
        return world(self.clearness, self.lat[:, None], constants)


def fit(satellite: Satellite, stations: Array, hourly: Hourly, years: Array) -> tuple[float, ...]:
    def misses(constants: tuple[float, ...]) -> Array:
        annual = np.log(satellite.direct(satellite.shares(constants)) / satellite.dni)
        monthly = hourly.shares(constants) - hourly.dhi / hourly.ghi
        return np.r_[(annual * satellite.weight)[stations], MONTH_WEIGHT * monthly[years].ravel()]

    return tuple(least_squares(misses, WORLD_CONSTANTS, xtol=1e-4).x)


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def main() -> None:
    satellite, hourly = Satellite(), Hourly()
    abroad, every_year = ~np.isin(satellite.country, LEVANT), np.ones(len(hourly.lat), dtype=bool)
    constants = fit(satellite, abroad, hourly, every_year)
    countries = np.unique(satellite.country[abroad])
    print(f"{abroad.sum()} stations, {len(countries)} countries; a, b, c =", np.round(constants, 2))
    print(
        "Clearness from",
        satellite.clearness.min().round(2),
        "to",
        satellite.clearness.max().round(2),
    )

    left_out = satellite.shares(constants)
    for country in countries:
        own = satellite.country == country
        left_out[own] = satellite.shares(fit(satellite, abroad & ~own, hourly, every_year))[own]
    page = monthly_share("page", satellite.clearness, satellite.lat).clip(0, 1)
    found = satellite.direct(left_out)
    estimates = {
        "Page, mean day": implied_direct(satellite.lat, satellite.ghi, satellite.ghi * page, "page")
        @ YEAR,
        "Page, Perez's hours": satellite.direct(page),
        "world, left out": found,
    }
    for name, dni in estimates.items():
        excess = 100 * (dni / satellite.dni - 1)
        means = pd.Series(excess[abroad]).groupby(satellite.country[abroad]).mean()
        print(
            f"{name}: countries' DNI is off by {means.abs().mean():.1f} %, bias {means.mean():+.1f} %;"
            f" stations' RMS {rms(excess[abroad]):.1f} %; Levant {excess[~abroad].mean():+.1f} %"
        )
    print(means.sort_values().round().iloc[np.r_[:6, -6:0]].to_dict())
    moved = satellite.direct(left_out + DIFFUSE_SHARE_ERROR) - found
    held = np.abs(found - satellite.dni) < 1.96 * np.hypot(moved, BEAM_FACTOR_ERROR * found)
    by_country = pd.Series(held).groupby(satellite.country).mean().mean()
    print(f"The 95 % interval holds at {held.mean():.1%} of stations, {by_country:.1%} by country")

    each = np.arange(len(hourly.lat))
    shares = {
        "page": monthly_share("page", hourly.clearness, hourly.lat),
        WORLD: np.array(
            [hourly.shares(fit(satellite, abroad, hourly, each != n))[n] for n in each]
        ),
    }
    for model, diffuse in shares.items():
        dhi = diffuse * hourly.ghi
        modelled, known = (
            100 * (implied_direct(hourly.lat, hourly.ghi, split, model) / hourly.dni - 1)
            for split in (dhi, hourly.dhi)
        )
        print(
            f"{model}, hourly files' months, RMS: share {rms(diffuse - hourly.dhi / hourly.ghi):.3f},"
            f" DHI {rms(dhi - hourly.dhi):.2f} kWh/m²/day, DNI {rms(modelled):.1f} %"
            f" (bias {modelled.mean():+.1f} %), and {rms(known):.1f} % with DHI known"
        )


if __name__ == "__main__":
    main()
