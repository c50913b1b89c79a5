"""The text of the Study screen: what to know first, the result in sentences, then the tables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from textual.content import Content

from vfctui.present.tables import table_to_text, wrap
from vfctui.text import listing
from vfctui.tui.dialogs import plain
from vfctui.tui.screens.study.work import Outcome
from vfctui.workflow.study.remarks import caution, prose

if TYPE_CHECKING:
    from vfctui.present.study.view import StudyView
    from vfctui.workflow.study.proposal import Proposal

_NO_TABLE = (
    "There is no table in this folder. Run a batch from the Library to make one, or choose any "
    "CSV with a row for each recording and a column for each index."
)
_WRITING = "A batch is writing {table}. Its result will appear here when it ends."
_STALE = (
    "Caution: These numbers are old. These recordings were changed after the table was made:"
    " {names}. Press {key} to update their rows."
)
_LEFT_OUT = "These rows are not acceptable and are left out: {names}. Press {key} to use them."
_LEAVE_OUT = "Press {key} to leave out the rows that are not acceptable."


def study_text(
    outcome: Outcome | None,
    none_found: bool,
    writing: Path | None,
    keys: Mapping[str, str],
    width: int,
) -> Content:
    """``writing`` is the table of a batch that the app is running. ``keys`` are by action."""
    warnings = [_WRITING.format(table=writing.name)] if writing else []
    warnings += _warnings(outcome, keys, bool(writing)) if outcome else []
    parts = [plain(wrap(one, width)).stylize("$warning") for one in warnings]
    if outcome and outcome.error:
        cause = outcome.error.without(outcome.request.table)
        parts.append(plain(wrap(f"No result: {cause}", width, "")))
    elif outcome and outcome.study:
        lead = filter(None, [proposed(outcome.proposal), *outcome.study.lead])
        parts += [plain(text)] if (text := "\n".join(wrap(one, width) for one in lead)) else []
        parts += _blocks(outcome.study, width)
    elif none_found and not writing:
        parts.append(plain(wrap(_NO_TABLE, width, "")))
    return Content("\n\n").join(parts)


def proposed(proposal: Proposal | None) -> str:
    if not (proposal and proposal.design):
        return ""
    request = proposal.request
    by = f" by {request.by}" if request.by else ""
    return f"Proposed: {request.analysis}{by}, for {proposal.design}."


def _warnings(outcome: Outcome, keys: Mapping[str, str], is_writing: bool) -> Iterator[str]:
    """A caution that a key can settle names that key."""
    if outcome.stale and not is_writing:
        yield _STALE.format(names=listing(outcome.stale), key=keys["refresh"])
    if outcome.unfit and outcome.request.acceptable_only:
        yield _LEFT_OUT.format(names=listing(outcome.unfit), key=keys["unfit"])
    for notice in outcome.study.cautions if outcome.study else ():
        if notice.code == "not_acceptable_rows":
            yield f"{caution(prose(notice))} {_LEAVE_OUT.format(key=keys['unfit'])}"
        elif notice.code != "stale_table" or not (outcome.stale or is_writing):
            yield caution(prose(notice))


def _blocks(study: StudyView, width: int) -> Iterator[Content]:
    blocks = [table_to_text(table, width).rstrip("\n") for table in study.tables]
    if study.notices:
        blocks.append("\n".join(["Notices", *(wrap(prose(one), width) for one in study.notices)]))
    blocks.append(f"Methods\n{wrap(study.methods, width, '')}")
    for head, _, body in (block.partition("\n") for block in blocks):
        yield plain(head).stylize("bold $primary") + plain(f"\n{body}")
