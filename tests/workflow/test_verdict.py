"""What makes a result unacceptable, and that the message names the true cause."""

import re
from dataclasses import replace

import numpy as np
import pytest

import vfctui
from tests.reflexes import KNOWN
from tests.support import write_rr, write_wav
from vfctui.engine.detection.pulse import detect_pulses
from vfctui.engine.model.recording import Recording
from vfctui.engine.model.signal import Signal
from vfctui.engine.simulator import Simulation
from vfctui.storage.protocol import read_protocol
from vfctui.workflow.analysis import analyse, analyse_segments
from vfctui.workflow.document import open_document
from vfctui.workflow.options import Options
from vfctui.workflow.review.editor import Editor

STEADY = [800.0, 810.0] * 100
ECG = Simulation(120, 250)


def codes(analysis):
    return [reason.code for reason in analysis.quality.reasons]


def of_signals(*signals, kind="ecg", **options):
    return vfctui.analyze(Recording("made up", "array", kind, signals), **options)


@pytest.mark.parametrize("filter_", ["auto", "none", "lipponen"])
def test_drop_outs_in_a_list_of_intervals_are_lost_time(tmp_path, filter_):
    path = write_rr(tmp_path / "a.txt", [*STEADY, 80_500, *STEADY, 80_500, *STEADY[:2]])
    result = vfctui.analyze(path, filter=filter_)
    assert result.quality.usable_percent == pytest.approx(100 * 402 / 602)
    assert "too_little_usable" in codes(result)


def test_the_least_usable_share_is_a_setting(tmp_path):
    path = write_rr(tmp_path / "a.txt", [*STEADY, 107_334, *STEADY])  # a quarter is lost
    assert codes(vfctui.analyze(path)) == ["too_little_usable"]
    assert codes(vfctui.analyze(path, settings={"quality.min_usable_percent": 70})) == []


def test_a_stretch_that_begins_inside_a_drop_out_counts_it(tmp_path):
    path = write_rr(tmp_path / "a.txt", [*STEADY, 200_000, *STEADY])
    quality = vfctui.analyze(path, start=261, duration=200).quality
    assert quality.usable_percent == pytest.approx(50)


@pytest.mark.parametrize("rr_ms", [[1150, *STEADY], [*STEADY, 520]], ids=["pause", "early beat"])
def test_half_an_ectopic_beat_at_either_end_is_left_out(tmp_path, rr_ms):
    assert vfctui.analyze(write_rr(tmp_path / "a.txt", rr_ms)).indices["rmssd"].value == 10


def test_a_kept_beat_that_carries_rmssd_is_named_until_a_person_has_looked(tmp_path):
    path = write_rr(tmp_path / "a.txt", [*STEADY, 600, 1000, *STEADY])
    editor = Editor(open_document(path, Options(overrides={"filter.method": "none"})))
    (reason,) = (before := analyse(editor.document)).quality.reasons
    assert "the beat at 2:41.6 may be ectopic" in reason
    for sidecar in (editor.with_agreement(before.beats.times_s[201]), editor.with_reviewed(True)):
        after = analyse(editor.build(sidecar, lambda _: None))
        assert after.quality.acceptable
        assert after.indices == before.indices


def test_three_lone_pauses_are_not_acceptable_until_a_person_has_looked(tmp_path):
    rr_ms = 800 + 20 * np.sin(np.arange(370))
    rr_ms[[70, 200, 310]] *= 1.35
    editor = Editor(open_document(write_rr(tmp_path / "a.txt", rr_ms), Options()))
    before = analyse(editor.document)
    assert codes(before) == ["unreviewed_beats"]
    assert sorted(before.beats.nearest(stop.time_s) for stop in before.stops) == [71, 201, 311]
    assert analyse(editor.build(editor.with_reviewed(True), lambda _: None)).quality.acceptable


def test_a_sleepers_speeding_up_and_rebound_is_kept(tmp_path):
    stirring = np.interp(np.arange(300), [140, 150, 158, 159, 166], [0, -280, -300, 130, 0])
    rr_ms = 1000 + stirring + 35 * np.sin(1.4 * np.arange(300)) * (stirring > -100)
    result = vfctui.analyze(write_rr(tmp_path / "a.txt", rr_ms))
    assert (result.quality.removed, result.quality.acceptable) == (0, True)


def test_a_ten_second_ecg_loses_its_premature_beat():
    rr_s = np.array([0.5, 0.8, 0.82, 0.79, 0.81, 0.83, 0.8, 0.6, 0.93, 0.82, 0.8, 0.78, 0.81])
    lags_s = np.arange(0, 10.6, 1 / 250)[:, None] - np.cumsum(rr_s)
    ecg = np.exp(-0.5 * (lags_s / 0.01) ** 2) + 0.25 * np.exp(-0.5 * ((lags_s - 0.25) / 0.05) ** 2)
    result = of_signals(Signal.from_array(ecg.sum(axis=1), 250))
    by_hand = np.sqrt(np.mean(np.square([20, 30, 20, 20, 30, 20, 20, 30])))
    assert result.indices["rmssd"].value == pytest.approx(by_hand, abs=1)


@pytest.mark.parametrize("rate_bpm", [190, 215, 250])
def test_an_infants_rate_is_found_with_no_preset(rate_bpm):
    infant = Simulation(60, 500, rate_bpm, lf_ms=5, hf_ms=3, jitter_ms=2, noise_mv=0.02)
    assert len(of_signals(infant.ecg).beats) == pytest.approx(len(infant.beats), abs=2)


def test_a_published_detector_that_skips_beats_is_not_acceptable():
    fast = replace(ECG.ecg, fs_hz=5 * ECG.fs_hz)  # 340 a minute
    result = of_signals(fast, detector="level", settings={"detector.refractory_ms": 250})
    assert codes(result)[0] == "too_fast"
    said_bpm = re.search(r"about (\d+) times a minute", result.quality.reasons[0])[1]
    assert int(said_bpm) == pytest.approx(340, rel=0.02)


def test_a_level_set_too_high_is_named_and_the_electrodes_are_not(tmp_path):
    path = write_wav(tmp_path / "a.wav", ECG.ecg.read(), ECG.fs_hz)
    with pytest.raises(vfctui.InputError, match=r"level is set to 0\.9000, too high") as caught:
        vfctui.analyze(path, detector="level", settings={"detector.level": 0.9})
    assert "electrodes" not in str(caught.value)


def test_every_result_from_a_pulse_says_how_it_differs():
    for result, said in ((of_signals(ECG.pulse, kind="pulse"), True), (of_signals(ECG.ecg), False)):
        assert any("1.55 times" in notice for notice in result.notices) == said


def test_a_glitch_between_two_pulses_is_no_pulse():
    wave, pulses_s = ECG.pulse.read().copy(), detect_pulses(ECG.pulse).times_s
    at = round((pulses_s[40] + 0.55) * ECG.fs_hz)
    wave[at : at + 12] += np.ptp(wave) * np.hanning(12)
    assert len(detect_pulses(Signal.from_array(wave, ECG.fs_hz))) == len(pulses_s)


@pytest.mark.parametrize(
    "second",
    [
        Simulation(120, 250, 83, seed=5).ecg.read(),
        np.random.default_rng(0).normal(size=ECG.ecg.n_samples),
        np.zeros(ECG.ecg.n_samples),
        np.full(ECG.ecg.n_samples, np.nan),
    ],
    ids=["another person", "noise", "flat", "missing"],
)
def test_a_useless_second_lead_changes_no_result(second):
    result = of_signals(ECG.ecg, Signal.from_array(second, ECG.fs_hz, "ECG2"))
    assert result.nn.rr_ms == pytest.approx(ECG.beats.rr_ms, abs=1)


@pytest.mark.parametrize("as_ecg", [True, False])
def test_a_simulated_ewing_battery_is_acceptable_and_gives_its_known_ratios(tmp_path, as_ecg):
    stages = read_protocol("ewing")
    heart = Simulation(stages[-1].end_s + 5, 250, stages=stages, noise_mv=0.02)
    if as_ecg:
        path = write_wav(tmp_path / "a.wav", heart.ecg.read(), 250)
    else:
        path = write_rr(tmp_path / "a.txt", np.diff(heart.beats.times_s, prepend=0) * 1000)
    parts = analyse_segments(open_document(path, Options(protocol="ewing")))
    keys = {"deep-breathing": "ei_ratio", "standing": "ratio_30_15", "valsalva": "valsalva_ratio"}
    tests = [part for part in parts if part.segment.test]
    assert {part.segment.test for part in tests} == set(KNOWN)
    for part in tests:
        test = part.segment.test
        assert part.indices[keys[test]].value == pytest.approx(KNOWN[test], rel=0.03)
        assert part.quality.acceptable
