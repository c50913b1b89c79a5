"""The forms of the Indices and Charts screens."""

import math

from vfctui.charts.figure import Axis, Figure
from vfctui.errors import UsageError
from vfctui.present.chart_view import AxisView, View
from vfctui.text import fold, format_clock, format_moment, parse_clock, parse_moment
from vfctui.tui.dialogs import Field, FormDialog
from vfctui.workflow.analysis import Analysis
from vfctui.workflow.segments import HOURLY, sliding_windows


def windows_form(
    whole: Analysis, spacing_s: tuple[float, float]
) -> FormDialog[tuple[float, float]]:
    def parse(window: str, step: str) -> tuple[float, float]:
        if fold(window) == "hourly":
            return HOURLY
        window_s, step_s = parse_clock(window), parse_clock(step or window)
        sliding_windows(whole.segment, window_s, step_s)
        return window_s, step_s

    window, step = ("hourly", "") if spacing_s == HOURLY else map(_clock_text, spacing_s)
    fields = [Field("Window", window), Field("Step", step, "the window's length")]
    text = "As 90, 1:30 or 5min. The window hourly gives each hour of the clock."
    return FormDialog("Sliding windows", fields, parse, text)


def range_form(figure: Figure, view: View) -> FormDialog[View]:
    def parse(x_low: str, x_high: str, y_low: str, y_high: str) -> View:
        return View(
            _axis_view(figure.x, view.x, x_low, x_high), _axis_view(figure.y, view.y, y_low, y_high)
        )

    fields = [
        Field(f"{axis.label} {side}", _limit_text(axis, limit), "automatic")
        for axis, chosen in ((figure.x, view.x), (figure.y, view.y))
        for side, limit in (("from", chosen.low), ("to", chosen.high))
    ]
    return FormDialog("Axis ranges", fields, parse, "An empty field follows the data.")


def _clock_text(seconds: float) -> str:
    return format_clock(seconds, 0 if float(seconds).is_integer() else 2)


def _limit_text(axis: Axis, limit: float | None) -> str:
    if limit is None:
        return ""
    if start := axis.start:
        return format_moment(limit, start, 0 if float(limit).is_integer() else 2)
    return _clock_text(limit) if axis.values == "clock" else f"{limit:.6g}"


def _axis_view(axis: Axis, old: AxisView, low_text: str, high_text: str) -> AxisView:
    low = _limit(axis, low_text) if low_text else None
    high = _limit(axis, high_text, low) if high_text else None
    if low is not None and high is not None and low >= high:
        raise UsageError(f"{axis.label}: {low_text} is not below {high_text}")
    return AxisView(low, high, old.flipped)


def _limit(axis: Axis, text: str, after_s: float | None = None) -> float:
    if axis.values == "clock":
        if text.startswith("@") and axis.start is None:
            raise UsageError(f"{axis.label}: times of day need over an hour, and input.started_at")
        return parse_moment(text, axis.start, after_s)
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise UsageError(f"{axis.label}: {text!r} is not a number")
    if axis.log and value <= 0:
        raise UsageError(f"{axis.label} is on a log scale, so its limits lie above zero")
    return value
