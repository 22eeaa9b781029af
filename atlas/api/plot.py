"""One layer of an atlas, on axes to go on drawing in."""

from typing import TYPE_CHECKING

from atlas.writers.plots.quick import draw_layer

if TYPE_CHECKING:
    from cartopy.mpl.geoaxes import GeoAxes
    from xarray import Dataset


def plot(
    dataset: "Dataset",
    layer: str,
    period: str = "annual",
    *,
    ax: "GeoAxes | None" = None,
    error: bool = False,
) -> "GeoAxes":
    """Map a layer of `atlas.open(folder)` in the atlas's colours, and return cartopy's axes.

    `period` is "annual", a season such as "winter" or a month such as "jan". `error` maps the
    standard error instead. `ax` is cartopy axes in any projection; without it there is a new
    pyplot figure in the atlas's own. Add your data with `transform=cartopy.crs.PlateCarree()`.
    """
    return draw_layer(dataset, layer, period, ax, error)
