"""The start time and the events that files declare, against peers and hand-worked files."""

import struct
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta

import edfio
import numpy as np
import pytest
import wfdb
from fitdecode.utils import compute_crc
from hypothesis import given, settings
from hypothesis import strategies as st

import vfctui
from tests.formats import containers
from tests.formats.binaries import biopac_bytes, fit_bytes, ishne_bytes, wav_bytes
from tests.formats.containers import xdf_bytes, xdf_stream
from tests.formats.reading import (
    ENDS_S,
    RR_MS,
    ecg_counts,
    ecg_mv,
    lines,
    read,
    said,
    save,
    time_of_day,
)
from vfctui.engine.model.events import Event
from vfctui.engine.model.signal import Gap
from vfctui.formats.dates import start_in
from vfctui.formats.events import kept_events
from vfctui.storage.sidecar import update_sidecar

pytestmark = pytest.mark.filterwarnings("error", "ignore:The inplace keyword")  # wfdb, of pandas

ECG, COUNTS, MS = ecg_mv(), ecg_counts(), RR_MS.astype(int)
T_S = np.arange(len(ECG)) / 250
NIGHT = datetime(2024, 3, 1, 22, 30, 5, 250_000)
DAY, CLOCK = NIGHT.date(), NIGHT.time()


def start(recording):
    return recording.started_at and recording.started_at.isoformat()


def events(recording, decimals=6):
    return [(round(event.time_s, decimals), event.name) for event in recording.events]


def edf(notes=((1.5, None, "stood up"), (12, 3, "señal")), bdf=False, day=DAY, at=CLOCK):
    signal, whole = (edfio.BdfSignal, edfio.Bdf) if bdf else (edfio.EdfSignal, edfio.Edf)
    return whole(
        [signal(ECG, 250, label="ECG", physical_range=(-5, 5))],
        recording=edfio.Recording(startdate=day),
        starttime=at,
        annotations=[edfio.EdfAnnotation(*note) for note in notes],
    ).to_bytes()


@pytest.mark.parametrize(
    ("text", "iso"),
    [
        ("2016-6-11 7:3:47.29", "2016-06-11T07:03:47.290000"),
        ("2020-01-02 09:00:00 -0330", "2020-01-02T09:00:00-03:30"),
        ("2020-01-02T09:00:00.5Z", "2020-01-02T09:00:00.500000+00:00"),
        ("03.04.2024 10:00:00", "2024-04-03T10:00:00"),
        ("03/04/2024 10:00:00", "10:00:00"),
        ("4/13/2024 12:05:00 AM", "2024-04-13T00:05:00"),
        ("13/4/2024 1:05:00 p.m.", "2024-04-13T13:05:00"),
        ("2 Jan 2020 09:00:00", "2020-01-02T09:00:00"),
        ("1970-01-01 09:00:00", "09:00:00"),
        ("2024-02-30 09:00:00", "09:00:00"),
        ("2024-03-01 00:00:00", "2024-03-01T00:00:00"),
        ("2000-01-01 00:00:00", None),
        ("2024-03-01 25:00:00", None),
        ("2024-03-01", None),
    ],
)
def test_a_date_is_taken_only_if_it_is_certain_and_no_placeholder(text, iso):
    assert (found.isoformat() if (found := start_in(text)) else None) == iso


@pytest.mark.parametrize("bdf", [False, True])
def test_edf_by_a_peer(tmp_path, bdf):
    recording = read(save(tmp_path, edf(bdf=bdf)))
    assert (recording.started_at, recording.notices) == (NIGHT, ())
    assert events(recording) == [(1.5, "stood up"), (12, "señal")]


def test_an_anonymised_edf_keeps_at_most_its_time_of_day(tmp_path):
    assert read(save(tmp_path, edf(day=None))).started_at == NIGHT.time()
    assert read(save(tmp_path, edf(day=None, at=time()))).started_at is None


def test_events_keep_to_their_samples_under_another_rate(tmp_path):
    assert events(read(save(tmp_path, edf()), fs_hz=500))[0] == (0.75, "stood up")


def test_discontinuous_edf_with_lists_of_several_texts(tmp_path):
    data = edf([(19.5, None, "x" * 40)], at=time(9))
    last = b"+19\x14\x14\0+19.5\x14" + b"x" * 40 + b"\x14"
    assert last in data
    resumed = b"+79\x14\x14resumed\x14\0+79.5\x14one\x14two\x14".ljust(len(last), b"\0")
    recording = read(save(tmp_path, data.replace(last, resumed)))
    assert recording.duration_s == 80
    assert events(recording) == [(79, "resumed"), (79.5, "one"), (79.5, "two")]


@pytest.mark.parametrize("from_s", [0, 2.5])
def test_edf_export_keeps_the_start_the_events_and_the_gaps(tmp_path, cli, from_s):
    path, out = save(tmp_path, edf(), "a.edf"), tmp_path / "b.edf"
    marks = tuple(Event(15 + n / 100, f"mark {n}") for n in range(60))
    update_sidecar(path, lambda old: replace(old, marks=marks, gaps=(Gap(4500, 1.0),)))
    assert cli("export", path, "-o", out, "--start", from_s)[0] == 0
    every = [(1.5, "stood up"), (12, "señal"), *((m.time_s, m.name) for m in marks)]
    wanted = [(round(at - from_s, 6), name) for at, name in every if at >= from_s]
    ours, theirs = read(out), edfio.read_edf(out)
    assert ours.started_at == theirs.startdatetime == NIGHT + timedelta(seconds=from_s)
    noted = [(round(a.onset, 6), a.text) for a in theirs.annotations if a.text != "no signal"]
    assert events(ours) == noted == wanted
    missing = np.flatnonzero(np.isnan(ours.signal.read())) + 250 * from_s
    assert (missing.tolist(), ours.duration_s) == (list(range(4500, 4750)), 21 - from_s)


@pytest.mark.parametrize("iso", ["23:59:59", "1979-05-06T01:02:03", "2150-05-06T01:02:03"])
def test_edf_export_of_a_start_that_its_short_date_cannot_hold(tmp_path, cli, iso):
    path = save(tmp_path, wav_bytes(ECG / 4), "a.wav")
    cli("export", path, "-o", tmp_path / "b.edf", "--set", f"input.started_at={iso}")
    assert start(read(tmp_path / "b.edf")) == iso


def test_wfdb_base_time_and_comments_by_a_peer(tmp_path):
    where = {"fs": 250, "write_dir": str(tmp_path)}
    wfdb.wrsamp(
        "r",
        units=["mV"],
        sig_name=["II"],
        p_signal=ECG[:, None],
        fmt=["16"],
        base_datetime=NIGHT,
        **where,
    )
    wfdb.wrann(
        "r",
        "atr",
        np.array([100, 300, 375, 500, 510, 700]),
        list('NN"N+N'),
        aux_note=["", "", "stood up", "", "(AFIB", ""],
        custom_labels=[(42, "z", "a type of our own")],
        **where,
    )
    record, beats = read(tmp_path / "r.hea"), read(tmp_path / "r.atr")
    assert (record.started_at, events(record)) == (NIGHT, [(1.5, "stood up")])
    assert (beats.started_at, events(beats)) == (
        NIGHT + timedelta(seconds=0.4),
        [(1.1, "stood up")],
    )


@pytest.mark.parametrize(
    ("base", "iso"),
    [
        ("13:5:0", "13:05:00"),
        ("05:30", "00:05:30"),
        ("0:0:0 0/0/0", None),
        ("1:00:00 3/4/1989", "1989-04-03T01:00:00"),
    ],
)
def test_wfdb_base_times(tmp_path, base, iso):
    save(tmp_path, COUNTS.astype("<i2").tobytes(), "r.dat")
    assert start(read(save(tmp_path, f"r 1 250 5000 {base}\nr.dat 16\n", "r.hea"))) == iso


VMRK = (
    "Mk1=New Segment,,1,1,0,20240301223005250000\nMk2=Stimulus,S  1,251,1,0\n"
    "Mk3=New Segment,,2501,1,0,20240301223045250000\nMk4=Comment,up\\1 slowly,2751,1,0\n"
)


def brainvision(folder, markers):
    save(folder, np.repeat(COUNTS, 2).astype("<i2").tobytes(), "r.eeg")
    save(folder, markers, "r.vmrk")
    return save(folder, containers.vhdr_text(), "r.vhdr")


def test_brainvision_markers_lie_after_the_pause(tmp_path):
    recording = read(brainvision(tmp_path, VMRK))
    assert (recording.started_at, events(recording)) == (
        NIGHT,
        [(1, "Stimulus S 1"), (41, "up, slowly")],
    )


def test_an_unreadable_marker_file_is_reported(tmp_path):
    assert "r.vmrk is unreadable" in said(read(brainvision(tmp_path, bytes(range(32)))))


def test_xdf_markers_come_to_the_clock_of_the_ecg(tmp_path):
    """The ECG begins at 1000 s and truly runs at 251 Hz; the markers' clock is 400 s behind."""
    opened = b"<info><datetime>2024-03-01T22:30:05+0100</datetime></info>"
    data = b"XDF:" + struct.pack("<BIH", 4, len(opened) + 2, 1) + opened
    data += xdf_stream(1, "a", "ECG", 250, ECG, 1000 + np.arange(len(ECG)) / 251)
    data += xdf_stream(2, "m", "Markers", 0, ["early", "go"], [500, 610], offset_s=400)
    data += xdf_stream(3, "n", "Markers", 0, [7, 8], [1005, 1015])
    recording = read(save(tmp_path, data))
    assert start(recording) == "2024-03-01T22:30:05+01:00"
    assert events(recording) == [(5, "7"), (10, "go"), (15, "8")]
    assert recording.fs_hz == 251
    assert "left out 1 event" in said(recording)


def test_xdf_markers_beside_intervals(tmp_path):
    streams = (
        xdf_stream(1, "b", "RR", 0, MS, 50 + ENDS_S),
        xdf_stream(2, "m", "Markers", 0, ["go"], [60]),
    )
    assert events(read(save(tmp_path, xdf_bytes(*streams)))) == [(10, "go")]


def test_biopac_markers(tmp_path):
    marked = [(0, b"Segment 1"), (500, b"stood"), (2500, b"Segment 2")]
    recording = read(save(tmp_path, biopac_bytes(COUNTS, ECG[::4], marked)))
    assert events(recording) == [(2, "stood"), (10, "Segment 2")]


def test_unreadable_biopac_markers_are_reported(tmp_path):
    recording = read(with_damaged_events(tmp_path, "biopac", [(4, b"\xff\x7f")]))
    assert "markers are unreadable" in said(recording)


def test_labchart_comments_in_matlab(tmp_path):
    variables = containers.labchart_variables(COUNTS[:2500], COUNTS[2500:], 30)
    variables |= {
        "com": [[-1.0, 2, 500, 1, 2]],
        "comtext": ["sat  ", "stood"],
        "tickrate": [250.0, 250],
    }
    recording = read(save(tmp_path, containers.mat_bytes(variables)))
    assert start(recording) == f"{date(2000, 1, 1) + timedelta(737_000 - 730_486)}T12:00:00"
    assert events(recording, 3) == [(42, "stood")]


def test_labchart_comments_in_text(tmp_path):
    def block(days, values, comment):
        rows = lines("{:.3f}\t{:.4f}", T_S[:2500], values).split("\n")
        rows[500] += comment
        return f"Interval=\t0.004 s\nExcelDateTime=\t{days!r}\t\nChannelTitle=\tECG\n" + "\n".join(
            rows
        )

    text = block(45352.5, ECG[:2500], "\t#* rest ") + block(
        45352.5 + 40 / 86_400, ECG[2500:], "\t#1 up #* now"
    )
    recording = read(save(tmp_path, text))
    assert start(recording) == "2024-03-01T12:00:00"
    assert events(recording) == [(2, "rest"), (42, "up"), (42, "now")]


def test_fit_laps_and_the_local_time(tmp_path):
    """Its stamps count from 10⁹ s after the last day of 1989, and its zone is an hour ahead."""
    body = fit_bytes(MS, ENDS_S)[12:-2]
    body += struct.pack("<BBBHB3BBI", 0x42, 0, 0, 19, 1, 253, 4, 0x86, 2, 10**9 + 60)
    body += struct.pack(
        "<BBBHB6BB2I", 0x43, 0, 0, 34, 2, 253, 4, 0x86, 5, 4, 0x86, 3, 10**9, 10**9 + 3600
    )
    data = struct.pack("<BBHI4s", 12, 16, 100, len(body), b".FIT") + body
    recording = read(save(tmp_path, data + struct.pack("<H", compute_crc(data))))
    late = recording.started_at - datetime(2021, 9, 8, 1, 46, 40, tzinfo=UTC)
    assert (recording.started_at.hour, abs(late.total_seconds()) < 1) == (2, True)
    assert recording.events == (Event(pytest.approx(60, abs=1), "end of lap 1"),)


def ishne():
    data = bytearray(ishne_bytes(COUNTS[:, None]))
    struct.pack_into("<12h", data, 132, 2, 2, 1960, 1, 3, 2024, 9, 3, 2024, 22, 30, 5)
    return bytes(data)


def broadcast_wave():
    data, bext = wav_bytes(ECG / 4), (bytes(320) + b"2024:03:0122-30-05").ljust(602, b"\0")
    return data[:12] + b"bext" + struct.pack("<I", len(bext)) + bext + data[12:]


def alivecor():
    data = containers.atc_bytes(COUNTS)
    return data[:20] + b"2024-03-01T22:30:05.000-08:00".ljust(32, b"\0") + data[52:]


HRM = (
    "[Params]\nDate=20240301\nStartTime=22:30:05.0\nInterval=238\n[IntTimes]\n"
    "00:01:02.5\t90\t60\t70\t95\n0\t0\t0\n[HRData]\n" + lines("{}", MS)
)
STAMPS = time_of_day(ENDS_S, "2024-03-01T22:30:05")
CLOCKS = [str(stamp)[11:] for stamp in STAMPS]
STARTS = {
    "ishne": (ishne, ""),
    "broadcast wave": (broadcast_wave, ""),
    "alivecor": (alivecor, "-08:00"),
    "hrm": (lambda: HRM, ""),
    "suunto": (
        lambda: (
            "<sml><DateTime>2024-03-01T22:30:05</DateTime>"
            f"<R-R><Data>{lines('{}', MS)}</Data></R-R></sml>"
        ),
        "",
    ),
    "apple health": (
        lambda: containers.apple_text(
            containers.apple_reading("2024-03-01 22:30:05", ENDS_S[:9], MS[:9])
        ),
        "+01:00",
    ),
    "stamped intervals": (lambda: "time,rr\n" + lines("{},{}", STAMPS, MS), ""),
    "a column of dates": (lambda: "date;time;rr\n" + lines("01.03.2024;{};{}", CLOCKS, MS), ""),
    "unix times": (lambda: "time,ecg\n" + lines("{:.3f},{}", 1709332205 + T_S, COUNTS), "+00:00"),
    "beat times": (lambda: lines("{}", STAMPS - np.timedelta64(MS[0], "ms")), ""),
    "a header": (
        lambda: (
            "# Date of birth: 1960-02-02\n# Start time: 2024-03-01 22:30:05\n" + lines("{}", MS)
        ),
        "",
    ),
    "empatica": (
        lambda: "1709332195.000000, IBI\n" + lines("{:.3f},{}", 10 + ENDS_S, MS / 1000),
        "+00:00",
    ),
}


@pytest.mark.parametrize("name", STARTS)
def test_each_format_gives_its_start(tmp_path, name):
    make, zone = STARTS[name]
    assert start(read(save(tmp_path, make()))) == f"2024-03-01T22:30:05{zone}"


def test_a_time_of_day_is_kept_and_an_elapsed_time_is_none(tmp_path):
    assert start(read(save(tmp_path, "time,rr\n" + lines("{},{}", CLOCKS, MS)))) == "22:30:05"
    elapsed = [str(stamp)[11:] for stamp in time_of_day(ENDS_S, "2024-03-01T00:00:09")]
    assert start(read(save(tmp_path, "time,rr\n" + lines("{},{}", elapsed, MS)))) is None


def test_polar_laps(tmp_path):
    assert events(read(save(tmp_path, HRM))) == [(62.5, "end of lap 1")]


def test_a_column_of_markers_gives_an_event_where_it_changes(tmp_path):
    codes = np.where((T_S >= 4) & (T_S < 6), 3, 0)
    text = "time,ecg,marker\n" + lines("{:.3f},{},{}", T_S + 30 * (T_S >= 2), COUNTS, codes)
    assert events(read(save(tmp_path, text))) == [(34, "3")]
    words = ["stood" if n == 9 else "" for n in range(len(MS))]
    text = "rr;event\n" + lines("{};{}", MS, words)
    assert events(read(save(tmp_path, text))) == [(ENDS_S[9], "stood")]


@pytest.mark.parametrize(
    ("name", "iso"),
    [
        ("actiwave.edf", "14:31:00"),
        ("biopac.acq", "2016-02-02T16:30:56.276000+00:00"),
        ("holter-ishne.ecg", "2019-08-09T10:05:00"),
        ("polar-s810.hrm", "2008-02-08T08:50:31"),
        ("opensignals.txt", "2016-06-11T07:03:47.290000"),
        ("made-apple-watch.csv", "2020-01-01T09:00:00+00:00"),
        ("made-polar-logger.txt", "2020-01-01T09:00:00"),
        ("rr-ms.txt", None),
    ],
)
def test_the_start_of_device_files(data, name, iso):
    assert start(read(data / "formats" / name)) == iso


def test_the_json_has_both_and_the_setting_outranks_the_file(tmp_path):
    path = save(tmp_path, edf())
    told = vfctui.analyze(path).to_dict()
    assert told["input"]["started_at"] == "2024-03-01T22:30:05.250000"
    assert told["events"][0] == {"time_s": 1.5, "name": "stood up"}
    assert vfctui.analyze(path, settings={"input.started_at": time(7)}).started_at == time(7)


def test_of_too_many_events_the_rare_ones_stay_and_names_are_safe_to_print():
    beats = [Event(n / 2, "R") for n in range(10_500)]
    kept, notices = kept_events([*beats, Event(5200, "\x1b[2Jstood\n"), Event(np.nan, "x")], 6000)
    assert (len(kept), kept[-1], len(notices)) == (10_000, Event(5200, "?[2Jstood"), 2)


PIECES = st.sampled_from(
    [b"\0", b"\x14", b"\x15", b"+", b"-", b"9" * 12, b"\xff\xff\xff\x7f", b",", b"\x08"]
)
EDITS = st.lists(
    st.tuples(st.integers(0, 999), PIECES | st.binary(min_size=1, max_size=8)), max_size=4
)


def spoil(data, low, high, edits):
    """Overwrite bytes between these two."""
    part = bytearray(data[low:high])
    for at, piece in edits:
        at %= len(part)
        part[at : at + len(piece)] = piece
    return data[:low] + bytes(part[: high - low]) + data[high:]


def with_damaged_events(folder, name, edits):
    if name == "edf":
        data = edf()
        at = data.index(b"+1.75")
        return save(folder, spoil(data, at, at + 15, edits))
    if name == "edf date":
        return save(
            folder, spoil(edf(), 88, 184, [(at, b"9" if b"\n" in p else p) for at, p in edits])
        )
    if name == "biopac":
        data = biopac_bytes(COUNTS, ECG[::4], [(500, b"stood"), (900, b"sat")])
        return save(folder, spoil(data, len(data) - 146, len(data) - 90, edits))
    if name == "xdf":
        markers = xdf_stream(2, "m", "Markers", 0, ["go", "stop"], [1, 2])
        markers = spoil(markers, len(markers) - 33, len(markers), edits)
        return save(folder, xdf_bytes(markers, xdf_stream(1, "a", "ECG", 250, ECG, T_S)))
    if name == "brainvision":
        return brainvision(folder, spoil(VMRK.encode(), 0, len(VMRK), edits))
    save(folder, COUNTS.astype("<i2").tobytes(), "w.dat")
    save(folder, spoil(b"\x64\x58\x05\xfcstood\0\x64\x04\0\0", 0, 14, edits), "w.atr")
    return save(folder, "w 1 250 5000\nw.dat 16 200 12 0 0 0 0 ECG\n", "w.hea")


@pytest.mark.parametrize("name", ["edf", "edf date", "biopac", "xdf", "brainvision", "wfdb"])
@settings(max_examples=20)
@given(edits=EDITS)
def test_damaged_events_never_cost_the_signal(tmp_path_factory, name, edits):
    recording = read(with_damaged_events(tmp_path_factory.mktemp("events"), name, edits))
    assert recording.signal.n_samples >= len(ECG)
    assert all(0 <= event.time_s <= recording.duration_s for event in recording.events)
