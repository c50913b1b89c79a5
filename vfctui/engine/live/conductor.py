"""Takes a protocol through its stages, on the recording's clock."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from vfctui.engine.model.notes import Segment
from vfctui.engine.model.protocol import MARK, CurrentStage, Stage
from vfctui.engine.model.strain import strain_in
from vfctui.errors import UsageError

_WORTH_KEEPING = 0.5  # of a stage that is skipped while it runs
_SLACK_S = 1e-6


def in_sequence(stages: Sequence[Stage]) -> tuple[Stage, ...]:
    """Stages that follow one another, with a pause wherever the protocol leaves time free."""
    sequence: list[Stage] = []
    for stage in stages:
        free_s = sequence[-1].segment.end_s if sequence else 0.0
        pause_s = stage.segment.start_s - free_s
        if pause_s < -_SLACK_S:
            raise UsageError(
                f"{stage.segment.name} starts before {sequence[-1].segment.name} ends, so this"
                " protocol can divide a recording but cannot guide one"
            )
        if pause_s > _SLACK_S:
            sequence.append(Stage(Segment("pause", free_s, pause_s), transition=True))
        sequence.append(stage)
    return tuple(sequence)


class Conductor:
    """Call ``advance`` with the time before anything is asked at that time."""

    def __init__(self, stages: Sequence[Stage]) -> None:
        self._stages = stages
        self._performed: list[Segment] = []
        self._kept: list[Segment] = []
        self._waits_for, self._since_s = "", 0.0
        self._enter(0, 0.0)

    @property
    def current(self) -> CurrentStage | None:
        if self._at >= len(self._stages):
            return None
        following = self._stages[self._at + 1 : self._at + 2]
        return CurrentStage(
            self._segment,
            self._at + 1,
            len(self._stages),
            self._waits_for,
            self._stages[self._at].transition,
            following[0].segment.name if following else "",
        )

    @property
    def segments(self) -> tuple[Segment, ...]:
        """The one that runs has its full length, so a recording cut short is seen to be so."""
        now = self.current
        running = [now.segment] if now and not (now.waits_for or now.transition) else []
        return (*self._kept, *running)

    @property
    def course(self) -> tuple[Segment, ...]:
        """The measured stages so far, kept or not, and those to come up to the next wait."""
        ahead, _ = self._ahead()
        return (*self._performed, *ahead)

    @property
    def end_s(self) -> float:
        """Infinite while a stage has yet to be waited for."""
        return self._ahead()[1] if self._stages else math.inf

    def advance(self, time_s: float) -> None:
        while (now := self.current) and not now.waits_for and time_s >= now.segment.end_s:
            self._leave(now, now.segment.duration_s, keep=True)
            self._enter(self._at + 1, now.segment.end_s)

    def marked(self, time_s: float) -> None:
        if self._waits_for == MARK and time_s >= self._since_s:
            self._waits_for, self._since_s = "", time_s

    def go(self, time_s: float) -> None:
        """Start a stage that waits, or end a transition. A stray key cuts no measurement short."""
        now = self._required()
        if now.waits_for:
            self._waits_for, self._since_s = "", time_s
        elif now.transition:
            self.skip(time_s)
        else:
            raise UsageError(f"{now.segment.name} is running, and waits for nothing")

    def skip(self, time_s: float) -> str:
        """Gives the name of the stage that was left."""
        now = self._required()
        done_s = time_s - self._since_s
        self._leave(now, done_s, keep=done_s >= _WORTH_KEEPING * now.segment.duration_s)
        self._enter(self._at + 1, time_s)
        return now.segment.name

    def repeat(self, time_s: float) -> str:
        """Start the running stage afresh or, between stages, do the last one again.

        A reflex test then waits, since the subject must first get ready. Gives the stage's name.
        """
        now = self._required()
        reached = self._stages[: self._at + (not now.waits_for)]
        at = max((at for at, stage in enumerate(reached) if not stage.transition), default=None)
        if at is None:
            raise UsageError("no stage has been done yet")
        self._leave(now, time_s - self._since_s, keep=False)
        self._enter(at, time_s)
        if self._stages[at].segment.test:
            self._waits_for = self._waits_for or MARK
        return self._stages[at].segment.name

    @property
    def _segment(self) -> Segment:
        return replace(self._stages[self._at].segment, name=self._name, start_s=self._since_s)

    def _required(self) -> CurrentStage:
        if self.current is None:
            raise UsageError("no protocol is running")
        return self.current

    def _enter(self, at: int, time_s: float) -> None:
        self._at, self._since_s, self._waits_for, self._name = at, time_s, "", ""
        if at < len(self._stages):
            stage = self._stages[at]
            self._waits_for, self._name = stage.wait, stage.segment.name
            used = {segment.name for segment in self._kept}
            if self._name in used and not stage.transition:
                used |= {other.segment.name for other in self._stages}
                names = (f"{stage.segment.name} {number}" for number in count(2))
                self._name = next(name for name in names if name not in used)

    def _leave(self, now: CurrentStage, done_s: float, keep: bool) -> None:
        if not (now.waits_for or now.transition):
            done = replace(now.segment, duration_s=done_s)
            asked_s = strain_in(now.segment).length_s
            # What is left of a stage that was cut short must not pass for the strain itself.
            if done.test == "valsalva" and strain_in(done).length_s != asked_s:
                done = replace(done, strain_s=asked_s)
            self._performed.append(done)
            if keep:
                self._kept.append(self._performed[-1])

    def _ahead(self) -> tuple[list[Segment], float]:
        ahead, time_s = list[Segment](), self._since_s
        for at, stage in enumerate(self._stages[self._at :]):
            if stage.wait if at else self._waits_for:
                return ahead, math.inf
            if not stage.transition:
                ahead.append(replace(stage.segment, start_s=time_s))
            time_s += stage.segment.duration_s
        return ahead, time_s
