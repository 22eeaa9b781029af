import json

import pandas as pd
import pytest
from samples import network, saved

import atlas

pytestmark = pytest.mark.slow


def test_validate_writes_scores_and_plots(cli, tmp_path):
    saved(network(), tmp_path / "s.csv")
    scores = pd.DataFrame(
        json.loads(cli("validate", "s.csv", "--only", "temperature", "--json", "--out", "v").out)
    )
    annual = network(variables=["temperature"]).iloc[:, -12:].to_numpy() @ atlas.periods.DAYS / 365
    constant = scores.query("scheme == 'leave_one_site_out' and method == 'constant'").rmse.item()
    assert constant == pytest.approx(annual.std() * 6 / 5)
    assert scores.rmse[0] < constant / 5
    assert {path.name for path in (tmp_path / "v").iterdir()} == {
        "validation.csv",
        "validation_temperature.png",
    }
