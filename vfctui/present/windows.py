"""Sliding windows as a table or a trend."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vfctui.charts.figure import Figure
from vfctui.charts.figures.time_course import trend
from vfctui.engine.model.catalogue import CATALOGUE
from vfctui.engine.model.events import Start
from vfctui.engine.model.table import Table
from vfctui.present.results import unit_among
from vfctui.text import HOUR_S, format_moment, with_unit
from vfctui.workflow.windows import Window


def trend_figure(windows: Sequence[Window], key: str) -> Figure:
    figure = trend(
        CATALOGUE[key].label,
        [window.segment for window in windows],
        [window.indices[key] for window in windows],
        np.array([window.quality.acceptable for window in windows], dtype=bool),
    )
    if figure.layers and _are_hours(windows):
        figure = replace(figure, caption="One value for each hour, or part of an hour.")
    return on_the_clock(figure, windows[0].clock if windows else None)


def on_the_clock(figure: Figure, clock: Start | None) -> Figure:
    """With times of day on its time axes, if there is a ``clock``."""
    if clock is None:
        return figure
    x, y = (
        replace(axis, start=clock) if axis.values == "clock" else axis
        for axis in (figure.x, figure.y)
    )
    return replace(figure, x=x, y=y)


def _are_hours(windows: Sequence[Window]) -> bool:
    """Only the hours of the clock differ in length."""
    return len({round(window.segment.duration_s) for window in windows}) > 1


def windows_table(windows: Sequence[Window], keys: Sequence[str]) -> Table:
    are_hours = _are_hours(windows)
    rows = (
        (
            format_moment(window.segment.start_s, window.clock, None if are_hours else 0)
            + ("*" if are_hours and round(window.segment.duration_s) < HOUR_S else ""),
            *(window.indices[key].value for key in keys),
            f"{window.quality.edited_percent:.1f}",
            window.quality.acceptable,
        )
        for window in windows
    )
    names = (
        with_unit(CATALOGUE[key].label, unit_among(key, (one.indices[key] for one in windows)))
        for key in keys
    )
    notes = ("* Part of an hour: SDNN and VLF grow with the length.",) if are_hours else ()
    return Table("", ("Start", *names, "Edited (%)", "Acceptable"), tuple(rows), notes)
