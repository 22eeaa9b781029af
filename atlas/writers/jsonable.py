"""Results as plain data that strict JSON can hold."""

import math
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any


def jsonable(value: Any) -> Any:
    """Arrays become lists, paths text, and NaN null."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    if isinstance(value, date):
        return value.isoformat().replace("+00:00", "Z")
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value.as_posix() if isinstance(value, Path) else value
