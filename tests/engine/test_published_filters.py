import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vfctui.engine.filters.apply import apply_filter
from vfctui.engine.filters.lipponen import classify, lipponen_filter
from vfctui.engine.model.beats import Beats, Flag
from vfctui.engine.model.series import Series, Status
from vfctui.engine.settings.filtering import FilterSettings

PUBLISHED = ("machado", "machado-delete", "malik", "wessel", "lipponen")
STEADY = [800.0] * 30


def run(method, rr_ms, gaps=(), **settings):
    """``gaps`` are the positions of the values that are no intervals."""
    beats = Beats.from_intervals(rr_ms)
    beats.flags[np.array(gaps, dtype=int) + 1] |= Flag.GAP
    return apply_filter(beats, FilterSettings(method, **settings))


def edited(result):
    return np.flatnonzero(np.isin(result.status, (Status.CORRECTED, Status.REMOVED))).tolist()


@pytest.mark.parametrize(
    ("method", "fault", "expected"),
    [
        ("machado", [1610], [800, 810]),
        ("machado", [560, 1050], [800, 810]),
        ("machado", [300], []),
        ("machado", [1680], []),  # half is exactly 1 + T, and the range is open
        ("machado", [959], [959]),
        ("machado", [960], []),
        ("machado", [780, 820, 1610], [780, 820, 800, 810]),
        ("machado", [950, 1130, 800], [950, 1130, 800]),  # near the last, then near the mean
        ("machado-delete", [1610], []),
        ("machado-delete", [560, 1050], []),
        ("lipponen", [1610], [805, 805]),
        ("lipponen", [300, 510], [810]),
        ("lipponen", [560, 1040], [800, 800]),
        ("lipponen", [1100], [800]),
        ("lipponen", [600, 600], [800, 800]),
    ],
)
def test_hand_worked_cases(method, fault, expected):
    assert run(method, STEADY + fault + STEADY).nn.rr_ms.tolist() == STEADY + expected + STEADY


@pytest.mark.parametrize(
    ("method", "fault"),
    [("machado", [1610]), ("machado", [560, 1050]), ("lipponen", [1610]), ("lipponen", [300, 510])],
)
def test_a_split_or_merge_leaves_an_unbroken_series_on_the_same_clock(method, fault):
    nn = run(method, STEADY + fault + STEADY).nn
    assert nn.follows[1:].all()
    assert nn.times_s == pytest.approx(np.cumsum(nn.rr_ms) / 1000)
    assert nn.times_s[-1] == pytest.approx(48 + sum(fault) / 1000)


def test_machado_starts_at_the_first_interval_near_the_mode():
    assert edited(run("machado", [1600, 400, *STEADY])) == [0, 1]


def test_machado_obeys_r_and_t():
    rr_ms = [*STEADY, 900, *STEADY, 1750, *STEADY]
    assert run("machado", rr_ms).status[[30, 61]].tolist() == [Status.KEPT, Status.REMOVED]
    status = run("machado", rr_ms, r=0.12, t=0.1).status
    assert status[[30, 61]].tolist() == [Status.REMOVED, Status.CORRECTED]


def test_machado_says_when_a_jump_in_rate_locks_it_out():
    result = run("machado", STEADY * 2 + [550] * 40)
    assert result.count(Status.REMOVED) == 40
    assert "40 intervals in a row from 0:48" in result.notices[0]
    assert run("machado", [*STEADY, 300, *STEADY]).notices == ()


@pytest.mark.parametrize(("method", "pair"), [("machado", (560, 1040)), ("lipponen", (300, 500))])
def test_intervals_are_not_added_across_a_gap(method, pair):
    nn = run(method, [*STEADY, pair[0], 5000, pair[1], *STEADY], gaps=[31]).nn
    gap_middle_s = 24 + pair[0] / 1000 + 2.5
    assert np.abs(nn.times_s - gap_middle_s).min() >= 2.5 - 1e-9
    assert np.count_nonzero(~nn.follows) == 2


def test_malik_rejects_a_change_of_more_than_a_fifth():
    assert edited(run("malik", [*STEADY, 960, *STEADY])) == []
    assert edited(run("malik", [*STEADY, 961, *STEADY])) == [30]
    assert edited(run("malik", [*STEADY, 500, *STEADY])) == [30, 31]


def test_malik_judges_the_first_interval_by_its_neighbours():
    assert edited(run("malik", [1600, *STEADY])) == [0, 1]


@pytest.mark.parametrize("method", ["malik", "lipponen"])
def test_a_change_of_rate_across_a_gap_is_no_fault(method):
    assert edited(run(method, [*STEADY, 60_000, *[500] * 30], gaps=[30])) == []


def test_wessel_replaces_a_jump_by_a_seeded_value_near_the_running_mean():
    rr_ms = [*STEADY, 1120, *STEADY]
    result = run("wessel", rr_ms)
    assert edited(result) == [30]
    # The smoothed series runs 805, 830, 875 up to the fault, so U = 805.4 and SD = 17.2.
    draws_ms = [run("wessel", rr_ms, seed=seed).nn.rr_ms[30] for seed in range(60)]
    assert (min(draws_ms), max(draws_ms)) == pytest.approx((796.8, 814.0), abs=1)
    assert result.nn.rr_ms[30] == draws_ms[0]
    assert result.nn.times_s == pytest.approx(np.cumsum(rr_ms) / 1000)


def test_wessel_second_pass_replaces_a_small_outlier_by_the_binomial_mean():
    result = run("wessel", [*STEADY, 864, *STEADY])
    assert result.nn.rr_ms.tolist() == [*STEADY, 800 + 64 * 20 / 64, *STEADY]


def test_lipponen_says_what_it_corrected():
    rr_ms = [*STEADY, 1600, *STEADY, 400, 400, *STEADY, 560, 1040, *STEADY, 1600, *STEADY]
    assert run("lipponen", rr_ms).notices == (
        "Lipponen's filter corrected 1 ectopic beat, 2 missed beats, 1 extra beat",
    )


def test_lipponen_leaves_a_paced_rhythm_sampled_at_128_hz_alone():
    times_s = np.rint(np.arange(400) * 0.8601 * 128) / 128
    assert edited(run("lipponen", np.diff(times_s) * 1000)) == []


def test_signed_quartiles_spare_gaussian_noise_and_absolute_ones_do_not():
    series = Series.unbroken(np.random.default_rng(1).normal(800, 30, 20_000))
    signed, absolute = (
        np.mean(lipponen_filter(series, FilterSettings(), signed=s).status != Status.KEPT)
        for s in (True, False)
    )
    assert signed < 0.003
    assert absolute > 0.02


def test_lipponen_finds_the_same_missed_and_extra_beats_as_neurokit():
    import neurokit2

    rng = np.random.default_rng(2)
    beats_ms = np.cumsum(np.rint(800 + 30 * np.sin(np.arange(400)) + rng.normal(0, 8, 400)))
    beats_ms = np.sort(np.r_[np.delete(beats_ms, [50, 210]), beats_ms[[120, 300]] + 380])
    theirs, _ = neurokit2.signal_fixpeaks(beats_ms.astype(int), 1000, iterative=False)
    ours = classify(Series.unbroken(np.diff(beats_ms)))
    assert len(theirs["missed"]) == len(theirs["extra"]) == 2
    assert (np.flatnonzero(ours.missed) + 1).tolist() == list(theirs["missed"])
    assert (np.flatnonzero(ours.extra) + 1).tolist() == list(theirs["extra"])


@pytest.mark.parametrize("method", PUBLISHED)
@given(
    rr_ms=st.lists(st.sampled_from([800, 800, 810, 400, 1600]) | st.floats(1, 60_000), max_size=60),
    gaps=st.sets(st.integers(0, 59), max_size=8),
)
def test_any_series_gives_ordered_positive_intervals_that_span_no_gap(method, rr_ms, gaps):
    gaps = [k for k in gaps if k < len(rr_ms)]
    result = run(method, rr_ms, gaps)
    nn, ends_s = result.nn, np.cumsum(rr_ms) / 1000
    assert (nn.rr_ms > 0).all()
    assert (np.diff(nn.times_s) > 0).all()
    assert np.isin(np.round(ends_s[result.status == Status.KEPT], 9), nn.times_s.round(9)).all()
    for k in gaps:
        after = np.searchsorted(nn.times_s, ends_s[k] - rr_ms[k] / 1000 + 1e-5)
        assert after == len(nn) or (nn.times_s[after] > ends_s[k] and not nn.follows[after])
