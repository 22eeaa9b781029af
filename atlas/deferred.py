"""Libraries that are imported at their first use. They are slow to load, and a usual look-up needs none.

A module that names them in annotations needs `from __future__ import annotations`. SciPy defers its
own parts, as in `scipy.ndimage`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from threadpoolctl import threadpool_limits

__all__ = ["one_thread", "pd", "rasterio"]


def one_thread() -> Any:
    """Linear algebra on one thread, which gives the same bits on any number of cores. SciPy's is
    loaded first, since a library that comes later would keep all its threads."""
    import_module("scipy.linalg")
    return threadpool_limits(1)


class _Deferred:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        module = import_module(self._name)
        if not hasattr(module, attribute) and not attribute.startswith("_"):
            return import_module(f"{self._name}.{attribute}")
        return getattr(module, attribute)


if TYPE_CHECKING:
    import pandas as pd
    import rasterio
else:
    pd, rasterio = _Deferred("pandas"), _Deferred("rasterio")
