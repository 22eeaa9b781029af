"""atlas fetch, against a mirror on loopback."""

import json
import shutil
import tomllib

import numpy as np
import pytest
import rasterio
from mirror import POWER, Mirror, archive, hills, made

import atlas
from atlas.fetching import client
from atlas.geo.raster import read_raster

# On the coast of Peru: south and west of 0°, 0°, with tiles of open sea.
BOX, AROUND = (-78.4, -12.4, -76.6, -11.6), (-80, -14, -75, -10)
SEA = {(x, y) for x in (-80, -79) for y in (-14, -13, -12)} | {(-78, -14), (-80, -11)}
SERVICES = ("terrain", "land_cover", "sun", "wind", "climate", "stations")


@pytest.fixture(autouse=True)
def _impatient(monkeypatch):
    monkeypatch.setattr(client, "PAUSES_S", (0, 0, 0))
    monkeypatch.setenv("no_proxy", "127.0.0.1")


@pytest.fixture(scope="module")
def running():
    with Mirror(AROUND, sea=SEA) as server:
        yield server


@pytest.fixture
def mirror(running):
    running.asked, running.sent, running.fault = [], 0, lambda path, count: None
    return running


@pytest.fixture(scope="module")
def clean(running, tmp_path_factory):
    running.fault, out = lambda path, count: None, tmp_path_factory.mktemp("fetched") / "بيرو"
    assert atlas.fetch(BOX, out=out, mirror=running.url).fetched == SERVICES
    return out


def contents(out, service=""):
    files = (path for path in (out / service).rglob("*.*") if path.is_file())
    return {p.relative_to(out): p.read_bytes() for p in files if p.name != "sources.json"}


@pytest.mark.slow
def test_the_tiles_are_the_ground_and_the_sea_is_level(clean):
    dem = read_raster(clean / "terrain", AROUND)
    lon, lat = np.meshgrid(np.linspace(-77.9, -76.7, 60), np.linspace(-12.3, -11.7, 40))
    assert dem.sample(lon, lat, "EPSG:4326") == pytest.approx(hills(lon, lat), abs=0.5)
    assert dem.sample(np.array([-78.3]), np.array([-12.2]), "EPSG:4326") == 0
    with rasterio.open(clean / "climate" / "nasa_temperature_max.tif") as file:
        assert file.read()[:, 1, 1] == pytest.approx(POWER["T2M"] + 5, abs=0.01)


@pytest.mark.slow
def test_a_carried_folder_builds_with_every_origin_in_the_manifest(clean, tmp_path, cli):
    shutil.copytree(clean, tmp_path / "carried")
    options = "--only", "ghi,wind_speed_100m,rain", "--formats", "geotiff", "--resolution", 10_000
    result = cli("build", "--config", "carried/atlas.toml", *options)
    assert result.status == 0, result.err
    manifest = json.loads((tmp_path / "carried/outputs/manifest.json").read_bytes())
    assert {entry["path"].split("/")[1] for entry in manifest["inputs"]} == set(SERVICES)
    for entry in manifest["inputs"]:
        assert entry["urls"][0].startswith("https://") and entry["licence"] and entry["retrieved"]
    assert "Solargis" in str(manifest["credits"]) and manifest["models"]["rain"]["sites"] > 0


@pytest.mark.slow
def test_benin_keeps_the_level_of_its_real_download(reference, tmp_path, cli):
    real = reference / "backgrounds/benin/GHI.tif"
    with Mirror(
        (0, 5, 5, 13), {"GHI.tif": real.read_bytes()}, sea={(1, 5), (2, 5)}, pixels=30
    ) as server:
        said = cli("fetch", "--region", "Benin", "--out", "benin", "--mirror", server.url)
    assert said.status == 0 and "To fetch: about" in said.err, said.err
    built = atlas.build(config="benin/atlas.toml", only="ghi", formats="geotiff", resolution=10_000)
    with (
        rasterio.open(real) as theirs,
        rasterio.open(built.folder / "geotiff/ghi_annual.tif") as ours,
    ):
        level = theirs.read(1, masked=True).mean() * theirs.scales[0]
        level /= 365.25 if level > 20 else 1
        assert ours.read(1, masked=True).mean() == pytest.approx(level, rel=0.01)


def test_a_second_run_asks_for_nothing_and_keeps_edits(clean, mirror, tmp_path):
    out = shutil.copytree(clean, tmp_path / "again")
    (out / "atlas.toml").write_bytes((out / "atlas.toml").read_bytes() + b'lang = "ar"\n')
    before = contents(out)
    assert atlas.fetch(out=out, mirror=mirror.url).fetched == ()
    assert (mirror.asked, contents(out)) == ([], before)
    with pytest.raises(atlas.OutputError, match="another region"):
        atlas.fetch("Oman", out=out, mirror=mirror.url)


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["drop", 429, 500, "whole"])
def test_passing_faults_give_the_same_bytes(fault, clean, mirror, tmp_path):
    mirror.fault = lambda path, count: fault if count % 2 or fault == "whole" else None
    assert not atlas.fetch(BOX, out=tmp_path, mirror=mirror.url).failed
    assert contents(tmp_path) == contents(clean)


@pytest.mark.parametrize(
    ("service", "host", "fault", "cause"),
    [
        ("terrain", "copernicus", 404, "lacks the tile"),
        ("land_cover", "worldcover", b"II*\0 cut short", "damaged"),
        ("sun", "sun.zip", archive({"../GHI.tif": b"x"}), "leads outside"),
        ("sun", "sun.zip", archive({"GHI.tif": b"x" * 999})[:-30], "cut short"),
        ("wind", "wind.tif", b"<!DOCTYPE html><p>Log in", "web page"),
        ("wind", "globalwind", "stall", "in time"),
        ("climate", "power", 500, "answers 500"),
        ("climate", "power", b" " * 6_000_000, "oversized"),
        ("stations", "summary", 404, "404 for every file"),
    ],
    ids=lambda item: item if isinstance(item, str) else "",
)
@pytest.mark.slow
def test_a_lasting_fault_costs_its_service_alone_and_the_next_run_resumes(
    service, host, fault, cause, clean, mirror, tmp_path, monkeypatch
):
    mirror.fault = lambda path, count: fault if host in path else None
    only = [service, "wind" if service == "sun" else "sun"]
    with monkeypatch.context() as patch:
        patch.setattr(client, "TIMEOUT_S", 0.2 if fault == "stall" else 30)
        result = atlas.fetch(BOX, out=tmp_path, only=only, mirror=mirror.url)
    assert list(result.failed) == [service] and cause in result.failed[service]
    assert "https://" in result.failed[service]
    config = tomllib.loads(result.config.read_text(encoding="utf-8"))
    assert f"'{service}" not in str([config.get("inputs"), *config["background"].values()])
    assert set(config["region"]) == {"bounds"}
    assert contents(tmp_path, service).items() <= contents(clean, service).items()
    mirror.fault = lambda path, count: None
    assert atlas.fetch(out=tmp_path, only=only, mirror=mirror.url).fetched == (service,)
    assert contents(tmp_path, service) == contents(clean, service)


def test_only_a_window_is_read_its_size_is_told_first_and_a_broken_run_resumes(tmp_path):
    speed = made(lambda x, y: 6 + np.sin(x * y), (-82, -18, -68, -2), 0.01, overviews=(2,))
    told = {}
    with Mirror(AROUND, wind=speed) as server:
        options = {"out": tmp_path, "only": "wind", "mirror": server.url}
        server.fault = lambda path, count: 500 if count > 5 else None
        assert atlas.fetch(BOX, confirm=lambda sizes: told.update(sizes) or True, **options).failed
        assert not (tmp_path / "wind").exists()
        server.fault = lambda path, count: None
        assert not atlas.fetch(BOX, **options).failed
    assert told["wind"] == pytest.approx(server.sent / 1e6, rel=0.3)
    assert server.sent < len(speed) / 7


def test_files_put_there_by_hand_are_taken_up(mirror, tmp_path, write):
    write("o/sun/Peru_GISdata.zip", archive(mirror.sun))
    write("o/wind/PER_wind-speed_150m.tif", mirror.wind)
    write("o/terrain/mine.tif", made(hills, AROUND, 0.05))
    result = atlas.fetch(BOX, out=tmp_path / "o", only="sun,wind,terrain", mirror=mirror.url)
    config = tomllib.loads(result.config.read_text(encoding="utf-8"))
    assert config["background"] == {
        "ghi": "sun/ghi.tif",
        "wind_speed_150m": "wind/PER_wind-speed_150m.tif",
    }
    assert (config["region"]["dem"], mirror.asked) == ("terrain", [])


def test_palestine_keeps_its_stations_and_the_proxy_is_used(tmp_path, monkeypatch):
    with Mirror((34, 31, 36, 33)) as server, Mirror((34, 31, 36, 33)) as proxy:
        monkeypatch.setenv("no_proxy", "")
        monkeypatch.setenv("http_proxy", proxy.url.removesuffix("/copy"))
        config = atlas.fetch(out=tmp_path, only="sun", mirror=server.url).config
    assert not server.asked and "West%20Bank%20And%20Gaza" in proxy.asked[0]
    assert tomllib.loads(config.read_text(encoding="utf-8"))["with_default"]


def test_bad_requests_get_one_message(cli, mirror):
    cli("fetch", "--only", "snow", "--mirror", mirror.url).refused("snow", "land_cover")
    cli("fetch", "--mirror", "ministry").refused("not a web address")
    mirror.fault = lambda path, count: 503
    cli("fetch", "--only", "wind", "--mirror", mirror.url).refused("nothing could be fetched")
