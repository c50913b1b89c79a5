"""The events by which laboratories cut their recordings, and the clocks of XDF's streams."""

import gzip
import io
import json

import numpy as np
import pytest
import pyxdf

import vfctui
from tests.formats.containers import mat_bytes, xdf_bytes, xdf_stream
from tests.formats.reading import ENDS_S, RR_MS, ecg_mv, lines, read, save
from vfctui.errors import InputError
from vfctui.formats.companions import main_file
from vfctui.workflow.analysis import analyse
from vfctui.workflow.document import open_document
from vfctui.workflow.options import Options
from vfctui.workflow.review.editor import Editor
from vfctui.workflow.row_stamp import recording_digest

ECG = ecg_mv()
T_S = np.arange(len(ECG)) / 250


def events(recording):
    return [(round(event.time_s, 3), event.name) for event in recording.events]


def held(*codes):
    """A trigger's samples: each code for a tenth of a second, at 4 s, 8 s and so on."""
    values = np.zeros(len(ECG))
    for number, code in enumerate(codes, 1):
        values[1000 * number :][:25] = code
    return values


def bids(folder, columns, **described):
    name = "sub-01_task-a_recording-x_physio"
    described = {"SamplingFrequency": 250, "Columns": list(columns)} | described
    save(folder, json.dumps(described), f"{name}.json")
    rows = lines("\t".join(["{:g}"] * len(columns)), *columns.values())
    return save(folder, gzip.compress(rows.encode()), f"{name}.tsv.gz")


def test_bids_events_count_from_the_task_and_not_from_the_recording(tmp_path):
    listed = "onset\tduration\ttrial_type\tvalue\n2\t5\tstress\t1\nn/a\t0\tx\t2\n6\t0\tn/a\t7\n"
    save(tmp_path, listed, "sub-01_task-a_events.tsv")
    recording = read(bids(tmp_path, {"cardiac": ECG, "trigger": held(1)}, StartTime=-3.5))
    assert events(recording) == [(4, "trigger 1"), (5.5, "stress"), (9.5, "7")]


def test_a_row_is_stale_once_its_bids_events_change(tmp_path):
    path = bids(tmp_path, {"cardiac": ECG})
    save(tmp_path, "onset\ttrial_type\n2\tstand\n", "sub-01_task-a_events.tsv")
    before = recording_digest(path)
    save(tmp_path, "onset\ttrial_type\n3\tstand\n", "sub-01_task-a_events.tsv")
    assert recording_digest(path) != before


def test_bids_events_that_cannot_be_read_cost_no_samples(tmp_path):
    save(tmp_path, "when\twhat\n2\tstress\n", "sub-01_task-a_events.tsv")
    recording = read(bids(tmp_path, {"cardiac": ECG}))
    assert (recording.events, [one.code for one in recording.notices]) == ((), ["damaged"])


def test_bids_beats_that_are_marked_as_ones(tmp_path):
    at = np.rint(50 * (1 + np.r_[0, ENDS_S])).astype(int)
    save(tmp_path, "onset\ttrial_type\n11\tstand\n", "sub-01_task-a_events.tsv")
    marks = np.isin(np.arange(at[-1] + 9), at) * 1
    recording = read(bids(tmp_path, {"cardiac": marks}, SamplingFrequency=50))
    np.testing.assert_allclose(recording.beats.rr_ms, 20 * np.diff(at))
    assert events(recording) == [(10, "stand")]


@pytest.mark.parametrize("idle", [0, 255])
def test_biosemis_status_gives_its_lower_sixteen_bits(tmp_path, idle):
    import edfio

    codes = np.where(held(5, 9), held(5, 9), idle) - 2**23 + 2**16 * (T_S > 2)
    full = (-(2**23), 2**23 - 1)
    status = edfio.BdfSignal(codes, 250, label="Status", physical_range=full, digital_range=full)
    content = edfio.Bdf([edfio.BdfSignal(ECG, 250, label="ECG"), status]).to_bytes()
    assert events(read(save(tmp_path, content))) == [(4, "trigger 5"), (8, "trigger 9")]


@pytest.mark.parametrize(
    ("values", "names"),
    [
        (held(3, 3), ["trigger 3"] * 2),
        (held(5, 5) + np.random.default_rng(0).normal(0, 0.05, len(ECG)), ["trigger"] * 2),
        (np.random.default_rng(0).normal(0, 0.05, len(ECG)), []),
    ],
    ids=["codes", "volts", "only noise"],
)
def test_each_rise_of_a_tables_trigger_is_an_event(tmp_path, values, names):
    text = "time,ECG,Trigger\n" + lines("{:.3f},{:.4f},{:g}", T_S, ECG, values)
    assert events(read(save(tmp_path, text))) == list(zip((4, 8), names, strict=False))


def test_a_trigger_beside_intervals(tmp_path):
    text = "RR (ms),trigger\n" + lines("{:.0f},{}", RR_MS, 2 * (np.arange(200) == 50))
    assert events(read(save(tmp_path, text))) == [(round(ENDS_S[50], 3), "trigger 2")]


def eeglab(folder, inside, nested=False, **changes):
    """Two seconds were cut out after the first ten."""
    samples = np.array([np.zeros(len(ECG)), ECG], dtype="<f4")
    marks = [("boundary", 0.5, 0), ("boundary", 2500.5, 500), ("stand", 3001, 0), (7, 251, 0)]
    fields = {
        "data": samples if inside else "old name.fdt",
        "srate": 250,
        "nbchan": 2,
        "pnts": len(ECG),
        "trials": 1,
        "chanlocs": np.array([("Cz",), ("ECG",)], dtype=[("labels", "O")]),
        "event": np.array(marks, dtype=[(key, "O") for key in ("type", "latency", "duration")]),
    } | changes
    if not inside:
        save(folder, samples.T.tobytes(), "a.fdt")
    return save(folder, mat_bytes({"EEG": fields} if nested else fields), "a.set")


@pytest.mark.parametrize(("inside", "nested"), [(True, False), (False, False), (False, True)])
def test_an_eeglab_boundary_is_a_gap(tmp_path, inside, nested):
    path = eeglab(tmp_path, inside, nested)
    recording = read(path if inside else path.with_suffix(".fdt"))
    expected = np.r_[ECG[:2500], np.full(500, np.nan), ECG[2500:]]
    np.testing.assert_allclose(recording.signal.read(), expected, atol=1e-6)
    assert events(recording) == [(1, "7"), (14, "stand")]
    assert main_file(path.with_suffix(".set" if inside else ".fdt")) == path
    assert read(path, channel="data ECG").channel == read(path, channel="2").channel == 1


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"trials": 4}, "epochs"), ({"data": "b.fdt"}, "b.fdt"), ({"data": "../b.fdt"}, "not safe")],
)
def test_an_eeglab_file_that_cannot_be_used_says_why(tmp_path, changes, cause):
    with pytest.raises(InputError, match=cause):
        read(eeglab(tmp_path, True, **changes))


def test_xdf_agrees_with_pyxdf_across_a_clock_reset_and_a_drift(tmp_path):
    """The sender's clock starts again after 40 s, and 30 s are lost. It runs 0.1 % slow."""
    ecg = ecg_mv(250, 80)
    true_s = 1000 + np.arange(len(ecg)) / 250 + 30 * (np.arange(len(ecg)) >= 10_000)

    def own(times_s):
        return 0.999 * times_s + np.where(times_s < 1060, 49_000, -1050)

    asked_s = np.r_[1000:1040:5, 1070:1110:5]
    offsets = list(zip(own(asked_s), asked_s - own(asked_s), strict=True))
    content = xdf_bytes(
        xdf_stream(1, "a", "ECG", 250, ecg, own(true_s), offsets=offsets),
        xdf_stream(2, "m", "Markers", 0, ["x", "y"], own(np.r_[1030, 1090]), offsets=offsets),
    )
    recording, (amp, markers) = (
        read(save(tmp_path, content)),
        pyxdf.load_xdf(io.BytesIO(content))[0],
    )
    assert recording.fs_hz == pytest.approx(amp["info"]["effective_srate"], rel=2e-5)
    times_s = [event.time_s for event in recording.events]
    assert times_s == pytest.approx(markers["time_stamps"] - amp["time_stamps"][0], abs=1e-3)
    assert (times_s, recording.duration_s) == (
        pytest.approx([30, 90], abs=0.01),
        pytest.approx(110, abs=0.01),
    )


@pytest.mark.parametrize("by_s", [0.1, -0.1])
def test_xdf_chunks_with_a_wrong_stamp_are_no_gap_but_lost_ones_are(tmp_path, by_s):
    ecg, rows = ecg_mv(250, 80), np.arange(20_000)
    stamps_s = rows / 250 + by_s * (rows // 50 % 40 == 20)
    kept = (rows < 10_000) | (rows >= 10_050)
    content = xdf_bytes(xdf_stream(1, "a", "ECG", 250, ecg[kept], stamps_s[kept]))
    assert np.array_equal(np.isnan(read(save(tmp_path, content)).signal.read()), ~kept)


def test_xdf_takes_the_true_rate_and_keeps_beats_that_were_saved_at_the_declared_one(tmp_path):
    path = save(tmp_path, xdf_bytes(xdf_stream(1, "a", "ECG", 250, ECG, T_S * 250 / 248)))
    assert read(path).fs_hz == 248
    editor = Editor(open_document(path, Options(overrides={"input.fs_hz": 250})))
    editor.apply(editor.with_reviewed(True))
    editor.save()
    sidecar = next(tmp_path.glob("*.vfctui.json"))
    sidecar.write_text(sidecar.read_text().replace('"input.fs_hz":250.0', '"input.fs_hz":"auto"'))
    again = analyse(open_document(path, Options()))
    assert again.beats.times_s.tolist() == editor.document.beats.times_s.tolist()
    assert "clock_doubt" in [notice.code for notice in again.notices]


def test_an_xdf_of_fifteen_days_is_too_long_and_not_damaged(tmp_path):
    content = xdf_bytes(xdf_stream(1, "a", "ECG", 250, ECG, T_S + 15 * 86_400 * (T_S > 10)))
    with pytest.raises(InputError, match="the limit is 14 days"):
        read(save(tmp_path, content))


@pytest.fixture
def subjects(tmp_path):
    """They stand up at their 60th and 100th beat, and sit down 50 beats later."""
    for at in (60, 100):
        marks = [
            {at: "Stand", at + 50: "sit", 20: "sit", 30: "5"}.get(row, "") for row in range(200)
        ]
        save(tmp_path, "RR,event\n" + lines("{:.0f},{}", RR_MS, marks), f"s{at}.csv")
    return tmp_path


@pytest.mark.parametrize(
    ("start", "start_s"),
    [
        ("stand", ENDS_S[60]),
        ("STAND + 10s", ENDS_S[60] + 10),
        ("stand-5", ENDS_S[60] - 5),
        ("event:5", ENDS_S[30]),
    ],
)
def test_a_stretch_may_start_and_end_at_events(subjects, start, start_s):
    found = vfctui.analyze(subjects / "s60.csv", start=start, end="sit").segment
    assert (found.start_s, found.end_s) == pytest.approx((start_s, ENDS_S[110]))


def test_an_event_that_is_not_there_is_an_error_that_lists_the_others(subjects, cli):
    status, _, errors = cli("analyze", subjects / "s60.csv", "--start", "tilt")
    assert (status, "'sit', '5', 'Stand'" in errors) == (1, True)


@pytest.mark.parametrize("by_protocol", [False, True])
def test_one_batch_cuts_each_subject_at_their_own_event(
    subjects, cli, tmp_path_factory, by_protocol
):
    import pandas as pd

    folder = tmp_path_factory.mktemp("out")
    protocol = save(
        folder, '[[segment]]\nname = "up"\nstart_s = "stand"\nend_s = "sit"\n', "p.toml"
    )
    flags = ("--protocol", protocol) if by_protocol else ("--start", "stand", "--end", "sit")
    assert cli("batch", subjects, "-o", folder / "t.csv", "--jobs", "1", *flags)[0] == 0
    table = pd.read_csv(folder / "t.csv").sort_values("start_s")
    assert table.start_s.tolist() == pytest.approx(ENDS_S[[60, 100]])
    assert table.duration_s.tolist() == pytest.approx(ENDS_S[[110, 150]] - ENDS_S[[60, 100]])
