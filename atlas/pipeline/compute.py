"""Every layer on the grid, strip by strip."""

from collections import Counter
from dataclasses import dataclass
from functools import partial

import numpy as np

from atlas.arrays import Array
from atlas.layers.climate import Climate
from atlas.layers.evaluate import evaluate, with_local_errors
from atlas.notes import Note, add_notes
from atlas.periods import PERIODS
from atlas.pipeline.model import AtlasModel
from atlas.pipeline.store import Store
from atlas.region.terrain import Places
from atlas.solar.diffuse import USUAL_CLEARNESS, VALID_CLEARNESS
from atlas.stations.variables import KRIGED, REGIONAL_WIND
from atlas.wind.exposure import slowest
from atlas.wind.power import REFERENCE_HEIGHT
from atlas.workers import Workers

PLACES_PER_BATCH = 4000
Tally = Counter[tuple[str, str]]


@dataclass(frozen=True)
class Strip:
    rows: slice
    mask: Array
    columns: dict[str, Array]
    tally: Tally
    local_errors: dict[str, Array]  # by layer and period, summed over the cells


def layers_at(model: AtlasModel, places: Places) -> tuple[dict[str, tuple[Array, Array]], Tally]:
    """Values and errors (places x PERIODS), and at how many places each limit was met."""
    return layers_in(model, model.climate(places))


def layers_in(model: AtlasModel, climate: Climate) -> tuple[dict[str, tuple[Array, Array]], Tally]:
    return evaluate(model.layers, climate), _limits_met(model, climate)


def _limits_met(model: AtlasModel, climate: Climate) -> Tally:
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


def _compute_strip(model: AtlasModel, periods: tuple[str, ...], rows: slice) -> Strip:
    grid = model.region.grid
    mask = grid.mask(rows)
    x, y = grid.centres(mask, rows)
    kept = [PERIODS.index(period) for period in periods]
    columns = {layer.name: np.empty((len(x), 2 * len(kept)), "float32") for layer in model.layers}
    columns["elevation"] = np.empty((len(x), 1), "float32")
    tally: Tally = Counter()
    local_errors = {layer.name: np.zeros(len(kept)) for layer in model.layers}
    for start in range(0, len(x), PLACES_PER_BATCH):
        batch = slice(start, start + PLACES_PER_BATCH)
        places = model.region.terrain.cells(x[batch], y[batch], str(grid.crs))
        climate = model.climate(places)
        results = with_local_errors(model.layers, climate)
        tally.update(_limits_met(model, climate))
        columns["elevation"][batch, 0] = places.elevation
        for name, (values, errors, local) in results.items():
            local_errors[name] += np.nansum(local[:, kept], axis=0)
            columns[name][batch] = np.hstack([values[:, kept], errors[:, kept]])
    return Strip(rows, mask, columns, tally, local_errors)


def compute_grid(
    model: AtlasModel, periods: tuple[str, ...], store: Store, workers: Workers
) -> tuple[int, dict[str, Array]]:
    """Fill the store with each layer's periods, then their errors. Returns the cell count, and
    each layer's usual error of the difference between two distant cells, by period."""
    tally: Tally = Counter()
    cells, local = 0, {layer.name: np.zeros(len(periods)) for layer in model.layers}
    task = partial(_compute_strip, model, periods)
    for strip in workers.map("Kriging", task, model.region.grid.strips(), bulky=True):
        for name, columns in strip.columns.items():
            store.write(name, strip.rows, strip.mask, columns)
        tally.update(strip.tally)
        for name, errors in strip.local_errors.items():
            local[name] += errors
        cells += int(strip.mask.sum())
    add_notes(tally_notes(tally, f"of {cells:,} cells"))
    return cells, {name: 2**0.5 * errors / cells for name, errors in local.items()}
