from math import log

import pytest
from samples import prepared, row, values

import atlas


def test_default_table_prints_as_it_is_stored(cli):
    assert cli("stations").out == atlas.resources.DEFAULT_STATIONS.read_text(encoding="utf-8")


def test_wind_is_brought_to_ten_metres(tmp_path):
    table = prepared([row("Far", 20.0, 10.0, 100, "wind_speed", 4.0, height_m=2)], tmp_path)
    # The log law over the Sahara's bare ground.
    assert values(table, "wind_speed") == pytest.approx(
        4 * log(10 / 0.01) / log(2 / 0.01), abs=0.01
    )
