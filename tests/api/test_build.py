import pandas as pd
import pytest
from samples import PLACES, network, sample, saved

import atlas

pytestmark = pytest.mark.slow

QUICK = ("--formats", "geotiff", "--workers", "1")


def test_the_engines_agree_on_every_layer():
    one, other = (
        pd.json_normalize(atlas.site("Nablus", "غزة", (31.9, 35.5), engine=engine)).select_dtypes(
            "number"
        )
        for engine in ("batched", "pykrige")
    )
    assert one.shape[1] > 500
    assert one.to_numpy() == pytest.approx(other.to_numpy(), abs=1e-6, rel=0)


def test_a_rainless_month_and_a_duplicate_position_build(cli, tmp_path):
    table = network()
    saved(pd.concat([table, table[:4].assign(station="Twin", jan=1.0)]), tmp_path / "s.csv")
    result = cli("build", "s.csv", *QUICK)
    assert result.status == 0
    assert "merged" in result.err
    assert not pd.read_csv("outputs/points.csv").rain_summer.any()


def test_bad_builds_get_one_message_and_write_nothing(cli, write, tmp_path):
    saved(network(PLACES[:2]), tmp_path / "two.csv")
    saved(network().assign(lat=lambda table: table.lat + 20), tmp_path / "far.csv")
    write("empty.csv", "station,lat,lon,variable,jan,feb,mar\n")
    write("typo.toml", "[solar]\ntilt = [30]\n")
    write("newer.toml", "format_version = 99\n")
    for arguments, words in (
        (["absent.csv"], ["absent.csv", "no such file"]),
        (["empty.csv"], ["empty.csv", "no values"]),
        (["two.csv"], ["2 of the 3 sites", "--with-default"]),
        (["far.csv"], ["km from Palestine", "--region"]),
        (["--colour"], ["--colour"]),
        (["--grid", "gaza"], ["palestine-500m"]),
        (["--only", "wind_sped_10m"], ["wind_speed_10m?"]),
        (["--method", "magic"], ["'auto' or 'ordinary'"]),
        (["--formats", "jpeg"], ["'geotiff'"]),
        (["--resolution", "0.5"], ["cells", "--resolution 15"]),
        (["--config", "typo.toml"], ["typo.toml", "solar.tilt", "'tilts'"]),
        (["--config", "newer.toml"], ["version 99", "Upgrade"]),
    ):
        assert cli("build", *arguments).refused(*words)
    assert not (tmp_path / "outputs").exists()


def test_configured_tilts_heights_and_months(cli, write, tmp_path):
    saved(network(), tmp_path / "s.csv")
    write(
        "atlas.toml",
        'inputs = ["s.csv"]\n[solar]\ntilts = [0, 27.5]\n[wind]\nheights = [80]\n[output]\nmonths = true\n',
    )
    assert cli("build", *QUICK, "--only", "ghi,gti,wind_speed").status == 0
    points = pd.read_csv("outputs/points.csv")
    assert points.gti_0_mar.to_numpy() == pytest.approx(points.ghi_mar)
    assert {"gti_27.5_annual", "wind_speed_80m_dec"} <= set(points)


@pytest.mark.parametrize(("grid", "cells"), [("palestine-500m", 24_000), ("levant", 104_000)])
def test_other_grids(grid, cells, tmp_path):
    table = saved(network(), tmp_path / "s.csv")
    result = atlas.build(
        table, out=tmp_path / "o", grid=grid, only="temperature", formats="geotiff"
    )
    assert result.manifest["grid"]["cells"] == pytest.approx(cells, rel=0.02)
    jericho = sample(tmp_path / "o/geotiff/temperature_annual.tif", 31.8667, 35.45)
    assert jericho == pytest.approx(23.6, abs=0.6)
