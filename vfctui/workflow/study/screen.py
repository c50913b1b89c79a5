"""``study screen``: the subjects outside the controls' range, by Machado's two rules."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np

from vfctui.engine.model.arrays import Floats, Mask
from vfctui.engine.model.notices import Notice
from vfctui.engine.model.progress import Progress
from vfctui.engine.statistics.compare import compare_two
from vfctui.engine.statistics.factors import MIN_INDICES
from vfctui.engine.statistics.norms import MIN_CONTROLS, Z_CENTRE, outside
from vfctui.engine.statistics.screening import (
    FACTOR_KEYS,
    PAIR_KEYS,
    FactorScreening,
    fit_norms,
    screen_by_factors,
    z_left_out,
)
from vfctui.errors import AmbiguousInputError, InputError
from vfctui.text import listing
from vfctui.workflow.study.cohort import Cohort
from vfctui.workflow.study.factors import factor_data, factor_names
from vfctui.workflow.study.left_out import left_out
from vfctui.workflow.study.result import Flagged, StudyResult
from vfctui.workflow.study.selection import Selection, by_reason, select, too_sparse

# With fewer, the controls' SD is uncertain by over 16 %, and so is every Z.
_FEW_CONTROLS = 20
EVERYONE, NO_GROUP = "everyone", "(no group)"


@dataclass(frozen=True, eq=False)
class Rule:
    """The Z of every subject in each measure that one rule looks at."""

    z: dict[str, Floats]
    subjects: int

    @cached_property
    def _matrix(self) -> Floats:
        return np.array(list(self.z.values())).reshape(len(self.z), self.subjects)

    @cached_property
    def screened(self) -> Mask:
        return np.asarray(np.isfinite(self._matrix).any(axis=0))

    @cached_property
    def flagged(self) -> Mask:
        return np.asarray(outside(self._matrix).any(axis=0))

    def distance(self, subject: int) -> float:
        """How many SDs from the controls a screened subject's furthest measure lies."""
        return float(np.nanmax(np.abs(self._matrix[:, subject] - Z_CENTRE)))

    def outside_of(self, subject: int) -> dict[str, float]:
        column = self._matrix[:, subject]
        return {
            key: float(z)
            for key, z, out in zip(self.z, column, outside(column), strict=True)
            if out
        }

    def counts(self, group: Mask) -> dict[str, int]:
        return {"flagged": int(self.flagged[group].sum()), "n": int(self.screened[group].sum())}

    def to_dict(self, groups: Mapping[str, Mask]) -> dict[str, object]:
        counts = {name: self.counts(mask) for name, mask in groups.items()}
        return {"measures": list(self.z), "groups": counts}


@dataclass(frozen=True, eq=False)
class Screening:
    """The controls are the last of ``groups``. ``ks`` tests each measure against theirs.

    ``left_out`` has each rule's count of controls, each scored against the others.
    """

    groups: dict[str, Mask]
    rules: dict[str, Rule]
    ks: dict[str, dict[str, float]]
    fitted: FactorScreening | None
    left_out: dict[str, dict[str, int]]


def find_controls(cohort: Cohort) -> tuple[str, Mask]:
    """The control group's name and its subjects. With no other group, they are all controls."""
    groups, control = cohort.groups, cohort.control()
    if control is None and len({member.group for member in cohort.members}) > 1:
        problem = f"name the control group with --control; there are {listing(groups)}"
        raise AmbiguousInputError(problem, "control", groups)
    control = control or cohort.members[0].group
    controls = cohort.in_group(control)
    if controls.sum() < MIN_CONTROLS:
        raise InputError(f"a normal range needs {MIN_CONTROLS} controls, not {controls.sum()}")
    return control or EVERYONE, controls


def screen(cohort: Cohort, progress: Progress) -> StudyResult[Screening]:
    control, controls = find_controls(cohort)
    others = dict.fromkeys(member.group for member in cohort.members)
    groups = {
        name or NO_GROUP: mask
        for name in others
        if not (mask := cohort.in_group(name))[controls][0]
    } | {control: controls}
    selection, notices = _indices(cohort), _control_notices(controls)
    values = {key: cohort.values(key) for key in selection.keys}
    norms = fit_norms(values, controls)
    unfit = "too few values among the controls, or all alike"
    selection = selection.without({key: unfit for key in values if key not in norms})
    pair_keys = [key for key in norms if cohort.request.indices or key in PAIR_KEYS]
    rules = {"pairs": Rule({key: norms[key].z(values[key]) for key in pair_keys}, len(controls))}
    progress(0.5)
    fitted = _fit_factors(cohort, {key: values[key] for key in norms}, groups, notices)
    scores = dict(zip(factor_names(fitted.factors), fitted.z.T, strict=True)) if fitted else {}
    rules["factors"] = Rule(scores, len(controls))
    z = rules["pairs"].z | scores
    if not z:
        raise InputError(f"neither rule can be applied; {notices[-1]}")
    unscreened = ~rules["pairs"].screened & ~rules["factors"].screened
    said = "these subjects are not screened, for lack of values: {subjects}"
    notices += left_out(cohort, unscreened, said)
    ks = {
        key: {
            name: compare_two(column[mask], column[controls]).tests["ks"].p
            for name, mask in list(groups.items())[:-1]
        }
        for key, column in z.items()
    }
    each_left_out = _left_out(values, controls, pair_keys, fitted)
    data: dict[str, object] = {
        "control": control,
        "rules": {
            name: rule.to_dict(groups) | {"controls_left_out": each_left_out[name]}
            for name, rule in rules.items()
        },
        "indices": {key: asdict(norm) for key, norm in norms.items()},
        "ks_p": ks,
        "factor_model": None,
        "subjects": (records := list(_records(cohort, rules))),
    }
    if fitted:
        transforms = {key: norm.transform for key, norm in fitted.norms.items()}
        data["factor_model"] = factor_data(fitted.factors, transforms)
    return StudyResult(
        cohort,
        selection,
        Screening(groups, rules, ks, fitted, each_left_out),
        records,
        data,
        [*notices, *cohort.domain_notices({key: norm.transform for key, norm in norms.items()})],
        list(_flagged(cohort, rules, groups)),
    )


def _indices(cohort: Cohort) -> Selection:
    if cohort.request.indices:
        return select(cohort)
    held = [key for key in FACTOR_KEYS if key in cohort.table.numbers]
    if len(held) < MIN_INDICES:
        raise InputError(
            f"screen needs {MIN_INDICES} of {', '.join(FACTOR_KEYS)}, and the table has "
            f"{listing(held) or 'none'}; --indices chooses others"
        )
    absent = {key: "not in the table" for key in FACTOR_KEYS if key not in held}
    return select(cohort, held).without(absent)


def _control_notices(controls: Mask) -> list[Notice]:
    notices = []
    if controls.all():
        notices.append(
            Notice("selection", "there is only one group, so every subject is taken as a control")
        )
    if controls.sum() < _FEW_CONTROLS:
        notices.append(
            Notice("too_few", f"{controls.sum()} controls give only a rough normal range")
        )
    return notices


def _fit_factors(
    cohort: Cohort, values: dict[str, Floats], groups: dict[str, Mask], notices: list[Notice]
) -> FactorScreening | None:
    *others, controls = groups.values()
    sparse = {key: too_sparse(column[controls]) for key, column in values.items()}
    notices += by_reason("left out of the controls' factors", sparse)
    dense = {key: column for key, column in values.items() if not sparse[key]}
    try:
        fitted = screen_by_factors(dense, controls, others if cohort.request.fit_apart else ())
    except InputError as error:
        notices.append(Notice("missing_values", f"no factor scores: {error.message}"))
        return None
    if fitted.fitted_on < controls.sum():
        said = f"the factors come from the {fitted.fitted_on} controls with every index"
        notices.append(Notice("missing_values", said))
    if fitted.partly_scored:
        said = f"subjects scored on only the indices they have: {fitted.partly_scored}"
        notices.append(Notice("missing_values", said))
    return fitted


def _left_out(
    values: dict[str, Floats], controls: Mask, pair_keys: list[str], fitted: FactorScreening | None
) -> dict[str, dict[str, int]]:
    count, own = int(controls.sum()), {key: column[controls] for key, column in values.items()}

    def by_pairs(others: Mask) -> dict[str, Floats]:
        norms = fit_norms({key: own[key] for key in pair_keys}, others)
        return {key: norm.z(own[key]) for key, norm in norms.items()}

    def by_factors(others: Mask) -> dict[str, Floats]:
        found = screen_by_factors({key: own[key] for key in fitted.norms} if fitted else {}, others)
        return dict(zip(factor_names(found.factors), found.z.T, strict=True))

    return {
        name: Rule(z_left_out(count, score), count).counts(np.ones(count, dtype=bool))
        for name, score in (("pairs", by_pairs), ("factors", by_factors))
    }


def _flagged(cohort: Cohort, rules: dict[str, Rule], groups: dict[str, Mask]) -> Iterator[Flagged]:
    """Group by group, the furthest from the controls first."""
    table = cohort.table
    files = table.cells(table.role("file"))
    both = Rule(rules["pairs"].z | rules["factors"].z, len(cohort.members))
    for name, mask in groups.items():
        found = {int(at): both.outside_of(int(at)) for at in np.flatnonzero(mask & both.flagged)}
        for subject in sorted(found, key=both.distance, reverse=True):
            member = cohort.members[subject]
            paths = (table.origin(row).recording(table.path) for row in member.rows if files[row])
            recordings = tuple(dict.fromkeys(filter(None, paths)))
            yield Flagged(member.code, name, found[subject], recordings)


def _records(cohort: Cohort, rules: dict[str, Rule]) -> Iterator[dict[str, object]]:
    for at, member in enumerate(cohort.members):
        yield {
            "subject": member.code,
            "group": member.group,
            "flagged": {
                name: bool(rule.flagged[at]) if rule.screened[at] else None
                for name, rule in rules.items()
            },
            "z": {key: z[at] for rule in rules.values() for key, z in rule.z.items()},
        }
