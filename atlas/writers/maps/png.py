"""Packing a sheet's pixels as a PNG (ISO/IEC 15948).

Pillow tries every filter on every row, which takes a third of a sheet's time. Sheets are mostly
flat colour, so the difference from the row above, packed as run lengths, does nearly as well.
"""

import struct
import zlib

import numpy as np
from PIL import Image

from atlas.arrays import Array

SIGNATURE, TRUE_COLOUR, FILTER_UP = b"\x89PNG\r\n\x1a\n", 2, 2


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


def opaque_png(rgba: Array, dpi: int) -> bytes:
    height, width, _ = rgba.shape
    rows = np.frombuffer(Image.fromarray(rgba).tobytes("raw", "RGB"), "uint8").reshape(height, -1)
    filtered = np.empty((height, 1 + 3 * width), "uint8")
    filtered[:, 0], filtered[0, 1:] = FILTER_UP, rows[0]
    np.subtract(rows[1:], rows[:-1], out=filtered[1:, 1:])
    packer, per_metre = zlib.compressobj(1, strategy=zlib.Z_RLE), round(dpi / 0.0254)
    return (
        SIGNATURE
        + _chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, TRUE_COLOUR, 0, 0, 0))
        + _chunk(b"pHYs", struct.pack(">IIB", per_metre, per_metre, 1))
        + _chunk(b"IDAT", packer.compress(filtered.data) + packer.flush())
        + _chunk(b"IEND", b"")
    )
