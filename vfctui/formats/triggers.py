"""The events that a channel of triggers marks: codes, as in BioSemi's Status, or bare pulses."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from vfctui.engine.model.arrays import Floats
from vfctui.engine.model.events import Event
from vfctui.engine.model.signal import Signal
from vfctui.formats.events import gathered
from vfctui.formats.limits import MAX_EVENTS_READ
from vfctui.text import fold

_NAME = re.compile(r"(event[ _]?)?(trig(gers?)?|ttl|stim?|disparo)([ _]?(channel|code|\d{1,3}))?")
_PIECE = 1 << 18
_MOST_CHANGES = 0.25  # of the samples; a converter's noise makes more
_IDLE_SHARE = 0.9
_MOST_BETWEEN = 0.05  # of the samples of a pulse lie between its two levels


def names_trigger(label: str) -> bool:
    return bool(_NAME.fullmatch(re.sub(r" ?[(\[].*", "", fold(label))))


def trigger_events(signals: Sequence[Signal]) -> tuple[Event, ...]:
    return gathered(
        event for signal in signals if names_trigger(signal.label) for event in events_of(signal)
    )


def events_of(signal: Signal, name: str = "") -> Iterator[Event]:
    """One wherever a code is set, named like ``trigger 5``; of bare pulses, one at each rise."""
    name = name or re.sub(r" ?[(\[].*", "", signal.label).lower()
    first = next(_pieces(signal), np.empty(0))
    first = first[np.isfinite(first)]
    if len(first) < 2:
        return
    if np.any(first % 1) or np.mean(np.diff(first) != 0) > _MOST_CHANGES:
        yield from (Event(time_s, name) for time_s in rises_s(signal).tolist())
        return
    at, codes = _changes(_pieces(signal))
    lengths = np.diff(at, append=signal.n_samples)
    # Lines that nothing drives read high, so the idle code need not be zero.
    is_idle = lengths[codes == codes[0]].sum() > _IDLE_SHARE * signal.n_samples
    is_set = (codes != 0) & ((codes != codes[0]) | (not is_idle))
    for sample, code in zip(at[is_set].tolist(), codes[is_set].tolist(), strict=True):
        yield Event(sample / signal.fs_hz, f"{name} {code:.10g}")


def rises_s(signal: Signal) -> Floats:
    """When it goes from its lower level to its higher one; never, unless it has two levels."""
    ranges = [(np.fmin.reduce(piece), np.fmax.reduce(piece)) for piece in _pieces(signal)]
    low, high = np.fmin.reduce(np.ravel(ranges)), np.fmax.reduce(np.ravel(ranges))
    middle, reach = (low + high) / 2, (high - low) / 4
    between = sum(np.count_nonzero(np.abs(piece - middle) < reach) for piece in _pieces(signal))
    if not reach > 0 or between > _MOST_BETWEEN * signal.n_samples:
        return np.empty(0)
    at, levels = _changes(np.sign(piece - middle) for piece in _pieces(signal))
    return np.asarray(at[levels > 0] / signal.fs_hz)


def _pieces(signal: Signal) -> Iterator[Floats]:
    starts = range(0, signal.n_samples, _PIECE)
    return (signal.read(start, min(start + _PIECE, signal.n_samples)) for start in starts)


def _changes(pieces: Iterator[Floats]) -> tuple[Floats, Floats]:
    """The first sample of each run of one value, and that value. A missing sample ends no run."""
    places, values, last, done = list[float](), list[float](), np.nan, 0
    for piece in pieces:
        known = np.flatnonzero(np.isfinite(piece))
        changed = known[np.diff(piece[known], prepend=last) != 0]
        places += (done + changed).tolist()
        values += piece[changed].tolist()
        last, done = values[-1] if values else last, done + len(piece)
        if len(places) > 2 * MAX_EVENTS_READ:
            break
    return np.array(places), np.array(values)
