"""BIDS, BrainVision, XDF, AliveCor, Apple Health and a strap's memory."""

import gzip
import json

import numpy as np
import pytest

from tests.formats.containers import (
    apple_reading,
    apple_text,
    atc_bytes,
    strap_fit_bytes,
    vhdr_text,
    xdf_bytes,
    xdf_stream,
)
from tests.formats.reading import (
    ENDS_S,
    RR_MS,
    ecg_counts,
    ecg_mv,
    lines,
    read,
    said,
    save,
    unfiltered,
)
from vfctui.errors import AmbiguousInputError, InputError
from vfctui.formats import text
from vfctui.formats.companions import files_of, main_file
from vfctui.storage.fingerprint import fingerprint

ECG, COUNTS = ecg_mv(), ecg_counts()
PAIRS, T_S = np.c_[np.ones_like(COUNTS), COUNTS], np.arange(len(ECG)) / 250


def test_bids_inherits_its_description(tmp_path):
    (folder := tmp_path / "sub-01" / "func").mkdir(parents=True)
    rows = "0\tn/a\n" + lines("0\t{}", COUNTS)
    path = save(folder, gzip.compress(rows.encode()), "sub-01_task-rest_run-1_physio.tsv.gz")
    far = {"SamplingFrequency": 9, "Columns": ["trigger", "cardiac"]}
    near = {"SamplingFrequency": 250, "cardiac": {"Description": "ECG, lead II", "Units": "mV"}}
    top = save(tmp_path, json.dumps(far), "task-rest_physio.json")
    own = save(folder, json.dumps(near), "sub-01_task-rest_physio.json")
    save(folder, '{"SamplingFrequency": 1}', "sub-01_task-rest_run-2_physio.json")
    signal = read(path).signal
    assert (signal.label, signal.fs_hz, signal.unit) == ("cardiac (ECG)", 250, "mV")
    np.testing.assert_array_equal(signal.read(), np.r_[np.nan, COUNTS])
    assert set(files_of(path)) == {path, top, own}
    beside = save(folder, '{"Columns": ["a", "b", "c"]}', "sub-01_task-rest_run-1_physio.json")
    assert main_file(beside) == path
    with pytest.raises(InputError, match="the 3 numbers declared"):
        read(beside)


@pytest.mark.parametrize(
    ("header", "data"),
    [
        ({}, PAIRS.astype("<i2").tobytes()),
        ({"more": "UseBigEndianOrder=YES"}, PAIRS.astype(">i2").tobytes()),
        ({"binary": "IEEE_FLOAT_32", "orientation": "VECTORIZED"}, PAIRS.T.astype("<f4").tobytes()),
        ({"data": "ASCII", "more": "SkipLines=1"}, "Cz ECG\n" + lines("1,0 {},0", COUNTS)),
        (
            {"data": "ASCII", "orientation": "VECTORIZED", "more": "SkipColumns=1"},
            "".join(f"name {' '.join(map(str, row))}\n" for row in PAIRS.T),
        ),
    ],
    ids=range(5),
)
def test_brainvision_layouts(tmp_path, header, data):
    paths = save(tmp_path, vhdr_text(**header), "r.vhdr"), save(tmp_path, data, "r.eeg")
    for path in paths:
        signal = read(path).signal
        assert (signal.label, signal.fs_hz, signal.unit) == ("ECG, chest", 250, "µV")
        np.testing.assert_array_equal(signal.read(), 5 * COUNTS)


@pytest.mark.parametrize("named", ["r", "before it was renamed"])
def test_brainvision_is_one_recording_with_its_pauses(tmp_path, named):
    header = save(tmp_path, vhdr_text(named), "r.vhdr")
    data = save(tmp_path, PAIRS.astype("<i2").tobytes(), "r.eeg")
    markers = save(
        tmp_path,
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n"
        "Mk1=New Segment,,1,1,0,20200101120000000000\nMk2=Stimulus,S  1,400,1,0\n"
        "Mk3=New Segment,,1001,1,0,20200101120006000000\n",
        "r.vmrk",
    )
    for path in (header, data, markers):
        assert (main_file(path), set(files_of(path))) == (header, {header, data, markers})
        missing = np.flatnonzero(np.isnan(read(path).signal.read()))
        assert missing.tolist() == list(range(1000, 1500))
    assert fingerprint(header) == fingerprint(data)


def test_brainvision_stays_in_its_folder(tmp_path):
    with pytest.raises(InputError, match=r"\.\./r\.eeg', which lies outside its folder"):
        read(save(tmp_path, vhdr_text("../r"), "r.vhdr"))


def test_xdf_puts_its_streams_on_the_clock_of_the_ecg(tmp_path):
    kept = np.r_[:1000, 1500 : len(ECG)]
    content = xdf_bytes(
        xdf_stream(1, "keys", "Markers", 0, ["rest"], [101.0]),
        xdf_stream(2, "belt", "Respiration", 10, np.arange(100), np.arange(100) / 10, (), 98.0),
        xdf_stream(3, "strap", "ECG", 250, ECG[kept], 100 + T_S[kept]),
    )
    recording = read(save(tmp_path, content))
    expected = np.where(np.isin(np.arange(len(ECG)), kept), ECG, np.nan)
    np.testing.assert_allclose(recording.signal.read(), expected, atol=1e-6)
    assert (recording.fs_hz, recording.signals[0].read(0, 1)) == (250, 20)
    cut = read(save(tmp_path, content[:-9]))
    assert (cut.signal.n_samples, "cut off" in said(cut)) == (len(ECG) - 50, True)


def test_xdf_of_two_people_asks(tmp_path):
    streams = (xdf_stream(n, f"strap{n}", "ECG", 250, ECG * n, T_S) for n in (1, 2))
    path = save(tmp_path, xdf_bytes(*streams))
    with pytest.raises(AmbiguousInputError, match="several streams"):
        read(path)
    np.testing.assert_allclose(read(path, channel="strap2").signal.read(), 2 * ECG, atol=1e-6)


def test_xdf_believes_stamps_over_a_declared_rate(tmp_path):
    recording = read(save(tmp_path, xdf_bytes(xdf_stream(1, "a", "ECG", 500, ECG, T_S))))
    assert (recording.fs_hz, "declares 500 Hz" in said(recording)) == (250, True)


def test_xdf_of_intervals(tmp_path):
    stream = xdf_stream(1, "strap", "", 0, np.c_[60_000 / RR_MS, RR_MS], ENDS_S, ("HR", "RR"))
    np.testing.assert_allclose(read(save(tmp_path, xdf_bytes(stream))).beats.rr_ms, RR_MS)


def test_alivecor(tmp_path):
    content = atc_bytes(COUNTS, -COUNTS)
    recording = read(save(tmp_path, content), channel="II")
    assert (recording.fs_hz, recording.signal.unit, said(recording)) == (300, "mV", "")
    np.testing.assert_allclose(recording.signal.read(), -COUNTS * 0.0005)
    assert "cut off" in said(read(save(tmp_path, content[:8000])))
    assert "checksum" in said(
        read(save(tmp_path, content[:800] + bytes([content[800] ^ 1]) + content[801:]))
    )


@pytest.mark.parametrize("clock", ["{h}:{m:02}:{s:05.2f}\u202fPM", "午後{h:02}.{m:02}.{s:05.2f}"])
def test_apple_health_across_the_hour_and_a_missed_beat(tmp_path, monkeypatch, clock):
    monkeypatch.setattr(text, "_BLOCK_CHARACTERS", 500)
    kept = np.r_[:20, 21:60]
    reading = apple_reading("2020-01-01 07:59:30", 28_770 + ENDS_S[kept], RR_MS[kept], clock)
    recording = read(save(tmp_path, apple_text(reading)))
    np.testing.assert_allclose(unfiltered(recording).rr_ms, RR_MS[np.r_[1:20, 22:60]], atol=10)
    assert (recording.kind, "RMSSD" in said(recording)) == ("ppi", True)


def test_apple_health_asks_which_reading(tmp_path):
    starts = ["2020-01-01 07:00:00", "2020-01-01 09:00:00", "2021-05-05 07:00:00"]
    readings = (
        apple_reading(s, ENDS_S[:n], RR_MS[:n]) for s, n in zip(starts, (30, 40, 50), strict=True)
    )
    path = save(tmp_path, apple_text(*readings))
    with pytest.raises(AmbiguousInputError, match="3 readings") as asked:
        read(path)
    chosen = (*asked.value.choices, "2", "2020-01-01")
    assert [len(unfiltered(read(path, channel=c))) for c in chosen] == [49, 39, 29, 39, 29 + 39]
    with pytest.raises(InputError, match="no list of beats"):
        read(save(tmp_path, apple_text("")))


def test_a_straps_memory(tmp_path):
    ticks = np.cumsum(RR_MS[:21]).astype(int)
    content = strap_fit_bytes((0, 70_000, 70_000 + ticks), (100, 5, 5 + ticks))
    recording = read(save(tmp_path, content))
    np.testing.assert_allclose(unfiltered(recording).rr_ms, np.tile(RR_MS[1:21], 2) / 1.024)
    assert recording.duration_s == pytest.approx(100 + (ticks[-1] - ticks[0]) / 1024)


@pytest.mark.parametrize("content", ['{"name": "x"}', "<?xml version='1.0'?><gpx></gpx>"])
def test_unknown_markup_is_refused_in_no_makers_name(tmp_path, content):
    with pytest.raises(InputError, match=r"(XML|JSON) is not a recording of a known kind"):
        read(save(tmp_path, content))
