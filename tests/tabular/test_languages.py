import os
import shutil
import subprocess
import sys
import tomllib

import pytest
from samples import ROOT

from atlas.tabular import languages

TURKISH = """
months = { jan = ["Ocak"], feb = ["Şubat"], mar = ["Mart"] }
roles = { lat = ["enlem"], lon = ["boylam"], variable = ["değişken"], unit = ["birim"] }
variables = { rain = ["yağış"] }
units = { cm = ["santimetre"] }
cells = { missing = ["yok"] }
"""
TABLE = "Enlem,Boylam,Değişken,Birim,Ocak,Şubat,Mart\n32,35,Yağış,santimetre,12,yok,3\n"


@pytest.mark.slow
def test_a_language_takes_one_file_and_no_python(tmp_path, write, cli):
    assert cli("stations", write("t.csv", TABLE)).refused("t.csv")
    shutil.copytree(ROOT / "atlas", tmp_path / "atlas")
    shutil.copytree(ROOT / "basemaps", tmp_path / "basemaps")
    write("atlas/data/words/tr.toml", TURKISH)
    done = subprocess.run(
        [sys.executable, "-m", "atlas", "stations", "t.csv"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    row = dict(zip(*(line.split(",") for line in done.stdout.splitlines()), strict=True))
    assert [row[name] for name in ("variable", "jan", "feb", "mar")] == ["rain", "120", "", "30"]


def lists_in(path):
    sections = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    return {(section, name) for section, lists in sections.items() for name in lists}


@pytest.mark.parametrize(
    "path", sorted(languages.FOLDER.glob("*.toml")), ids=lambda path: path.stem
)
def test_no_list_has_a_misspelt_name(path):
    known = lists_in(languages.FOLDER / "en.toml") | lists_in(languages.FOLDER / "symbols.toml")
    assert lists_in(path) <= known | {("hemispheres", letter) for letter in "NSEW"}
