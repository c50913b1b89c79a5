"""A study's table: its columns as text, and its measures as numbers under their index keys."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from vfctui.engine.model.arrays import Floats
from vfctui.engine.model.catalogue import CATALOGUE
from vfctui.engine.model.notices import Notice, Notices
from vfctui.engine.settings.source import InputSettings
from vfctui.engine.statistics.sample import LARGEST_VALUE
from vfctui.errors import AmbiguousInputError, InputError, about_file
from vfctui.formats.cells import is_number
from vfctui.formats.delimited.tables import TextTable, read_table
from vfctui.formats.headings import find_role, index_key, role_of_heading, squeeze
from vfctui.storage.listing import Lister, modified_ns, scan
from vfctui.text import listing, plural
from vfctui.workflow.batch.stale import Origin
from vfctui.workflow.study.columns import describes_body, find_name, is_measure, provenance_columns
from vfctui.workflow.study.summary_rows import Summaries, find_summaries

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
_HEART_RATE = ("hr", "heartrate", "fc")
_FEWEST_COUNTED = 4
_MISSING_WORDS = frozenset(("", "na", "nan", "null", "none", "nd", "missing"))


@dataclass(frozen=True, eq=False)
class StudyTable:
    """``numbers`` holds each column of numbers by key: the catalogue's, or else its heading.

    ``not_indices`` has the headings of those that the table's structure shows to be something else.
    """

    path: Path
    text: dict[str, list[str]]
    numbers: dict[str, Floats]
    headings: dict[str, str]
    notices: Notices
    modified_ns: int
    not_indices: frozenset[str] = frozenset()

    def __len__(self) -> int:
        return len(next(iter(self.text.values())))

    @property
    def is_stale(self) -> bool:
        """Whether the file has changed since it was read."""
        return modified_ns(self.path) != self.modified_ns

    @property
    def provenance(self) -> frozenset[str]:
        """The columns that say how batch made each row. They play a part only when named."""
        return provenance_columns(self.text)

    @property
    def measures(self) -> list[str]:
        """The keys of the columns that are analysed unless others are chosen."""
        return [
            k for k in self.numbers if is_measure(k) and self.headings[k] not in self.not_indices
        ]

    @property
    def measure_headings(self) -> set[str]:
        return {self.headings[key] for key in self.measures}

    @property
    def explanatory(self) -> list[str]:
        """The keys that an index may depend on: first what describes the subjects."""
        keys = [key for key in self.numbers if is_measure(key) or describes_body(key)]
        filled = (key for key in keys if np.isfinite(self.numbers[key]).any())
        return sorted(filled, key=lambda key: key in CATALOGUE)

    @property
    def label_columns(self) -> list[str]:
        """The columns that may name a subject, a group or a condition."""
        indices = {heading for heading in self.headings.values() if index_key(heading)}
        return [column for column in self.text if column not in indices and self.levels(column)]

    def column(self, name: str, choice: str) -> str:
        """The column that a person named with the flag ``choice``."""
        if found := find_name(name, self.text):
            return found
        raise self.missing_column(f"no column is named {name!r} (--{choice})", choice)

    def key(self, name: str, choice: str) -> str:
        """A column of numbers as its key, and one of words as its heading. Age is age_years too."""
        role = role_of_heading(name)[0]
        meant = "mean_hr" if squeeze(name) in _HEART_RATE else index_key(name)
        heading = find_name(name, self.text) or self.headings.get(meant or "")
        heading = heading or (role and self.role(role)) or self.column(name, choice)
        return next((key for key in self.numbers if self.headings[key] == heading), heading)

    def missing_column(self, problem: str, choice: str) -> AmbiguousInputError:
        columns = self.label_columns
        hint = f"; the table has {listing(columns, 12)}" if columns else ""
        return AmbiguousInputError(problem + hint, choice, columns)

    def role(self, role: str) -> str | None:
        """The column that has the role by its heading, unless it is empty."""
        found = find_role(role, [column for column, cells in self.text.items() if any(cells)])
        return None if role == "file" and found in self.numbers else found  # "record" 1 or 2

    def cells(self, column: str | None) -> list[str]:
        """A column's text; all empty if there is no such column."""
        return self.text[column] if column else [""] * len(self)

    def levels(self, column: str | None) -> list[str]:
        return ordered(self.cells(column))

    def unread_notices(self, keys: Iterable[str], rows: Iterable[int]) -> list[Notice]:
        """Say which cells of these columns hold something that is not a number."""
        notices, wanted = [], set(rows)
        for key in keys:
            cells = self.text[self.headings[key]]
            missing = (row for row in np.flatnonzero(np.isnan(self.numbers[key])) if row in wanted)
            if unread := [cells[row] for row in missing if _is_filled(cells[row])]:
                said = (
                    f"{key}: {plural(len(unread), 'cell')} with no usable number, taken as "
                    f"missing, such as {unread[0][:20]!r}"
                )
                notices.append(Notice("missing_values", said))
        return notices

    def origin(self, row: int) -> Origin:
        """Where a row's recording is, and what it was when the row was made."""
        own = Origin.of({name: self.text[name][row] for name in self.provenance})
        return replace(own, file=self._files[row])

    @cached_property
    def file_names(self) -> list[str]:
        """For each row, the end of its path that tells its file from the others."""
        parts = {file: re.split(r"[/\\]", file) for file in self._files}
        for count in range(1, max(map(len, parts.values())) + 1):
            names = {file: "/".join(its[-count:]) for file, its in parts.items()}
            if len(set(names.values())) == len(names):
                break
        return [names[file] for file in self._files]

    @cached_property
    def row_names(self) -> list[str]:
        """For a reader: each row's file or else its subject, with the segment if it has one."""
        named = zip(self.file_names, self.cells(self.role("subject")), strict=True)
        names = [file or code or f"row {row + 1}" for row, (file, code) in enumerate(named)]
        segments = self.cells(self.role("segment"))
        return [f"{one} ({of})" if of else one for one, of in zip(names, segments, strict=True)]

    @cached_property
    def _files(self) -> list[str]:
        return self.cells(self.role("file"))


def load_table(path: Path) -> StudyTable:
    read_at_ns = modified_ns(path)
    with about_file(path):
        read = read_table(path, in_blocks=True)
        if not read.rows:
            raise InputError("the table has no rows under its headings")
        if not any(read.columns):
            raise InputError("the table has no headings")
        if twice := [name for name, count in Counter(read.columns).items() if name and count > 1]:
            raise InputError(f"more than one column is named {twice[0]!r}: rename one")
    read = _without_percent_signs(read)
    table = _typed(path, read, read_at_ns)
    measured = table.measure_headings
    labels = {name: cells for name, cells in table.text.items() if name not in measured}
    first = next(iter(table.text))
    naming = [name for name in {first, table.role("subject"), table.role("session")} if name]
    naming = sorted(name for name in naming if name in labels)
    found = find_summaries([table.numbers[key] for key in table.measures], labels, naming)
    if found.certain:
        rows = [row for at, row in enumerate(read.rows) if at not in found.certain]
        table = _typed(path, replace(read, rows=rows), read_at_ns)
    return _without_counters(
        replace(table, notices=(*table.notices, *_summary_notices(read, found)))
    )


def _without_percent_signs(read: TextTable) -> TextTable:
    """45 % is 45. Under the heading of an index in another unit, such as LF, it is another one."""
    columns, rows = list(read.columns), [list(row) for row in read.rows]
    for at, heading in enumerate(columns):
        signed = [row for row in rows if row[at][-1:] == "%" and is_number(row[at][:-1].strip())]
        key = index_key(heading)
        if signed and key and CATALOGUE[key].unit not in ("%", "n.u."):
            if 2 * len(signed) < sum(bool(row[at]) for row in rows):
                continue  # a few stray cells, which are reported as unread
            columns[at] = f"{heading} (%)"
        for row in signed:
            row[at] = row[at][:-1].strip()
    return replace(read, columns=tuple(columns), rows=rows)


def _summary_notices(read: TextTable, found: Summaries) -> Iterator[Notice]:
    def named(rows: dict[int, str]) -> str:
        words = ([cell for cell in read.rows[row] if cell and not is_number(cell)] for row in rows)
        return listing(
            f"{' '.join(its[:2]) or f'row {row + 1}'} ({rows[row]})"
            for row, its in zip(rows, words, strict=True)
        )

    if found.certain:
        yield Notice("left_out", f"left out as summaries of the rows above: {named(found.certain)}")
    if found.possible:
        yield Notice(
            "mixed_rows",
            f"taken as a subject, though equal to a summary of the rows above: "
            f"{named(found.possible)}. Delete the row if that is what it is",
        )


def _without_counters(table: StudyTable) -> StudyTable:
    """A column that goes 1, 2, 3 numbers the rows, whatever its heading."""
    counters = {
        table.headings[key]
        for key in table.measures
        if key not in CATALOGUE
        and len(table) >= _FEWEST_COUNTED
        and np.all(np.diff(table.numbers[key]) == 1)
    }
    if len(counters) == len(table.measures):
        return table
    return replace(table, not_indices=frozenset(counters))


def _typed(path: Path, read: TextTable, read_at_ns: int) -> StudyTable:
    text = {name: [row[at] for row in read.rows] for at, name in enumerate(read.columns) if name}
    numbers, headings, notices = {}, {}, list(read.notices)
    # A version or a digest can look like a number.
    never_numbers = set(filter(is_measure, provenance_columns(text)))
    for heading, cells in text.items():
        if heading in never_numbers:
            continue
        values = read.numbers(heading)
        values = np.where(np.abs(values) < LARGEST_VALUE, values, np.nan)
        key, found = index_key(heading), int(np.isfinite(values).sum())
        filled = found + sum(_is_filled(cells[row]) for row in np.flatnonzero(np.isnan(values)))
        if 2 * found > filled or (key and (found or not filled)):
            taken = key in numbers or (key in text and key != heading)
            key = heading if key is None or taken else key
            numbers[key], headings[key] = values, heading
        elif found and is_measure(heading):
            said = f"{heading} is taken as text, since half or more of it is not numbers"
            notices.append(Notice("layout_assumed", said))
    if renamed := [
        f"{name} as {key}" for key, name in headings.items() if name.lower() != key.lower()
    ]:
        notices.append(Notice("layout_assumed", f"read {listing(renamed)}"))
    return StudyTable(path, text, numbers, headings, tuple(notices), read_at_ns)


def list_tables(folder: Path) -> list[Path]:
    """A folder's tables: first those that name indices, and the newest first."""
    paths = [path for path in scan(folder) if path.suffix.lower() in TABLE_SUFFIXES]
    found = Lister(paths, InputSettings()).having("ours", "results", "table")
    ranked = ((one.kind == "table", -modified_ns(one.path), one.path) for one in found)
    return [path for *_, path in sorted(ranked)]


def ordered(cells: Iterable[str]) -> list[str]:
    """The distinct values as they first come; by number, if only a number tells them apart."""
    levels = list(dict.fromkeys(filter(None, cells)))
    if len({re.sub(r"\d+", "0", level) for level in levels}) == 1:
        levels.sort(key=lambda level: [float(digits) for digits in re.findall(r"\d+", level)])
    return levels


def _is_filled(cell: str) -> bool:
    return squeeze(cell) not in _MISSING_WORDS
