"""What is known about one file or subfolder. It loads no numerics, so the screen paints at once."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal

from vfctui.engine.model.notes import Segment, Subject
from vfctui.engine.model.notices import Notices
from vfctui.engine.model.summary import InputSummary, Quality
from vfctui.text import fold

# What a search may ask for besides text.
TAGS = ("is:reviewed", "is:unreviewed", "is:ok", "is:bad", "is:todo")


@dataclass(frozen=True)
class Figures:
    """They are those of the ``stretch``, if the settings ask for less than the whole recording.

    ``notices`` are those about its sidecar. A review is ``outdated`` if it is not of these figures.
    """

    input: InputSummary
    quality: Quality
    heart_rate_bpm: float | None
    rmssd_ms: float | None
    stops: int
    stretch: Segment | None = None
    notices: Notices = ()
    outdated: bool = False

    @property
    def analysed_s(self) -> float:
        return (self.stretch or self.input).duration_s


@dataclass(frozen=True)
class Assessment:
    """A recording's figures, as of the digest ``of`` its files and settings.

    Without ``figures``, the ``error`` says why it cannot be analysed.
    """

    path: Path
    of: str
    figures: Figures | None = None
    error: str = ""

    @property
    def fault(self) -> str:
        return "; ".join(self.figures.quality.reasons) if self.figures else self.error


@dataclass(frozen=True, eq=False)
class Entry:
    """``stamp`` is that of the recording's files when the rest was read. A table holds results.

    A recording is ``reviewed`` if it has the mark, and ``has_approval`` if the decisions were kept.
    """

    path: Path
    kind: Literal["recording", "folder", "table"] = "recording"
    stamp: str = ""
    subject: Subject = field(default_factory=Subject)
    reviewed: bool = False
    assessment: Assessment | None = None
    has_approval: bool = False

    @property
    def is_recording(self) -> bool:
        return self.kind == "recording"

    @property
    def figures(self) -> Figures | None:
        return self.assessment.figures if self.assessment else None

    @property
    def stops_left(self) -> int | None:
        return self.figures.stops if self.figures else None

    @property
    def approved(self) -> bool:
        """Whether it is reviewed, and the review is of the figures that it has now."""
        return self.has_approval and not (self.figures and self.figures.outdated)

    @property
    def needs_person(self) -> bool:
        return not self.approved and bool(self.stops_left)

    def matches(self, words: Iterable[str]) -> bool:
        """Whether each of these folded words is in its name or subject, or is its tag."""
        return all(word in (self._tags if word in TAGS else self._text) for word in words)

    @cached_property
    def _text(self) -> str:
        return fold(" ".join([self.path.name, *vars(self.subject).values()]))

    @property
    def _tags(self) -> list[str]:
        tags = ["is:reviewed" if self.reviewed else "is:unreviewed"] if self.is_recording else []
        if self.assessment:
            tags.append("is:bad" if self.assessment.fault else "is:ok")
        return [*tags, "is:todo"] if self.needs_person else tags
