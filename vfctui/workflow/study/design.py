"""Which columns say who a row is of, in which group and under which condition."""

import re
from dataclasses import dataclass, replace

from vfctui.engine.model.notices import Notices
from vfctui.errors import UsageError
from vfctui.formats.headings import role_of_heading, squeeze
from vfctui.text import split_names
from vfctui.workflow.study.columns import find_name
from vfctui.workflow.study.people import People, find_occasions, find_people, named_occasions
from vfctui.workflow.study.remarks import advice
from vfctui.workflow.study.request import NO_SUBJECT, StudyRequest
from vfctui.workflow.study.table import StudyTable
from vfctui.workflow.study.wide import find_families, find_group_families, lengthen, stack_groups

# Carrasco's second factor, which a batch table holds in its headings: r_lag1, r_lag3, r_lag6.
LAG = "lag"
LAGGED_KEY = re.compile(r"(.+)_lag(\d+)")
# What the levels in a wide table's headings are called, unless they are given a name.
WIDE_FACTOR = "session"
_MOST_FACTORS = {"conditions": 2, "repeatability": 1}


@dataclass(frozen=True)
class Design:
    """Column names. ``lagged`` makes a further factor of the lags in the index keys.

    ``between`` are the factors between subjects that are tested, the groups first. ``occasions``
    tell a subject's rows apart. ``doubts`` may name the subjects better than ``subject`` does.
    """

    subject: str | None
    group: str | None
    session: str | None
    segment: str | None
    within: tuple[str, ...] = ()
    lagged: bool = False
    between: tuple[str, ...] = ()
    covariates: tuple[str, ...] = ()
    occasions: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    notices: Notices = ()


def find_design(table: StudyTable, request: StudyRequest) -> tuple[StudyTable, Design]:
    """The columns that were named, and for the rest those that headings and structure suggest.

    The table comes back with a row for each condition, if it was wide.
    """
    wanted = request.within if request.reads("within") else ()
    if request.reads("within"):
        table, request = _long(table, request)
    elif request.analysis == "compare" and not (request.by or request.subject):
        families = find_group_families(table)
        table = stack_groups(table, families, "group") if families else table
    groupings = _groupings(table, request)
    group = groupings[0] if groupings else table.role("group")
    if (
        not group
        and (request.analysis == "compare" or request.control)
        and request.reads("control")
    ):
        raise table.missing_column("name the column of the groups with --by", "by")
    named = [column for name in wanted if (column := find_name(name, table.text))]
    if set(named) & set(groupings):
        raise UsageError("a column cannot be both the groups (--by) and the conditions (--within)")
    group = None if group in named else group
    people = _people(table, request, group, named)
    table, subject = people.table, people.subject
    occasions = find_occasions(table, subject, group)
    table = replace(table, not_indices=table.not_indices | {*occasions, subject or ""})
    remedy = f"--subject names another column, or {NO_SUBJECT}"
    covariates = request.covariates if request.reads("covariates") else ()
    design = Design(
        subject,
        group,
        table.role("session"),
        table.role("segment"),
        between=groupings or ((group,) if group and request.analysis == "compare" else ()),
        covariates=tuple(dict.fromkeys(table.key(name, "covariates") for name in covariates)),
        occasions=tuple(occasions),
        doubts=people.doubts,
        notices=(advice("layout_assumed", people.reason, remedy),) if people.reason else (),
    )
    if request.reads("within"):
        design = _with_conditions(table, request, design)
    if twice := set(design.covariates) & {subject, *design.between, *design.within}:
        raise UsageError(f"{twice.pop()} is part of the design, so it cannot be a covariate too")
    return table, design


def _long(table: StudyTable, request: StudyRequest) -> tuple[StudyTable, StudyRequest]:
    """A wide table's levels are the factor that no column holds, under the name given to it.

    If nothing names its subjects, each row is one, and the request comes back saying so.
    """
    within = request.within
    absent = [name for name in within if not find_name(name, table.text) and squeeze(name) != LAG]
    if not within and not any(len(table.levels(name)) > 1 for name in named_occasions(table)):
        absent = [WIDE_FACTOR]
    families = absent and (find_families(table) or find_families(table, any_level=True))
    if not families:
        return table, request
    by_row = _says_no_subject(table, request)
    named = request.subject or table.role("subject") or table.role("file")
    if named and not by_row:
        return lengthen(table, families, absent[0]), request
    numbered = "row number" if any(table.text.get("subject", ())) else "subject"
    request = replace(request, subject=numbered) if by_row else request
    return lengthen(table, families, absent[0], numbered), request


def _says_no_subject(table: StudyTable, request: StudyRequest) -> bool:
    return squeeze(request.subject) == NO_SUBJECT and not find_name(request.subject, table.text)


def _groupings(table: StudyTable, request: StudyRequest) -> tuple[str, ...]:
    if not (request.by and request.reads("by")):
        return ()
    names = (request.by,) if find_name(request.by, table.text) else split_names(request.by)
    columns = tuple(dict.fromkeys(table.column(name, "by") for name in names))
    if len(columns) > 1 + (two := request.takes_two_factors):
        raise UsageError(f"--by takes one column{' or two' if two else ''} in {request.analysis}")
    return columns


def _people(
    table: StudyTable, request: StudyRequest, group: str | None, within: list[str]
) -> People:
    if not request.subject:
        return find_people(table, group, within)
    if _says_no_subject(table, request):
        return People(table, None)
    return People(table, table.column(request.subject, "subject"))


def _with_conditions(table: StudyTable, request: StudyRequest, design: Design) -> Design:
    if not (design.subject or table.role("file")):
        problem = (
            f"{request.analysis} compares each subject's own values. Name the column of the "
            "subjects with --subject, or give each subject one row, with columns such as Before "
            "and After"
        )
        raise table.missing_column(problem, "subject")
    names = request.within or _usual_factor(table, request, design)
    most = _MOST_FACTORS[request.analysis]
    if len({name.casefold() for name in names}) < len(names) or len(names) > most:
        allowed = "one column" if most == 1 else "one column or two different ones"
        raise UsageError(f"--within takes {allowed} in {request.analysis}")
    lagged = most > 1 and LAG in map(squeeze, names) and not find_name(LAG, table.text)
    within = tuple(table.column(n, "within") for n in names if not (lagged and squeeze(n) == LAG))
    return replace(design, within=within, lagged=lagged)


def _usual_factor(table: StudyTable, request: StudyRequest, design: Design) -> tuple[str]:
    conditions = request.analysis == "conditions"
    chosen = design.segment if request.segment else None
    for column in design.occasions:
        fits = conditions or role_of_heading(column)[0] != "segment"
        if fits and column not in (chosen, *design.between) and len(table.levels(column)) > 1:
            return (column,)
    what = "conditions" if conditions else "sessions"
    raise table.missing_column(f"name the column of the {what} with --within", "within")
