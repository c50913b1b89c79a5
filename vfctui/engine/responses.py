"""How the simulated heart answers a protocol's stages.

The reflexes are drawn so that their ratios are known beforehand: each swing rests on a plateau, and
the heart's other rhythms are stilled while it lasts. They are textbook shapes, not a model.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from vfctui.engine.model.arrays import Floats
from vfctui.engine.model.notes import Segment
from vfctui.engine.model.strain import strain_in

EI_RATIO, RATIO_30_15, VALSALVA_RATIO = 1.3, 1.25, 1.6

_FASTEST = 0.72  # the shortest interval of a reflex, over the one before it
_UPRIGHT = 0.85
# The mean interval over the resting one, by a word in the stage's name. The first that fits counts.
_LEVELS = {"recovery": 0.8, "exercise": 0.58, "stand": _UPRIGHT, "tilt": _UPRIGHT}
_SETTLE_S = 12.0  # the time constant with which a new level is reached
_FADE_S = 1.0  # the same for the other rhythms
_PACED_DEPTH = 0.06  # of the mean interval, each way
_DEEP_DEPTH = (EI_RATIO - 1) / (EI_RATIO + 1)

# (when, the interval over the one before the test), joined by straight lines. Standing counts in
# lengths of that interval, so that its extremes fall near beats 15 and 30 at any heart rate.
_STANDING = (
    (0, 1.0),
    (3, 0.85),
    (9, _FASTEST),
    (14, _FASTEST),
    (21, _FASTEST * RATIO_30_15),
    (27, _FASTEST * RATIO_30_15),
    (38, _UPRIGHT),
)
# Valsalva counts in seconds from the release.
_VALSALVA = (
    (-4, _FASTEST),
    (1, _FASTEST),
    (5, _FASTEST * VALSALVA_RATIO),
    (9, _FASTEST * VALSALVA_RATIO),
    (20, 1.0),
)


@dataclass(frozen=True)
class Response:
    """``level`` and ``swing`` add up to the interval, over the resting one. The heart's own slow
    rhythms and that of free breathing are scaled by ``slow`` and ``breathing``."""

    level: float = 1.0
    swing: float = 0.0
    slow: float = 1.0
    breathing: float = 1.0


_AT_REST = Response()


class Responses:
    """Nothing depends on a stage that has yet to begin, so the stages can change as they run."""

    def __init__(self, stages: Sequence[Segment], resting_s: float) -> None:
        self._resting_s = resting_s
        self._starts_s: list[float] = []
        self._spans: list[tuple[Segment, Response]] = []
        for stage in sorted(map(_with_recovery, stages), key=lambda stage: stage.start_s):
            while self._starts_s and self._starts_s[-1] >= stage.start_s:
                del self._starts_s[-1], self._spans[-1]
            # Until the next stage the posture stays, which the name tells.
            after = Segment("stand" if stage.test == "standing" else stage.name, stage.end_s, 0)
            for span in stage, after:
                self._spans.append((span, self.at(span.start_s)))
                self._starts_s.append(span.start_s)

    def at(self, time_s: float) -> Response:
        position = bisect_left(self._starts_s, time_s)
        if not position:
            return _AT_REST
        stage, before = self._spans[position - 1]
        into_s = time_s - stage.start_s
        level = self._level(stage, before.level, into_s)
        depth = _DEEP_DEPTH if stage.test == "deep-breathing" else _PACED_DEPTH
        swing = -level * depth * math.sin(math.tau * (stage.pace_hz or 0) * into_s)
        slow = 0.0 if stage.test else level**2  # a faster heart varies less
        breathing = 0.0 if stage.pace_hz else slow
        return Response(
            level,
            swing,
            _approach(before.slow, slow, into_s / _FADE_S),
            _approach(before.breathing, breathing, into_s / _FADE_S),
        )

    def breath(self, times_s: Floats, free: Floats) -> Floats:
        """The lungs' volume, from -1 to 1: ``free``, but for where it is paced or held."""
        for stage, _ in self._spans:
            into_s = times_s - stage.start_s
            inside = (into_s >= 0) & (into_s < stage.duration_s)
            if stage.pace_hz:
                free = np.where(inside, -np.cos(math.tau * stage.pace_hz * into_s), free)
            elif stage.test == "valsalva":
                free = np.where(inside & (into_s < strain_in(stage).length_s), 1.0, free)
        return free

    def _level(self, stage: Segment, before: float, into_s: float) -> float:
        if stage.test == "standing":
            return before * _along(_STANDING, into_s / (before * self._resting_s))
        if stage.test == "valsalva":
            strain_s = strain_in(stage).length_s
            return before * _along(((-strain_s, 1.0), *_VALSALVA), into_s - strain_s)
        if stage.test:
            return before
        name = stage.name.casefold()
        level = next((level for word, level in _LEVELS.items() if word in name), 1.0)
        return _approach(before, level, into_s / _SETTLE_S)


def _with_recovery(stage: Segment) -> Segment:
    """The heart slows after a strain, even if the stage ends at the release."""
    if stage.test != "valsalva":
        return stage
    strain_s = strain_in(stage).length_s
    if stage.duration_s < strain_s:
        return replace(stage, strain_s=strain_s)
    duration_s = max(stage.duration_s, strain_s + _VALSALVA[-1][0])
    return replace(stage, duration_s=duration_s, strain_s=strain_s)


def _approach(start: float, goal: float, time_constants: float) -> float:
    return goal + (start - goal) * math.exp(-time_constants)


def _along(knots: Sequence[tuple[float, float]], at: float) -> float:
    whens, values = zip(*knots, strict=True)
    return float(np.interp(at, whens, values))
