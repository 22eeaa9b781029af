from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from atlas.cml import baseline, power_law, wet_antenna, wet_dry

pycomlink = pytest.importorskip("pycomlink", reason="pycomlink is the peer and holds the links")
peer = pycomlink.processing
EXAMPLES = Path(pycomlink.__file__).parent / "io" / "example_data"


@pytest.fixture(scope="module")
def loss():
    import xarray

    with xarray.open_dataset(EXAMPLES / "example_cml_data.nc", engine="h5netcdf") as links:
        link = links.isel(cml_id=52, channel_id=0)
        return (
            (link.tsl - link.rsl)
            .where(link.rsl > -99)
            .where(link.tsl < 255)
            .to_series()
            .interpolate()
            .to_numpy()
        )


@pytest.mark.parametrize("polarization", "HV")
@pytest.mark.slow
def test_power_law(polarization):
    for frequency in (10, 18, 23, 23.551, 38, 80):
        k, alpha = power_law.coefficients(frequency, polarization)
        assert (k, alpha) == pytest.approx(
            np.ravel(peer.k_R_relation.a_b(frequency, polarization)), rel=2e-3
        )
    excess = np.linspace(0, 30, 20)
    theirs = peer.k_R_relation.calc_R_from_A(excess, 5.0, a=k, b=alpha, R_min=0)
    assert power_law.rain_rate(excess, k, alpha, 5.0) == pytest.approx(theirs)


@pytest.mark.slow
def test_wet_spells_baselines_and_wet_antennas(loss):
    spread = wet_dry.rolling_std(loss, 60)
    assert spread[60:-60] == pytest.approx(
        pd.Series(loss).rolling(60, center=True).std(ddof=0)[60:-60], abs=1e-4
    )
    wet = spread > 0.8
    level = baseline.constant(loss, wet, 5)
    assert level == pytest.approx(peer.baseline.baseline_constant(loss, wet, 5))
    assert baseline.linear(loss, wet) == pytest.approx(peer.baseline.baseline_linear(loss, wet))
    film = peer.wet_antenna.waa_schleiss_2013(loss, level, wet, 2.2, 1, 15)
    assert wet_antenna.schleiss(loss - level, wet, 1) == pytest.approx(film)
    excess, law = np.maximum(loss - level, 0), power_law.coefficients(32, "V")
    rate = wet_antenna.rate_behind_pastorek(excess, *law, 2.3, 14, 0.1)
    film = peer.wet_antenna.waa_pastorek_2021_from_A_obs(excess, 32e9, "V", 2.3)
    assert wet_antenna.pastorek(rate) == pytest.approx(film, abs=0.03)


@pytest.mark.slow
def test_fourier_index(loss):
    from pycomlink.processing.wet_dry.stft import stft_classification

    _, theirs = stft_classification(loss, 128, 1, 1e-3, t_dry_start=2000, t_dry_stop=2600)
    ours = wet_dry.spectral_index(loss, 128, slice(2000, 2600), 1e-3 * 60)
    assert ours[64:-64] == pytest.approx(theirs["P_sum_diff"][64:-64], rel=1e-6, abs=1e-6)
