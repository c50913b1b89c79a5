"""Which rows of a table a study uses, and why it leaves out each of the others."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from vfctui.engine.model.notices import Notice
from vfctui.errors import AmbiguousInputError, InputError, UsageError
from vfctui.formats.headings import squeeze
from vfctui.text import listing
from vfctui.workflow.study.columns import same_label
from vfctui.workflow.study.design import Design
from vfctui.workflow.study.request import StudyRequest
from vfctui.workflow.study.table import StudyTable

_NO = frozenset(("false", "no", "0", "falso", "f", "n"))
_LONGEST_REASON = 240


@dataclass
class Rows:
    """Positions in the table. ``left_out`` counts the others by reason, and ``why`` explains each.

    ``unfit`` are the rows that are used though they are not acceptable.
    """

    used: list[int]
    left_out: Counter[str] = field(default_factory=Counter)
    why: dict[int, str] = field(default_factory=dict)
    unfit: list[int] = field(default_factory=list)

    def keep(self, kept: Callable[[int], object], reason: str, why: Callable[[int], str]) -> None:
        gone = {row: why(row) for row in self.used if not kept(row)}
        self.left_out += Counter({reason: len(gone)})
        self.why |= gone
        self.used = [row for row in self.used if row not in gone]

    @property
    def not_acceptable(self) -> int:
        return len(self.unfit)

    @property
    def account(self) -> str:
        return ", ".join(f"{count:,} {reason}" for reason, count in self.left_out.items())

    def notices(self) -> list[Notice]:
        return [Notice("left_out", f"rows left out: {self.account}")] if self.left_out else []


def is_no(cell: str) -> bool:
    return squeeze(cell) in _NO


def unfit_rows(table: StudyTable) -> list[int]:
    return [row for row, cell in enumerate(table.cells(table.role("acceptable"))) if is_no(cell)]


def why_unfit(table: StudyTable, row: int) -> str:
    """A batch row's warnings begin with the reasons."""
    warnings = table.text["warnings"][row] if "warnings" in table.text else ""
    if not warnings:
        return "The table marks it as not acceptable."
    if len(warnings) > _LONGEST_REASON:
        warnings = warnings[:_LONGEST_REASON].rpartition("; ")[0] or warnings
    return f"{warnings[0].upper()}{warnings[1:].rstrip('.')}."


def choose_rows(table: StudyTable, design: Design, request: StudyRequest) -> Rows:
    rows = Rows(list(range(len(table))))
    # In someone else's table, a column of numbers named "error" is a measure.
    if (error := table.role("error")) and error not in table.numbers:
        errors = table.text[error]
        rows.keep(
            lambda row: not errors[row],
            "with an error",
            lambda row: f"It could not be analysed: {errors[row].rstrip('.')}.",
        )
    if request.segment:
        if not design.segment:
            raise InputError("--segment needs a column that names the segments, and there is none")
        _keep_values(rows, table, design.segment, request.segment, "segment")
    for condition in request.where:
        name, equals, values = condition.partition("=")
        if not equals:
            raise UsageError(f"--where takes COLUMN=VALUE, not {condition!r}")
        _keep_values(rows, table, table.column(name, "where"), values, "where")
    acceptable = table.cells(table.role("acceptable"))
    if request.acceptable_only:
        if not any(acceptable):
            raise InputError("--acceptable-only needs a column named acceptable, and there is none")
        rows.keep(
            lambda row: not is_no(acceptable[row]), "not acceptable", partial(why_unfit, table)
        )
    for column in design.within:
        _keep_filled(rows, table, column)
    if not rows.used:
        raise InputError(f"no row is left: {rows.account}")
    rows.unfit = [row for row in rows.used if is_no(acceptable[row])]
    return rows


def _keep_filled(rows: Rows, table: StudyTable, column: str) -> None:
    why = f"The column {column} is empty."
    rows.keep(table.text[column].__getitem__, f"with no {column}", lambda _: why)


def _keep_values(rows: Rows, table: StudyTable, column: str, values: str, choice: str) -> None:
    """Keep the rows with one of these values, which commas separate unless one holds a comma."""
    known = {same_label(cell) for cell in table.text[column]}
    parts = [values] if same_label(values) in known else values.split(",")
    wanted = {same_label(part): part.strip() for part in parts}
    if absent := [wanted[value] for value in wanted if value not in known]:
        levels = table.levels(column)
        raise AmbiguousInputError(
            f"no row has {column} {absent[0]!r} (--{choice}); there are {listing(levels)}",
            choice,
            levels,
        )
    reason = f"with {column} other than {listing(wanted.values())}"
    why = f"Only the rows with {column} {listing(wanted.values())} were chosen."
    rows.keep(lambda row: same_label(table.text[column][row]) in wanted, reason, lambda _: why)
