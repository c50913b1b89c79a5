"""Annotated records made harder: another lead, another sampling rate, or noise mixed in."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import wfdb
from scipy.signal import resample_poly

from benchmarks.scoring import Record
from vfctui.engine.model.arrays import Floats

_PIECE_S = 2.0
_MUSCLE_TOP_HZ, _MOVEMENT_HZ = 45.0, 6.0
_BURSTS_HZ, _BURST_SD = 1.5, 0.5  # how often, and how far in its logarithm, the strength changes


def strength(samples: Floats, fs_hz: float) -> float:
    """The median SD of two-second pieces, which leaves out the slowest wander."""
    size = round(_PIECE_S * fs_hz)
    return float(np.median(samples[: len(samples) // size * size].reshape(-1, size).std(axis=1)))


def muscle_noise(size: int, fs_hz: float, seed: int) -> Floats:
    """Simulated: broadband, in bursts, with the slow movement that comes with it. Its SD is one."""
    rng, frequencies_hz = np.random.default_rng(seed), np.fft.rfftfreq(size, 1 / fs_hz)
    power = (1 + (_MOVEMENT_HZ / (frequencies_hz + 0.5)) ** 2) / (
        1 + (frequencies_hz / _MUSCLE_TOP_HZ) ** 2
    )
    noise = np.fft.irfft(np.fft.rfft(rng.normal(size=size)) * np.sqrt(power), size)
    knots = rng.normal(0, _BURST_SD, int(size / fs_hz * _BURSTS_HZ) + 2)
    noise *= np.exp(np.interp(np.linspace(0, len(knots) - 1, size), np.arange(len(knots)), knots))
    return noise / noise.std()


def with_noise(record: Record, noise: Floats) -> Record:
    """The first lead, plus a noise of unit strength scaled to be as strong as it."""
    ecg = record.leads[0]
    return replace(record, leads=(ecg + strength(ecg, record.fs_hz) * noise[: len(ecg)])[None])


def with_muscle(records: Sequence[Record]) -> list[Record]:
    return [
        with_noise(record, muscle_noise(record.leads.shape[1], record.fs_hz, seed))
        for seed, record in enumerate(records)
    ]


def resampled(records: Sequence[Record], fs_hz: int) -> list[Record]:
    return [
        replace(r, fs_hz=fs_hz, leads=resample_poly(r.leads[:1], fs_hz, round(r.fs_hz), axis=1))
        for r in records
    ]


def second_leads(records: Sequence[Record]) -> list[Record]:
    return [replace(record, leads=record.leads[1:]) for record in records]


def stressed_sets(records: Sequence[Record], nstdb: Path) -> Iterator[tuple[str, list[Record]]]:
    yield "second leads", second_leads(records)
    for fs_hz in (128, 200):
        yield f"resampled to {fs_hz} Hz", resampled(records, fs_hz)
    for name, kind in (("em", "electrode motion"), ("bw", "baseline wander")):
        source = wfdb.rdrecord(str(nstdb / name))
        noise = source.p_signal[:, 0] / strength(source.p_signal[:, 0], source.fs)
        yield f"with {kind}", [with_noise(record, noise) for record in records]
    yield "with simulated muscle noise", with_muscle(records)
