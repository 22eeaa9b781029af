"""Zones: the named areas that statistics are given for."""

import re
from pathlib import Path

import shapely

from atlas.errors import InputError
from atlas.geo.vectors import read_polygons
from atlas.region.basemap import Feature

_ARABIC = re.compile("[\u0600-\u06ff]")


def read_zones(path: Path, column: str | None) -> tuple[Feature, ...]:
    """Zones named by `column`, or by the text column that best tells the polygons apart."""
    frame = read_polygons(path)
    attributes = frame.drop(columns=frame.geometry.name)
    if column is not None and column not in attributes:
        raise InputError(
            f"it has no column '{column}'",
            f"Set region.zone_column to one of: {', '.join(attributes)}.",
            path,
        )
    text = {
        name: values.fillna("").astype(str)
        for name, values in attributes.items()
        if values.dtype.kind in "OT" or name == column
    }
    arabic = [name for name, values in text.items() if values.str.contains(_ARABIC).all()]

    def merit(name: str) -> tuple[bool, bool, bool, int]:
        is_code = text[name].str.contains(r"\d").all()
        return name.lower() == "name", name not in arabic, not is_code, text[name].nunique()

    column = column or max(text, key=merit, default=None)
    numbered = [str(number) for number in range(1, len(frame) + 1)]
    labels = text[column] if column else numbered
    frame["_zone"] = [label or number for label, number in zip(labels, numbered, strict=True)]
    count = frame["_zone"].nunique()
    partner = next((name for name in arabic if text[name].nunique() == count), None)
    return tuple(
        Feature(
            name,
            rows[partner].iloc[0] if partner else "",
            shapely.union_all(rows.geometry.to_numpy()),
        )
        for name, rows in frame.groupby("_zone", sort=False)
    )
