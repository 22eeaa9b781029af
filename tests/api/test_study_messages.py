import numpy as np
import pandas as pd
import pytest
from samples import saved
from study_samples import GAZA, hourly


@pytest.mark.slow
def test_short_constant_and_missing_columns_get_one_message(cli, tmp_path):
    (
        saved(hourly(np.arange(10.0)), tmp_path / "short.csv"),
        saved(hourly(np.full(500, 3.0)), tmp_path / "flat.csv"),
    )
    saved(
        hourly(np.arange(500.0) % 7).rename(columns={"wind_speed": "temperature"}),
        tmp_path / "other.csv",
    )
    saved(
        pd.DataFrame({"month": GAZA.month, "sunshine": 8, "ghi": GAZA.ghi_observed_mean}),
        tmp_path / "sun.csv",
    )
    saved(pd.read_csv(tmp_path / "sun.csv")[:3], tmp_path / "few.csv")
    for arguments, words in (
        (["wind", "short.csv"], ["too short"]),
        (["wind", "flat.csv"], ["constant"]),
        (["wind", "other.csv"], ["wind_speed", "temperature"]),
        (["series", "short.csv", "--value", "wind_speed"], ["too short"]),
        (["series", "flat.csv", "--value", "wind_speed"], ["constant"]),
        (["series", "flat.csv", "--value", "level"], ["no column 'level'", "time, wind_speed"]),
        (["series", "other.csv", "--value", "temperature", "--order", "1,1"], ["order"]),
        (["solar", "fit", "sun.csv"], ["--lat"]),
        (["solar", "fit", "sun.csv", "--lat", "31"], ["sunshine is constant"]),
        (["solar", "fit", "few.csv", "--lat", "31"], ["only 3"]),
        (["solar", "fit", "other.csv", "--lat", "31"], ["ghi"]),
        (["solar", "estimate", "sun.csv", "--lat", "31", "--model", "flat.csv"], ["not a saved"]),
    ):
        assert cli(*arguments).refused(*words)
