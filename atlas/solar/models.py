"""Models of global radiation from other observations. K = H / H0, and s = sunshine / day length."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from atlas.arrays import Array
from atlas.solar.geometry import day_length, extraterrestrial, share

Terms = dict[str, Array | float]
PAIRS = ("jan+dec", "feb+nov", "mar+oct", "apr+sep", "may+aug", "jun+jul")
# Hanaysha (2018): the constant, and the factors of rain, humidity and temperature.
NABLUS = {
    "jan+dec": (-0.247, 0.0002, 0.0009, 0.16558),
    "feb+nov": (1.44596, -0.00153, 0.00244, 0.07309),
    "mar+oct": (-0.606, -0.00041, 0.02328, 0.20469),
    "apr+sep": (3.06715, -0.00605, 0.00206, 0.17504),
    "may+aug": (3.48192, 0.00219, 0.03961, 0.10883),
    "jun+jul": (2.47289, 0.0, 0.03914, 0.15681),
}
# Fitted to the Global Solar Atlas outside the Levant by benchmarks/sunshine_fit.py.
WORLD: Terms = {"a": 0.343, "b": 0.411, "c": -0.114, "d": 0.009, "e": -0.017}


@dataclass(frozen=True)
class Weather:
    """Days or months, one per row. `month` counts from 0; `day` is the day of the year.

    Indexed by a variable's name, it gives that in the station table's unit.
    """

    lat: Array
    elevation: Array
    month: Array
    day: Array
    station: Array
    values: Mapping[str, Array]

    def __len__(self) -> int:
        return len(self.month)

    def __getitem__(self, name: str) -> Array:
        return self.values[name]

    def take(self, rows: Array) -> "Weather":
        columns = {
            name: getattr(self, name)[rows]
            for name in ("lat", "elevation", "month", "day", "station")
        }
        return replace(
            self, values={name: column[rows] for name, column in self.values.items()}, **columns
        )

    @cached_property
    def h0(self) -> Array:
        return extraterrestrial(self.lat, self.day)

    @cached_property
    def s(self) -> Array:
        return share(self["sunshine"], day_length(self.lat, self.day))

    @property
    def mean_s(self) -> Array:
        """Each row's station's mean of s."""
        which, known = np.unique(self.station, return_inverse=True)[1], np.isfinite(self.s)
        return share(np.bincount(which, np.nan_to_num(self.s)), np.bincount(which, known))[which]


def angstrom(weather: Weather) -> Terms:
    """Ångström (1924) and Prescott (1940): K = a + b s."""
    return {"a": 1.0, "b": weather.s}


def angstrom_quadratic(weather: Weather) -> Terms:
    """K = a + b s + c s² (the form of Ögelman et al. 1984)."""
    return angstrom(weather) | {"c": weather.s**2}


def extended_angstrom(weather: Weather) -> Terms:
    """After Akaak (1999): K = a + b s + c ΔT + d RH + e s ΔT + f s RH.

    ΔT is the daily range in °C, and RH is in %.
    """
    spread, humidity = weather["temperature_max"] - weather["temperature_min"], weather["humidity"]
    return angstrom(weather) | {
        "c": spread,
        "d": humidity,
        "e": weather.s * spread,
        "f": weather.s * humidity,
    }


def alnaser(weather: Weather) -> Terms:
    """A reconstruction after Al Sheikh (2002): H = a + b H0 + c s + d Tmax + e RH, times a
    factor for each month.

    H and H0 are in kWh/m²/day, Tmax in °C and RH in %.
    """
    return {
        "a": 1.0,
        "b": weather.h0,
        "c": weather.s,
        "d": weather["temperature_max"],
        "e": weather["humidity"],
    }


def paired_months(weather: Weather) -> Terms:
    """Hanaysha (2018): H = a + b rain + c RH + d T, for each pair of months with a like sun.

    H is in kWh/m²/day, rain in mm a month, RH in % and T in °C.
    """
    return {"a": 1.0, "b": weather["rain"], "c": weather["humidity"], "d": weather["temperature"]}


def rietveld_variable(weather: Weather) -> Terms:
    """Rietveld (1978): a = 0.10 + 0.24 s̄ and b = 0.38 + 0.08 / s̄, for the station's mean s̄."""
    return {"a": 0.10 + 0.24 * weather.mean_s, "b": 0.38 + 0.08 / np.maximum(weather.mean_s, 0.05)}


def glover_mcculloch(weather: Weather) -> Terms:
    """Glover and McCulloch (1958): K = 0.29 cos φ + 0.52 s, for latitudes φ below 60°."""
    return {"a": 0.29 * np.cos(np.radians(weather.lat)), "b": 0.52}


def gopinathan(weather: Weather) -> Terms:
    """Gopinathan (1988). The factor 0.0693 is not confirmed from the paper.

    a and b are linear in cos φ, the elevation in km, and s.
    """
    cosine, km = np.cos(np.radians(weather.lat)), weather.elevation / 1000
    return {
        "a": -0.309 + 0.539 * cosine - 0.0693 * km + 0.290 * weather.s,
        "b": 1.527 - 1.027 * cosine + 0.0926 * km - 0.359 * weather.s,
    }


def world_terms(weather: Weather) -> Terms:
    """K = a + b s + c sin⁴ φ + d h + e ln(1 + rain / 20), with h in km and rain in mm a month.

    A low sun loses more to the air, and a rain cloud more than a dry one. Without a gauge, the
    last term is the usual one at that s.
    """
    wetness = np.log1p(weather.values.get("rain", np.nan) / 20)
    return angstrom(weather) | {
        "c": np.sin(np.radians(weather.lat)) ** 4,
        "d": np.nan_to_num(weather.elevation) / 1000,
        "e": np.where(np.isnan(wetness), np.maximum(2.49 - 2.18 * weather.s, 0.0), wetness),
    }


def pair_of(month: Array) -> Array:
    return np.minimum(month, 11 - month)


def nablus(weather: Weather) -> Terms:
    """Hanaysha's (2018) coefficients of `paired_months`, for each row's month."""
    return dict(zip("abcd", np.array(list(NABLUS.values()))[pair_of(weather.month)].T, strict=True))


@dataclass(frozen=True)
class RadiationModel:
    """A sum of `terms` times coefficients, which are fitted unless `published` gives them."""

    terms: Callable[[Weather], Terms]
    needs: tuple[str, ...] = ("sunshine",)
    published: Callable[[Weather], Terms] | None = None
    gives_clearness: bool = True
    paired: bool = False
    monthly_factors: bool = False


_FROM_LINKS = RadiationModel(
    paired_months, ("rain", "humidity", "temperature"), gives_clearness=False, paired=True
)
MODELS = {
    "angstrom": RadiationModel(angstrom),
    "angstrom-quadratic": RadiationModel(angstrom_quadratic),
    "extended-angstrom": RadiationModel(
        extended_angstrom, ("sunshine", "temperature_max", "temperature_min", "humidity")
    ),
    "alnaser": RadiationModel(
        alnaser,
        ("sunshine", "temperature_max", "humidity"),
        gives_clearness=False,
        monthly_factors=True,
    ),
    "paired-months": _FROM_LINKS,
    "fao": RadiationModel(angstrom, published=lambda _: {"a": 0.25, "b": 0.50}),
    "world": RadiationModel(world_terms, published=lambda _: WORLD),
    "page": RadiationModel(angstrom, published=lambda _: {"a": 0.23, "b": 0.48}),
    "rietveld": RadiationModel(angstrom, published=lambda _: {"a": 0.18, "b": 0.62}),
    "rietveld-variable": RadiationModel(angstrom, published=rietveld_variable),
    "glover-mcculloch": RadiationModel(angstrom, published=glover_mcculloch),
    "gopinathan": RadiationModel(angstrom, ("sunshine", "elevation"), published=gopinathan),
    "nablus": replace(_FROM_LINKS, published=nablus),
}
