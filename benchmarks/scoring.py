"""The beat and hands-free scores on records that cardiologists labelled, and the timing error."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from pathlib import Path

import numpy as np
import wfdb

import vfctui
from vfctui.engine.model.arrays import Floats, Mask
from vfctui.engine.model.beats import Beats
from vfctui.engine.model.recording import Recording
from vfctui.engine.model.signal import Signal
from vfctui.engine.simulator import Simulation

BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")
NORMAL_SYMBOLS = list("NLRB")
MATCH_S = 0.15  # ANSI/AAMI EC57
WINDOW_S = 300.0
LEAST_NORMAL = 0.95
FEWEST_BEATS = 60
TOLERANCE = 0.05

Detector = Callable[[Floats, float], Floats]  # from samples and their rate to times in seconds


@dataclass(frozen=True, eq=False)
class Record:
    """An annotated ECG; ``rhythms`` holds ``(start_s, end_s, name)`` rows."""

    name: str
    fs_hz: float
    leads: Floats
    times_s: Floats
    symbols: np.ndarray
    rhythms: list[tuple[float, float, str]]
    flutter_s: list[tuple[float, float]]
    duration_s: float

    @cached_property
    def normal(self) -> Mask:
        return np.isin(self.symbols, NORMAL_SYMBOLS)


def read_record(header: Path, annotator: str = "atr") -> Record:
    record = wfdb.rdrecord(str(header.with_suffix("")))
    labels = read_labels(header.with_suffix(f".{annotator}"), record.fs, record.sig_len / record.fs)
    return replace(labels, leads=record.p_signal.T, duration_s=record.sig_len / record.fs)


def read_labels(path: Path, fs_hz: float, end_s: float = np.inf) -> Record:
    """A record without its signal. Its ``.atr`` has the rhythms; if none is named, it is sinus."""
    stem = str(path.with_suffix(""))
    marks = notes = wfdb.rdann(stem, path.suffix[1:])
    if path.suffix != ".atr" and path.with_suffix(".atr").exists():
        notes = wfdb.rdann(stem, "atr")
    changes = [at for at, symbol in enumerate(notes.symbol) if symbol == "+"]
    names = [notes.aux_note[at].rstrip("\0") for at in changes] or ["(N"]
    edges_s = [0.0, *notes.sample[changes][1:] / fs_hz, end_s]  # the first holds from the start
    times_s, symbols = marks.sample / fs_hz, np.array(marks.symbol)
    beats = np.isin(symbols, BEAT_SYMBOLS)
    return Record(
        path.stem,
        fs_hz,
        np.empty((0, 0)),
        times_s[beats],
        symbols[beats],
        list(zip(edges_s, edges_s[1:], names, strict=False)),
        list(zip(times_s[symbols == "["], [*times_s[symbols == "]"], end_s], strict=False)),
        times_s[-1],
    )


def read_records(folder: Path, pattern: str = "*") -> list[Record]:
    return [read_record(path.with_suffix(".hea")) for path in sorted(folder.glob(f"{pattern}.atr"))]


def match(true_s: Floats, found_s: Floats) -> list[tuple[int, int]]:
    """The positions of the pairs in a largest one-to-one matching within 150 ms."""
    pairs, i, j = [], 0, 0
    true, found = true_s.tolist(), found_s.tolist()
    while i < len(true) and j < len(found):
        ahead_s = found[j] - true[i]
        if abs(ahead_s) <= MATCH_S:
            pairs.append((i, j))
        i, j = i + (ahead_s >= -MATCH_S), j + (ahead_s <= MATCH_S)
    return pairs


def beat_counts(record: Record, found_s: Floats) -> tuple[int, int, int]:
    """Beats found, missed and invented; detections in ventricular flutter are ignored."""
    for start_s, end_s in record.flutter_s:
        found_s = found_s[(found_s < start_s) | (found_s > end_s)]
    hits = len(match(record.times_s, found_s))
    return hits, len(record.times_s) - hits, len(found_s) - hits


def f1_percent(counts: Iterable[tuple[int, int, int]]) -> float:
    hits, missed, invented = np.sum(list(counts), axis=0)
    return float(200 * hits / (2 * hits + missed + invented))


def f1_of(records: Iterable[Record], detector: Detector) -> float:
    """F1 in percent, pooled over the first leads."""
    return f1_percent(beat_counts(r, detector(r.leads[0], r.fs_hz)) for r in records)


@dataclass(frozen=True, eq=False)
class Window:
    """A stretch of a record, usually five minutes of sinus rhythm."""

    record: Record
    start_s: float
    length_s: float = WINDOW_S

    @property
    def inside(self) -> slice:
        ends_s = [self.start_s, self.start_s + self.length_s]
        return slice(*np.searchsorted(self.record.times_s, ends_s))

    @property
    def rr_ms(self) -> Floats:
        """The intervals between all the reference beats, whatever their labels."""
        return np.diff(self.record.times_s[self.inside]) * 1000

    def ecg(self, lead: int = 0) -> Floats:
        first = round(self.start_s * self.record.fs_hz)
        return self.record.leads[lead, first : first + round(self.length_s * self.record.fs_hz)]

    @property
    def truth_ms(self) -> tuple[float, float]:
        """SDNN and RMSSD of the intervals between two beats labelled normal."""
        normal = self.record.normal[self.inside]
        nn_ms = np.where(normal[:-1] & normal[1:], self.rr_ms, np.nan)
        return float(np.nanstd(nn_ms, ddof=1)), float(np.sqrt(np.nanmean(np.diff(nn_ms) ** 2)))


def windows_in(
    records: Iterable[Record], rhythm: str, length_s: float = WINDOW_S
) -> Iterator[Window]:
    """The consecutive windows that lie wholly in one rhythm."""
    for record in records:
        for start_s in np.arange(round(record.duration_s) // length_s) * length_s:
            found = {n for a, b, n in record.rhythms if a < start_s + length_s and b > start_s}
            if found == {rhythm}:
                yield Window(record, float(start_s), length_s)


def sinus_windows(records: Iterable[Record]) -> Iterator[Window]:
    for window in windows_in(records, "(N"):
        normal = window.record.normal[window.inside]
        if len(normal) >= FEWEST_BEATS and normal.mean() >= LEAST_NORMAL:
            yield window


Measure = Callable[[Window], tuple[float, float]]


def hands_free_percent(windows: Iterable[Window], measure: Measure) -> float:
    """The share of windows for which ``measure`` gives SDNN and RMSSD within 5 % of the truth."""
    errors = np.array([np.divide(measure(window), window.truth_ms) - 1 for window in windows])
    return float(100 * np.mean((np.abs(errors) <= TOLERANCE).all(axis=1)))


def hrv_as_segment(window: Window) -> tuple[float, float]:
    """As ``vfctui analyze RECORD --start S --duration 300`` gives them."""
    whole = _ecg_recording(window.record.leads[0], window.record.fs_hz)
    return _hrv(whole, start=window.start_s, duration=WINDOW_S)


def hrv_cut_out(window: Window) -> tuple[float, float]:
    """From a recording that holds the five minutes and nothing else."""
    return _hrv(_ecg_recording(window.ecg(), window.record.fs_hz))


def hrv_from_intervals(window: Window) -> tuple[float, float]:
    return _hrv(Recording("window", "array", "rr", beats=Beats.from_intervals(window.rr_ms)))


def _ecg_recording(ecg: Floats, fs_hz: float) -> Recording:
    return Recording("window", "array", "ecg", (Signal.from_array(ecg, fs_hz),))


def _hrv(recording: Recording, **segment: float) -> tuple[float, float]:
    indices = vfctui.analyze(recording, **segment).indices
    return indices["sdnn"].value or np.nan, indices["rmssd"].value or np.nan


def timing_errors_ms(detector: Detector) -> Iterator[float]:
    """The RMS error of the intervals of simulated ECGs; infinite where a beat is lost or added.

    The first and last two seconds do not count, since some detectors need them to settle.
    """
    for fs_hz, rate_bpm, sign in product((128, 250, 360, 1000), (40, 70, 140, 220), (1, -1)):
        swing_ms = 1500 / rate_bpm
        simulation = Simulation(
            60, fs_hz, rate_bpm, swing_ms, hf_ms=swing_ms, jitter_ms=swing_ms / 3, noise_mv=0.02
        )
        true_s = simulation.beats.take(simulation.beats.span(2, 58)).times_s
        found_s = detector(sign * simulation.ecg.read(), fs_hz)
        found_s = found_s[(found_s > true_s[0] - MATCH_S) & (found_s < true_s[-1] + MATCH_S)]
        whole = len(found_s) == len(true_s)
        yield float(np.sqrt(np.mean(np.diff(found_s - true_s) ** 2)) * 1000) if whole else np.inf


def nearest(sorted_values: Floats, wanted: Floats) -> np.ndarray:
    """The position of the value nearest to each wanted one."""
    return np.searchsorted((sorted_values[:-1] + sorted_values[1:]) / 2, wanted)
