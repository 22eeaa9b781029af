import numpy as np
import pytest
from samples import PLACES, network, raster, saved

import atlas
from atlas.cache.keys import key_of
from atlas.cache.store import Cache
from atlas.kriging.selection import Search

BOX = (34.2, 31.2, 35.7, 32.7)


@pytest.fixture
def kept(tmp_path, monkeypatch):
    monkeypatch.setenv("ATLAS_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache" / "results"


@pytest.fixture
def ask(tmp_path, kept):
    def temperature(table=None, at=(32.0, 35.2), **options):
        table = network(variables=("temperature",)) if table is None else table
        (found,) = atlas.site(at, stations=saved(table, tmp_path / "s.csv"), **options)
        return found["layers"]["temperature"]["annual"]

    return temperature


def terrain(folder, rise):
    def height(lat, lon):
        nearest = np.argmin([np.hypot(lat - p[1], lon - p[2]) for p in PLACES], axis=0)
        hill = rise * (np.hypot(lat - 32, lon - 35.2) < 0.05)
        return np.array([place[3] for place in PLACES])[nearest] + hill

    return {"dem": raster(folder / "dem.tif", height, BOX, 0.02)}


@pytest.mark.slow
def test_a_station_a_sidecar_a_setting_or_the_terrain_changes_the_result(ask, tmp_path, write):
    warmer = network(variables=("temperature",))
    warmer.loc[5, "jul"] += 1
    changes = [lambda: {}, lambda: {"table": warmer}, lambda: {"method": "ordinary"}]
    changes += [lambda: terrain(tmp_path, 0), lambda: terrain(tmp_path, 200)]
    results = [ask(**change()) for change in changes]
    assert results == [ask(**change(), no_cache=True) for change in changes]
    write("s.csv.toml", 'unit.temperature = "degF"')
    results.append(ask())
    assert len({found["value"] for found in results}) == 6


def test_a_second_site_chooses_no_model_again(ask, monkeypatch):
    afresh = ask(at=(31.7, 35.1), no_cache=True)
    ask()
    monkeypatch.setattr(Search, "choose", None)
    assert ask(at=(31.7, 35.1)) == afresh


@pytest.mark.slow
def test_damage_and_an_unwritable_folder_change_nothing(ask, kept, monkeypatch, write):
    first, entries = ask(), sorted(kept.iterdir())
    contents = [path.read_bytes() for path in entries]
    assert all(content[32:33] in b"[{P" for content in contents)  # JSON or a zip; no pickle
    for spoil in (
        lambda c: c[:-9],
        lambda c: c.replace(b"1", b"2"),
        lambda c: contents[0],
        lambda c: b"",
    ):
        for path, content in zip(entries, contents, strict=True):
            path.write_bytes(spoil(content))
        assert ask() == first
    monkeypatch.setenv("ATLAS_CACHE_DIR", str(write("a file", "")))
    assert ask() == first


def test_no_cache_writes_nothing(ask, kept):
    ask(no_cache=True)
    assert not kept.exists()


@pytest.mark.slow
def test_a_rebuild_gives_the_bytes_of_a_cold_build(tmp_path, kept):
    def build(table, **options):
        options |= {"only": "pv_yield", "resolution": 5000, "workers": 1}
        options |= {"formats": "geotiff,netcdf,xlsx"}
        return atlas.build(saved(table, tmp_path / "s.csv"), out=tmp_path / "o", **options)

    table = network(variables=("temperature", "ghi"))
    build(table)
    table.loc[0, "jul"] += 1
    assert build(table).manifest["outputs"] == build(table, no_cache=True).manifest["outputs"]


@pytest.mark.slow
def test_a_finished_atlas_returns_from_the_cache_until_anything_changes(tmp_path, kept):
    def build(rise=0.0, july=0.0, out="o", **options):
        table, stages = network(variables=("temperature",)), set()
        table.loc[0, "jul"] += july
        options |= terrain(tmp_path, rise)
        options |= {"formats": "geotiff", "progress": lambda stage, *_: stages.add(stage)}
        found = atlas.build(saved(table, tmp_path / "s.csv"), out=tmp_path / out, **options)
        assert found.manifest["settings"]["output"]["folder"].endswith(out)
        account = {k: v for k, v in found.manifest.items() if k not in ("created", "settings")}
        return stages == {"From the cache"}, (account, found.notes)

    reused, cold = build()
    assert not reused
    for change in ({"rise": 50}, {"july": 1e-3}, {"method": "ordinary"}):
        reused, changed = build(**change)
        assert not reused and changed[0]["outputs"] != cold[0]["outputs"]
    assert build(out="elsewhere") == (True, cold)
    (kept / cold[0]["outputs"]["points.csv"]).write_bytes(b"damaged")
    assert build() == (False, cold)
    assert build() == (True, cold)


def test_keys_tell_like_things_apart_and_the_oldest_entries_go(tmp_path, monkeypatch):
    things = [1, 1.0, "1", [1], [[1]], [1, 1], [11], np.ones(2), np.ones((1, 2)), np.ones(2, "f4")]
    assert len({key_of(thing) for thing in things}) == len(things)
    cache = Cache(tmp_path)
    monkeypatch.setattr("atlas.cache.store.MOST_BYTES", 300)
    for name in "abcd":
        cache.write(name, bytes(100))
    cache.prune()
    assert len(list(tmp_path.iterdir())) == 2
