"""One table of stations on several continents."""

import numpy as np
import pandas as pd
import pytest

import atlas
from atlas.periods import MONTHS

SWEDEN = [(56 + i, 13 + i % 3 + i / 2) for i in range(10)]
OMAN = [(17.5 + i, 54.5 + i % 3) for i in range(7)]
CHILE = [(-35 + i / 2, -71.2 + i % 3 / 3) for i in range(7)]
ELSEWHERE = [(lat, lon) for lat in (-5, 25, 45) for lon in range(85, 150, 12)]


def table(positions):
    season = 5 * np.cos(np.arange(12) * np.pi / 6)
    rows = [
        (f"S{i}", lat, lon, 100, "temperature", *(30 - abs(lat) / 3 + season + i / 100))
        for i, (lat, lon) in enumerate(positions)
    ]
    return pd.DataFrame(rows, columns=["station", "lat", "lon", "elevation_m", "variable", *MONTHS])


def test_far_stations_get_one_note_and_no_check():
    stations = table([*OMAN, *SWEDEN, *ELSEWHERE])
    stations.loc[len(OMAN), "jan"] = 400
    warned = [n for n in atlas.check(stations, region="Oman") if n.kind in ("dropped", "flagged")]
    assert [n.message for n in warned] == ["28 stations are over 500 km from the region"]
    assert [n.station for n in atlas.check(stations) if n.kind == "dropped"] == ["S7"]


@pytest.mark.parametrize("options", [{}, {"region": "Sweden"}])
@pytest.mark.slow
def test_a_swap_that_throws_a_station_far_is_found(options):
    notes = atlas.check(table([*SWEDEN, (18.5, 65.5)]), **options)
    assert [note.station for note in notes if "swapped" in note.message] == ["S10"]


@pytest.mark.slow
def test_sites_on_two_continents_are_answered_as_if_alone(tmp_path):
    asked = {"stations": table([*SWEDEN, *CHILE]), "only": "temperature"}
    both = atlas.site((-33.4, -70.6), (59.3, 15.0), xlsx=tmp_path / "s.xlsx", **asked)
    assert both[1] == atlas.site((59.3, 15.0), **asked)[0]
    assert both[0]["lat"] == -33.4
    assert sorted(file.name for file in tmp_path.glob("*.xlsx")) == ["s-2.xlsx", "s.xlsx"]
