"""Review's lines of text."""

from vfctui.engine.model.beats import beat_name
from vfctui.engine.model.events import Start
from vfctui.engine.settings.detector import DetectorSettings
from vfctui.present.stops import describe_change, what_remains
from vfctui.present.wording import describe_input
from vfctui.text import MISSING, format_moment, format_number, plural, shorten
from vfctui.tui.widgets.bars import Parts
from vfctui.tui.widgets.marks import interval_mark
from vfctui.workflow.review.corrections import Selection
from vfctui.workflow.review.overview import Overview
from vfctui.workflow.segments import describe

_LONGEST_NAME = 26


def title_line(overview: Overview, save_error: str) -> Parts:
    """The file, what it was taken for, and anything that needs attention."""
    document = overview.document
    parts: Parts = [(shorten(document.name, _LONGEST_NAME, "end"), "bold"), " "]
    if save_error:
        parts += [("NOT SAVED", "bold reverse $error"), " "]
    if document.approved:
        parts += [("reviewed", "$success"), " "]
    elif document.reviewed:
        parts += [("review again:", "bold $warning"), " "]
    if overview.analysis and not document.approved:
        parts += [(what_remains(overview.stops), "$warning" if overview.stops else "$success"), " "]
    if not document.segments:
        parts += [
            (f"only {describe(stretch, document.clock)} ", "bold $other")
            for stretch in overview.segments
        ]
    if count := len(overview.analysis.notices if overview.analysis else document.notices):
        parts += [(f"! {plural(count, 'notice')}", "$warning"), " "]
    return [*parts, (f"· {describe_input(document.input)}", "$guide")]


def cursor_line(overview: Overview, at: Selection) -> Parts:
    parts: Parts = [format_moment(at.cursor_s, overview.document.clock, 3), "  "]
    if at.anchor_s is not None:
        return [*parts, (_measurement(at, overview.document.clock), "bold $other")]
    if not at.on_beat:
        return [*parts, "between beats"]
    index = at.index
    if (rank := overview.rank_at(at.beat_s)) is not None:
        return [*parts, (f"stop {rank + 1}: {overview.stops[rank].reason}", "bold $warning")]
    sides = [
        interval_mark(overview.rr_ms[row], overview.status[row])[0]
        if 0 <= row < len(overview.rr_ms)
        else MISSING
        for row in (index - 1, index)
    ]
    beat = f"beat {index + 1} of {len(at.beats)}, {beat_name(at.beats, index)}"
    return [*parts, f"{beat}  RR {sides[0]} | {sides[1]} ms"]


def effect_line(overview: Overview, at: Selection, width: int) -> str:
    """At a stop, what the other decision would do. Elsewhere it is empty."""
    rank = overview.rank_at(at.beat_s) if at.anchor_s is None and at.on_beat else None
    return "" if rank is None else describe_change(overview.stops[rank], width)


def tuning_line(draft: DetectorSettings, unit: str) -> Parts:
    text = f"refractory {draft.refractory_ms:g} ms"
    if draft.method == "level":
        text = f"level {format_number(draft.level, 3)} {unit}".strip() + f", {text}"
    return [(text, "bold $level"), "  enter detects again, esc cancels"]


def _measurement(at: Selection, clock: Start | None) -> str:
    start_s, end_s = at.range_s
    count = at.span.stop - at.span.start
    if at.by_rows:
        return f"range of {plural(count, 'row')} from {format_moment(start_s, clock, 3)}"
    length_s = end_s - start_s
    length = f"{length_s * 1000:.1f} ms" if length_s < 10 else f"{length_s:.3f} s"
    rate = f" ({60 / length_s:.1f} a minute)" if 0.15 < length_s < 4 else ""
    return f"range {length}{rate}, {plural(count, 'beat')}"
