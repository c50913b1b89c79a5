"""A wide table, with columns such as rmssd_pre and rmssd_post, as a row for each condition."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from vfctui.engine.model.catalogue import CATALOGUE
from vfctui.engine.model.notices import Notice
from vfctui.formats.headings import index_key
from vfctui.text import listing
from vfctui.workflow.study.columns import (
    find_control,
    in_time_order,
    is_before_and_after,
    names_group,
    names_occasion,
    same_label,
)
from vfctui.workflow.study.table import StudyTable, ordered

# By measure, then by level: the key of the column.
Families = dict[str, dict[str, str]]

_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]$")
_JOINT = re.compile(r"[\s_.:-]+|(?<=[a-zA-Z])(?=\d+$)|(?<=[A-Z]{2})(?=[a-z]{3,}$)")
_NUMBERED = re.compile(r"[a-z]?\d+[a-z]{0,3}|day|night|dia|noche")
_MOMENT = re.compile(
    r"during|durante|(t|time|tiempo|momento)[ _]?\d+|\d+ ?(min|h|days?|d[ií]as?|weeks?|semanas?)"
)
# The name of a measure whose headings give only the levels, as Before and After do.
_UNNAMED = "value"


def find_families(table: StudyTable, any_level: bool = False) -> Families:
    """The measures that stand in a column for each level.

    Levels have usual names or numbers. With ``any_level``, any word may follow one of our indices.
    """
    families: Families = defaultdict(dict)
    bare = _bare_levels(table)
    for key in table.measures:
        splits = (
            ()
            if key in CATALOGUE or key in bare.values()
            else _splits(table.headings[key], any_level)
        )
        for stem, level in list(splits)[:1]:
            families[index_key(stem) or stem].setdefault(level, key)
    several = [tuple(sorted(levels)) for levels in families.values() if len(levels) > 1]
    if bare and not several:
        return {_UNNAMED: bare}
    usual = set(max(several, key=lambda one: (several.count(one), len(one)), default=()))
    return {name: its for name, its in families.items() if usual and usual <= set(its)}


def find_group_families(table: StudyTable) -> Families:
    """The same, if the levels are groups side by side: one is the controls, and no row is named."""
    if any(map(table.role, ("group", "subject", "file"))):
        return {}
    bare = {same_label(table.headings[key]): key for key in table.measures}
    families = find_families(table, any_level=True)
    if not families and len(bare) > 1 and not any(key in CATALOGUE for key in table.measures):
        families = {_UNNAMED: bare} if all(map(names_group, bare)) else {}
    levels = levels_of(families) if families else []
    return families if find_control(levels) and not any(map(names_occasion, levels)) else {}


def _bare_levels(table: StudyTable) -> dict[str, str]:
    """The key of each column whose whole heading is a level, if there are several in one unit."""
    levels, units = dict[str, str](), set()
    for key in table.measures:
        name = _UNIT.sub("", heading := table.headings[key])
        if key not in CATALOGUE and (names_occasion(name) or _MOMENT.fullmatch(same_label(name))):
            levels.setdefault(same_label(name), key)
            units.add(heading[len(name) :].strip())
    # Beside an index, Stress and Sleep are more likely scores than conditions.
    alone = is_before_and_after(levels) or not any(key in CATALOGUE for key in table.measures)
    return levels if alone and len(levels) > 1 >= len(units - {""}) else {}


def _splits(heading: str, any_level: bool) -> Iterator[tuple[str, str]]:
    """Each way to read a heading as a measure and a level, with either first."""
    bare = _UNIT.sub("", heading)
    unit = heading[len(bare) :]
    ways = [(bare[: at.start()], bare[at.end() :]) for at in _JOINT.finditer(bare)]
    ways = [(stem + unit, level) for way in ways for stem, level in (way, way[::-1])]
    ways.append((bare, unit.strip(" ()[]")))
    for stem, level in sorted(ways, key=lambda way: not index_key(way[0])):
        word, ours = same_label(level), index_key(stem)
        usual = names_occasion(level) or (ours and (any_level or _NUMBERED.fullmatch(word)))
        if stem and level and usual:
            yield stem, word


def levels_of(families: Families) -> list[str]:
    every = next(iter(families.values()))
    return in_time_order(
        ordered(one for one in every if all(one in its for its in families.values()))
    )


def lengthen(table: StudyTable, families: Families, factor: str, numbered: str = "") -> StudyTable:
    """The other columns are repeated. They no longer count as indices, but may be covariates.

    A column named ``numbered`` is added, which says what row of the wide table each came from.
    """
    levels, taken = levels_of(families), {k for its in families.values() for k in its.values()}
    gone = {table.headings[key] for key in taken} | {table.headings.get(name) for name in families}
    text = {name: cells * len(levels) for name, cells in table.text.items() if name not in gone}
    headings = {key: name for key, name in table.headings.items() if name not in gone}
    numbers = {key: np.tile(table.numbers[key], len(levels)) for key in headings}
    others = frozenset(headings.values())
    if numbered:
        text[numbered] = [f"row {row + 1}" for row in range(len(table))] * len(levels)
    text[factor] = [level for level in levels for _ in range(len(table))]
    for name, keys in families.items():
        text[name] = [cell for level in levels for cell in table.text[table.headings[keys[level]]]]
        numbers[name] = np.concatenate([table.numbers[keys[level]] for level in levels])
        headings[name] = name
    example = listing(table.headings[next(iter(families.values()))[level]] for level in levels)
    said = f"columns such as {example} are read as one row for each {factor}"
    notices = (*table.notices, Notice("layout_assumed", said))
    return replace(
        table, text=text, numbers=numbers, headings=headings, notices=notices, not_indices=others
    )


def stack_groups(table: StudyTable, families: Families, factor: str) -> StudyTable:
    """One group below the other. No other column is kept, since a row held several people."""
    long = lengthen(table, families, factor)
    filled = np.flatnonzero(np.isfinite([long.numbers[name] for name in families]).any(axis=0))
    used = {table.headings[key] for its in families.values() for key in its.values()}
    said = [
        f"The groups stand side by side ({listing(levels_of(families))}), so they are taken as "
        "different people. If each row is one person, use the analysis named conditions."
    ]
    if unused := [name for name in table.text if name not in used]:
        said.append(f"These columns are not used: {listing(unused)}.")
    return replace(
        long,
        text={name: [long.text[name][row] for row in filled] for name in (factor, *families)},
        numbers={name: long.numbers[name][filled] for name in families},
        headings={name: name for name in families},
        notices=(*table.notices, *(Notice("layout_assumed", text) for text in said)),
        not_indices=frozenset(),
    )
