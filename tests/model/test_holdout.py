import pandas as pd
import pytest
from made_fields import stations
from samples import saved

import atlas

pytestmark = pytest.mark.slow


def test_validate_leaves_out_blocks_and_sources(tmp_path):
    warm = stations("temperature", 8, 7, "B", lambda x: x + 1.0, scatter=0.005)
    table = pd.concat([stations("temperature", 12, 0, scatter=0.005), warm])
    scores = atlas.validate(saved(table, tmp_path / "s.csv"), workers=1)
    own = scores[scores.method == "atlas"].set_index("scheme")
    assert own.sites["block_20km"] == own.sites["leave_one_source_out"] == 20
    assert own.rmse["block_20km"] < 0.5 < 0.7 < own.rmse["leave_one_source_out"]
