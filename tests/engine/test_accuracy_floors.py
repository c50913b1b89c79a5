"""Default settings stay as accurate as documented, against the cardiologists' labels."""

import numpy as np
import pytest

import vfctui
from benchmarks import scoring, stress
from vfctui.engine.detection.auto.detector import detect_auto
from vfctui.engine.model.beats import Flag, Label
from vfctui.engine.model.signal import Signal
from vfctui.engine.rhythm import irregular_rhythm


def detected(ecg, fs_hz):
    return vfctui.detect_beats(ecg, fs_hz).times_s


@pytest.fixture(scope="module")
def mitdb(data):
    return scoring.read_records(data / "mitdb")


@pytest.fixture(scope="module")
def found(mitdb):
    return {record: vfctui.detect_beats(record.leads[0], record.fs_hz) for record in mitdb}


@pytest.fixture(scope="module")
def windows(mitdb):
    return list(scoring.sinus_windows(mitdb))


def test_beats_match_one_to_one_within_150_ms():
    true_s, found_s = np.array([1.0, 2.0, 3.0, 4.0]), np.array([0.95, 1.05, 2.2, 3.14, 4.0])
    assert scoring.match(true_s, found_s) == [(0, 0), (2, 3), (3, 4)]
    assert scoring.f1_percent([(3, 1, 2)]) == pytest.approx(100 * 6 / 9)


def test_the_records_hold_the_published_beats_and_windows(mitdb, windows):
    assert (len(mitdb), sum(len(record.times_s) for record in mitdb)) == (24, 55_437)
    assert len(windows) == 62


def test_beat_f1_on_mit_bih(found):
    counts = [scoring.beat_counts(record, beats.times_s) for record, beats in found.items()]
    assert scoring.f1_percent(counts) >= 99.86


@pytest.mark.parametrize(("records", "floor"), [("*e06", 98), ("*e00", 89)])
def test_beat_f1_under_electrode_motion(data, records, floor):
    assert scoring.f1_of(scoring.read_records(data / "nstdb", records), detected) >= floor


@pytest.mark.parametrize(
    ("harder", "floor"),
    [
        (stress.second_leads, 98.8),
        (lambda records: stress.resampled(records, 128), 99.80),
        (stress.with_muscle, 98.0),
    ],
    ids=["second leads", "128 Hz", "muscle noise"],
)
def test_beat_f1_on_harder_signals(mitdb, harder, floor):
    assert scoring.f1_of(harder(mitdb), detected) >= floor


@pytest.mark.parametrize(
    ("measure", "floor"),
    [(scoring.hrv_as_segment, 88), (scoring.hrv_cut_out, 88), (scoring.hrv_from_intervals, 83)],
)
def test_hands_free_score(windows, measure, floor):
    assert scoring.hands_free_percent(windows, measure) >= floor


def test_small_normal_beats_between_tall_ventricular_ones_are_found(mitdb):
    """The records with runs of bigeminy, their ventricular beats made seven times as tall."""
    counts = []
    for record in (
        r for r in mitdb if any(name == "(B" for *_, name in r.rhythms) and not r.flutter_s
    ):
        ecg, marks = record.leads[0] - np.median(record.leads[0]), np.zeros(record.leads.shape[1])
        marks[np.rint(record.times_s[record.symbols == "V"] * record.fs_hz).astype(int)] = 1
        gain = 1 + 6 * np.minimum(np.convolve(marks, np.hanning(181), "same"), 1)
        baseline = np.convolve(ecg, np.ones(361) / 361, "same")
        counts.append(scoring.beat_counts(record, detected((ecg - baseline) * gain, record.fs_hz)))
    assert scoring.f1_percent(counts) >= 99.08  # the best peer, on the records as they are


def test_intervals_of_simulated_ecgs_are_within_half_a_millisecond():
    assert max(scoring.timing_errors_ms(detected)) <= 0.5


def test_ventricular_beats_are_told_from_normal_ones(found):
    symbols, flagged, normal = [], [], []
    for record, beats in found.items():
        true, own = np.transpose(scoring.match(record.times_s, beats.times_s))
        symbols += record.symbols[true].tolist()
        flagged += beats.flagged(Flag.VENTRICULAR)[own].tolist()
        normal += (beats.codes[own] == Label.NORMAL).tolist()
    ventricular, sinus = np.isin(symbols, ["V"]), np.isin(symbols, scoring.NORMAL_SYMBOLS)
    assert np.mean(np.array(flagged)[ventricular]) >= 0.8
    assert np.mean(np.array(normal)[sinus]) >= 0.98


def test_doubts_are_few_and_lie_where_the_errors_are(found):
    doubts = errors = pointed_at = 0
    for record, beats in found.items():
        doubtful = beats.flagged(Flag.UNSURE | Flag.DISPUTED)
        own = np.transpose(scoring.match(record.times_s, beats.times_s))[1]
        invented = ~np.isin(np.arange(len(beats)), own) & (not record.flutter_s)
        doubts += doubtful.sum()
        errors += invented.sum()
        pointed_at += (invented & doubtful).sum()
    assert doubts <= 0.01 * 55_437
    assert pointed_at >= errors / 2


def test_only_the_records_in_fibrillation_are_called_irregular(found):
    called = {record.name for record, beats in found.items() if irregular_rhythm(beats)}
    assert called == {r.name for r in found if any(name == "(AFIB" for *_, name in r.rhythms)}


@pytest.mark.parametrize("name", ["mitdb/108.hea", "mitdb/203.hea", "nstdb/119e00.hea"])
def test_chunks_leave_no_mark_on_the_beats(data, name):
    record = scoring.read_record(data / name)
    signal = Signal.from_array(record.leads[0], record.fs_hz)
    whole, chunked = detect_auto(signal, chunk_blocks=1000), detect_auto(signal, chunk_blocks=7)
    np.testing.assert_allclose(chunked.times_s, whole.times_s, rtol=0, atol=1e-6)
    np.testing.assert_array_equal([chunked.codes, chunked.flags], [whole.codes, whole.flags])
    np.testing.assert_allclose(chunked.unusable_s, whole.unusable_s, rtol=0, atol=1e-6)


def test_the_shortcut_for_published_detectors_does_not_take_light_noise_for_clean(data, mitdb):
    chosen = [record for record in mitdb if record.name == "208"]
    (record,) = dict(stress.stressed_sets(chosen, data / "nstdb"))["with baseline wander"]
    signal = Signal.from_array(record.leads[0][: 120 * 360], record.fs_hz)
    searched = detect_auto(signal).unusable_s
    assert len(searched)
    assert detect_auto(signal, labelled=False).unusable_s == pytest.approx(searched)
