import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from atlas.timeseries import diagnostics


@given(st.lists(st.integers(0, 9), min_size=3, max_size=30).filter(lambda x: len(set(x)) > 1))
def test_ascending_pairs_equal_a_count(values):
    count = sum(early < late for index, early in enumerate(values) for late in values[index:])
    assert diagnostics.ascending_pairs(np.array(values)) == pytest.approx(count)
