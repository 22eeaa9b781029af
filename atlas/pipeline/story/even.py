"""The maps that a sentence can stand for."""

import numpy as np

from atlas.layers.catalogue import Layer
from atlas.layers.style import named_classes
from atlas.pipeline.results import Atlas

NEARLY_ALL = 0.95
WIND_FARM_CLASS = 3


def commonest(atlas: Atlas, layer: Layer, period: str) -> tuple[str, float]:
    """The wind class or compass point that most cells have, and their share."""
    classes, values = named_classes(layer), atlas.read(layer, period)
    numbers = np.digitize(values[np.isfinite(values)], classes.breaks[1:-1])
    names = np.array(classes.names)
    counts = np.bincount(numbers, minlength=len(names))
    shares = {str(name): counts[names == name].sum() / max(counts.sum(), 1) for name in names}
    return max(shares.items(), key=lambda item: item[1])


def says_nothing(atlas: Atlas, layer: Layer, period: str) -> bool:
    summary = atlas.summaries[layer.name, period]
    if layer.kind == "continuous":
        return summary.classes.even
    if layer.kind == "class" and summary.low < WIND_FARM_CLASS <= summary.high:
        return False  # the few windy cells are what a reader looks for
    return commonest(atlas, layer, period)[1] >= NEARLY_ALL
