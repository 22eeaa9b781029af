"""Whatever happens to a build, the previous atlas and the user's files survive."""

import errno
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from samples import network, saved

import atlas
from atlas.writers.files import WORK
from atlas.writers.folder import LOCK, OutputFolder

pytestmark = pytest.mark.slow

SMALL = {"formats": "geotiff", "region": (35.0, 31.5, 35.5, 32.0), "resolution": 5000, "workers": 1}
FLAGS = "--formats geotiff --region 35,31.5,35.5,32 --resolution 5000 --workers 1".split()
# Runs the command, and stops it at its Nth rename.
STOPPED = """
import os, signal, sys
from atlas.cli import main
how, left, replace = sys.argv.pop(1), int(sys.argv.pop(1)), os.replace
def counted(*paths):
    global left
    left -= 1
    if left == 0:
        os._exit(9) if how == "kill" else signal.raise_signal(getattr(signal, how))
    replace(*paths)
os.replace = counted
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts without it
main()
"""


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != LOCK)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


@pytest.fixture
def earlier(tmp_path):
    """An atlas of temperature, with a file of the user's in it."""
    stations, out = saved(network(), tmp_path / "stations.csv"), tmp_path / "out"
    atlas.build(stations, out=out, only="temperature", **SMALL)
    (out / "geotiff" / "mine.tif").write_bytes(b"my own")
    before = contents(out)
    return SimpleNamespace(
        out=out,
        stations=stations,
        command=["build", str(stations), "--out", str(out), "--only", "rain", *FLAGS],
        is_whole=lambda: contents(out) == before,
    )


def stopped(earlier, how, rename):
    command = [sys.executable, "-c", STOPPED, how, str(rename), *earlier.command, "--no-cache"]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_a_rebuild_leaves_no_stale_layer_and_keeps_the_users_file(earlier, cli):
    assert cli(*earlier.command).status == 0
    found = contents(earlier.out)
    listed = json.loads(found.pop("manifest.json"))["outputs"]
    assert found.pop("geotiff/mine.tif") == b"my own"
    assert set(found) == set(listed)
    assert not any("temperature" in name for name in found)


def test_a_build_killed_before_it_publishes_is_cleaned_up_by_the_next(earlier, cli):
    before = contents(earlier.out)
    assert stopped(earlier, "kill", 1).returncode == 9
    assert {n: data for n, data in contents(earlier.out).items() if WORK not in n} == before
    assert (earlier.out / WORK).exists()
    assert cli(*earlier.command).status == 0
    assert not (earlier.out / WORK).exists()


@pytest.mark.parametrize("rename", [8, 40])
def test_a_build_killed_while_it_publishes_is_undone_by_the_next(earlier, rename):
    assert stopped(earlier, "kill", rename).returncode == 9
    assert not (earlier.out / "manifest.json").exists(), "a mixed folder must not pass for an atlas"
    with OutputFolder(earlier.out).opened():
        pass
    assert earlier.is_whole()


@pytest.mark.parametrize(("name", "rename"), [("SIGINT", 1), ("SIGTERM", 40)])
def test_an_interrupted_build_undoes_itself(earlier, name, rename):
    result = stopped(earlier, name, rename)
    assert result.returncode != 0
    assert "Traceback" not in result.stderr
    assert earlier.is_whole()


def test_a_full_disk(earlier, cli, monkeypatch):
    def fill_up(path, data):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", fill_up)
        assert cli(*earlier.command).refused("disk is full", "out")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=10))
    assert cli(*earlier.command).refused("working space", "--resolution")
    assert earlier.is_whole()


@pytest.mark.skipif(os.name != "posix", reason="only POSIX limits the size of a process's files")
@pytest.mark.parametrize(
    ("formats", "limit"), [("geotiff", 2000), ("qgis", 60_000), ("netcdf", 30_000)]
)
def test_the_system_refusing_a_write(earlier, formats, limit):
    code = (
        f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({limit}, {limit}));"
        "from atlas.cli import main; main()"
    )
    command = [sys.executable, "-B", "-c", code, *earlier.command, "--formats", formats]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 2, result.stderr
    assert "disk is full" in result.stderr
    assert "Traceback" not in result.stderr
    assert earlier.is_whole()


def test_bad_input_and_a_grid_past_the_limit(earlier, cli):
    assert cli(*earlier.command, "--resolution", "1").refused("100,000,000", "or coarser")
    earlier.stations.write_bytes(b"\x00\x01\x02 not a table")
    assert cli(*earlier.command).refused("stations.csv")
    assert earlier.is_whole()


def test_a_file_held_open_as_qgis_does_on_windows(earlier, cli, monkeypatch):
    held, replace = earlier.out / "geotiff" / "temperature_annual.tif", os.replace

    def locked(source, target):
        if held in (source, target):
            raise PermissionError(errno.EACCES, "in use", str(source), 32, str(target))
        replace(source, target)

    monkeypatch.setattr(os, "replace", locked)
    assert cli(*earlier.command).refused("temperature_annual.tif", "Close it in QGIS")
    assert earlier.is_whole()


def test_two_builds_into_one_folder(earlier):
    seen = []

    def intrude(stage, done, total):
        if not seen and (earlier.out / WORK).exists():
            command = [sys.executable, "-m", "atlas", *earlier.command]
            seen.append(subprocess.run(command, capture_output=True, text=True, check=False))

    atlas.build(earlier.stations, out=earlier.out, only="ghi", progress=intrude, **SMALL)
    assert seen[0].returncode == 2
    assert "another build" in seen[0].stderr
    assert "geotiff/ghi_annual.tif" in contents(earlier.out)
    assert "geotiff/rain_annual.tif" not in contents(earlier.out)


@pytest.mark.parametrize("name", ["geotiff/rain_annual.tif", "index.html"])
def test_someone_elses_file_is_never_overwritten(earlier, cli, name):
    (earlier.out / name).write_bytes(b"mine")
    assert cli(*earlier.command, "--formats", "geotiff,web").refused(Path(name).name, "Move it")
    assert (earlier.out / name).read_bytes() == b"mine"
    (earlier.out / name).unlink()
    assert earlier.is_whole()


def test_an_edited_output_is_kept(earlier, cli):
    (earlier.out / "points.csv").write_bytes(b"my sums")
    assert "points.edited-1.csv" in cli(*earlier.command).err
    assert (earlier.out / "points.edited-1.csv").read_bytes() == b"my sums"


def test_a_manifest_from_elsewhere(earlier, cli):
    path = earlier.out / "manifest.json"
    manifest = json.loads(path.read_bytes())
    path.write_text(json.dumps(manifest | {"format_version": 99}), encoding="utf-8")
    assert cli(*earlier.command).refused("version 99", "Upgrade")
    path.write_text('{"name": "a web application"}', encoding="utf-8")
    assert cli(*earlier.command).refused("manifest.json", "not overwritten")
    manifest["outputs"]["../stations.csv"] = "0"
    path.write_text(json.dumps(manifest), encoding="utf-8")
    assert cli(*earlier.command).status == 0
    assert earlier.stations.exists()
