"""Each index on a case that can be worked on paper."""

import math

import numpy as np
import pytest

from tests.engine.series_support import in_runs, measures, sines, values, wandering, without
from vfctui.engine.model.beats import Beats, Flag, Label
from vfctui.engine.model.series import Series

# Mean 800; deviations 0, 50, −10, −30, −10; differences 50, −60, −20, 20.
FIVE = [800, 850, 790, 770, 790]


def assert_has(found, **expected):
    assert {key: found[key] for key in expected} == pytest.approx(expected, abs=1e-9)


def test_moments():
    assert_has(
        values(FIVE),
        n_nn=5,
        mean_nn=800,
        median_nn=790,
        range_nn=80,
        variance=900,
        sdnn=30,
        cv=3.75,
        mean_hr=75,
        skewness=(125_000 - 1000 - 27_000 - 1000) / (4 * 30**3),
        kurtosis=(6_250_000 + 10_000 + 810_000 + 10_000) / (4 * 30**4),
        r1=(0 - 500 + 300 + 300) / 3600,
    )
    assert_has(values([1000, 750, 600]), sd_hr=20, min_hr=60, max_hr=100)


def test_differences():
    assert_has(
        values(FIVE, {"indices.nnx_ms": 19}),
        rmssd=math.sqrt(6900 / 4),
        sdsd_abs=math.sqrt((12.5**2 + 22.5**2 + 2 * 17.5**2) / 4),
        nn50=1,
        pnn50=25,
        pnn20=50,
        nnx=4,
        pnnx=100,
        pmean2=100,
        porta=50,
        guzik=100 * 2900 / 6900,
    )


def test_vfc32_counts_a_difference_on_the_limit_and_divides_by_the_intervals():
    assert_has(values(FIVE, {"preset": "vfc32"}), nn50=2, pnn50=40, pnn20=80, pmean2=80)


def test_pmean_includes_its_limit():
    assert values(FIVE, {"indices.pmean_percent": 6.25})["pmean2"] == 50  # 50 ms and 60 ms


def test_float_error_does_not_push_a_difference_over_its_limit():
    beats = Beats.at(86_000.1 + np.cumsum([0.8, 0.85] * 50))
    assert values(beats.rr_ms)["nn50"] == 0


def test_no_difference_or_pair_crosses_a_removed_beat():
    found = values(in_runs([800, 810], [900, 910]))
    assert_has(found, rmssd=10, nn50=0, sdsd=0, sd1=0, sd2=100)
    assert isinstance(found["dc"], str)
    assert isinstance(found["r_lag3"], str)


def test_histogram_indices_use_bins_closed_on_the_right():
    assert_has(
        values([796, 800, 800, 801, 805.5, 900], {"indices.triangular_bin_ms": 5}),
        mode=800,
        mode_amplitude=50,
        tension_index=50 / (0.8 * 0.104),
        triangular_index=2,
        shannon_entropy=4 / 6 * math.log2(6) + 2 / 6 * math.log2(3),
    )


@pytest.mark.parametrize(("left", "right"), [(10, 10), (4, 20), (1, 6)])
def test_tinn_is_the_base_of_a_triangular_histogram(left, right):
    places = np.arange(-left, right + 1)
    counts = np.rint(60 * np.interp(places, [-left, 0, right], [0, 1, 0])).astype(int)
    rr_ms = np.repeat((100.5 + places) * 1000 / 128, counts)
    assert values(rr_ms)["tinn"] == (left + right) * 1000 / 128
    assert values([*rr_ms, 2000])["tinn"] == (left + right) * 1000 / 128


def test_tinn_survives_128_hz_intervals_saved_in_whole_milliseconds():
    places = np.arange(-20, 21)
    rr_ms = np.repeat((100 + places) * 1000 / 128, 20 - np.abs(places))
    assert values(np.rint(rr_ms))["tinn"] == 40 * 1000 / 128


def test_stress_index_ignores_a_trend():
    # Half the intervals lie at the median of 0.8 s, and the range is 0.2 s.
    pattern = np.tile([800.0, 900, 800, 700], 100)
    expected = math.sqrt(50 / (2 * 0.8 * 0.2))
    found = values(pattern + np.linspace(-100, 100, 400))
    assert found["stress_index"] == pytest.approx(expected, rel=0.04)


@pytest.mark.parametrize("lag", [1, 3, 6])
def test_return_maps_of_a_sine(lag):
    turn = 2 * math.pi / 20
    found = values(800 + 40 * np.sin(turn * np.arange(2000 + lag)), keys=["sd1"])
    across, along = (2 * 40 * f(turn * lag / 2) for f in (math.sin, math.cos))
    expected = {
        "r": math.cos(turn * lag),
        "t": across,
        "l": along,
        "log_lt": math.log10(across * along),
        "l_t": along / across,
    }
    assert {key: found[f"{key}_lag{lag}"] for key in expected} == pytest.approx(expected, rel=1e-3)
    assert found["sd1_nu"] == pytest.approx(1000 * 40 * math.sin(turn / 2) / 800, rel=1e-3)
    assert found["sd2_nu"] == pytest.approx(1000 * 40 * math.cos(turn / 2) / 800, rel=1e-3)


def test_prsa_takes_anchors_of_at_most_five_percent():
    # 840 is exactly 5 % longer; 900 is more; the last interval has none after it.
    found = values([810, 800, 840, 900, 880, 870])
    assert_has(found, dc=(840 + 900 - 800 - 810) / 4, ac=(880 + 870 - 900 - 840) / 4)


def test_gaps_do_not_shrink_the_serial_correlation():
    nn = Series.unbroken(wandering(6000, memory=0.8))
    assert values(nn.take(np.arange(6000) % 6 > 0), keys=["r1"])["r1"] == pytest.approx(0.8, 0.03)


def test_fragmentation():
    signs = [1, 1, 1, -1, 1, -1, 1, 0, -1, -1]
    found = values(800 + 10 * np.cumsum([0, *signs]))
    assert_has(found, pip=100 * 6 / 9, ials=6 / 9, pss=70, pas=50)


def test_a_gap_ends_a_run_of_fragmentation():
    assert_has(values(in_runs([800, 810, 820], [830, 840, 850])), pip=0, ials=0.5, pss=100, pas=0)


def test_dfa_of_white_and_of_brown_noise():
    noise = np.random.default_rng(0).normal(0, 1, 20_000)
    sizes = {"dfa.long": [32, 128]}
    white = values(800 + 20 * noise, sizes, keys=["dfa_alpha2"])
    brown = values(800 + np.cumsum(noise), sizes, keys=["dfa_alpha2"])
    assert (white["dfa_alpha2"], brown["dfa_alpha2"]) == pytest.approx((0.5, 1.5), abs=0.06)


def test_no_dfa_box_or_entropy_template_spans_a_long_gap():
    runs = [wandering(150, seed) for seed in (1, 2)]
    level = values(in_runs(*runs, gap_ms=30_000))
    stepped = values(in_runs(runs[0], runs[1] + 400, gap_ms=30_000))
    assert stepped["dfa_alpha2"] == pytest.approx(level["dfa_alpha2"])
    # Two runs of one repeating pattern are perfectly regular unless a template joins them.
    assert values(in_runs([700, 800, 900] * 20 + [700], [700, 800, 900] * 20))["sampen"] == 0


def test_dfa_can_use_the_whole_recording():
    whole = Series.unbroken(wandering(900))
    part = whole.take(slice(300))
    on_all = values(part, {"dfa.whole_recording": True}, whole=whole)["dfa_alpha1"]
    assert on_all == values(whole)["dfa_alpha1"] != values(part, whole=whole)["dfa_alpha1"]


def test_sdann_and_sdnn_index():
    thirds = [[590, 610] * 250, [730, 770] * 200, [970, 1030] * 150]
    found = values([*np.concatenate(thirds), *[500] * 100])  # the last 50 s are no segment
    sds = [10 * math.sqrt(500 / 499), 20 * math.sqrt(400 / 399), 30 * math.sqrt(300 / 299)]
    assert_has(found, sdann=np.std([600, 750, 1000], ddof=1), sdnn_index=np.mean(sds))


def test_sdann_needs_ten_minutes_of_intervals():
    assert values([1000] * 500)["sdann"] == "needs at least 10 minutes"
    assert values([1000] * 598)["sdann"] == 0
    gappy = without(Series.unbroken([1000] * 900), (310, 880))
    assert values(gappy)["sdann"] == "needs at least 10 minutes"


def test_stationarity_of_a_fast_sine_and_of_a_ramp():
    steady = values(sines((0.1, 40)))
    assert (steady["stationarity_mean"], steady["stationarity_sd"]) == pytest.approx(
        (0, 0), abs=0.01
    )
    assert values(np.linspace(790, 810, 3000))["stationarity_mean"] == pytest.approx(1, abs=0.01)


def test_stationarity_of_sd_when_the_amplitude_triples():
    nn = Series.unbroken(
        [*sines((0.1, 10), duration_s=601).rr_ms, *sines((0.1, 30), duration_s=602).rr_ms]
    )
    # Block SDs of 10/√2 and 30/√2 have an SD of 10/√2; the whole SD is √500/√2.
    assert values(nn)["stationarity_sd"] == pytest.approx(10 / math.sqrt(500), rel=0.03)


def test_only_the_kubios_preset_detrends_the_time_domain():
    ramp = sines((0.25, 20)).rr_ms + np.linspace(-150, 150, 349)[: len(sines((0.25, 20)))]
    assert values(ramp, {"detrend.method": "priors"})["sdnn"] == pytest.approx(ramp.std(ddof=1))
    detrended = values(ramp, {"preset": "kubios"})
    assert detrended["sdnn"] == pytest.approx(20 / math.sqrt(2), rel=0.02)
    assert detrended["mean_nn"] == pytest.approx(ramp.mean())


TURBULENT = [800] * 6 + [500, 1100] + [780, 760, 770, 790, 810, 830, 850] + [850] * 9


def ventricular(rr_ms, flags=Flag.VENTRICULAR):
    early = np.r_[False, np.array(rr_ms) == 500]
    times_s = Beats.from_intervals(rr_ms).times_s
    return Beats.at(times_s, early * Label.ECTOPIC, early * flags, labelled=True)


def test_turbulence():
    found = measures([], beats=ventricular(TURBULENT * 5))
    assert found.indices["turbulence_onset"].value == pytest.approx(100 * (1540 - 1600) / 1600)
    assert found.indices["turbulence_slope"].value == pytest.approx(20)
    assert not found.notices


def test_turbulence_from_timing_alone_says_so():
    found = measures([], beats=Beats.from_intervals(TURBULENT))
    assert found.indices["turbulence_slope"].value == pytest.approx(20)
    assert "1 early beat" in found.notices[0]
    assert "timing alone" in found.notices[0]


@pytest.mark.parametrize(
    "beats",
    [
        ventricular(TURBULENT, flags=0),
        ventricular(TURBULENT[:-2]),
        ventricular([*TURBULENT[:7], 900, *TURBULENT[8:]]),
        ventricular([*TURBULENT[:12], 500, *TURBULENT[13:]]),
    ],
    ids=["atrial", "too near the end", "no pause", "another one follows"],
)
def test_turbulence_passes_over_other_early_beats(beats):
    assert values([], beats=beats)["turbulence_onset"] == "no isolated ventricular beat"
