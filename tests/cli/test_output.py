import pytest
from samples import WAVE, network, saved

pytestmark = pytest.mark.slow


def test_a_site_on_the_default_stations_says_at_most_two_lines(cli):
    assert len(cli("site", "Hebron").err.splitlines()) <= 2
    loud = cli("site", "Hebron", "--only", "ghi", "--verbose").err
    assert "Ashalim" in loud
    assert "--verbose" not in loud


def test_warnings_about_the_users_own_file_are_printed(cli, tmp_path):
    table = network(variables=("temperature",))
    table.loc[0, "jul"] = 99 + WAVE[6]
    mine = "--stations", saved(table, tmp_path / "stations.csv"), "--with-default"
    said = cli("site", "Hebron", *mine, "--only", "temperature").err
    assert "Alpha, temperature: Jul" in said
    assert "Ashalim" not in said
