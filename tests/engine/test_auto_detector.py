"""The auto detector gives the simulator's beats, whatever is done to the signal."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.signal import butter, lfilter

import vfctui
from benchmarks.scoring import match
from vfctui.engine.detection.auto.detector import detect_auto
from vfctui.engine.detection.auto.snap import snap_to_beat
from vfctui.engine.detection.detect import detect
from vfctui.engine.detection.signal_kind import heartbeat_score
from vfctui.engine.filters.apply import apply_filter
from vfctui.engine.model.arrays import overlaps
from vfctui.engine.model.beats import Beats, Flag, Label
from vfctui.engine.model.signal import Signal
from vfctui.engine.settings.detector import DETECTORS, DetectorSettings
from vfctui.engine.settings.filtering import FilterSettings
from vfctui.engine.simulator import Simulation
from vfctui.errors import CancelledError

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

FS_HZ = 250
PLAIN = Simulation(180, FS_HZ, noise_mv=0.02)
TIMES_S = np.arange(180 * FS_HZ) / FS_HZ


def beats_of(samples, fs_hz=FS_HZ, method="auto"):
    return detect(Signal.from_array(samples, fs_hz), DetectorSettings(method=method))


def waves(centres_s, height, sd_s):
    return height * np.exp(-0.5 * ((TIMES_S[:, None] - centres_s) / sd_s) ** 2).sum(axis=1)


def complexes(times_s):
    """An ECG of P, QRS and T waves at these times."""
    noise = np.random.default_rng(0).normal(0, 0.01, len(TIMES_S))
    p_and_t = waves(times_s - 0.17, 0.12, 0.02) + waves(times_s + 0.25, 0.25, 0.05)
    return waves(times_s, 1.0, 0.01) + p_and_t + noise


def assert_intervals(beats, truth, within_ms=1.0):
    np.testing.assert_allclose(beats.rr_ms, truth.rr_ms, rtol=0, atol=within_ms)


def assert_clean(beats):
    assert not beats.codes.any()
    assert not beats.flags.any()
    assert not len(beats.unusable_s)


@pytest.mark.parametrize(("gain", "offset"), [(-1, 0), (1e6, 0), (1e-9, 0), (1, 1e5), (-1e30, 0)])
def test_polarity_scale_and_offset_change_nothing(gain, offset):
    ecg = PLAIN.ecg.read()
    changed = beats_of(gain * ecg + offset)
    np.testing.assert_allclose(changed.times_s, beats_of(ecg).times_s, rtol=0, atol=1e-6)
    assert_clean(changed)


@pytest.mark.parametrize("fs_hz", [100, 128, 130.17, 512.508, 4000, 44_100])
@pytest.mark.parametrize("rate_bpm", [25, 70, 180, 300])
def test_every_beat_is_on_its_peak_at_any_rate(fs_hz, rate_bpm):
    swing_ms = 1000 / rate_bpm
    simulation = Simulation(
        30, fs_hz, rate_bpm, swing_ms, hf_ms=swing_ms, jitter_ms=1, noise_mv=0.01
    )
    beats = detect_auto(simulation.ecg)
    np.testing.assert_allclose(beats.times_s, simulation.beats.times_s, rtol=0, atol=0.001)
    assert_clean(beats)


@pytest.mark.parametrize("duration_s", [3, 5, 10])
@pytest.mark.parametrize("noise_mv", [0, 0.03])
def test_a_few_seconds_are_enough(duration_s, noise_mv):
    simulation = Simulation(duration_s, noise_mv=noise_mv)
    beats = detect_auto(simulation.ecg)
    assert_intervals(beats, simulation.beats)
    assert_clean(beats)


@pytest.mark.parametrize("hum_hz", [50, 60])
@pytest.mark.parametrize(("fs_hz", "corner_hz"), [(1000, 2), (4000, 15), (48_000, 20)])
def test_a_sound_card_gives_every_interval_within_a_millisecond(fs_hz, corner_hz, hum_hz):
    simulation = Simulation(30, fs_hz, hum_mv=1.0, hum_hz=hum_hz, noise_mv=0.01)
    coupled = lfilter(*butter(1, corner_hz, "highpass", fs=fs_hz), -simulation.ecg.read())
    beats = beats_of(np.rint(coupled * 50), fs_hz)  # 8 bits
    assert_intervals(beats, simulation.beats)
    assert_clean(beats)


@pytest.mark.parametrize(
    ("delay_s", "height", "sd_s"),
    [(0.28, 1.5, 0.04), (0.38, -2.0, 0.05), (0.035, -1.0, 0.01), (0.04, -2.5, 0.012)],
    ids=["tall T", "late inverted T", "S as deep as R", "deep S"],
)
def test_another_large_wave_leaves_one_beat_a_cycle_at_one_point(delay_s, height, sd_s):
    beats = beats_of(PLAIN.ecg.read() + waves(PLAIN.beats.times_s + delay_s, height, sd_s))
    assert_intervals(beats, PLAIN.beats, within_ms=1.5)
    assert_clean(beats)


def test_the_point_does_not_jump_when_s_slowly_outgrows_r():
    s_waves = waves(PLAIN.beats.times_s + 0.035, -1.0, 0.01) * np.linspace(0.3, 1.8, len(TIMES_S))
    assert_intervals(beats_of(PLAIN.ecg.read() + s_waves), PLAIN.beats, within_ms=2)


@pytest.mark.parametrize("gain", [0.15, 6])
def test_a_sudden_change_of_size_loses_no_beat(gain):
    ecg = PLAIN.ecg.read() * np.where((TIMES_S > 60.2) & (TIMES_S < 120), gain, 1)
    assert_intervals(beats_of(ecg), PLAIN.beats, within_ms=1.5)


def test_a_lasting_change_of_shape_is_not_ectopic():
    later_s = PLAIN.beats.times_s[PLAIN.beats.times_s > 100]
    beats = beats_of(PLAIN.ecg.read() + waves(later_s + 0.05, -0.9, 0.02))
    assert len(beats) == len(PLAIN.beats)
    assert np.count_nonzero(beats.codes) <= 3


def test_ventricular_beats_are_labelled():
    simulation = Simulation(ectopic_beats=12, noise_mv=0.03, wander_mv=0.3, hum_mv=0.2)
    beats = detect_auto(simulation.ecg)
    assert beats.labelled
    np.testing.assert_array_equal(beats.codes, simulation.beats.codes)
    np.testing.assert_array_equal(beats.flags, simulation.beats.flags)


def test_in_bigeminy_the_sinus_beats_are_the_normal_ones():
    sinus_s = np.arange(1, 178, 1.7)
    early = waves(sinus_s + 0.5, 1.8, 0.028) + waves(sinus_s + 0.75, -0.5, 0.06)
    beats = beats_of(complexes(sinus_s) + early)
    assert beats.flagged(Flag.VENTRICULAR).tolist() == [False, True] * len(sinus_s)


def test_a_premature_beat_of_the_usual_shape_is_ectopic_but_not_ventricular():
    times_s = PLAIN.beats.times_s.copy()
    times_s[100:] -= 0.25
    beats = beats_of(complexes(times_s))
    assert np.flatnonzero(beats.codes == Label.ECTOPIC).tolist() == [100]
    assert not beats.flags.any()


def test_a_pause_is_left_empty():
    times_s = np.delete(PLAIN.beats.times_s, [50, 90, 91, 130, 131, 132, 133])
    np.testing.assert_allclose(beats_of(complexes(times_s)).times_s, times_s, rtol=0, atol=0.002)


FAULTS = {
    "flat": lambda rng, size: np.zeros(size),
    "at a rail": lambda rng, size: np.full(size, 5.0),
    "missing": lambda rng, size: np.full(size, np.nan),
    "infinite": lambda rng, size: np.full(size, np.inf),
    "faint noise": lambda rng, size: rng.normal(0, 0.01, size),
    "hum": lambda rng, size: np.sin(np.arange(size) * 2 * np.pi * 50 / FS_HZ),
}


def spoilt(start_s, end_s, fault):
    ecg, inside = PLAIN.ecg.read(), (start_s <= TIMES_S) & (end_s > TIMES_S)
    ecg[inside] = fault(np.random.default_rng(1), inside.sum())
    return ecg


def assert_left_out(beats, start_s, end_s, slack_s=3.0):
    """The stretch is unusable, little else is, and all the intervals that are kept are true."""
    assert len(beats.unusable_s) == 1
    lost_s = beats.unusable_s[0]
    assert start_s - slack_s <= lost_s[0] <= start_s + 1
    assert end_s - 1 <= lost_s[1] <= end_s + slack_s
    nn = apply_filter(beats, FilterSettings()).nn
    true_ms = PLAIN.beats.rr_ms[[PLAIN.beats.nearest(time_s) - 1 for time_s in nn.times_s]]
    np.testing.assert_allclose(nn.rr_ms, true_ms, rtol=0, atol=2)
    assert nn.rr_ms.sum() / 1000 >= 180 - (end_s - start_s) - 2 * slack_s - 4


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize(("start_s", "end_s"), [(0, 45), (70, 76), (60, 125), (140, 180)])
def test_a_dead_stretch_has_no_beats_and_is_unusable(fault, start_s, end_s):
    beats = beats_of(spoilt(start_s, end_s, FAULTS[fault]))
    assert not len(beats.take(beats.span(start_s + 0.3, end_s - 0.3)))
    assert_left_out(beats, start_s, end_s)


@pytest.mark.parametrize("sd_mv", [0.5, 20])
@pytest.mark.parametrize(("start_s", "end_s"), [(0, 30), (70, 80), (60, 125)])
def test_loud_noise_is_unusable(sd_mv, start_s, end_s):
    ecg = spoilt(start_s, end_s, lambda rng, size: rng.normal(0, sd_mv, size))
    assert_left_out(beats_of(ecg), start_s, end_s, slack_s=5)


def test_a_clipped_stretch_is_unusable():
    swing = np.where((TIMES_S > 60) & (TIMES_S < 80), 6 * np.sin(2 * np.pi * 0.4 * TIMES_S), 0)
    assert_left_out(beats_of(np.clip(PLAIN.ecg.read() + swing, -2, 2)), 60, 80)


def test_a_calibration_square_wave_has_no_beats():
    beats = beats_of(spoilt(0, 100, lambda rng, size: np.arange(size) // 63 % 2 - 0.5))
    assert not len(beats.take(beats.span(0, 99.5)))
    assert_left_out(beats, 0, 100)


def test_a_holter_gives_the_beats_that_its_recorder_found(data):
    rows = (data / "formats/holter-ishne-beats.txt").read_text().splitlines()
    true_s = np.array([float(row.split()[0]) for row in rows if row.split()[1:] == ["N"]])
    found_s = detect_auto(vfctui.read(data / "formats/holter-ishne.ecg").signal).times_s
    assert len(match(true_s, found_s)) == len(true_s) == 4767
    assert len(found_s) <= 4767 * 1.002  # the recorder lists only the normal ones


def test_clipping_the_top_of_every_beat_loses_nothing():
    beats = beats_of(np.minimum(PLAIN.ecg.read(), 0.5))
    assert_intervals(beats, PLAIN.beats, within_ms=2)
    assert not len(beats.unusable_s)


def test_no_interval_crosses_one_missing_sample():
    ecg = PLAIN.ecg.read()
    ecg[90 * FS_HZ] = np.nan
    beats = beats_of(ecg)
    assert_intervals(beats, PLAIN.beats)
    assert_left_out(beats, 90, 90, slack_s=0.6)


@pytest.mark.parametrize("method", DETECTORS)
def test_every_detector_gets_the_unusable_stretches(method):
    beats = beats_of(spoilt(60, 90, FAULTS["at a rail"]), method=method)
    at_s = np.array([30.0, 61.0, 75.0, 89.0, 120.0])
    assert overlaps(at_s, at_s, beats.unusable_s).tolist() == [False, True, True, True, False]


@pytest.mark.parametrize("fault", FAULTS)
def test_a_published_detector_gets_the_very_stretches_that_auto_finds(fault):
    ecg = spoilt(60, 90, FAULTS[fault])
    assert beats_of(ecg, method="wavelet").unusable_s == pytest.approx(beats_of(ecg).unusable_s)


def test_a_published_detector_does_not_run_the_search_of_auto_on_a_clean_ecg(monkeypatch):
    monkeypatch.delattr("vfctui.engine.detection.auto.search.weigh")
    beats = beats_of(PLAIN.ecg.read(), method="wavelet")
    assert len(beats) == len(PLAIN.beats)
    assert not len(beats.unusable_s)


NO_ECG = FAULTS | {
    "white noise": lambda rng, size: rng.normal(size=size),
    "drift": lambda rng, size: np.cumsum(rng.normal(size=size)),
    "last bit": lambda rng, size: np.rint(rng.normal(0, 0.3, size)),
    "railway hum": lambda rng, size: np.sin(np.arange(size) * 2 * np.pi * 16.7 / FS_HZ),
    "hum and hiss": lambda rng, size: FAULTS["hum"](rng, size) + rng.normal(0, 0.01, size),
    "rectified hum": lambda rng, size: np.abs(FAULTS["hum"](rng, size)),
    "slow sine": lambda rng, size: np.sin(np.arange(size) * 2 * np.pi * 1.2 / FS_HZ),
}


@pytest.mark.parametrize("kind", NO_ECG)
@pytest.mark.parametrize("duration_s", [5, 10, 61, 600])
def test_without_an_ecg_there_are_no_beats(kind, duration_s):
    samples = NO_ECG[kind](np.random.default_rng(duration_s), duration_s * FS_HZ)
    beats = beats_of(samples)
    assert len(beats) == 0
    assert beats.unusable_s.tolist() == [[0, duration_s]]
    assert heartbeat_score(Signal.from_array(samples, FS_HZ)) < 0.1


@given(
    arrays(np.float64, st.integers(0, 400), elements=st.floats()),
    st.integers(1, 12),
    st.sampled_from([0.5, 39, 40, 100, 360, 5000]),
)
def test_no_content_raises(piece, repeats, fs_hz):
    signal = Signal.from_array(np.tile(piece, repeats), fs_hz)
    beats = detect_auto(signal)
    assert (np.diff(np.r_[0, beats.times_s, signal.duration_s + 1e-9]) > 0).all()
    assert 0 <= heartbeat_score(signal) <= 1
    assert np.isfinite(snap_to_beat(signal, beats, signal.duration_s / 2))


def test_memory_does_not_grow_with_the_samples():
    loop = Simulation(10, 5000).ecg.read()
    signal = Signal("ECG", 5000, 5000 * 7200, lambda a, b: loop[np.arange(a, b) % len(loop)])
    tracemalloc.start()
    beats = detect_auto(signal)
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    assert len(beats) == 720 * len(Simulation(10).beats)
    assert peak_mb < 100  # the samples themselves are 288 MB


def test_progress_rises_to_one_and_can_cancel():
    done = []
    detect_auto(PLAIN.ecg, done.append, chunk_blocks=2)
    assert done == [0.25, 0.5, 0.75, 1.0]

    def cancel(fraction):
        raise CancelledError

    with pytest.raises(CancelledError):
        detect_auto(PLAIN.ecg, cancel, chunk_blocks=2)


def test_only_an_ecg_scores_as_beating():
    assert heartbeat_score(PLAIN.ecg) > 0.9
    assert heartbeat_score(Simulation(10).ecg) > 0.9
    assert heartbeat_score(Signal.from_array(spoilt(0, 80, FAULTS["flat"]), FS_HZ)) > 0.5
    assert heartbeat_score(PLAIN.pulse) < 0.1
    assert heartbeat_score(PLAIN.respiration) < 0.1


@pytest.mark.parametrize(
    ("name", "ecgs"),
    [
        ("formats/actiwave.edf", {"ECG0"}),
        ("formats/biopac.acq", {"EKG - ERS100C"}),
        ("multisignal/bidmc_01_Signals.csv", {"V", "AVR", "II"}),
    ],
)
def test_only_the_ecg_channels_of_real_files_score_as_beating(data, name, ecgs):
    signals = vfctui.read(data / name).signals
    assert {signal.label for signal in signals if heartbeat_score(signal) > 0.5} == ecgs


@pytest.mark.parametrize("fiducial_s", [0.0, 0.013])
@pytest.mark.parametrize("index", [0, 80, -1])
@pytest.mark.parametrize("off_by_s", [-0.12, 0.0, 0.09])
def test_an_added_beat_snaps_to_its_neighbours_point(fiducial_s, index, off_by_s):
    times_s = PLAIN.beats.times_s + fiducial_s
    others = Beats.at(np.delete(times_s, index))
    snapped_s = snap_to_beat(PLAIN.ecg, others, times_s[index] + off_by_s)
    assert snapped_s == pytest.approx(times_s[index], abs=0.0005)


def test_an_added_beat_of_another_shape_or_with_no_neighbours_snaps_to_its_peak():
    simulation = Simulation(60, ectopic_beats=1, noise_mv=0.01)
    truth = simulation.beats
    normal = truth.codes == Label.NORMAL
    early_s = truth.times_s[~normal][0]
    snapped_s = snap_to_beat(simulation.ecg, truth.take(normal), early_s + 0.07)
    assert snapped_s == pytest.approx(early_s, abs=0.005)
    alone_s = snap_to_beat(simulation.ecg, Beats.at([]), truth.times_s[3] - 0.1)
    assert alone_s == pytest.approx(truth.times_s[3], abs=0.001)


@pytest.mark.parametrize("fault", ["flat", "missing"])
def test_a_beat_added_in_a_dead_stretch_stays_where_it_was_put(fault):
    signal = Signal.from_array(spoilt(60, 70, FAULTS[fault]), FS_HZ)
    assert snap_to_beat(signal, detect_auto(signal), 65.0) == 65.0


def test_two_leads_whose_complexes_overflow_still_agree(data):
    first, second = map(detect_auto, vfctui.read(data / "multisignal/v102s.hea").signals[:2])
    nn = apply_filter(first, FilterSettings()).nn
    other_ms = second.rr_ms[[second.nearest(time_s) - 1 for time_s in nn.times_s]]
    assert len(nn) > 300
    assert np.mean(np.abs(nn.rr_ms - other_ms) < 15) > 0.85  # a slip of one lobe is 30 ms
