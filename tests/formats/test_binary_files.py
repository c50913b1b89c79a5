"""WAV, FLAC, EDF, ISHNE and FIT, against what soundfile and edfio wrote or a specification says."""

import io
import struct
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile

from tests.formats.binaries import biopac_bytes, edf_bytes, fit_bytes, ishne_bytes, wav_bytes
from tests.formats.reading import (
    ENDS_S,
    RR_MS,
    ecg_counts,
    ecg_mv,
    noise,
    read,
    said,
    save,
    unfiltered,
)
from vfctui.engine.detection.detect import detect
from vfctui.engine.settings.detector import DetectorSettings
from vfctui.errors import AmbiguousInputError, InputError
from vfctui.formats.signals.biopac import _timed_markers as timed_markers
from vfctui.storage.fingerprint import fingerprint

ECG = ecg_mv()
STEREO = np.column_stack([noise(len(ECG)), ECG / 4])
WAV = wav_bytes(ECG / 4)


def patched(data, at, new):
    return data[:at] + new + data[at + len(new) :]


@pytest.mark.parametrize(
    ("container", "subtype", "endian"),
    [
        *(("WAV", s, "FILE") for s in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")),
        *(("WAVEX", s, "FILE") for s in ("PCM_24", "FLOAT")),
        ("WAV", "PCM_24", "BIG"),
        ("WAV", "ULAW", "FILE"),
        ("RF64", "PCM_16", "FILE"),
        ("FLAC", "PCM_24", "FILE"),
        ("AIFF", "PCM_16", "FILE"),
    ],
)
def test_sound_reads_as_libsndfile_reads_it(tmp_path, container, subtype, endian):
    data = wav_bytes(STEREO, 250, subtype, container, endian=endian)
    recording, expected = read(save(tmp_path, data)), soundfile.read(io.BytesIO(data))[0]
    assert (recording.channel, recording.fs_hz) == (1, 250)
    assert recording.notices == ("channel 2 was taken as the ECG because it beats",)
    np.testing.assert_array_equal(recording.signals[0].read(), expected[:, 0])
    np.testing.assert_array_equal(recording.signal.read(333, 777), expected[333:777, 1])


def test_full_scale_is_that_of_the_bits(tmp_path):
    assert read(save(tmp_path, WAV)).signal.full_scale == (-1, 32767 / 32768)


@pytest.mark.parametrize(
    ("declared", "notice"),
    [(0, "unfinished"), (2000, "unfinished"), (10**9, "cut off"), (2**32 - 1, "")],
)
def test_a_wav_opens_with_all_its_samples_whatever_its_header_says(tmp_path, declared, notice):
    data = patched(patched(WAV, 40, struct.pack("<I", declared)), 4, struct.pack("<I", 36))
    recording = read(save(tmp_path, data + b"\1"))
    np.testing.assert_allclose(recording.signal.read(), ECG / 4, atol=1e-4)
    assert notice in said(recording)


@pytest.mark.parametrize("tail", [b"LIST\4\0\0\0INFO", b"_PMX\2\0\0\0ab", b"TAG" + b" " * 125])
def test_metadata_after_the_samples_is_not_signal(tmp_path, tail):
    recording = read(save(tmp_path, WAV + tail))
    assert (recording.signal.n_samples, recording.notices) == (len(ECG), ())


def test_a_growing_wav_stays_as_it_was_opened(tmp_path):
    path = save(tmp_path, WAV)
    before = read(path)
    path.write_bytes(WAV + WAV[44:])
    assert (len(before.signal.read()), read(path).signal.n_samples) == (len(ECG), 2 * len(ECG))


def test_a_file_that_shrinks_or_goes_is_an_error_not_silence(tmp_path):
    path = save(tmp_path, WAV)
    signal = read(path).signal
    path.write_bytes(WAV[:100])
    with pytest.raises(InputError, match="became shorter"):
        signal.read()
    path.unlink()
    with pytest.raises(InputError, match="no such file"):
        signal.read()


def test_a_cut_off_flac_gives_its_readable_part(tmp_path):
    long = np.tile(ECG / 4, 8)
    data = wav_bytes(long, container="FLAC")
    recording = read(save(tmp_path, data[: len(data) // 2]))
    samples = recording.signal.read()
    assert len(samples) > len(long) / 3
    np.testing.assert_allclose(samples, long[: len(samples)], atol=1e-4)
    assert "cut off" in said(recording)


def test_only_noise_in_every_channel_asks_for_one(tmp_path):
    with pytest.raises(AmbiguousInputError, match="no heartbeats") as caught:
        read(save(tmp_path, wav_bytes(noise(10_000).reshape(-1, 2))))
    assert (caught.value.setting, caught.value.choices) == (
        "input.channel",
        ("channel 1", "channel 2"),
    )


@pytest.mark.parametrize("kind", ["wav", "flac", "edf", "text"])
def test_threads_read_the_same_samples(tmp_path, kind):
    data = {
        "wav": lambda: WAV,
        "flac": lambda: wav_bytes(ECG / 4, container="FLAC"),
        "edf": lambda: edf_bytes({"ECG": ECG}),
        "text": lambda: "# fs = 250\n" + "\n".join(map(str, ECG)),
    }[kind]()
    signal, starts = read(save(tmp_path, data)).signal, range(0, len(ECG), 50)
    with ThreadPoolExecutor(4) as pool:
        pieces = list(pool.map(lambda start: signal.read(start, start + 50), starts))
    np.testing.assert_array_equal(np.concatenate(pieces), signal.read())


@pytest.mark.parametrize("kind", ["wav", "edf", "bdf"])
def test_hours_at_5_khz_open_and_read_in_little_memory(tmp_path, kind):
    second = np.zeros(5000)
    path = save(
        tmp_path,
        wav_bytes(second, 5000)
        if kind == "wav"
        else edf_bytes({"II": second}, 5000, kind == "bdf"),
    )
    with path.open("r+b") as file:
        file.truncate(150_000_000)
    tracemalloc.start()
    signal = read(path).signal
    signal.read(40_000_000, 40_100_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert signal.duration_s > 2.5 * 3600
    assert peak < 20e6


@pytest.mark.parametrize("bdf", [False, True])
def test_edf_and_bdf_read_as_edfio_wrote_them(tmp_path, bdf):
    data = edf_bytes({"EEG Fpz": noise(len(ECG)), "EKG": ECG}, bdf=bdf)
    recording = read(save(tmp_path, data))
    assert [signal.label for signal in recording.signals] == ["EEG Fpz", "EKG"]
    assert (recording.channel, recording.signal.full_scale, recording.notices) == (1, (-5, 5), ())
    np.testing.assert_allclose(
        recording.signal.read(7, 4321), ECG[7:4321], atol=1e-6 if bdf else 1e-4
    )


@pytest.mark.parametrize("mark", [b"EDF+D", b"EDF+C"])
def test_a_discontinuous_edf_keeps_its_clock(tmp_path, mark):
    data = edf_bytes({"ECG": ECG})
    size = (len(data) - 768) // 20
    data = data[: 768 + 5 * size] + data[768 + 9 * size :]
    recording = read(save(tmp_path, patched(patched(data, 192, mark), 236, b"16      ")))
    expected = ECG.copy()
    expected[5 * 250 : 9 * 250] = np.nan
    np.testing.assert_allclose(recording.signal.read(), expected, atol=1e-4)
    assert said(recording) == "The file has a gap of 4 s. Later times include it."


@pytest.mark.parametrize(
    ("old", "new"),
    [(b"mV      ", b"\xb5V      "), (b"-5      ", b"-5000000"), (b"-5      ", b"5       ")],
)
def test_a_wrong_unit_or_range_in_an_edf_header_moves_no_beat(tmp_path, old, new):
    data = edf_bytes({"ECG": ECG})
    right, wrong = (
        detect(read(save(tmp_path, own)).signal, DetectorSettings()).times_s
        for own in (data, data.replace(old, new, 1))
    )
    np.testing.assert_allclose(wrong, right, atol=1e-4)


@pytest.mark.parametrize(
    ("declared", "notice"), [(b"99999999", "cut off"), (b"-1      ", ""), (b"3       ", "all 19")]
)
def test_an_edf_gives_its_whole_records(tmp_path, declared, notice):
    recording = read(save(tmp_path, patched(edf_bytes({"ECG": ECG}), 236, declared)[:-10]))
    assert (recording.duration_s, notice in said(recording)) == (19, True)


def test_ishne_leads_faults_and_lengths(tmp_path):
    counts = np.rint(np.column_stack([ECG, -ECG]) * 200)
    counts[9, 0] = -32768
    data = ishne_bytes(counts, declared=counts.size, extra=b"a variable block")
    recording = read(save(tmp_path, data))
    assert ([s.label for s in recording.signals], recording.notices) == (["ECG II", "ECG V1"], ())
    assert np.flatnonzero(np.isnan(recording.signal.read())).tolist() == [9]
    np.testing.assert_allclose(recording.signals[1].read(), -ECG, atol=0.003)
    assert "cut off" in said(read(save(tmp_path, ishne_bytes(counts)[:-999])))


def test_biopac_channels_of_two_rates_and_types(tmp_path):
    counts, slow = ecg_counts()[:4999], noise(1248)
    data = biopac_bytes(counts, slow)
    ecg, respiration = read(save(tmp_path, data)).signals
    assert (ecg.fs_hz, respiration.fs_hz) == (250, 62.5)
    np.testing.assert_allclose(ecg.read(3), counts[3:] * 0.005 - 2.56, atol=1e-12)
    np.testing.assert_array_equal(respiration.read(), slow)
    cut_off = read(save(tmp_path, data[:-8000]))
    np.testing.assert_array_equal(cut_off.signal.read(), ecg.read(0, 2996))
    assert "cut off" in said(cut_off)


def test_a_paused_fit_keeps_its_clock(tmp_path):
    kept = (ENDS_S < 60) | (ENDS_S > 100)
    nn = unfiltered(read(save(tmp_path, fit_bytes(RR_MS[kept], ENDS_S[kept]))))
    assert (nn.rr_ms.tolist(), np.count_nonzero(~nn.follows)) == (RR_MS[kept].tolist(), 2)
    assert nn.times_s[-1] == pytest.approx(ENDS_S[-1], abs=1)


def test_a_cut_off_fit_gives_its_first_intervals(tmp_path):
    recording = read(save(tmp_path, fit_bytes(RR_MS, ENDS_S)[:1500]))
    assert recording.beats.rr_ms.tolist() == RR_MS[: len(recording.beats) - 1].tolist()
    assert (len(recording.beats) > 80, "cut off" in said(recording)) == (True, True)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"", "empty"),
        (lambda: b"\n \n", "empty"),
        (lambda: b"Dear diary,\nnothing.\n", "no rows of numbers"),
        (lambda: np.random.default_rng(0).bytes(5000), "not a recording of a known kind"),
        (lambda: b"%PDF-1.7\n12\n", "PDF"),
        (lambda: b"BZh91AY&SY", "unpack"),
        (lambda: WAV[:30], "cut off"),
        (lambda: WAV[:44], "no samples"),
        (lambda: patched(WAV, 24, struct.pack("<I", 10**7)), "at most 384000 Hz"),
        (lambda: patched(WAV, 24, struct.pack("<I", 2)), "too slowly"),
        (lambda: patched(WAV, 22, struct.pack("<H", 60_000)), "60000 channels"),
        (lambda: patched(edf_bytes({"ECG": ECG}), 244, b"99999999"), "limit is 14 days"),
        (
            lambda: edf_bytes({"ECG": ECG}).replace(b"+19\x14\x14\0\0\0\0\0", b"+9999999\x14\x14"),
            "14 days",
        ),
        (lambda: fit_bytes(np.full(20, 0xFFFF), np.arange(20)), "heart rate.* not RR"),
        (lambda: b"800\n# gap 99999999\n810\n", "limit is 14 days"),
    ],
    ids=range(15),
)
def test_refusals_name_the_file_and_the_cause(tmp_path, make, cause):
    with pytest.raises(InputError, match=rf"input\.txt: .*{cause}"):
        read(save(tmp_path, make()))


@pytest.mark.parametrize(("name", "cause"), [("absent", "no such file"), (".", "folder")])
def test_what_is_no_file_is_refused(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path / name)


def test_an_appended_biopac_segment_begins_with_a_gap(tmp_path):
    markers = [(0, b"Segment 1"), (700, b"stand up"), (2001, b"Segment 2")]
    recording = read(save(tmp_path, biopac_bytes(ecg_counts(), np.zeros(1250), markers)))
    missing = [np.flatnonzero(np.isnan(signal.read())).tolist() for signal in recording.signals]
    assert (missing, recording.duration_s) == ([[2001], [501]], 20)


def test_edf_with_a_date_for_its_version(tmp_path):
    usual = save(tmp_path, edf_bytes({"ECG": ECG}), "usual")
    dated = save(tmp_path, patched(usual.read_bytes(), 0, b"20160817"))
    np.testing.assert_array_equal(read(dated).signal.read(), read(usual).signal.read())
    assert fingerprint(dated) == fingerprint(usual)


@pytest.mark.parametrize("after", [b"", b"note\4\0\0\0text"])
def test_an_empty_chunk_after_the_samples_is_no_sample(tmp_path, after):
    recording = read(save(tmp_path, WAV + b"junk\0\0\0\0" + after))
    assert (recording.signal.n_samples, recording.notices) == (len(ECG), ())


@pytest.mark.parametrize(
    ("subtype", "container"), [("GSM610", "WAV"), ("G721_32", "WAV"), ("MPEG_LAYER_III", "MP3")]
)
def test_sound_that_cannot_be_sought_reads_the_same_in_any_piece(tmp_path, subtype, container):
    import soundfile

    tone = np.sin(np.arange(40_000) ** 1.3 / 100) / 2
    path = save(tmp_path, wav_bytes(tone, 8000, subtype, container))
    with soundfile.SoundFile(path) as sound:
        whole = sound.read(sound.frames)
    signal = read(path).signal
    pieces = [signal.read(start, start + 999) for start in range(0, signal.n_samples, 999)]
    np.testing.assert_allclose(np.concatenate(pieces), whole, atol=1e-6)
    assert len(whole) >= len(tone)


def test_the_markers_of_a_compressed_biopac_file_wrap():
    """No specification says how such a file is laid out, so this stands for bioread's headers."""
    from bioread.biopac import EventMarker

    markers = [
        EventMarker(at / 1000, at, f"Segment {n}", None, type_code="apnd")
        for n, at in enumerate((2**32 - 5000, 2**32 - 1119, 2000), 1)
    ]
    reader = SimpleNamespace(event_markers=markers, samples_per_second=1000, is_compressed=True)
    assert [time_s for time_s, _ in timed_markers(reader, 10.0)] == [0, 3.881, 7.0]
