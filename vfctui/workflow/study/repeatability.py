"""``study repeatability``: how well a second session agrees with the first."""

from dataclasses import asdict, dataclass

import numpy as np

from vfctui.engine.model.arrays import Floats
from vfctui.engine.model.progress import Progress
from vfctui.engine.statistics.describe import summarise
from vfctui.engine.statistics.repeatability import MIN_PAIRS, Agreement, Icc, agreement, intraclass
from vfctui.engine.statistics.sample import complete, varies
from vfctui.workflow.study.cohort import Cohort
from vfctui.workflow.study.columns import unit_of
from vfctui.workflow.study.headline import Answers, Question, answer
from vfctui.workflow.study.left_out import subject_names
from vfctui.workflow.study.remarks import advice
from vfctui.workflow.study.repeated import conditions_seen, repeated_notices
from vfctui.workflow.study.result import StudyResult
from vfctui.workflow.study.selection import select


@dataclass(frozen=True, eq=False)
class Repeatability:
    """By index key. ``overall`` is over more than two sessions, and ``on_scale`` is the agreement
    on the headline's scale, where there is one to compute."""

    pairs: dict[str, Floats]
    agreements: dict[str, Agreement]
    overall: dict[str, Icc]
    answers: Answers
    on_scale: dict[str, Agreement]


def repeatability(cohort: Cohort, progress: Progress) -> StudyResult[Repeatability]:
    ((column, levels),) = cohort.levels.items()
    notices = repeated_notices(cohort, MIN_PAIRS, first_levels=2)
    selection = select(cohort)
    values = {key: cohort.values(key, cohort.transform(key)) for key in selection.keys}
    pairs = {key: complete(sessions[:, :2]) for key, sessions in values.items()}
    selection = selection.without({key: _obstacle(pairs[key]) for key in pairs})
    transforms = {key: cohort.transform(key) for key in selection.keys}
    results, overall = {}, {}
    for done, key in enumerate(selection.keys):
        progress(done / len(selection.keys))
        results[key] = agreement(pairs[key])
    indices = {
        key: {
            "unit": unit_of(key),
            "transform": transforms[key],
            "n": len(pairs[key]),
            "first": summarise(pairs[key][:, 0]),
            "second": summarise(pairs[key][:, 1]),
            **asdict(result),
        }
        for key, result in results.items()
    }
    if len(levels) > 2:
        overall = {key: intraclass(values[key]) for key in results}
        for key, icc in overall.items():
            indices[key]["icc_all_sessions"] = icc
        said = f"{column} has {len(levels)} values: {levels[0]} and {levels[1]} are compared"
        notices.append(advice("selection", said, f"--where {column}=A,B chooses another two"))
    eligible = np.asarray(conditions_seen(cohort)[:, :2].all(axis=1))
    question = Question(subject_names(cohort), eligible, levels={column: levels[:2]})
    answers = answer(cohort, selection, question, {k: cohort.values(k)[:, :2] for k in results})
    scaled = {key: complete(one.values) for key, one in answers.indices.items()}
    on_scale = {key: agreement(its) for key, its in scaled.items() if not _obstacle(its)}
    records = []
    for key, one in answers.indices.items():
        scaled_icc = {"headline_icc": on_scale[key].icc if key in on_scale else Icc(one.n)}
        records.append({"index": key, **indices[key], "headline": one.headline, **scaled_icc})
        indices[key] |= one.data() | scaled_icc
    return StudyResult(
        cohort,
        selection,
        Repeatability(pairs, results, overall, answers, on_scale),
        records,
        {"sessions": levels, "indices": indices},
        [*notices, *answers.notices, *cohort.domain_notices(transforms)],
    )


def _obstacle(pairs: Floats) -> str:
    if len(pairs) < MIN_PAIRS:
        return f"fewer than {MIN_PAIRS} subjects with both values"
    return "" if varies(pairs) else "constant"
