import numpy as np
import pytest
from random_fields import simulated

from atlas.kriging.lattice import from_lattice
from atlas.kriging.model import Model, Observations
from atlas.kriging.surface import Surface
from atlas.kriging.variogram import DEFAULT_FAMILIES, Variogram


@pytest.mark.parametrize("family", DEFAULT_FAMILIES)
def test_the_lattice_gives_what_kriging_every_cell_gives(family):
    xy, values = simulated(12)
    surface = Surface(Observations.exact(xy, values), Model(Variogram(family, 40, 0.01, 2.0, 30.0)))

    def predict(rows, columns):
        found = surface.predict(np.column_stack([columns, rows]) / 4)
        return np.array([found.values[:, 0], found.errors[:, 0]])

    whole = predict(*np.indices((403, 391)).reshape(2, -1)).reshape(2, 403, 391)
    assert (
        np.abs(from_lattice(predict, (403, 391), 4 * xy[:, ::-1]) - whole).max()
        < 2e-3 * values.std()
    )
