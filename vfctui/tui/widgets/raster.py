"""Traces as braille or ASCII cells, from each column's lowest and highest value.

The cost depends on the screen, not on the length of the signal.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from rich.segment import Segment
from rich.style import Style
from textual.color import Color
from textual.filter import LineFilter
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from vfctui.engine.model.arrays import Floats

DOTS_WIDE, DOTS_HIGH = 2, 4  # of a braille cell
BLANK = ord(" ")

Cells = NDArray[np.uint32]  # code points, by row and column

_BRAILLE = 0x2800
_DOT_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])
# By which of a cell's four dot rows are set, the top one being the lowest bit.
_ASCII = np.array([ord(character) for character in " '-'-:-|_::|.:||"], dtype=np.uint32)
_SIDES = (np.arange(16)[:, None] >> np.arange(DOTS_HIGH) & 1) @ _DOT_BITS
# By those of its left column, and then of its right one.
_CELLS = np.r_[BLANK, _BRAILLE + np.add.outer(*_SIDES.T).ravel()[1:]].astype(np.uint32)


def dot_rows(values: Floats, limits: tuple[float, float], height: int) -> Floats:
    """Each value's row of dots, counted from the top, and kept inside the picture."""
    low, high = limits
    rows = (high - values) / ((high - low) or 1.0) * (height * DOTS_HIGH - 1)
    return np.asarray(np.clip(np.rint(rows), 0, height * DOTS_HIGH - 1))


def trace_cells(
    lows: Floats, highs: Floats, limits: tuple[float, float], height: int, ascii_only: bool
) -> Cells:
    """A bar from low to high in each column of dots, two to a cell. NaN leaves it empty.

    Several rows of lows and highs are drawn over each other.
    """
    edges = dot_rows(np.array([highs, lows]), limits, height).reshape(2, -1, 1, lows.shape[-1])
    edges[1] += 1
    edges[:, np.isnan(edges).any(axis=0)] = 0
    in_cell = edges.astype(np.int16) - np.arange(height, dtype=np.int16)[:, None] * DOTS_HIGH
    above, down_to = (1 << np.minimum(np.maximum(in_cell, 0), DOTS_HIGH)) - 1
    set_rows = np.bitwise_or.reduce(down_to & ~above)
    left, right = set_rows[:, ::DOTS_WIDE], set_rows[:, 1::DOTS_WIDE]
    cells = _ASCII.take(left | right) if ascii_only else _CELLS.take(left << DOTS_HIGH | right)
    return np.asarray(cells)


class Canvas:
    """Cells with a style each. A style is a theme colour's name, then words such as bold."""

    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = width, height
        self.cells: Cells = np.full((height, width), BLANK, dtype=np.uint32)
        self.styles = np.zeros((height, width), dtype=np.uint8)
        self._names = [""]

    def style(self, name: str) -> int:
        if name not in self._names:
            self._names.append(name)
        return self._names.index(name)

    def paste(self, cells: Cells, top: int, left: int, style: str) -> None:
        """Draw the cells that are not blank."""
        area = np.s_[top : top + len(cells), left : left + cells.shape[1]]
        drawn = cells != BLANK
        self.cells[area][drawn], self.styles[area][drawn] = cells[drawn], self.style(style)

    def write(self, row: int, left: int, text: str, style: str) -> None:
        """Text of one-cell characters, cut at the edges."""
        start, stop = max(left, 0), min(left + len(text), self.width)
        if start < stop and 0 <= row < self.height:
            self.cells[row, start:stop] = [ord(c) for c in text[start - left : stop - left]]
            self.styles[row, start:stop] = self.style(style)

    def fill(self, rows: slice, columns: slice, character: str, style: str) -> None:
        """Draw behind what is there."""
        empty = self.cells[rows, columns] == BLANK
        self.cells[rows, columns][empty] = ord(character)
        self.styles[rows, columns][empty] = self.style(style)

    def is_blank(self, row: int, left: int, length: int) -> bool:
        inside = left >= 0 and left + length <= self.width
        return inside and bool((self.cells[row, left : left + length] == BLANK).all())

    def row_runs(self, row: int) -> list[tuple[str, str]]:
        """Text and style name. A blank takes the style before it, which saves escape codes."""
        text, styles = (
            self.cells[row].tobytes().decode("utf-32", "replace"),
            self.styles[row].tolist(),
        )
        starts = [0] if text else []
        for column in (self.cells[row] != BLANK).nonzero()[0].tolist():
            if styles[column] != styles[starts[-1]]:
                starts.append(column)
        return [(text[a:b], self._names[styles[a]]) for a, b in pairwise([*starts, self.width])]


def rich_style(name: str, colours: Mapping[str, str]) -> Style:
    role, _, words = name.partition(" ")
    colour = Style(color=Color.parse(colours[role]).rich_color) if role else Style()
    return colour + Style.parse(words or "none")


class CanvasWidget(Widget):
    """Shows what ``draw`` paints, and sends the terminal only the cells that changed."""

    _canvas: Canvas | None = None
    _look: tuple[str, Style, Sequence[LineFilter]] | None = None  # what the rows are styled with

    def __init__(self, id: str | None = None) -> None:  # noqa: A002 - Textual's name
        super().__init__(id=id)
        self._strips: dict[int, Strip] = {}
        self._styled: dict[str, Style] = {}

    def draw(self, canvas: Canvas) -> None:
        raise NotImplementedError

    @property
    def ascii_only(self) -> bool:
        return bool(getattr(self.app, "ascii_only", False))

    def redraw(self) -> None:
        old, new = self._canvas, Canvas(*self.size)
        if new.width and new.height:
            self.draw(new)
        self._canvas = new
        if old is None or old.cells.shape != new.cells.shape:
            self._strips.clear()
            self.refresh()
            return
        renamed = np.array([new.style(name) for name in old._names])
        changed = (old.cells != new.cells) | (renamed[old.styles] != new.styles)
        if not changed.any():
            return
        rows = np.flatnonzero(changed.any(axis=1))
        firsts, spare = changed[rows].argmax(axis=1), changed[rows, ::-1].argmax(axis=1)
        spans = np.column_stack([firsts, rows, new.width - spare - firsts]).tolist()
        for _, row, _ in spans:
            self._strips.pop(row, None)
        self.refresh(*(Region(first, row, width, 1) for first, row, width in spans))

    def on_resize(self) -> None:
        self.redraw()

    def render_lines(self, crop: Region) -> list[Strip]:
        """With no border or padding, rows can skip Textual's styling, most of a frame's cost."""
        if self._look is None or self._look[0] != self.app.theme:
            self._look = (self.app.theme, self.rich_style, tuple(self.get_line_filters()))
            self._strips, self._styled = {}, {}
        for y in crop.line_range:
            if y not in self._strips:
                self._strips[y] = self._strip(y, *self._look[1:])
        strips = [self._strips[y] for y in crop.line_range]
        if crop.x == 0 and self._canvas and crop.right == self._canvas.width:
            return strips
        return [strip.crop_extend(crop.x, crop.right, self._look[1]) for strip in strips]

    def notify_style_update(self) -> None:
        super().notify_style_update()
        self._look = None

    def _strip(self, y: int, base: Style, filters: Sequence[LineFilter]) -> Strip:
        canvas = self._canvas or Canvas(0, 0)
        runs = canvas.row_runs(y) if y < canvas.height else [(" " * canvas.width, "")]
        for name in {name for _, name in runs} - self._styled.keys():
            self._styled[name] = base + rich_style(name, self.app.theme_variables)
        segments = [Segment(text, self._styled[name]) for text, name in runs]
        for line_filter in filters:
            segments = line_filter.apply(segments, Color.from_rich_color(base.bgcolor))
        return Strip(segments, canvas.width)
