"""What every study analysis gives."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, is_dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, TypeVar

from vfctui.engine.model.notices import Notice, Notices
from vfctui.engine.model.table import Cell, Table
from vfctui.engine.statistics.contrasts import Difference, RankDifference
from vfctui.engine.statistics.tukey import Contrast
from vfctui.workflow.study.averaging import averaging_notices
from vfctui.workflow.study.cohort import Cohort, Member
from vfctui.workflow.study.remarks import LeftOut
from vfctui.workflow.study.selection import Selection

SCHEMA = 1
T = TypeVar("T")


@dataclass(frozen=True)
class Flagged:
    """A subject that screening flags, its Z by measure, and the recordings that were found."""

    subject: str
    group: str
    outside: dict[str, float]
    recordings: tuple[Path, ...] = ()


@dataclass(frozen=True, eq=False)
class StudyResult(Generic[T]):
    """``detail`` is for the tables and charts, ``records`` are the rows of the CSV, and ``data``
    is the analysis's own part of the JSON. ``checks`` say how far its rows can be trusted."""

    cohort: Cohort
    selection: Selection
    detail: T
    records: Sequence[Mapping[str, object]]
    data: Mapping[str, object]
    own_notices: Sequence[Notice] = ()
    flagged: Sequence[Flagged] = ()
    checks: Sequence[Notice] = ()

    @cached_property
    def notices(self) -> Notices:
        averaging = averaging_notices(self.cohort, self.selection.shown)
        of_input = (*self.checks, *averaging, *self.cohort.notices)
        return (*of_input, *self.selection.notices, *self.own_notices)

    @property
    def members(self) -> list[Member]:
        """The subjects that the analysis used."""
        gone = {at for one in self.notices if isinstance(one, LeftOut) for at in one.members}
        return [member for at, member in enumerate(self.cohort.members) if at not in gone]

    @property
    def flat(self) -> Table:
        """The records in full: ``{"welch": {"p": …}}`` becomes the column ``welch_p``."""
        rows = [_flatten(plain(record)) for record in self.records]
        columns = tuple(dict.fromkeys(column for row in rows for column in row))
        return Table("", columns, tuple(tuple(map(row.get, columns)) for row in rows))

    def to_dict(self, methods: str) -> dict[str, Any]:
        """Strict JSON: what cannot be computed is None, never NaN."""
        return {
            "schema": SCHEMA,
            "analysis": self.cohort.request.analysis,
            "input": plain(_input_data(self.cohort)),
            **plain(self.data),
            "shown": self.selection.shown,
            "excluded": self.selection.excluded,
            "methods": methods,
            "notices": list(map(str, self.notices)),
            "findings": [
                {"code": one.code, "weight": one.weight, "text": str(one)} for one in self.notices
            ],
        }


def plain(value: object) -> Any:
    """Dataclasses, tuples and numpy's floats as JSON holds them."""
    if is_dataclass(value) and not isinstance(value, type):
        return plain(asdict(value))
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value


def _input_data(cohort: Cohort) -> dict[str, object]:
    design, rows = cohort.design, cohort.rows
    return {
        "file": str(cohort.table.path),
        "columns": {
            name: getattr(design, name)
            for name in (
                "subject",
                "group",
                "session",
                "segment",
                "within",
                "between",
                "covariates",
            )
        },
        "rows": len(cohort.table),
        "rows_used": len(rows.used),
        "rows_left_out": rows.left_out,
        "rows_not_acceptable": rows.not_acceptable,
        "not_used": [cohort.table.row_names[row] for row in sorted(rows.why)],
        "not_acceptable": [cohort.table.row_names[row] for row in rows.unfit],
        "subjects": len(cohort.members),
    }


def _flatten(record: Mapping[str, Cell | list[Cell] | dict[str, Cell]]) -> dict[str, Cell]:
    flat: dict[str, Cell] = {}
    for name, value in record.items():
        if isinstance(value, list):
            ends = ("effect", "error") if name == "df" else ("low", "high")
            value = dict(zip(ends, value, strict=True))
        if isinstance(value, dict):
            flat |= {f"{name}_{inner}": cell for inner, cell in _flatten(value).items()}
        elif value is not None or name != "df":
            flat[name] = value
    return flat


def contrast_data(
    contrast: Contrast | Difference | RankDifference, levels: Sequence[str]
) -> dict[str, object]:
    return {**asdict(contrast), "first": levels[contrast.first], "second": levels[contrast.second]}
