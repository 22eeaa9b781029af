"""Records as a pandas user reads them: python monthly_means.py FILE..."""

import sys

import pandas as pd

frames = [pd.read_csv(path, parse_dates=["time"], index_col="time") for path in sys.argv[1:]]
for frame in frames:
    months = frame.resample("MS").mean()
    print(months.groupby(months.index.month).mean())
