"""Bare columns for ``fit_waves`` to learn from: samples of waves, and lists of intervals.

Real people are few, so both kinds are widened. The waves get any rate, hum, noise and motion; the
intervals any depth and pace, a strap's faults, manoeuvres, and the sines that people test with.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import wfdb
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d

from benchmarks import active, people, reading, rhythms
from vfctui.engine.model.arrays import Floats
from vfctui.engine.simulator import Simulation
from vfctui.formats.delimited.scan import PREVIEW_LINES
from vfctui.formats.delimited.wave_features import FEWEST_SAMPLES

# The generator also gives a fast heart 40 beats to a breath, which only a pulse wave has.
_FASTEST_WITH_SLOW_BREATH_MS = 550
_SHORTEST_WAVE = 450  # samples; shorter columns are five minutes of intervals far more often

Random = np.random.Generator


def _between(rng: Random, low: float, high: float) -> float:
    """Uniform in its logarithm."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def samples(data: Path, rng: Random) -> Iterator[tuple[str, Floats]]:
    """Each column with the name of its source."""
    motion = wfdb.rdrecord(str(data / "nstdb" / "em"), sampto=200_000).p_signal[:, 0]
    for name, wave, own_hz, count in _waves(data, rng):
        for _ in range(count):
            yield name, _sampled(wave, own_hz, motion, rng)
    for _, name, times_s in reading.beat_times(data, half=0):
        for start in rng.integers(max(len(times_s) - 400, 1), size=6):
            beats_s = np.unique(times_s[start:][: rng.integers(150, 900)])
            grid_s = np.arange(beats_s[1], beats_s[-1], 1 / rng.choice((4, 4, 5, 10)))
            tachogram = CubicSpline(beats_s[1:], 1000 * np.diff(beats_s))(grid_s)
            yield f"resampled {name}", tachogram.round(rng.choice((0, 3)))


def _waves(data: Path, rng: Random) -> Iterator[tuple[str, Floats, float, int]]:
    """Each wave's name, samples and rate, and how many columns to make of it."""
    for folder in (*reading.ECG_FOLDERS, "animals", "active/valsalva"):
        # mitdb has most of the odd beats, and ``people`` keeps none of it for checking.
        part = people.BOTH if folder == "mitdb" else people.TUNING
        for header in sorted((data / folder).glob("*.hea"))[part]:
            record = wfdb.rdrecord(str(header.with_suffix("")))
            # An animal's fast heart is like a person's at a lower rate.
            own_hz = record.fs / (3 if folder == "animals" else 1)
            for lead in np.nan_to_num(record.p_signal.T):
                yield f"{folder} {header.stem}", lead, own_hz, 150 if folder == "mitdb" else 80
    yield "pulse", *reading.pulse(data, half=0), 600
    for _ in range(120):
        rate_bpm, depth_ms = _between(rng, 45, 160), _between(rng, 3, 40)
        heart = Simulation(60, 250, rate_bpm, depth_ms, hf_ms=depth_ms, seed=rng.integers(2**31))
        yield "simulated ECG", heart.ecg.read(), 250, 4
        yield "simulated pulse", heart.pulse.read(), 250, 3
        yield "simulated pulse", _pulse(heart.beats.times_s, 250, rng), 250, 14


def _pulse(beats_s: Floats, fs_hz: float, rng: Random) -> Floats:
    """A quick rise and a slow fall with a second hump, as fingers and sensors differ in them."""
    beats_s = np.cumsum(
        np.diff(beats_s) * rng.lognormal(0, _between(rng, 0.005, 0.15), len(beats_s) - 1)
    )
    times_s = np.arange(beats_s[0], beats_s[-1], 1 / fs_hz)
    beats = np.interp(times_s, beats_s, np.arange(len(beats_s)))
    knots = np.cumsum(rng.uniform((0, 0.1, 0.15, 0.05), (0, 0.3, 0.3, 0.15)))
    notch = rng.uniform(0.1, 0.7)
    shape = np.interp(beats % 1, (*knots, 1), (0, 1, notch, notch + rng.uniform(-0.15, 0.15), 0))
    shape *= rng.lognormal(0, _between(rng, 0.02, 0.4), len(beats_s))[beats.astype(int)]
    breath = rng.uniform(0, 0.2) * np.sin(2 * np.pi * times_s / rng.uniform(3, 6))
    return gaussian_filter1d(shape, rng.uniform(0.01, 0.06) * fs_hz) * (1 + breath) + breath


def _sampled(wave: Floats, own_hz: float, motion: Floats, rng: Random) -> Floats:
    """At 35 to 2,000 Hz for five seconds or more, as a converter with no filter gives it."""
    # The short and the slow ones are the hardest to tell, so most are such.
    top_hz, longest_s = (2000, 200) if rng.random() < 0.4 else (200, 40)
    fs_hz = _between(rng, 35, top_hz)
    length_s = _between(rng, max(5, _SHORTEST_WAVE / fs_hz), longest_s)
    length_s = min(length_s, len(wave) / own_hz - 1)
    times_s = np.arange(0, length_s, 1 / fs_hz)[:PREVIEW_LINES]

    def stretch(source: Floats, source_hz: float) -> Floats:
        at = (times_s + rng.uniform(0, len(source) / source_hz - times_s[-1])) * source_hz
        first = int(at[0])
        near = source[first : int(at[-1]) + 2]
        values = np.interp(at - first, np.arange(len(near)), near)
        return (values - np.median(values)) / (np.ptp(np.percentile(values, [0.5, 99.5])) or 1)

    values = stretch(wave, own_hz)
    if rng.random() < 0.25:
        values += rng.uniform(0, 0.7) * stretch(motion, 360)
    if rng.random() < 0.15:  # a finger that moves, or a baseline that does
        sway = np.convolve(
            rng.normal(size=round(16 * length_s) + 99), np.hanning(rng.integers(8, 60))
        )
        values += rng.uniform(0.2, 1) * stretch(sway**3, 16)
    if rng.random() < 0.6:
        phase = 2 * np.pi * (rng.choice((50, 60)) + rng.normal(0, 0.05)) * times_s
        phase += rng.uniform(0, 7)
        values += _between(rng, 0.02, 0.6) * (
            np.sin(phase) + rng.uniform(0, 0.1) * np.sin(3 * phase)
        )
    values += rng.normal(0, rng.choice((0, 0.005, 0.02, 0.05, 0.06)), len(values))
    return np.rint(2048 + rng.choice((-1, 1)) * _between(rng, 50, 1000) * values)


def intervals(data: Path, rng: Random) -> Iterator[tuple[str, Floats]]:
    """Each list, in ms, with the name of its source."""
    for kind, name, times_s in reading.beat_times(data, half=0):
        rr_ms = 1000 * np.diff(times_s)
        for _ in range(120 if len(rr_ms) > PREVIEW_LINES else 40):
            yield f"{kind} {name}", _logged(_part(rr_ms, rng), rng)
    yield from _of_active_people(data, rng)
    for _ in range(600):
        rr_ms = rhythms.healthy(rng, round(_between(rng, FEWEST_SAMPLES, 1000)))
        if np.median(rr_ms) < _FASTEST_WITH_SLOW_BREATH_MS:
            continue
        yield "healthy rhythm", np.rint(rr_ms)
        yield (
            "ectopic rhythm",
            np.rint(rhythms.with_events(rr_ms, rng, _between(rng, 0.01, 0.2))[0]),
        )
    for _ in range(2000):
        yield "manoeuvres", _logged(_part(manoeuvres(rng), rng), rng)
    for _ in range(1500):
        yield "arousals", _logged(_arousals(rng), rng)
    for _ in range(1500):
        yield "made up", _made_up(rng)


def _of_active_people(data: Path, rng: Random) -> Iterator[tuple[str, Floats]]:
    for kind in active.KINDS:
        for name, _, rr_ms in active.lists(data, kind):
            for _ in range(110):
                yield f"{kind} {name}", _logged(_part(_at_other_pace(rr_ms, rng), rng), rng)
            for _ in range(40):
                yield f"{kind} {name}", rhythms.with_spells(_part(rr_ms, rng)[:2000], rng)
        for length_s in (300, 330, 360, 420):
            yield from (
                (f"{kind} {n}", rr) for n, rr in active.windows(data, kind, length_s=length_s)
            )


def _part(rr_ms: Floats, rng: Random) -> Floats:
    longest = PREVIEW_LINES if rng.random() < 0.3 else 2000
    count = round(_between(rng, FEWEST_SAMPLES, max(min(longest, len(rr_ms)), FEWEST_SAMPLES)))
    start = rng.integers(max(len(rr_ms) - count, 0) + 1)
    return rr_ms[start : start + count]


def _at_other_pace(rr_ms: Floats, rng: Random) -> Floats:
    """Half of the time, with more or fewer beats to each breath."""
    if rng.random() < 0.5:
        return rr_ms
    beats = np.arange(len(rr_ms))
    stretched = np.interp(np.arange(0, beats[-1], _between(rng, 0.6, 1.5)), beats, rr_ms)
    return stretched + rng.normal(0, _between(rng, 0.5, 5), len(stretched))


def _logged(rr_ms: Floats, rng: Random) -> Floats:
    """In whole ms, and at times as a strap spoils them: beats missed, or every row twice."""
    if rng.random() < 0.1:
        rr_ms = rr_ms * (1 + (rng.random(len(rr_ms)) < _between(rng, 0.002, 0.05)))
    if rng.random() < 0.02:
        rr_ms = np.repeat(rr_ms, 2)[:PREVIEW_LINES]
    return np.rint(rr_ms)


def manoeuvres(rng: Random) -> Floats:
    """Intervals in ms: spells of rest, deep breathing, strains and exercise, in any order."""
    spells, calm = [], _between(rng, 0.003, 0.04)
    for _ in range(rng.integers(1, 9)):
        beats = np.arange(round(_between(rng, 40, 500)))
        spell = calm * np.sin(2 * np.pi * beats / rng.uniform(3, 7))
        kind = rng.integers(4)
        if kind == 1:  # 2 to 10 breaths a minute, perhaps slowing faster than it speeds up
            phase = np.cumsum(1 + rng.normal(0, rng.uniform(0, 0.3), len(beats)))
            phase *= 2 * np.pi / _between(rng, 6, 30)
            spell = rng.uniform(0.04, 0.25) * np.sin(phase + rng.uniform(0, 0.7) * np.sin(phase))
        elif kind == 2:  # a strain or standing up: faster, a rebound, and back
            knots = np.cumsum(rng.uniform((2, 10, 0, 2, 0, 8), (20, 30, 5, 15, 4, 30)))
            low, high = -rng.uniform(0.15, 0.5), rng.uniform(-0.1, 0.35)
            shape = np.interp(beats, knots, (0, low, low, high, high, rng.uniform(-0.2, 0)))
            spell = shape + spell * rng.uniform(0, 0.5)
        elif kind == 3:
            knots = len(beats) * np.array([0, rng.uniform(0.2, 0.8), 1])
            shape = np.interp(beats, knots, (0, -rng.uniform(0.2, 0.9), 0))
            spell = shape + spell * np.exp(4 * shape)
        spells.append(spell)
    sizes = gaussian_filter1d(np.concatenate(spells), _between(rng, 0.1, 1))
    sizes = np.resize(sizes, max(len(sizes), FEWEST_SAMPLES))
    slow = gaussian_filter1d(rng.normal(size=len(sizes)), _between(rng, 1, 10))
    sizes += _between(rng, 0.001, 0.1) * slow + rng.normal(0, _between(rng, 5e-4, 0.01), len(sizes))
    return _between(rng, 600, 1200) * np.exp(sizes)


def _arousals(rng: Random) -> Floats:
    """Intervals in ms of a restless sleeper: the heart speeds up and rebounds, again and again."""
    beats = np.arange(round(_between(rng, FEWEST_SAMPLES, 1000)))
    breaths = np.cumsum(1 + rng.normal(0, 0.25, len(beats))) / rng.uniform(3, 6)
    sizes = _between(rng, 0.005, 0.04) * np.sin(2 * np.pi * breaths)
    sizes += rng.normal(0, _between(rng, 0.003, 0.015), len(beats))
    sizes += _between(rng, 0.02, 0.15) * gaussian_filter1d(rng.normal(size=len(beats)), 8)
    cycle, depth, rebound = _between(rng, 20, 90), rng.uniform(0.08, 0.3), _between(rng, 0.2, 2)
    lengths = rng.uniform((0, 3, 0, 1, 1), (0, 9, 4, 4, 10))
    for start in np.cumsum(cycle * rng.lognormal(0, rng.uniform(0.12, 0.5), len(beats) // 15)):
        knots = start - cycle + np.cumsum(lengths * rng.lognormal(0, 0.25, 5))
        shape = (0, -0.8, -1, rebound * rng.lognormal(0, 0.4), 0)
        sizes += depth * rng.uniform(0.5, 1.3) * np.interp(beats, knots, shape)
    return rhythms.scanned(_between(rng, 700, 1200) * np.exp(sizes), rng)


def _made_up(rng: Random) -> Floats:
    """As people make them to test a program: sines, noise, steps, and a fault every so often."""
    beats = np.arange(round(_between(rng, FEWEST_SAMPLES, 9000)))
    rr_ms = 800 + rng.normal(0, rng.choice((0, 0, 0.2, 2, 5, 20)), len(beats))
    if rng.random() < 0.2:
        rr_ms += np.resize(rng.integers(60, size=rng.choice((2, rng.integers(2, 11)))), len(beats))
    else:
        # A sine of 20 to 150 beats is never alone, since it is too like a noisy pulse wave.
        cycles = ((2.5, 7), (7, 18), (150, 3000), (20, 150))
        for shortest, longest in cycles[rng.integers(2) :][: rng.integers(1, 5)]:
            phase = 2 * np.pi * (beats / _between(rng, shortest, longest) + rng.random())
            rr_ms += _between(rng, 10, 70) * np.sin(phase)
    if rng.random() < 0.3:
        stages = np.searchsorted(np.sort(rng.integers(len(beats), size=rng.integers(1, 6))), beats)
        depths, levels_ms = rng.uniform((0.3, 550), (2, 1100), (6, 2))[stages].T
        rr_ms = levels_ms + depths * (rr_ms - 800)
    if rng.random() < 0.4:
        early_ms = rng.uniform(150, 350)
        faults = ([-early_ms, early_ms], [-early_ms], [800], [-early_ms] * rng.integers(3, 25))
        fault = faults[rng.integers(len(faults))]
        rr_ms += np.resize(np.r_[np.zeros(round(_between(rng, 4, 150))), fault], len(beats))
    return rr_ms.round(rng.choice((0, 3)))
