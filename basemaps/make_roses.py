"""Write the `rose` column of atlas/data/stations.csv from IMS's hourly wind.

    python basemaps/make_roses.py ws_2026.csv wd_2026.csv

Both files have a column `datetime`, and one for each station. Only the months for which the
table has a direction are counted. The table's other cells stay as they are.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from atlas.periods import MONTHS
from atlas.resources import DEFAULT_STATIONS
from atlas.stations.roses import from_records
from atlas.stations.series import Place, Series
from atlas.stations.table import ROSE


def record(column: pd.Series, highest: float) -> Series:
    column = column[column.between(0, highest)].sort_index()
    step = np.full(len(column), 1 / 24)
    return Series(Path(), Place(), "", column.to_numpy(), column.index.to_numpy(), step)


def main(speed_file: str, direction_file: str) -> None:
    speeds, directions = (
        pd.read_csv(file, index_col="datetime", parse_dates=True)
        for file in (speed_file, direction_file)
    )
    table = pd.read_csv(DEFAULT_STATIONS, dtype=str, keep_default_na=False).assign(**{ROSE: ""})
    for index, row in table[
        (table.source == "IMS") & (table.variable == "wind_direction")
    ].iterrows():
        name, year = row["name"].upper(), np.datetime64(row.period[:4], "M")
        months = year + np.flatnonzero(row[list(MONTHS)] != "")
        if rose := from_records(record(directions[name], 360), record(speeds[name], 75), months):
            # The hours are plain means of ten-minute directions, in which 350° and 10° give 180°.
            table.loc[index, ROSE] = replace(rose, north_undercounted=True).to_cell()
    table.to_csv(DEFAULT_STATIONS, index=False, lineterminator="\n")
    print(f"{(table[ROSE] != '').sum()} roses")


if __name__ == "__main__":
    main(*sys.argv[1:])
