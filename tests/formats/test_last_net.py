"""Files that could fool a reader: each is read rightly, or is not acceptable."""

import io
import struct

import numpy as np
import openpyxl
import pytest
from fitdecode.utils import compute_crc

import vfctui
from tests.formats import containers
from tests.formats.binaries import edf_bytes, fit_bytes
from tests.formats.reading import ENDS_S, RR_MS, ecg_counts, ecg_mv, lines, read, save, unfiltered
from vfctui.errors import InputError
from vfctui.workflow.analysis import analyse
from vfctui.workflow.document import open_document
from vfctui.workflow.options import Options
from vfctui.workflow.readings import question_about
from vfctui.workflow.review.editor import Editor

ECG = ecg_mv()


def reasons(path, **options):
    return [reason.code for reason in vfctui.analyze(path, **options).quality.reasons]


@pytest.mark.parametrize("rr_ms", [[857] * 90, [856, 857, 858] * 30, [1000] * 89 + [2000]])
def test_a_heart_that_does_not_vary_needs_a_persons_word(tmp_path, rr_ms):
    path = save(tmp_path, lines("{}", rr_ms))
    assert reasons(path) == ["implausible_series"]
    assert reasons(path, settings={"heart.steady": True}) == []
    editor = Editor(open_document(path, Options()))
    assert analyse(editor.build(editor.with_reviewed(True), lambda _: None)).quality.acceptable


def test_whole_seconds_are_not_acceptable_however_they_vary(tmp_path):
    path = save(tmp_path, "RR (s)\n" + lines("{}", np.diff(np.floor(1.4 * ENDS_S))))
    assert "implausible_series" in reasons(path, filter="none")


def test_a_generators_sawtooth_is_not_acceptable(tmp_path):
    path = save(tmp_path, edf_bytes({"F3": np.arange(10_000) % 33 / 33}, 100))
    assert "implausible_series" in reasons(path, channel="F3")


def test_a_few_beats_from_a_long_file_are_not_acceptable(tmp_path):
    few = "RR (ms)\n" + lines("{:.0f}", RR_MS[:5])
    assert reasons(save(tmp_path, few)) == []
    assert reasons(save(tmp_path, few + "# something that was not read\n" * 200)) == [
        "implausible_series"
    ]


def test_an_ecg_under_a_heading_of_intervals_needs_a_persons_word(tmp_path):
    path = save(tmp_path, "RR\n" + lines("{}", 400 + ecg_counts(100, 60)))
    assert "unit_doubt" in reasons(path)
    assert "unit_doubt" not in reasons(path, unit="ms")


def test_a_pulse_sensor_that_passes_only_changes_gives_a_pulse(tmp_path):
    lags_s = np.arange(0, ENDS_S[59] + 0.6, 0.01)[:, None] - ENDS_S[:60]
    humps = ((0, 0.07, 220), (-0.17, 0.07, -80), (0.18, 0.07, -110), (0.38, 0.09, 50))
    wave = 512 + sum(
        size * np.exp(-0.5 * ((lags_s - at) / sd) ** 2).sum(1) for at, sd, size in humps
    )
    found = vfctui.analyze(save(tmp_path, lines("{:.0f}", wave)), fs=100)
    assert found.recording.kind == "pulse"
    np.testing.assert_allclose(found.beats.rr_ms, RR_MS[1:60], atol=8)


def test_a_wave_of_unclear_shape_offers_both_kinds(tmp_path, cli):
    beats = np.interp(np.arange(0, 90, 0.01), ENDS_S, np.arange(200))
    path = save(
        tmp_path,
        "time,value\n" + lines("{:.2f},{:.4f}", np.arange(9000) / 100, np.sin(2 * np.pi * beats)),
    )
    asked = question_about(open_document(path, Options()))
    assert asked.readings == ({"input.kind": "ecg"}, {"input.kind": "pulse"})
    assert all(flag in asked.message for flag in ("--kind ecg", "--kind pulse"))
    assert "pulse wave" in cli("analyze", path, "--kind", "pulse")[1]
    assert vfctui.read(path, kind="pulse").kind == "pulse"


def test_kind_says_that_intervals_are_a_pulses(tmp_path):
    assert vfctui.read(save(tmp_path, lines("{:.0f}", RR_MS)), kind="pulse").kind == "ppi"


@pytest.mark.parametrize("template", ['"[{}]"', "[{}]", '"{}"'])
@pytest.mark.parametrize("options", [{}, {"fs_hz": 130}])
def test_a_row_may_hold_a_packet_of_samples(tmp_path, template, options):
    packets = np.rint(1000 * ecg_mv(130, 73)).astype(int).reshape(-1, 73)
    cells = [template.format(", ".join(map(str, packet))) for packet in packets]
    stamps_ns = 17 * 10**17 + np.arange(130) * 73 * 10**9 // 130
    text = "Type,Timestamp (ns),ECG Samples (uV)\n" + lines("ECG,{},{}", stamps_ns, cells)
    recording = read(save(tmp_path, text), **options)
    assert recording.signal.read().tolist() == packets.ravel().tolist()
    assert recording.fs_hz == pytest.approx(130, rel=1e-3)


def test_a_straps_log_with_no_heading(tmp_path):
    ticks = np.resize(RR_MS - 150, 400).astype(int)
    seconds = np.ceil(np.cumsum(ticks) / 1024)
    cells = [",".join(map(str, ticks[seconds == one])) for one in np.unique(seconds)]
    cells = [f'"{cell}"' if "," in cell else cell for cell in cells]
    path = save(
        tmp_path, lines("{:.9f},75,NotSupported,,{}", 45000.5 + np.unique(seconds) / 86_400, cells)
    )
    assert {"input.unit": "1/1024"} in question_about(open_document(path, Options())).readings
    np.testing.assert_allclose(read(path, unit="1/1024").beats.rr_ms, ticks / 1.024)


def test_v_amp_stores_one_more_channel_than_it_lists(tmp_path):
    counts = np.rint(200 * ECG)
    save(tmp_path, np.c_[0 * counts, counts, 0 * counts].astype("<i2").tobytes(), "r.eeg")
    save(tmp_path, containers.vhdr_text(), "r.ahdr")
    for name in ("r.ahdr", "r.eeg"):
        assert read(tmp_path / name).signal.read().tolist() == (5 * counts).tolist()


def test_kubios_gives_its_intervals_and_never_its_resampled_series(tmp_path):
    even_s = np.arange(1, 180, 0.25)
    data = {"T_RR": np.r_[0, ENDS_S], "RR": RR_MS / 1000, "RRs": RR_MS[:99] / 1000}
    data |= {"RRi": np.interp(even_s, ENDS_S, RR_MS / 1000), "T_RRi": even_s}
    path = save(tmp_path, containers.mat_bytes({"Res": {"HRV": {"Data": data}}}))
    np.testing.assert_allclose(read(path).beats.rr_ms, RR_MS)
    with pytest.raises(InputError, match="resampled"):
        read(path, channel="Res.HRV.Data.RRi")


def npy(folder, array):
    np.save(out := io.BytesIO(), array)
    return save(folder, out.getvalue(), "a.npy")


@pytest.mark.parametrize(
    "array",
    [
        RR_MS,
        RR_MS[None].astype(">i2"),
        np.c_[ENDS_S, RR_MS],
        np.rec.fromarrays([ENDS_S, RR_MS], names="t,rr"),
    ],
    ids=["vector", "row", "table", "named"],
)
def test_a_numpy_array_of_intervals(tmp_path, array):
    np.testing.assert_allclose(read(npy(tmp_path, array)).beats.rr_ms, RR_MS)


def test_a_numpy_array_of_samples(tmp_path):
    np.testing.assert_allclose(read(npy(tmp_path, ECG), fs_hz=250).signal.read(), ECG, atol=1e-9)


def test_a_numpy_array_is_never_unpickled_or_believed_about_its_size(tmp_path):
    with pytest.raises(InputError, match="Python objects"):
        read(npy(tmp_path, RR_MS.astype(object)))
    with pytest.raises(InputError, match="cut off"):
        read(save(tmp_path, npy(tmp_path, RR_MS).read_bytes()[:-9]))


def test_a_hidden_sheet_is_passed_over_and_any_sheet_can_be_chosen(tmp_path):
    book = openpyxl.Workbook()
    for title, less_ms in (("old", 300), ("Supino", 0), ("De pie", 200)):
        sheet = book.create_sheet(title)
        for row in (["RR (ms)"], *([rr - less_ms] for rr in RR_MS)):
            sheet.append(row)
    book["old"].sheet_state = "hidden"
    book.save(path := tmp_path / "a.xlsx")
    for channel, less_ms in (
        (None, 0),
        ("RR", 0),
        ("de pie", 200),
        ("De pie:RR", 200),
        ("old", 300),
    ):
        recording = read(path, channel=channel)
        np.testing.assert_allclose(recording.beats.rr_ms, RR_MS - less_ms)
        assert "no_effect" not in [notice.code for notice in recording.notices]


def test_a_workbook_that_unpacks_very_large_is_refused_before_it_is_opened(tmp_path):
    content = containers.zip_bytes({"xl/workbook.xml": b" " * (65 << 20)})
    with pytest.raises(InputError, match="100 times its size"):
        read(save(tmp_path, content, "a.xlsx"))


def test_a_few_hrv_messages_do_not_hide_a_straps_memory(tmp_path):
    parts = (
        fit_bytes([800, 5000, 5000], np.arange(3)),
        containers.strap_fit_bytes((0, 0, np.cumsum(RR_MS))),
    )
    body = b"".join(part[12:-2] for part in parts)
    data = struct.pack("<BBHI4s", 12, 16, 100, len(body), b".FIT") + body
    recording = read(save(tmp_path, data + struct.pack("<H", compute_crc(data))))
    np.testing.assert_allclose(recording.beats.rr_ms, RR_MS[1:] / 1.024)


def test_a_watchs_fillers_are_lost_time(tmp_path):
    logged_ms = np.r_[RR_MS[:100], 5000, 5000, RR_MS[100:]]
    recording = read(save(tmp_path, fit_bytes(logged_ms, np.cumsum(logged_ms) / 1000)))
    np.testing.assert_allclose(unfiltered(recording).rr_ms, RR_MS)
    assert recording.duration_s == pytest.approx(ENDS_S[-1] + 10)
