"""Figures at single places: towns, and sites that a user asks for."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import shapely

from atlas.arrays import Array
from atlas.errors import InputError
from atlas.layers import formulas, sun
from atlas.layers.catalogue import Layer
from atlas.layers.evaluate import evaluate
from atlas.notes import Note
from atlas.periods import PERIODS
from atlas.pipeline.compute import Tally, layers_at, tally_notes
from atlas.pipeline.model import AtlasModel
from atlas.region.terrain import Places
from atlas.wind.turbine import PowerCurve, generic_turbine

ANNUAL = PERIODS.index("annual")
MAX_TOWNS = 60


def _entry(result: tuple[Array, Array], place: int, period: int) -> dict[str, float]:
    return {"value": float(result[0][place, period]), "error": float(result[1][place, period])}


def site_records(
    model: AtlasModel, names: Sequence[str], places: Places
) -> tuple[list[dict[str, Any]], Tally]:
    """A record per place, in the form of `atlas site --json`."""
    results, tally = layers_at(model, places)
    records = [
        {
            "name": name,
            "lat": float(places.lat[index]),
            "lon": float(places.lon[index]),
            "elevation_m": round(float(places.elevation[index]), 1),
            "layers": {
                layer.name: {
                    p: _entry(results[layer.name], index, PERIODS.index(p)) for p in periods
                }
                for layer, periods in model.layers.items()
            },
            "units": {layer.name: layer.unit for layer in model.layers},
        }
        for index, name in enumerate(names)
    ]
    return records, tally


def pv_records(model: AtlasModel, places: Places) -> list[dict[str, Any]]:
    """The year's chain from light to AC energy at each place; nothing without a yearly yield."""
    if not any(layer.name == "pv_yield" and "annual" in p for layer, p in model.layers.items()):
        return []
    climate = model.climate(places)
    stages, tilts = sun.pv_stages(climate), sun.pv_tilt(climate)
    records = []
    for index in range(len(places)):
        left = {name: float(energy[index, ANNUAL]) * 365 for name, energy in stages.items()}
        losses = [
            {"name": name, "loss": 1 - after / before if before else 0.0, "left_kwh_per_kwp": after}
            for (_, before), (name, after) in pairwise(left.items())
        ]
        plane, energy = left["plane"], list(left.values())[-1]
        records.append(
            {
                "tilt": float(tilts[index, 0]),
                "mounting": model.settings.pv.mounting,
                "insolation_kwh_per_m2": plane,
                "losses": losses,
                "yield_kwh_per_kwp": energy,
                "performance_ratio": energy / plane if plane else 0.0,
            }
        )
    return records


def turbine_records(model: AtlasModel, places: Places, curve: PowerCurve) -> list[dict[str, Any]]:
    """A turbine's yearly energy at each place; nothing without wind for the whole year."""
    power = next((layer for layer in model.layers if "wind_epf" in layer.uses), None)
    if power is None or "annual" not in model.layers[power]:
        return []
    settings = model.settings.turbine
    formula = partial(formulas.turbine_energy, curve, settings.hub_height_m or 18, settings.losses)
    layer = Layer("turbine", "", "", "kWh", "wind", "", formula, power.needs, power.uses)
    result, rated = evaluate([layer], model.climate(places))[layer.name], float(curve.power.max())
    return [
        {
            "name": curve.name,
            "rated_kw": rated,
            "hub_height_m": settings.hub_height_m or 18,
            "losses": settings.losses,
            "energy_kwh_per_year": _entry(result, index, ANNUAL),
            "capacity_factor": float(result[0][index, ANNUAL]) / (8760 * rated),
        }
        for index in range(len(places))
    ]


def site_reports(
    model: AtlasModel,
    names: Sequence[str],
    places: Places,
    curve: PowerCurve | None,
    notes: list[Note],
) -> list[dict[str, Any]]:
    """The layers at each place, with a PV system and a turbine (a generic one, without a `curve`)."""
    sites, tally = site_records(model, names, places)
    for record, chain in zip(sites, pv_records(model, places), strict=False):
        record["pv"] = chain
    turbines = turbine_records(model, places, curve or generic_turbine())
    if curve and not turbines:
        raise InputError(
            "a turbine's energy needs wind in all twelve months",
            "Add stations, or add wind_power_density to --only.",
        )
    for record, energy in zip(sites, turbines, strict=False):
        record["turbine"] = energy
    notes += tally_notes(tally, "sites")
    return sites


def annual_rain(model: AtlasModel, points: Array) -> Array:
    """At rows of (lat, lon)."""
    terrain, (lat, lon) = model.region.terrain, points.T
    return model.climate(terrain.places(lat, lon, terrain.height(lat, lon)))["rain"].sum(axis=1)


def town_records(model: AtlasModel) -> list[dict[str, Any]]:
    """The region's towns, with `name_ar` added."""
    region = model.region
    near = region.area.shape.simplify(0.002).buffer(0.02)
    towns = [town for town in region.basemap.towns if near.contains(town.shape)][:MAX_TOWNS]
    if not towns:
        return []
    lon, lat = shapely.get_coordinates([town.shape for town in towns]).T
    places = region.terrain.places(lat, lon, region.terrain.height(lat, lon, beyond=True))
    records = site_records(model, [town.name for town in towns], places)[0]
    return [
        record | {"name_ar": town.label("ar")} for record, town in zip(records, towns, strict=True)
    ]
