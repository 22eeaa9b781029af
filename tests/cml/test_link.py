import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from atlas.cml.link import EvenTimes


@given(st.integers(0, 59), st.integers(0, 10), st.integers(0, 99))
@pytest.mark.slow
def test_wandering_stamps_fall_one_to_a_slot(phase, jitter, seed):
    seconds = (
        600_000
        + phase
        + 60.0 * np.arange(50)
        + np.random.default_rng(seed).uniform(-jitter, jitter, 50)
    )
    times = EvenTimes(seconds)
    assert times.place(np.arange(50.0)).tolist() == list(range(50))
    assert -12 < phase + 600_000 - times.start < 62
