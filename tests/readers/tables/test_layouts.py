import numpy as np
import pytest
from samples import values
from saved_tables import WAYS, assert_same

import atlas


@pytest.mark.parametrize("way", WAYS)
def test_one_table_however_it_is_saved(way, write):
    assert_same(atlas.read_stations(write("table.dat", WAYS[way])))


@pytest.mark.parametrize("mark", ["", "NA", "n/a", "-", "-999", "-99.9", "9999", "#N/A", "…"])
def test_missing_marks(mark, write):
    found = atlas.read_stations(
        write("t.csv", f"lat,lon,variable,jan,feb,mar\n32,35,temperature,{mark},9,12\n")
    )
    assert values(found, "temperature")[:3] == pytest.approx([np.nan, 9, 12], nan_ok=True)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("lat,lon,variable,jan,feb,mar\n32,35,rain,1,two,3\n", ["line 2", "'feb'", "'two'"]),
        ("lat,lon,variable,jan,feb,mar\n32,35,rain,1,5,2,3\n", ["line 2", "7 cells"]),
        ("lat,lon,variable,jan,feb,mar\n132,35,rain,1,2,3\n", ["line 2", "beyond 90"]),
        ("lat,lon,variable,jan,feb,mar\n32,35,snow,1,2,3\n", ["line 2", "'snow'"]),
        ("lat,lon,variable,unit,jan,feb,mar\n32,35,rain,m/s,1,2,3\n", ["line 2", "'m/s'"]),
        ("lat,variable,jan,feb,mar\n32,rain,1,2,3\n", ["no column lon"]),
        ("x,y,variable,jan,feb,mar\n700000,3500000,rain,1,2,3\n", ["crs=EPSG"]),
        ('station,variable,jan,feb,mar\n"Jenin,rain,1,2,3\n' + "a,rain,1,2,3\n" * 5, ["quotation"]),
        ("site,month,rain\nJenin,1,5\nJenin,1,6\n", ["line 3", "twice"]),
        ("date,temp,temperature\n2020-01-01,1,2\n", ["mean the same"]),
        (
            "site,date,temp\n" + "".join(f"Jenin,2020-01-{d % 9 + 1:02},{d}\n" for d in range(20)),
            ["same time"],
        ),
    ],
)
def test_bad_tables_get_one_message(text, words, write, cli):
    assert cli("stations", write("bad.csv", text)).refused("bad.csv", *words)
