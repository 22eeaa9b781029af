import io

import pandas as pd
from samples import saved, values
from saved_tables import CSV, TABLE, assert_same

import atlas
from atlas.readers.tables import station_columns as rows
from atlas.tabular import cells


def test_a_record_split_over_files_is_joined(tmp_path):
    for year in (2018, 2019):
        days = pd.date_range(f"{year}-01-01", f"{year}-12-31")
        saved(
            pd.DataFrame({"site": "Jenin", "date": days, "rh": year - 1960}),
            tmp_path / f"{year}.csv",
        )
    found = atlas.read_stations(tmp_path)
    assert (values(found, "humidity")[0], found.years[0]) == (58.5, 2)


def test_unrelated_files_are_skipped_and_listed(write, cli):
    write("in/stations.csv", CSV)
    others = {"photo.jpg": b"\xff\xd8\xff\x00\x01", "notes.txt": "Call the office, 10 am", "empty.csv": "",
              "costs.csv": "date,amount\n2020-01-15,5\n2020-02-15,7\n", "a.json": '{"a": [1, 2]}'}  # fmt: skip
    for name, content in others.items():
        write(f"in/{name}", content)
    result = cli("stations", "in")
    assert_same(pd.read_csv(io.StringIO(result.out)))
    assert all(f"skipped: {name}" in result.err for name in others)


def test_limits_are_stated(write, cli, monkeypatch):
    path = write("t.csv", CSV)
    monkeypatch.setattr(rows, "MAX_STATIONS", 5)
    assert cli("stations", path).refused("6 stations", "limit is 5")
    monkeypatch.setattr(cells, "MAX_ROWS", 10)
    assert cli("stations", path).refused("limit of 10 rows")
    with path.open("ab") as file:
        file.write(CSV.encode() * 10)
        file.truncate(501_000_000)
    assert cli("stations", path).refused("501 MB", "500 MB")


def test_a_data_frame_is_not_taken_for_a_list_of_files():
    assert atlas.read_stations(TABLE).jan.tolist() == TABLE.jan.tolist()
