"""From a table's rows to one value of each index for each subject and condition."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from vfctui.engine.model.arrays import Floats, Mask
from vfctui.engine.model.notices import Notice, Notices
from vfctui.engine.statistics.transforms import UNCHANGED, normalise, transform_for
from vfctui.errors import AmbiguousInputError, InputError
from vfctui.formats.headings import find_condition
from vfctui.text import listing, plural
from vfctui.workflow.study.columns import (
    find_control,
    find_name,
    in_time_order,
    label_of,
    same_label,
)
from vfctui.workflow.study.design import Design, find_design
from vfctui.workflow.study.people import MAX_LEVELS
from vfctui.workflow.study.remarks import Remark, advice
from vfctui.workflow.study.request import NO_SUBJECT, StudyRequest
from vfctui.workflow.study.rows import Rows, choose_rows
from vfctui.workflow.study.table import StudyTable, load_table, ordered


@dataclass(frozen=True)
class Member:
    """A subject of the study, with the positions of its rows in the table."""

    code: str
    group: str
    rows: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Cohort:
    """``places`` gives each used row its position in an array of subjects by conditions."""

    request: StudyRequest
    table: StudyTable
    design: Design
    rows: Rows
    members: tuple[Member, ...]
    levels: dict[str, list[str]]
    places: tuple[Sequence[int], ...]
    notices: Notices

    @property
    def groups(self) -> list[str]:
        return ordered(member.group for member in self.members)

    def in_group(self, group: str) -> Mask:
        return np.array([member.group == group for member in self.members])

    def used_levels(self, column: str | None) -> list[str]:
        cells = self.table.cells(column)
        return ordered(cells[row] for row in self.rows.used)

    def control(self) -> str | None:
        """The control group: the one that was named, or else the one with a usual name."""
        wanted, groups = self.request.control, self.groups
        found = find_name(wanted, groups) if wanted else find_control(groups)
        if wanted and not found:
            problem = f"no group is named {wanted!r} (--control); there are {listing(groups)}"
            raise AmbiguousInputError(problem, "control", groups)
        return found

    def transform(self, key: str) -> str:
        """The transform that ``--transform`` asks for."""
        return transform_for(key) if self.request.transform else UNCHANGED

    def values(
        self, key: str, transform: str = UNCHANGED, split: tuple[list[int], int] | None = None
    ) -> Floats:
        """``values[subject, level, ...]``: the mean of the rows of each, then transformed.

        ``split`` adds a last axis: each used row's place along it, and its length.
        """
        column = self.table.numbers[key][self.rows.used]
        places, shape = self.places, (len(self.members), *map(len, self.levels.values()))
        if split:
            places, shape = (*places, split[0]), (*shape, split[1])
        sums, counts = np.zeros(shape), np.zeros(shape)
        np.add.at(sums, places, np.nan_to_num(column))
        np.add.at(counts, places, np.isfinite(column))
        return normalise(sums / np.where(counts, counts, np.nan), transform)

    def labels(self, column: str) -> list[str]:
        """Each subject's word in a column that describes subjects, in one spelling."""
        cells = _one_spelling(self.table, column, self.rows.used, [])
        found = [ordered(cells[row] for row in member.rows) for member in self.members]
        for member, words in zip(self.members, found, strict=True):
            if len(words) > 1:
                raise InputError(
                    f"{member.code} has more than one {column} ({listing(words)}), so it does "
                    "not divide the subjects: correct the table, or take it as a condition"
                )
        return [next(iter(words), "") for words in found]

    def domain_notices(self, transforms: dict[str, str]) -> list[Notice]:
        """Say how many values these transforms turn into missing ones."""
        lost = {
            key: int(np.isnan(self.values(key, name)).sum() - np.isnan(self.values(key)).sum())
            for key, name in transforms.items()
        }
        lost = {key: count for key, count in lost.items() if count}
        said = (
            "values outside their transform's domain are missing: "
            + listing(f"{count} of {name(key)}" for key, count in lost.items())
            for name in (str, label_of)
        )
        return [Remark("missing_values", *said)] if lost else []


def gather(request: StudyRequest, table: StudyTable | None = None) -> Cohort:
    """Read the table unless it is given, choose its rows and find the subjects in them."""
    table, design = find_design(table or load_table(request.table), request)
    rows = choose_rows(table, design, request)
    _settle_subjects(table, design, rows.used)
    notices = [*request.unused_notices(), *table.notices, *design.notices, *rows.notices()]
    factors = [_one_spelling(table, column, rows.used, notices) for column in design.within]
    levels = {
        column: _few_levels(column, cells.values())
        for column, cells in zip(design.within, factors, strict=True)
    }
    if request.analysis == "conditions":
        levels = {column: in_time_order(names) for column, names in levels.items()}
    conditions = {row: tuple(cells[row] for cells in factors) for row in rows.used}
    members = _members(table, design, conditions, notices, bool(request.subject))
    owners = {row: number for number, member in enumerate(members) for row in member.rows}
    cells = list(_collect((row, (owners[row], conditions[row])) for row in rows.used).values())
    notices += _averaging_notices(table, design, request, cells)
    places = (
        [owners[row] for row in rows.used],
        *(
            [names.index(factor[row]) for row in rows.used]
            for names, factor in zip(levels.values(), factors, strict=True)
        ),
    )
    return Cohort(request, table, design, rows, members, levels, places, tuple(notices))


def cell_names(levels: Iterable[Sequence[str]]) -> list[str]:
    """A name for each combination of levels, in the order of a flattened array."""
    return [" / ".join(names) for names in product(*levels)]


def _settle_subjects(table: StudyTable, design: Design, used: list[int]) -> None:
    """Ask, if a column that may name the subjects repeats in the rows that are used."""
    groups, own = table.cells(design.group), table.cells(design.subject or table.role("file"))
    for column in design.doubts:
        cells = table.text[column]
        rows = [row for row in used if cells[row]]
        people = len({(cells[row], groups[row]) for row in rows})
        if people < (counted := len({(own[row] or row, groups[row]) for row in rows})):
            other = design.subject or NO_SUBJECT
            raise AmbiguousInputError(
                f"are there {people:,} subjects or {counted:,}? If rows with the same {column} are "
                f"of one subject, give --subject {column}; if not, --subject {other}",
                "subject",
                [*design.doubts, other],
            )


def _collect(labelled: Iterable[tuple[int, Hashable]]) -> dict[Hashable, list[int]]:
    rows = defaultdict(list)
    for row, label in labelled:
        rows[label].append(row)
    return rows


def _one_spelling(
    table: StudyTable, column: str | None, used: Iterable[int], notices: list[Notice]
) -> dict[int, str]:
    """Each row's cell, with Control and control as one."""
    cells, first = table.cells(column), dict[str, str]()
    spelled = {row: first.setdefault(same_label(cells[row]), cells[row]) for row in used}
    if merged := {f"{cells[r]} as {name}": 0 for r, name in spelled.items() if name != cells[r]}:
        notices.append(
            Notice("layout_assumed", f"spellings are merged in {column}: read {listing(merged)}")
        )
    return spelled


def _few_levels(column: str, cells: Iterable[str]) -> list[str]:
    levels = ordered(cells)
    if not 1 < len(levels) <= MAX_LEVELS:
        raise InputError(
            f"--within needs from 2 to {MAX_LEVELS} different values, and {column} has "
            f"{len(levels):,} in the rows used: {listing(levels, 3)}"
        )
    return levels


def _members(
    table: StudyTable,
    design: Design,
    conditions: dict[int, tuple[str, ...]],
    notices: list[Notice],
    settled: bool,
) -> tuple[Member, ...]:
    """A row with no subject belongs to its file, or else stands alone."""
    named = _one_spelling(table, design.subject, conditions, notices)
    groups = _one_spelling(table, design.group, conditions, notices)
    files = table.cells(table.role("file"))
    codes = {row: named[row] or files[row] or f"row {row + 1}" for row in conditions}
    if design.subject and (unnamed := sum(not code for code in named.values())):
        said = (
            f"no {design.subject} in {plural(unnamed, 'row')}: each file, or else each row, "
            "counts as a subject"
        )
        notices.append(Notice("mixed_rows", said))
    if not (design.subject or settled):
        notices += _unnamed_notices(table, design, codes)
    members, reused, changing = [], [], []
    for rows in _collect(codes.items()).values():
        code, its_groups = codes[rows[0]], ordered(groups[row] for row in rows)
        # One code in two groups under one condition is two people, numbered within their groups.
        seen = {(conditions[row], groups[row]) for row in rows if groups[row]}
        if len(seen) > len({condition for condition, _ in seen}):
            reused.append(code)
        if reused[-1:] == [code] or (design.between and len(its_groups) > 1):
            changing += [code]
            parts = _collect((row, groups[row]) for row in rows).values()
            members += [Member(code, groups[part[0]], tuple(part)) for part in parts]
        else:
            members.append(Member(code, next(iter(its_groups), ""), tuple(rows)))
    if changing and not reused:
        raise InputError(
            f"the {design.group} changes between the conditions of {listing(changing)}. Groups "
            f"hold different subjects: correct the table, or use --within {design.group}"
        )
    if reused:
        _refuse_repeated_measures(design)
        said = (
            f"in more than one {design.group}, and taken as different people in each: "
            f"{listing(changing)}"
        )
        remedy = f"if they are the same, use conditions --within {design.group}"
        notices.append(advice("design_doubt", said, remedy))
    return tuple(members)


def _unnamed_notices(table: StudyTable, design: Design, codes: dict[int, str]) -> list[Notice]:
    """Sessions or days with no subject beside them may be of the same few people."""
    for column in design.occasions:
        cells = table.text[column]
        several = column != design.group and len({cells[row] for row in codes}) > 1
        if several and len({(code, cells[row]) for row, code in codes.items()}) == len(
            set(codes.values())
        ):
            said = (
                f"no column names the subjects, so each {column} counts as a new one: if anyone "
                "was recorded twice, the p values are wrong"
            )
            remedy = f"add a column named subject, or give --subject {NO_SUBJECT} if no one was"
            return [advice("design_doubt", said, remedy)]
    return []


def _refuse_repeated_measures(design: Design) -> None:
    if design.group in (design.session, design.segment, find_condition(design.occasions)):
        raise InputError(
            f"the same subjects are in more than one {design.group}, so these are not separate "
            f"groups: use conditions --within {design.group}"
        )


def _averaging_notices(
    table: StudyTable, design: Design, request: StudyRequest, cells: list[list[int]]
) -> list[Notice]:
    """Say what is averaged or mixed. Different segments are averaged only on request."""

    def differs(column: str) -> bool:
        text = table.text[column]
        return any(len({same_label(text[row]) for row in rows}) > 1 for rows in cells)

    def found_in(column: str) -> list[str]:
        return list(dict.fromkeys(table.text[column][row] for rows in cells for row in rows))

    notices, segment = [], design.segment
    if segment and differs(segment):
        if not request.average_segments:
            raise AmbiguousInputError(
                f"a subject has more than one {segment} ({listing(found_in(segment))}): choose "
                "one with --segment, give --average-segments, or compare them with conditions",
                "segment",
                ordered(found_in(segment)),
            )
    elif segment and segment not in (*design.within, design.group) and len(found_in(segment)) > 1:
        notices.append(
            Notice("mixed_rows", f"the rows differ in {segment}: {listing(found_in(segment))}")
        )
    if repeated := [len(rows) for rows in cells if len(rows) > 1]:
        telling = [*design.occasions, table.role("file")]
        measures = table.measure_headings
        others = [name for name in table.text if name not in measures]
        columns = [name for name in dict.fromkeys([*telling, *others]) if name and differs(name)]
        fact = f"{sum(repeated):,} rows of the same subjects are averaged into {len(repeated):,}"
        wordings = (
            fact + (f"; they differ in {listing(names, 4)}" if names else "")
            for names in (columns, [name for name in columns if name in telling])
        )
        notices.append(Remark("mixed_rows", *wordings))
    return notices
