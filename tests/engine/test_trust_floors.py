"""What is called acceptable is right, for hearts that the beat model was not fitted to."""

import numpy as np
import pytest

import vfctui
from benchmarks import healthy, people, scoring, stops, trust
from vfctui.engine.model.arrays import overlaps


# Each floor is two windows under the fit, since another seed moves a score by about that much.
@pytest.mark.parametrize(
    ("databases", "within_5", "acceptable"),
    [(["svdb"], 57, 48), (["qtdb"], 77, 88), (people.HEALTHY, 91, 97), (["chf2db"], 68, 71)],
)
def test_no_acceptable_window_misleads(data, databases, within_5, acceptable):
    found = trust.scores(trust.windows_of(data, databases, people.CHECKING))
    assert found.mislead == 0
    assert found.within_5 >= within_5
    assert found.acceptable >= acceptable


def test_deep_breathing_is_accepted_and_fibrillation_is_not(data):
    deep = trust.deep_windows(data, people.BOTH)
    assert trust.count_refused(deep) <= 11  # of 527; nearly all for a sleeper's own lone pauses
    fibrillating = trust.fibrillating_windows(data, people.CHECKING)
    assert trust.count_refused(fibrillating) == len(fibrillating) == 60


def test_sleepers_keep_their_rebounds_and_pauses_put_in_are_not_accepted(data):
    sleepers = healthy.windows_of(data, "normal")
    found = healthy.score_normal(sleepers)
    assert found.too_low <= 2
    assert found.refused <= 0.02 * found.windows
    passed, count = healthy.unseen_pauses(sleepers)
    assert passed <= 2 / 23 * count


def test_slow_breathing_keeps_its_rmssd(data):
    assert healthy.score_normal(healthy.windows_of(data, "chi", "yoga", "metron")).too_low == 0


def test_a_short_strip_does_not_pass_with_its_premature_beat(data):
    records = [
        one for name in ("svdb", "mitdb") for one in people.records_of(data, name, people.BOTH)
    ]
    premature, clean = healthy.strips(records, 10)
    kept_in, passed = healthy.score_strips(premature, clean)
    assert kept_in <= 0.01 * len(premature)
    assert passed >= 0.9 * len(clean)


def test_a_young_heart_with_plain_p_waves_is_not_called_fibrillation(data):
    assert vfctui.analyze(data / "qtdb" / "sel16539.hea").quality.acceptable


@pytest.mark.parametrize(
    ("name", "around_s"),
    [
        ("svdb/874", 1563),
        ("svdb/806", 497),
        ("svdb/858", 953),
        ("svdb/856", 178),
        ("mitdb/108", 52),
        ("mitdb/108", 1210.2),  # only its P wave shows that this beat is atrial
        ("mitdb/114", 1604.8),
    ],
)
def test_hard_beats_get_the_cardiologists_verdict(data, name, around_s):
    record = scoring.read_record(data / f"{name}.hea")
    beats = vfctui.detect_beats(record.leads[0], record.fs_hz)
    near = np.abs(record.times_s - around_s) < 2.5
    labels = beats.labels[scoring.nearest(beats.times_s, record.times_s[near])]
    assert (labels == "normal").tolist() == record.normal[near].tolist()


def test_a_beat_in_noise_that_matches_no_reference_beat_is_an_artefact(data):
    record = scoring.read_record(data / "mitdb/116.hea")
    beats = vfctui.detect_beats(record.leads[0], record.fs_hz)
    at = beats.nearest(1405.3)
    assert np.abs(record.times_s - beats.times_s[at]).min() > 0.15
    assert beats.labels[at] == "artefact"


def test_a_list_that_opens_with_the_pause_of_a_ventricular_beat_loses_that_pause(data):
    record = scoring.read_record(data / "mitdb/109.hea")
    (at,) = scoring.nearest(record.times_s, np.array([428.7]))
    rr_ms = 1000 * np.diff(record.times_s[at : at + 61])
    assert record.normal[at : at + 61].tolist() == [False] + [True] * 60
    ratio, _ = healthy.outcome(rr_ms)
    assert ratio * healthy.rmssd(rr_ms) == pytest.approx(healthy.rmssd(rr_ms[1:]))


@pytest.mark.parametrize("name", ["884", "810"])
def test_wide_ventricular_beats_are_marked_on_their_complex(data, name):
    record = scoring.read_record(path := data / "svdb" / f"{name}.hea")
    found_s, wide_s = vfctui.analyze(path).beats.times_s, record.times_s[record.symbols == "V"]
    assert len(scoring.match(wide_s, found_s)) >= 0.9 * len(wide_s)


@pytest.mark.parametrize(
    ("name", "preset", "within_s", "bad_s"),
    [
        ("Dog_01", "dog", 0.07, []),
        # Its list of bad signal runs on a clock 35.83 s ahead of the record's.
        ("Dog_03", "dog", 0.07, [(304.938 - 35.83, 328.544 - 35.83)]),
        ("Rabbit_example", "rabbit", 0.05, []),
        ("Mouse_24", "mouse", 0.02, []),
    ],
)
def test_an_animals_beats_are_found_with_its_preset(data, name, preset, within_s, bad_s):
    path = data / "animals" / f"{name}.hea"
    true_s, found_s = (
        times_s[~overlaps(times_s, times_s, np.reshape(bad_s, (-1, 2)))] * 0.15 / within_s
        for times_s in (
            scoring.read_record(path, "qrs").times_s,
            vfctui.analyze(path, preset).beats.times_s,
        )
    )
    assert 200 * len(scoring.match(true_s, found_s)) / (len(true_s) + len(found_s)) >= 99.5


def test_without_a_preset_a_fast_heart_is_right_or_refused_and_a_preset_is_named(data):
    rabbit = scoring.read_record(data / "animals" / "Rabbit_example.hea", "qrs")
    true_s = rabbit.times_s[(rabbit.times_s > 600) & (rabbit.times_s < 900)]
    found = vfctui.detect_beats(rabbit.leads[0, 600_000:900_000], rabbit.fs_hz)
    assert len(found) == pytest.approx(len(true_s), abs=2)
    mouse = vfctui.analyze(data / "animals" / "Mouse_24.hea", duration=60).quality
    assert mouse.reasons[0].code == "too_fast"
    assert "mouse" in mouse.reasons[0]


def test_half_an_hour_of_sinus_rhythm_takes_a_few_stops(data):
    records = stops.in_sinus_rhythm(people.records_of(data, "mitdb", people.BOTH))
    counts = list(map(stops.stops_to_clear, records))
    assert np.median(counts) <= 2
    assert np.mean(counts) <= 4
