import numpy as np
import pandas as pd
import pytest
from samples import MONTHS, PLACES, WAVE, network, row, saved, values

import atlas
from atlas.periods import DAYS
from atlas.solar.geometry import day_length, extraterrestrial


def prepared(rows, tmp_path):
    return atlas.read_stations(saved(pd.DataFrame(rows), tmp_path / "s.csv"), prepared=True)


def findings(table, tmp_path, kind):
    notes = atlas.check(saved(table, tmp_path / "s.csv"))
    return [str(note) for note in notes if note.kind == kind]


def test_default_table_prints_as_it_is_stored(cli):
    assert cli("stations").out == atlas.resources.DEFAULT_STATIONS.read_text(encoding="utf-8")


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


def test_wind_is_brought_to_ten_metres(tmp_path):
    table = prepared([row(*PLACES[0], "wind_speed", 4.0, height_m=2)], tmp_path)
    assert values(table, "wind_speed") == pytest.approx(4 * 5 ** (1 / 7), abs=0.01)


def test_sunshine_becomes_radiation_by_the_local_fit(tmp_path):
    def radiation(lat, relative):
        return extraterrestrial(lat) * (0.2 + 0.55 * relative)

    relative = 0.7 + 0.15 * WAVE
    rows = [row(*place, "sunshine", relative * day_length(place[1])) for place in PLACES]
    rows += [row(*place, "ghi", radiation(place[1], relative)) for place in PLACES[3:5]]
    found = values(prepared(rows, tmp_path), "ghi", "Alpha")
    assert found == pytest.approx(radiation(PLACES[0][1], relative), abs=0.02)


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


def test_power_density_from_statistics_matches_the_hourly_records(reference):
    hourly = reference / "hourly" / "ws_2026.csv"
    records = pd.read_csv(hourly, index_col=0, parse_dates=True)
    records.columns = records.columns.str.casefold()
    table = atlas.read_stations()
    ratios = []
    for name in table[table.variable == "wind_epf"].name:
        speed, epf = (values(table, variable, name) for variable in ("wind_speed", "wind_epf"))
        if name.casefold() in records:
            cubes = records[name.casefold()] ** 3
            measured = cubes.groupby(cubes.index.month).mean().reindex(range(1, 13)).to_numpy()
            known = np.isfinite(speed * epf * measured)
            ratios.append((epf * speed**3)[known] @ DAYS[known] / (measured[known] @ DAYS[known]))
    assert len(ratios) > 60
    assert ratios == pytest.approx(np.ones(len(ratios)), abs=0.05)
