from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hourly_years import ANNUAL, climate_of

from atlas.config import Settings
from atlas.layers import sun, system
from atlas.layers.catalogue import _solar_layers
from atlas.layers.evaluate import evaluate
from atlas.model.evaluation import layers_in, tally_notes
from atlas.solar.beam import clear_beam, implied_direct
from atlas.solar.diffuse import monthly_share
from atlas.solar.geometry import day_length, extraterrestrial

POLAR = [90, -90, 66.6, -67.3, 69.0, 71.2, -77.1, 80.5, 87.9, 0]
COLLECTORS = [{"tracking": "two-axis"}, {"tracking": "one-axis"}, {"tilt": 90, "azimuth": 80}]
# Rounded, and from memory of the Swedish normals: 2.2 kWh/m²/day over the year.
KIRUNA = np.array([0.02, 0.55, 1.9, 3.7, 4.9, 5.3, 4.6, 3.2, 1.8, 0.7, 0.08, 0.0])


def with_inputs(climate, measured=(), **given):
    inputs = {
        name: replace(climate.inputs[name], **{k: np.full((1, 12), v) for k, v in parts.items()})
        for name, parts in given.items()
    }
    return replace(climate, inputs=climate.inputs | inputs, measured=frozenset(measured))


@pytest.mark.slow
@pytest.mark.parametrize("sky", ["perez", "isotropic"])
def test_every_solar_layer_is_possible_at_every_latitude(sky):
    random = np.random.default_rng(23)
    for n, lat in enumerate([*POLAR, *np.arange(-80, 90, 20) + random.uniform(-10, 10, 9)]):
        model = ["world", "page", "world", "erbs", "world"][n % 5]
        settings = Settings(solar={"sky": sky, "diffuse_model": model}, system=COLLECTORS[n % 3])
        above = extraterrestrial(lat)
        ghi = above * random.uniform(-0.1, 1.1, 12).clip(0, 1)
        inputs = {"ghi": {"errors": 0.05 * above + 0.01}}
        if measured := ["beam_factor", "diffuse_offset"][: random.integers(3)]:
            inputs["beam_factor"] = {"values": random.uniform(0.3, 3, 12)}
        if "diffuse_offset" in measured:
            inputs["diffuse_offset"] = {"values": random.uniform(-0.5, 0.5, 12)}
        climate = climate_of(lat, settings, ghi=ghi, temperature=random.uniform(-30, 35))
        climate = with_inputs(climate, measured, **inputs)
        layers = [layer for layer in _solar_layers(settings) if "ghi" in layer.needs]
        found = evaluate([*layers, *system.system_layers(settings)], climate)
        # No plane gets more than the sun above the air for as long as it is up, and the ground.
        most = 1.42 * day_length(lat) + 0.2 * ghi
        for name, (values, errors) in found.items():
            where = name, lat, model
            assert np.isfinite([values, errors]).all(), where
            assert min(values.min(), errors.min()) >= 0, where
            if name == "optimum_tilt":
                assert max(values.max(), errors.max()) <= 90, where
            else:
                assert (values[0, 5:] <= most).all(), where
                assert (errors[0, 5:][above == 0] == 0).all(), where
        assert (found["dhi"][0] <= found["ghi"][0] + 1e-12).all()
        assert (found["dni"][0][:, 5:] <= climate.clear_sky[1] + 1e-12).all()
        assert (ghi - climate.diffuse <= climate.clear_sky[0] + 1e-12).all()


def test_kiruna_is_no_desert():
    air = [-14, -12, -8, -2, 4, 10, 13, 11, 5, -1, -8, -12]
    climate = climate_of(
        67.8, ghi=np.minimum(KIRUNA, 0.5 * extraterrestrial(67.8)), temperature=air
    )
    assert 800 < 365 * sun.pv_yield(climate)[0, ANNUAL] < 1000
    assert 2 < sun.direct(climate)[0, ANNUAL] < 3


@pytest.mark.parametrize(("factor", "notes"), [(1.0, 0), (3.0, 1)])
def test_a_beam_that_is_held_back_is_noted(factor, notes):
    climate = climate_of(32.0, ghi=0.65 * extraterrestrial(32.0))
    climate = with_inputs(climate, beam_factor={"values": factor})
    layers = [layer for layer in _solar_layers(climate.settings) if layer.name == "dni"]
    model = SimpleNamespace(fields={}, layers=layers, settings=climate.settings)
    said = tally_notes(layers_in(model, climate)[1], "sites")
    assert [note.variable for note in said] == ["dni"] * notes


@pytest.mark.parametrize("elevation", [0.0, 3000.0])
def test_the_clear_beam_is_at_or_a_little_above_that_of_solis_with_no_dust(elevation):
    from pvlib import atmosphere, clearsky

    height = np.array([20.0, 40.0, 90.0])
    solis = clearsky.simplified_solis(height, 0.0, 0.5, atmosphere.alt2pres(elevation), 1367)
    found = clear_beam(np.sin(np.radians(height))[None, None], np.array([elevation]))
    assert 1000 * found.mean(axis=(0, 1)) / solis["dni"] == pytest.approx(1.04, abs=0.06)


def test_the_world_share_falls_from_one_to_nothing():
    clearness = np.repeat(np.linspace(0, 1, 101)[:, None], 12, axis=1)
    for lat in (-90, -20, 0, 50, 70):
        shares = monthly_share("world", clearness, np.full(101, lat))
        assert (np.diff(shares, axis=0) < 0).all()
        assert shares[[0, -1], 0].tolist() == [1, 0]


@pytest.mark.parametrize("sky", ["perez", "isotropic"])
@pytest.mark.parametrize("model", ["world", "page"])
def test_the_layer_is_what_stations_are_compared_with(model, sky):
    settings = Settings(solar={"sky": sky, "diffuse_model": model})
    climate = climate_of(-33.0, settings, ghi=0.6 * extraterrestrial(-33.0))
    implied = implied_direct(climate.lat, climate["ghi"], climate.diffuse, model)
    assert sun.direct(climate)[:, 5:] == pytest.approx(implied)
