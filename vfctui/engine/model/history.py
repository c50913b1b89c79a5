"""Everything a person has done to a recording, as steps that can be undone.

Only forward changes are stored. An earlier state is rebuilt by replaying them from the beats as
they were found, so undo is exact even where an edit moves the clock.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from vfctui.engine.model.approval import Approval
from vfctui.engine.model.arrays import Floats
from vfctui.engine.model.beats import Beats
from vfctui.engine.model.events import EventEdits
from vfctui.engine.model.notes import Segment

_STATES_KEPT = 32  # recent states stay in memory, so that undo rarely replays


@dataclass(frozen=True, eq=False)
class Splice:
    """Replace beats ``start`` up to ``stop``, and move all later ones by ``shift_s``."""

    start: int
    stop: int
    inserted: Beats
    shift_s: float = 0.0
    unusable_s: Floats | None = None  # the new unusable stretches, if they change

    def apply(self, beats: Beats) -> Beats:
        head, tail = slice(self.start), slice(self.stop, None)
        later_s = beats.times_s[tail] + self.shift_s
        return Beats(
            np.concatenate([beats.times_s[head], self.inserted.times_s, later_s]),
            np.concatenate([beats.codes[head], self.inserted.codes, beats.codes[tail]]),
            np.concatenate([beats.flags[head], self.inserted.flags, beats.flags[tail]]),
            beats.unusable_s if self.unusable_s is None else self.unusable_s,
            beats.labelled,
        )


@dataclass(frozen=True, eq=False)
class Snapshot:
    """Beats as a person first saw them, and where they came from.

    ``made_with`` holds the input and detector settings, ``source`` identifies the channel they
    led to, and ``covers_s`` is how long the recording was.
    """

    beats: Beats
    made_with: Mapping[str, object]
    source: str
    covers_s: float


@dataclass(frozen=True)
class Choices:
    """The part of a sidecar, other than the beats, that undo restores."""

    settings: Mapping[str, object] = field(default_factory=dict)
    segments: tuple[Segment, ...] = ()
    reviewed: bool = False
    events: EventEdits = field(default_factory=EventEdits)
    agreed_s: tuple[float, ...] = ()  # the beats that a person looked at, and left as they were


@dataclass(frozen=True, eq=False)
class Step:
    """One action. ``at_s`` is where it happened.

    It may fix the beats (``snapshot``), change them (``splice``), or give them back to the
    detector (``releases``); ``choices`` holds the state before and after, if that changed.
    Marking as reviewed has an ``approval``, and so has each later edit, for the beats it leaves.
    """

    name: str
    at_s: float | None = None
    snapshot: Snapshot | None = None
    splice: Splice | None = None
    releases: bool = False
    choices: tuple[Choices, Choices] | None = None
    approval: Approval | None = None

    @property
    def marks_as_reviewed(self) -> bool:
        if not self.choices:
            return False
        before, after = self.choices
        return after.reviewed and (not before.reviewed or self.approval is not None)


@dataclass(frozen=True)
class History:
    """The first ``position`` steps are in force; the rest can be redone."""

    steps: tuple[Step, ...] = ()
    position: int = 0
    _states: dict[Step, Beats] = field(default_factory=dict, compare=False, repr=False)

    @property
    def done(self) -> tuple[Step, ...]:
        return self.steps[: self.position]

    @property
    def since_snapshot(self) -> tuple[Step, ...]:
        """The steps that make the stored beats; none if the detector decides them."""
        for at in reversed(range(self.position)):
            if self.steps[at].snapshot:
                return self.steps[at : self.position]
            if self.steps[at].releases:
                break
        return ()

    @property
    def snapshot(self) -> Snapshot | None:
        steps = self.since_snapshot
        return steps[0].snapshot if steps else None

    @property
    def splices(self) -> tuple[Splice, ...]:
        """The edits that the stored beats hold."""
        return tuple(step.splice for step in self.since_snapshot if step.splice)

    @property
    def approval(self) -> Approval | None:
        """That of the stored beats as they are now. Sidecars of formats 1 and 2 have none."""
        latest = (step for step in reversed(self.since_snapshot) if step.approval or step.splice)
        return next((step.approval for step in latest), None)

    def beats(self) -> Beats | None:
        """The stored beats with their edits."""
        steps, snapshot = self.since_snapshot, self.snapshot
        if snapshot is None:
            return None
        known = max((at for at, step in enumerate(steps) if step in self._states), default=-1)
        beats = self._states[steps[known]] if known >= 0 else snapshot.beats
        for step in steps[known + 1 :]:
            self._states[step] = beats = step.splice.apply(beats) if step.splice else beats
            if len(self._states) > _STATES_KEPT:
                del self._states[next(iter(self._states))]
        return beats

    def then(self, step: Step) -> "History":
        """With one more step done; what could be redone is dropped."""
        return replace(self, steps=(*self.done, step), position=self.position + 1)
