"""What a person is shown of a study."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from vfctui.charts.figure import Figure
from vfctui.engine.model.notices import Notices
from vfctui.engine.model.table import Table
from vfctui.present.study.wording import Style, aligned
from vfctui.text import listing
from vfctui.workflow.study.remarks import is_beside_result
from vfctui.workflow.study.result import StudyResult

_MOST_UNCLEAR = 4
_UNCLEAR = "These tests were not significant, which does not rule out an effect: {tests}."

# The tables that answer the question, and the others.
Tables = tuple[Sequence[Table], Sequence[Table]]


@dataclass(frozen=True)
class Conclusion:
    """What one headline test found.

    ``key`` is the same for the same question, whichever rows answer it. ``about`` names that
    question for a reader. ``direction`` is the sign of the effect, or 0 if it has none.
    """

    key: tuple[str, ...]
    about: str
    sentence: str
    significant: bool
    direction: int = 0


@dataclass(frozen=True)
class Page:
    """What a report has in place of the terminal's tables."""

    main: Sequence[Table]
    further: Sequence[Table] = ()
    design: Sequence[tuple[str, str]] = ()
    hrv_methods: str = ""
    who: Sequence[str | Table] = ()


@dataclass(frozen=True, eq=False)
class StudyView:
    """The ``tables`` are rounded for reading, and fit a terminal."""

    result: StudyResult[Any]
    title: str
    tables: Sequence[Table]
    figures: Sequence[Figure]
    methods: str
    page: Page | None = None
    conclusions: Sequence[Conclusion] = ()

    @property
    def notices(self) -> Notices:
        return self.result.notices

    @property
    def cautions(self) -> Notices:
        """The notices that must be seen with the result."""
        return tuple(filter(is_beside_result, self.notices))

    @property
    def lead(self) -> list[str]:
        """The result in sentences: all that is significant, and the rest if they are few."""
        rest, ordered = self.beyond_lead, sorted(self.conclusions, key=lambda c: not c.significant)
        said = [one.sentence for one in ordered if one not in rest]
        return said + (
            [_UNCLEAR.format(tests=listing((one.about for one in rest), 4))] if rest else []
        )

    @property
    def beyond_lead(self) -> list[Conclusion]:
        """Those that are not significant, if they are too many to lead with.

        RMSSD always leads: to show the lowest p in its place would invite picking it.
        """
        rest = [one for one in self.conclusions if not one.significant]
        return [one for one in rest if one.key != ("rmssd",)] if len(rest) > _MOST_UNCLEAR else []

    def to_dict(self) -> dict[str, Any]:
        return self.result.to_dict(self.methods)


def view(
    result: StudyResult[Any],
    title: str,
    tables: Callable[[Style], Tables],
    transforms: Mapping[str, str],
    figures: Sequence[Figure],
    methods: str,
    conclusions: Sequence[Conclusion] = (),
) -> StudyView:
    """Lay the tables out for a terminal, and again for a page."""
    narrow = [aligned(table) for part in tables(Style(transforms)) for table in part]
    page = Page(*tables(Style(transforms, on_page=True)))
    return StudyView(result, title, narrow, figures, methods, page, conclusions)
