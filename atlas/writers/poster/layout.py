"""Where a poster's parts lie, in points of a drawing that is enlarged to A1 when printed."""

from dataclasses import dataclass

from atlas.writers.maps.layout import SIDE, Extent, Layout

A1_POINTS = 594 / 25.4 * 72, 841 / 25.4 * 72
ENLARGEMENT = 1.684
TOP, FOOT, GAP, CAPTION = 122.0, 290.0, 18.0, 27.0
# A region wider than this, over its height, turns the page.
WIDE = 1.15
MARGIN = 0.045

Box = tuple[float, float, float, float]  # from where reading starts, from the top, width, height


def filling(bounds: tuple[float, ...], box: Box) -> Extent:
    """The extent around a region that has a box's shape."""
    west, south, east, north = bounds
    half = (0.5 + MARGIN) * max((east - west) / box[2], (north - south) / box[3])
    x, y = (west + east) / 2, (south + north) / 2
    return x - half * box[2], y - half * box[3], x + half * box[2], y + half * box[3]


@dataclass(frozen=True)
class PosterLayout:
    width: float
    height: float
    main: Box
    seasons: tuple[Box, ...]

    @classmethod
    def of(cls, bounds: tuple[float, ...], with_seasons: bool = True) -> "PosterLayout":
        west, south, east, north = bounds
        wide = east - west > WIDE * (north - south)
        width, height = (side / ENLARGEMENT for side in A1_POINTS[:: -1 if wide else 1])
        columns, small = (2, 200.0) if wide else (1, 190.0)
        tall = height - TOP - FOOT
        across = width - 2 * SIDE - with_seasons * columns * (small + GAP)
        pitch = (tall + GAP / 2) / (4 // columns)
        seasons = tuple(
            (
                across + GAP + index % columns * (small + GAP),
                TOP + index // columns * pitch + CAPTION,
                small,
                pitch - CAPTION - GAP / 2,
            )
            for index in range(4 * with_seasons)
        )
        return cls(width, height, (0.0, TOP, across, tall), seasons)

    @property
    def paper(self) -> Layout:
        return Layout(self.width, *self.main[2:], legend_beside=False)
