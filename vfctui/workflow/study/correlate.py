"""``study correlate``: indices against each other, or against any column of numbers."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass

import numpy as np

from vfctui.engine.model.arrays import Floats, Mask
from vfctui.engine.model.notices import Notice
from vfctui.engine.model.progress import Progress
from vfctui.engine.statistics.correlation import MIN_SUBJECTS, Correlation
from vfctui.engine.statistics.correlation import correlate as correlate_with
from vfctui.engine.statistics.transforms import rising
from vfctui.errors import InputError
from vfctui.text import listing, plural
from vfctui.workflow.study.between import find_groups
from vfctui.workflow.study.cohort import Cohort
from vfctui.workflow.study.columns import unit_of
from vfctui.workflow.study.headline import Headline, headline_transform, scale_of
from vfctui.workflow.study.left_out import Lost, left_out, lost_notices, subject_names
from vfctui.workflow.study.remarks import LeftOut, advice
from vfctui.workflow.study.result import StudyResult
from vfctui.workflow.study.selection import Holm, holm_twice, select

Pair = tuple[str, str]
_COEFFICIENTS = ("pearson", "spearman")


@dataclass(frozen=True)
class Correlated:
    """One pair in one set of subjects. ``holm`` is by coefficient, over that set's pairs."""

    found: Correlation
    holm: dict[str, Holm]


@dataclass(frozen=True, eq=False)
class Correlations:
    """``shown`` are the pairs of the indices that tables show. ``groups`` is filled on request."""

    transforms: dict[str, str]
    values: dict[str, Floats]
    shown: list[Pair]
    everyone: dict[Pair, Correlated]
    groups: dict[str, dict[Pair, Correlated]]

    def headline(self, pair: Pair, group: str | None = None) -> Headline:
        """The scale is one name, or that of x and that of y."""
        one = (self.everyone if group is None else self.groups[group])[pair]
        scale = ",".join(dict.fromkeys(scale_of(self.transforms[key]) for key in pair))
        test, adjusted = one.found.pearson, one.holm["pearson"].p_holm_shown
        return Headline("pearson", scale, test.r, test.ci95, test.p, adjusted)


@dataclass(frozen=True, eq=False)
class BothScales:
    """The correlations of the values as they were asked for, and on the headline's scales."""

    plain: Correlations
    leading: Correlations
    lost: dict[str, Lost]


def correlate(cohort: Cohort, progress: Progress) -> StudyResult[BothScales]:
    selection, notices = select(cohort), list[Notice]()
    against = _against(cohort)
    partners, shown = _partners(selection.keys, against), _partners(selection.shown, against)
    if not partners:
        raise InputError(
            f"correlate needs two columns, and there is only {listing(selection.keys)}: "
            "--against names another, such as the age"
        )
    transforms = {key: cohort.transform(key) for key in (*against, *selection.keys)}
    values = {key: cohort.values(key, name) for key, name in transforms.items()}
    pairs = [(x, y) for x, ys in shown.items() for y in ys]
    # Those with no group, or alone in theirs, are still in the correlations of everyone.
    sets = find_groups(cohort, []) if cohort.design.between else {}
    masks = {"": np.ones(len(cohort.members), dtype=bool)} | {g: cohort.in_group(g) for g in sets}
    raw = {key: cohort.values(key) for key in values}
    scales = {key: headline_transform(cohort, key) for key in values}
    scaled = {key: rising(raw[key], name) for key, name in scales.items()}
    groups, on_scale = {}, {}
    for done, (name, subjects) in enumerate(masks.items()):
        progress(done / len(masks))
        groups[name] = _correlate(values, partners, subjects, pairs)
        on_scale[name] = _correlate(scaled, partners, subjects, pairs)
    found = Correlations(transforms, values, pairs, groups.pop(""), groups)
    leading = Correlations(scales, scaled, pairs, on_scale.pop(""), on_scale)
    codes = subject_names(cohort)
    lost = {key: Lost.of(codes, masks[""], raw[key], scaled[key]) for key in values}
    if all(np.isnan(one.found.pearson.r) for one in found.everyone.values()):
        raise InputError(f"correlate needs {MIN_SUBJECTS} subjects who differ in both of a pair")
    records = [_record(found, leading, pair) for pair in found.everyone]
    notices += cohort.table.unread_notices(set(against) - set(selection.keys), cohort.rows.used)
    if sets:
        said = "these subjects are left out of each group's own correlations, because they have no "
        said += "group or are alone in theirs: {subjects}"
        alone = ~np.any([masks[name] for name in sets], axis=0)
        notices += [LeftOut(one) for one in left_out(cohort, alone, said)]  # still in the pooled
    notices += lost_notices(lost, [*against, *selection.shown])
    notices += [*cohort.domain_notices(transforms), *_notices(cohort, found)]
    both = BothScales(found, leading, lost)
    return StudyResult(cohort, selection, both, records, {"pairs": records}, notices)


def _against(cohort: Cohort) -> list[str]:
    keys = list(dict.fromkeys(cohort.table.key(name, "against") for name in cohort.request.against))
    if words := [key for key in keys if key not in cohort.table.numbers]:
        raise InputError(f"--against takes columns of numbers, and {words[0]} is not one")
    return keys


def _partners(keys: list[str], against: list[str]) -> dict[str, list[str]]:
    """Each x with its ys: every index, or else the indices that follow it."""
    if against:
        partners = {x: [key for key in keys if key not in against] for x in against}
    else:
        partners = {x: keys[at:] for at, x in enumerate(keys, 1)}
    return {x: ys for x, ys in partners.items() if ys}


def _correlate(
    values: Mapping[str, Floats], partners: dict[str, list[str]], subjects: Mask, shown: list[Pair]
) -> dict[Pair, Correlated]:
    found = {
        (x, y): one
        for x, ys in partners.items()
        for y, one in correlate_with(
            values[x][subjects], {y: values[y][subjects] for y in ys}
        ).items()
    }
    adjusted = {
        name: holm_twice({pair: getattr(one, name).p for pair, one in found.items()}, shown)
        for name in _COEFFICIENTS
    }
    return {
        pair: Correlated(one, {name: family[pair] for name, family in adjusted.items()})
        for pair, one in found.items()
    }


def _data(one: Correlated) -> dict[str, object]:
    data = asdict(one.found)
    return data | {name: data[name] | asdict(adjusted) for name, adjusted in one.holm.items()}


def _record(found: Correlations, leading: Correlations, pair: Pair) -> dict[str, object]:
    ends = dict(zip("xy", pair, strict=True))
    return {
        **ends,
        **_data(found.everyone[pair]),
        "unit": {end: unit_of(key) for end, key in ends.items()},
        "transform": {end: found.transforms[key] for end, key in ends.items()},
        "groups": {name: _data(its[pair]) for name, its in found.groups.items()},
        "headline": leading.headline(pair),
        "headline_n": leading.everyone[pair].found.n,
        "headline_groups": {name: leading.headline(pair, name) for name in leading.groups},
    }


def _notices(cohort: Cohort, found: Correlations) -> Iterator[Notice]:
    if len(cohort.groups) > 1 and not found.groups:
        said = (
            f"the groups {listing(cohort.groups)} are pooled, and a difference between them can "
            "look like a correlation"
        )
        yield advice("mixed_rows", said, f"--by {cohort.design.group} adds each group's own")
    if lost := sum(np.isnan(one.found.pearson.r) for one in found.everyone.values()):
        said = f"no correlation without {MIN_SUBJECTS} subjects who differ in both"
        yield Notice("too_few", f"{said}: {plural(int(lost), 'pair')}")
