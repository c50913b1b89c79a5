"""Whether a study's conclusions rest on rows that are not acceptable."""

from collections.abc import Callable, Hashable

from vfctui.engine.model.notices import Notice
from vfctui.errors import VfctuiError
from vfctui.present.study.view import StudyView
from vfctui.text import listing
from vfctui.workflow.study.remarks import Remark

_NAMED = 12
_USED = "These rows are not acceptable but were used: {names}."
_REMEDY = "The flag --acceptable-only leaves them out."
_SAME = "Without them, no conclusion changes."
_IMPOSSIBLE = "Without them, too few rows are left for this analysis."
_LOST = "Without them, these results are no longer significant: {tests}."
_GAINED = "Without them, these results become significant: {tests}."
_TURNED = "Without them, these results go the other way: {tests}."
_FLAGS = "Without them, the screening of these other subjects changes: {names}."
_FACTORS = "Without them, the indices fall into other factors."


def unfit_notices(found: StudyView, without: Callable[[], StudyView]) -> list[Notice]:
    """``without`` runs the same analysis on the acceptable rows."""
    cohort = found.result.cohort
    if not cohort.rows.unfit:
        return []
    try:
        outcome = " ".join(_changes(found, without())) or _SAME
    except VfctuiError:
        outcome = _IMPOSSIBLE
    names = listing((cohort.table.row_names[row] for row in cohort.rows.unfit), _NAMED)
    fact = f"{_USED.format(names=names)} {outcome}"
    return [Remark("not_acceptable_rows", f"{fact} {_REMEDY}", fact)]


def _changes(found: StudyView, other: StudyView) -> list[str]:
    before, after = (
        {one.key: one for one in view.conclusions if one.significant} for view in (found, other)
    )
    tests = {
        _LOST: [one for key, one in before.items() if key not in after],
        _GAINED: [one for key, one in after.items() if key not in before],
        _TURNED: [
            one for key, one in before.items() if after.get(key, one).direction != one.direction
        ],
    }
    changes = [
        sentence.format(tests=listing((one.about for one in its), _NAMED))
        for sentence, its in tests.items()
        if its
    ]
    staying = {(member.code, member.group) for member in other.result.cohort.members}
    if flags := sorted((_flagged(found) ^ _flagged(other)) & staying):
        changes.append(_FLAGS.format(names=listing((code for code, _ in flags), _NAMED)))
    return changes + ([_FACTORS] if _factors(found) != _factors(other) else [])


def _flagged(view: StudyView) -> set[tuple[str, str]]:
    groups = {member.code: member.group for member in view.result.cohort.members}
    return {(one.subject, one.group if groups[one.subject] else "") for one in view.result.flagged}


def _factors(view: StudyView) -> set[frozenset[Hashable]]:
    """The sets of indices that load most on one factor, however the factors are numbered."""
    if view.result.cohort.request.analysis != "factors":
        return set()
    records = view.result.records
    return {
        frozenset(str(one["index"]) for one in records if one["factor"] == factor)
        for factor in {one["factor"] for one in records}
    }
