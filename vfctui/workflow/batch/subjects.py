"""A table of subjects, merged into the rows of a batch."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from vfctui.engine.model.notes import Subject
from vfctui.engine.model.notices import Notice
from vfctui.engine.model.table import Cell
from vfctui.errors import InputError, UsageError, about_file
from vfctui.formats.delimited.tables import TextTable, read_table
from vfctui.formats.headings import find_condition, find_role, is_only_likely
from vfctui.text import fold, listing, plural
from vfctui.workflow.analysis import ROW_COLUMNS
from vfctui.workflow.batch.job import Row
from vfctui.workflow.batch.table_dates import iso_dates

_OWN = (
    "file",
    "subject",
    "group",
    "sex",
    "birth_date",
    "recorded_on",
    "age_years",
    "session",
    "condition",
    "notes",
)
_DATES = ("birth_date", "recorded_on")
_NAMED = 3  # examples in a notice


class Subjects:
    """``extra_columns`` are those that the batch table gains."""

    def __init__(self, path: Path) -> None:
        with about_file(path):
            table = read_table(path)
            named = _name_columns(table.columns)
            columns = [column for _, column in named]
            if not {"file", "subject"} & set(columns):
                raise InputError(
                    f"needs a column named file or subject; it has {', '.join(table.columns)[:200]}"
                )
        cells = [_cells(table, at, column) for at, column in named]
        self._rows: list[Row] = [
            dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)
        ]
        self.extra_columns = tuple(column for column in columns if column not in _OWN)
        self._notices = [Notice(one.code, f"{path.name}: {one}") for one in table.notices]
        self._notices += _settle_dates(self._rows)
        self._positions: dict[tuple[str, str], list[int]] = defaultdict(list)
        for at, row in enumerate(self._rows):
            column = "file" if row.get("file") else "subject"
            self._positions[column, _comparable(str(row.get(column) or ""))].append(at)
        self._files_of: list[set[str]] = [set() for _ in self._rows]
        self._unlisted: dict[str, None] = {}

    def merged(self, row: Row) -> Row:
        """The table's values replace the sidecar's, with a warning where the two differ."""
        file, found = str(row["file"]), self._find(row)
        if not found:
            self._unlisted[file] = None
            return row
        merged, warnings = dict(row), [str(row.get("warnings") or "")]
        for at in found:
            self._files_of[at].add(file)
        for column in self._rows[0].keys() - {"file"}:
            values = {self._rows[at][column] for at in found} - {None}
            if len(values) > 1:
                warnings.append(f"the subjects table has several values of {column} for it")
            elif values:
                merged[column], old = values.pop(), row.get(column)
                if isinstance(old, str) and old and fold(old) != fold(str(merged[column])):
                    warnings.append(f"the subjects table changed {column} from {old}")
        if all(self._rows[at].get("age_years") is None for at in found):
            try:
                dates = {name: str(merged.get(name) or "") for name in _DATES}
                merged["age_years"] = Subject(**dates).age_years
            except UsageError as error:
                merged["age_years"] = None
                warnings.append(f"no age: {error.message}")
        return merged | {"warnings": "; ".join(filter(None, [warnings[0], *sorted(warnings[1:])]))}

    def notices(self) -> list[Notice]:
        """After the last row: what did not match, or matched too much."""
        pairs = list(zip(self._rows, self._files_of, strict=True))
        unused = [str(row.get("file") or row.get("subject")) for row, files in pairs if not files]
        shared = [str(row["file"]) for row, files in pairs if row.get("file") and len(files) > 1]
        return [
            *self._notices,
            *_listed("the subjects table has no row for", "recording", list(self._unlisted)),
            *_listed("no recording matches the subjects table's", "row", unused),
            *_listed("several recordings match each of the subjects table's", "row", shared),
        ]

    def _find(self, row: Row) -> list[int]:
        """By the longest matching end of the path; else by the code, or what may stand for it."""
        path = PurePosixPath(_comparable(str(Path(str(row["file"])).absolute())))
        ends = [PurePosixPath(*path.parts[at:]) for at in range(len(path.parts))]
        ends.insert(1, PurePosixPath("/", *path.parts[1:]))  # without Windows' drive
        keys = [("file", text) for end in ends for text in (str(end), str(end.parent / end.stem))]
        code = _comparable(str(row.get("subject") or ""))
        codes = [code] if code else [path.name, path.stem, path.parent.name]
        for key in [*keys, *(("subject", each) for each in codes if each)]:
            if found := self._positions.get(key):
                for column in ("session", "condition"):
                    own = fold(str(row.get(column) or ""))
                    same = [at for at in found if fold(str(self._rows[at].get(column))) == own]
                    found = same or found
                return found
        return []


def _comparable(text: str) -> str:
    """Letter case and the kind of slash do not count, but accents do."""
    text = unicodedata.normalize("NFC", text).strip().casefold().replace("\\", "/")
    return text.removeprefix("./")


def _name_columns(headings: Sequence[str]) -> list[tuple[int, str]]:
    """The batch's columns, each with its position in the table.

    One that is only likely to have a role is passed on under its own heading too. A heading that a
    result or an earlier column already has gets ``subject_`` before it.
    """
    found = {role: find_role(role, headings) for role in _OWN}
    found["condition"] = find_condition(headings)
    columns = [(headings.index(heading), role) for role, heading in found.items() if heading]
    plain = {at for at, _ in columns if not is_only_likely(headings[at])}
    for at, name in enumerate(headings):
        if name == found["condition"] and name != "condition":
            columns.append((at, name))  # scripts read it under the table's own spelling
            continue
        while name.lower() in (*ROW_COLUMNS, *(column.lower() for _, column in columns)):
            name = f"subject_{name}"
        columns += [] if at in plain else [(at, name)]
    return columns


def _cells(table: TextTable, at: int, column: str) -> list[Cell]:
    """Numbers where a measured column holds them, so that they take the table's decimal mark."""
    texts = [row[at] for row in table.rows]
    if column in _OWN and column != "age_years":
        return [text or None for text in texts]
    numbers = table.numbers(table.columns[at]).tolist()
    return [
        (text or None) if math.isnan(number) or _is_code(text) else _plain(number)
        for text, number in zip(texts, numbers, strict=True)
    ]


def _settle_dates(rows: list[Row]) -> list[Notice]:
    """Rewrite the dates as YYYY-MM-DD, and give a notice of those that stay as they are."""
    texts = {str(row[name]) for row in rows for name in _DATES if row.get(name)}
    dates = iso_dates(texts)
    for row in rows:
        row |= {name: dates[str(row[name])] for name in _DATES if row.get(name) in dates}
    opening = "write dates as YYYY-MM-DD; the subjects table gives no age from"
    return _listed(opening, "unclear date", sorted(texts - dates.keys()))


def _is_code(text: str) -> bool:
    """Digits that a number would change: 007, or more than a float holds."""
    return bool(re.fullmatch(r"0\d+|\d{16,}", text))


def _plain(number: float) -> float:
    return int(number) if number.is_integer() else number


def _listed(opening: str, noun: str, names: list[str]) -> list[Notice]:
    text = f"{opening} {plural(len(names), noun)}: {listing(names, _NAMED)}"
    return [Notice("subjects_mismatch", text)] if names else []
