"""The labelled databases, each split into people to tune on and people to check on.

Alternate records by name go to either part. Nothing may be fitted to the checking part.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import wfdb
from scipy.signal import resample_poly

from benchmarks import stress
from benchmarks.scoring import Record, read_labels, read_record

TUNING, CHECKING = slice(0, None, 2), slice(1, None, 2)
BOTH = slice(None)
# The beats' annotator and the sampling rate of each database that comes without its signal.
_BEATS_ONLY = {
    "nsrdb": ("atr", 128),
    "fantasia": ("ecg", 250),
    "nsr2db": ("ecg", 128),
    "chf2db": ("ecg", 128),
    "afdb": ("qrs", 250),
}
HEALTHY = ("nsrdb", "fantasia", "nsr2db")


def records_of(data: Path, database: str, part: slice) -> list[Record]:
    if database not in _BEATS_ONLY:
        return [read_record(path) for path in sorted((data / database).glob("*.hea"))[part]]
    annotator, fs_hz = _BEATS_ONLY[database]
    paths = sorted((data / "beats" / database).glob(f"*.{annotator}"))[part]
    return [read_labels(path, fs_hz) for path in paths]


def training_records(data: Path) -> list[Record]:
    """All of mitdb, and the tuning people who have an ECG."""
    records = records_of(data, "mitdb", BOTH)
    return records + records_of(data, "svdb", TUNING) + records_of(data, "qtdb", TUNING)


def training_ecgs(data: Path) -> Iterator[Record]:
    """Each of them with one lead, with both in either order, and in noise."""
    records = training_records(data)
    motion = wfdb.rdrecord(str(data / "nstdb" / "em")).p_signal[:, 1]  # the scores use the first
    for number, record in enumerate(records):
        yield replace(record, leads=record.leads[:1])
        yield replace(record, leads=record.leads[:: -1 if number % 2 else 1])
        noise = stress.muscle_noise(record.leads.shape[1], record.fs_hz, 1000 + number)
        if number % 2:
            noise = resample_poly(np.roll(motion, 9973 * number), round(record.fs_hz), 360)
            noise /= stress.strength(noise, record.fs_hz)
        noisy = stress.with_noise(record, (0.5, 1.0, 1.7)[number % 3] * noise)
        yield replace(
            record, leads=np.vstack([noisy.leads, record.leads[1:]])[: 2 if number % 5 < 2 else 1]
        )
