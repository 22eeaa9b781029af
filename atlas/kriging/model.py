"""What kriging takes: observations, the choices open to it, and the chosen model."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from atlas.arrays import Array
from atlas.kriging.variogram import DEFAULT_FAMILIES, Variogram

MIN_SITES = 3


@dataclass(frozen=True)
class Observations:
    """Values at distinct points, a column per month (or a single column), without gaps.

    `noise` is each value's own error variance in multiples of `noise_unit` squared, where
    `noise_unit` is the error that even a long, measured record has as a sample of its area.
    `weights` combine the columns into the annual figure by which models are judged.
    """

    xy: Array
    values: Array
    noise: Array
    weights: Array
    noise_unit: float = 0.0
    covariates: Mapping[str, Array] = field(default_factory=dict)
    bounds: tuple[float, float] = (-np.inf, np.inf)

    @classmethod
    def exact(
        cls, xy: Array, values: Array, covariates: Mapping[str, Array] | None = None
    ) -> "Observations":
        """Observations that have no error of their own."""
        table = np.asarray(values, dtype=float).reshape(len(xy), -1)
        weights = np.full(table.shape[1], 1.0 / table.shape[1])
        return cls(xy, table, np.zeros_like(table), weights, covariates=covariates or {})

    def __len__(self) -> int:
        return len(self.xy)

    def take(self, rows: Array) -> "Observations":
        return replace(
            self,
            xy=self.xy[rows],
            values=self.values[rows],
            noise=self.noise[rows],
            covariates={name: column[rows] for name, column in self.covariates.items()},
        )


@dataclass(frozen=True)
class Choices:
    """The models among which to choose. One entry, or a number, pins a choice.

    `covariates` are optional and listed from the most to the least plausible; `drift` is
    always used. `anisotropy` is a (ratio, azimuth) pair, or None to search for one.
    """

    families: tuple[str, ...] = DEFAULT_FAMILIES
    transforms: tuple[str, ...] = ("none",)
    covariates: tuple[str, ...] = ()
    drift: tuple[str, ...] = ()
    range: float | None = None
    nugget: float | None = None
    anisotropy: tuple[float, float] | None = None


@dataclass(frozen=True)
class Model:
    """`penalties` shrink the slopes of the standardised covariates; without any, none is."""

    variogram: Variogram
    covariates: tuple[str, ...] = ()
    transform: str = "none"
    penalties: tuple[float, ...] = ()
