import numpy as np
import pytest
from random_fields import TRUE, simulated

from atlas.kriging.neighbourhood import LocalSystem
from atlas.kriging.solver import System


def test_moving_neighbourhood_is_close_to_the_full_system():
    xy, values = simulated(900)
    targets, data = simulated(300, seed=1)[0], (TRUE, xy, np.ones((900, 1)), values, np.zeros(900))
    full, local = (
        system.predict(targets, np.ones((300, 1)))
        for system in (System(*data), LocalSystem(System, *data))
    )
    assert local[0] == pytest.approx(full[0], abs=0.05)
    assert local[1] == pytest.approx(full[1], rel=0.01)
