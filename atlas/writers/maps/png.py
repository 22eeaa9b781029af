"""PNG without row filters. Pillow tries several on every row, which takes most of its time and
gains little on flat colours."""

import struct
import zlib

from PIL import Image

from atlas.arrays import Array

SIGNATURE = b"\x89PNG\r\n\x1a\n"
EFFORT = 2
METRES_PER_INCH = 0.0254


def _chunk(kind: bytes, content: bytes) -> bytes:
    named = kind + content
    return struct.pack(">I", len(content)) + named + struct.pack(">I", zlib.crc32(named))


def png_bytes(rgba: Array, dpi: float) -> bytes:
    """An opaque picture, in 8-bit RGB."""
    height, width, _ = rgba.shape
    image = Image.frombuffer("RGBX", (width, height), rgba, "raw", "RGBX", 0, 1)
    # Each row is padded with a zero, which then stands before the next as its filter: none.
    rows = memoryview(image.tobytes("raw", "RGB", 3 * width + 1))
    packer, per_metre = zlib.compressobj(EFFORT), round(dpi / METRES_PER_INCH)
    packed = packer.compress(b"\0") + packer.compress(rows[:-1]) + packer.flush()
    chunks = (
        _chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0)),
        _chunk(b"pHYs", struct.pack(">IIB", per_metre, per_metre, 1)),
        _chunk(b"IDAT", packed),
        _chunk(b"IEND", b""),
    )
    return SIGNATURE + b"".join(chunks)
