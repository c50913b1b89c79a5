"""Simulated sinus rhythms at their extremes, and ectopic beats to put into any rhythm.

Public data holds little paced breathing, exercise or infancy. Without these a fitted model would be
free to call them ectopic.
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from vfctui.engine.beat_model.classify import FALSE, SINUS, SUPRAVENTRICULAR, VENTRICULAR
from vfctui.engine.model.arrays import Floats

_SCANNED_HZ = (128, 250, 1000, 1000)
_FASTEST_SPELL_MS, _STEEPEST = 400, 0.12


def healthy(rng: np.random.Generator, count: int = 400) -> Floats:
    """Intervals in ms: breathing of any depth, pace and shape, on a rate that may ramp or step."""
    mean_ms, depth = np.exp(rng.uniform(np.log([300, 0.003]), np.log([1700, 0.35])))
    depth = min(depth, 0.3 * mean_ms / 800)
    breath_s = max(np.exp(rng.uniform(np.log(1.2), np.log(12))), 2.6 * mean_ms / 1000)
    grid_s = np.arange(0, 4 * count * mean_ms / 1000, 0.05)
    drift = gaussian_filter1d(rng.normal(size=(3, len(grid_s))), 40, mode="wrap")
    pace, strength, slow = drift / drift.std(axis=1, keepdims=True) * rng.uniform(0, 0.3, (3, 1))
    phase = np.cumsum(np.exp(pace)) * 0.05 / breath_s % 1
    # The vagus may slow the heart within one beat, but it speeds up over a second or more.
    sudden = np.exp(-phase * breath_s / rng.uniform(0.9, 2.5))
    wave = np.sin(2 * np.pi * phase) if rng.random() < 0.6 else 1.7 * sudden - 0.5
    deep = 0.08 + _spells(grid_s, 15, rng) if rng.random() < 0.4 else 1
    change = _spells(grid_s, 50, rng) * rng.uniform(-0.55, 0.3) * (rng.random() < 0.35)
    change += np.exp(-grid_s / rng.uniform(15, 60)) * rng.uniform(-1, 0.3) * (rng.random() < 0.15)
    sizes = np.log(mean_ms) + depth * deep * np.exp(strength) * wave + slow / 6 + change
    rr_ms, now_s = [], 0.0
    for noise in rng.normal(0, rng.uniform(0, 0.004 + depth / 8), count):
        rr_ms.append(np.exp(sizes[min(int(now_s / 0.05), len(sizes) - 1)] + noise))
        now_s += rr_ms[-1] / 1000
    return scanned(np.array(rr_ms), rng)


def _spells(grid_s: Floats, shortest_s: float, rng: np.random.Generator) -> Floats:
    """One during spells that begin at once or over some seconds, and zero between them."""
    length_s, between_s = rng.uniform((shortest_s, 50), (120, 300))
    during = (grid_s + rng.uniform(0, between_s + length_s)) % (between_s + length_s) < length_s
    return gaussian_filter1d(during * 1.0, 100 ** rng.random())


def scanned(rr_ms: Floats, rng: np.random.Generator) -> Floats:
    """As a recorder gives them, with each beat on a whole sample."""
    tick_ms = 1000 / rng.choice(_SCANNED_HZ)
    return np.diff(np.rint(np.cumsum([0, *rr_ms]) / tick_ms) * tick_ms)


def _scatter(rr_ms: Floats) -> float:
    return float(np.quantile(np.abs(np.diff(np.log(rr_ms))), 0.75))


def with_spells(rr_ms: Floats, rng: np.random.Generator) -> Floats:
    """With a few spells of fast beats, as when a sleeper stirs or someone strains.

    The sinus node speeds up over several beats, but may slow within one, and often overshoots.
    Quick changes are the vagus's, so a heart that hardly follows the breath speeds up slowly.
    """
    sizes = np.log(rr_ms)
    steepest = min(0.04 + 3 * _scatter(rr_ms), _STEEPEST)
    for at in np.arange(rng.integers(5, 60), len(sizes) - 5, rng.integers(80, 200)):
        depth = min(rng.uniform(0.08, 0.7), max(sizes[at] - np.log(_FASTEST_SPELL_MS), 0))
        steps = rng.uniform(0.01, steepest, 60) * np.exp(-np.arange(60) / rng.uniform(3, 40))
        spell = -np.minimum(np.cumsum(steps), depth)[: round(np.exp(rng.uniform(1.1, 3.7)))]
        over = rng.uniform(0, 0.35) * (rng.random() < 0.75)
        rise = np.linspace(0, 1, rng.choice([2, 2, 3, 4, 5, 7, 10]))[1:] ** rng.uniform(1, 3)
        settling = over * np.exp(-np.arange(1, 25) / np.exp(rng.uniform(-1.5, 2)))
        shape = np.r_[spell, spell[-1] + (over - spell[-1]) * rise, settling][: len(sizes) - at]
        during = slice(at, at + len(shape))
        # A fast heart hardly follows the breath.
        level, calm = np.median(sizes[during]), np.exp(5 * np.minimum(shape, 0))
        sizes[during] = level + shape + (sizes[during] - level) * calm
    return scanned(np.exp(sizes), rng)


def with_events(rr_ms: Floats, rng: np.random.Generator, share: float) -> tuple[Floats, np.ndarray]:
    """The intervals with an event at about this share of the beats, and the kind of each beat."""
    least, habit = min(0.08 + 1.5 * _scatter(rr_ms), 0.3), rng.dirichlet(np.full(9, 0.7))
    out, kinds, at = [], [SINUS], 0
    while at < len(rr_ms) - 1:
        parts, made, used = [rr_ms[at]], [SINUS], 1
        if rng.random() < share:
            parts, made, used = _event(rng.choice(9, p=habit), rr_ms[at:], rng, least)
        out, kinds, at = out + parts, kinds + made, at + used
    return np.array(out), np.array(kinds)


def _event(
    kind: int, sinus_ms: Floats, rng: np.random.Generator, least: float
) -> tuple[list, list, int]:
    """Its intervals, the kinds of the beats that end them, and the sinus intervals it takes."""
    first, second = sinus_ms[:2]
    early = 1 - rng.uniform(least, 0.5)
    atrial = rng.random() < 0.5
    focus, pause = (SUPRAVENTRICULAR if atrial else VENTRICULAR), rng.uniform(0.95, 1.3) * second
    if kind in (0, 1):
        early = 1 - rng.uniform(0.55, 1) * least if kind else early  # its pause gives it away
        return [early * first, first + second - early * first], [VENTRICULAR, SINUS], 2
    if kind in (2, 3):
        return [early * first, pause], [SUPRAVENTRICULAR, SINUS], 2
    if kind == 4:
        length = rng.choice([2, 2, 2, 3, 4, 6, 12, 25])
        # An atrial focus may warm up: it starts little faster than the sinus node, and gains.
        warming = atrial * rng.uniform(0, 0.25) * (1 - np.exp(-np.arange(length) / 3))
        drift = np.cumsum(rng.normal(0, rng.uniform(0.01, 0.04), length)) - warming
        run = min(early, 0.93 - least) * first * np.exp(drift - drift[0])
        return [*run, pause * rng.uniform(1, 1.3)], [focus] * length + [SINUS], 2
    if kind == 5:
        cycles, between = rng.integers(2, 16), rng.integers(2)
        one = [early * first, pause if atrial else (2 - early) * first, *[first] * between]
        parts = np.tile(one, cycles) * np.exp(rng.normal(0, 0.015, cycles * len(one)))
        return list(parts), [focus, SINUS, *[SINUS] * between] * cycles, 2
    if kind == 6:
        cut = rng.uniform(0.08, 0.92)
        return [cut * first, (1 - cut) * first], [FALSE, SINUS], 1
    if kind == 7:
        lost = rng.integers(2, 4)
        return [sinus_ms[:lost].sum()], [SINUS], lost
    late = rng.uniform(least, 0.4) * first  # a mark on the wrong wave
    return [first + late, second - late], [FALSE, SINUS], 2
