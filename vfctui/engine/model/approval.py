"""What was decided for a person about the beats, as it stood when they approved it."""

from collections.abc import Mapping
from dataclasses import dataclass

from vfctui.engine.model.arrays import Floats, Ints
from vfctui.engine.model.notes import Span
from vfctui.engine.model.notices import Notices


@dataclass(frozen=True, eq=False)
class Decisions:
    """What one run of the filter did to the beats in ``span_s``, or to all of them.

    ``made_with`` holds its settings. ``removed`` and ``corrected`` number the intervals of the
    whole recording, and ``replacements`` are as in a ``Verdict``.
    """

    made_with: Mapping[str, object]
    span_s: Span | None
    removed: Ints
    corrected: Ints
    replacements: Floats
    notices: Notices = ()


@dataclass(frozen=True, eq=False)
class Approval:
    """A stretch is filtered as if there were no other, so each has ``decisions`` of its own.

    ``version`` is that of the vfctui that made them. ``cleanest_s`` is the start and the length of
    the stretch that it chose as the cleanest, if it was asked to.
    """

    version: str
    decisions: tuple[Decisions, ...]
    cleanest_s: tuple[float, float] | None = None
