"""What the ECG strip and the tachogram share: time across the columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import time

import numpy as np
from numpy.typing import ArrayLike

from vfctui.engine.model.arrays import Floats, Ints
from vfctui.engine.model.events import Event, Start
from vfctui.text import (
    clock_ticks,
    format_clock,
    format_time_of_day,
    one_cell,
    wall_s,
)
from vfctui.tui.widgets.raster import Canvas

_TICK_STEPS_S = (0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200)
_LONG_STEPS_S = (14_400, 21_600, 43_200, 86_400, 172_800, 432_000)
_TICK_CELLS = 11
_LONGEST_EVENT = 16


@dataclass(frozen=True)
class Timeline:
    """From ``start_s`` to ``end_s`` over ``width`` cells, the first of which is column ``left``.

    With a ``clock``, the recording's start, the axis shows times of day.
    """

    start_s: float
    end_s: float
    width: int
    left: int = 0
    clock: Start | None = None

    @property
    def cell_s(self) -> float:
        return max(self.end_s - self.start_s, 1e-3) / max(self.width, 1)

    def columns(self, times_s: ArrayLike) -> Ints:
        """Times outside the view are put at its edges."""
        cells = np.floor((np.asarray(times_s) - self.start_s) / self.cell_s)
        return np.asarray(np.clip(cells, 0, self.width - 1), dtype=np.int64) + self.left

    def column(self, time_s: float) -> int:
        return min(max(int((time_s - self.start_s) / self.cell_s), 0), self.width - 1) + self.left

    def visible(self, spans_s: Floats) -> list[slice]:
        """The columns of each ``(start, end)`` row that is in view."""
        seen = spans_s[(spans_s[:, 1] > self.start_s) & (spans_s[:, 0] < self.end_s)]
        distinct = {(first, last) for first, last in self.columns(seen).tolist()}
        return [slice(first, last + 1) for first, last in sorted(distinct)]

    def draw_axis(self, canvas: Canvas, row: int) -> None:
        steps = (s for s in _TICK_STEPS_S + _LONG_STEPS_S if s >= _TICK_CELLS * self.cell_s)
        step_s = next(steps, self.end_s - self.start_s)
        clock, decimals = self.clock or time(), 1 if step_s < 1 else 0
        first, last = (wall_s(clock, time_s) / step_s for time_s in (self.start_s, self.end_s))
        shown = (tick * step_s for tick in range(int(np.ceil(first)), int(last) + 1))
        for time_s, shown_s in clock_ticks(clock, shown):
            label = "╵" + format_clock(shown_s, decimals)
            if self.clock:
                label = "╵@" + format_time_of_day(shown_s, decimals if step_s < 60 else None)
            column = self.column(time_s)
            if canvas.is_blank(row, column, len(label)):
                canvas.write(row, column, label, "guide")

    def draw_events(self, canvas: Canvas, row: int, events: Sequence[Event]) -> None:
        """A mark at each, and as much of its name as fits before the next."""
        seen = {
            self.column(e.time_s): e.name for e in events if self.start_s <= e.time_s <= self.end_s
        }
        for column, name in seen.items():
            canvas.write(row, column, f"◊{one_cell(name[:_LONGEST_EVENT])}", "other bold")

    def draw_cursors(self, canvas: Canvas, cursor_s: float | None, anchor_s: float | None) -> None:
        """A line behind the picture, and a pointer in the last row, since the trace may hide it."""
        cursors = ((anchor_s, ("┊", "◆"), "other bold"), (cursor_s, ("│", "▲"), "primary bold"))
        for time_s, (line, pointer), style in cursors:
            if time_s is not None and self.start_s <= time_s <= self.end_s:
                column = self.column(time_s)
                canvas.fill(slice(0, -1), slice(column, column + 1), line, style)
                canvas.write(canvas.height - 1, column, pointer, style)
