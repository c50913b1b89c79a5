"""What a virtual card never does: refuse a rate, overflow, or be missing."""

import os
import sys
from types import SimpleNamespace
from unittest.mock import ANY

import numpy as np
import pytest

from tests.capture.support import FakeSounddevice, read_wav
from tests.support import move_state_folder
from vfctui.capture import alsa, card, clock, files, portaudio, spawn
from vfctui.storage.sidecar import load_sidecar


@pytest.fixture
def fake(monkeypatch, tmp_path_factory):
    fake = FakeSounddevice()
    monkeypatch.setitem(sys.modules, "sounddevice", fake)
    monkeypatch.setattr(card, "time", fake)
    monkeypatch.setattr(clock, "time", fake)
    monkeypatch.setattr(alsa, "PROC", tmp_path_factory.mktemp("asound"))
    return fake


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.wav"


def test_a_refused_rate_gives_way_to_one_the_card_accepts(cli, fake, out):
    status, _, errors = cli("record", out, "--duration", 1)
    frames, rate_hz = read_wav(out)
    assert (status, rate_hz, len(frames)) == (0, 1000, 1000)
    assert "Line In at 48000 Hz" in errors


@pytest.mark.parametrize("flagged", [True, False])
def test_lost_samples_become_a_gap_that_keeps_the_clock(cli, fake, out, flagged):
    fake.lose_s, fake.flags_loss = (2, 2.5), flagged
    status, _, errors = cli("record", out, "--duration", 5)
    (gap,) = load_sidecar(out).gaps
    assert (status, gap.sample, gap.duration_s) == (0, 2000, 0.5)
    assert "1 gap (0.5 s)" in errors
    sampled_at_s = read_wav(out)[0][:, 0] / 32768 * 100
    assert sampled_at_s == pytest.approx(np.r_[0:2000, 2500:5000] / 1000, abs=0.002)


def test_a_silent_card_is_reported_within_three_seconds(cli, fake, out):
    fake.silent_from_s = 4
    status, _, errors = cli("record", out)
    assert (status, len(read_wav(out)[0])) == (1, 4000)
    assert "unplugged" in errors
    assert fake.now_s - 4 < 2.5


def test_a_card_that_never_sends_leaves_no_file(cli, fake, out):
    fake.silent_from_s = 0
    assert cli("record", out)[0] == 1
    assert (list(out.parent.iterdir()), fake.now_s < 3) == ([], True)


@pytest.mark.parametrize(("wanted", "number"), [("2", 2), ("USB", 1), ("usb co", 2)])
def test_a_device_is_chosen_by_number_name_or_part_of_it(cli, fake, out, wanted, number):
    fake.names = ("USB", "USB Codec")
    assert cli("record", out, "--duration", 0.2, "--device", wanted)[0] == 0
    assert fake.opened.device == number


def test_the_second_input_as_the_ecg_stores_both_and_says_which(cli, fake, out):
    errors = cli("record", out, "--duration", 0.2, "--channel", 2, "--channels", 2)[2]
    assert read_wav(out)[0].shape == (200, 2)
    assert load_sidecar(out).settings == {"input.channel": "2", "input.started_at": ANY}
    assert "AC-coupled" in errors


def test_a_level_on_the_command_line_is_saved_with_its_detector(cli, fake, out):
    cli("record", out, "--duration", 0.2, "--set", "detector.level=0.2", "--subject", "007")
    sidecar = load_sidecar(out)
    assert sidecar.settings == {
        "detector.method": "level",
        "detector.level": 0.2,
        "input.started_at": ANY,
    }
    assert sidecar.subject.code == "007"


@pytest.mark.parametrize(
    ("card_has", "flags", "words"),
    [
        ({"names": ()}, (), "no sound card"),
        ({}, ("--device", "usb"), "one of: 1 Line In"),
        ({"names": ("A 1", "A 2")}, ("--device", "a"), "several input devices"),
        ({}, ("--channels", 3), "has 2 of the 3 channels"),
        ({}, ("--set", "recorder.card_rate_hz=4000"), "accepts 48000 Hz"),
        ({"rates_hz": ()}, (), "another program"),
        ({"busy": True}, (), "is in use"),
    ],
)
def test_a_refusal_says_what_there_is_and_leaves_no_file(cli, fake, out, card_has, flags, words):
    vars(fake).update(card_has)
    status, output, errors = cli("record", out, *flags)
    assert (status, output, list(out.parent.iterdir())) == (1, "", [])
    assert words in errors.splitlines()[-1]


@pytest.mark.parametrize("flags", [("--rate", 10), ("--duration", 0), ("--channels", "two")])
def test_wrong_usage_is_refused_before_the_card_is_opened(cli, fake, out, flags):
    assert (cli("record", out, *flags)[0], fake.opened) == (2, None)


def test_a_folder_gets_a_time_stamped_file_even_with_no_state_folder(cli, fake, out, monkeypatch):
    move_state_folder(monkeypatch, __file__)
    status, _, errors = cli("record", out.parent, "--duration", 0.2)
    (file,) = out.parent.glob("ecg-????????-??????.wav")
    assert (status, len(read_wav(file)[0])) == (0, 200)
    assert "only a signal can stop" in errors


def test_without_portaudio_it_says_what_to_install(cli, out, tmp_path, monkeypatch):
    (tmp_path / "sounddevice.py").write_text("raise OSError('PortAudio library not found')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    monkeypatch.delitem(sys.modules, "sounddevice", raising=False)
    for words in ("devices",), ("record", out), ("record", out, "--detach"):
        status, _, errors = cli(*words)
        assert (status, "apt install libportaudio2" in errors) == (1, True)
    assert cli("record", out, "--source", "simulator", "--duration", 0.1)[0] == 0


def test_a_detached_recorder_cannot_replay_standard_input(cli, out):
    status, _, errors = cli("record", out, "--source", "-", "--detach")
    assert (status, "foreground" in errors) == (1, True)


@pytest.mark.parametrize("command", ["status", "stop", "attach", "mark", "stage go"])
def test_with_no_recorder_the_commands_say_so(cli, command):
    status, output, errors = cli(*command.split())
    assert (status, "no recorder is running" in output + errors) == (1, True)


@pytest.mark.parametrize("true_hz", [47_619.047619, 48_387.1234567])
def test_time_is_counted_at_the_streams_true_rate(cli, fake, out, true_hz):
    fake.true_rate_hz = true_hz
    assert cli("record", out, "--duration", 4)[0] == 0
    assert read_wav(out)[0][:, 0] / 32768 * 100 == pytest.approx(np.arange(4000) / 1000, abs=0.002)


def hold_alsa_input(number):
    """The files in which Linux says that this card's only input is open."""
    (alsa.PROC / "cards").write_text(f" {number} [CODEC   ]: USB-Audio - ECG Box\n      at usb-1\n")
    (info := alsa.PROC / f"card{number}" / "pcm0c" / "info").parent.mkdir(parents=True)
    info.write_text(
        f"card: {number}\ndevice: 0\nstream: CAPTURE\nid: USB Audio\nname: USB Audio\n"
        "subname: subdevice #0\nsubdevices_count: 1\nsubdevices_avail: 0\n"
    )


@pytest.mark.parametrize("flags", [(), ("--device", "ecg"), ("--device", 1)])
def test_a_busy_card_keeps_its_number_and_no_other_is_taken_for_it(cli, fake, out, flags):
    fake.output, fake.names = "HDMI: - (hw:0,3)", ("Webcam: USB Audio (hw:2,0)",)
    fake.default.device = (1, 0)
    hold_alsa_input(1)
    status, _, errors = cli("record", out, *flags)
    assert (status, "ECG Box: USB Audio (hw:1,0) is in use" in errors) == (1, True)
    assert cli("record", out, "--device", 2, "--duration", 0.2)[0] == 0
    assert fake.opened.device == 1


@pytest.mark.parametrize("output", ["default", "ECG Box: USB Audio (hw:0,0)"])
def test_the_only_card_is_listed_while_it_is_in_use(cli, fake, monkeypatch, output):
    fake.output, fake.names = output, ()
    hold_alsa_input(0)
    monkeypatch.setattr(spawn, "list_devices", lambda: list(portaudio.input_devices()))
    assert cli("devices")[1].split()[-9:] == [
        "0",
        "in",
        "use",
        "ECG",
        "Box:",
        "USB",
        "Audio",
        "(hw:0,0)",
        "*",
    ]


@pytest.mark.parametrize(
    ("wanted", "number"), [("usb", 1), ("wasapi", 3), ("CODEC), DirectSound", 2)]
)
def test_a_cards_entries_on_windows_are_told_apart_by_host_api(cli, fake, out, wanted, number):
    name = "Line (High Definition USB Audio CODEC)"
    fake.names, fake.apis = (name[:31], name, name), {2: "DirectSound", 3: "WASAPI"}
    assert len({device.label for device in portaudio.input_devices()}) == 3
    assert cli("record", out, "--duration", 0.2, "--device", wanted)[0] == 0
    assert fake.opened.device == number


def test_a_sleep_on_macos_is_a_gap(cli, fake, out, monkeypatch):
    monkeypatch.setattr(clock, "sys", SimpleNamespace(platform="darwin"))
    fake.lose_s, fake.flags_loss = (1, 3), False
    fake.monotonic = lambda: fake.now_s - np.clip(fake.now_s - 1, 0, 2)
    assert cli("record", out, "--duration", 5)[0] == 0
    assert [(gap.sample, gap.duration_s) for gap in load_sidecar(out).gaps] == [(1000, 2)]


def test_into_a_folder_it_goes_on_in_a_new_file_at_the_size_limit(cli, fake, out, monkeypatch):
    monkeypatch.setattr(files, "WAV_LIMIT_BYTES", 44 + 2 * 2000)
    fake.silent_from_s = 5
    errors = cli("record", out.parent, "--subject", "S1")[2]
    parts = sorted(out.parent.glob("*.wav"), key=lambda path: read_wav(path)[0][0, 0])
    starts_s = [read_wav(path)[0][0, 0] / 32768 * 100 for path in parts]
    assert starts_s == pytest.approx([0, 2.1, 4.2], abs=0.11)
    assert [load_sidecar(path).subject.code for path in parts] == ["S1"] * 3
    assert errors.count("recording to") == 3
