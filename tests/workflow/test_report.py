import os
from html.parser import HTMLParser
from types import SimpleNamespace

import pytest
from hypothesis import given, settings

from tests.charting import (
    HOSTILE,
    analysis_of,
    any_beats,
    figure_of,
    layer,
    recording_file,
    reference_file,
    sine_ms,
)
from tests.support import posix_only
from vfctui.engine.edits import label_beat, merge_rows
from vfctui.engine.model.beats import Label
from vfctui.engine.model.notes import Segment, Subject
from vfctui.engine.model.table import Table
from vfctui.present.report.recording import write_report
from vfctui.present.report.study import write_study_report
from vfctui.present.study.view import StudyView
from vfctui.storage.output import Output
from vfctui.workflow.demo import open_demo
from vfctui.workflow.options import Options
from vfctui.workflow.review.editor import Editor
from vfctui.workflow.windows import Contents

SHOWN = HOSTILE.replace("\x1b", "?")


class Page(HTMLParser):
    """What a browser would make of a report."""

    def __init__(self, markup):
        super().__init__()
        self.tags, self.attributes, self.rows, self.text, self._in_cell = [], set(), [], "", False
        self.feed(markup)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.attributes |= dict(attrs).keys()
        self._in_cell = tag in ("td", "th")
        if tag == "tr":
            self.rows.append([])
        elif self._in_cell:
            self.rows[-1].append("")

    def handle_endtag(self, tag):
        self._in_cell = False

    def handle_data(self, data):
        self.text += data
        if self._in_cell:
            self.rows[-1][-1] += data

    def row(self, name):
        return next(row[1:] for row in self.rows if row[0] == name)


@pytest.fixture
def report(cli, tmp_path):
    def write(rr_ms, *flags, name="rr.txt", **sidecar):
        path, output = recording_file(tmp_path / name, rr_ms, **sidecar), tmp_path / "out.html"
        status, printed, errors = cli("report", path, "-o", output, *flags)
        assert (status, printed) == (0, ""), errors
        return Page(output.read_text(encoding="utf-8"))

    return write


def test_a_report_holds_the_subject_the_quality_the_indices_the_charts_and_the_methods(report):
    subject = Subject(code="S07", birth_date="2000-01-01", recorded_on="2020-01-01")
    page = report([790, 810] * 190, subject=subject)
    assert page.row("RMSSD") == ["20.00", "ms"]
    assert page.row("all") == ["0:00–5:04", "381", *"00000", "0.0", "100.0", "yes"]
    for text in ("S07", "20.00 years", "Poincaré plot", "Welch's method", "at least 10 minutes"):
        assert text in page.text
    assert page.tags.count("svg") == 11


def test_a_report_states_its_limits_once_and_fetches_nothing(report):
    page = report(sine_ms())
    for text in ("research and teaching", "does not diagnose", "distorts the ECG's slow waves"):
        assert page.text.count(text) == 1
    assert not {"script", "link", "img", "iframe"} & set(page.tags)
    assert not {"src", "href"} & page.attributes
    assert "url(" not in page.text


def test_segments_stand_side_by_side_with_their_z_scores(report, tmp_path):
    segments = (Segment("rest", 0, 80), Segment("task", 80, 72.5))
    setting = f"study.reference={reference_file(tmp_path / 'controls.json')}"
    page = report([800] * 100 + [725] * 100, "--set", setting, "--filter=none", segments=segments)
    assert page.row("Time domain") == ["", "rest", "task", "all", "Δ task"]
    assert page.row("Mean NN") == ["ms", "800.0", "725.0", "762.5", "-75.00"]
    assert page.row("") == ["Z", "9.0*", "6.0", "", ""]
    assert "20 controls" in page.text


def test_more_segments_than_fit_a_page_go_on_in_another_table(report):
    segments = tuple(Segment(f"s{n}", 10 * n, 10) for n in range(7))
    heads = [row[2:] for row in report([1000] * 70, segments=segments).rows if row[0] == "Sequence"]
    assert heads == [
        ["s0", "s1", "s2", "s3", "s4", "s5"],
        ["s6", "all"],
        [f"Δ s{n}" for n in range(1, 7)],
    ]


def test_windows_add_a_trend_and_a_table_of_the_chosen_indices(report):
    page = report([1000] * 60 + [500] * 120, "--window=60", "--indices=mean_hr", "--filter=none")
    assert (page.row("0:00")[0], page.row("1:00")[0]) == ("60.00", "120.0")
    assert "Trend of Mean HR" in page.text
    assert not any(row[0] == "SDNN" for row in page.rows)


def test_a_result_that_is_not_acceptable_says_so_before_anything_else(report):
    page = report(([800] * 8 + [400, 1200]) * 30, "--filter=machado-delete")
    assert 0 < page.text.index("Not acceptable") < page.text.index("Subject")


@posix_only
def test_users_text_stays_text(report):
    subject = Subject(code=HOSTILE, notes=HOSTILE)
    page = report(sine_ms(), name="<img>.txt", subject=subject, segments=(Segment(HOSTILE, 0, 99),))
    assert not {"script", "img"} & set(page.tags)
    assert page.row("Time domain")[1] == SHOWN
    assert "<img>.txt" in page.text
    assert "\x1b" not in page.text


def test_edits_by_hand_are_listed_marked_and_in_the_indices(tmp_path):
    editor = Editor(analysis_of([800] * 20 + [300, 500] + [800] * 20).document)
    editor.apply(editor.with_edit("merge", merge_rows(editor.document.beats, 20, 21), 16.8))
    write_report(editor.document, Output(tmp_path / "out.html"), Contents())
    page = Page((tmp_path / "out.html").read_text(encoding="utf-8"))
    assert "1 edit by hand: merge at 0:16.8." in page.text
    assert "1 set by hand" in page.text
    assert page.row("NN intervals") == ["41", ""]


def test_the_review_is_counted_alike_on_the_first_page_in_the_table_and_in_the_methods(tmp_path):
    editor = Editor(analysis_of([790, 810] * 50).document)
    for at in (10, 20):
        editor.apply(
            editor.with_edit("label", label_beat(editor.document.beats, at, Label.ECTOPIC))
        )
    editor.apply(editor.with_agreement(float(editor.document.beats.times_s[40])))
    for state, verb in (("not marked", "partly reviewed"), ("Reviewmarked", "were reviewed")):
        write_report(editor.document, Output(tmp_path / f"{state}.html"), Contents())
        page = Page((tmp_path / f"{state}.html").read_text(encoding="utf-8"))
        text = page.text.replace("\n", "")
        assert f"{state} as reviewed, 2 edits by hand, 1 beat agreed with" in text
        assert page.row("all")[4:7] == ["4", "2", "1"]  # an ectopic beat takes two intervals
        assert f"{verb} by eye, with 2 edits by hand in the whole recording" in text
        assert "2 were labelled by hand and 1 was checked and left unchanged" in text
        editor.apply(editor.with_reviewed(True))


def test_the_first_page_stands_alone_and_no_heading_is_empty(report, tmp_path):
    page = report([790, 810] * 190)
    first = page.text[page.text.index("Acceptable") : page.text.index("Quality and review")]
    for text in ("RMSSD20.00 ms", "Mean HR75.00 bpm", "Tachogram", "Spectrum", "Poincaré plot"):
        assert text in first
    assert "No review of the beats by eye was recorded." in page.text
    assert "caption" not in page.tags
    assert not {"Pulse", "Coherence", "Reflex tests"} & {row[0] for row in page.rows}


def test_other_channels_add_their_charts(tmp_path):
    write_report(open_demo(Options()), Output(tmp_path / "demo.html"), Contents())
    page = Page((tmp_path / "demo.html").read_text(encoding="utf-8"))
    assert "Spectrum of respiration" in page.text
    assert "ECG, 10 s from the middle" in page.text
    assert page.tags.count("svg") == 1 + 11 + 2 + 3


@pytest.mark.parametrize(
    ("output", "flags", "status", "cause"),
    [
        ("rr.txt", (), 2, "must end in .html"),
        ("link.html", (), 1, "is the input"),
        ("none/out.html", (), 1, "folder does not exist"),
        ("out.html", ("--step", 5), 2, "--step needs --window"),
        ("out.html", ("--window", 9000), 1, "longer than"),
        ("out.html", ("--set", "study.reference=none.json"), 1, "none.json"),
    ],
)
def test_a_refusal_is_one_line_and_writes_nothing(cli, tmp_path, output, flags, status, cause):
    path = recording_file(tmp_path / "rr.txt", sine_ms())
    link = tmp_path / "link.html"
    (link.symlink_to if os.name == "posix" else link.hardlink_to)(path)
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    got, _, errors = cli("report", path, "-o", tmp_path / output, *flags)
    assert (got, len(errors.splitlines())) == (status, 1)
    assert cause in errors
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_a_study_s_report_holds_its_tables_charts_and_methods_as_text(tmp_path):
    table = Table(HOSTILE, ("group", "p"), ((HOSTILE, 0.023), ("b", None)), (HOSTILE,))
    figure = figure_of(layer([0, 1], [0, 1], label=HOSTILE), caption=HOSTILE)
    result = StudyView(
        SimpleNamespace(notices=(HOSTILE,)), HOSTILE, (table,), (figure,), "Welch's test was used."
    )
    write_study_report(result, Output(tmp_path / "study.html"))
    page = Page((tmp_path / "study.html").read_text(encoding="utf-8"))
    assert page.rows[1:] == [[SHOWN, "0.02300"], ["b", "–"]]
    assert (page.tags.count("svg"), page.tags.count("script")) == (1, 0)
    assert "Welch's test was used." in page.text
    assert page.text.count("does not diagnose") == 1


@settings(max_examples=15)
@given(any_beats())
def test_no_series_crashes_a_report(beats):
    segments = (Segment("early", 0, 2), Segment("past the end", 1e5, 60))
    document = analysis_of(beats, segments=segments).document
    written = []
    write_report(document, SimpleNamespace(write=written.extend), Contents())
    page = Page(*written)
    assert "nan" not in page.text.lower().split()
    assert "Methods" in page.text


def test_what_the_first_page_cuts_short_follows_in_full(report):
    subject = Subject(group="a group whose name " * 4 + "ends here", notes="slept badly")
    page = report(sine_ms(), "--duration=60", subject=subject)
    assert page.text.index("a group") < page.text.index("lag 1") < page.text.index("ends here")
    assert "slept badly" in page.text
    assert page.text.count("Interval (ms)") == 2
