import json

import pytest
from samples import network, saved


@pytest.mark.slow
def test_site_command(cli, write):
    write("sites.csv", "name,lat,lon,elevation_m\nLow,32.0,35.2,100\nHigh,32.0,35.2,900\n")
    low, high = json.loads(cli("site", "--at", "sites.csv", "--json", "--only", "temperature").out)
    drop = (
        low["layers"]["temperature"]["annual"]["value"]
        - high["layers"]["temperature"]["annual"]["value"]
    )
    assert (high["name"], high["elevation_m"], drop) == ("High", 900, pytest.approx(5, abs=0.8))
    assert "±" in cli("site", "Tulkarem", "--only", "rain").out
    assert cli("site", "Nabluz x").refused('"Nablus"?')
    assert cli("site", "35.2", "31.9").refused("latitude comes first")


SOUTH = [(f"S{n}", -30 - n % 3, 24 + n // 3, 1000 + 90 * n) for n in range(9)]


def test_a_site_elsewhere_needs_no_region_and_uses_its_elevation(cli, tmp_path):
    places = [
        (name, lat, lon, 500 + 370 * (n * 7 % 5)) for n, (name, lat, lon, _) in enumerate(SOUTH)
    ]
    saved(network(places), tmp_path / "s.csv")
    (found,) = json.loads(
        cli("site", "-31.2", "25.1", "--elevation", "700", "--stations", "s.csv", "--json").out
    )
    assert found["layers"]["temperature"]["annual"]["value"] == pytest.approx(22.1 - 4.2, abs=0.2)
