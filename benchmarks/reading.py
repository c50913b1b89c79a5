"""Bare columns of numbers, made from public records: is each read as what it is?"""

import argparse
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import wfdb

from benchmarks import active
from benchmarks.measure import print_table
from benchmarks.people import CHECKING, TUNING
from benchmarks.scoring import BEAT_SYMBOLS
from vfctui.engine.model.arrays import Floats
from vfctui.engine.settings.source import InputSettings
from vfctui.errors import InputError
from vfctui.formats.registry import read_recording
from vfctui.workflow.analysis import analyse
from vfctui.workflow.document import open_document
from vfctui.workflow.options import Options

RATES_HZ = (50, 75, 100, 128, 200, 250, 360, 500, 1000)
PEAK_RATES_HZ = (128, 250, 360, 500, 1000, 2000)
INTERVAL_COUNTS = (30, 120, 300, 300, 1000, 4000, 40_000)
ECG_FOLDERS = ("mitdb", "qtdb", "svdb")
WINDOWS_S = (60, 120, 300)
OUTCOMES = ("right", "doubted", "asked or refused", "misread, not acceptable", "misread")


@dataclass(frozen=True, eq=False)
class Case:
    """``are_ms`` says that the values are right if read as intervals or beat times, in ms or s."""

    kind: str
    name: str
    values: Floats
    are_ms: bool
    preset: str = "standard"


def people(folder: Path, pattern: str, half: int) -> list[Path]:
    """Half 0 is fitted to, and half 1 is measured."""
    return sorted(folder.glob(pattern))[half::2]


def as_counts(wave: Floats, own_hz: float, random: np.random.Generator) -> tuple[Floats, str]:
    """As a converter with no filter gives it: the beat spans 60 to 400 counts of 10 or 12 bits."""
    fs_hz, duration_s = random.choice(RATES_HZ), random.choice((10, 30, 60, 120))
    start_s = random.uniform(0, len(wave) / own_hz - duration_s)
    times_s = np.arange(0, duration_s, 1 / fs_hz)
    samples = np.interp((start_s + times_s) * own_hz, np.arange(len(wave)), wave)
    samples = (samples - np.median(samples)) / np.ptp(np.percentile(samples, [0.5, 99.5]))
    hum, noise = random.choice((0, 0.05, 0.15, 0.4)), random.choice((0, 0.02, 0.05))
    mains_hz = random.choice((50, 60)) + random.normal(0, 0.05)
    samples += hum * np.sin(2 * np.pi * mains_hz * times_s + random.uniform(0, 7))
    samples += random.normal(0, noise, len(samples))
    offset, top = ((340, 1023), (512, 1023), (700, 1023), (1900, 4095))[random.integers(4)]
    counts = offset + random.choice((-1, 1)) * random.uniform(60, 400) * samples
    return np.clip(np.rint(counts), 0, top), f"{fs_hz} Hz {duration_s} s hum {hum} noise {noise}"


def waves(data: Path, half: int, repeats: int, random: np.random.Generator) -> Iterator[Case]:
    for header in (h for folder in ECG_FOLDERS for h in people(data / folder, "*.hea", half)):
        record = wfdb.rdrecord(str(header.with_suffix("")), channels=[0], sampto=100_000)
        for _ in range(repeats):
            counts, how = as_counts(record.p_signal[:, 0], record.fs, random)
            yield Case("ECG as counts", f"{header.stem} {how}", counts, False)
    wave, fs_hz = pulse(data, half)
    for _ in range(12 * repeats):
        counts, how = as_counts(wave, fs_hz, random)
        yield Case("pulse as counts", how, counts, False)


def pulse(data: Path, half: int) -> tuple[Floats, float]:
    """A pulse wave and its rate in Hz."""
    if not half:
        path = data / "multisignal/bidmc_01_Signals.csv"
        return np.loadtxt(path, delimiter=",", skiprows=1, usecols=2), 125
    record = wfdb.rdrecord(str(data / "multisignal/v102s"), channel_names=["PLETH"])
    wave = np.nan_to_num(record.p_signal[:, 0])
    return np.unwrap(wave, period=np.ptp(wave)), record.fs  # it overflows its converter


def beat_times(data: Path, half: int) -> Iterator[tuple[str, str, Floats]]:
    """Each person's kind, name and beats in seconds."""
    sources = {
        "arrhythmia and pacemakers": ("mitdb/*.atr", "svdb/*.atr"),
        "exercise and ischaemia": ("qtdb/*.atr",),
        "fibrillation": ("beats/afdb/*.qrs",),
        "heart failure": ("beats/chf2db/*.ecg",),
        "healthy": ("beats/fantasia/*.ecg", "beats/nsr2db/*.ecg", "beats/nsrdb/*.atr"),
    }
    for kind, patterns in sources.items():
        for path in (path for pattern in patterns for path in people(data, pattern, half)):
            notes = wfdb.rdann(str(path.with_suffix("")), path.suffix[1:])
            fs_hz = notes.fs or (250 if path.parent.name in ("afdb", "fantasia") else 128)
            yield kind, path.stem, notes.sample[np.isin(notes.symbol, BEAT_SYMBOLS)] / fs_hz
    for path in people(data, "infants/*locmax*", half):
        yield "infants", path.stem, np.loadtxt(path) / 250
    for name in ("garmin.fit", "polar-s810.hrm")[half::2]:
        beats = read_recording(data / "formats" / name, InputSettings()).beats
        assert beats
        yield "exercise and ischaemia", name, beats.times_s


def series(data: Path, half: int, repeats: int, random: np.random.Generator) -> Iterator[Case]:
    for kind, name, times_s in beat_times(data, half):
        for count in INTERVAL_COUNTS * max(repeats // 2, 1):
            start = random.integers(max(len(times_s) - count, 1))
            rr_ms = np.rint(1000 * np.diff(times_s[start : start + count + 1]))
            yield Case(f"intervals: {kind}", f"{name} {count} from {start}", rr_ms, True)
        start = random.integers(max(len(times_s) - 300, 1))
        for fs_hz in PEAK_RATES_HZ:
            peaks = np.rint(fs_hz * times_s[start : start + 300])
            yield Case(f"peaks at {fs_hz} Hz", name, peaks, fs_hz == 1000)


def active_lists(data: Path, half: int) -> Iterator[Case]:
    """Each recording whole and in windows, in whole ms and in seconds."""
    part = (TUNING, CHECKING)[half]
    for kind in active.KINDS:
        found = [(name, rr_ms) for name, _, rr_ms in active.lists(data, kind, part)]
        found += [
            one for length_s in WINDOWS_S for one in active.windows(data, kind, part, length_s)
        ]
        for name, rr_ms in found:
            for values in (np.rint(rr_ms), np.round(rr_ms / 1000, 4)):
                yield Case(f"intervals: active, {kind}", f"{name} {len(rr_ms)}", values, True)


def animal_lists(data: Path) -> Iterator[Case]:
    """Each recording whole and in runs of 500 intervals, under its species' preset."""
    for path in sorted(data.glob("animals/*.qrs")):
        record = str(path.with_suffix(""))
        rr_ms = 1000 * np.diff(wfdb.rdann(record, "qrs").sample) / wfdb.rdheader(record).fs
        species = path.stem.split("_")[0].lower()
        for number, values in enumerate([rr_ms, *np.array_split(rr_ms, len(rr_ms) // 500 + 1)]):
            yield Case("intervals: animals", f"{path.stem} {number}", values, True, species)


def cases(data: Path, half: int, repeats: int = 6) -> Iterator[Case]:
    random = np.random.default_rng(half)
    yield from waves(data, half, repeats, random)
    yield from series(data, half, repeats, random)
    yield from active_lists(data, half)
    yield from animal_lists(data)


def outcome(case: Case, folder: Path) -> str:
    path = folder / "numbers.txt"
    path.write_text("".join(f"{value:.12g}\n" for value in case.values.tolist()))
    try:
        document = open_document(path, Options(overrides={"preset": case.preset}))
        if case.are_ms:
            return OUTCOMES[any(notice.spoils for notice in document.recording.notices)]
        return OUTCOMES[3 + analyse(document, keys=()).quality.acceptable]
    except InputError:
        return OUTCOMES[2]


def tally(all_cases: Iterable[Case], verbose: bool = False) -> dict[str, Counter[str]]:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    with tempfile.TemporaryDirectory() as folder:
        for case in all_cases:
            counts[case.kind][result := outcome(case, Path(folder))] += 1
            if verbose and (result != "right" if case.are_ms else result == "misread"):
                print(case.kind, case.name, result, sep=" | ")
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds mitdb/")
    parser.add_argument("--half", type=int, choices=(0, 1), default=1, help="0 was fitted to")
    parser.add_argument("--verbose", action="store_true", help="name each case that went wrong")
    arguments = parser.parse_args()
    counts = tally(cases(arguments.data, arguments.half), arguments.verbose)
    rows = [(kind, *(str(counts[kind][one]) for one in OUTCOMES)) for kind in sorted(counts)]
    print_table(("numbers", *OUTCOMES[:-1], "misread and acceptable"), rows)


if __name__ == "__main__":
    main()
