from dataclasses import replace

import numpy as np
import pytest
from random_fields import TRUE, simulated

from atlas.kriging.likelihood import LikelihoodTable
from atlas.kriging.variogram import Variogram


@pytest.mark.parametrize("left_out", [[3], [0, 7, 11]])
def test_downdated_likelihood_equals_one_from_the_remaining_sites(left_out):
    xy, values = simulated(20, columns=2)
    trend, kept = np.column_stack([np.ones(20), xy[:, 0]]), ~np.isin(np.arange(20), left_out)
    shapes, scatter = (
        [TRUE, *(Variogram(name, 20, 0.3) for name in ("matern", "gaussian"))],
        np.linspace(1, 3, 20),
    )
    ladder = [replace(shape, nugget=nugget) for shape in shapes for nugget in (0.002, 0.3, 0.9)]
    whole = LikelihoodTable(ladder, xy, trend, values, scatter)
    part = LikelihoodTable(ladder, xy[kept], trend[kept], values[kept], scatter[kept])
    deviances = [
        table.moments(np.array(rows, dtype=int), slice(2)).deviance([0, 1], np.ones(2))
        for table, rows in ((whole, left_out), (part, []))
    ]
    assert deviances[0] == pytest.approx(deviances[1])
