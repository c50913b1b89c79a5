"""The opening of a study's report: who was used, who was not, and why."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from vfctui.engine.model.table import Table
from vfctui.text import listing
from vfctui.workflow.study.cohort import Cohort
from vfctui.workflow.study.remarks import LeftOut, prose
from vfctui.workflow.study.result import StudyResult
from vfctui.workflow.study.rows import is_no, why_unfit
from vfctui.workflow.study.table import StudyTable

_NAMED = 300  # about half a page
_OF_QUALITY = ("not_acceptable_rows", "unchecked_rows")


def who_was_used(result: StudyResult[Any]) -> list[str | Table]:
    """Sentences and tables, in the order in which they are read."""
    cohort = result.cohort
    table, rows = cohort.table, cohort.rows
    left_out = [notice for notice in result.notices if isinstance(notice, LeftOut)]
    members = result.members
    groups = _collected((member.group or "all", member.code) for member in members)
    used = {row for member in members for row in member.rows}
    parts: list[str | Table] = [
        f"The analysis used {len(used):,} of the {len(table):,} rows of the table.",
        Table(
            "Subjects who were used",
            ("group", "n", "subjects"),
            tuple((group, len(codes), _short(cohort, codes)) for group, codes in groups.items()),
        ),
    ]
    if rows.why:
        parts.append(_by_reason("Rows that were not used", cohort, sorted(rows.why.items())))
    parts += [_sentence(prose(notice)) for notice in left_out]
    if unfit := [(row, why_unfit(table, row)) for row in rows.unfit if row in used]:
        parts.append(_by_reason("Rows that were used, though not acceptable", cohort, unfit))
    parts += [prose(notice) for notice in result.checks if notice.code in _OF_QUALITY]
    return [*parts, *_reviews(cohort.table, sorted(used))]


def _reviews(table: StudyTable, rows: list[int]) -> Iterator[str]:
    """Nothing if the table does not say which recordings were reviewed."""
    if not {"reviewed", "stops_left"} <= table.provenance:
        return
    files, reviewed, stops = table.file_names, table.text["reviewed"], table.text["stops_left"]
    count = len({files[row] for row in rows})
    if unseen := dict.fromkeys(files[row] for row in rows if is_no(reviewed[row])):
        yield (
            f"No one has marked these recordings as reviewed ({len(unseen):,} of {count:,}):"
            f" {listing(unseen, _NAMED)}."
        )
    elif all(reviewed[row] for row in rows):
        yield "Every recording that was used is marked as reviewed."
    if open_ := dict.fromkeys(files[row] for row in rows if stops[row] not in ("", "0")):
        yield f"These recordings still have beats to check in Review: {listing(open_, _NAMED)}."


def _short(cohort: Cohort, codes: Iterable[str]) -> str:
    """A subject with no code is known by its file, whose whole path says nothing more."""
    table = cohort.table
    names = dict(zip(table.cells(table.role("file")), table.file_names, strict=True))
    return listing((names.get(code, code) for code in codes), _NAMED)


def _by_reason(title: str, cohort: Cohort, reasons: Iterable[tuple[int, str]]) -> Table:
    found = _collected((why, cohort.table.row_names[row]) for row, why in reasons)
    cells = tuple((listing(dict.fromkeys(names), _NAMED), why) for why, names in found.items())
    return Table(title, ("rows", "why"), cells)


def _collected(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    found = defaultdict(list)
    for label, name in pairs:
        found[label].append(name)
    return found


def _sentence(notice: str) -> str:
    return f"{notice[0].upper()}{notice[1:].rstrip('.')}."
