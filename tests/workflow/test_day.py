"""Times of day, segments in several parts, hours, and the time–frequency chart."""

from datetime import time

import numpy as np
import pytest

import vfctui
from vfctui.charts.figure import Axis
from vfctui.charts.scale import Scale
from vfctui.engine.coupling.series import stretches_of
from vfctui.engine.model.events import Landmarks
from vfctui.engine.model.notes import Segment
from vfctui.engine.settings import resolve
from vfctui.errors import UsageError, VfctuiError
from vfctui.present.charts import chart
from vfctui.storage.protocol import read_protocol, read_stages
from vfctui.storage.sidecar import sidecar_path, write_sidecar
from vfctui.text import format_moment, parse_clock, parse_moment
from vfctui.workflow.analysis import analyse, analyse_segments
from vfctui.workflow.document import open_document
from vfctui.workflow.options import Options, parse_assignment
from vfctui.workflow.review.editor import Editor
from vfctui.workflow.review.overview import overview_of
from vfctui.workflow.segments import HOURLY, fit, sliding_windows, typed_parts

H = 3600
PARTS = Segment("ends", 0, 1).over([(0, 600), (1200, 1800)])


def listed(tmp_path, rr_ms):
    path = tmp_path / "rr.txt"
    np.savetxt(path, rr_ms, fmt="%.3f")
    return path


@pytest.fixture
def three_rates(tmp_path):
    """Ten minutes each around 1000, 800 and 600 ms, alternating by 10, 40 and 20 ms."""
    stages = ((1000, 10, 600), (800, 40, 750), (600, 20, 1000))
    return listed(tmp_path, np.concatenate([m + np.resize([-d, d], n) / 2 for m, d, n in stages]))


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("90s", 90), ("5min", 300), ("7h", 7 * H), ("1h30m", 5400), ("1,5 h", 5400), ("23:00", 1380)],
)
def test_lengths(text, seconds):
    assert parse_clock(text) == seconds
    assert (
        resolve(dict([parse_assignment(f"segment.duration_s={text}")])).segment.duration_s
        == seconds
    )


@pytest.mark.parametrize("text", ["", "h", "5ms", "30m1h", "-5s", "@25:00", "@7", "@7:60"])
def test_what_is_no_time_is_refused(text):
    with pytest.raises(UsageError, match="is not a time"):
        parse_moment(text, time(9))


def test_a_time_of_day_is_the_next_that_the_clock_shows():
    start = time(9, 30, 0, 400_000)
    assert parse_moment("@07:00", start) == pytest.approx(21.5 * H - 0.4)
    assert parse_moment("@09:30", start) == 0
    assert parse_moment("@10:00", time(9), after_s=14 * H) == 25 * H
    for time_s in (0, 12.345, 23.9 * H, 50 * H):
        assert parse_moment(format_moment(time_s, start, 3), start) == pytest.approx(time_s)


def test_without_a_start_the_error_says_how_to_give_one(three_rates):
    with pytest.raises(VfctuiError, match=r"--set input\.started_at"):
        vfctui.analyze(three_rates, start="@23:00")


def test_a_stretch_by_its_end_across_midnight(three_rates):
    begun = {"input.started_at": "23:45"}
    found = vfctui.analyze(three_rates, start="@23:55", end="@00:05", settings=begun)
    assert found.segment == Segment("", 600, 600)
    assert found.indices["mean_nn"].value == pytest.approx(800)


def test_of_an_end_and_a_duration_the_later_layer_holds():
    end, duration = {"segment.end_s": 90}, {"segment.duration_s": 60}
    assert resolve(end, duration).segment.end_s is None
    assert resolve(duration, end).segment.duration_s is None


@pytest.mark.parametrize(
    ("begun", "day", "night"),
    [(10, [(0, 13), (21, 24)], [(13, 21)]), (2, [(5, 21)], [(0, 5), (21, 24)])],
)
def test_day_and_night_share_the_recording(begun, day, night):
    found = read_protocol("day-night", 0, Landmarks(time(begun)), 24 * H)
    assert [(np.array(one.parts_s) / H).tolist() for one in found] == [
        list(map(list, hours)) for hours in (day, night)
    ]


def test_the_recorder_refuses_times_of_day():
    with pytest.raises(UsageError, match="apply it afterwards"):
        read_stages("day-night")


def test_nothing_between_the_parts_counts(three_rates, tmp_path):
    protocol = tmp_path / "ends.toml"
    protocol.write_text('[[segment]]\nname = "ends"\nparts = [[0, "10min"], ["20:00", "0.5h"]]')
    (found,) = analyse_segments(open_document(three_rates, Options(protocol=str(protocol))))
    assert found.segment == PARTS
    assert (found.to_row()["duration_s"], found.quality.usable_percent) == (1200, 100)
    assert found.indices["mean_nn"].value == pytest.approx(750)
    assert found.indices["rmssd"].value == pytest.approx(np.sqrt((599 * 100 + 999 * 400) / 1598))
    assert found.indices["vlf"].value < 1  # the step of 400 ms between them would give thousands
    assert "spectrum_gaps" not in {notice.code for notice in found.notices}


def test_a_spectrum_that_spans_the_join_says_so(three_rates):
    document = open_document(three_rates, Options(overrides={"spectrum.method": "periodogram"}))
    assert "spectrum_gaps" in {notice.code for notice in analyse(document, PARTS, ()).notices}


def test_parts_are_saved_and_review_stops_only_in_them(tmp_path):
    rr_ms = 1000 + np.random.default_rng(1).normal(0, 10, 1800)
    rr_ms[[300, 900, 1500]] = 1400
    path = listed(tmp_path, rr_ms)
    document = open_document(path, Options())
    assert np.round(np.sort(overview_of(document).stops_s), -2).tolist() == [300, 900, 1500]
    named = Editor(document).with_segments("name", (PARTS,))
    write_sidecar(named, document.fingerprint, sidecar_path(path))
    document = open_document(path, Options())
    assert document.segments == (PARTS,)
    assert np.round(np.sort(overview_of(document).stops_s), -2).tolist() == [300, 1500]


def test_a_form_gives_parts(three_rates):
    document = open_document(three_rates, Options(overrides={"input.started_at": "23:45"}))
    assert typed_parts(document, "0", "5", "@00:15", "@23:55 to 20min") == list(PARTS.parts_s)
    with pytest.raises(UsageError, match="must lie between"):
        typed_parts(document, "0", "5min", "", "4min-20min")


def test_parts_are_cut_to_the_recording():
    assert fit(PARTS, 1500)[0].parts_s == ((0, 600), (1200, 1500))
    assert fit(PARTS, 900)[0].parts_s == ((0, 600),)


def test_windows_and_samples_of_breathing_stay_inside_the_parts():
    assert [one.start_s for one in sliding_windows(PARTS, 300, 300)] == [0, 300, 1200, 1500]
    sampled = stretches_of([(0, 9 * H), (20 * H, 23 * H)])
    assert [one.end_s <= 9 * H for one in sampled] == [True] * 9 + [False] * 3
    assert sampled[9].start_s == 20 * H


def test_hours_and_ticks_fall_where_the_clock_strikes():
    hours = sliding_windows(Segment("", 0, 2 * H), *HOURLY, time(22, 40))
    assert [one.parts_s[0] for one in hours] == [(0, 1200), (1200, 4800), (4800, 7200)]
    scale = Scale(Axis("Time", values="clock", start=time(22, 30)), 0, 2 * H)
    assert scale.ticks(2) == ((0.25, "23:00"), (0.75, "00:00"))


def test_the_time_frequency_chart_follows_a_change_of_rhythm(tmp_path):
    beat = np.arange(600)
    rr_ms = 1000 + 20 * np.sin(2 * np.pi * np.where(beat < 300, 0.1, 0.3) * beat)
    (grid,) = chart(vfctui.analyze(listed(tmp_path, rr_ms)), "time_frequency").layers
    rows_hz = (np.arange(len(grid.shades)) + 0.5) * grid.y[1] / len(grid.shades)
    assert rows_hz[grid.shades.argmax(axis=0)[[10, -10]]] == pytest.approx([0.1, 0.3], abs=0.015)
