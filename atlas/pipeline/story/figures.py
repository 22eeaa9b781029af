"""A value with its error, and the rule by which two are said to differ."""

from dataclasses import dataclass

import numpy as np

from atlas.kriging.surface import Z_95
from atlas.layers.catalogue import Layer
from atlas.pipeline.results import Atlas


@dataclass(frozen=True)
class Figure:
    value: float
    error: float

    def exceeds(self, other: "Figure") -> bool:
        """a - b > 1.96 sqrt(ea² + eb²). Errors that move together make this cautious."""
        return bool(self.value - other.value > Z_95 * np.hypot(self.error, other.error))

    def times(self, factor: float) -> "Figure":
        return Figure(factor * self.value, factor * self.error)


def region_mean(atlas: Atlas, layer: Layer, period: str = "annual") -> Figure:
    """With the cells' mean error, which is an upper limit for that of their mean."""
    summary = atlas.summaries[layer.name, period]
    return Figure(summary.mean, summary.mean_error)


def yearly_layers(atlas: Atlas) -> dict[str, Layer]:
    return {
        layer.name: layer
        for layer, periods in atlas.model.layers.items()
        if "annual" in periods and layer.kind == "continuous"
    }
