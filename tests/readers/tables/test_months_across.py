import numpy as np
import pandas as pd
import pytest
from samples import MONTHS, values
from saved_tables import LEVANTINE

import atlas


def test_published_table_with_stations_in_rows(write):
    text = f"جدول 3: معدل سرعة الرياح (كم/ساعة)\nالمحطة,{LEVANTINE},المعدل السنوي\n"
    text += "نابلس," + "7.2," * 12 + "7.2\nطولكرم," + "3.6," * 12 + "3.6\n"
    found = atlas.read_stations(write("t.csv", text, "cp1256"))
    assert values(found, "wind_speed", "Nablus") == pytest.approx(2)
    assert found.set_index("name").lat.Tulkarm == pytest.approx(32.31, abs=0.01)


@pytest.mark.parametrize("years_down", [True, False])
def test_years_by_months(years_down, write):
    table = pd.DataFrame([np.arange(12.0), np.arange(12.0) + 10], [2018, 2019], MONTHS)
    text = table.to_csv(index_label="Year") if years_down else table.T.to_csv(index_label="Month")
    found = atlas.read_stations(write("t.csv", f"Station: Jericho\nRainfall\n{text}"))
    assert values(found, "rain", "Jericho") == pytest.approx(np.arange(12) + 5)
    assert (found.period[0], found.years[0]) == ("2018-2019", 2)


def test_rain_seasons_run_on_into_the_next_year(write):
    path = write("r.csv", "Rain (mm)\nSeason,Nov,Dec,Jan\n2015/16,10,20,30\n2016/2017,20,40,60\n")
    table = atlas.read_stations(path, hints={"lat": 32, "lon": 35.2})
    assert values(table, "rain")[[10, 11, 0]].tolist() == [15, 30, 45]
    assert table.period[0].startswith("2015") and "2017" in table.period[0]
