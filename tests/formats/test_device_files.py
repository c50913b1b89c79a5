"""Real files of real devices give the counts that their sources state."""

import numpy as np
import pytest

from tests.formats.reading import is_recording, read, said, unfiltered
from vfctui.engine.detection.detect import detect
from vfctui.engine.model.beats import Label
from vfctui.engine.settings.detector import DetectorSettings
from vfctui.errors import InputError


@pytest.mark.parametrize(
    ("name", "kind", "count", "mean_ms"),
    [
        ("formats/polar-s810.hrm", "rr", 4117, "622.247"),
        ("formats/polar-sense-ppi.txt", "ppi", 442, "1154.570"),
        ("formats/elite-hrv.txt", "rr", 4201, "735.431"),
        ("formats/hrv-logger.csv", "rr", 426, "783.984"),
        ("formats/rr-ms.txt", "rr", 910, "1058.719"),
        ("formats/rr-seconds.ibi", "rr", 2001, "736"),
        ("formats/beat-times.beats", "rr", 17359, "426.19"),
        ("formats/garmin.fit", "rr", 8174, "467.528"),
        ("formats/empatica-ibi.csv", "ppi", 49, "923"),
        ("formats/made-count-first.txt", "rr", 315, "950.298"),
        ("formats/made-polar-logger.txt", "rr", 315, "950.298"),
        ("formats/made-suunto.sml", "rr", 315, "950.298"),
        ("formats/made-spanish-excel.csv", "rr", 315, "950.298"),
        ("long/nsr001.ecg", "rr", 106459, "760.5"),
        ("long/nsr001.hea", "rr", 106459, "760.5"),
        ("reference/kubios-input.txt", "rr", 423, "707.5437"),
        ("reference/kubios-report.txt", "rr", 423, "707.5437"),
    ],
)
def test_intervals_come_back(data, name, kind, count, mean_ms):
    recording = read(data / name)
    nn = unfiltered(recording)
    decimals = len(mean_ms.partition(".")[2])
    assert (recording.kind, len(nn), f"{nn.rr_ms.mean():.{decimals}f}") == (kind, count, mean_ms)
    assert recording.beats.times_s[0] == 0


@pytest.mark.parametrize("name", ["polar-sense-ppi.txt", "hrv-logger.csv", "garmin.fit"])
def test_real_arrival_times_invent_no_gap(data, name):
    assert unfiltered(read(data / "formats" / name)).follows[1:].all()


def test_empatica_rows_follow_only_where_their_times_say_so(data):
    nn = unfiltered(read(data / "formats/empatica-ibi.csv"))
    assert np.flatnonzero(~nn.follows).tolist() == [0, 2, 6]


def test_a_day_of_intervals_with_times_keeps_its_clock(data):
    rr_s, ends_s = np.loadtxt(data / "long/n1nn.txt", usecols=(0, 2), unpack=True)
    nn = unfiltered(read(data / "long/n1nn.txt"))
    np.testing.assert_allclose(nn.rr_ms, rr_s * 1000, atol=1e-5)
    assert len(nn) == 99762
    assert nn.times_s[-1] == pytest.approx(ends_s[-1] - ends_s[0] + rr_s[0], abs=1)


def test_labels_count_as_judged_only_where_they_classify(data):
    holter = read(data / "formats/holter-ishne-beats.txt").beats
    assert np.count_nonzero(holter.codes[1:] == Label.NORMAL) == 4767
    assert holter.labelled
    blocked = read(data / "formats/polar-sense-ppi.txt").beats
    assert np.count_nonzero(blocked.codes == Label.ARTEFACT) == 21
    assert not blocked.labelled
    assert not read(data / "long/n1nn.txt").beats.labelled


@pytest.mark.parametrize(
    ("name", "label", "fs_hz", "beats"),
    [
        ("polar-h10-ecg.csv", "ecg", 130.2, pytest.approx(800, rel=0.05)),
        ("actiwave.edf", "ECG0", 1024, pytest.approx(309, abs=2)),
        ("biopac.acq", "EKG - ERS100C", 1000, pytest.approx(67, abs=2)),
        ("opensignals.txt", "ECG A2", 1000, pytest.approx(29, abs=2)),
        ("sound-card-hum.wav", "channel 1", 1000, pytest.approx(55, abs=2)),
        ("made-apple-watch.csv", "Lead I", 512.508, pytest.approx(31, abs=2)),
        ("made-line-in-8bit.wav", "channel 1", 4000, pytest.approx(63, abs=2)),
    ],
)
def test_the_ecg_is_found(data, name, label, fs_hz, beats):
    recording = read(data / "formats" / name)
    assert (recording.kind, recording.signal.label, said(recording)) == ("ecg", label, "")
    assert recording.fs_hz == pytest.approx(fs_hz, abs=0.05)
    assert len(detect(recording.signal, DetectorSettings())) == beats


def test_a_holter_has_its_three_leads(data):
    recording = read(data / "formats/holter-ishne.ecg")
    stored = np.fromfile(data / "formats/holter-ishne.ecg", "<i2", offset=522).reshape(-1, 3)
    assert [signal.fs_hz for signal in recording.signals] == [128] * 3
    np.testing.assert_allclose(recording.signals[2].read(), stored[:, 2] * 2441e-6)


def test_times_rounded_to_five_digits_still_give_the_rate(data):
    recording = read(data / "multisignal/bidmc_01_Signals.csv")
    assert (recording.fs_hz, recording.signal.n_samples, said(recording)) == (125, 60001, "")


def test_biopac_channels_equal_those_of_bioread(data):
    import bioread

    path = data / "formats/biopac.acq"
    for ours, theirs in zip(read(path).signals, bioread.read(str(path)).channels, strict=True):
        np.testing.assert_allclose(ours.read(), theirs.data, atol=1e-9)
        np.testing.assert_allclose(ours.read(101, 203), theirs.data[101:203], atol=1e-9)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("formats/polar-heart-rate-only.hrm", "heart rate.* not RR"),
        ("formats/polar-sense-heart-rate-only.txt", "heart rate.* not RR"),
        ("formats/no-ecg-channel.bdf", "no ECG channel.*EEG Fpz-Cz.*Event marker"),
        ("reference/infant-cohort.csv", "table of subjects or results"),
    ],
)
def test_refusals_name_the_file_and_the_cause(data, name, cause):
    with pytest.raises(InputError, match=f"{name.partition('/')[2]}: .*{cause}"):
        read(data / name)


def test_the_intervals_beside_an_ecg_can_be_chosen(data):
    recording = read(data / "formats/polar-h10-ecg.csv", channel="rr")
    assert unfiltered(recording).rr_ms[:4].tolist() == [421, 379, 1073, 413]


def test_intervals_counted_in_samples(data):
    recording = read(data / "reference/dfa-input.txt", fs_hz=128)
    assert (recording.unit, recording.beats.rr_ms[0]) == ("samples", 89 / 128 * 1000)


def test_a_folder_lists_each_recording_once(data):
    assert all(map(is_recording, (data / "formats").iterdir()))
    assert {path.suffix for path in (data / "mitdb").iterdir() if is_recording(path)} == {".hea"}
    long = {path.name for path in (data / "long").iterdir() if is_recording(path)}
    assert long == {"n1nn.txt", "nsr001.ecg"}
