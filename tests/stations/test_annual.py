import pandas as pd
import pytest
from samples import MONTHS, network, saved

import atlas


@pytest.fixture
def yearbook(tmp_path):
    rows = [("A", 31.7, 35.0, "rain", 700), ("A", 31.7, 35.0, "temperature", 19)]
    columns = ["station", "lat", "lon", "variable", "annual"]
    return saved(pd.DataFrame(rows, columns=columns), tmp_path / "yearbook.csv")


@pytest.mark.slow
def test_an_annual_value_keeps_its_level_and_takes_its_neighbours_seasons(yearbook, tmp_path):
    files = [yearbook, saved(network(), tmp_path / "s.csv")]
    own = atlas.read_stations(files, prepared=True).query("name == 'A'").set_index("variable")
    assert own.loc["rain", MONTHS].sum() == pytest.approx(700, abs=0.1)
    assert own.jul["rain"] == 0
    assert own.jul["temperature"] - own.jan["temperature"] == pytest.approx(13.8, abs=0.1)
    assert set(own.estimated) == {"Jan-Dec"}
    rain = [
        atlas.site((31.7, 35.0), stations=given, only="rain")[0]["layers"]["rain"]["annual"]
        for given in (files, files[1])
    ]
    assert rain[0]["value"] > rain[1]["value"] + 50


def test_the_printed_table_reads_back(yearbook, cli, write):
    again = write("again.csv", cli("stations", yearbook).out)
    assert atlas.read_stations(again).annual.tolist() == [700, 19]


def test_annual_values_with_no_months_to_borrow_say_so(yearbook, cli):
    assert cli("build", yearbook).refused("yearbook.csv", "only the year", "--with-default")
