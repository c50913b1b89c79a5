"""A chart as data, so that the terminal and the report draw the same thing."""

from dataclasses import dataclass
from typing import Literal

from vfctui.engine.model.arrays import Floats
from vfctui.engine.model.events import Start

Style = Literal["line", "points", "bars", "area", "grid"]
# Each role has a colour of that name in every theme.
Role = Literal["trace", "beat", "artefact", "level", "vlf", "lf", "hf", "other", "guide"]


@dataclass(frozen=True, eq=False)
class Layer:
    """Points drawn in one way. NaN breaks a line. A ``label`` puts it in the legend.

    Bars and areas rise from zero; bars are centred on ``x``, as wide as its smallest step.

    A grid has two points, its opposite corners, and equal cells between them. Its ``shades`` run
    from 0 (blank) to 1 (darkest), with a row for each y, the lowest first; NaN is blank too.
    """

    x: Floats
    y: Floats
    style: Style = "line"
    role: Role = "trace"
    label: str = ""
    shades: Floats | None = None


@dataclass(frozen=True)
class Axis:
    """``label`` includes the unit. Without ``limits`` or ``ticks``, the data decide them;
    they also decide a limit that is NaN.

    ``values`` says how ticks are chosen and written. Clock values are seconds; they are shown as
    m:ss or h:mm:ss, and that unit is added to the label. With ``start``, the time of day at
    zero in seconds since midnight, they are shown as times of day.
    """

    label: str
    limits: tuple[float, float] | None = None
    log: bool = False
    ticks: tuple[tuple[float, str], ...] = ()
    values: Literal["real", "whole", "clock"] = "real"
    start: Start | None = None


@dataclass(frozen=True)
class Note:
    """Text placed at a point."""

    x: float
    y: float
    text: str
    role: Role = "trace"


@dataclass(frozen=True, eq=False)
class Figure:
    """With no layers, ``caption`` is the reason why there is nothing to draw.

    ``square`` asks for a plot as tall as it is wide, so that a shape in it is true.
    """

    title: str
    x: Axis
    y: Axis
    layers: tuple[Layer, ...] = ()
    notes: tuple[Note, ...] = ()
    caption: str = ""
    square: bool = False

    @classmethod
    def empty(cls, title: str, reason: str) -> "Figure":
        return cls(title, Axis(""), Axis(""), caption=reason)
