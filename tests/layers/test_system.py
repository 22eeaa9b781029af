from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hourly_years import ANNUAL, COLLECTORS, climate_of, files

import atlas
from atlas.config import Settings
from atlas.layers import sun, system
from atlas.solar import geometry


def sunny(latitude, sky="perez", horizon=None, clearness=0.6, **collector):
    settings = Settings(system=collector, solar={"sky": sky})
    ghi = clearness * geometry.extraterrestrial(latitude) + 0.01
    return climate_of(latitude, settings, horizon, ghi=ghi, temperature=15.0)


def yearly(latitude, **options):
    return system.insolation(sunny(latitude, **options))[0, ANNUAL]


@pytest.mark.parametrize("sky", ["perez", "isotropic"])
@pytest.mark.parametrize("latitude", [32.0, -26.0, 52.0])
def test_a_plane_towards_the_equator_agrees_with_the_maps(latitude, sky):
    best = sunny(latitude, sky, azimuth=180 * (latitude > 0))
    own, mapped = system.pv_stages(best), sun.pv_stages(best)
    assert own["plane"] == pytest.approx(mapped["plane"], rel=0.02)
    assert own["downtime"][0, ANNUAL] == pytest.approx(mapped["downtime"][0, ANNUAL], rel=0.005)


@pytest.mark.parametrize("seed", range(8))
def test_level_ground_keeps_its_sum_and_every_collector_is_finite(seed):
    random = np.random.default_rng(seed)
    latitude, clearness = [-90, -67.3, -33, 0, 12, 66.4, 71, 90][seed], random.uniform(0.1, 0.85)
    level = sunny(latitude, clearness=clearness, tilt=0, azimuth=random.uniform(0, 360))
    assert system.insolation(level) == pytest.approx(level.mean(level["ghi"]), rel=1e-6)
    for tracking in ("one-axis", "two-axis"):
        assert (system.pv_yield(sunny(latitude, clearness=clearness, tracking=tracking)) >= 0).all()


@pytest.mark.parametrize("latitude", [32.0, -32.0])
def test_collectors_rank_as_they_should(latitude):
    pole = 180 * (latitude < 0)
    ranked = [
        {"tilt": 30, "azimuth": pole},
        {"tilt": 30, "azimuth": "east-west"},
        {"tilt": 30},
        {"tracking": "one-axis", "ground_cover": 0.5},
        {"tracking": "one-axis"},
        {"tracking": "one-axis", "tilt": 20},
        {"tracking": "two-axis"},
    ]
    assert (np.diff([yearly(latitude, **options) for options in ranked]) > 0).all()


@pytest.mark.parametrize("latitude", [32.0, -32.0])
def test_an_east_wall_works_in_the_morning_and_loses_it_to_a_ridge_in_the_east(latitude):
    wall = {"tilt": 90, "azimuth": 90}
    hours = system.mean_day(sunny(latitude, **wall), np.full((1, 12), 3.0))[0]
    assert hours.sum(axis=1) == pytest.approx(3.0)
    assert (hours[:, :12].sum(axis=1) > 2.2).all() and not hours[:, :4].any()
    east = np.radians(25) * (np.arange(24)[None] <= 12)
    shaded, behind = (yearly(latitude, horizon=h, **wall) for h in (east, np.roll(east, 12)))
    assert shaded < 0.8 * behind


@pytest.mark.parametrize("factor", [0.93, 1.0])
def test_the_day_keeps_measured_direct_radiation(factor):
    climate = sunny(32.0, tracking="two-axis")
    beam = replace(climate.inputs["beam_factor"], values=np.full((1, 12), factor))
    inputs = {**climate.inputs, "beam_factor": beam}
    climate = replace(climate, inputs=inputs, measured=frozenset(inputs))
    day = climate.whole_day
    assert day.daily(day.beam) == pytest.approx(sun.direct(climate)[:, 5:], rel=0.01)


@pytest.mark.slow
def test_collectors_are_within_four_per_cent_of_hourly_runs(reference):
    for year in files(reference):
        misses = year.collector_misses(3)
        assert max(map(abs, misses.values())) < 4, (year.name, misses)


@pytest.mark.parametrize("morning", [0.46, 0.5, 0.53])
def test_the_day_has_its_morning_share_and_keeps_its_sum(morning):
    level = sunny(32.0, tilt=0)
    shares = replace(level.inputs["morning_share"], values=np.full((1, 12), morning))
    level = replace(level, inputs={**level.inputs, "morning_share": shares})
    hours = level.whole_day.by_hour(system.irradiance(level))
    assert hours.sum(axis=2) == pytest.approx(level["ghi"], rel=1e-6)
    assert hours[..., :12].sum(axis=2) == pytest.approx(morning * level["ghi"], rel=1e-3)


@pytest.mark.slow
def test_a_files_clear_mornings_reach_the_east_wall_of_a_site(reference):
    year = next(year for year in files(reference) if year.name == "nsrdb_psm3")
    table = atlas.read_stations(reference / "downloads/nsrdb_psm3.csv")
    table = table[table.variable.isin(["ghi", "dhi", "dni", "morning_share", "temperature"])]
    lat, lon = table.lat.iloc[0], table.lon.iloc[0]
    around = pd.concat(
        table.assign(station=f"s{n}", name=f"s{n}", lat=lat + north, lon=lon + east)
        for n, (north, east) in enumerate([(0.1, 0), (-0.1, 0.1), (-0.1, -0.1)])
    )
    for name in ("east_wall", "west_wall"):
        site = atlas.site((lat, lon), stations=around, **COLLECTORS[name])[0]
        found = site["layers"]["gti_system"]["annual"]["value"]
        assert found == pytest.approx(year.collector(**COLLECTORS[name]), rel=0.02)
