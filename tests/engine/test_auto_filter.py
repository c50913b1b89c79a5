"""The auto filter removes what is not sinus and leaves a healthy heart's extremes alone."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vfctui
from vfctui.engine.filters.apply import apply_filter
from vfctui.engine.model.beats import Beats, Flag, Label
from vfctui.engine.model.series import Status
from vfctui.engine.rhythm import irregular_rhythm
from vfctui.engine.settings.filtering import FilterSettings

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def series(interval_ms, count=400, noise=0.01):
    """Intervals that follow a function of time, with a relative noise."""
    rng, now_s, rr_ms = np.random.default_rng(0), 0.0, []
    for _ in range(count):
        rr_ms.append(interval_ms(now_s) * (1 + rng.normal(0, noise)))
        now_s += rr_ms[-1] / 1000
    return np.array(rr_ms)


def breathing(mean_ms, depth_ms, rate_hz):
    return lambda time_s: mean_ms + depth_ms * np.sin(2 * np.pi * rate_hz * time_s)


REST = series(breathing(800, 20, 0.25), 200)
HEALTHY = {
    "a pacemaker": np.full(300, 800.0),
    "paced deep breaths": series(breathing(1000, 300, 0.1)),
    "an athlete's breathing": series(breathing(1200, 200, 0.25)),
    "three beats a breath": series(breathing(1100, 150, 0.33)),
    "sudden slowing on each breath out": series(lambda t: 800 + 400 * np.exp(-(t % 7) / 1.2)),
    "an infant": series(breathing(420, 40, 0.7)),
    "an exercise ramp": series(lambda t: max(1000 - 12 * t, 300)),
    "recovery": series(lambda t: 900 - 570 * np.exp(-t / 30)),
    "standing up and lying down": series(lambda t: 1000 if t % 200 < 100 else 620),
    "30 a minute": series(breathing(2000, 100, 0.1)),
    "280 a minute": series(breathing(214, 3, 0.5)),
}


def removed(beats, **settings):
    if not isinstance(beats, Beats):
        beats = Beats.from_intervals(beats)
    filtered = apply_filter(beats, FilterSettings(**settings))
    assert not filtered.count(Status.CORRECTED)
    return np.flatnonzero(filtered.status == Status.REMOVED).tolist()


def with_event(rr_ms, at=100):
    return np.r_[REST[:at], rr_ms, REST[at:]]


@pytest.mark.parametrize("kind", HEALTHY)
def test_a_healthy_rhythm_is_left_alone(kind):
    assert removed(HEALTHY[kind]) == []
    assert irregular_rhythm(Beats.from_intervals(HEALTHY[kind])) == []


def test_a_few_deep_breaths_in_a_quiet_recording_set_their_own_measure():
    rr_ms = series(lambda t: breathing(1000, 220 if 100 < t < 140 else 15, 0.2)(t))
    assert len(removed(rr_ms)) <= 4


@pytest.mark.parametrize(
    "event_ms",
    [
        pytest.param([500, 1100], id="a beat with a compensatory pause"),
        pytest.param([600, 860], id="an atrial beat"),
        pytest.param([720, 880], id="a late ventricular beat"),
        pytest.param([450, 430, 1300], id="a couplet"),
        pytest.param([420] * 12 + [1100], id="a run"),
        pytest.param([500, 1100] * 15, id="bigeminy"),
        pytest.param([300, 500], id="an extra beat"),
        pytest.param([730, 70], id="an extra beat just before the true one"),
        pytest.param([1600], id="a missed beat"),
        pytest.param([2400], id="two missed beats"),
        pytest.param([1600, 1600], id="missed beats in a row"),
        pytest.param([30_000], id="a drop-out"),
    ],
)
def test_exactly_the_intervals_of_an_event_are_removed(event_ms):
    assert removed(with_event(event_ms)) == list(range(100, 100 + len(event_ms)))


@pytest.mark.parametrize(
    ("event_ms", "at"), [([500, 1100], 0), ([1600], 0), ([500], 200), ([1600], 200)]
)
def test_an_event_at_either_end_is_removed(event_ms, at):
    assert removed(with_event(event_ms, at)) == list(range(at, at + len(event_ms)))


def test_an_early_beat_is_judged_against_the_crest_of_the_breath_before_it():
    breathing_ms = np.tile([800, 840, 880, 840], 30).astype(float)
    breathing_ms[59:61] = 735, 945  # 16 % under the 880 before it, though 12.5 % under the median
    status = apply_filter(Beats.from_intervals(breathing_ms), FilterSettings()).status
    assert np.flatnonzero(status).tolist() == [59, 60]


def test_the_clock_is_kept_and_no_difference_crosses_a_removal():
    nn = apply_filter(
        Beats.from_intervals([800] * 9 + [810, 1700, 900] + [910] * 9), FilterSettings()
    ).nn
    assert nn.times_s[-1] == pytest.approx(7.2 + 0.81 + 1.7 + 0.9 + 8.19)
    assert np.abs(nn.differences_ms).max() == 10


def test_judged_labels_stand():
    beats = replace(Beats.from_intervals(with_event([600, 860])), labelled=True)
    beats.codes[50] = Label.ECTOPIC
    assert removed(beats) == [49, 50]


def test_a_missed_beat_is_removed_even_between_labelled_ones():
    assert removed(replace(Beats.from_intervals(with_event([1600])), labelled=True)) == [100]


def test_a_beat_that_a_person_confirmed_is_kept():
    beats = Beats.from_intervals(with_event([500, 1100]))
    beats.flags[101] = Flag.CONFIRMED
    assert removed(beats) == removed(beats, drop_around_ectopic=True) == []


@pytest.mark.parametrize("labelled", [False, True])
def test_two_beats_before_and_three_after_an_ectopic_one_can_go_too(labelled):
    beats = replace(Beats.from_intervals(with_event([500, 1100])), labelled=labelled)
    beats.codes[101] = Label.ECTOPIC if labelled else Label.NORMAL
    # Beats 99 to 104 go, and with them every interval that touches one.
    assert removed(beats, drop_around_ectopic=True) == list(range(98, 105))


def test_a_gap_is_not_mistaken_for_a_rhythm():
    beats = Beats.from_intervals(with_event([30_000]))
    beats.flags[101] = Flag.GAP
    assert removed(beats) == []


@pytest.mark.parametrize(
    "name", ["reference/kubios-input.txt", "formats/rr-seconds.ibi", "formats/hrv-logger.csv"]
)
def test_clean_recordings_of_healthy_people_are_untouched(data, name):
    assert removed(vfctui.read(data / name).beats) == []


@pytest.mark.parametrize(
    "name",
    [
        "long/n1nn.txt",
        "long/nsr001.ecg",
        "formats/elite-hrv.txt",
        "formats/polar-s810.hrm",
        "formats/rr-ms.txt",
    ],
)
def test_healthy_people_lose_few_intervals_and_are_not_called_irregular(data, name):
    beats = Beats.from_intervals(vfctui.read(data / name).beats.rr_ms)
    assert len(removed(beats)) < 0.005 * len(beats)
    assert irregular_rhythm(beats) == []


def fibrillation(count, mean_ms=700, spread=0.18):
    return mean_ms * np.exp(np.random.default_rng(count).normal(0, spread, count))


@pytest.mark.parametrize("count", [40, 100, 400, 5000])
@pytest.mark.parametrize("mean_ms", [400, 700, 1100])
def test_fibrillation_is_named(count, mean_ms):
    assert (
        "atrial fibrillation"
        in irregular_rhythm(Beats.from_intervals(fibrillation(count, mean_ms)))[0]
    )


def test_a_quarter_of_an_hour_of_fibrillation_counts_in_a_whole_day():
    rest_ms = np.tile(REST, 250)
    assert irregular_rhythm(Beats.from_intervals(np.r_[rest_ms, fibrillation(1300), rest_ms]))


@pytest.mark.parametrize("pattern", [[500, 1100], [800, 500, 1100], [800] * 5 + [500, 1100]])
def test_a_pattern_of_ectopic_beats_is_not_fibrillation(pattern):
    assert irregular_rhythm(Beats.from_intervals(np.resize(pattern, 200) * REST / 800)) == []


def test_noise_that_is_already_left_out_is_not_fibrillation():
    beats = Beats.from_intervals(with_event(fibrillation(200)))
    assert irregular_rhythm(beats)
    assert irregular_rhythm(replace(beats, unusable_s=beats.times_s[None, [100, 300]])) == []


@given(
    st.lists(st.sampled_from([1e-6, 200, 500, 800, 800, 810, 1600, 1e7]), max_size=60),
    st.booleans(),
)
def test_any_intervals_get_a_verdict(rr_ms, around):
    beats = Beats.from_intervals(rr_ms)
    nn = apply_filter(beats, FilterSettings(drop_around_ectopic=around)).nn
    assert ((nn.rr_ms > 170) & (nn.rr_ms < 3000)).all()
    assert len(irregular_rhythm(beats)) <= 1
