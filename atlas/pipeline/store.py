"""Computed grids, kept on disk so that memory does not grow with the atlas."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from atlas.arrays import Array


@dataclass(frozen=True)
class Store:
    """A raw float32 file per name, holding one grid after another. NaN is no data."""

    folder: Path
    height: int
    width: int

    def write(self, name: str, rows: slice, mask: Array, columns: Array) -> None:
        """Store some rows of every band; `columns` is cells in the mask x bands."""
        path = self.folder / name
        strip = np.full(mask.shape, np.nan, dtype="float32")
        with path.open("r+b" if path.exists() else "wb") as file:
            for band, values in enumerate(columns.T):
                strip[mask] = values
                file.seek(4 * self.width * (band * self.height + rows.start))
                file.write(strip.tobytes())

    def read(self, name: str, bands: Sequence[int], rows: slice = slice(None)) -> Array:
        first, last, _ = rows.indices(self.height)
        grids = np.empty((len(bands), last - first, self.width), dtype="float32")
        with (self.folder / name).open("rb") as file:
            for band, grid in zip(bands, grids, strict=True):
                file.seek(4 * self.width * (band * self.height + first))
                file.readinto(grid.data)
        return grids
