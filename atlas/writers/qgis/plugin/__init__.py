"""The QGIS plugin. QGIS imports it as `solar_wind_atlas`, in its own Python, which may be 3.8.

It imports nothing from `atlas`, and spells Qt's and QGIS's enums in full, as Qt6 requires.
"""

from typing import Any


def classFactory(iface: Any) -> Any:
    from solar_wind_atlas.provider import Plugin

    return Plugin()
