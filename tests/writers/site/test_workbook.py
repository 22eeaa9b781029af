import openpyxl
import pandas as pd
import pytest
from samples import saved

import atlas


@pytest.mark.slow
def test_each_program_gets_its_units_and_names_stay_text(tmp_path):
    sites = pd.DataFrame({"name": ["=1+1", "غزة"], "lat": [32.2, 31.5], "lon": [35.3, 34.47]})
    at, only = saved(sites, tmp_path / "t.csv"), "ghi,dhi,temperature,wind_speed_10m"
    found = atlas.site(at=at, xlsx=tmp_path / "m.xlsx", only=only)[0]["layers"]
    book = openpyxl.load_workbook(tmp_path / "m.xlsx")
    ghi, dhi, air, wind = (found[name]["feb"]["value"] for name in only.split(","))

    def february(title):
        return next(row[1:] for row in book[title].values if row[0] == "February")

    assert february("PVsyst")[:4] == pytest.approx((28 * ghi, 28 * dhi, air, wind), abs=0.051)
    assert february("HOMER")[1:] == pytest.approx((ghi, air, wind), abs=0.051)
    assert february("RETScreen")[1:4] == (None, None, round(ghi, 2))
    names = [row[1] for row in book["HOMER"].rows if row[0].value == "Site"]
    assert [(cell.value, cell.data_type) for cell in names] == [("=1+1", "s"), ("غزة", "s")]
