import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from atlas.wind import roughness

LENGTHS = st.floats(0.0002, 2)


@given(st.floats(0.0002, 0.5))
def test_the_exponent_agrees_with_the_geometric_mean_rule(z0):
    """α ≈ 1 / ln(√(h h0) / z0) (Panofsky and Dutton, 1984)."""
    assert roughness.exponent(z0) == pytest.approx(1 / np.log(500**0.5 / z0), rel=0.02)


@given(LENGTHS, LENGTHS, st.floats(20, 99))
def test_rougher_ground_never_has_more_wind(at_mast, here, height):
    own = roughness.exponent(at_mast, height)
    assert roughness.exponent_between(at_mast, at_mast, height) == pytest.approx(own)
    assert (roughness.exponent_between(at_mast, here, height) - own) * (here - at_mast) <= 1e-12


def test_the_legends_are_whole():
    sizes = {name: len(legend) for name, legend in roughness.LEGENDS.items()}
    assert sizes == {"IGBP": 18, "WorldCover": 11, "CCI": 37, "CORINE": 88}
    assert [roughness.LEGENDS["CORINE"][rank] for rank in (1, 12, 23, 44)] == [1, 0.1, 1, 0.0002]
