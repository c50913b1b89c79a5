"""The verdict on healthy sleepers, on pauses put into their intervals, and on short ECG strips.

    python -m benchmarks.healthy DATA [--tuning]

The strips are of the checking part of svdb unless asked for the other, and of mitdb.
"""

import argparse
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks import active, people, trust
from benchmarks.measure import print_table
from benchmarks.scoring import Record, Window
from vfctui.engine.model.arrays import Floats
from vfctui.engine.model.beats import Beats
from vfctui.engine.model.recording import Recording

_PAUSES, _TOO_LONG, _RAISED = 3, 1.35, 1.25
_PREMATURE = list("AaJSV")
_DOUBLED, _KEPT_IN = 2.0, 1.5  # times the reference's RMSSD
_FROM_ENDS, _STRIPS_A_PERSON = 2, 30


def rmssd(rr_ms: Floats) -> float:
    return float(np.sqrt(np.mean(np.diff(rr_ms) ** 2)))


def outcome(rr_ms: Floats) -> tuple[float, bool]:
    """RMSSD over that of all the intervals, and whether the result is acceptable."""
    _, found, acceptable = trust.measured(
        Recording("window", "array", "rr", beats=Beats.from_intervals(rr_ms))
    )
    return found / rmssd(rr_ms), acceptable


@dataclass(frozen=True)
class Normal:
    """Counts of windows that hold only normal beats."""

    windows: int
    too_low: int
    refused: int


def score_normal(windows: Iterable[Floats]) -> Normal:
    ratios, acceptable = np.array([outcome(rr_ms) for rr_ms in windows]).T
    too_low = np.sum(ratios < 1 - trust.MISLEADING)
    return Normal(len(ratios), int(too_low), int(np.sum(acceptable == 0)))


def unseen_pauses(windows: Iterable[Floats]) -> tuple[int, int]:
    """How many windows pass with an RMSSD that three pauses raised by a quarter, of how many."""
    rng, passed = np.random.default_rng(0), []
    for rr_ms in windows:
        places = rng.choice(np.arange(5, len(rr_ms) - 5, 5), _PAUSES, replace=False)
        paused_ms = rr_ms * np.where(np.isin(np.arange(len(rr_ms)), places), _TOO_LONG, 1)
        if (raised := rmssd(paused_ms) / rmssd(rr_ms)) >= _RAISED:
            ratio, acceptable = outcome(paused_ms)
            passed.append(acceptable and ratio * raised >= _RAISED)
    return sum(passed), len(passed)


def strips(records: Iterable[Record], length_s: float) -> tuple[list[Window], list[Window]]:
    """Those with one premature beat that doubles RMSSD, and those with none; evenly spread."""
    premature, clean = [], []
    for record in records:
        own = list(_sinus_strips(record, length_s))
        premature += trust.spread([one for one in own if _has_premature(one)], _STRIPS_A_PERSON)
        normal = [one for one in own if record.normal[one.inside].all()]
        clean += trust.spread(normal, _STRIPS_A_PERSON // 3)
    return premature, clean


def _sinus_strips(record: Record, length_s: float) -> Iterator[Window]:
    for strip in trust.windows_in([record], "(N", length_s):
        if len(strip.rr_ms) > 2 * _FROM_ENDS + 1 and not trust.skips_a_beat(strip):
            yield strip


def _has_premature(strip: Window) -> bool:
    odd = np.flatnonzero(~strip.record.normal[strip.inside])
    if len(odd) != 1 or not _FROM_ENDS <= odd[0] <= len(strip.rr_ms) - _FROM_ENDS:
        return False
    is_early = strip.record.symbols[strip.inside][odd[0]] in _PREMATURE
    return is_early and rmssd(strip.rr_ms) >= _DOUBLED * strip.truth_ms[1] > 0


def score_strips(premature: Sequence[Window], clean: Sequence[Window]) -> tuple[int, int]:
    """How many pass with their premature beat, and how many clean ones pass; from one lead."""
    kept_in = (trust.outcome(strip, leads=1) for strip in premature)
    return (
        sum(acceptable and 1 + error >= _KEPT_IN for _, error, acceptable in kept_in),
        sum(trust.outcome(strip, leads=1)[2] for strip in clean),
    )


def windows_of(data: Path, *kinds: str) -> list[Floats]:
    return [rr_ms for kind in kinds for _, rr_ms in active.windows(data, kind)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--tuning", action="store_true")
    arguments = parser.parse_args()
    data, part = arguments.data, people.TUNING if arguments.tuning else people.CHECKING
    found = {kind: score_normal(windows_of(data, kind)) for kind in active.MEDITATION}
    rows = [(kind, *vars(one).values()) for kind, one in found.items()]
    print_table(("people", "windows", "RMSSD over 10 % low", "refused"), rows)
    passed, count = unseen_pauses(windows_of(data, *active.MEDITATION))
    print(f"windows that pass with three pauses: {passed} of {count}")
    rows = []
    for name, its in (("svdb", part), ("mitdb", people.BOTH)):
        records = people.records_of(data, name, its)
        for length_s in (10, 30):
            premature, clean = strips(records, length_s)
            kept_in, passed = score_strips(premature, clean)
            rows.append(
                (name, length_s, f"{kept_in} of {len(premature)}", f"{passed} of {len(clean)}")
            )
    print_table(("strips", "s", "pass with a premature beat", "clean ones that pass"), rows)


if __name__ == "__main__":
    main()
