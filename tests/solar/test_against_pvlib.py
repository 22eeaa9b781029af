"""The short formulas that stand in for pvlib's, so that a look-up need not import it."""

from types import SimpleNamespace

import numpy as np
import pvlib
import pytest

from atlas.config import PvSettings, SystemSettings
from atlas.solar.collector import faces
from atlas.solar.pv import module_stages
from atlas.solar.spread import hourly_diffuse_share

A, B, C, D = np.random.default_rng(0).random((4, 2000))


def test_disc():
    clearness, height = 0.01 + A, 0.001 + 0.999 * B
    ghi = clearness * pvlib.irradiance.get_extra_radiation(92, 1370.0) * height
    dni = pvlib.irradiance.disc(ghi, np.degrees(np.arccos(height)), 92)["dni"]
    expected = (1 - dni * height / ghi).clip(0, 1)
    assert hourly_diffuse_share(clearness, height) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("mounting", "name"),
    [("open_rack", "open_rack_glass_polymer"), ("roof", "close_mount_glass_glass")],
)
def test_the_module(mounting, name):
    settings, air, cosine = PvSettings(mounting=mounting), 40 * D, (1.1 * C - 0.1).clip(0)
    sandia = pvlib.temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"][name]
    cell = pvlib.temperature.sapm_cell(1200 * (A + B), air, 3.0, **sandia)
    absorbed = 1000 * (A * pvlib.iam.ashrae(np.degrees(np.arccos(cosine))) + B)
    expected = pvlib.pvsystem.pvwatts_dc(absorbed, cell, 1.0, settings.temperature_coefficient)
    found = module_stages(A, B, cosine, air, 3.0, settings, heating=1.2)
    assert found["temperature"] == pytest.approx(expected)


def test_incidence():
    sun = SimpleNamespace(zenith=90 * A[None, None], azimuth=360 * B[None, None])
    (face,) = faces(SystemSettings(), np.array([35.0]), 140.0, sun)
    expected = pvlib.irradiance.aoi_projection(35, 140, sun.zenith, sun.azimuth).clip(0)
    assert face.cos_incidence == pytest.approx(expected)
