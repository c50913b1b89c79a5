import math
from dataclasses import replace

import numpy as np
import pytest

from tests.strains import strained_pulse
from vfctui.engine.detection.pulse import detect_pulses, find_pulses
from vfctui.engine.model.arrays import overlaps
from vfctui.engine.model.signal import Signal
from vfctui.engine.simulator import Simulation

SIMULATED = Simulation(150, 125)


def pulses(samples, fs_hz=125, differentiated=False):
    return detect_pulses(Signal.from_array(samples, fs_hz), differentiated)


@pytest.mark.parametrize(
    ("fs_hz", "rate_bpm", "within_ms"),
    [(25, 68, 4), (64, 40, 1), (125, 68, 0.5), (1000, 120, 0.5), (250, 200, 0.5)],
)
def test_pulse_intervals_are_those_of_the_heart(fs_hz, rate_bpm, within_ms):
    truth = Simulation(130, fs_hz, rate_bpm, lf_ms=8, hf_ms=5, jitter_ms=2)
    found = detect_pulses(truth.pulse)
    # The first pulse has another shape, because it rides on no earlier one's tail.
    assert found.rr_ms[1:] == pytest.approx(truth.beats.rr_ms[1:], abs=within_ms)
    assert not len(found.unusable_s)


def test_the_peak_is_the_steepest_rise_of_a_known_wave():
    # sin x + sin 2x / 2 rises fastest at x = 0; smoothing scales harmonic k by exp(−(kωσ)²/2).
    phase = math.tau * (np.arange(6000) / 200 - 0.3013)
    signal = Signal.from_array(3 * (np.sin(phase) + np.sin(2 * phase) / 2), 200)
    found = find_pulses(signal, 2, 28, differentiated=False)
    expected = 3 * math.tau * sum(math.exp(-((k * math.tau * 0.02) ** 2) / 2) for k in (1, 2))
    assert found.times_s == pytest.approx(np.arange(2, 28) + 0.3013, abs=1e-4)
    assert found.peaks == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(("gain", "offset"), [(-1, 0), (1e6, 0), (1e-6, 0), (1, 1e5)])
def test_polarity_scale_and_offset_do_not_move_the_pulses(gain, offset):
    wave = SIMULATED.pulse.read()
    assert pulses(gain * wave + offset).times_s == pytest.approx(pulses(wave).times_s, abs=1e-6)


def test_a_differentiated_channel_gives_the_same_pulses_and_peaks():
    wave = replace(SIMULATED, fs_hz=500).pulse
    derivative = Signal.from_array(np.gradient(wave.read(), 1 / 500) + 40, 500)
    plain, given = find_pulses(wave, 10, 140, False), find_pulses(derivative, 10, 140, True)
    assert given.times_s == pytest.approx(plain.times_s, abs=2e-4)
    assert given.peaks == pytest.approx(plain.peaks, rel=0.005)


@pytest.mark.parametrize("full_scale", [(0, 0.9), None])
def test_a_wave_that_overflows_its_converter_is_put_together(full_scale):
    wave = SIMULATED.pulse.read()
    wrapped = replace(Signal.from_array(wave % 0.9, 125), full_scale=full_scale)
    assert detect_pulses(wrapped).times_s == pytest.approx(pulses(wave).times_s, abs=1e-3)


@pytest.mark.parametrize("fault", ["missing", "flat", "noise"])
def test_a_bad_stretch_is_unusable_and_the_rest_is_right(fault):
    wave, noise = SIMULATED.pulse.read(), np.random.default_rng(0).normal(size=2500)
    wave[5000:7500] = {"missing": np.nan, "flat": 2.0, "noise": noise}[fault]
    found = pulses(wave)
    usable = ~overlaps(found.times_s[:-1], found.times_s[1:], found.unusable_s)
    assert ((found.times_s[1:] < 41) | (found.times_s[:-1] > 59))[usable].all()
    assert found.rr_ms[usable].sum() > 122_000
    nearest = np.searchsorted(SIMULATED.beats.times_s, found.times_s[1:][usable]) - 2
    assert found.rr_ms[usable] == pytest.approx(SIMULATED.beats.rr_ms[nearest], abs=2)


@pytest.mark.parametrize(
    "samples",
    [
        np.zeros(20),
        np.ones(8000),
        np.full(8000, np.nan),
        np.random.default_rng(1).normal(size=8000),
        np.random.default_rng(1).normal(size=8000).cumsum(),
        np.sin(math.tau * 50.02 * np.arange(8000) / 125),
    ],
    ids=["short", "flat", "missing", "noise", "drift", "hum"],
)
def test_what_is_no_pulse_gives_no_usable_interval(samples):
    found = pulses(samples)
    assert overlaps(found.times_s[:-1], found.times_s[1:], found.unusable_s).all()


@pytest.mark.parametrize("size", [0.6, 0.3, 0.15])
@pytest.mark.parametrize("dicrotic", [0.4, 0.8, 1.1])
@pytest.mark.parametrize(("strain_s", "rate_bpm"), [(10, 60), (15, 75), (20, 95)])
def test_the_small_pulses_of_a_strain_are_all_found(size, dicrotic, strain_s, rate_bpm):
    heart, wave = strained_pulse(size, strain_s, dicrotic, swing=0.5, rate_bpm=rate_bpm)
    found = pulses(wave)
    assert not len(found.unusable_s)
    assert found.rr_ms == pytest.approx(heart.beats.rr_ms, rel=0.03)


@pytest.mark.parametrize("fault", ["flat", "noise", "tremor"])
def test_a_drop_out_within_a_strain_is_unusable(fault):
    _, wave = strained_pulse(0.3, 20)
    noise, tremor = np.random.default_rng(0).normal(size=1000), np.sin(np.arange(1000) / 5)
    wave[6000:7000] = wave[6000] + 0.05 * {"flat": 0, "noise": noise, "tremor": tremor}[fault]
    found = pulses(wave)
    usable = ~overlaps(found.times_s[:-1], found.times_s[1:], found.unusable_s)
    assert ((found.times_s[1:] < 49) | (found.times_s[:-1] > 55))[usable].all()


@pytest.mark.parametrize("size", [0.01, 0.1, 2])
@pytest.mark.parametrize("tremor_hz", [2, 4])
def test_regular_noise_at_a_rate_of_its_own_is_no_reshaped_pulse(size, tremor_hz):
    wave = SIMULATED.pulse.read()
    wave[5000:7500] = 0.3 + size * np.sin(math.tau * tremor_hz * np.arange(2500) / 125)
    found = pulses(wave)
    usable = ~overlaps(found.times_s[:-1], found.times_s[1:], found.unusable_s)
    assert ((found.times_s[1:] < 42) | (found.times_s[:-1] > 58))[usable].all()
