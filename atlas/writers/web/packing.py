"""Numbers and shapes in the compact forms that the page reads."""

import base64
from typing import Any

import numpy as np
import shapely

from atlas.arrays import Array

LEVELS = 65_535


def encoded(data: bytes) -> str:
    return base64.b64encode(data).decode()


def packed(values: Array, exact: bool) -> dict[str, Any]:
    """Numbers as float32, or in half the space as steps between their extremes."""
    if exact:
        return {"bytes": encoded(values.astype("<f4").tobytes())}
    low, step = float(values.min()), float(np.ptp(values)) / LEVELS or 1.0
    return {
        "bytes": encoded(((values - low) / step).round().astype("<u2").tobytes()),
        "low": low,
        "step": step,
    }


def flat_lines(shape: Any) -> list[list[int]]:
    """Rings or lines as flat lists of whole metres."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    lines = [*shapely.get_rings(parts), *parts[shapely.get_dimensions(parts) == 1]]
    return [shapely.get_coordinates(line).round().astype(int).ravel().tolist() for line in lines]
