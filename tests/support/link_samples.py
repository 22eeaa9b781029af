"""A simulated link, its gauge and its weather."""

from functools import cache

import numpy as np
from samples import saved, script

import atlas

SIMULATED = script("examples/simulated/make.py")
ENDS = {"site_0_lat": 32.233, "site_0_lon": 35.302, "site_1_lat": 32.191, "site_1_lon": 35.336}
LINK = {"frequency": 23.551, "polarization": "V", **ENDS}
FLAGS = ("--frequency", "23.551", "--polarization", "V", "--ends", "32.233,35.302,32.191,35.336")
WEATHER = SIMULATED.daily_weather(np.random.default_rng(0))[:91]
LOG, GAUGE = SIMULATED.link_log(np.random.default_rng(1), WEATHER[:9])


@cache
def season_log():
    """Three months of the link's log, and its gauge."""
    return SIMULATED.link_log(np.random.default_rng(2), WEATHER)


def saved_season(folder):
    log, gauge = season_log()
    saved(WEATHER, folder / "weather.csv")
    saved(log, folder / "log.csv")
    return folder, gauge


def plain_rain(folder):
    return atlas.cml_rain(saved(LOG, folder / "plain.csv"), hints=LINK).rain.rain_mm.to_numpy()
