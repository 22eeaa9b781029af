import numpy as np
import pytest

from atlas.geo import raster as grid_statistics


def test_grid_statistics_in_parts_match_numpy(monkeypatch):
    monkeypatch.setattr(grid_statistics, "CELLS_AT_A_TIME", 7)
    grid = np.random.default_rng(0).normal(20, 3, (9, 11))
    grid[:2] = grid[5, 5] = np.nan
    expected = [how(grid) for how in (np.nanmin, np.nanmax, np.nanmean, np.nanstd)]
    assert grid_statistics.statistics_of(grid) == pytest.approx([*expected, 76 / 99])
