"""Small files as people have them, from a script that is kept beside the reference files."""

import subprocess
import sys

import pandas as pd
import pytest

import atlas

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("seed", [0, 7])
def test_each_gives_its_right_value(reference, tmp_path, seed, caplog):
    script = reference.parent / "faults" / "make.py"
    if not script.exists():
        pytest.skip("the script that writes the files is not at hand")
    subprocess.run([sys.executable, script, tmp_path, str(seed)], check=True)
    for (file, placed), rows in pd.read_csv(tmp_path / "expected.csv").groupby(
        ["file", "needs_position"]
    ):
        caplog.clear()
        table = atlas.read_stations(
            tmp_path / file, hints={"lat": 32, "lon": 35.2} if placed else {}
        )
        for variable, expected in zip(rows.variable, rows.january, strict=True):
            found = table[table.variable == variable].jan.tolist()
            if expected == "warned":
                assert variable in caplog.text, file
            else:
                wanted = [] if expected == "absent" else [pytest.approx(float(expected), rel=0.015)]
                assert found == wanted, (file, variable)
