"""Bring the stale rows of a batch table up to date, and leave every other line as it is."""

import csv
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from vfctui.engine.model.notices import Notice
from vfctui.engine.model.progress import Progress, no_progress
from vfctui.errors import InputError, VfctuiError, about_file
from vfctui.formats.cells import is_number
from vfctui.formats.csv_writer import AsWritten, csv_line, plain_cell
from vfctui.formats.text import read_text
from vfctui.storage.output import Output
from vfctui.text import listing
from vfctui.version import __version__
from vfctui.workflow.analysis import ROW_COLUMNS
from vfctui.workflow.batch.job import Job, Row
from vfctui.workflow.batch.journal import open_journal
from vfctui.workflow.batch.run import Batch, Tally, method_stamp, portable, work_through
from vfctui.workflow.batch.stale import Origin
from vfctui.workflow.row_options import asked_options, relative_path
from vfctui.workflow.row_stamp import SUBJECT_COLUMNS, Stamp, mark
from vfctui.workflow.stamps import digest, recording_stamp

_NEEDED = {"file", "error", "asked", "stamp"}
_OLD_TABLE = (
    "this table does not say how its rows were made, so they cannot be made again in the same way."
    " Run the batch once more"
)


@dataclass
class _Lines:
    """A table's text, a row at a time. ``cells`` has the rows under the headings, by position."""

    texts: list[str]
    columns: list[str]
    cells: dict[int, dict[str, str]]
    separator: str

    @property
    def has_decimal_comma(self) -> bool:
        numbers = (cell for row in self.cells.values() for cell in row.values() if is_number(cell))
        points = Counter(point for cell in numbers for point in ",." if point in cell)
        return self.separator != "," and points[","] >= points["."]


@dataclass
class Refreshed:
    """``tally`` counts the new rows. ``files`` are the recordings that were analysed again."""

    tally: Tally
    files: list[str] = field(default_factory=list)

    def describe(self) -> str:
        if not self.files:
            return "No row was changed."
        return f"The rows of these recordings are now up to date: {listing(self.files)}."


def refresh_table(
    table: Path, jobs: int | None = None, progress: Progress = no_progress
) -> Refreshed:
    """Rows of another version are made again too, so that a refresh never mixes two."""
    if table.suffix.lower() == ".xlsx":
        raise InputError(f"{table}: a workbook cannot be refreshed. Save it as CSV first")
    _read(table)  # before a journal is made beside something that is no table
    output, batch = Output(table), Batch((), table, jobs=jobs)
    with open_journal(table, fresh=False) as journal:
        lines = _read(table)
        places: dict[Origin, list[int]] = defaultdict(list)
        for at, row in lines.cells.items():
            places[Origin.of(row)].append(at)
        tally = Tally(0, 0)
        to_do = dict(_jobs(table, lines, places, tally, progress))
        work_through(list(to_do.values()), journal, batch, progress)
        texts, comma = list(lines.texts), lines.has_decimal_comma
        for origin, job in to_do.items():
            old = [lines.cells[at] for at in places[origin]]
            way = relative_path(job.path, table, job.file)
            where = {"asked": origin.asked, "relative_path": way}
            rows = [_merged(row | where, old, origin) for row in journal.rows(job.key)]
            tally.notices += _segment_notices(origin.file, old, rows)
            for at in places[origin]:
                texts[at] = ""
            for new in rows:
                tally.count(new)
                cells = map(new.get, lines.columns)
                texts[places[origin][0]] += csv_line(cells, comma, lines.separator)
        if texts != lines.texts:
            if _read(table).texts != lines.texts:
                raise InputError(f"{table}: the table was changed meanwhile. Refresh it again")
            tally.notices += output.write(texts)
    tally.files = len(to_do)
    changed = (one for one in to_do if texts[places[one][0]] != _joined(lines, places[one]))
    return Refreshed(tally, [Path(origin.file).name for origin in changed])


def _joined(lines: _Lines, places: Sequence[int]) -> str:
    return "".join(lines.texts[at] for at in places)


def _read(table: Path) -> _Lines:
    lines = [f"{line}\n" for line in read_text(table).removesuffix("\n").split("\n")]
    with about_file(table):
        for separator in ",;\t":
            reader, start = csv.reader(lines, delimiter=separator), 0
            found = _Lines([], [], {}, separator)
            try:
                for row in reader:
                    cells = list(map(plain_cell, row))
                    if found.columns:
                        found.cells[len(found.texts)] = dict(
                            zip(found.columns, cells, strict=False)
                        )
                    elif set(cells) >= _NEEDED:
                        found.columns = [name or f"column {at}" for at, name in enumerate(cells)]
                    found.texts.append("".join(lines[start : reader.line_num]))
                    start = reader.line_num
            except csv.Error:
                continue
            if len(set(found.columns)) < len(found.columns):
                raise InputError("two columns have the same heading. Give each its own")
            if found.columns:
                return found
        raise InputError(_OLD_TABLE)


def _jobs(
    table: Path, lines: _Lines, places: dict[Origin, list[int]], tally: Tally, progress: Progress
) -> Iterator[tuple[Origin, Job]]:
    """A row with an error is tried again, since many errors have a passing cause."""
    unchecked = []
    for origin, rows in places.items():
        progress(0)
        state, path, first = origin.state(table), origin.recording(table), lines.cells[rows[0]]
        if state not in ("current", "stale") or path is None:
            unchecked += [origin.file] if origin.file and not first.get("error") else []
        elif state == "stale" or first.get("error") or first.get("version") != __version__:
            try:
                options = asked_options(origin.asked, table)
                method = method_stamp(options)
                key = digest(method, origin.file, recording_stamp(path))
                yield origin, Job(key, origin.file, str(path.absolute()), portable(options))
            except VfctuiError as error:
                tally.failed += 1
                tally.errors.append(f"{origin.file}: its rows are left as they were: {error}")
    if unchecked:
        said = (
            "These rows could not be checked against a recording, and are left as they were:"
            f" {listing(unchecked)}."
        )
        tally.notices.append(Notice("unchecked_rows", said))


def _merged(new: Row, old: Sequence[dict[str, str]], origin: Origin) -> Row:
    """What a subjects table or a person added stays, unless the sidecar now says otherwise."""
    same = [row for row in old if row.get("segment") == (new.get("segment") or "")] or old
    kept: Row = {
        column: AsWritten(text) if is_number(text) else text
        for column, text in same[0].items()
        if all(row.get(column) == text for row in same)
    }
    merged = {column: cell for column, cell in kept.items() if column not in ROW_COLUMNS} | new
    stamp = Stamp.parse(origin.stamp)
    for column, before in zip(SUBJECT_COLUMNS, stamp.subject if stamp else (), strict=False):
        now, cell = mark(new.get(column)), kept.get(column)
        if column in kept and (now == before or (not now and mark(cell) != before)):
            merged[column] = cell
    return merged


def _segment_notices(file: str, old: Sequence[dict[str, str]], new: Sequence[Row]) -> list[Notice]:
    before, after = ([str(row.get("segment") or "") for row in rows] for rows in (old, new))
    if set(before) == set(after) or old[0].get("error") or new[0]["error"]:
        return []
    said = (
        f"The segments of {file} in the table were {listing(before)}, and are now {listing(after)}."
    )
    return [Notice("segment_changed", said)]
