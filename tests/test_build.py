"""Builds and look-ups with options, and from awkward input."""

import json

import numpy as np
import pandas as pd
import pytest
from samples import PLACES, network, sample, saved

import atlas
from atlas.config import Settings, load_settings
from atlas.geo import statistics as grid_statistics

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


def test_errors_are_carried_through_power_density(tmp_path):
    (found,) = atlas.site("Nablus", stations=saved(network(), tmp_path / "s.csv"))
    speed, power = (
        found["layers"][name]["jul"] for name in ("wind_speed_10m", "wind_power_density_10m")
    )
    density = 1.1  # at 590 m and 25 °C
    assert power["value"] == pytest.approx(
        0.5 * density * 6 / np.pi * speed["value"] ** 3, rel=0.02
    )
    expected = np.hypot(3 * speed["error"] / speed["value"], 0.55 / (6 / np.pi))
    assert power["error"] / power["value"] == pytest.approx(expected, rel=0.02)


def test_site_command(cli, write):
    write("sites.csv", "name,lat,lon,elevation_m\nLow,32.0,35.2,100\nHigh,32.0,35.2,900\n")
    low, high = json.loads(cli("site", "--at", "sites.csv", "--json", "--only", "temperature").out)
    drop = (
        low["layers"]["temperature"]["annual"]["value"]
        - high["layers"]["temperature"]["annual"]["value"]
    )
    assert (high["name"], high["elevation_m"], drop) == ("High", 900, pytest.approx(5, abs=0.8))
    assert "±" in cli("site", "Tulkarem", "--only", "rain").out
    assert cli("site", "Nablos").refused("Nablus?")
    assert cli("site", "35.2", "31.9").refused("latitude comes first")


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


def test_init_writes_settings_that_all_hold(cli, tmp_path):
    assert cli("init").status == 0
    assert cli("init").refused("already")
    assert load_settings("atlas.toml", {}).solar == Settings().solar
    lines = (tmp_path / "atlas.toml").read_text(encoding="utf-8").splitlines()
    enabled = [line[2:] if " = " in line and line.startswith("# ") else line for line in lines]
    (tmp_path / "all.toml").write_text("\n".join(enabled), encoding="utf-8")
    settings = load_settings("all.toml", {})
    for name, section in settings:
        for key in getattr(type(section), "model_fields", ()):
            assert any(line.startswith((f"{key} =", f"[{name}.{key}")) for line in enabled), key
    template = (tmp_path / "stations.csv").read_text(encoding="utf-8").replace("# PMD", "PMD")
    (tmp_path / "stations.csv").write_text(template, encoding="utf-8")
    assert atlas.read_stations("stations.csv").name.tolist() == ["Hebron"]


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


def test_grid_statistics_in_parts_match_numpy(monkeypatch):
    monkeypatch.setattr(grid_statistics, "CELLS_AT_A_TIME", 7)
    grid = np.random.default_rng(0).normal(20, 3, (9, 11))
    grid[:2] = grid[5, 5] = np.nan
    expected = [how(grid) for how in (np.nanmin, np.nanmax, np.nanmean, np.nanstd)]
    assert grid_statistics.statistics_of(grid) == pytest.approx([*expected, 76 / 99])
