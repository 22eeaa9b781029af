import numpy as np
import pandas as pd
import pytest
from samples import MONTHS, PLACES, network, raster, row, saved

import atlas

BOX = (34.2, 31.2, 35.7, 32.7)
QUICK = ("--formats", "geotiff", "--workers", 1)


def changed(variable, change, rows=slice(0, 1)):
    table = network(variables=(variable,))
    table.loc[table.index[rows], MONTHS] = change(table[MONTHS].to_numpy()[rows])
    return table


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (changed("rain", lambda x: 10 * x), ("Alpha", "rain", "tenths")),
        (changed("rain", lambda x: x / 25.4), ("Alpha", "rain", "inches")),
        (changed("temperature", lambda x: 0 * x + 18), ("Alpha", "same all year", "stuck")),
        (changed("ghi", lambda x: 0 * x + 4, slice(0, 2)), ("Alpha, Beta", "same all year")),
    ],
)
def test_nonsense_stops_a_build_and_check_names_it_once(cli, tmp_path, table, words):
    saved(table, tmp_path / "s.csv")
    assert cli("build", "s.csv", *QUICK).refused("s.csv", "stop_on_nonsense", *words)
    assert not (tmp_path / "outputs").exists()
    assert sum("Alpha" in note.station for note in atlas.check("s.csv")) == 1


def test_a_whole_file_in_tenths_is_held_against_the_other_files(tmp_path):
    table = changed("rain", lambda x: 10 * x, slice(None))
    with pytest.raises(atlas.InputError, match="tenths"):
        atlas.site("Hebron", stations=saved(table, tmp_path / "s.csv"), with_default=True)


def test_what_is_true_can_be_kept(tmp_path, write, caplog):
    config = write("a.toml", "[stations]\nstop_on_nonsense = false")
    table = saved(changed("rain", lambda x: 10 * x), tmp_path / "s.csv")
    assert atlas.site("Hebron", stations=table, config=config)[0]["layers"]["rain"]
    assert "tenths" in caplog.text


def test_the_default_stations_hold_no_nonsense():
    assert not [note for note in atlas.check() if "its neighbours':" in note.message]


def slope(lat, lon):
    return 300 + 600 * (lon - 34.2)


def on_the_slope(tmp_path):
    places = [(name, lat, lon, slope(lat, lon)) for name, lat, lon, _ in PLACES]
    return saved(network(places, ("temperature",)), tmp_path / "s.csv")


def test_terrain_in_feet_gets_one_error_that_names_it(cli, tmp_path):
    raster(tmp_path / "feet.tif", lambda *at: slope(*at) / 0.3048, BOX, 0.01)
    result = cli("build", on_the_slope(tmp_path), "--dem", "feet.tif", *QUICK)
    assert result.refused("feet.tif", "in feet")
    assert "Alpha" not in result.err


@pytest.mark.parametrize("mark", [32767, -32768, 65535])
@pytest.mark.slow
def test_voids_in_terrain_are_filled(tmp_path, mark):
    def holed(lat, lon):
        return np.where(np.hypot(lat - 32, lon - 35.2) < 0.03, mark, slope(lat, lon))

    dem = raster(tmp_path / "dem.tif", holed, BOX, 0.01)
    (found,) = atlas.site((32, 35.2), stations=on_the_slope(tmp_path), dem=dem)
    assert found["elevation_m"] == pytest.approx(slope(32, 35.2), abs=5)


def test_a_variable_without_seasons_anywhere_is_flagged_once(tmp_path):
    table = pd.DataFrame(row(*place, "temperature", 20 + n) for n, place in enumerate(PLACES))
    notes = atlas.check(saved(table, tmp_path / "s.csv"))
    assert sum("same all year" in note.message for note in notes) == 1
