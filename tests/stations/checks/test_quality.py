import numpy as np
import pandas as pd
import pytest
from samples import MONTHS, WAVE, network, saved, values

import atlas


def findings(table, tmp_path, kind):
    notes = atlas.check(saved(table, tmp_path / "s.csv"))
    return [str(note) for note in notes if note.kind == kind]


@pytest.mark.parametrize(
    ("variable", "value", "words"),
    [
        ("humidity", 140, "outside 0 to 100"),
        ("rain", -5, "outside 0 to"),
        ("sunshine", 13, "longer than the day"),
        ("ghi", 7, "top of the atmosphere"),
    ],
)
def test_impossible_values_are_dropped_and_reported(tmp_path, variable, value, words):
    table = network(variables=[variable])
    table.loc[0, "jan"] = value
    (message,) = findings(table, tmp_path, "dropped")
    assert words in message
    assert np.isnan(values(atlas.read_stations(tmp_path / "s.csv"), variable, "Alpha")[0])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"lat": 35.1, "lon": 31.53}, "swapped"),
        ({"lat": -31.53}, "latitude's sign"),
        ({"lon": -35.1}, "longitude's sign"),
        ({"elevation_m": 3100}, "terrain"),
        ({"jul": 9.0}, "outlier against its neighbours in Jul"),
        (dict(zip(MONTHS, 30 + 7 * WAVE, strict=True)), "far above its neighbours"),
    ],
)
@pytest.mark.slow
def test_doubtful_values_are_kept_and_flagged(tmp_path, change, words):
    table = network(variables=["temperature"])
    assert findings(table, tmp_path, "flagged") == []
    table.loc[0, list(change)] = list(change.values())
    assert any(words in text and "Alpha" in text for text in findings(table, tmp_path, "flagged"))
    assert len(atlas.read_stations(tmp_path / "s.csv")) == len(table)


def test_duplicates(tmp_path):
    table = network(variables=["temperature"])
    assert (
        "duplicates another row" in findings(pd.concat([table, table[:1]]), tmp_path, "dropped")[0]
    )
    table.loc[5, MONTHS] = table.loc[0, MONTHS]
    assert "duplicate those of Alpha" in findings(table, tmp_path, "flagged")[0]


@pytest.mark.parametrize(("factor", "flagged"), [(1.0, False), (0.65, True)])
def test_a_step_in_a_record(tmp_path, factor, flagged):
    days = pd.date_range("2012-01-01", "2019-12-31")
    speed = (
        np.random.default_rng(0).weibull(3, len(days)) * 4 * np.where(days.year > 2016, factor, 1)
    )
    record = pd.DataFrame({"station": "Nablus", "date": days, "wind_speed": speed.round(1)})
    assert (
        any("after Dec 2016" in text for text in findings(record, tmp_path, "flagged")) == flagged
    )


def test_the_nablus_radiation_record_is_flagged(cli):
    from samples import ROOT

    report = cli("check", ROOT / "examples/nablus/nablus_monthly_1998_2010.csv").out
    assert "implausible clearness" in report
    assert "Aug 0.84" in report
    assert "Dec 0.25" in report
