import pytest
from samples import MONTHS, values

import atlas

MONTHLY = "".join(f"{month},{month + 130}\n" for month in range(1, 13))


def test_two_tables_on_one_sheet(write):
    head = "Station," + ",".join(MONTHS)
    text = f"Rainfall (mm)\n{head}\nJenin{',50' * 12}\n\nRelative humidity\n{head}\nJenin{',60' * 12}\n"
    found = atlas.read_stations(write("t.csv", text))
    assert (values(found, "rain")[0], values(found, "humidity")[0]) == (50, 60)


def test_columns_can_be_named_and_renamed(write):
    hints = {"station": "Jenin", "columns": "month,rain"}
    assert values(atlas.read_stations(write("a.csv", MONTHLY), hints=hints), "rain")[0] == 131
    hints = {"station": "Jenin", "column.FF10": "wind_speed [km/h]"}
    found = atlas.read_stations(write("b.csv", "month,FF10\n1,36\n2,18\n"), hints=hints)
    assert values(found, "wind_speed")[:2] == pytest.approx([10, 5])
