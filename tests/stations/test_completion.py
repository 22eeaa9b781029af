import numpy as np
import pytest
from samples import MONTHS, PLACES, WAVE, network, prepared, row, values


@pytest.mark.parametrize(
    ("variable", "own"),
    [("wind_speed", 2 * (3 + WAVE)), ("temperature", 8 + WAVE)],
)
def test_short_records_take_their_neighbours_shape(tmp_path, variable, own):
    rows = [row(*place, variable, 3 + WAVE) for place in PLACES[1:]]
    rows.append(row(*PLACES[0], variable, np.where(np.arange(12) < 8, own, np.nan)))
    table = prepared(rows, tmp_path)
    assert values(table, variable, "Alpha") == pytest.approx(own, abs=0.03)
    assert table.set_index("name").estimated.to_dict() == dict.fromkeys(table.name, "") | {
        "Alpha": "Sep-Dec"
    }


def test_dry_months_alone_are_not_completed(tmp_path, caplog):
    table = network(variables=["rain"])
    table.loc[0, [*MONTHS[:5], *MONTHS[8:]]] = np.nan
    assert "Alpha" not in set(prepared(table, tmp_path).name)
    assert "Alpha, rain: it has only Jun-Aug" in caplog.text
