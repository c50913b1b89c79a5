"""Machado's test of an interval filter, for every filter: ``python -m benchmarks.filters DATA``.

Machado, 2008, section 4.4: spoil 5 % of a clean series' intervals in a known way, and count how
many of them the filter catches.
"""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measure import print_table
from benchmarks.scoring import Window, hands_free_percent, read_records, sinus_windows
from vfctui.engine.filters.apply import apply_filter
from vfctui.engine.filters.lipponen import lipponen_filter
from vfctui.engine.model.arrays import Bytes, Floats, Ints, Mask
from vfctui.engine.model.beats import Beats
from vfctui.engine.model.series import Filtered, Series, Status
from vfctui.engine.settings.filtering import FILTERS, FilterSettings

SHARE = 0.05
REPEATS = 5
# By how many percent an inserted interval differs from the one before it.
INSERTED = {
    "inserted ±21–25 %": [*range(-25, -20), *range(21, 26)],
    "inserted −26–40 %": [*range(-40, -25)],
    "inserted +26–40 %": [*range(26, 41)],
}
KINDS = ("merged", "split", *INSERTED)


@dataclass(frozen=True, eq=False)
class Spoiled:
    """``faults`` numbers the fault that each interval belongs to, from 1; a sound one has 0."""

    clean_ms: Floats
    rr_ms: Floats
    faults: Ints

    def caught(self, status: Bytes) -> Mask:
        """For each fault, whether none of its intervals was kept as it is."""
        return ~np.isin(np.arange(1, self.faults.max() + 1), self.faults[status == Status.KEPT])


@dataclass(frozen=True)
class Score:
    """Percentages: of faults caught, of sound intervals edited, and RMSSD's median error."""

    caught: float
    sound_edited: float
    rmssd_error: float


def spoil(clean_ms: Floats, kind: str, rng: np.random.Generator) -> Spoiled:
    """Merge pairs, split intervals in halves, or insert some that differ by a range of percent."""
    pairs = rng.choice(len(clean_ms) // 2, round(SHARE * len(clean_ms)), replace=False)
    rows = [[(value, 0)] for value in clean_ms]
    for fault, k in enumerate(2 * pairs if kind != "clean" else (), start=1):
        if kind == "merged":
            rows[k], rows[k + 1] = [(clean_ms[k] + clean_ms[k + 1], fault)], []
        elif kind == "split":
            rows[k] = [(clean_ms[k] / 2, fault)] * 2
        else:
            change = rng.choice(INSERTED[kind]) / 100
            rows[k].append((clean_ms[k] * (1 + change), fault))
    rr_ms, faults = np.array([item for row in rows for item in row]).T
    return Spoiled(clean_ms, rr_ms, faults.astype(np.int64))


def spoiled_series(clean: Sequence[Floats], kind: str, repeats: int = REPEATS) -> list[Spoiled]:
    rng = np.random.default_rng(0)
    return [spoil(clean_ms, kind, rng) for clean_ms in clean for _ in range(repeats)]


def clean_series(windows: Sequence[Window]) -> list[Floats]:
    """The windows in which the cardiologists labelled every beat N."""
    return [w.rr_ms for w in windows if (w.record.symbols[w.inside] == "N").all()]


def run_filter(method: str, rr_ms: Floats) -> Filtered:
    return apply_filter(Beats.from_intervals(rr_ms), FilterSettings(method))


def score(method: str, cases: Sequence[Spoiled]) -> Score:
    results = [run_filter(method, case.rr_ms) for case in cases]
    errors = [
        abs(_rmssd(result.nn) / _rmssd(Series.unbroken(case.clean_ms)) - 1)
        for case, result in zip(cases, results, strict=True)
    ]
    caught, edited = _shares(cases, [result.status for result in results])
    return Score(caught, edited, 100 * float(np.median(errors)))


def _shares(cases: Sequence[Spoiled], statuses: Sequence[Bytes]) -> tuple[float, float]:
    pairs = list(zip(cases, statuses, strict=True))
    caught = np.concatenate([case.caught(status) for case, status in pairs])
    edited = np.concatenate([status[case.faults == 0] != Status.KEPT for case, status in pairs])
    return 100 * float(caught.mean()) if len(caught) else np.nan, 100 * float(edited.mean())


def _rmssd(nn: Series) -> float:
    return float(np.sqrt(np.mean(nn.differences_ms**2)))


def _sdnn_and_rmssd(method: str, window: Window) -> tuple[float, float]:
    nn = run_filter(method, window.rr_ms).nn
    return float(np.std(nn.rr_ms, ddof=1)), _rmssd(nn)


def _lipponen_row(signed: bool, cases: dict[str, list[Spoiled]]) -> list[str]:
    def status(rr_ms: Floats) -> Bytes:
        return lipponen_filter(Series.unbroken(rr_ms), FilterSettings(), signed=signed).status

    shares = {kind: _shares(some, [status(c.rr_ms) for c in some]) for kind, some in cases.items()}
    gaussian = status(np.random.default_rng(0).normal(800, 30, 100_000))
    return [
        "signed" if signed else "absolute",
        f"{100 * np.mean(gaussian != Status.KEPT):.2f}",
        f"{shares['clean'][1]:.2f}",
        *(f"{shares[kind][0]:.1f}" for kind in KINDS),
    ]


def main(data: Path) -> None:
    windows = list(sinus_windows(read_records(data / "mitdb")))
    clean = clean_series(windows)
    cases = {kind: spoiled_series(clean, kind) for kind in (*KINDS, "clean")}
    scores = {(m, kind): score(m, some) for m in FILTERS for kind, some in cases.items()}
    print(f"{len(clean)} clean series of {sum(map(len, clean)):,} intervals in all")
    tables: dict[str, tuple[Sequence[str], Callable[[Score], float]]] = {
        "Faults caught, %": (KINDS, lambda found: found.caught),
        "Sound intervals edited, %": (list(cases), lambda found: found.sound_edited),
        "Median error of RMSSD, %": (list(cases), lambda found: found.rmssd_error),
    }
    for title, (kinds, pick) in tables.items():
        print(f"\n{title}\n")
        rows = [[m, *(f"{pick(scores[m, kind]):.1f}" for kind in kinds)] for m in FILTERS]
        print_table(["filter", *kinds], rows)
    print(f"\nHands-free score from the intervals of {len(windows)} windows, %\n")
    hands_free = [
        f"{hands_free_percent(windows, partial(_sdnn_and_rmssd, m)):.0f}" for m in FILTERS
    ]
    print_table(FILTERS, [hands_free])
    print("\nLipponen's quartiles, %\n")
    print_table(
        ["quartiles of", "Gaussian noise edited", "clean edited", *(f"{k} caught" for k in KINDS)],
        [_lipponen_row(signed, cases) for signed in (True, False)],
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
