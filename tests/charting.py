"""What the tests of charts share: awkward figures and series, and small builders."""

from typing import get_args

import numpy as np
from hypothesis import strategies as st

from vfctui.engine.model.figure import Axis, Figure, Layer, Note, Role, Style

HOSTILE = "[bold]<script>alert(1)</script>&\x1b[31m"

_numbers = st.one_of(st.floats(), st.floats(-1000, 1000), st.sampled_from([0.0, 1.0, np.nan]))
_texts = st.one_of(st.text(max_size=12), st.sampled_from([HOSTILE, "日本語" * 20, "\udcff", ""]))
_roles = st.sampled_from(get_args(Role))
_axes = st.builds(
    Axis,
    _texts,
    st.none() | st.tuples(_numbers, _numbers),
    st.booleans(),
    st.just(()) | st.lists(st.tuples(_numbers, _texts), max_size=4).map(tuple),
    st.sampled_from(["real", "whole", "clock"]),
)


@st.composite
def _layers(draw):
    x, y = np.array(draw(st.lists(st.tuples(_numbers, _numbers), max_size=12))).reshape(-1, 2).T
    return Layer(x, y, draw(st.sampled_from(get_args(Style))), draw(_roles), draw(_texts))


any_figure = st.builds(
    Figure,
    _texts,
    _axes,
    _axes,
    st.lists(_layers(), max_size=4).map(tuple),
    st.lists(st.builds(Note, _numbers, _numbers, _texts, _roles), max_size=3).map(tuple),
    _texts,
    st.booleans(),
)


def layer(x, y, *rest, **named):
    return Layer(np.asarray(x, dtype=float), np.asarray(y, dtype=float), *rest, **named)


def figure_of(*layers, x=None, y=None, **named):
    return Figure("Title", x or Axis("x (s)"), y or Axis("y (ms)"), layers, **named)
