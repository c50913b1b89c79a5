"""Bare columns: lists of intervals that look like waves, and waves that look like lists."""

import subprocess
import sys

import numpy as np
import pytest

import vfctui
from benchmarks import reading as benchmark
from tests.formats.reading import RR_MS, ecg_counts, lines, noise, read, save
from vfctui.engine.simulator import Simulation
from vfctui.errors import AmbiguousInputError
from vfctui.formats.delimited import wave_weights
from vfctui.formats.delimited.wave_features import Features, trials
from vfctui.formats.delimited.waves import wave_odds
from vfctui.storage.protocol import read_protocol

BEAT = np.arange(600)
BREATH = np.sin(BEAT * 1.4)
JITTER = 30 * noise(600)


def spoilers(recording):
    return [notice for notice in recording.notices if notice.spoils]


def reflex_tests():
    stages = read_protocol("ewing")
    return Simulation(stages[-1].end_s, stages=stages).beats.rr_ms


def arousals():
    """Nine dips of a sleeper's intervals, each with a rebound."""
    starts = np.cumsum([20, 45, 70, 38, 90, 52, 61, 110, 43])
    dips = [np.interp(BEAT - start, [0, 7, 10, 14], [0, -150, 120, 0]) for start in starts]
    return 900 + 20 * BREATH + JITTER + np.sum(dips, axis=0)


LISTS = {
    "reflex tests": reflex_tests,
    "arousals": arousals,
    "six breaths a minute": lambda: 850 + 150 * np.sin(BEAT * 0.53) + JITTER,
    "three breaths a minute": lambda: 750 + 140 * np.sin(BEAT / 4 + np.sin(BEAT / 30)) + 3 * JITTER,
    "a ramp to exhaustion": lambda: np.interp(BEAT, [0, 450, 600], [800, 315, 520]) + JITTER / 2,
    "sines, one of them slow": lambda: (
        850 + np.sin(np.outer(BEAT, [0.006, 0.5, 1.3])) @ [70, 20, 25]
    ),
    "three stages that alternate": lambda: 1000 - 200 * (BEAT // 200) + 10 * (-1) ** BEAT,
    "two strains amid rest": lambda: (
        900 + 8 * BREATH + np.interp(BEAT % 310, [150, 172, 176, 183, 198], [0, -300, -290, 180, 0])
    ),
}


@pytest.mark.parametrize("name", LISTS)
@pytest.mark.parametrize("per_ms", [1, 0.001])
def test_smooth_and_recurring_intervals_need_no_flag(tmp_path, name, per_ms):
    rr_ms = np.rint(LISTS[name]())
    recording = read(save(tmp_path, lines("{:g}", rr_ms * per_ms)))
    np.testing.assert_allclose(recording.beats.rr_ms, rr_ms)
    assert spoilers(recording) == []


@pytest.mark.parametrize("half", [0, 1])
def test_no_list_of_an_active_person_is_doubted(data, half):
    cases = benchmark.active_lists(data, half)
    counts = benchmark.tally(case for case in cases if len(case.values) > 250)
    assert len(counts) == 5
    assert {outcome for count in counts.values() for outcome in count} == {"right"}


def test_no_list_of_an_animal_is_doubted(data):
    assert (data / "animals").is_dir()
    assert benchmark.tally(benchmark.animal_lists(data))["intervals: animals"].keys() == {"right"}


@pytest.mark.parametrize("fs_hz", [35, 40, 50])
def test_an_ecg_with_one_sample_to_a_complex_asks_and_names_both_answers(tmp_path, fs_hz):
    counts = np.rint(1400 + 90 * Simulation(120, fs_hz, noise_mv=0.005).ecg.read())
    path = save(tmp_path, lines("{:.0f}", counts))
    with pytest.raises(AmbiguousInputError, match=r"--fs.*--unit") as caught:
        read(path)
    assert {"input.unit": "ms"} in caught.value.readings
    assert read(path, fs_hz=fs_hz).signal.read().tolist() == counts.tolist()
    assert read(path, unit="ms").beats.rr_ms.tolist() == counts.tolist()


@pytest.mark.parametrize("fs_hz", [100, 250, 500, 1000])
def test_the_true_rate_is_among_those_offered(tmp_path, fs_hz):
    with pytest.raises(AmbiguousInputError) as caught:
        read(save(tmp_path, lines("{}", ecg_counts(fs_hz))))
    assert {"input.fs_hz": fs_hz} in caught.value.readings


def test_rows_that_come_faster_than_beats_are_not_acceptable_as_intervals(tmp_path):
    times_s = np.cumsum(0.08 + 0.2 * noise(600)).clip(0)
    volts = 1.5 + np.interp(times_s, np.arange(15_000) / 250, Simulation(60, 250).ecg.read())
    path = save(tmp_path, lines("{:.6f}\t{:.4f}\t{:.0f}", times_s, volts, 1241 * volts))
    try:
        reasons = " ".join(vfctui.analyze(path, channel="2").quality.reasons)
    except AmbiguousInputError as error:
        reasons = error.message
    assert "--fs" in reasons
    assert "--unit" in reasons


def test_a_clock_that_fits_nothing_is_a_doubt_only_if_it_runs_as_that_of_samples(tmp_path):
    def with_steps(step, **options):
        times = np.cumsum(step * (1 + 3 * np.abs(noise(200))))
        return spoilers(read(save(tmp_path, lines("{:.5f},{:.0f}", times, RR_MS)), **options))

    assert [notice.code for notice in with_steps(0.08, channel="2")] == ["unit_doubt"]
    assert with_steps(0.08, channel="2", unit="ms") == with_steps(7, channel="2") == []


def test_the_odds_do_not_depend_on_offset_scale_or_sign():
    counts = ecg_counts().astype(float)
    assert wave_odds(3 - counts / 200) == pytest.approx(wave_odds(counts), abs=1e-3)


@pytest.mark.parametrize("cycles_a_sample", [0.05, 0.2, 0.499, 0.5])
def test_hum_leaves_the_length_of_a_heartbeat_to_be_found(cycles_a_sample):
    at = np.arange(3000)
    spikes = np.exp(-0.5 * (at % 47 - 20.0) ** 2) + noise(3000) / 10
    assert trials(spikes + np.cos(2 * np.pi * cycles_a_sample * at))[0].cycle_samples == 47


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("values", [[], [800] * 400, [800] * 399 + [900], range(400, 900)])
def test_numbers_that_hardly_vary_are_no_wave(values):
    assert wave_odds(np.array(values, dtype=float)) < 0


def test_each_feature_has_its_weights():
    assert len(wave_weights.INTO_UNITS) == len(Features._fields)


def test_a_plain_list_is_judged_without_scipy():
    code = (
        "import sys, numpy; from vfctui.formats.delimited.waves import wave_odds;"
        "wave_odds(numpy.sin(numpy.arange(400.0) ** 2));"
        "sys.exit(bool({'scipy.signal', 'scipy.stats'} & sys.modules.keys()))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
