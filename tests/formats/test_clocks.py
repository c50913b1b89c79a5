"""The subject's clock: zones, summer time, and the spellings of dates."""

from datetime import date, datetime, time
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import vfctui
from tests.formats.reading import ENDS_S, RR_MS, ecg_mv, lines, read, save, time_of_day
from vfctui.charts.figure import Axis
from vfctui.charts.scale import Scale
from vfctui.engine.model.events import Landmarks
from vfctui.errors import UsageError
from vfctui.formats.dates import day_in, parse_stamp, time_in
from vfctui.storage.protocol import read_protocol
from vfctui.text import format_moment, parse_moment
from vfctui.workflow.analysis import analyse_segments
from vfctui.workflow.batch.table_dates import iso_dates
from vfctui.workflow.document import open_document
from vfctui.workflow.options import Options

H = 3600
MADRID = ZoneInfo("Europe/Madrid")
SPRING, AUTUMN = (datetime(2024, *day, 20, tzinfo=MADRID) for day in ((3, 30), (10, 26)))


def codes(notices):
    return [notice.code for notice in notices]


@pytest.fixture
def evening(tmp_path):
    """Unix stamps from 22:50 in Mexico City: ten minutes at 700 ms, then ten at 1000."""
    rr_ms = np.r_[np.resize([690, 710], 857), np.resize([990, 1010], 600)]
    zero_ms = (
        1000 * datetime(2024, 3, 5, 22, 50, tzinfo=ZoneInfo("America/Mexico_City")).timestamp()
    )
    return save(tmp_path, "timestamp,rr\n" + lines("{:.0f},{}", zero_ms + np.cumsum(rr_ms), rr_ms))


@pytest.mark.parametrize(
    ("computer", "setting", "code"),
    [
        ("Asia/Tokyo", "america/mexico city", "time_zone"),
        ("America/Mexico_City", None, "zone_assumed"),
    ],
)
def test_unix_stamps_are_on_the_subjects_clock(evening, monkeypatch, computer, setting, code):
    monkeypatch.setenv("TZ", computer)
    options = Options(overrides={"input.time_zone": setting}, protocol="day-night")
    day, night = analyse_segments(open_document(evening, options))
    assert [round(one.indices["mean_nn"].value) for one in (day, night)] == [700, 1000]
    assert "America/Mexico_City" in day.notices[codes(day.notices).index(code)]


def test_the_zone_is_named_only_where_the_hour_matters(evening):
    assert "zone_assumed" not in codes(vfctui.analyze(evening).notices)
    assert "zone_assumed" in codes(vfctui.analyze(evening, start="@04:55").notices)


def test_a_files_own_zone_comes_before_the_setting(tmp_path):
    stamps = time_of_day(ENDS_S, "2024-03-05T22:59")
    path = save(tmp_path, "time,RR\n" + lines("{}-05:00,{:.0f}", stamps, RR_MS))
    found = vfctui.analyze(path, start="@23:00", settings={"input.time_zone": "Europe/Madrid"})
    assert found.segment.start_s == pytest.approx(60, abs=0.01)


def test_an_unknown_zone_is_refused_with_the_nearest_name(evening):
    with pytest.raises(UsageError, match="America/Lima"):
        vfctui.analyze(evening, settings={"input.time_zone": "Lima"})


def local_stamps(times_s, day, jump_s):
    """From 01:59 in spring, or 02:59 in autumn; the clock jumps after a minute."""
    begins = f"{day}T0{1 if jump_s > 0 else 2}:59"
    return time_of_day(times_s + jump_s * (times_s >= 60), begins)


@pytest.mark.parametrize(("day", "jump_s"), [("2024-03-31", H), ("2024-10-27", -H)])
@pytest.mark.parametrize("kind", ["intervals", "beat times", "samples"])
def test_summer_time_is_no_gap(tmp_path, day, jump_s, kind):
    times_s = np.arange(100 * 125) / 125 if kind == "samples" else ENDS_S
    stamps = local_stamps(times_s, day, jump_s)
    text, duration_s = {
        "intervals": lambda: ("time;RR\n" + lines("{};{:.0f}", stamps, RR_MS), ENDS_S[-1]),
        "beat times": lambda: (lines("{}", stamps), ENDS_S[-1] - ENDS_S[0]),
        "samples": lambda: ("time;ECG\n" + lines("{};{:.4f}", stamps, ecg_mv(125, 100)), 100),
    }[kind]()
    recording = read(save(tmp_path, text), time_zone="Europe/Madrid")
    assert recording.duration_s == pytest.approx(duration_s)
    assert "gaps" not in codes(recording.notices)


def test_without_that_zone_an_hours_jump_is_a_gap_that_names_summer_time(tmp_path):
    text = "time;RR\n" + lines("{};{:.0f}", local_stamps(ENDS_S, "2024-03-31", H), RR_MS)
    recording = read(save(tmp_path, text), time_zone="America/Lima")
    assert recording.duration_s == pytest.approx(ENDS_S[-1] + H)
    assert "summer time" in recording.notices[codes(recording.notices).index("clock_doubt")]


@pytest.mark.parametrize(("start", "hours"), [(SPRING, 7), (AUTUMN, 9)])
def test_a_night_is_an_hour_shorter_or_longer_when_the_clocks_change(start, hours):
    night = read_protocol("day-night", 0, Landmarks(start), 40 * H)[1]
    assert night.parts_s == ((3 * H, (3 + hours) * H), ((19 + hours) * H, (27 + hours) * H))
    assert format_moment((3 + hours) * H, start) == "@07:00"


@pytest.mark.parametrize("start", [SPRING, AUTUMN])
def test_every_time_that_a_form_shows_reads_back(start):
    for time_s in range(0, 30 * H, 1111):
        assert parse_moment(format_moment(time_s, start, 0), start) == time_s


def test_an_axis_skips_the_hour_that_never_came():
    ticks = Scale(Axis("Time", values="clock", start=SPRING), 4 * H, 8 * H).ticks(6)
    assert ticks == tuple(
        zip(np.arange(5) / 4, ["00:00", "01:00", "03:00", "04:00", "05:00"], strict=True)
    )


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-25", "25/03/2024", "3/25/2024", "25.3.2024", "25-MAR-2024", "25 mar. 2024"),
        *("25 de marzo de 2024", "March 25th, 2024", "25\u00a0marzo\u00a02024", "2024/3/25"),
    ],
)
def test_recordings_and_subject_tables_read_the_same_dates(text):
    assert day_in(f"Start: {text} 10:30:00") == date(2024, 3, 25)
    assert iso_dates([text]) == {text: "2024-03-25"}
    assert parse_stamp(f"{text} 10:30:00 p. m.") == 22.5 * H


@pytest.mark.parametrize("half", ["p.\u00a0m.", "\u202fPM", " p.\u202fm.", "\u00a0p.m.", "  pm"])
def test_any_space_may_stand_in_the_half_of_the_day(tmp_path, half):
    assert time_in(f"10:30{half}") == time(22, 30)
    stamps = [f"25/03/2024 10:{30 + s // 60}:{s % 60:02}{half}" for s in ENDS_S.astype(int)]
    recording = read(save(tmp_path, "Fecha y hora;RR (ms)\n" + lines("{};{:.0f}", stamps, RR_MS)))
    np.testing.assert_allclose(recording.beats.rr_ms, RR_MS)
    assert recording.started_at.hour == 22
