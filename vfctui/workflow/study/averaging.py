"""Whether the rows that an analysis averages differ systematically, as before and after do."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from vfctui.engine.model.arrays import Floats
from vfctui.engine.model.notices import Notice
from vfctui.engine.statistics.linear import Predictors
from vfctui.engine.statistics.significance import ALPHA, holm
from vfctui.engine.statistics.unpooled import unpooled_anova
from vfctui.text import listing
from vfctui.workflow.study.cohort import Cohort
from vfctui.workflow.study.columns import is_before_and_after, label_of, same_label
from vfctui.workflow.study.headline import headline_transform
from vfctui.workflow.study.people import MAX_LEVELS
from vfctui.workflow.study.remarks import Remark, advice
from vfctui.workflow.study.table import ordered
from vfctui.workflow.study.wide import find_families, levels_of

_FEWEST_SUBJECTS = 3


def averaging_notices(cohort: Cohort, keys: Sequence[str]) -> Iterator[Notice]:
    """Each names the analysis that fits."""
    design, keys = cohort.design, [key for key in keys if key in cohort.table.numbers]
    by = f" --by {design.group}" if len(cohort.groups) > 1 else ""
    for column in design.occasions:
        cells = [same_label(cohort.table.text[column][row]) for row in cohort.rows.used]
        levels = _averaged_levels(cohort, cells)
        if not 1 < len(levels) <= MAX_LEVELS:
            continue
        changed = _changed(cohort, cells, levels, keys)
        if not changed and not is_before_and_after(levels):
            continue
        lead = f"each subject's rows are averaged over {column} ({listing(levels, 4)})"
        facts = [
            f"{lead}, but {listing(map(name, changed), 4)} changed systematically with it"
            if changed
            else f"{lead}, which hides any change"
            for name in (str, label_of)
        ]
        within = ",".join([*design.within[:1], column])
        factors = " × ".join([*by.split(maxsplit=1)[1:], *design.within[:1], column])
        yield Remark(
            "sessions_differ",
            f"{facts[0]}; the analysis that fits is conditions --within {within}{by}",
            f"{facts[1]}; the analysis that fits is that of conditions, by {factors}",
        )
    if cohort.request.analysis == "compare" and (families := find_families(cohort.table)):
        said = f"{listing(levels_of(families))} are tested apart, which does not test the change"
        yield advice("design_doubt", said, f"the analysis that fits is conditions{by}")


def _averaged_levels(cohort: Cohort, cells: list[str]) -> list[str]:
    """The levels that share a subject and a condition with another."""
    together: dict[tuple[int, ...], dict[str, None]] = {}
    for cell, *place in zip(cells, *cohort.places, strict=True):
        if cell:
            together.setdefault(tuple(place), {})[cell] = None
    return ordered(level for levels in together.values() if len(levels) > 1 for level in levels)


def _changed(cohort: Cohort, cells: list[str], levels: list[str], keys: list[str]) -> list[str]:
    """The indices with an effect of the levels, in everyone or by group, after Holm's method."""
    groups = {name: at for at, name in enumerate(cohort.groups)}
    between = Predictors({"group": np.array([groups.get(m.group, 0) for m in cohort.members])})
    places = [levels.index(cell) if cell in levels else len(levels) for cell in cells]
    families = defaultdict[object, dict[str, float]](dict)
    for key in keys:
        transform = headline_transform(cohort, key)
        values = cohort.values(key, transform, split=(places, len(levels) + 1))[..., :-1]
        values = _fullest(values.reshape(len(values), -1, len(levels)).mean(axis=1))
        if (whole := between.complete(values)).sum() >= _FEWEST_SUBJECTS:
            effects = unpooled_anova(values[whole], between.of(whole))
            for name in ((0,), ("group", 0)):
                families[name][key] = effects[name].p
    adjusted = [holm(family) for family in families.values()]
    return [key for key in keys if any(one.get(key, 1) < ALPHA for one in adjusted)]


def _fullest(values: Floats) -> Floats:
    """Without the rarest levels, if they would cost over half of the subjects who have two."""
    known = np.isfinite(values)
    order = np.argsort(-known.sum(axis=0), kind="stable")
    whole = np.cumprod(known[:, order], axis=1).sum(axis=0)
    return values[:, order[: np.count_nonzero(2 * whole >= whole[1])]]
