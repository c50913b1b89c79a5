"""A stream's time stamps on the clock of the computer that recorded it, as pyxdf puts them there.

pyxdf would hold every stamp in memory, and it loses samples at a damaged marker. So it is given a
small file of its own, with the stream's clock offsets and only some of the stamps.
"""

import io
import logging
import struct
import warnings
from collections.abc import Sequence

import numpy as np

from vfctui.engine.model.arrays import Floats
from vfctui.formats.signals.frames import Fetch

Offsets = Sequence[tuple[float, float]]  # when each was measured, and its value
HEADER, SAMPLES, CLOCK_OFFSET = 2, 3, 4
LARGEST_S = 1e12

_STREAM = (
    b"<info><name>s</name><channel_count>1</channel_count><nominal_srate>0</nominal_srate>"
    b"<channel_format>int8</channel_format></info>"
)
_PIECE, _KNOTS = 1 << 18, 2000
_RESET_S = 1.0  # a larger step between two stamps may be the clock starting again


def quiet_pyxdf() -> None:
    logging.getLogger("pyxdf.pyxdf").disabled = True  # it would write over the screen


def synchronised(stamps_s: Floats, offsets: Offsets) -> Floats:
    import pyxdf

    offsets = [pair for pair in offsets if all(abs(value) < LARGEST_S for value in pair)]
    if not (offsets and len(stamps_s)):
        return stamps_s
    rows = np.zeros(len(stamps_s), dtype=[("width", "u1"), ("stamp", "<f8"), ("value", "i1")])
    rows["width"], rows["stamp"] = 8, stamps_s
    chunks = [(HEADER, _STREAM), (SAMPLES, struct.pack("<BI", 4, len(rows)) + rows.tobytes())]
    chunks += [(CLOCK_OFFSET, struct.pack("<2d", *pair)) for pair in offsets]
    packed = (struct.pack("<BIHI", 4, len(body) + 6, tag, 1) + body for tag, body in chunks)
    quiet_pyxdf()
    with warnings.catch_warnings(action="ignore"):
        (loaded,), _ = pyxdf.load_xdf(io.BytesIO(b"XDF:" + b"".join(packed)))
    return np.asarray(loaded["time_stamps"])


def synchronised_lazily(stamps_s: Fetch, count: int, offsets: Offsets) -> Fetch:
    """Between resets the correction is a straight line, so a few stamps give it for all."""
    knots, known_s = [], []
    for start in range(0, count, _PIECE):
        piece = stamps_s(start, min(start + _PIECE + 1, count))
        jumps = np.flatnonzero(np.abs(np.diff(piece)) > _RESET_S)[:_KNOTS]
        spread = np.arange(0, len(piece), 1 + count // _KNOTS)
        own = np.unique(np.r_[spread, jumps, jumps + 1, len(piece) - 1])
        knots.append(start + own)
        known_s.append(piece[own])
    at, raw_s = np.concatenate(knots), np.concatenate(known_s)
    corrections_s = synchronised(raw_s, offsets) - raw_s

    def fetch(start: int, stop: int) -> Floats:
        own_s = np.interp(np.arange(start, stop), at, corrections_s)
        return np.asarray(stamps_s(start, stop) + own_s)

    return fetch
