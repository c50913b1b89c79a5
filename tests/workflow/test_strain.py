"""The length of a Valsalva strain: where it comes from, and all that follows it."""

import json

import numpy as np
import pytest

from tests.charting import analysis_of
from tests.strains import RECORDED_S, recorded
from tests.support import write_rr
from tests.tui.support import running
from vfctui.engine.indices.reflex import find_manoeuvre, ratios
from vfctui.engine.live.conductor import Conductor
from vfctui.engine.model.beats import Beats
from vfctui.engine.model.events import Event, EventEdits
from vfctui.engine.model.notes import Segment
from vfctui.engine.model.protocol import CurrentStage, Stage
from vfctui.engine.model.series import Filtered, Series, Status
from vfctui.engine.responses import VALSALVA_RATIO
from vfctui.engine.simulator import Simulation
from vfctui.engine.swings import with_end_of_strain
from vfctui.errors import InputError
from vfctui.present.charts import chart
from vfctui.present.methods import methods_paragraph
from vfctui.storage.protocol import read_protocol
from vfctui.storage.sidecar import load_sidecar, sidecar_path
from vfctui.workflow.analysis import analyse, analyse_segments
from vfctui.workflow.document import open_document
from vfctui.workflow.options import Options
from vfctui.workflow.review.editor import Editor

START_S = 60.0


def heart_ms(strain_s):
    """At 600 ms from 2 to 4 s after the release, and at 1200 ms from 9 to 12 s after it."""
    knots_s = [START_S, *(START_S + strain_s + np.array([2, 4, 9, 12, 25]))]
    rr_ms, now_s = [], 0.0
    while now_s < 180:
        rr_ms.append(float(np.interp(now_s, knots_s, [1000, 600, 600, 1200, 1200, 1000])))
        now_s += rr_ms[-1] / 1000
    return rr_ms


def analysed(rr_ms, segment, *events):
    edits = EventEdits(added=tuple(Event(*event) for event in events))
    return analyse_segments(analysis_of(rr_ms, segments=(segment,), events=edits).document)[0]


def valsalva(duration_s, strain_s=None, start_s=START_S):
    return Segment("blow", start_s, duration_s, "valsalva", strain_s=strain_s)


def said(analysis):
    return {notice.code: notice for notice in analysis.notices}


@pytest.mark.parametrize(
    ("strain_s", "segment", "events"),
    [
        (15, valsalva(60), []),
        (20, valsalva(20), []),
        (10, valsalva(10), []),
        (40, valsalva(80, 40), []),
        (20, valsalva(60), [(80, "Release")]),
        (20, valsalva(15), [(80, "end of strain")]),
        (15, valsalva(25), [(75, "liberación")]),
        (20, valsalva(100, start_s=20), [(60, "strain"), (70, "cough"), (80, "release 1")]),
        (20, valsalva(40, start_s=40), [(60, "start blowing")]),
        (15, valsalva(60), [(30, "release"), (65, "repeated valsalva"), (150, "release")]),
    ],
)
def test_the_ratio_its_chart_and_the_methods_follow_the_strain(strain_s, segment, events):
    found = analysed(heart_ms(strain_s), segment, *events)
    assert found.indices["valsalva_ratio"].value == pytest.approx(1200 / 600)
    notes = {note.text: note.x for note in chart(found, "reflex").notes}
    assert START_S in notes.values()
    assert notes["release"] == START_S + strain_s
    assert f"strain of {strain_s} s" in methods_paragraph(found)
    assert f"strain of {strain_s} s" in said(found)["strain_length"]


def test_a_segment_that_also_holds_the_slowing_is_not_taken_for_a_long_strain():
    found = analysed(heart_ms(15), valsalva(29.5))
    assert "add an event named release" in found.indices["valsalva_ratio"].reason


def test_an_event_that_contradicts_the_stated_strain_is_pointed_out():
    found = analysed(heart_ms(20), valsalva(60, 20), (75, "release"))
    assert found.indices["valsalva_ratio"].value == pytest.approx(2)
    assert "after 15 s" in said(found)["strain_doubt"]


def test_a_segment_cut_by_the_recordings_end_is_no_strain():
    found = analysed([1000] * 80, valsalva(60))
    assert methods_paragraph(found).count("strain of") == 1
    assert "strain of 15 s" in methods_paragraph(found)


def test_a_release_in_the_next_test_is_not_this_ones():
    events = EventEdits(added=(Event(118, "release"),))
    segments = (valsalva(45), Segment("again", 105, 45, "valsalva"))
    document = analysis_of(heart_ms(15), segments=segments, events=events).document
    first, second = (said(one)["strain_length"] for one in analyse_segments(document))
    assert "of 15 s" in first
    assert "of 13 s" in second


def test_a_sidecar_of_format_2_keeps_its_ratio(tmp_path):
    path = write_rr(tmp_path / "a.txt", heart_ms(15))
    editor = Editor(open_document(path, Options()))
    editor.apply(editor.with_segments("mark", (valsalva(29.5),)))
    editor.apply(editor.with_events("mark", [Event(95, "release")]))
    editor.save()
    stored = sidecar_path(path)
    stored.write_text(json.dumps(json.loads(stored.read_text()) | {"format": 2}))
    editor = Editor(open_document(path, Options()))
    for _ in range(2):
        (found,) = analyse_segments(editor.document)
        assert found.indices["valsalva_ratio"].value == pytest.approx(2)
        editor.apply(editor.with_undo()[0])


async def test_a_segment_is_marked_as_a_test_in_review(tmp_path):
    path = write_rr(tmp_path / "a.txt", heart_ms(20))
    async with running(path) as driver:
        await driver.press("S", "n")
        for text in ("blow", "1:00", "50", "", "", "Valsalva", "20"):
            await driver.type(text)
            await driver.press("tab")
        await driver.press("enter")
    assert load_sidecar(path).segments == (valsalva(50, 20),)


@pytest.mark.parametrize(
    ("keys", "error"),
    [
        ("strain_s = 20", "needs test"),
        ('test = "valsalva"\nstrain_s = 50', "longer than the segment"),
        ('test = "valsalva"\nstrain_s = 1', "strain_s"),
    ],
)
def test_a_protocol_with_an_impossible_strain_is_refused(tmp_path, keys, error):
    (path := tmp_path / "p.toml").write_text(f'[[segment]]\nname = "a"\nduration_s = 40\n{keys}')
    with pytest.raises(InputError, match=error):
        read_protocol(str(path))


@pytest.mark.parametrize("keys", ["duration_s = 25", "duration_s = 70\nstrain_s = 25"])
def test_the_cue_and_the_simulator_follow_a_protocols_strain(tmp_path, keys):
    path = tmp_path / "p.toml"
    path.write_text(f'[[segment]]\nname = "a"\nstart_s = 60\ntest = "valsalva"\n{keys}')
    (segment,) = read_protocol(str(path))
    stage = CurrentStage(segment, 1, 1)
    assert [stage.cue_at(time_s).action for time_s in (84.9, 85)] == ["strain", "release"]
    beats = Simulation(180, stages=(segment,)).beats
    assert 85 + 5 <= beats.times_s[1 + beats.rr_ms.argmax()] <= 85 + 9
    ratio = analysed(beats, segment).indices["valsalva_ratio"].value
    assert ratio == pytest.approx(VALSALVA_RATIO, rel=0.01)


def test_a_stage_that_is_left_early_keeps_the_strain_that_was_asked_for():
    conductor = Conductor([Stage(valsalva(40, start_s=0))])
    conductor.skip(25)
    assert conductor.segments == (valsalva(25, 15, start_s=0),)


@pytest.mark.parametrize("number", RECORDED_S)
def test_a_finger_gives_the_ratio_of_the_ecg(data, number):
    start_s, end_s = RECORDED_S[number]
    segment = Segment("blow", start_s, end_s - start_s, "valsalva")
    ecg, finger = (
        analyse(recorded(data, number, channel), segment) for channel in ("ECG", "finger pressure")
    )
    assert finger.recording.kind == "pulse"
    expected = ecg.indices["valsalva_ratio"].value
    assert finger.indices["valsalva_ratio"].value == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize(("early", "ratio"), [(1.0, pytest.approx(2)), (0.7, None)])
def test_the_end_of_a_strain_counts_though_the_filter_takes_it_for_a_run(early, ratio):
    rr_ms = np.r_[np.linspace(1000, 600, 20), [600 * early] * 6, 900, 1100, 1200, [1100] * 40]
    beats, status = Beats.from_intervals(rr_ms), np.zeros(len(rr_ms), dtype=np.uint8)
    status[20:27] = Status.REMOVED
    removed = Filtered(Series.unbroken(rr_ms).take(status == 0), status, np.zeros(len(beats)))
    nn = with_end_of_strain(beats, removed, 0, 50).nn
    found = find_manoeuvre(valsalva(60, 18, start_s=0), beats, nn, 60, "")
    assert (None if found.reason else ratios(found)["valsalva_ratio"]) == ratio
