"""Records that the tests of the station studies share."""

import pandas as pd
from samples import ROOT, script

GAZA = pd.read_csv(ROOT / "examples/gaza/gaza_sunshine_radiation.csv")
SIMULATED = script("examples/simulated/make.py")


def hourly(speeds):
    return pd.DataFrame(
        {"time": pd.date_range("2020-01-01", periods=len(speeds), freq="h"), "wind_speed": speeds}
    )
