"""Who is left out of a test, by name and with the reason."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from vfctui.engine.model.arrays import Floats, Mask
from vfctui.engine.model.notices import Notice
from vfctui.text import listing, with_unit
from vfctui.workflow.study.cohort import Cohort
from vfctui.workflow.study.columns import label_of
from vfctui.workflow.study.remarks import LeftOut

_MISSING = (
    "these subjects are left out of the test of {indices}, because a value is missing: {subjects}"
)
_OUTSIDE = (
    "these subjects are left out of the test of {indices}, because a value cannot be transformed "
    "(zero has no logarithm, for example), and this can bias the result: {subjects}"
)


@dataclass(frozen=True)
class Lost:
    """The codes of those who lack a value, and of those with one that its transform cannot take."""

    missing: tuple[str, ...] = ()
    outside_domain: tuple[str, ...] = ()

    @classmethod
    def of(cls, codes: Sequence[str], eligible: Mask, raw: Floats, transformed: Floats) -> "Lost":
        missing, unusable = (
            eligible & np.isnan(values).reshape(len(values), -1).any(axis=1)
            for values in (raw, transformed)
        )
        return cls(tuple(compress(codes, missing)), tuple(compress(codes, unusable & ~missing)))


def subject_names(cohort: Cohort) -> list[str]:
    """Each member's code, with its group if another group has that code too."""
    counts = Counter(member.code for member in cohort.members)
    return [with_unit(one.code, one.group * (counts[one.code] > 1)) for one in cohort.members]


def left_out(cohort: Cohort, subjects: Mask, sentence: str, **words: str) -> list[Notice]:
    """A notice, if there are any, from a sentence with a place for their names."""
    names = all_of(compress(subject_names(cohort), subjects))
    said = sentence.format(subjects=names, **words)
    return [LeftOut(said, members=np.flatnonzero(subjects).tolist())] if names else []


def all_of(codes: Iterable[str]) -> str:
    """A list that leaves out no name."""
    codes = list(codes)
    return listing(codes, len(codes))


def lost_notices(lost: Mapping[str, Lost], shown: Sequence[str]) -> list[Notice]:
    """An empty cell is plain to see, so it is named only for the indices that are shown."""
    alike = defaultdict(list)
    for key, one in lost.items():
        alike[_OUTSIDE, one.outside_domain].append(key)
        alike[_MISSING, one.missing if key in shown else ()].append(key)
    return [_of_indices(*cause, keys) for cause, keys in alike.items() if cause[1]]


def _of_indices(sentence: str, codes: Sequence[str], keys: Sequence[str]) -> Notice:
    text, prose = (
        sentence.format(indices=listing(map(name, keys)), subjects=all_of(codes))
        for name in (str, label_of)
    )
    return LeftOut(text, prose)
