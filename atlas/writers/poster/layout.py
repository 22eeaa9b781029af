"""Where a poster's parts lie, in points of a drawing that is enlarged to A1 when printed."""

from dataclasses import dataclass

from atlas.writers.maps.layout import SIDE, Box, Extent, Layout

A1_POINTS = 594 / 25.4 * 72, 841 / 25.4 * 72
ENLARGEMENT = 1.684
TOP, FOOT, GAP, CAPTION = 122.0, 300.0, 18.0, 27.0
SEASON_KEY = 24.0
# A region wider than this, over its height, turns the page.
WIDE = 1.15
VERY_WIDE = 1.8  # and this one has its seasons under it
MARGIN = 0.045
SEASON_WIDTHS = 190.0, 280.0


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
        tall, room = height - TOP - FOOT, width - 2 * SIDE
        if with_seasons and east - west > VERY_WIDE * (north - south):
            return cls._stacked((north - south) / (east - west))
        pitch = (tall + GAP / 2) / 4
        low = pitch - CAPTION - SEASON_KEY - GAP / 2
        small = min(max(low * (east - west) / (north - south), SEASON_WIDTHS[0]), SEASON_WIDTHS[1])
        small = small if wide else SEASON_WIDTHS[0]
        across = room - with_seasons * (small + GAP)
        rows = range(4 * with_seasons)
        seasons = tuple((across + GAP, TOP + row * pitch + CAPTION, small, low) for row in rows)
        return cls(width, height, (0.0, TOP, across, tall), seasons)

    @classmethod
    def _stacked(cls, aspect: float) -> "PosterLayout":
        """Upright, with the year across the page and the seasons in two rows under it."""
        width, height = (side / ENLARGEMENT for side in A1_POINTS)
        room, around = width - 2 * SIDE, CAPTION + SEASON_KEY + GAP / 2
        small, free = (room - GAP) / 2, height - TOP - FOOT - 2 * around - GAP
        main = min(max(1.1 * room * aspect, 0.5 * free), 0.56 * free)
        low, top = (free - main) / 2, TOP + main + GAP + CAPTION
        seasons = tuple(
            (column * (small + GAP), top + row * (low + around), small, low)
            for row in range(2)
            for column in range(2)
        )
        return cls(width, height, (0.0, TOP, room, main), seasons)

    @property
    def paper(self) -> Layout:
        return Layout(self.width, *self.main[2:], legend_beside=False)
