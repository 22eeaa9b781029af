import numpy as np
import pytest
from link_samples import FLAGS, LINK, LOG, WEATHER, saved_season
from samples import saved

import atlas


@pytest.mark.slow
def test_humidity_is_recovered_beyond_the_calibration_days(tmp_path):
    folder, _ = saved_season(tmp_path)
    days = atlas.cml_humidity(
        folder / "log.csv", reference=folder / "weather.csv", hints=LINK, calibration_days=10
    )[10:]
    misses = days.vapour_density - days.reference_vapour_density
    print(f"humidity RMSE {np.sqrt((misses**2).mean()):.2f} g/m3")
    assert days.vapour_density.count() > 75
    assert np.sqrt((misses**2).mean()) < 0.3 < days.vapour_density.std() / 4
    assert (days.humidity - days.reference_humidity).abs().max() < 5


def test_links_that_cannot_resolve_humidity_are_refused(cli, tmp_path):
    (
        saved(WEATHER, tmp_path / "w.csv"),
        saved(LOG, tmp_path / "l.csv"),
        saved(LOG.round({"rsl": 0}), tmp_path / "c.csv"),
    )
    command = ("cml", "humidity", "--reference", "w.csv", *FLAGS)
    assert cli(*command, "c.csv").refused("level step of 1 dB")
    assert cli(*command, "l.csv", "--frequency", "13").refused("nearer 22 GHz")
    assert cli(*command, "l.csv", "--length", "0.5", "--ends", "32.2,35.3,32.2045,35.3").refused(
        "longer link"
    )
