import pytest
from samples import PLACES, network, prepared, values


def test_stations_that_share_a_site_merge_by_their_years(tmp_path):
    rows = network(variables=["temperature"]).assign(years=10).to_dict("records")
    twin = rows[0] | {"station": "Twin", "lat": rows[0]["lat"] + 0.002, "years": 30, "jan": 20.0}
    table = prepared([*rows, twin], tmp_path)
    assert len(table) == len(PLACES)
    assert values(table, "temperature", "Alpha")[0] == pytest.approx(
        0.25 * rows[0]["jan"] + 15, abs=0.01
    )


def test_a_summit_and_a_valley_stay_apart(tmp_path):
    rows = network(variables=["temperature"]).to_dict("records")
    summit = rows[0] | {"station": "Summit", "lat": rows[0]["lat"] + 0.005, "elevation_m": 1100}
    assert len(prepared([*rows, summit], tmp_path)) == len(PLACES) + 1


def test_missing_elevation_comes_from_the_terrain(tmp_path):
    table = prepared(network().drop(columns="elevation_m"), tmp_path)
    assert table[table.name == "Alpha"].elevation_m.iloc[0] == pytest.approx(930, abs=80)
