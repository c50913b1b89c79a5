"""Reflex tests on series whose extremes were placed by hand, and what is shown of them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.charting import analysis_of, any_beats
from vfctui.charts.svg import figure_svg
from vfctui.engine.indices.reflex import KEYS
from vfctui.engine.model.beats import Beats, Flag, Label
from vfctui.engine.model.events import Event, EventEdits
from vfctui.engine.model.notes import REFLEX_TESTS, Segment
from vfctui.present.charts import chart
from vfctui.present.printout import Request, printout
from vfctui.present.report.recording import write_report
from vfctui.present.results import gather
from vfctui.storage.output import Output
from vfctui.workflow.analysis import analyse, analyse_segments
from vfctui.workflow.windows import Contents

REST = [1000.0] * 60
START_S = 60.0
# A breath of ten seconds, from 800 to 1200 ms.
BREATH = [1000, 900, 800, 850, 950, 1050, 1150, 1200, 1100, 1000]
# Shortest at beat 15, and longest at beat 30.
STANDING = np.interp(np.arange(1, 71), [0, 15, 30, 45], [1000, 700, 1050, 850])
# The release is at beat 19. The shortest is beat 21, and the longest beat 31.
VALSALVA = np.interp(np.arange(1, 71), [0, 21, 31, 45], [1000, 600, 1320, 1000])
UNFILTERED = {"filter.method": "none"}


def beats_of(rr_ms, labelled=False):
    return Beats.at(Beats.from_intervals([*REST, *rr_ms]).times_s, labelled=labelled)


def analysed(beats, test, duration_s=60, overrides=None, pace_hz=None, then=(), **sidecar):
    beats = beats if isinstance(beats, Beats) else beats_of(beats)
    segments = (Segment(test, START_S, duration_s, test, pace_hz), *then)
    document = analysis_of(beats, overrides, segments=segments, **sidecar).document
    return analyse(document, segments[0])


def value(analysis, key):
    return analysis.indices[key].reason or analysis.indices[key].value


def spoiled(rr_ms, ectopic=(), missed=(), false=()):
    """With faults at these beats after the start."""
    times_s, at = beats_of(rr_ms).times_s, len(REST)
    codes = np.zeros(len(times_s))
    for beat in ectopic:
        times_s[at + beat] -= 0.25
        codes[at + beat] = Label.ECTOPIC
    kept = ~np.isin(np.arange(len(times_s)) - at, missed)
    rows = [*zip(times_s[kept], codes[kept], strict=True)]
    rows += [(times_s[at + beat] + 0.3, Label.ARTEFACT) for beat in false]
    return Beats.at(*np.array(sorted(rows)).T, labelled=True)


def test_deep_breathing_takes_the_means_of_each_breaths_extremes():
    shallow = 1000 + (np.array(BREATH) - 1000) / 2
    found = analysed([*BREATH * 3, *np.tile(shallow, 3)], "deep-breathing")
    assert value(found, "ei_ratio") == pytest.approx(1150 / 850)
    assert value(found, "ei_difference") == pytest.approx((75 - 50 + 600 / 9 - 600 / 11) / 2)
    assert found.quality.acceptable
    assert "marked as its test" in value(found, "valsalva_ratio")


def test_breaths_follow_the_segments_pace():
    found = analysed([1000, 900, 1000, 1100, 1000] * 12, "deep-breathing", pace_hz=0.2)
    assert value(found, "ei_ratio") == pytest.approx(11 / 9)
    assert "Means of 12 breaths" in chart(found, "reflex").caption


def test_a_breath_that_lost_its_peak_is_left_out():
    found = analysed(spoiled(BREATH * 7, ectopic=[8]), "deep-breathing")
    assert value(found, "ei_ratio") == pytest.approx(1.5)
    assert any("5 of 6 breaths" in notice for notice in found.notices)
    found = analysed(spoiled(BREATH * 7, ectopic=[8, 18, 28, 38]), "deep-breathing")
    assert "only 2 of 6 breaths" in value(found, "ei_ratio")


@pytest.mark.parametrize("method", ["auto", "none", "machado", "wessel", "lipponen"])
@pytest.mark.parametrize("duration_s", [15, 60])
def test_the_ratios_read_past_the_segment_and_survive_every_filter(method, duration_s):
    overrides = {"filter.method": method}
    standing = analysed(STANDING, "standing", duration_s, overrides)
    strain = analysed(VALSALVA, "valsalva", duration_s, overrides)
    assert value(standing, "ratio_30_15") == pytest.approx(1050 / 700)
    assert value(strain, "valsalva_ratio") == pytest.approx(1320 / 600)


@pytest.mark.parametrize(
    "faults", [{}, {"ectopic": [3, 8]}, {"missed": [3, 8]}, {"false": [3, 8]}], ids=str
)
def test_beats_are_counted_across_removed_ones(faults):
    """The series falls until beat 28 and then rises, so both windows' last beats are picked."""
    rr_ms = np.interp(np.arange(1, 71), [0, 28, 70], [1000, 720, 1560])
    found = analysed(spoiled(rr_ms, **faults), "standing")
    assert value(found, "ratio_30_15") == pytest.approx(960 / 750)
    assert "960 ms at beat 40, shortest 750 ms at beat 25" in chart(found, "reflex").caption


@pytest.mark.parametrize(
    ("faults", "reason"),
    [
        ({"ectopic": [30]}, "the longest interval may be one left out"),
        ({"missed": [15]}, "the shortest interval may be one left out"),
        ({"missed": [2, 3, 4, 5]}, "cannot be counted"),
    ],
)
def test_a_gap_that_may_hide_an_extreme_gives_a_reason(faults, reason):
    assert reason in value(analysed(spoiled(STANDING, **faults), "standing"), "ratio_30_15")


@pytest.mark.parametrize("fault", [{"ectopic": [22]}, {"missed": [22]}, {"false": [8]}], ids=str)
def test_a_fault_in_a_list_without_labels_is_no_extreme(fault):
    unlabelled = Beats.at(spoiled(STANDING, **fault).times_s)
    assert value(analysed(unlabelled, "standing"), "ratio_30_15") == pytest.approx(1.5)


def test_the_fast_beats_of_a_strain_are_no_atrial_run_unless_labelled_so():
    result = analysed(beats_of(VALSALVA, labelled=False), "valsalva")
    assert result.indices["valsalva_ratio"].value == pytest.approx(1320 / 600)
    assert result.quality.removed == 0
    beats = beats_of(VALSALVA, labelled=True)
    beats.codes[len(REST) + 5 : len(REST) + 23] = Label.ECTOPIC
    assert analysed(beats, "valsalva").indices["valsalva_ratio"].value is None


def test_a_strain_can_spare_a_beat_where_its_rate_is_level_but_not_at_a_sharp_turn():
    level = np.interp(np.arange(1, 71), [0, 12, 24, 32, 45], [1000, 600, 600, 1320, 1000])
    found = analysed(spoiled(level, missed=[18]), "valsalva")
    assert value(found, "valsalva_ratio") == pytest.approx(1320 / 600)
    found = analysed(spoiled(VALSALVA, ectopic=[21]), "valsalva")
    assert "shortest interval may be one left out" in value(found, "valsalva_ratio")


def test_beats_cannot_be_counted_across_a_break():
    beats = beats_of(STANDING)
    beats.flags[len(REST) + 3] = Flag.BREAK
    assert "cannot be counted" in value(analysed(beats, "standing"), "ratio_30_15")


def test_a_response_that_is_cut_short_gives_a_reason():
    assert value(analysed(STANDING[:40], "standing"), "ratio_30_15") == pytest.approx(1.5)
    assert "ends before the 40th" in value(analysed(STANDING[:39], "standing"), "ratio_30_15")
    assert "recording ends less" in value(analysed(VALSALVA[:35], "valsalva"), "valsalva_ratio")
    assert "shorter than the 15 s" in value(analysed(VALSALVA, "valsalva", 8), "valsalva_ratio")
    up = Segment("up", START_S + 20, 30, "standing")
    assert "up starts" in value(analysed(VALSALVA, "valsalva", 15, then=[up]), "valsalva_ratio")
    assert "3 whole breaths" in value(analysed(BREATH * 6, "deep-breathing", 25), "ei_ratio")


def test_fibrillation_after_the_segments_end_gives_no_ratio():
    rr_ms = np.random.default_rng(0).uniform(450, 1100, 90)
    found = analysed(rr_ms, "valsalva", 15, UNFILTERED)
    assert "irregular" in value(found, "valsalva_ratio")


def test_the_chart_marks_the_two_intervals():
    figure = chart(analysed(VALSALVA, "valsalva", 15), "reflex")
    picked = {one.label: (one.x[0], one.y[0]) for one in figure.layers if one.label}
    assert picked["longest"] == pytest.approx((START_S + VALSALVA[:31].sum() / 1000, 1320))
    assert picked["shortest"] == pytest.approx((START_S + VALSALVA[:21].sum() / 1000, 600))
    assert [(note.x, note.text) for note in figure.notes] == [(60, "strain"), (75, "release")]


@settings(max_examples=60)
@given(any_beats(), st.sampled_from(REFLEX_TESTS), st.floats(0, 1), st.floats(0.1, 90))
def test_any_beats_give_a_ratio_or_a_reason(beats, test, share, duration_s):
    document = analysis_of(beats).document
    found = analyse(document, Segment("x", share * document.duration_s, duration_s, test), KEYS)
    assert all(found.indices[key].reason or found.indices[key].value >= 0 for key in KEYS)
    figure = chart(found, "reflex")
    assert figure.caption
    assert not figure.layers or figure_svg(figure)


def test_later_segments_show_their_change_from_the_first():
    segments = (Segment("lying", 0, 60), Segment("upright", 60, 48))
    whole = analysis_of([*REST, *[800] * 60], UNFILTERED, segments=segments)
    row = gather(whole, analyse_segments(whole.document)).row("mean_hr")
    assert row.changes == pytest.approx([15])
    text, _ = printout(whole.document, Request(Contents(("mean_nn",))))
    assert "Δ upright" in text
    assert text.split()[-3:] == ["1000", "800.0", "-200.0"]


def test_events_show_on_the_clock_and_in_the_report(tmp_path):
    events = EventEdits(added=(Event(10, "before"), Event(70.5, "cough")))
    found = analysed(STANDING, "standing", events=events)
    for kind in ("tachogram", "reflex"):
        notes = {(note.x, note.text) for note in chart(found, kind).notes}
        assert notes - {(60, "stand up")} == {(70.5, "cough")}
    write_report(found.document, Output(tmp_path / "r.html"), Contents())
    page = (tmp_path / "r.html").read_text()
    assert all(text in page for text in ("1:10.5", "30:15 ratio 1.500", "Ewing et al. (1985)"))
