import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vfctui.engine.coupling.breathing import breathing_rate_hz
from vfctui.engine.coupling.breaths import counted_rate_hz
from vfctui.engine.coupling.coherence import coherence
from vfctui.engine.coupling.measure import measure_coupling
from vfctui.engine.coupling.series import Stretch
from vfctui.engine.filters.apply import apply_filter
from vfctui.engine.model.beats import Beats
from vfctui.engine.model.catalogue_coupling import COUPLING_INDICES
from vfctui.engine.model.notes import Segment
from vfctui.engine.model.signal import Signal
from vfctui.engine.settings import resolve
from vfctui.engine.simulator import Simulation

SIMULATED = Simulation(300, 125)
SECONDS = np.arange(300 * 125) / 125
DEPTH = 0.08  # by how much the simulator's breathing changes each pulse


def measure(beats=SIMULATED.beats, overrides=None, **channels):
    settings = resolve(overrides or {})
    return measure_coupling(beats, apply_filter(beats, settings.filter).nn, settings, **channels)


def values(found):
    return {key: index.value for key, index in found.indices.items()}


def sine(frequency_hz, seconds=SECONDS):
    return np.sin(math.tau * frequency_hz * seconds)


def belt(samples, fs_hz=125):
    return Signal.from_array(samples, fs_hz, "Resp")


@pytest.mark.parametrize("method", ["welch", "periodogram", "ar", "lomb"])
def test_a_sine_in_either_channel_has_half_its_squared_amplitude(method):
    respiration = belt(2 * sine(0.1) + 50)
    found = measure(
        overrides={"spectrum.method": method}, pulse=SIMULATED.pulse, respiration=respiration
    )
    got = values(found)
    assert got["respiration_lf"] == pytest.approx(2, rel=0.02)
    assert got["pulse_hf"] == pytest.approx(DEPTH**2 / 2, rel=0.03)
    assert got["pulse_peak_sd"] == pytest.approx(DEPTH / math.sqrt(2), rel=0.02)
    assert got["pulse_peak_mean"] == pytest.approx(1, abs=0.002)
    assert set(found.spectra) == {"pulse", "respiration"}


def test_two_sines_share_the_power_as_their_squares():
    got = values(measure(respiration=belt(3 * sine(0.25) + 2 * sine(0.1))))
    assert got["respiration_total_power"] == pytest.approx(6.5, rel=0.01)
    assert got["respiration_lf_nu"] == pytest.approx(100 * 2 / 6.5, rel=0.01)
    assert got["respiration_hf_nu"] == pytest.approx(100 * 4.5 / 6.5, rel=0.01)
    assert got["respiration_lf_hf"] == pytest.approx(2 / 4.5, rel=0.01)


def test_respiration_above_2_hz_does_not_fold_into_the_bands():
    got = values(measure(respiration=belt(sine(0.25) + 5 * sine(3.9))))
    assert got["respiration_lf"] < 1e-4


def test_peaks_are_relative_to_the_reference_segment():
    pulse = Signal.from_array(SIMULATED.pulse.read() * np.where(SECONDS < 150, 2, 3), 125)
    later = SIMULATED.beats.take(SIMULATED.beats.span(170, 300))
    got = values(measure(later, pulse=pulse, reference=Segment("rest", 0, 140)))
    assert got["pulse_peak_mean"] == pytest.approx(1.5, rel=0.005)
    assert values(measure(later, pulse=pulse))["pulse_peak_mean"] == pytest.approx(1.2, rel=0.01)
    beyond = measure(later, pulse=pulse, reference=Segment("rest", 900, 60))
    assert "reference segment" in beyond.indices["pulse_peak_mean"].reason


def test_the_weak_pulses_of_ectopic_beats_are_left_out():
    truth = replace(SIMULATED, ectopic_beats=12)
    got = values(measure(truth.beats, pulse=truth.pulse))
    assert got["pulse_peak_sd"] == pytest.approx(DEPTH / math.sqrt(2), rel=0.03)


def test_a_short_gap_is_bridged_without_overshoot_and_a_long_one_stays():
    times_s = np.array([0, 1, 2, 2.5, 6, 6.5, 7.5, 8.5, 20, 21, 22])
    on_grid = Stretch(0, 22).splined(times_s, np.array([1, 1, 1, 2, 3, 1, 1, 1, 1, 1, 1.0]))
    assert on_grid[10:25] == pytest.approx(np.linspace(2, 3, 15))
    assert np.isnan(on_grid[35:80]).all()


def test_series_that_share_the_breath_are_coherent_in_hf_alone():
    noise = np.random.default_rng(0).normal(size=len(SECONDS))
    found = measure(pulse=SIMULATED.pulse, respiration=belt(sine(0.25) + noise))
    assert set(found.coherences) == {"rr_pulse", "rr_respiration", "pulse_respiration"}
    for pair in found.coherences:
        assert found.indices[f"coherence_{pair}_hf"].value > 0.9
        assert found.indices[f"coherence_{pair}_lf"].value < 0.5


def test_coherence_is_scipys():
    from scipy import signal

    x, noise = np.random.default_rng(1).normal(size=(2, 1200))
    y = np.convolve(x, [1, 0.5], "same") + noise + np.arange(1200) / 50
    expected = signal.coherence(x, y, 4, np.blackman(128), noverlap=51, detrend="linear")
    curve, windows = coherence(x, y)
    assert windows == 14
    assert curve.frequencies_hz == pytest.approx(expected[0])
    assert curve.values == pytest.approx(expected[1])


def test_coherence_with_equal_noise_is_a_half_whatever_the_gaps():
    x, noise = np.random.default_rng(2).normal(size=(2, 40_000))
    y = x + noise
    x[5000:5400], y[::3001] = np.nan, np.nan
    assert coherence(x, y)[0].values.mean() == pytest.approx(0.5, abs=0.01)


def test_a_constant_series_is_coherent_with_nothing():
    assert not coherence(np.full(1200, 800.1), sine(0.25)[:1200])[0].values.any()


def test_short_segments_get_a_reason_or_a_warning_about_chance():
    def first(duration_s):
        beats = SIMULATED.beats.take(SIMULATED.beats.span(0, duration_s))
        return measure(beats, respiration=SIMULATED.respiration)

    assert "needs at least 30 s" in first(20).indices["breathing_rate"].reason
    assert "109 s" in first(100).indices["coherence_rr_respiration_hf"].reason
    assert "120 s" in first(100).indices["respiration_lf"].reason
    assert "by chance" in first(125).notices[0]


@pytest.mark.parametrize(("rate_hz", "outside"), [(0.1, True), (0.25, False), (0.5, True)])
@pytest.mark.parametrize("source", ["respiration", "ecg"])
def test_the_breathing_rate_says_its_source_and_when_it_is_outside_hf(source, rate_hz, outside):
    truth = replace(SIMULATED, hf_hz=rate_hz, noise_mv=0.02, ectopic_beats=4)
    found = measure(truth.beats, **{source: getattr(truth, source)})
    assert found.indices["breathing_rate"].value == pytest.approx(rate_hz, abs=0.003)
    assert any("outside the HF band" in notice for notice in found.notices) == outside
    assert any("from the ECG" in notice for notice in found.notices) == (source == "ecg")


@pytest.mark.parametrize("dead", [np.nan, 1.0])
def test_a_dead_belt_gives_way_to_the_ecg(dead):
    found = measure(ecg=SIMULATED.ecg, respiration=belt(np.full(len(SECONDS), dead)))
    assert found.indices["breathing_rate"].value == pytest.approx(0.25, abs=0.003)
    assert found.indices["respiration_hf"].value is None
    assert "channel is unclear" in found.notices[0]


def test_changing_and_uneven_breathing_have_a_rate():
    ramp = np.sin(math.tau * np.cumsum(np.linspace(0.3, 0.6, len(SECONDS))) / 125)
    assert values(measure(respiration=belt(ramp)))["breathing_rate"] == pytest.approx(
        0.45, abs=0.02
    )
    for seed in range(8):
        ends_s = np.cumsum(np.r_[0, np.random.default_rng(seed).uniform(2.4, 5.6, 100)])
        uneven = sine(1, np.interp(SECONDS, ends_s, np.arange(101)))
        rate_hz = values(measure(respiration=belt(uneven)))["breathing_rate"]
        assert rate_hz == pytest.approx(0.25, abs=0.04)


@pytest.mark.parametrize("rate_of", [breathing_rate_hz, counted_rate_hz])
def test_noise_and_drift_seldom_pass_for_breathing(rate_of):
    noise = np.random.default_rng(3).normal(size=(100, 1200))
    assert sum(rate_of(row) is not None for row in [*noise, *noise.cumsum(axis=1)]) <= 4


def test_an_ecg_that_breathing_does_not_change_gives_no_rate():
    times_s = SIMULATED.beats.times_s
    ecg = sum(np.exp(-0.5 * ((SECONDS - at_s) / 0.012) ** 2) for at_s in times_s)
    found = measure(ecg=Signal.from_array(ecg, 125))
    assert found.indices["breathing_rate"].reason == "no clear breathing rhythm in the ECG"
    assert found.notices == ()


def test_a_day_is_sampled_for_an_hour_and_says_so():
    read = []

    def fetch(start, stop):
        read.append(stop - start)
        return sine(0.3, np.arange(start, stop) / 25)

    beats = Beats.from_intervals(np.full(86_400, 1000.0))
    found = measure(beats, {"filter.method": "none"}, respiration=Signal("R", 25, 2_160_000, fetch))
    assert values(found)["breathing_rate"] == pytest.approx(0.3, abs=0.002)
    assert values(found)["respiration_hf"] == pytest.approx(0.5, rel=0.02)
    assert sum(read) / 25 < 3900
    assert "12 stretches of 5 minutes" in found.notices[-1]


def test_without_channels_every_key_names_what_it_needs():
    found = measure()
    assert list(found.indices) == [index.key for index in COUPLING_INDICES]
    assert all("channel" in index.reason for index in found.indices.values())
    only_pulse = measure(pulse=SIMULATED.pulse).indices
    assert "respiration" in only_pulse["coherence_pulse_respiration_hf"].reason


@given(
    rr_ms=st.lists(st.sampled_from([900.0, 20_000.0]) | st.floats(1, 5000), max_size=40),
    repeats=st.sampled_from([1, 6]),
    pattern=st.lists(st.sampled_from([0.0, 1.0, -1e9, np.nan, np.inf]), min_size=1, max_size=30),
    length=st.sampled_from([0, 1, 7, 300, 6000]),
    fs_hz=st.sampled_from([0.5, 4, 8, 30, 500]),
)
def test_any_channel_gives_finite_values_or_reasons(rr_ms, repeats, pattern, length, fs_hz):
    channel = Signal.from_array(np.resize(pattern, length), fs_hz)
    beats = Beats.from_intervals(rr_ms * repeats)
    channels = dict.fromkeys(("ecg", "pulse", "respiration"), channel)
    for index in measure(beats, {"filter.method": "none"}, **channels).indices.values():
        assert index.reason if index.value is None else math.isfinite(index.value)


def test_it_does_not_load_scipy():
    code = "import sys, vfctui.engine.coupling.measure; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
