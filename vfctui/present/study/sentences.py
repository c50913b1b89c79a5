"""What each headline test found, in whole sentences. None ever says that there is no difference."""

import math
from collections.abc import Sequence

from vfctui.engine.statistics.significance import ALPHA
from vfctui.engine.statistics.transforms import LOGARITHMS
from vfctui.present.study.view import Conclusion
from vfctui.present.study.wording import level_name, name_on_scale, p_equals, unit_on_scale
from vfctui.text import format_number, listing
from vfctui.workflow.study.columns import label_of
from vfctui.workflow.study.headline import Answer, Answers, Headline, Pairwise, Question

# By whether the first is the higher, and whether the interval lies wholly on that side.
_CONTRAST = {
    (False, True): "{index} was {size} lower in {first} than in {second} "
    "(95 % interval {near} to {far}).",
    (True, True): "{index} was {size} higher in {first} than in {second} "
    "(95 % interval {near} to {far}).",
    (False, False): "{index} was {size} lower in {first} than in {second} "
    "(95 % interval {low} lower to {high} higher).",
    (True, False): "{index} was {size} higher in {first} than in {second} "
    "(95 % interval {low} lower to {high} higher).",
}
_CHANGES = "From {start} to {end}, {index} changed by {one} in {first} and by {other} in {second}."
# By whether it is a ratio.
_BETWEEN_CHANGES = {
    True: "From {start} to {end}, the ratio of the change of {index} in {first} to that in "
    "{second} was {size} (95 % interval {low} to {high}).",
    False: "From {start} to {end}, the change of {index} in {first} minus that in {second} was "
    "{size} (95 % interval {low} to {high}).",
}
_AFTER_CHANGES = {
    True: "The ratio between the two changes was {size} (95 % interval {low} to {high}).",
    False: "The difference between the two changes was {size} (95 % interval {low} to {high}).",
}
# By whether there are groups, whether there are conditions, and whether it is significant.
_OVERALL = {
    (True, False, True): "{index} differed between the groups ({p}).",
    (True, False, False): "It is not clear whether {index} differs between the groups ({p}).",
    (False, True, True): "{index} differed between the conditions ({p}).",
    (False, True, False): "It is not clear whether {index} differs between the conditions ({p}).",
    (True, True, True): "{index} changed differently in the groups ({p}).",
    (True, True, False): "It is not clear whether {index} changes differently in the groups ({p}).",
}
_UNTESTED = "{index} could not be tested, because it has too few values or too little variation."
# pNN50 and its like stop at zero, and no ratio takes that floor away.
_FLOOR = "Check the chart: a group that starts near zero cannot fall as far as another."
_MOST_CONTRASTS = 3


def conclusions(answers: Answers, shown: Sequence[str]) -> list[Conclusion]:
    family = sum(math.isfinite(answers.indices[key].headline.p) for key in shown)
    return [_conclusion(answers.question, key, answers.indices[key], family) for key in shown]


def is_significant(headline: Headline) -> bool:
    return headline.p_holm_shown < ALPHA


def direction(value: float, neutral: float = 0.0) -> int:
    return int(value > neutral) - int(value < neutral)


def verdict(headline: Headline, family: int) -> str:
    """``family`` is the number of tests that Holm's method allows for."""
    p = _p(headline, family)
    if is_significant(headline):
        return f"This is significant ({p})."
    if headline.p < ALPHA:
        return f"Among {family:,} tests, this could be chance ({p})."
    return f"This is not conclusive, and could be chance ({p})."


def adjustment(question: Question) -> str:
    return f"The result is adjusted for {listing(map(label_of, question.adjusted_for))}."


def outside_domain(codes: Sequence[str]) -> list[str]:
    """Those with the lowest values are lost, so the result must not be read without this."""
    said = f"The result leaves out {listing(codes)}, because a value cannot be transformed."
    return [said] if codes else []


def _p(headline: Headline, family: int) -> str:
    p = p_equals(headline.p_holm_shown)
    return f"Holm's {p}" if family > 1 else p


def _conclusion(question: Question, key: str, found: Answer, family: int) -> Conclusion:
    headline, index = found.headline, name_on_scale(key, found.transform)
    significant = is_significant(headline)
    if math.isnan(headline.p):
        said = [_UNTESTED.format(index=label_of(key))]
    elif question.has_one_contrast and found.contrasts:
        said = [_only_contrast(question, key, found), verdict(headline, family)]
    else:
        overall = _OVERALL[bool(question.groups), bool(question.levels), significant]
        said = [overall.format(index=index, p=_p(headline, family))]
        clear = [one for one in found.contrasts if significant and one.p_holm < ALPHA]
        clearest = sorted(clear, key=lambda one: one.p)[:_MOST_CONTRASTS]
        said += [_contrast(question, key, found, one) for one in clear if one in clearest]
    if significant and question.groups and question.levels and found.transform == "sqrt":
        said.append(_FLOOR)
    if question.adjusted_for and math.isfinite(headline.p):
        said.append(adjustment(question))
    return Conclusion(
        (key,),
        label_of(key),
        " ".join([*said, *outside_domain(found.lost.outside_domain)]),
        significant,
        direction(headline.estimate, found.transform in LOGARITHMS),
    )


def _only_contrast(question: Question, key: str, found: Answer) -> str:
    (contrast,) = found.contrasts
    if contrast.to is None:
        return _contrast(question, key, found, contrast)
    logged, unit = found.transform in LOGARITHMS, unit_on_scale(key, found.transform)
    one, other = (
        _amount(_departure(found.means[group], logged), unit, signed=True)
        for group in (contrast.first, contrast.second)
    )
    words = _words(question, key, found, contrast)
    return f"{_CHANGES} {_AFTER_CHANGES[logged]}".format(one=one, other=other, **words)


def _contrast(question: Question, key: str, found: Answer, contrast: Pairwise) -> str:
    logged, words = found.transform in LOGARITHMS, _words(question, key, found, contrast)
    if contrast.to is not None:
        return _BETWEEN_CHANGES[logged].format(**words)
    unit = unit_on_scale(key, found.transform)
    size, low, high = (_departure(one, logged) for one in (contrast.estimate, *contrast.ci95))
    near, far = sorted([abs(low), abs(high)])
    words |= {
        "size": _amount(abs(size), unit),
        "near": _amount(near, unit).partition(" ")[0],
        "far": _amount(far, unit),
        "low": _amount(abs(low), unit),
        "high": _amount(abs(high), unit),
    }
    return _CONTRAST[size > 0, not low <= 0 <= high].format(**words)


def _words(question: Question, key: str, found: Answer, contrast: Pairwise) -> dict[str, str]:
    """The names, and the estimate as a table has it."""
    factors = [*list(question.predictors.factors)[:1], *list(question.levels)[:1]]
    unit = "" if found.transform in LOGARITHMS else unit_on_scale(key, found.transform)
    start = next(iter(question.conditions), "")
    return {
        "index": name_on_scale(key, found.transform),
        "first": level_name(factors[0], contrast.first),
        "second": level_name(factors[0], contrast.second),
        "start": level_name(factors[-1], start),
        "end": level_name(factors[-1], contrast.to or ""),
        "size": _amount(contrast.estimate, unit),
        "low": _amount(contrast.ci95[0], ""),
        "high": _amount(contrast.ci95[1], unit),
    }


def _departure(value: float, logged: bool) -> float:
    """A ratio as a percentage above 1."""
    return 100 * (value - 1) if logged else value


def _amount(value: float, unit: str, signed: bool = False) -> str:
    number = format_number(float(f"{value:.3g}"), 3)
    if unit == "%" and math.isfinite(value):
        # Whole percentages, unless that would show as none or as all.
        number = f"{value:.0f}" if 1 <= abs(value) <= 99 else format_number(value, 2)
        number = format_number(value, 4) if 99 < abs(value) < 100 else number
    return f"{'+' if signed and value > 0 else ''}{number} {unit}".strip()
