"""The beat score and the hands-free score, on records that cardiologists labelled."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import wfdb

from vfctui.engine.model.arrays import Floats, Mask

BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")
NORMAL_SYMBOLS = list("NLR")
MATCH_S = 0.15  # ANSI/AAMI EC57
WINDOW_S = 300.0
LEAST_NORMAL = 0.95
TOLERANCE = 0.05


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

    @property
    def normal(self) -> Mask:
        return np.isin(self.symbols, NORMAL_SYMBOLS)


def read_record(header: Path) -> Record:
    stem = str(header.with_suffix(""))
    record, notes = wfdb.rdrecord(stem), wfdb.rdann(stem, "atr")
    times_s, symbols = notes.sample / record.fs, np.array(notes.symbol)
    end_s = record.sig_len / record.fs
    names = np.array([note.rstrip("\0") for note in notes.aux_note])
    changes = np.char.startswith(names, "(")
    edges_s = [0.0, *times_s[changes][1:], end_s]  # the first rhythm holds from the start
    beats = np.isin(symbols, BEAT_SYMBOLS)
    return Record(
        header.stem,
        record.fs,
        record.p_signal.T,
        times_s[beats],
        symbols[beats],
        list(zip(edges_s, edges_s[1:], names[changes], strict=False)),
        list(zip(times_s[symbols == "["], [*times_s[symbols == "]"], end_s], strict=False)),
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


@dataclass(frozen=True, eq=False)
class Window:
    """Five minutes of sinus rhythm."""

    record: Record
    start_s: float

    @property
    def inside(self) -> Mask:
        times_s = self.record.times_s
        return (times_s >= self.start_s) & (times_s < self.start_s + WINDOW_S)

    @property
    def rr_ms(self) -> Floats:
        """The intervals between all the reference beats, whatever their labels."""
        return np.diff(self.record.times_s[self.inside]) * 1000

    def ecg(self, lead: int = 0) -> Floats:
        first = round(self.start_s * self.record.fs_hz)
        return self.record.leads[lead, first : first + round(WINDOW_S * self.record.fs_hz)]

    @property
    def truth_ms(self) -> tuple[float, float]:
        """SDNN and RMSSD of the intervals between two beats labelled normal."""
        normal = self.record.normal[self.inside]
        nn_ms = np.where(normal[:-1] & normal[1:], self.rr_ms, np.nan)
        return float(np.nanstd(nn_ms, ddof=1)), float(np.sqrt(np.nanmean(np.diff(nn_ms) ** 2)))


def sinus_windows(records: Iterable[Record]) -> Iterator[Window]:
    for record in records:
        for number in range(int(record.leads.shape[1] / record.fs_hz / WINDOW_S)):
            window = Window(record, number * WINDOW_S)
            rhythms = {
                name
                for start_s, end_s, name in record.rhythms
                if start_s < window.start_s + WINDOW_S and end_s > window.start_s
            }
            if rhythms == {"(N"} and record.normal[window.inside].mean() >= LEAST_NORMAL:
                yield window


def hands_free_percent(
    windows: Iterable[Window], measure: Callable[[Window], tuple[float, float]]
) -> float:
    """The share of windows for which ``measure`` gives SDNN and RMSSD within 5 % of the truth."""
    errors = np.array([np.divide(measure(window), window.truth_ms) - 1 for window in windows])
    return float(100 * np.mean((np.abs(errors) <= TOLERANCE).all(axis=1)))
