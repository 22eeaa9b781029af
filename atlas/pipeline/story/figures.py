"""A value with its error, and the rule by which two are said to differ."""

from dataclasses import dataclass

import numpy as np

from atlas.kriging.surface import Z_95
from atlas.layers.catalogue import Layer
from atlas.periods import DAYS, SEASONS, membership
from atlas.pipeline.results import Atlas


@dataclass(frozen=True)
class Figure:
    value: float
    error: float

    def exceeds(self, other: "Figure", correlation: float = 0.0) -> bool:
        """a - b > 1.96 sqrt(ea² + eb² - 2 r ea eb). With r = 0 this is cautious, since the
        errors of one map mostly move together."""
        variance = self.error**2 + other.error**2 - 2 * correlation * self.error * other.error
        return bool(self.value - other.value > Z_95 * np.sqrt(max(variance, 0.0)))

    def compared_as(self, layer: Layer) -> "Figure":
        """Power density errs by a factor, so it is compared by its logarithm."""
        if layer.name.startswith("wind_power_density") and self.value > 0:
            return Figure(np.log(self.value), self.error / self.value)
        return self

    def times(self, factor: float) -> "Figure":
        return Figure(factor * self.value, factor * self.error)


def region_mean(atlas: Atlas, layer: Layer, period: str = "annual") -> Figure:
    """With the cells' mean error, which is an upper limit for that of their mean."""
    summary = atlas.summaries[layer.name, period]
    return Figure(summary.mean, summary.mean_error)


def season_correlation(atlas: Atlas, layer: Layer) -> float:
    """How far the errors of two seasons move together: the least of any pair in the layer's main
    field, and no more than the layer's own annual error implies, E² = r (Σe)² + (1 - r) Σe²."""
    days = membership(SEASONS, atlas.region.southern) * DAYS[:, None]
    covariance = days.T @ atlas.model.fields[layer.needs[0]].correlation @ days
    spread = np.sqrt(np.diag(covariance))
    weights = 1.0 if layer.name == "rain" else days.sum(axis=0) / DAYS.sum()
    errors = weights * np.array([region_mean(atlas, layer, season).error for season in SEASONS])
    apart, together = errors @ errors, errors.sum() ** 2
    implied = (region_mean(atlas, layer).error ** 2 - apart) / ((together - apart) or np.inf)
    return float(np.clip(min((covariance / np.outer(spread, spread)).min(), implied), 0, 1))


def yearly_layers(atlas: Atlas) -> dict[str, Layer]:
    return {
        layer.name: layer
        for layer, periods in atlas.model.layers.items()
        if "annual" in periods and layer.kind == "continuous"
    }
