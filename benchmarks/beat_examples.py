"""What the beat model learns from: series of beats, with the true kind of each."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

import numpy as np
from scipy.ndimage import median_filter

from benchmarks import active, people, rhythms
from benchmarks.scoring import Record, match, nearest
from vfctui.engine.beat_model.classify import FALSE, SINUS, SUPRAVENTRICULAR, VENTRICULAR, Shapes
from vfctui.engine.beat_model.timing import FEWEST, touching
from vfctui.engine.detection.auto.detector import measure_beats
from vfctui.engine.detection.auto.labels import shapes_of
from vfctui.engine.model.arrays import Floats, Mask, overlaps, true_runs
from vfctui.engine.model.signal import Signal
from vfctui.engine.running import count_within
from vfctui.engine.settings.heart import HUMAN

SOURCES = """\
It learnt from PhysioNet's mitdb (24 records); the tuning people of svdb, qtdb, nsrdb, fantasia,
nsr2db and chf2db; nine cyclists (ACTES); 19 people who meditate, breathe to a pace or sleep (Peng
et al. 1999); short strips of those; and simulated rhythms."""
_KINDS = {"NLRB": SINUS, "AaJSjen": SUPRAVENTRICULAR, "VEFr": VENTRICULAR}
UNKNOWN = -1
_MISPLACED_S = 0.02
_SIMULATED, _PIECE = 3000, 400
_EVENT_SHARES = (0, 0, 0, 0, 0.004, 0.004, 0.02, 0.05)  # of the beats of a simulated piece
_PIECES_A_PERSON = 50
# Half-hour records count for more: they are short, and people labelled each of their beats, while
# the long ones were scanned by a machine that passes a beat 10 % early as normal.
_INTERVALS_FROM = {"mitdb": 10, "svdb": 3, "qtdb": 2, "chf2db": 1} | dict.fromkeys(
    people.HEALTHY, 1
)
_ECG_WEIGHT, _ACTIVE_WEIGHT = 2, 3
_STRIPS_A_PERSON, _STRIP_S, _STRIP_INTERVALS = 50, (8, 40), (6, 60)
# The cyclists' lists have no labels, and hold misplaced beats: a jump is taken as unknown. A fast
# heart varies so little that a smaller one is.
_JUMP, _FAST_JUMP, _FAST_MS = 0.2, 0.06, 520

Piece = tuple[Floats, np.ndarray, float]  # intervals, the kind of each beat, and a weight


@dataclass(frozen=True, eq=False)
class Example:
    rr_ms: Floats
    real: Mask
    kinds: np.ndarray
    shapes: Shapes | None = None
    weight: float = 1.0


def kinds_of(record: Record, shapes: bool = False) -> np.ndarray:
    """Unknown in flutter and pacing, where no beat is sinus and many are called N. So too in
    fibrillation, unless there are ``shapes`` to tell its conducted beats from ventricular ones."""
    kinds = np.full(len(record.symbols), UNKNOWN)
    for symbols, kind in _KINDS.items():
        kinds[np.isin(record.symbols, list(symbols))] = kind
    for start_s, end_s, name in record.rhythms:
        if name in ("(AFL", "(P", "(VFL", "(NOD", "(PREX") or (name == "(AFIB" and not shapes):
            kinds[(record.times_s >= start_s) & (record.times_s < end_s)] = UNKNOWN
    return kinds


def from_ecg(record: Record) -> Example | None:
    first, *second = (Signal.from_array(lead, record.fs_hz) for lead in record.leads)
    if not (measured := measure_beats(first, second=next(iter(second), None))):
        return None
    found, fs_hz, unusable_s = measured
    times_s, truth = found["at"] / fs_hz, kinds_of(record, shapes=True)
    kinds = np.where(truth[nearest(record.times_s, times_s)] == UNKNOWN, UNKNOWN, FALSE)
    if len(pairs := match(record.times_s, times_s)) < FEWEST:
        return None
    true, own = np.transpose(pairs)
    kinds[own] = truth[true]
    normal = truth[true] == SINUS
    lags_s = (times_s[own] - record.times_s[true])[normal]
    misplaced = np.abs(lags_s - median_filter(lags_s, 41)) > _MISPLACED_S
    # Where many seem so, it is the reference that hops between two waves.
    kinds[own[normal][misplaced]] = FALSE if misplaced.sum() < 0.03 * len(lags_s) else UNKNOWN
    real = ~overlaps(times_s[:-1], times_s[1:], unusable_s)
    return Example(np.diff(times_s) * 1000, real, kinds, shapes_of(found), _ECG_WEIGHT)


def from_intervals(
    rr_ms: Floats, kinds: np.ndarray, weight: float, rng: np.random.Generator
) -> Example:
    """With gaps here and there, often beside an ectopic beat, as where a file begins or ends."""
    cut = rng.random(len(rr_ms)) < np.where(touching(kinds > SINUS), 0.04, 0.002)
    return Example(rr_ms, HUMAN.intervals_ms[1] * ~cut > rr_ms, kinds, weight=weight)


def with_borrowed_shapes(example: Example, donor: Example, rng: np.random.Generator) -> Example:
    """Each beat gets the shape of one of its kind in a real ECG."""
    rows = np.zeros(len(example.kinds), dtype=np.int64)
    for kind in np.unique(example.kinds):
        own = np.flatnonzero(donor.kinds == kind)
        if kind == UNKNOWN or not len(own) or (kind == SUPRAVENTRICULAR and rng.random() < 0.5):
            own = np.flatnonzero(donor.kinds == SINUS)
        rows[example.kinds == kind] = rng.choice(own, np.count_nonzero(example.kinds == kind))
    return replace(example, shapes=Shapes(donor.shapes.features[rows], donor.shapes.unusual[rows]))


def strips_of(record: Record, rng: np.random.Generator) -> Iterator[Record]:
    """Some seconds each, of one lead or both. Half of them hold an ectopic beat, if any has one."""
    ectopic_s = record.times_s[kinds_of(record) > SINUS]
    for number in range(_STRIPS_A_PERSON):
        length_s = np.exp(rng.uniform(*np.log(_STRIP_S)))
        around_s = rng.choice(ectopic_s if number % 2 and len(ectopic_s) else record.times_s)
        first = round(max(around_s - rng.random() * length_s, 0) * record.fs_hz)
        leads = record.leads[
            : rng.choice([1, 1, 2]), first : first + round(length_s * record.fs_hz)
        ]
        start_s = first / record.fs_hz
        yield replace(
            record,
            leads=leads,
            times_s=record.times_s - start_s,
            rhythms=[(a_s - start_s, b_s - start_s, name) for a_s, b_s, name in record.rhythms],
        )


def ecg_examples(data: Path, rng: np.random.Generator) -> list[Example]:
    strips = (strip for one in people.training_records(data) for strip in strips_of(one, rng))
    return list(filter(None, map(from_ecg, chain(people.training_ecgs(data), strips))))


def labelled_pieces(data: Path, rng: np.random.Generator) -> Iterator[tuple[str, Piece]]:
    for name, weight in _INTERVALS_FROM.items():
        part = people.BOTH if name == "mitdb" else people.TUNING
        for record in people.records_of(data, name, part):
            rr_ms, kinds = np.diff(record.times_s) * 1000, kinds_of(record)
            for at in rng.permutation(np.arange(0, len(rr_ms) - 100, _PIECE))[:_PIECES_A_PERSON]:
                yield name, (rr_ms[at : at + _PIECE], kinds[at : at + _PIECE + 1], weight)


def active_pieces(data: Path) -> Iterator[tuple[str, Piece]]:
    for name in active.KINDS:
        for _, times_s, all_ms in active.lists(data, name):
            for start, stop in true_runs(~active.jumps(times_s, all_ms)):
                for at in range(start, stop - 100, _PIECE):
                    rr_ms = all_ms[at : min(at + _PIECE, stop)]
                    yield name, (rr_ms, _active_kinds(name, rr_ms), _ACTIVE_WEIGHT)


def _active_kinds(name: str, rr_ms: Floats) -> np.ndarray:
    least = np.where(rr_ms[1:] < _FAST_MS, _FAST_JUMP, _JUMP)
    jumps = np.pad(np.abs(np.diff(np.log(rr_ms))) > least, 1) & (name == "cycling")
    return np.where(count_within(jumps, 1) > 0, UNKNOWN, SINUS)


def simulated_piece(number: int, clean: list[Floats], rng: np.random.Generator) -> Piece:
    """A made-up rhythm, or a real one with its variation scaled; then with events put in."""
    real = clean[rng.integers(len(clean))]
    scaled = np.median(real) * (real / np.median(real)) ** rng.uniform(0.3, 2)
    sinus_ms = rhythms.healthy(rng) if number % 5 < 3 else scaled
    if rng.random() < 0.3:
        sinus_ms = rhythms.with_spells(sinus_ms, rng)
    return *rhythms.with_events(sinus_ms, rng, rng.choice(_EVENT_SHARES)), 1


def short_piece(piece: Piece, rng: np.random.Generator) -> Piece:
    """Half of them around an ectopic beat, if there is one."""
    rr_ms, kinds, weight = piece
    count, ectopic = (
        round(np.exp(rng.uniform(*np.log(_STRIP_INTERVALS)))),
        np.flatnonzero(kinds > 0),
    )
    around = rng.choice(ectopic if len(ectopic) and rng.random() < 0.5 else len(rr_ms))
    first = max(min(around - rng.integers(count + 1), len(rr_ms) - count), 0)
    return rr_ms[first : first + count], kinds[first : first + count + 1], min(weight, 2)


def interval_examples(data: Path, ecgs: list[Example], rng: np.random.Generator) -> list[Example]:
    named = [*labelled_pieces(data, rng), *active_pieces(data)]
    clean = [
        rr_ms
        for name, (rr_ms, kinds, _) in named
        if name in (*people.HEALTHY, *active.KINDS)
        and not kinds.any()
        and rr_ms.max() < 1.7 * np.median(rr_ms)
    ]
    real = [piece for _, piece in named]
    simulated = [simulated_piece(number, clean, rng) for number in range(_SIMULATED)]
    short = [short_piece(piece, rng) for piece in (*real, *simulated)]
    donors = [
        one
        for one in ecgs
        if len(one.kinds) > _PIECE and np.mean(one.kinds == SINUS) > 0.5 and one.real.mean() > 0.95
    ]
    # These have no ECG, but an ECG of theirs must be judged rightly too.
    healthy = [piece for name, piece in named if name in active.KINDS]
    lent = (*simulated[::2], *healthy, *short[-_SIMULATED::2])
    return [
        *(from_intervals(*piece, rng) for piece in (*real, *simulated, *short)),
        *(
            with_borrowed_shapes(
                from_intervals(*piece, rng), donors[rng.integers(len(donors))], rng
            )
            for piece in lent
        ),
    ]


def examples_of(data: Path) -> list[Example]:
    ecgs = ecg_examples(data, np.random.default_rng(0))
    return ecgs + interval_examples(data, ecgs, np.random.default_rng(1))
