"""Run one analysis of a table, and put the account of its input around what it finds."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from vfctui.engine.model.progress import Progress, no_progress
from vfctui.engine.model.table import Table
from vfctui.errors import about_file
from vfctui.present.study.compare import show_comparison
from vfctui.present.study.conditions import show_conditions
from vfctui.present.study.correlate import show_correlations
from vfctui.present.study.factors import show_factors
from vfctui.present.study.provenance import hrv_methods
from vfctui.present.study.repeatability import show_repeatability
from vfctui.present.study.screen import show_screening
from vfctui.present.study.unfit import unfit_notices
from vfctui.present.study.view import StudyView
from vfctui.present.study.who import who_was_used
from vfctui.text import listing, plural
from vfctui.version import __version__
from vfctui.workflow.study.cohort import Cohort, gather
from vfctui.workflow.study.columns import label_of
from vfctui.workflow.study.freshness import Freshness, check_freshness
from vfctui.workflow.study.making import mixed_notices
from vfctui.workflow.study.request import ANALYSES, StudyRequest
from vfctui.workflow.study.rows import is_no
from vfctui.workflow.study.selection import Selection
from vfctui.workflow.study.table import StudyTable, load_table

_NAMED = 4
_ANALYSES: dict[str, Callable[[Cohort, Progress], StudyView]] = {
    "compare": show_comparison,
    "conditions": show_conditions,
    "repeatability": show_repeatability,
    "factors": show_factors,
    "screen": show_screening,
    "correlate": show_correlations,
}


def run_study(
    request: StudyRequest,
    progress: Progress = no_progress,
    table: StudyTable | None = None,
    freshness: Freshness | None = None,
) -> StudyView:
    """Raises AmbiguousInputError, whose ``setting`` is a field of the request, if one is needed."""
    with about_file(request.table):
        table = table or load_table(request.table)
        freshness = freshness or check_freshness(table, progress)
        cohort = gather(request, table)
        checks = [*freshness.notices(table), *mixed_notices(cohort)]
        found = _ANALYSES[request.analysis](cohort, progress)
        again = partial(_without_unfit, request, table, progress)
        checks += unfit_notices(found, again)
    found = replace(found, result=replace(found.result, checks=checks))
    selection = found.result.selection
    design = _design(cohort, selection)
    return replace(
        found,
        tables=(_input_table(cohort, selection), *found.tables),
        methods=f"{found.methods} {_input_methods(cohort)}",
        page=found.page
        and replace(
            found.page,
            design=design,
            hrv_methods=hrv_methods(cohort, selection.keys),
            who=who_was_used(found.result),
        ),
    )


def _without_unfit(request: StudyRequest, table: StudyTable, progress: Progress) -> StudyView:
    cohort = gather(replace(request, acceptable_only=True), table)
    return _ANALYSES[request.analysis](cohort, progress)


def _design(cohort: Cohort, selection: Selection) -> list[tuple[str, str]]:
    """For a reader who has not seen the table."""
    design, request = cohort.design, cohort.request
    question = ANALYSES[request.analysis]
    if request.analysis == "conditions" and design.between:
        question = "whether the groups change differently between conditions"
    facts = [("Question", question[0].upper() + question[1:])]
    facts += [
        (f"Divided by {name}", listing(cohort.used_levels(name))) for name in design.between[1:]
    ]
    for name in dict.fromkeys([*design.within, *design.occasions]):
        levels = cohort.levels.get(name) or cohort.used_levels(name)
        how = ", in the same subjects" if name in design.within else ""
        if levels and name not in design.between:
            facts.append((name[0].upper() + name[1:], listing(levels) + how))
    shown = f"{len(selection.shown)} of the {len(selection.keys)} analysed are shown"
    return [
        *facts,
        ("Adjusted for", listing(map(label_of, design.covariates))),
        ("Indices", shown if selection.shown != selection.keys else ""),
        ("Table", cohort.table.path.name),
    ]


def _group_sizes(cohort: Cohort) -> str:
    sizes = Counter(member.group for member in cohort.members)
    return listing((f"{group} {sizes[group]:,}" for group in cohort.groups), _NAMED)


def _input_table(cohort: Cohort, selection: Selection) -> Table:
    design, rows = cohort.design, cohort.rows
    used = f"{len(rows.used):,} of {len(cohort.table):,}"
    if rows.not_acceptable:
        used += f", {rows.not_acceptable:,} of them not acceptable"
    subject = design.subject or cohort.table.role("file")
    source = f"column {subject}" if subject else "one a row"
    facts = [("rows", used), ("subjects", f"{len(cohort.members):,} ({source})")]
    if design.group:
        facts.append(("groups", f"{_group_sizes(cohort)} (column {design.group})"))
    others = {"sessions": design.session, "segments": design.segment}
    for name, column in [*(("within", column) for column in design.within), *others.items()]:
        levels = cohort.levels.get(column or "") or cohort.used_levels(column)
        if levels and (name == "within" or column not in design.within):
            facts.append((name, f"{listing(levels, 5)} (column {column})"))
    facts += [
        ("also by", f"{listing(cohort.used_levels(n), 4)} (column {n})") for n in design.between[1:]
    ]
    facts += [("covariates", listing(design.covariates))] if design.covariates else []
    if "reviewed" in cohort.table.provenance:
        marks = [cohort.table.text["reviewed"][row] for row in rows.used]
        seen = sum(bool(mark) and not is_no(mark) for mark in marks)
        facts += [("reviewed", f"{seen:,} of {len(marks):,}")] if any(marks) else []
    notes = [f"Rows left out: {rows.account}."] if rows.left_out else []
    if selection.shown != selection.keys:
        notes.append(
            f"{len(selection.shown)} of {len(selection.keys)} indices are shown. CSV and JSON hold"
            " them all; --indices chooses others, or all."
        )
    return Table("Data", ("table", cohort.table.path.name), tuple(facts), tuple(notes))


def _input_methods(cohort: Cohort) -> str:
    rows, text = cohort.rows, ""
    if len(set(zip(*cohort.places, strict=True))) < len(rows.used):
        what = "recordings and segments" if cohort.request.average_segments else "recordings"
        where = " in the same condition" if cohort.levels else ""
        text += f"A subject's repeated {what}{where} were averaged first. "
    if rows.left_out:
        text += f"Of {plural(len(cohort.table), 'row')}, these were left out: {rows.account}. "
    if rows.not_acceptable:
        text += f"Rows of unacceptable quality ({rows.not_acceptable:,}) were kept. "
    if cohort.request.transform and cohort.request.reads("transform"):
        text += "Skewed indices were normalised with the transforms of Machado (2008). "
    return f"{text}Statistics were computed with vfctui {__version__}."
