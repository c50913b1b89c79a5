"""A strap's packets, byte by byte from the specification, and their beats on a known clock."""

from itertools import pairwise

import numpy as np
import pytest

from vfctui.engine.live.strap_beats import Measurement, StrapBeats
from vfctui.formats.heart_rate_service import read_measurement


@pytest.mark.parametrize(
    ("packet", "ticks", "contact"),
    [
        ("00 48", (), True),
        ("10 48 0004", (1024,), True),
        ("11 2c01 cd00", (205,), True),  # a rate of 300 in 16 bits
        ("18 48 3412 2003", (800,), True),  # with the energy
        ("1f 4800 3412 2003 2103 ff03", (800, 801, 1023), True),
        ("12 48 2003", (800,), True),  # the contact bit means nothing where it is not sensed
        ("14 48 2003", (800,), False),
        ("16 48", (), True),
        ("16 48 0000", (), True),
        ("f6 48 2003", (800,), True),  # reserved bits
        ("08 48 2003", (), True),  # the energy is no interval
    ],
)
def test_every_layout_of_a_packet(packet, ticks, contact):
    assert read_measurement(bytes.fromhex(packet), 1) == Measurement(1, ticks, contact)


@pytest.mark.parametrize("packet", ["", "10", "11 48", "18 48 34", "10 48 20", "10 48 2003 21"])
def test_a_packet_that_was_cut_short_is_a_loss(packet):
    assert read_measurement(bytes.fromhex(packet), 1) == Measurement(1, after_loss=True)


def heart(duration_s, mean_ticks=820):
    """Beat times, and the packet that a strap sends at each whole second."""
    ticks = np.random.default_rng(1).integers(-60, 60, 4 * duration_s) + mean_ticks
    ends_s = np.cumsum(ticks) / 1024
    packets = [
        Measurement(second, tuple(map(int, ticks[np.ceil(ends_s) == second])))
        for second in range(1, duration_s)
    ]
    return np.r_[0, ends_s], packets


def runs_of(packets):
    strap = StrapBeats()
    beats = [beat for one in packets for beat in strap.push(one)] + strap.release()
    times_s, follows = np.array(beats).T
    return np.split(times_s, np.flatnonzero(follows == 0)[1:])


def assert_true_to(beats_s, runs):
    """Each run is a stretch of the heart's intervals, exactly, and within a second of its time."""
    for run in runs:
        starts = np.flatnonzero(np.abs(beats_s - run[0]) <= 1)
        assert any(np.array_equal(np.diff(beats_s[at:][: len(run)]), np.diff(run)) for at in starts)


@pytest.mark.parametrize("mean_ticks", [330, 820, 1024, 1900])
def test_several_or_no_intervals_a_packet_make_one_exact_run(mean_ticks):
    beats_s, packets = heart(600, mean_ticks)
    (run,) = runs_of(packets)
    assert np.array_equal(np.diff(run), np.diff(beats_s[beats_s <= 599]))


def test_packets_that_are_only_late_leave_no_gap():
    _, packets = heart(60)
    late = [Measurement(28.0, one.ticks) if 20 < one.arrived_s < 28 else one for one in packets]
    assert np.array_equal(runs_of(late), runs_of(packets))


@pytest.mark.parametrize("said", [{"contact": False}, {"after_loss": True}, {}])
def test_the_clock_keeps_every_dropout_whether_or_not_the_strap_says_so(said):
    beats_s, packets = heart(1230)
    runs = runs_of(
        Measurement(one.arrived_s, **said) if one.arrived_s % 60 >= 30 else one for one in packets
    )
    assert len(runs) == 21
    assert_true_to(beats_s, runs)


def test_a_short_loss_that_is_announced_is_a_gap_too():
    beats_s, packets = heart(40)
    packets[20] = Measurement(21, after_loss=True)
    runs = runs_of(packets)
    assert len(runs) == 2
    assert_true_to(beats_s, runs)


def test_an_interval_that_spans_lost_contact_is_left_out():
    packets = [Measurement(1, (1024,)), Measurement(9, (700,), contact=False)]
    runs = runs_of([*packets, Measurement(10, (8 * 1024, 1024))])
    assert [list(run) for run in runs] == [[0, 1], [9, 10]]


def test_repeated_intervals_never_carry_the_beats_away_from_the_clock():
    runs = runs_of(Measurement(second, (1536,)) for second in range(1, 200))
    assert runs[-1][-1] == pytest.approx(199, abs=3)
    assert all(one[-1] < following[0] for one, following in pairwise(runs))


def radio(rng, rate_bpm, jitter_s, sends="each second", duration_s=90):
    """Beat times, and packets that arrive up to ``jitter_s`` after they were sent."""
    beats = np.arange(4 * duration_s)
    swing = 0.03 * np.sin(beats * rng.uniform(0.5, 1.5)) + rng.normal(0, 0.015, len(beats))
    ticks = np.rint(1024 * 60 / rate_bpm * (1 + swing)).astype(int)
    ends_s = np.cumsum(ticks) / 1024
    sent_s = np.arange(1 + rng.random(), duration_s)
    sent_s = ends_s[ends_s < duration_s] if sends == "each beat" else sent_s
    carried = np.split(ticks, np.searchsorted(ends_s, sent_s, "right"))
    arrived_s = np.maximum.accumulate(sent_s + rng.uniform(0, jitter_s, len(sent_s)))
    packets = [
        Measurement(at, tuple(own.tolist())) for at, own in zip(arrived_s, carried, strict=False)
    ]
    return np.r_[0, ends_s], [one for one in packets if one.ticks or sends != "only with a beat"]


def ticks_of(packets):
    return [ticks for one in packets for ticks in one.ticks]


@pytest.mark.parametrize(
    ("sends", "jitter_s"),
    [("each second", 0.05), ("each second", 0.5), ("only with a beat", 0.5), ("each beat", 0.1)],
)
def test_one_lost_packet_is_a_gap_at_the_right_beat(sends, jitter_s):
    rng, right = np.random.default_rng(0), 0
    for rate_bpm in np.linspace(60, 150, 100):
        _, packets = radio(rng, rate_bpm, jitter_s, sends, 60)
        lost = next(at for at in range(rng.integers(15, 45), 55) if packets[at].ticks)
        before, after = packets[:lost], packets[lost + 1 :]
        found = [np.rint(1024 * np.diff(run)).tolist() for run in runs_of(before + after)]
        # The first interval after a gap may reach back past its start, and is then left out.
        right += found in ([ticks_of(before), ticks_of(after)[first:]] for first in (0, 1))
    assert right >= 95


@pytest.mark.parametrize("sends", ["each second", "only with a beat", "each beat"])
def test_half_a_second_of_jitter_makes_no_gap(sends):
    rng = np.random.default_rng(1)
    counts = [len(runs_of(radio(rng, bpm, 0.5, sends)[1])) for bpm in np.linspace(45, 150, 36)]
    assert set(counts) == {1}


def test_a_loss_inside_a_stall_leaves_out_the_stretch_that_must_hold_it():
    beats_s, packets = heart(60)
    stalled = [Measurement(28.0, one.ticks) if 20 < one.arrived_s < 28 else one for one in packets]
    runs = runs_of(stalled[:23] + stalled[24:])
    assert len(runs) == 2
    assert_true_to(beats_s, runs)
