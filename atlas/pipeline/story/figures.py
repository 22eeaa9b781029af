"""A value with its error, and the rule by which two are said to differ."""

from dataclasses import dataclass

from atlas.kriging.surface import Z_95
from atlas.layers.catalogue import Layer
from atlas.pipeline.model import AtlasModel
from atlas.pipeline.results import Atlas
from atlas.stations.variables import REGIONAL_WIND
from atlas.wind.power import REFERENCE_HEIGHT


@dataclass(frozen=True)
class Figure:
    value: float
    error: float

    @property
    def surely_positive(self) -> bool:
        """The test of a difference: it is more than 1.96 times its own error."""
        return bool(self.value > Z_95 * self.error)

    def times(self, factor: float) -> "Figure":
        return Figure(factor * self.value, factor * self.error)


def region_mean(atlas: Atlas, layer: Layer, period: str = "annual") -> Figure:
    """With the cells' mean error, which is an upper limit for that of their mean."""
    summary = atlas.summaries[layer.name, period]
    return Figure(summary.mean, summary.mean_error)


def is_aloft(layer: Layer) -> bool:
    """Whether a layer is of the wind well above the stations' anemometers."""
    height = layer.name.rpartition("_")[2].removesuffix("m")
    return "shear" in layer.uses and float(height) > 2 * REFERENCE_HEIGHT


def main_field(model: AtlasModel, layer: Layer) -> str:
    """The kriged field that a layer chiefly rests on."""
    return REGIONAL_WIND if is_aloft(layer) and REGIONAL_WIND in model.fields else layer.needs[0]


def yearly_layers(atlas: Atlas) -> dict[str, Layer]:
    return {
        layer.name: layer
        for layer, periods in atlas.model.layers.items()
        if "annual" in periods and layer.kind == "continuous"
    }
