"""A grid's own classes, on made surfaces."""

import numpy as np
import pytest

from atlas.config import Settings
from atlas.layers.catalogue import catalogue
from atlas.layers.style import GREY, pattern_classes, side_by_side

LAYERS = [layer for layer in catalogue(Settings()) if layer.kind == "continuous"]


def greys(classes):
    return np.array([list(bytes.fromhex(colour[1:])) for colour in classes.colours]) @ GREY


@pytest.mark.parametrize("seed", range(4))
def test_a_real_range_gets_five_to_nine_classes_that_darken_whatever_the_error(seed):
    random = np.random.default_rng(seed)
    for layer in LAYERS:
        level = 10 ** random.uniform(2, 4) * 10.0**-layer.decimals
        shape = random.beta(*random.uniform(0.5, 6, 2), 500)
        values = level * (1 + random.uniform(0.05, 2) * (shape - shape.min()) / np.ptp(shape))
        classes = pattern_classes(values, level * random.uniform(0, 1), layer)
        assert 5 <= len(classes.colours) <= 9
        assert classes.breaks[0] <= values.min() < classes.breaks[1]
        assert classes.breaks[-2] < values.max() <= classes.breaks[-1]
        assert np.diff(classes.breaks).min() > 0
        assert np.diff(greys(classes)).max() < -10


def test_a_range_within_the_error_is_even():
    classes = pattern_classes(np.linspace(5.5, 5.6, 50), 0.2, LAYERS[0])
    assert classes.even
    assert len(classes.colours) == 1


def test_a_stronger_season_is_darker_and_keeps_its_pattern():
    means = 3.0, 6.0, 8.0, 5.0
    own = [pattern_classes(np.linspace(0.95, 1.05, 50) * mean, 0, LAYERS[0]) for mean in means]
    shaded = side_by_side(own, means, "sun")
    assert np.argsort([-greys(classes).mean() for classes in shaded]).tolist() == [0, 3, 1, 2]
    assert [classes.breaks for classes in shaded] == [classes.breaks for classes in own]
    assert max(np.diff(greys(classes)).max() for classes in shaded) < -10
