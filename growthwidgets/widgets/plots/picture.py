"""Arrays as PNG pictures. bqplot's own heat map has no clicks, and paints a missing cell in a neighbour's colour."""

import struct
import zlib

import numpy as np


def png(rgba: np.ndarray) -> bytes:
    """Encode an array of shape (rows, columns, 4), with its first row at the top."""
    height, width, _ = rgba.shape
    lines = np.insert(rgba.astype(np.uint8).reshape(height, -1), 0, 0, axis=1)  # each starts with "no filter"
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0),
        b"IDAT": zlib.compress(lines.tobytes(), 3),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        for kind, body in chunks.items()
    )
