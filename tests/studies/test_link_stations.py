import io

import numpy as np
import pandas as pd
import pytest
from link_samples import FLAGS, LINK, LOG, WEATHER, saved_season
from samples import network, saved, values

import atlas


@pytest.mark.slow
def test_links_become_station_rows_that_a_build_takes(cli, tmp_path):
    folder, gauge = saved_season(tmp_path)
    text = cli(
        "cml", "stations", folder / "log.csv", "--reference", folder / "weather.csv", *FLAGS
    ).out
    rows = pd.read_csv(io.StringIO(text))
    assert rows.variable.tolist() == ["rain", "humidity", "ghi"]
    assert (rows.lat[0], rows.lon[0], rows.error.min() > 0) == (32.212, 35.319, True)
    assert values(rows, "rain")[:3] == pytest.approx(
        gauge.groupby(gauge.time.dt.month).rain_mm.sum(), rel=0.12
    )
    assert values(rows, "humidity")[:3] == pytest.approx(
        WEATHER.groupby(WEATHER.date.dt.month).humidity.mean(), abs=2
    )
    assert np.isnan(values(rows, "rain")[3:]).all()

    (tmp_path / "rows.csv").write_text(text, encoding="utf-8")
    stations = saved(network(), tmp_path / "s.csv")
    for link, hints in (
        (tmp_path / "rows.csv", {}),
        (folder / "log.csv", {f"log.csv:{k}": v for k, v in LINK.items()}),
    ):
        built = atlas.build(
            [stations, link],
            hints=hints,
            out=tmp_path / "o",
            only="rain",
            formats="geotiff",
            workers=1,
        )
        assert built.manifest["models"]["rain"]["sites"] == 7


def test_a_few_days_are_no_climatology(cli, tmp_path):
    saved(LOG, tmp_path / "l.csv")
    assert cli("cml", "stations", "l.csv", *FLAGS).refused("80 % of a calendar month", "9.0 days")
    assert cli("build", "l.csv", *(f"--set={k}={v}" for k, v in LINK.items())).refused(
        "no usable month"
    )
