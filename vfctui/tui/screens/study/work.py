"""What the Study screen does in a worker: run an analysis, and see whether it still holds."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from vfctui.engine.model.progress import Progress
from vfctui.errors import AmbiguousInputError, VfctuiError
from vfctui.workflow.study.request import StudyRequest

if TYPE_CHECKING:
    from vfctui.present.study.view import StudyView
    from vfctui.workflow.review.editor import Editor
    from vfctui.workflow.study.freshness import Freshness
    from vfctui.workflow.study.proposal import Proposal
    from vfctui.workflow.study.table import StudyTable


@dataclass(frozen=True)
class Outcome:
    """A table that was read may still give no result; its columns are then offered.

    ``unfit`` names the table's rows that are not acceptable.
    """

    request: StudyRequest
    table: StudyTable | None = None
    study: StudyView | None = None
    error: VfctuiError | None = None
    proposal: Proposal | None = None
    freshness: Freshness | None = None
    unfit: tuple[str, ...] = ()

    @property
    def stale(self) -> list[str]:
        return self.freshness.stale if self.freshness else []


def analyse(request: StudyRequest, as_proposed: bool, progress: Progress) -> Outcome:
    """The proposal leaves out the rows that are not acceptable, unless too few would be left."""
    from vfctui.present.study.run import run_study
    from vfctui.workflow.study.freshness import check_freshness
    from vfctui.workflow.study.proposal import propose
    from vfctui.workflow.study.rows import unfit_rows
    from vfctui.workflow.study.table import load_table

    try:
        table = load_table(request.table)
        proposal, freshness = propose(table, request.subject), check_freshness(table, progress)
    except VfctuiError as error:
        return Outcome(request, error=error)
    unfit = tuple(table.row_names[row] for row in unfit_rows(table))

    def tried(wanted: StudyRequest) -> Outcome:
        outcome = Outcome(wanted, table, None, None, proposal, freshness, unfit)
        try:
            study = run_study(wanted.without_unused(), progress, table, freshness)
        except VfctuiError as error:
            return replace(outcome, error=error)
        return replace(outcome, study=study)

    if as_proposed and unfit:
        without = tried(replace(proposal.request, acceptable_only=True))
        if without.study or isinstance(without.error, AmbiguousInputError):
            return without
    return tried(proposal.request if as_proposed else request)


def has_changed(
    outcome: Outcome, editor: Editor | None, recordings: bool, progress: Progress
) -> bool:
    """Whether the table, or a batch's work on it, is not as it was; or else its ``recordings``."""
    from vfctui.workflow.batch.journal import is_being_written
    from vfctui.workflow.study.freshness import check_freshness

    table, before = outcome.table, outcome.freshness
    if table is None or before is None:
        return recordings
    if table.is_stale or not recordings:
        return table.is_stale or is_being_written(table.path) != before.is_running
    save_first(editor)
    return check_freshness(table, progress) != before


def save_first(editor: Editor | None) -> None:
    """The last edit may still be on its way to the disk. The workspace reports a failure."""
    with suppress(VfctuiError):
        if editor and not editor.is_saved:
            editor.save()
