import pytest
from samples import PLACES, WAVE, prepared, row, values

from atlas.solar.geometry import day_length, extraterrestrial


def test_sunshine_becomes_radiation_by_the_local_fit(tmp_path):
    def radiation(lat, relative):
        return extraterrestrial(lat) * (0.2 + 0.55 * relative)

    relative = 0.7 + 0.15 * WAVE
    rows = [row(*place, "sunshine", relative * day_length(place[1])) for place in PLACES]
    rows += [row(*place, "ghi", radiation(place[1], relative)) for place in PLACES[3:5]]
    found = values(prepared(rows, tmp_path), "ghi", "Alpha")
    assert found == pytest.approx(radiation(PLACES[0][1], relative), abs=0.02)
