import numpy as np
import pandas as pd
import pytest
from samples import values

import atlas
from atlas.periods import DAYS


def test_power_density_from_statistics_matches_the_hourly_records(reference):
    hourly = reference / "hourly" / "ws_2026.csv"
    records = pd.read_csv(hourly, index_col=0, parse_dates=True)
    records.columns = records.columns.str.casefold()
    table = atlas.read_stations()
    ratios = []
    for name in table[table.variable == "wind_epf"].name:
        speed, epf = (values(table, variable, name) for variable in ("wind_speed", "wind_epf"))
        if name.casefold() in records:
            cubes = records[name.casefold()] ** 3
            measured = cubes.groupby(cubes.index.month).mean().reindex(range(1, 13)).to_numpy()
            known = np.isfinite(speed * epf * measured)
            ratios.append((epf * speed**3)[known] @ DAYS[known] / (measured[known] @ DAYS[known]))
    assert len(ratios) > 60
    assert ratios == pytest.approx(np.ones(len(ratios)), abs=0.05)
