"""A simulated link, its gauge and its weather."""

from functools import cache
from types import SimpleNamespace

import numpy as np
from samples import saved, script

import atlas
from atlas.cml.wet_antenna import FILMS, pastorek

SIMULATED = script("examples/simulated/make.py")
# The tests' link has the antennas that the default method assumes.
FILM = FILMS["pastorek"]
SIMULATED.link_log.__globals__["wet_antenna"] = SimpleNamespace(
    pastorek=lambda rate, **_: pastorek(rate, FILM.most(23.551, 5.65), FILM.growth, FILM.exponent)
)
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
