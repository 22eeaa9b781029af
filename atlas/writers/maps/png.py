"""PNG encoding for map sheets.

Pillow tries five filters on every row, which takes longer than drawing the map. Sheets are
mostly flat colour, for which the difference from the row above and run lengths do as well.
"""

import struct
import zlib

import numpy as np

from atlas.arrays import Array

_SIGNATURE, _RGB, _UP_FILTER = b"\x89PNG\r\n\x1a\n", 2, 2


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


def png_bytes(rgba: Array, dpi: float) -> bytes:
    height, width, _ = rgba.shape
    rows = np.empty((height, 1 + 3 * width), dtype="uint8")
    rows[:, 0] = _UP_FILTER
    changes = rgba.copy()
    changes[1:] -= rgba[:-1]
    for channel in range(3):
        rows[:, 1 + channel :: 3] = changes[:, :, channel]
    packer, per_metre = zlib.compressobj(1, strategy=zlib.Z_RLE), round(dpi / 0.0254)
    chunks = (
        _chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, _RGB, 0, 0, 0)),
        _chunk(b"pHYs", struct.pack(">IIB", per_metre, per_metre, 1)),
        _chunk(b"IDAT", packer.compress(rows.data) + packer.flush()),
        _chunk(b"IEND", b""),
    )
    return b"".join((_SIGNATURE, *chunks))
