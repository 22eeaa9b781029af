"""All that the book says of an atlas."""

from dataclasses import dataclass

from atlas.errors import InputError
from atlas.layers.catalogue import Layer
from atlas.notes import Note
from atlas.pipeline.potential import Potential, source_layer, technical_potential
from atlas.pipeline.results import Atlas
from atlas.pipeline.story.directions import Directions, directions
from atlas.pipeline.story.figures import Figure
from atlas.pipeline.story.section import Section, section
from atlas.pipeline.story.tilts import Tilts, tilts
from atlas.pipeline.story.topics import Topic, topics
from atlas.region.basemap import Feature

IN_SECTION = ("ghi", "wind_speed", "temperature", "rain")


@dataclass(frozen=True)
class Zone:
    """Annual means of the headline layers, and those that stand apart from the region's."""

    feature: Feature
    km2: float
    means: dict[Layer, Figure]
    above: tuple[Layer, ...]
    below: tuple[Layer, ...]


@dataclass(frozen=True)
class Story:
    """`zones` run from the largest to the smallest."""

    topics: list[Topic]
    tilts: Tilts | None
    directions: Directions | None
    section: Section | None
    zones: list[Zone]
    potentials: list[Potential]


def _zones(atlas: Atlas, told: list[Topic]) -> list[Zone]:
    table, found = atlas.zones, []
    rows = dict(list(table[table["class"].isna()].groupby("zone", sort=False)))
    for feature in atlas.region.zones:
        if (own := rows.get(feature.name or "region")) is None:
            continue
        year = own[own.period == "annual"].drop_duplicates("layer").set_index("layer")
        means = {t.layer: Figure(*year.loc[t.layer.name, ["mean", "error"]]) for t in told}
        above = tuple(t.layer for t in told if t.exceeds(means[t.layer], t.mean))
        below = tuple(t.layer for t in told if t.exceeds(t.mean, means[t.layer]))
        found.append(Zone(feature, float(own.area_km2.iloc[0]), means, above, below))
    return sorted(found, key=lambda zone: -zone.km2)


def _potentials(atlas: Atlas) -> list[Potential]:
    found = []
    for kind in ("pv", "wind"):
        if source_layer(atlas.model, kind) is not None:
            try:
                # Its page states the rules and what they lack, so the build's notes need not.
                found.append(technical_potential(atlas.model, kind, [], quick=True))
            except InputError as error:
                atlas.notes.append(Note("left_out", f"the book has no {kind} potential: {error}"))
    return found


def story_of(atlas: Atlas) -> Story:
    told = topics(atlas)
    crossing = section(atlas, [topic.layer for topic in told if topic.subject in IN_SECTION])
    vanes = directions(atlas.model)
    return Story(told, tilts(atlas), vanes, crossing, _zones(atlas, told), _potentials(atlas))
