"""Review's stops and the verdict, in and around a reflex."""

import csv
import io
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.charting import analysis_of, any_beats
from tests.strains import RECORDED_S, recorded
from tests.support import write_rr
from tests.tui.support import running
from tests.workflow.test_reflex import BREATH, REST, STANDING, START_S, VALSALVA, beats_of
from vfctui.engine.model.beats import Beats, Flag, Label
from vfctui.engine.model.notes import REFLEX_TESTS, Segment
from vfctui.engine.simulator import Simulation
from vfctui.present.stops import describe_change
from vfctui.storage.protocol import read_protocol
from vfctui.workflow.analysis import analyse, analyse_segments
from vfctui.workflow.document import open_document
from vfctui.workflow.library.figures import figures_of
from vfctui.workflow.options import Options
from vfctui.workflow.review.editor import Editor
from vfctui.workflow.review.overview import overview_of

STEADY = [800, 810] * 50


def document_of(beats, *segments):
    return analysis_of(beats, segments=segments).document


def marked(test, duration_s=60):
    return Segment("test", START_S, duration_s, test)


def changed(rr_ms, beat, by_ms):
    """With the interval that ends at this beat after the start made longer."""
    return np.asarray(rr_ms) + by_ms * (np.arange(1, len(rr_ms) + 1) == beat)


def unsure(rr_ms, beat, code=Label.NORMAL):
    beats = beats_of(rr_ms, labelled=True)
    beats.flags[len(REST) + beat], beats.codes[len(REST) + beat] = Flag.UNSURE, code
    return beats


def assert_raises_no_doubt(document):
    assert overview_of(document).stops == []
    for result in (analyse(document), *analyse_segments(document)):
        assert result.quality.acceptable
        assert "lone_pauses" not in {notice.code for notice in result.notices}
        assert result.to_row()["stops_left"] == 0


@pytest.mark.parametrize("number", RECORDED_S)
@pytest.mark.parametrize("after_s", [None, 0, 30])
@pytest.mark.parametrize("as_list", [False, True])
def test_a_real_valsalva_response_raises_no_doubt(data, number, after_s, as_list):
    document, (start_s, end_s) = recorded(data, number, "ECG"), RECORDED_S[number]
    if as_list:
        document = document_of(Beats.at(document.beats.times_s))
    if after_s is not None:
        segment = Segment("blow", start_s, end_s - start_s + after_s, "valsalva")
        document = replace(document, segments=(segment,))
    assert_raises_no_doubt(document)


@pytest.mark.parametrize("labelled", [True, False])
@pytest.mark.parametrize("with_segments", [True, False])
def test_a_flawless_ewing_battery_raises_no_doubt(labelled, with_segments):
    stages = read_protocol("ewing")
    beats = Simulation(stages[-1].end_s + 5, stages=stages).beats
    beats = Beats.at(beats.times_s, labelled=labelled)
    assert_raises_no_doubt(document_of(beats, *stages * with_segments))


def test_a_change_of_level_is_no_stop_but_a_misplaced_beat_is():
    step = Beats.at(Beats.from_intervals([*STEADY, *np.add(STEADY, 150)]).times_s, labelled=True)
    assert overview_of(document_of(step)).stops == []
    step.times_s[50] += 0.03
    (stop,) = overview_of(document_of(step)).stops
    assert stop.time_s == step.times_s[50]


@pytest.mark.parametrize("duration_s", [15, 60])
@pytest.mark.parametrize(
    ("test", "rr_ms", "beat", "key", "now", "otherwise"),
    [
        ("valsalva", changed(VALSALVA, 40, 400), 40, "valsalva_ratio", 1514.286 / 600, None),
        ("standing", changed(STANDING, 7, -260), 7, "ratio_30_15", 1050 / 600, 1050 / 700),
    ],
)
def test_a_doubtful_beat_that_sets_the_ratio_is_a_stop_which_tells_the_truth(
    duration_s, test, rr_ms, beat, key, now, otherwise
):
    beats = unsure(rr_ms, beat)
    document = document_of(beats, marked(test, duration_s))
    (stop,) = overview_of(document).stops
    assert (stop.time_s, stop.segment) == (beats.times_s[len(REST) + beat], "test")
    assert (stop.ratio.key, stop.ratio.now) == (key, pytest.approx(now))
    assert stop.ratio.otherwise == pytest.approx(otherwise or stop.ratio.otherwise)
    assert analyse_segments(document)[0].to_row()["stops_left"] == figures_of(document).stops == 1
    beats.codes[len(REST) + beat], beats.flags[len(REST) + beat] = Label.EXCLUDED, Flag.CONFIRMED
    (after,) = analyse_segments(document_of(beats, marked(test, duration_s)))
    assert after.indices[key].value == stop.ratio.otherwise
    assert after.stops == []


def test_a_doubtful_beat_in_deep_breathing_is_weighed_by_the_mean_of_the_breaths():
    document = document_of(unsure(changed(BREATH * 7, 13, -200), 13), marked("deep-breathing"))
    (stop,) = overview_of(document).stops
    assert stop.ratio.now == pytest.approx(1200 / (800 - 200 / 6))
    assert stop.ratio.otherwise == pytest.approx(1200 / 800)
    assert (
        describe_change(stop) == 'Leaving it out changes the E:I ratio in "test" from 1.57 to 1.50.'
    )


@pytest.mark.parametrize("beat", [10, 19, 26, 38])
def test_a_doubtful_beat_that_is_in_step_with_the_response_is_no_stop(beat):
    assert_raises_no_doubt(document_of(unsure(VALSALVA, beat), marked("valsalva")))


def test_a_beat_that_was_left_out_in_doubt_and_costs_the_ratio_is_a_stop():
    document = document_of(unsure(VALSALVA, 31, Label.ECTOPIC), marked("valsalva", 15))
    (stop,) = overview_of(document).stops
    assert (stop.ratio.now, stop.ratio.otherwise) == (None, pytest.approx(1320 / 600))
    assert stop.change_percent == 0  # it lies past the segment's end


def test_two_beats_that_each_cost_the_ratio_are_both_stops():
    beats = unsure(VALSALVA, 31, Label.ECTOPIC)
    beats.flags[len(REST) + 21], beats.codes[len(REST) + 21] = Flag.UNSURE, Label.ECTOPIC
    assert len(overview_of(document_of(beats, marked("valsalva"))).stops) == 2


@pytest.mark.parametrize(
    ("beat", "segment"),
    [(50, marked("standing")), (17, marked("standing")), (50, Segment("rest", 0, 50))],
    ids=["after the test", "in the test, but no extreme", "in no segment"],
)
def test_what_spoils_a_result_is_a_stop_and_agreeing_clears_it(beat, segment):
    editor = Editor(document_of(unsure(changed(STANDING, beat, 250), beat), segment))

    def acceptable():
        results = (analyse(editor.document), *analyse_segments(editor.document))
        return all(result.quality.acceptable for result in results)

    assert not acceptable()
    (stop,) = overview_of(editor.document).stops
    assert stop.ratio is None
    editor.apply(editor.with_agreement(stop.time_s))
    assert acceptable()


@settings(max_examples=60)
@given(any_beats(), st.sampled_from(REFLEX_TESTS), st.floats(0, 1), st.floats(0.1, 90))
def test_any_beats_give_stops_that_fit_the_line(beats, test, share, duration_s):
    document = document_of(beats)
    segment = Segment("a long name " * 9, share * document.duration_s, duration_s, test)
    document = replace(document, segments=(segment,))
    stops = overview_of(document).stops
    assert all(len(describe_change(stop)) <= 80 for stop in stops)
    assert sum(bool(stop.segment) for stop in stops) == len(analyse(document, segment, ()).stops)


async def test_a_stop_names_its_segment_on_the_screen_and_in_the_table(cli, tmp_path):
    rest = [*STEADY[:30], 1100, *STEADY[:43]]
    path = write_rr(tmp_path / "a.txt", [*rest, *changed(VALSALVA, 40, 400)])
    protocol = tmp_path / "p.toml"
    protocol.write_text(
        'segment = [{name = "lying", duration_s = 60},'
        ' {name = "blow", duration_s = 15, test = "valsalva"}]'
    )
    rows = csv.DictReader(io.StringIO(cli("beats", path, "--doubts", "--protocol", protocol)[1]))
    by_segment = {row["segment"]: row for row in rows}
    assert rows.fieldnames[:4] == ["time_s", "label", "reason", "rmssd_change_percent"]
    assert (by_segment["lying"]["ratio"], by_segment["blow"]["ratio"]) == ("", "valsalva_ratio")
    assert float(by_segment["blow"]["ratio_now"]) == pytest.approx(1514.286 / 600, abs=1e-3)
    editor = Editor(open_document(path, Options()))
    editor.apply(editor.with_segments("mark", read_protocol(str(protocol))))
    editor.save()
    async with running(path) as driver:
        await driver.press("n")
        first = driver.text
        await driver.press("n")
        assert 'Leaving it out changes RMSSD in "lying" by -' in first + driver.text
        assert 'the Valsalva ratio in "blow"' in first + driver.text
