"""A study's table, checked against the recordings that it was made from."""

from collections import defaultdict
from dataclasses import dataclass, field

from vfctui.engine.model.notices import Notice
from vfctui.engine.model.progress import Progress
from vfctui.text import listing
from vfctui.workflow.batch.journal import is_being_written
from vfctui.workflow.batch.stale import Origin, State
from vfctui.workflow.study.making import is_from_batch
from vfctui.workflow.study.remarks import Remark
from vfctui.workflow.study.table import StudyTable

_NAMED = 20
_STALE = (
    "This result uses old numbers. These recordings were changed after the table was made: {names}."
)
_NEWER = (
    "This result may use old numbers. These recordings have edits or notes that are newer than the"
    " table: {names}. Run the batch again."
)
_RUNNING = "A batch is still writing this table. This result comes from its earlier rows."
_NOT_FOUND = "These recordings were not found, so their rows could not be checked: {names}."
_NONE_FOUND = "The recordings were not found, so the rows could not be checked against them."


@dataclass(frozen=True)
class Freshness:
    """The names of the recordings in each state. ``is_running`` says that a batch is at work."""

    names: dict[State, list[str]] = field(default_factory=dict)
    is_running: bool = False

    @property
    def stale(self) -> list[str]:
        return self.names.get("stale", [])

    def notices(self, table: StudyTable) -> list[Notice]:
        named = {state: listing(names, _NAMED) for state, names in self.names.items()}
        notices: list[Notice] = [Remark("stale_table", _RUNNING)] if self.is_running else []
        if self.stale:
            fact = _STALE.format(names=named["stale"])
            remedy = f"'vfctui batch --refresh {_quoted(table)}' brings them up to date."
            notices.append(Remark("stale_table", f"{fact} {remedy}", fact))
        if "newer" in named:
            notices.append(Remark("stale_table", _NEWER.format(names=named["newer"])))
        if "not found" in named:
            said = _NOT_FOUND if named.keys() & {"current", "stale"} else _NONE_FOUND
            notices.append(Remark("unchecked_rows", said.format(names=named["not found"])))
        return notices


def check_freshness(table: StudyTable, progress: Progress) -> Freshness:
    """Every row counts: one that is left out for an error or its quality may since be mended."""
    if not is_from_batch(table):
        return Freshness(is_running=is_being_written(table.path))
    origins: dict[Origin, int] = {}
    for row in range(len(table)):
        origins.setdefault(table.origin(row), row)
    names: dict[State, list[str]] = defaultdict(list)
    for origin, row in origins.items():
        progress(0)
        state = origin.state(table.path)
        if state != "not found" or not table.cells(table.role("error"))[row]:
            names[state].append(table.file_names[row])
    return Freshness(dict(names), is_being_written(table.path))


def _quoted(table: StudyTable) -> str:
    return f'"{table.path}"' if " " in str(table.path) else str(table.path)
