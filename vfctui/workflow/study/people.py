"""Which rows are of one person, and what tells that person's rows apart: by headings and structure.

A subject's code recurs, once on each occasion, and stays in one group. A column that has only some
of those marks is a doubt, which the person who knows the table must settle.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise

import numpy as np

from vfctui.formats.headings import find_condition, index_key, names_people, role_of_heading
from vfctui.workflow.study.columns import describes_body, names_occasion, same_label, tells_time
from vfctui.workflow.study.table import StudyTable

# A column with more values than this is a measure or a name, not a set of groups or conditions.
MAX_LEVELS = 30
_FEWEST_PEOPLE = 4
# The share of the rows that a column of codes fills, and that must repeat if the codes are numbers.
_MOST_ROWS = 0.8
_OF_QUALITY = ("warnings", "start_s", "beats", "edited_percent", "usable_percent", "lag")
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}.*")
_DERIVED = "person"


@dataclass(frozen=True)
class People:
    """``table`` has one more column if the codes had to be cut out of longer names.

    ``reason`` says why the subjects' column was taken, unless that was by its heading.
    """

    table: StudyTable
    subject: str | None
    reason: str = ""
    doubts: tuple[str, ...] = ()


def find_people(table: StudyTable, group: str | None, within: Sequence[str] = ()) -> People:
    headed, groups = table.role("subject"), table.cells(group)
    if headed and _repeated_rows(table.text[headed], groups):
        return People(table, headed)
    known = list(dict.fromkeys([*within, *named_occasions(table)]))
    if (source := headed or table.role("file")) and (stems := _stems(table, source, known)):
        name = _DERIVED if _DERIVED not in table.text else f"{_DERIVED} in {source}"
        reason = f"the values of {source} that differ only in the occasion are one subject"
        return People(replace(table, text=table.text | {name: stems}), name, reason)
    trusted = bool(headed and names_people(headed))
    labels = [name for name in _label_like(table) if name not in (group, headed, *known)]
    sure, doubts = {}, []
    for name in filter(lambda name: _may_be_codes(table, name, groups), labels):
        cells, nested = table.text[name], _is_nested(table.text[name], groups)
        occasions = [*known, *(other for other in labels if nested and not trusted)]
        if crossed := [one for one in occasions if _is_crossed(cells, groups, table.text[one])]:
            sure[name] = f"each {name} is taken as a subject, since it has one row a {crossed[0]}"
        elif not trusted and _looks_like_codes(table, name, nested):
            doubts.append(name)
    if trusted or len({len(_counts(table.text[name], groups)) for name in sure}) != 1:
        return People(table, headed, doubts=(*sure, *doubts))
    subject = min(sure, key=lambda name: name in table.headings.values())
    return People(table, subject, sure[subject])


def named_occasions(table: StudyTable) -> list[str]:
    """The columns whose heading or values say that they hold sessions or conditions."""
    by_role = (table.role("segment"), find_condition(list(table.text)), table.role("session"))
    others = (
        name
        for name in _label_like(table)
        if len(levels := table.levels(name)) > 1
        and (tells_time(name) or (len(levels) <= MAX_LEVELS and all(map(names_occasion, levels))))
    )
    return [name for name in dict.fromkeys([*by_role, *others]) if name]


def find_occasions(table: StudyTable, subject: str | None, group: str | None) -> list[str]:
    """The named ones, then any other column that tells every subject's rows apart."""
    known, groups = named_occasions(table), table.cells(group)
    codes = table.cells(subject or table.role("file"))
    if not _repeated_rows(codes, groups) or any(
        _is_crossed(codes, groups, table.text[name]) for name in known
    ):
        return known
    others = (name for name in _label_like(table) if name not in (subject, group, *known))
    return known + [name for name in others if _is_shared(table.text[name], codes, groups)]


def _label_like(table: StudyTable) -> list[str]:
    """Words or whole numbers, under a heading that has no other known meaning."""
    numbers = {table.headings[key]: values for key, values in table.numbers.items()}
    only_measure = table.measure_headings if len(table.measures) == 1 else set()
    known = {*_OF_QUALITY, *only_measure, *table.provenance}
    return [
        name
        for name, cells in table.text.items()
        if role_of_heading(name)[0] in ("", "subject", "session", "segment")
        and not (index_key(name) or describes_body(name) or name in known)
        and sum(map(bool, cells)) >= _MOST_ROWS * len(cells)
        and not (name in numbers and np.any(numbers[name] % 1 > 0))
    ]


def _counts(*columns: Sequence[str]) -> Counter[tuple[str, ...]]:
    return Counter(row for row in zip(*columns, strict=True) if row[0])


def _repeated_rows(codes: Sequence[str], groups: Sequence[str]) -> int:
    return sum(count for count in _counts(codes, groups).values() if count > 1)


def _may_be_codes(table: StudyTable, name: str, groups: Sequence[str]) -> bool:
    cells = table.text[name]
    fewest = _MOST_ROWS * len(cells) if name in table.headings.values() else 1
    return (
        len(_counts(cells, groups)) >= _FEWEST_PEOPLE
        and _repeated_rows(cells, groups) >= fewest
        and not any(map(_DATE.fullmatch, cells[:_FEWEST_PEOPLE]))
    )


def _is_nested(codes: Sequence[str], groups: Sequence[str]) -> bool:
    """Whether there are groups, and each code is in one."""
    pairs = _counts(groups, codes)
    return len(_counts(groups)) > 1 and len(pairs) == len({code for _, code in pairs})


def _is_crossed(codes: Sequence[str], groups: Sequence[str], occasions: Sequence[str]) -> bool:
    """Whether the occasions recur, and never within one code."""
    once = max(_counts(codes, groups, occasions).values(), default=0) == 1
    return once and 1 < len(_counts(occasions)) <= len(codes) / 2


def _is_shared(occasions: Sequence[str], codes: Sequence[str], groups: Sequence[str]) -> bool:
    """Whether most subjects have each occasion, once."""
    fewest = max(len(_counts(codes, groups)) / 2, _FEWEST_PEOPLE - 1)
    return _is_crossed(codes, groups, occasions) and min(_counts(occasions).values()) >= fewest


def _looks_like_codes(table: StudyTable, name: str, nested: bool) -> bool:
    """Unlike a site or a diet, there are many; and numbers must stand in runs, unlike a score."""
    cells, count = table.text[name], len(table.levels(name))
    if name in table.headings.values():
        runs = 1 + sum(a != b for a, b in pairwise(cells))
        if runs > len(cells) / 2:
            return False
    return nested or (count > _FEWEST_PEOPLE and 2 * count**2 >= len(cells))


def _stems(table: StudyTable, source: str, occasions: Sequence[str]) -> list[str]:
    """S01 for both S01_pre and S01_post; nothing unless that makes rows share a code."""
    names, stems = table.text[source], []
    parts = [re.findall(r"[^\W_]+", re.sub(r"\.[a-zA-Z]\w{1,3}$", "", name)) for name in names]
    usual = {word for word, count in Counter(chain.from_iterable(parts)).items() if count > 1}
    usual = set(filter(names_occasion, usual))
    for row, words in enumerate(parts):
        kept = [word for word in words if word not in usual]
        own = {same_label(table.text[name][row]) for name in occasions}
        stems.append("_".join(kept[:-1] if kept[1:] and same_label(kept[-1]) in own else kept))
    distinct = len(set(stems))
    return (
        stems if all(stems) and _FEWEST_PEOPLE <= distinct <= _MOST_ROWS * len(set(names)) else []
    )
