"""The shape of a map and of its sheet, from the shape of the region. Lengths are in points."""

from dataclasses import dataclass

Extent = tuple[float, float, float, float]  # west, south, east, north
Box = tuple[float, float, float, float]  # from where reading starts, from the top, width, height

MARGIN = 0.055
SIDE, HEAD = 30.0, 76.0
PORTRAIT, LANDSCAPE = 576.0, 810.0
COLUMN = 132.0  # for the legend beside a long map
# Frames' widths over their heights: a long region's, the range on an upright page, the widest.
LONG, UPRIGHT, WIDEST = 0.58, (0.93, 1.5), 2.4


def framed(bounds: tuple[float, ...]) -> Extent:
    """The extent around a region that is as wide as its sheet allows."""
    west, south, east, north = bounds
    width, height = east - west, north - south
    pad = min(MARGIN * max(width, height), 2 * MARGIN * min(width, height))
    pad = max(pad, MARGIN / 3 * max(width, height))
    width, height = width + 3 * pad, height + 2 * pad
    width = max(width, (LONG if width < LONG * height else UPRIGHT[0]) * height)
    height = max(height, width / WIDEST)
    x, y = (west + east) / 2, (south + north) / 2
    return x - width / 2, y - height / 2, x + width / 2, y + height / 2


@dataclass(frozen=True)
class Layout:
    """A long map has its legend beside it, and a wide one turns the page."""

    page_width: float
    width: float
    height: float
    legend_beside: bool

    @classmethod
    def of(cls, extent: Extent) -> "Layout":
        west, south, east, north = extent
        aspect = (east - west) / (north - south)
        page = LANDSCAPE if aspect > UPRIGHT[1] else PORTRAIT
        beside = aspect < (LONG + UPRIGHT[0]) / 2
        width = page - 2 * SIDE - COLUMN * beside
        return cls(page, width, width / aspect, beside)

    @property
    def landscape(self) -> bool:
        return self.page_width == LANDSCAPE

    @property
    def text_width(self) -> float:
        return self.page_width - 2 * SIDE
