"""A grid by PyKrige and rasterio: krige_grid.py POINTS RESOLUTION OUT BACKEND"""

import sys

import numpy as np
import rasterio
from pykrige.ok import OrdinaryKriging

points, size, out, backend = sys.argv[1], float(sys.argv[2]), sys.argv[3], sys.argv[4]
x, y, values = np.loadtxt(points, delimiter=",", skiprows=1).T
columns = np.arange(x.min() + size / 2, x.max(), size)
rows = np.arange(y.max() - size / 2, y.min(), -size)
kriging = OrdinaryKriging(x, y, values, "exponential")
# One call on the whole grid would run out of memory.
parts = [
    kriging.execute("grid", columns, strip, backend=backend) for strip in np.array_split(rows, 100)
]
value, variance = (np.vstack(side) for side in zip(*parts, strict=True))
transform = rasterio.Affine(size, 0, x.min(), 0, -size, y.max())
with rasterio.open(
    out, "w", "GTiff", len(columns), len(rows), 2, None, transform, "float32", compress="deflate"
) as file:
    file.write(np.array([value, np.sqrt(np.abs(variance))], dtype="float32"))
