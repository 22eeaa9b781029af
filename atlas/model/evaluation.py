"""The layers at any places, and the limits that were met there."""

from collections import Counter

from atlas.arrays import Array
from atlas.layers.climate import Climate
from atlas.layers.evaluate import evaluate
from atlas.model.atlas_model import AtlasModel
from atlas.notes import Note
from atlas.region.terrain import Places
from atlas.solar.diffuse import USUAL_CLEARNESS, VALID_CLEARNESS
from atlas.stations.variables import KRIGED, REGIONAL_WIND
from atlas.wind.exposure import slowest
from atlas.wind.power import REFERENCE_HEIGHT

PLACES_PER_BATCH = 4000
Tally = Counter[tuple[str, str]]


def layers_at(model: AtlasModel, places: Places) -> tuple[dict[str, tuple[Array, Array]], Tally]:
    """Values and errors (places x PERIODS), and at how many places each limit was met."""
    return layers_in(model, model.climate(places))


def layers_in(model: AtlasModel, climate: Climate) -> tuple[dict[str, tuple[Array, Array]], Tally]:
    return evaluate(model.layers, climate), limits_met(model, climate)


def limits_met(model: AtlasModel, climate: Climate) -> Tally:
    tally: Tally = Counter()
    for name in model.fields:
        low, high = KRIGED[name].possible
        estimate = climate.inputs[name]
        tally[name, f"a month was held within {low:g} to {high:g}"] = int(estimate.clipped.sum())
        held = "the terrain lies beyond the stations' range, so the trend was held"
        tally[name, held] = int(estimate.trend_held.sum())
    if any("diffuse_offset" in layer.uses for layer in model.layers):
        diffuse_model = model.settings.solar.diffuse_model
        low, high = VALID_CLEARNESS.get(diffuse_model, USUAL_CLEARNESS)
        outside = (climate.clearness < low) | (climate.clearness > high)
        beyond = f"a month's clearness is outside {low:g} to {high:g}, where {diffuse_model} holds"
        tally["dhi", beyond] = int((outside & (climate["ghi"] > 0)).any(axis=1).sum())
        held = "a month's beam was held to that of a clear sky"
        tally["dni", held] = int(climate.beam_held.any(axis=1).sum())
    if (exposure := climate.exposure) is not None:
        surface, regional = climate["wind_speed"], climate[REGIONAL_WIND]
        for height in (h for h in model.settings.wind.heights if h > REFERENCE_HEIGHT):
            held_up = exposure.speed(height, surface, regional) <= slowest(height, surface)
            raised = f"a month's wind at {height:g} m was raised to stay above that at 10 m"
            tally["wind_speed", raised] = int((held_up & (surface > 0)).any(axis=1).sum())
    return tally


def tally_notes(tally: Tally, where: str) -> list[Note]:
    return [
        Note("limited", f"at {count:,} {where} {what}", variable=variable)
        for (variable, what), count in tally.items()
        if count
    ]
