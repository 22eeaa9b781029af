import pytest

from atlas.cml import humidity


def test_gas_attenuation_matches_published_values():
    found = [humidity.gas_attenuation(23, density, 17, 1013) for density in (5, 10, 15)]
    assert found == pytest.approx([0.136, 0.259, 0.382], abs=0.002)
    assert 1 / humidity.sensitivity(23, 5) == pytest.approx(8.5, abs=0.5)
