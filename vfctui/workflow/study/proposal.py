"""The analysis that fits a table's design."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from vfctui.engine.statistics.compare import MIN_GROUP
from vfctui.errors import VfctuiError
from vfctui.formats.headings import role_of_heading
from vfctui.text import listing, plural
from vfctui.workflow.study.cohort import Cohort, gather
from vfctui.workflow.study.columns import is_before_and_after, tells_time
from vfctui.workflow.study.people import MAX_LEVELS
from vfctui.workflow.study.repeated import conditions_seen
from vfctui.workflow.study.request import StudyRequest
from vfctui.workflow.study.table import StudyTable
from vfctui.workflow.study.wide import find_families, find_group_families, levels_of

_MOST_UNNAMED_GROUPS = 6


@dataclass(frozen=True)
class Proposal:
    """``design`` describes the table, or is empty if something must be asked first."""

    request: StudyRequest
    design: str = ""


def propose(table: StudyTable, subject: str = "") -> Proposal:
    """``subject`` is the column of the subjects, if a person has named it."""
    plain = StudyRequest("compare", table.path, subject=subject)
    try:
        whole = gather(replace(plain, analysis="correlate", average_segments=True), table)
    except VfctuiError:
        return Proposal(plain)
    if not subject and (families := find_group_families(table)):
        return Proposal(plain, f"{plural(len(levels_of(families)), 'group')} of different subjects")
    unnamed = [] if whole.design.group else _possible_groups(whole)
    if len(unnamed) == 1:
        with suppress(VfctuiError):
            whole = gather(replace(whole.request, by=unnamed[0]), table)
            plain = replace(plain, by=unnamed[0])
    group = whole.design.group if 1 < len(whole.groups) <= MAX_LEVELS else None
    groups = f"{plural(len(whole.groups), 'group')}" if group else "one group"
    if repeated := _repeated(whole, replace(plain, analysis="conditions", by=group or "")):
        request, levels = repeated.request, repeated.levels
        seen = " and ".join(f"each {name} ({listing(its, 3)})" for name, its in levels.items())
        retest = [len(its) for its in levels.values()] == [2] and all(
            level.isdigit() for its in levels.values() for level in its
        )
        if retest and not group and request.within == (whole.design.session,):
            request = replace(request, analysis="repeatability")
        return Proposal(request, f"{groups}, measured in {seen}")
    if group:
        return Proposal(plain, f"{groups} of different subjects")
    if len(table.measures) < 2 or unnamed:
        return Proposal(plain)
    return Proposal(replace(plain, analysis="correlate"), "one group, with one value a subject")


def _repeated(whole: Cohort, request: StudyRequest) -> Cohort | None:
    """With two factors if most subjects of every group have them all, or else with one."""
    columns = [name for name in whole.design.occasions if len(whole.used_levels(name)) > 1]
    tries = [*([tuple(columns[:2])] if columns[1:] else []), *((name,) for name in columns)]
    if not columns and find_families(whole.table):
        tries = [()]
    for within in tries:
        with suppress(VfctuiError):
            cohort = gather(replace(request, within=within, average_segments=True), whole.table)
            complete = np.asarray(conditions_seen(cohort).all(axis=1))
            parts = [complete[cohort.in_group(name)] for name in cohort.groups if request.by]
            if all(part.sum() >= max(MIN_GROUP, len(part) / 2) for part in parts or [complete]):
                return replace(cohort, request=replace(request, within=within))
    return None


def _possible_groups(whole: Cohort) -> list[str]:
    """The columns of a few words, one for each subject, that may hold groups."""
    table, design = whole.table, whole.design
    return [
        name
        for name, cells in table.text.items()
        if name not in (*table.headings.values(), *table.provenance, design.subject, "warnings")
        and role_of_heading(name)[0] in ("", "segment")
        and not (tells_time(name) or is_before_and_after(table.levels(name)))
        and 1 < len(table.levels(name)) <= min(_MOST_UNNAMED_GROUPS, len(whole.members) / MIN_GROUP)
        and all(len({cells[row] for row in member.rows}) == 1 for member in whole.members)
    ]
