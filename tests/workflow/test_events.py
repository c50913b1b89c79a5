"""Events and the start time in the sidecar: edited, undone, and shared with the recorder."""

import json
import shutil
from dataclasses import replace
from datetime import datetime, time, timedelta, timezone

import pytest

import vfctui
from tests.support import ROOT, write_rr
from vfctui.engine.edits import EditError
from vfctui.engine.model.events import Event, clock_at
from vfctui.engine.model.notes import Segment
from vfctui.engine.model.signal import Gap
from vfctui.storage.config import save_config
from vfctui.storage.sidecar import load_sidecar, sidecar_path, update_sidecar
from vfctui.workflow.analysis import analyse_segments
from vfctui.workflow.document import open_document
from vfctui.workflow.options import Options
from vfctui.workflow.review.editor import Editor

FIXTURES = ROOT / "tests" / "fixtures"
STOOD, SAT, COUGH = Event(10, "stood"), Event(20, "sat"), Event(15, "cough")


@pytest.fixture
def rr(tmp_path):
    return write_rr(tmp_path / "rr.txt", [800, 810, 830, 820] * 10)


def editor_of(path):
    return Editor(open_document(path, Options()))


def mark(path, event):
    update_sidecar(path, lambda old: replace(old, marks=(*old.marks, event)))


def change(editor, sidecar):
    editor.apply(sidecar)
    editor.save()


def test_an_event_of_the_file_is_moved_and_undo_brings_it_back(rr):
    document = open_document(rr, Options())
    editor = Editor(replace(document, recording=replace(document.recording, events=(STOOD, SAT))))
    change(editor, editor.with_events("move stood", [Event(25, "stood"), SAT]))
    assert editor.document.events == (SAT, Event(25, "stood"))
    assert load_sidecar(rr).events.removed == (STOOD,)
    editor.apply(editor.with_undo()[0])
    assert editor.document.events == (STOOD, SAT)


def test_the_recorder_and_the_reviewer_keep_each_others_events(rr):
    mark(rr, STOOD)
    editor = editor_of(rr)
    mark(rr, SAT)
    change(editor, editor.with_events("replace stood", [COUGH]))
    mark(rr, late := Event(30, "lay down"))
    change(editor, editor.with_reviewed(True))
    assert editor.is_stale()
    editor = editor_of(rr)
    assert editor.document.events == (COUGH, SAT, late)
    for _ in range(2):
        change(editor, editor.with_undo()[0])
    assert vfctui.analyze(rr).events == (STOOD, SAT, late)


def test_other_steps_leave_the_events_alone(rr):
    editor = editor_of(rr)
    change(editor, editor.with_events("add", [COUGH]))
    change(editor, editor.with_settings({"filter.method": "none"}))
    assert vfctui.analyze(rr).to_dict()["events"] == [{"time_s": 15, "name": "cough"}]


@pytest.mark.parametrize(
    "event", [Event(1, " "), Event(-1, "a"), Event(99, "a"), Event(float("nan"), "a")]
)
def test_an_event_has_a_name_and_lies_inside(rr, event):
    with pytest.raises(EditError, match="an event"):
        editor_of(rr).with_events("add", [event])


def test_a_stage_keeps_its_fields_when_it_is_stored_and_shortened(rr):
    editor = editor_of(rr)
    paced = Segment("paced", 10, 60, "deep-breathing", 0.1, "Breathe with the bar")
    change(editor, editor.with_segments("name", (Segment("rest", 0, 10), paced)))
    rest, cut = analyse_segments(open_document(rr, Options()))
    assert rest.to_dict()["segment"] == {"name": "rest", "start_s": 0, "duration_s": 10}
    stage = {
        key: value for key, value in vars(paced).items() if key not in ("breaks_s", "strain_s")
    }
    assert cut.to_dict()["segment"] == stage | {"duration_s": pytest.approx(22.6)}


def test_a_sidecar_of_the_first_release_is_saved_as_format_3_with_nothing_lost(tmp_path):
    """It has a gap, a setting, a segment, a deleted beat, and an undone "mark as reviewed"."""
    path = shutil.copytree(FIXTURES / "sidecar-1", tmp_path / "study") / "ecg.wav"
    old, editor = json.loads(sidecar_path(path).read_text()), editor_of(path)
    opened = editor.document
    assert (opened.sidecar.gaps, opened.duration_s) == ((Gap(1000, 2.0),), 14)
    assert (opened.segments, opened.settings.filter.method) == ((Segment("rest", 0, 8),), "none")
    assert len(opened.beats) == len(opened.sidecar.history.snapshot.beats) - 1
    change(editor, editor.with_redo()[0])
    new = json.loads(sidecar_path(path).read_text())
    for choices in [new, *(one for step in new["steps"] for one in step.get("choices", []))]:
        assert choices.pop("events") == {"added": [], "removed": []}
    assert new.pop("subject").items() >= old.pop("subject").items()
    assert new == old | {"format": 3, "marks": [], "reviewed": True, "steps_done": 4}


def test_a_format_2_sidecar_opens_whole():
    opened = open_document(FIXTURES / "sidecar-2" / "rr.txt", Options())
    assert opened.events == (Event(2.5, "stood"), Event(6, "sat"))
    assert opened.segments == (Segment("paced", 0, 5, "deep-breathing", 0.1, "Follow the bar"),)
    assert opened.started_at == datetime(2024, 3, 1, 22, 30)


@pytest.mark.parametrize(
    ("typed", "iso"),
    [
        ("2024-03-01T22:30:00", "2024-03-01T22:30:00"),
        ("2024-03-01 22:30", "2024-03-01T22:30:00"),
        ('"2024-03-01T22:30:00.25Z"', "2024-03-01T22:30:00.250000+00:00"),
        ("2024-03-01T22:30:00-03:00", "2024-03-01T22:30:00-03:00"),
        ("00:00:00", "00:00:00"),
        ("2024-03-02 7:15", "2024-03-02T07:15:00"),
        ("7:05", "07:05:00"),
        ("auto", None),
    ],
)
def test_the_start_can_be_set_and_goes_round_the_config(rr, cli, tmp_path, typed, iso):
    told = json.loads(
        cli("analyze", rr, "--format", "json", "--set", f"input.started_at={typed}")[1]
    )
    assert told["input"]["started_at"] == iso
    assert not any(finding["code"] == "no_effect" for finding in told["findings"])
    config = tmp_path / "c.toml"
    save_config(config, {"input.started_at": told["settings"]["input"]["started_at"]})
    assert vfctui.analyze(rr, config=config).to_dict()["input"]["started_at"] == iso


@pytest.mark.parametrize("typed", ["2024-03-01", "25:00", "7", "night", "9999-12-31T23:59:59"])
def test_what_is_no_start_is_refused(rr, cli, typed):
    status, _, errors = cli("analyze", rr, "--set", f"input.started_at={typed}")
    assert status == 2
    assert "input.started_at must be a date and time" in errors


def test_setting_the_start_keeps_the_reviewed_beats_and_reads_nothing(rr):
    editor, start = editor_of(rr), datetime(2024, 3, 1, 22, 30, tzinfo=timezone(timedelta(hours=1)))
    change(editor, editor.with_reviewed(True))
    assert editor.apply_if_quick(editor.with_settings({"input.started_at": start}))
    editor.save()
    opened = open_document(rr, Options())
    assert (opened.started_at, opened.stored, opened.sidecar.reviewed) == (start, True, True)
    assert vfctui.analyze(
        vfctui.read(rr), settings={"input.started_at": "7:00"}
    ).started_at == time(7)


def test_the_clock_runs_past_midnight():
    assert clock_at(time(23, 30), 3600) == time(0, 30)
    assert clock_at(datetime(2024, 2, 28, 23, 30), 3600) == datetime(2024, 2, 29, 0, 30)
