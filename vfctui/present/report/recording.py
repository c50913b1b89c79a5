"""The report of one recording."""

from collections.abc import Collection, Sequence

from vfctui.charts.figure import Figure
from vfctui.charts.figures.time_course import with_events
from vfctui.engine.model.events import clock_at
from vfctui.engine.model.progress import Progress, no_progress
from vfctui.engine.model.table import Cell, Table
from vfctui.present.charts import KINDS, chart, on_same_scales
from vfctui.present.report.first_page import first_page, subject_overleaf
from vfctui.present.report.page import Html, bullets, charts, page, section, table, tag
from vfctui.present.results import Column, Results, describe_stretch, gather
from vfctui.present.review_account import ReviewAccount
from vfctui.present.windows import trend_figure, windows_table
from vfctui.storage.output import Output
from vfctui.text import format_clock, plural
from vfctui.workflow.analysis import Analysis, analyse
from vfctui.workflow.document import Document
from vfctui.workflow.segments import HOURLY, named_segments
from vfctui.workflow.windows import USUAL_KEYS, Contents, Window, measure_windows, usual_spacing

_SEGMENT_KINDS = ("histogram", "spectrum", "poincare", "prsa", "dfa", "correlogram")
_FIRST_PAGE_KINDS = ("spectrum", "poincare")
_FURTHER_KINDS = ("survival", "frequencies", "multiscale", "recurrence")
_USUAL_TRENDS = ("mean_hr", "rmssd")
_SHORTEST_TREND_S = 600.0
_SHORTEST_HOURLY_S = 7200.0
_MOST_COLUMNS = 6  # stretches that fit side by side on A4
_MOST_WINDOW_KEYS = 8
_MOST_EDITS_LISTED = 30
_MOST_EVENTS_LISTED = 100


def write_report(
    document: Document, output: Output, contents: Contents, progress: Progress = no_progress
) -> list[str]:
    """Gives the warnings and notices that the report holds."""
    parts = [analyse(document, segment) for segment in named_segments(document)]
    results = gather(analyse(document), parts)
    if results.z_failure:
        raise results.z_failure
    trends, window_tables = _over_time(results.whole, contents, progress)
    whole = results.whole
    # The first page shows a shorter stretch in its place, where it may be a sliver.
    close = [chart(whole, "tachogram")] if whole.segment.duration_s < document.duration_s else []
    body = [
        first_page(results, contents.keys),
        section("More about the subject", *subject_overleaf(document.subject)),
        section("Quality and review", *_quality(results), *_edits(document)),
        *charts(close, 1),
        section("Events", *_events(document)),
        section("Reflex tests", *charts(_reflexes(results), 1)),
        section("Indices", *_indices(results, contents.keys)),
        section(
            "Charts",
            *_charts(results),
            *charts(_time_frequency(results.whole), 1),
            *charts([with_events(one, document.events) for one in trends], 1),
        ),
        section("Hour by hour", *_hours(results.whole, contents)),
        section("Sliding windows", *window_tables),
        section("Methods", *(tag("p", text) for text in results.methods())),
    ]
    title = " · ".join(filter(None, (document.subject.code, document.name)))
    output.write([page("Heart rate variability", title, body)])
    return [*(f"not acceptable: {reason}" for reason in results.warnings), *results.notices]


def _quality(results: Results) -> list[Html]:
    columns = ("Stretch", "Time", "Beats", "Corrected", "Removed", "Edited by hand", "Labelled")
    shares = ("Agreed with", "Edited %", "Usable %", "Acceptable")
    meaning = (
        "Corrected and removed count the intervals that the filter changed; edited by hand, those"
        " that a person changed or excluded. Labelled counts the beats whose label a person chose;"
        " agreed with, those that a person looked at and left."
    )
    rows = tuple(map(_quality_row, results.columns))
    reasons = (f"not acceptable: {reason}" for reason in results.warnings)
    summary = table(Table("", (*columns, *shares), rows, (meaning,)))
    return [summary, *bullets([*reasons, *results.notices])]


def _quality_row(column: Column) -> tuple[Cell, ...]:
    quality, review = column.analysis.quality, ReviewAccount.of(column.analysis)
    by_hand = (review.changed, review.labelled, review.agreed)
    counts = (quality.beats, quality.corrected, quality.removed, *by_hand)
    shares = (f"{quality.edited_percent:.1f}", f"{quality.usable_percent:.1f}")
    return (column.name, describe_stretch(column.analysis), *counts, *shares, quality.acceptable)


def _edits(document: Document) -> list[Html]:
    steps = [step for step in document.sidecar.history.since_snapshot if step.splice]
    if not (steps and document.stored):
        return []
    listed = [
        step.name if step.at_s is None else f"{step.name} at {format_clock(step.at_s, 1)}"
        for step in steps[:_MOST_EDITS_LISTED]
    ]
    if len(steps) > len(listed):
        listed.append(f"and {len(steps) - len(listed):,} more")
    lead = tag("b", f"{plural(len(steps), 'edit')} by hand: ")
    aside = " An edit is one action, anywhere in the recording, and may touch several beats."
    return [tag("p", lead, "; ".join(listed), ".", aside)]


def _events(document: Document) -> list[Html]:
    events, start = document.events, document.local_start
    rows = tuple(
        (
            event.name,
            format_clock(event.time_s, 1),
            *([f"{clock_at(start, event.time_s):%H:%M:%S}"] if start else []),
        )
        for event in events[:_MOST_EVENTS_LISTED]
    )
    more = (f"And {len(events) - len(rows):,} more.",) if len(events) > len(rows) else ()
    columns = ("Event", "Time", *(["Clock"] if start else []))
    return [table(Table("", columns, rows, more))] if events else []


def _reflexes(results: Results) -> list[Figure]:
    return [chart(part, "reflex") for part in results.parts if part.segment.test]


def _indices(results: Results, keys: Collection[str] | None) -> list[Html]:
    tables = map(table, results.tables(keys, most_columns=_MOST_COLUMNS))
    said = (*results.z_notes, *results.change_notes)
    notes = [tag("p", " ".join(said))] if said else []
    return [*notes, tag("div", *tables, kind="stretches" if results.parts else "listings")]


def _charts(results: Results) -> list[Html]:
    if not results.parts:
        kinds = [kind for kind in _SEGMENT_KINDS if kind not in _FIRST_PAGE_KINDS]
        return charts(_figures([results.whole], (*kinds, *_FURTHER_KINDS))[0], 2)
    content = []
    for part, drawn in zip(results.parts, _figures(results.parts, _SEGMENT_KINDS), strict=True):
        content += [tag("h3", f"{part.segment.name}, {describe_stretch(part)}"), *charts(drawn, 3)]
    return [*content, tag("p", "Each kind has the same scales in every segment.", kind="note")]


def _figures(analyses: Sequence[Analysis], kinds: Sequence[str]) -> list[list[Figure]]:
    """For each analysis, these kinds and whatever its other channels give."""
    wanted: list[tuple[str, str | None]] = [(kind, None) for kind in kinds]
    spectra = {name for analysis in analyses for name in analysis.measures.spectra} - {"rr"}
    pairs = {name for analysis in analyses for name in analysis.measures.coherences}
    for kind, present in (("spectrum", spectra), ("coherence", pairs)):
        wanted += [(kind, name) for name in KINDS[kind].variants if name in present]
    by_kind = [on_same_scales([chart(one, *choice) for one in analyses]) for choice in wanted]
    return [list(figures) for figures in zip(*by_kind, strict=True)]


def _over_time(
    whole: Analysis, contents: Contents, progress: Progress
) -> tuple[list[Figure], list[Html]]:
    """The trends and the tables of the windows asked for; a long recording gets two anyway."""
    if contents.spacing_s is None or contents.spacing_s == HOURLY:
        if whole.segment.duration_s < _SHORTEST_TREND_S:
            return [], []
        spacing_s = usual_spacing(whole.segment.duration_s)
        windows = measure_windows(whole, *spacing_s, _USUAL_TRENDS, progress)
        return [trend_figure(windows, key) for key in _USUAL_TRENDS], []
    keys = contents.keys or USUAL_KEYS
    windows = measure_windows(whole, *contents.spacing_s, keys, progress)
    return [trend_figure(windows, key) for key in keys], _window_tables(windows, keys)


def _window_tables(windows: Sequence[Window], keys: Sequence[str]) -> list[Html]:
    blocks = (keys[at : at + _MOST_WINDOW_KEYS] for at in range(0, len(keys), _MOST_WINDOW_KEYS))
    return [table(windows_table(windows, block)) for block in blocks]


def _hours(whole: Analysis, contents: Contents) -> list[Html]:
    if whole.segment.duration_s < _SHORTEST_HOURLY_S and contents.spacing_s != HOURLY:
        return []
    keys = contents.keys or USUAL_KEYS
    return _window_tables(measure_windows(whole, *HOURLY, keys), keys)


def _time_frequency(whole: Analysis) -> list[Figure]:
    return [chart(whole, "time_frequency")] if whole.segment.duration_s >= _SHORTEST_TREND_S else []
