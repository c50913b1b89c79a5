"""A protocol's stages, and what the subject is to do at each moment of one."""

import math
from dataclasses import dataclass

from vfctui.engine.model.notes import Segment
from vfctui.engine.model.strain import strain_in

# What a stage can wait for. The key starts either kind.
KEY, MARK = "key", "mark"

# What a person can ask of a protocol that is running.
GO, SKIP, REPEAT = "go", "skip", "repeat"

BREATHE_IN, BREATHE_OUT, STRAIN, RELEASE = "breathe in", "breathe out", "strain", "release"


@dataclass(frozen=True)
class Stage:
    """A ``transition`` is conducted like any other stage, but is no segment of the recording."""

    segment: Segment
    wait: str = ""
    transition: bool = False


@dataclass(frozen=True)
class CurrentStage:
    """While it ``waits_for`` something, its ``segment`` starts where the wait did."""

    segment: Segment
    number: int
    count: int
    waits_for: str = ""
    transition: bool = False
    next_name: str = ""

    def cue_at(self, time_s: float) -> "Cue | None":
        return None if self.waits_for else _cue_at(self.segment, time_s)


@dataclass(frozen=True)
class Cue:
    """``fullness`` runs from 0 to 1: of the lungs or, in a strain, of the time that is left."""

    action: str
    fullness: float
    left_s: float


def _cue_at(segment: Segment, time_s: float) -> Cue | None:
    """A paced stage begins with a breath in, which takes half of each cycle."""
    into_s = max(time_s - segment.start_s, 0.0)
    if segment.test == "valsalva":
        strain_s = strain_in(segment).length_s
        left_s = max(strain_s - into_s, 0.0)
        return Cue(STRAIN if left_s else RELEASE, left_s / strain_s, left_s)
    if not segment.pace_hz:
        return None
    halves = 2 * segment.pace_hz * into_s
    done, breathing_out = halves % 1, math.floor(halves) % 2
    left_s = (1 - done) / (2 * segment.pace_hz)
    return Cue(BREATHE_OUT, 1 - done, left_s) if breathing_out else Cue(BREATHE_IN, done, left_s)
