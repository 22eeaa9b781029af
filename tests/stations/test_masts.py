import pandas as pd
import pytest
from samples import PLACES, WAVE, network, row, saved

import atlas


def test_the_atlas_takes_a_masts_own_shear_near_it(tmp_path):
    mast = [
        row("Mast", 31.7, 35.3, 400, "wind_speed", (3 + 0.4 * WAVE) * (h / 10) ** 0.3, height_m=h)
        for h in (20, 40, 60)
    ]
    table = pd.concat([network(variables=("wind_speed",)), pd.DataFrame(mast)])
    file = saved(table, tmp_path / "s.csv")
    prepared = atlas.read_stations(file, prepared=True).set_index("name")
    assert prepared.jan["Mast"] == pytest.approx(3 + 0.4 * WAVE[0], abs=0.02)
    near, far = (
        item["layers"]["wind_speed_50m"]["annual"]["value"]
        / item["layers"]["wind_speed_10m"]["annual"]["value"]
        for item in atlas.site((31.7, 35.3), PLACES[3][1:3], stations=file)
    )
    assert near == pytest.approx(5**0.3, rel=0.01)
    assert 5**0.2 < far < 5**0.29


@pytest.mark.slow
def test_a_modelled_source_counts_for_less_and_errs_by_more(tmp_path):
    def at_a_warm_point(source, others=""):
        warm = row("Cell", 32.0, 35.05, 300, "temperature", 23 + 7 * WAVE, source=source)
        rows = network(variables=("temperature",)).assign(source=others)
        file = saved(pd.concat([rows, pd.DataFrame([warm])]), tmp_path / "s.csv")
        return atlas.site((32.0, 35.05, 300), stations=file)[0]["layers"]["temperature"]["annual"]

    model = "NASA POWER (modelled)"
    assert at_a_warm_point(model)["value"] < at_a_warm_point("mine")["value"] - 1
    assert at_a_warm_point(model, model)["error"] >= 1.5
