"""The fitted atlas as a file."""

import hashlib
import json
import shutil
import subprocess
import sys
import zipfile

import pytest
from samples import DATA, network, raster, saved

import atlas

SITE = (31.9, 35.2)


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(DATA / "model-1", tmp_path / "أطلس")


def test_a_model_of_format_1_gives_what_it_gave(stored):
    expected = json.loads((stored / "expected.json").read_bytes())
    (site,) = atlas.site(expected["at"], atlas=stored)
    for name, (value, error) in expected["annual"].items():
        assert site["layers"][name]["annual"] == pytest.approx({"value": value, "error": error})


@pytest.mark.slow
def test_a_look_up_imports_none_of_the_slow_libraries():
    atlas.site("Nablus")
    script = "import sys, atlas; atlas.site((31.91, 35.21)); print(*sys.modules)"
    found = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    slow = {"pandas", "pvlib", "rasterio", "matplotlib", "scipy.special", "scipy.linalg"}
    assert b"atlas.model.stored" in found.stdout and slow.isdisjoint(found.stdout.decode().split())


@pytest.mark.slow
def test_a_built_atlas_answers_without_its_stations_as_they_would(tmp_path, cli):
    sun = raster(
        tmp_path / "sun.tif", lambda lat, lon: 5.5 - 0.2 * (lat - 32), (33, 28, 37, 35), 0.1
    )
    stations, fit = saved(network(), tmp_path / "s.csv"), {"background": {"ghi": sun}}
    atlas.build(stations, out="o", formats="geotiff", resolution=20_000, workers=1, **fit)
    expected = atlas.site(SITE, stations=stations, tilt=20, no_cache=True, **fit)
    stations.unlink(), sun.unlink()
    assert atlas.site(SITE, atlas="o", tilt=20) == expected
    assert list(atlas.site("Hebron", atlas="o", only="rain")[0]["layers"]) == ["rain"]


def test_a_damaged_stale_or_newer_model_is_refused(stored, cli):
    def ask(*more):
        return cli("site", 21, 11, "--atlas", stored, *more)

    def listed(content):
        (stored / "model.zip").write_bytes(content)
        manifest = {"outputs": {"model.zip": hashlib.sha256(content).hexdigest()}}
        (stored / "manifest.json").write_text(json.dumps(manifest), encoding="utf-8")

    def rewritten(old, new):
        with (
            zipfile.ZipFile(DATA / "model-1/model.zip") as source,
            zipfile.ZipFile("x", "w") as copy,
        ):
            copy.writestr("model.json", source.read("model.json").replace(old, new))
            copy.writestr("arrays.bin", source.read("arrays.bin"))
        listed((stored.parent / "x").read_bytes())

    ask("--method", "ordinary").refused("--method cannot change")
    ask("--only", "rain").refused("rain")
    cli("site", 11, 21, "--atlas", stored).refused("outside the atlas")
    whole = (stored / "model.zip").read_bytes()
    (stored / "model.zip").write_bytes(whole + b" ")
    ask().refused("another build")
    for damaged in (whole[:-99], whole[:9000] + b"?" + whole[9001:]):
        listed(damaged)
        ask().refused("damaged")
    rewritten(b'"format_version": 1', b'"format_version": 2')
    ask().refused("format version 2")
    rewritten(b'"object", "Grid"', b'"object", "Popen"')
    ask().refused("damaged")
    (stored / "model.zip").unlink()
    ask().refused("holds no model.zip")
