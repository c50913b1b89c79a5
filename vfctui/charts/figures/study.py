"""The charts of a study, as data."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np

from vfctui.charts.figure import Axis, Figure, Layer, Note, Role
from vfctui.charts.figures.parts import layer, levels
from vfctui.engine.model.arrays import Floats, Mask
from vfctui.engine.statistics.correlation import Correlation
from vfctui.engine.statistics.describe import summarise
from vfctui.engine.statistics.norms import Z_CENTRE, Z_LIMITS, outside
from vfctui.engine.statistics.repeatability import BlandAltman
from vfctui.engine.statistics.sample import complete, present
from vfctui.text import format_number

_CAP, _SUBJECTS_OFFSET = 0.06, 0.2
_SPREAD = np.array([0.0, -0.08, 0.04, -0.04, 0.08])
_MOST_SIDE_BY_SIDE = 6
# The interval of two subjects can reach past the largest float.
_LARGEST_LOG = 200.0
_SUBJECT_ROLES: tuple[Role, ...] = ("trace", "lf", "hf")
_POINT_ROLES: tuple[Role, ...] = ("trace", "artefact", "hf", "other", "lf", "vlf")
_SCREE_COMPONENTS = 20
# Classes one SD wide; the outer two take all that lies beyond them.
_Z_EDGES = np.arange(1.0, 10.0)
_GROUP_ROLES: tuple[Role, ...] = ("artefact", "lf", "hf", "vlf", "level")
# Indices nearer than this in the loading plot share one label, since theirs would overlap.
_CROWDED = np.array([0.15, 0.09])
_NAMES_IN_LABEL = 2


def interval_figure(name: str, axis: str, factor: str, groups: Mapping[str, Floats]) -> Figure:
    """Each group's mean with its 95 % interval, and its subjects to the left of it."""
    known = [present(values) for values in groups.values()]
    # Side by side in turn, so that equal values do not hide each other.
    places = [x - _SUBJECTS_OFFSET + np.resize(_SPREAD, len(one)) for x, one in enumerate(known)]
    return Figure(
        f"Mean and interval: {name}",
        Axis(factor, (-0.6, len(groups) - 0.4), ticks=tuple(enumerate(groups))),
        Axis(axis),
        (
            layer(
                np.concatenate(places),
                np.concatenate([*map(np.sort, known)]),
                "points",
                "other",
                "subjects",
            ),
            *_means(range(len(known)), known),
        ),
        caption="Each mean with its 95 % interval; the subjects are to its left.",
    )


def subjects_figures(
    name: str, axis: str, factor: str, conditions: Sequence[str], groups: Mapping[str, Floats]
) -> list[Figure]:
    """A line for each of ``groups[name][subject, condition]``, on one scale.

    The groups stand side by side if there is room, and otherwise each has a chart.
    """
    groups = {group: values for group, values in groups.items() if len(values)}
    if not groups:
        return []
    ends = [end for its in groups.values() for one in its.T for end in (*one, *summarise(one).ci95)]
    low, high = np.nanmin(ends), np.nanmax(ends)
    margin = 0.04 * float(high - low)
    y = Axis(axis, (float(low) - margin, float(high) + margin) if margin else None)
    if len(groups) == 1 or len(groups) * len(conditions) <= _MOST_SIDE_BY_SIDE:
        return [_subjects_figure(name, y, factor, conditions, groups)]
    return [
        _subjects_figure(f"{name}, {group}", y, factor, conditions, {group: values})
        for group, values in groups.items()
    ]


def _subjects_figure(
    name: str, y: Axis, factor: str, conditions: Sequence[str], groups: Mapping[str, Floats]
) -> Figure:
    count, layers = len(conditions), []
    places = np.arange(len(groups) * count, dtype=np.float64).reshape(-1, count)
    for xs, (group, values), role in zip(places, groups.items(), cycle(_SUBJECT_ROLES)):
        apart = np.column_stack([values, np.full(len(values), np.nan)]).ravel()
        layers.append(
            layer(np.tile([*xs, np.nan], len(values)), apart, "line", role, group or "subjects")
        )
    # The means stand clear of the lines' ends.
    beside = places + np.where(np.arange(count) == 0, -_SUBJECTS_OFFSET, _SUBJECTS_OFFSET)
    columns = [column for values in groups.values() for column in values.T]
    return Figure(
        f"Mean and interval: {name}",
        Axis(factor, (-0.5, places.size - 0.5), ticks=tuple(zip(places.flat, cycle(conditions)))),
        y,
        (*layers, *_means(beside.ravel().tolist(), columns)),
        caption="A line is a subject. Beside them is each mean with its 95 % interval.",
    )


def on_log_axis(figure: Figure, log_of_base: float) -> Figure:
    """A chart of logarithms in the values' own unit, so that its means are geometric means."""

    def back(logs: Floats) -> Floats:
        return np.exp(np.clip(logs * log_of_base, -_LARGEST_LOG, _LARGEST_LOG))

    low, high = back(np.array(figure.y.limits or (np.nan, np.nan))).tolist()
    return replace(
        figure,
        y=replace(figure.y, limits=figure.y.limits and (low, high), log=True),
        layers=tuple(replace(one, y=back(one.y)) for one in figure.layers),
        caption=f"{figure.caption} The means are geometric.",
    )


def regression_figure(
    title: str, axes: Sequence[str], groups: Mapping[str, Floats], found: Correlation
) -> Figure:
    """``groups[name][subject]`` holds x and y. The line is that of them all."""
    groups = {name: complete(points) for name, points in groups.items()}
    everyone = np.concatenate(list(groups.values()))
    if len(groups) > len(_POINT_ROLES):
        groups = {"": everyone}
    ends, line = np.array([everyone[:, 0].min(), everyone[:, 0].max()]), found.regression
    dots = (
        layer(points[:, 0], points[:, 1], "points", role, name or "subjects")
        for (name, points), role in zip(groups.items(), _POINT_ROLES, strict=False)
    )
    slope = f"{'−' if line.slope < 0 else '+'} {format_number(abs(line.slope), 3)}"
    return Figure(
        title,
        Axis(axes[0]),
        Axis(axes[1]),
        (layer(ends, line.intercept + line.slope * ends, "line", "level", "regression"), *dots),
        caption=f"y = {format_number(line.intercept)} {slope} x; n = {found.n:,}.",
    )


def scree_figure(eigenvalues: Floats, kept: int) -> Figure:
    shown = eigenvalues[:_SCREE_COMPONENTS]
    numbers = np.arange(1, len(shown) + 1)
    right = len(shown) + 0.5
    return Figure(
        "Scree plot",
        Axis("component", (0.5, right), ticks=tuple((float(n), str(n)) for n in numbers)),
        Axis("eigenvalue", (0.0, 1.05 * float(shown[0]))),
        (
            levels(0.5, right, [1], "Kaiser's limit"),
            layer(numbers, shown, "line", "trace"),
            layer(numbers[:kept], shown[:kept], "points", "beat", "kept"),
        ),
        caption=f"Components kept: {kept}. Kaiser's rule keeps those with an eigenvalue above 1.",
    )


def loading_figure(keys: Sequence[str], loadings: Floats, other: int = 1) -> Figure:
    """The indices in the plane of the first factor and one ``other``, counted from 0."""
    title = f"Loadings: factors 1 and {other + 1}"
    x, y = Axis("factor 1", (-1.15, 1.15)), Axis(f"factor {other + 1}", (-1.15, 1.15))
    if loadings.shape[1] <= other:
        return Figure(title, x, y, caption="One factor makes no plane: see the table of loadings.")
    points = loadings[:, [0, other]]
    crowds: dict[int, list[str]] = {}
    for row, key in enumerate(keys):
        near = (first for first in crowds if (abs(points[first] - points[row]) < _CROWDED).all())
        crowds.setdefault(next(near, row), []).append(key)
    axes = _strokes([(-1, 0, 1, 0), (0, -1, 0, 1)], "guide")
    dots = layer(points[:, 0], points[:, 1], "points", "beat")
    notes = tuple(_note(points[row], _crowd_label(names)) for row, names in crowds.items())
    caption = "Indices that lie together, far from the centre, measure the same thing."
    return Figure(title, x, y, (axes, dots), notes, caption)


def z_distribution_figure(name: str, control: str, groups: Mapping[str, Floats]) -> Figure:
    """The share of each group in each class of Z: the controls as bars, the others as lines."""
    centres = _Z_EDGES[:-1] + 0.5
    shares = {
        group: 100 * np.histogram(np.clip(present(z), *centres[[0, -1]]), _Z_EDGES)[0] / count
        for group, z in groups.items()
        if (count := len(present(z)))
    }
    top = 1.1 * max(float(share.max()) for share in shares.values())
    layers = [layer(centres, shares.pop(control), "bars", "other", control)]
    for (group, share), role in zip(shares.items(), cycle(_GROUP_ROLES)):
        layers.append(layer(centres, share, "line", role, group))
    layers.append(_strokes([(limit, 0, limit, top) for limit in Z_LIMITS], "guide"))
    return Figure(
        f"Z distribution: {name}",
        Axis("Z", (1.0, 9.0), ticks=tuple((float(z), f"{z:.0f}") for z in _Z_EDGES[1:-1])),
        Axis("subjects (%)", (0.0, top)),
        tuple(layers),
        caption=f"Bars are the controls, whose mean is {Z_CENTRE:g}. The end classes are open.",
    )


def factor_scores_figure(z: Floats, controls: Mask, names: Sequence[str]) -> Figure:
    """Every subject by the Z of two factors, with the flagged ones named."""
    low, high = Z_LIMITS
    layers = (
        layer([low, high, high, low, low], [low, low, high, high, low], "line", "guide"),
        layer(z[controls, 0], z[controls, 1], "points", "other", "controls"),
        layer(z[~controls, 0], z[~controls, 1], "points", "artefact", "others"),
    )
    flagged = np.flatnonzero(outside(z).any(axis=1) & np.isfinite(z).all(axis=1))
    notes = tuple(_note(z[row], names[row]) for row in flagged.tolist())
    x, y = Axis("Z of factor 1"), Axis("Z of factor 2")
    caption = "The subjects outside the square are flagged."
    return Figure("Factor scores", x, y, layers, notes, caption)


def bland_altman_figure(
    name: str, axis: str, sessions: Sequence[str], pairs: Floats, found: BlandAltman
) -> Figure:
    means = pairs.mean(axis=1)
    left, right = float(means.min()), float(means.max())
    low, high = map(format_number, found.limits)
    return Figure(
        f"Bland–Altman: {name}",
        Axis(f"mean of both, {axis}"),
        Axis(f"{' − '.join(sessions)}, {axis}"),
        (
            levels(left, right, found.limits, "limits of agreement"),
            _strokes([(left, found.bias, right, found.bias)], "level", "bias"),
            layer(means, pairs[:, 0] - pairs[:, 1], "points", "trace", "subjects"),
        ),
        caption=f"Bias {format_number(found.bias)}; limits of agreement {low} to {high}.",
    )


def _means(places: Sequence[float], columns: Sequence[Floats]) -> tuple[Layer, Layer]:
    summaries, bars = [summarise(values) for values in columns], list[tuple[float, ...]]()
    for x, (low, high) in zip(places, (summary.ci95 for summary in summaries), strict=True):
        bars += [(x, low, x, high), *((x - _CAP, end, x + _CAP, end) for end in (low, high))]
    return (
        _strokes(bars, "level"),
        layer(places, [one.mean for one in summaries], "points", "level", "mean"),
    )


def _strokes(ends: Sequence[tuple[float, ...]], role: Role, label: str = "") -> Layer:
    """Separate straight lines, each given as x0, y0, x1, y1."""
    points = np.array([(*stroke, np.nan, np.nan) for stroke in ends]).reshape(-1, 2)
    return layer(points[:, 0], points[:, 1], "line", role, label)


def _note(point: Floats, text: str) -> Note:
    return Note(float(point[0]), float(point[1]), text)


def _crowd_label(names: Sequence[str]) -> str:
    more = len(names) - _NAMES_IN_LABEL
    return ", ".join(names[:_NAMES_IN_LABEL]) + (f" +{more}" if more > 0 else "")
