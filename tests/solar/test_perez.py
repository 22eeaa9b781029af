import numpy as np
import pvlib
import pytest

from atlas.solar.perez import ABOVE_THE_AIR, _brightening


def test_the_brightening_of_the_sky_is_pvlibs():
    beam, diffuse, zenith = (
        np.random.default_rng(0)
        .uniform((0, 0.03, 0), (0.9, 0.25, 80), (12, 200, 3))
        .transpose(2, 0, 1)
    )
    beam = beam**2  # so that dull skies are among them
    z = np.radians(zenith)
    f1, f2 = _brightening(beam, diffuse, np.cos(z))
    air_mass = pvlib.atmosphere.get_relative_airmass(zenith)
    wall = pvlib.irradiance.perez(90, 0, diffuse, beam, ABOVE_THE_AIR, zenith, 0, air_mass)
    found = diffuse * ((1 - f1) / 2 + f1 * np.tan(z) + f2)
    possible = f1 < 1  # pvlib lets the dome go negative
    assert possible.mean() > 0.99
    assert found[possible] == pytest.approx(wall[possible])
