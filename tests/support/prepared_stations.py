"""Rows as the atlas prepares or checks them."""

import pandas as pd
from samples import saved

import atlas


def prepared(rows, tmp_path):
    return atlas.read_stations(saved(pd.DataFrame(rows), tmp_path / "s.csv"), prepared=True)
