"""The first page of a recording's report, which stands alone.

Whatever can grow is bounded, so that it fits A4; the pages after it hold everything in full.
"""

from collections.abc import Sequence
from dataclasses import replace

from vfctui.charts.figure import Figure
from vfctui.charts.figures.strip import strip_figure
from vfctui.engine.model.notes import Subject
from vfctui.engine.model.table import Table
from vfctui.present.charts import chart
from vfctui.present.overview import main_keys, named_methods, placed_tachogram, short_label
from vfctui.present.report.page import Html, bullets, charts, facts, section, table, tag
from vfctui.present.results import Results, describe_stretch
from vfctui.present.review_account import ReviewAccount
from vfctui.present.wording import describe_input, describe_shares
from vfctui.text import format_number, plural, shorten, text_width, with_unit
from vfctui.workflow.analysis import Analysis

_STRIP_S = 10.0  # a standard rhythm strip, at a human's heart rate
_MOST_FINDINGS = 3
_MOST_STRETCHES = 7
_MOST_TILES = 12
_LONGEST_FINDING, _LONGEST_FACT, _LONGEST_NAME = 200, 40, 16  # characters
_STRIP_PX, _TACHOGRAM_PX, _PAIR_PX = 104, 128, 176  # heights
_ROOMIER_PX = 24


def first_page(results: Results, keys: Sequence[str] | None) -> Html:
    """``keys`` are the indices that were asked for, if not all."""
    whole = results.whole
    pair = [chart(whole, "spectrum"), chart(whole, "poincare")]
    if results.parts:
        pair = [replace(one, title=f"{one.title}, {describe_stretch(whole)}") for one in pair]
    strip = _strip(whole)
    roomy_px = 0 if results.parts else _ROOMIER_PX  # tiles take less room than a table
    tachogram_px = _TACHOGRAM_PX + roomy_px + (0 if strip else _STRIP_PX)
    subject = section("Subject", _subject(whole.subject))
    return tag(
        "div",
        _verdict(results),
        tag("div", subject, section("Recording", _input(whole)), kind="pair"),
        section("Main indices", *_main_indices(results, keys)),
        *charts(strip, 1, _STRIP_PX + roomy_px),
        *charts([placed_tachogram(whole)], 1, tachogram_px),
        *charts(pair, 2, _PAIR_PX + roomy_px),
        kind="first",
    )


def _verdict(results: Results) -> Html:
    whole, spoilt = results.whole, bool(results.warnings)
    quality, findings = whole.quality, [*results.warnings, *results.notices]
    counts = (
        f" {describe_stretch(whole)}: {plural(quality.beats, 'beat')}, {describe_shares(quality)}."
    )
    shown = [shorten(text, _LONGEST_FINDING) for text in findings[:_MOST_FINDINGS]]
    if len(findings) > len(shown):
        counts += f" The next page has {plural(len(findings) - len(shown), 'more remark')}."
    verdict = tag("b", "Not acceptable" if spoilt else "Acceptable")
    return tag(
        "div", verdict, counts, *bullets(shown), kind="verdict warning" if spoilt else "verdict"
    )


def subject_overleaf(subject: Subject) -> list[Html]:
    """The notes, and whatever else the first page had to cut short."""
    pairs = [(n, text) for n, text in _details(subject).items() if text_width(text) > _LONGEST_FACT]
    return [facts([*pairs, ("Notes", subject.notes)])] if pairs or subject.notes else []


def _details(subject: Subject) -> dict[str, str]:
    age = "" if subject.age_years is None else f"{subject.age_years:.2f} years"
    return {
        "Code": subject.code,
        "Group": subject.group,
        "Sex, age": ", ".join(filter(None, (subject.sex, age))),
        "Born": subject.birth_date,
        "Recorded": subject.recorded_on,
        "Session": subject.session,
        "Condition": subject.condition,
    }


def _subject(subject: Subject) -> Html:
    pairs = _details(subject)
    if not any(pairs.values()):
        return tag("p", "See the notes overleaf." if subject.notes else "No details were entered.")
    return facts((name, shorten(text, _LONGEST_FACT)) for name, text in pairs.items())


def _input(analysis: Analysis) -> Html:
    document = analysis.document
    pairs = {
        "File": document.name,
        "Read as": describe_input(document.input),
        "Methods": ", ".join(named_methods(document)),
        "Review": ReviewAccount.of(analysis).brief,
    }
    return facts(pairs.items())


def _main_indices(results: Results, keys: Sequence[str] | None) -> list[Html]:
    """Tiles for one stretch, and a row for each of several."""
    analyses = [column.analysis for column in results.columns]
    rows = [results.row(key) for key in (keys or main_keys(analyses))[:_MOST_TILES]]
    if not results.parts:
        tiles = (
            tag(
                "div",
                tag("span", short_label(row.index.key)),
                tag("b", format_number(row.values[0])),
                f" {row.unit}" + (f" (Z {row.z[0]})" if row.z[0] else ""),
            )
            for row in rows
        )
        return [tag("div", *tiles, kind="tiles")]
    lines = [
        (
            shorten(column.name, _LONGEST_NAME, "both"),
            *(row.values[at] for row in rows),
            column.analysis.quality.acceptable,
        )
        for at, column in enumerate(results.columns)
    ]
    heads = ("Stretch", *(with_unit(short_label(r.index.key), r.unit) for r in rows), "Acceptable")
    rest = len(lines) - _MOST_STRETCHES
    notes = (f"And {rest:,} more, under Indices.",) if rest > 0 else ()
    return [table(Table("", heads, tuple(lines[:_MOST_STRETCHES]), notes))]


def _strip(analysis: Analysis) -> list[Figure]:
    """Around the middle interval: neither the best part nor the worst, and never a gap."""
    signal, stretch, nn = analysis.recording.signal, analysis.segment, analysis.nn
    if signal is None:
        return []
    length_s = min(_STRIP_S / analysis.settings.heart.speed, stretch.duration_s)
    middle_s = float(nn.times_s[len(nn) // 2]) if nn else stretch.start_s
    start_s = max(min(middle_s - length_s / 2, stretch.end_s - length_s), stretch.start_s)
    name = "Pulse wave" if analysis.recording.kind == "pulse" else "ECG"
    title = f"{name}, {length_s:.3g} s from the middle"
    return [strip_figure(title, signal, analysis.beats, start_s, start_s + length_s)]
