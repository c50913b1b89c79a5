"""Reflex tests: the intervals of each manoeuvre, and those that its ratio came from."""

from collections.abc import Sequence

import numpy as np

from vfctui.charts.figure import Axis, Figure, Note, Role
from vfctui.charts.figures.parts import layer
from vfctui.charts.figures.time_course import headroom, nn_line, uprights
from vfctui.engine.indices.reflex import ratios
from vfctui.engine.model.catalogue import CATALOGUE
from vfctui.engine.model.results import Manoeuvre
from vfctui.text import format_number

TITLE = "Reflex tests"

_PHASES = {"deep-breathing": (), "standing": ("stand up",), "valsalva": ("strain", "release")}


def reflex_figure(manoeuvres: Sequence[Manoeuvre]) -> Figure:
    """One test in detail, or several on the recording's clock."""
    alone = len(manoeuvres) == 1
    title = f"Reflex test: {manoeuvres[0].segment.name}" if alone else TITLE
    caption = " ".join(
        f"{_outcome(one)}. {_source(one)}".strip() if alone else f"{_outcome(one)}."
        for one in manoeuvres
    )
    drawn = [one for one in manoeuvres if one.nn]
    if not drawn:
        return Figure.empty(title, caption)
    low, top = headroom(np.concatenate([one.nn.rr_ms for one in drawn]))
    layers = [nn_line(one.nn, "") for one in drawn]
    picks: tuple[tuple[str, Role, list[tuple[int, ...]]], ...] = (
        ("longest", "beat", [one.longest for one in drawn]),
        ("shortest", "level", [one.shortest for one in drawn]),
    )
    for name, role, positions in picks:
        points = [
            (one.nn.times_s[at], one.nn.rr_ms[at])
            for one, own in zip(drawn, positions, strict=True)
            for at in own
        ]
        if points:
            x, y = np.array(points).T
            layers.append(layer(x, y, "points", role, name))
    if alone:
        edges_s, test = drawn[0].edges_s, drawn[0].segment.test
        names = list(zip(edges_s, _PHASES[test] if test else (), strict=False))
    else:
        names = [(one.segment.start_s, one.segment.name) for one in drawn]
        edges_s = tuple(start_s for start_s, _ in names)
    return Figure(
        title,
        Axis("Time", values="clock"),
        Axis("Interval (ms)"),
        (uprights(edges_s, low, top), *layers),
        tuple(Note(time_s, top, name, "other") for time_s, name in names),
        caption,
    )


def _outcome(found: Manoeuvre) -> str:
    values = ratios(found)
    if found.reason:
        return f"No {CATALOGUE[next(iter(values))].label}: {found.reason}"
    return ", ".join(
        f"{CATALOGUE[key].label} {format_number(float(value))} {CATALOGUE[key].unit}".strip()
        for key, value in values.items()
    )


def _source(found: Manoeuvre) -> str:
    if found.reason:
        return ""
    picked = (list(found.longest), list(found.shortest))
    longest, shortest = (f"{found.nn.rr_ms[at].mean():.0f} ms" for at in picked)
    if found.segment.test == "deep-breathing":
        return f"Means of {len(found.longest)} breaths: longest {longest}, shortest {shortest}."
    late, early = (found.numbers[at[0]] for at in picked)
    said = f"Longest {longest} at beat {late}, shortest {shortest} at beat {early}."
    if found.segment.test == "standing":
        return said
    return f"{said} The strain was taken to last {found.edges_s[1] - found.edges_s[0]:.3g} s."
