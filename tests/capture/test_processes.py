"""Real recorder processes: through PortAudio, under signals, and with terminals that fail."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest
import soundfile
from scipy.signal import butter, sosfilt

import vfctui
from tests import virtual_card
from tests.capture.support import PATIENCE_S, read_wav, wait_for
from tests.reflexes import KNOWN, ratio_by_hand
from tests.support import require, write_wav
from vfctui.capture import control
from vfctui.engine.simulator import Simulation
from vfctui.storage.protocol import read_protocol
from vfctui.storage.sidecar import load_sidecar
from vfctui.workflow.acquire.recording import find_recorder, send
from vfctui.workflow.document import open_document
from vfctui.workflow.options import Options

pytestmark = [pytest.mark.realtime, pytest.mark.skipif(os.name != "posix", reason="uses signals")]

SIMULATED = ("--source", "simulator")


@pytest.fixture
def card(monkeypatch, request):
    require(virtual_card.available(), virtual_card.NEEDS)
    with virtual_card.virtual_card(channels=getattr(request, "param", 1)) as card:
        for name, value in card.environment.items():
            monkeypatch.setenv(name, value)
        yield card


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.wav"


@pytest.fixture
def start(private_home):
    """Starts ``vfctui record``, and ends whatever recorders the test leaves."""
    started = []

    def start(*words, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
        command = [sys.executable, "-B", "-m", "vfctui", "record", *map(str, words)]
        started.append(subprocess.Popen(command, stdin=subprocess.DEVNULL, **options))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()
    for _, status in control.recorders():
        if status.running:
            os.kill(status.pid, signal.SIGKILL)


def status_of(path):
    return next((one for _, one in control.recorders() if one.file == str(path)), None)


def recorded(path, duration_s):
    """Wait until the recorder of this file says that it has this much."""
    status = wait_for(
        lambda: (
            (one := status_of(path)) and (one.elapsed_s >= duration_s or not one.running) and one
        )
    )
    assert status.running, status
    return status


def finish(process):
    output, errors = process.communicate(timeout=PATIENCE_S)
    assert "Traceback" not in errors
    return process.returncode, output, errors


def test_a_line_in_ecg_gives_back_every_interval_within_a_millisecond(card, start, tmp_path):
    truth = Simulation(13, 48_000, 80, hum_mv=0.08, noise_mv=0.02)
    coupled = sosfilt(butter(1, 10, "highpass", fs=48_000, output="sos"), -truth.ecg.read())
    line_in = write_wav(tmp_path / "line-in.wav", coupled, 48_000)
    for attempt in range(3):  # a machine so busy that it loses samples says so, and tries again
        wav, text = tmp_path / f"{attempt}.wav", tmp_path / f"{attempt}.txt"
        recorders = {wav: start(wav), text: start(text, "--rr-only")}
        for path in recorders:
            recorded(path, 0.01)
        card.play(line_in)
        recorded(wav, truth.duration_s)
        wait_for(lambda: not card.control("list", "short", "sink-inputs").stdout)
        for path, process in recorders.items():
            recorded(path, status_of(path).elapsed_s + 1.5)
            process.terminate()
        ends = [finish(process) for process in recorders.values()]
        if not any(status_of(path).gaps for path in recorders):
            break
    for path, (status, output, errors) in zip(recorders, ends, strict=True):
        assert (status, "RMSSD" in output) == (0, True), errors
        assert re.search(r"HR +[78]\d bpm  signal", errors)
        assert vfctui.analyze(path).nn.rr_ms == pytest.approx(truth.beats.rr_ms, abs=1)
    assert read_wav(wav)[1] == 1000


def test_devices_lists_the_card(card, cli):
    status, output, _ = cli("devices")
    assert (status, output.splitlines()[1].endswith("default *")) == (0, True)
    assert json.loads(cli("devices", "--format", "json")[1])["devices"][0]["is_default"]


def test_sigkill_loses_under_two_seconds_and_status_tells(card, start, out, cli):
    process = start(out)
    first_s, began_s = recorded(out, 0.01).elapsed_s, time.monotonic()

    def due_s():
        return first_s + time.monotonic() - began_s - status_of(out).lost_s

    # A busy machine may hold the recorder back for a moment; one that keeps samples in memory
    # would be behind whenever it speaks.
    wait_for(lambda: (status := status_of(out)).elapsed_s > max(3, due_s() + status.lost_s - 0.5))
    expected_s = due_s()
    process.kill()
    process.wait()
    assert len(read_wav(out)[0]) / 1000 > expected_s - 2
    assert load_sidecar(out).subject.recorded_on
    assert "killed" in cli("status")[1]


def test_a_gap_survives_sigkill(card, start, out):
    # 32 channels fill the server's 4 MB for this recorder in under a second.
    process = start(out, "--channels", 32)
    recorded(out, 1)
    process.send_signal(signal.SIGSTOP)
    time.sleep(2)  # the drop-out itself
    process.send_signal(signal.SIGCONT)
    lost_s = wait_for(lambda: (status := status_of(out)).lost_s > 0.5 and status.lost_s)
    wait_for(lambda: sum(gap.duration_s for gap in load_sidecar(out).gaps) > 0.5)
    process.kill()
    process.wait()
    assert sum(gap.duration_s for gap in load_sidecar(out).gaps) > lost_s - 0.5
    assert len(read_wav(out)[0]) >= load_sidecar(out).gaps[0].sample


@pytest.mark.parametrize("fault", ["unplug", "freeze"])
def test_a_lost_card_keeps_the_recording_says_why_and_exits(card, start, out, fault):
    process = start(out)
    had = recorded(out, 1)
    getattr(card, fault)()
    status, _, errors = finish(process)
    assert (status, "unplugged, or the sound server is frozen" in errors) == (1, True)
    assert len(read_wav(out)[0]) >= round((had.elapsed_s - had.lost_s) * 1000)


def test_a_full_disk_keeps_the_recording_says_why_and_exits(start, out):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_001, 10_001))

    status, _, errors = finish(start(out, *SIMULATED, "--rate", 8000, preexec_fn=limit))
    assert (status, "file too large" in errors) == (1, True)
    assert (len(read_wav(out)[0]), out.stat().st_size) == (4800, 44 + 9600)


def test_it_outlives_a_hang_up_and_a_closed_terminal_and_sigint_finishes(start, out):
    ours, theirs = os.openpty()
    process = start(out, *SIMULATED, stdout=theirs, stderr=theirs)
    os.close(theirs)
    elapsed_s = recorded(out, 1).elapsed_s
    os.close(ours)
    process.send_signal(signal.SIGHUP)
    process.send_signal(signal.SIGTSTP)
    elapsed_s = recorded(out, elapsed_s + 1.5).elapsed_s
    process.send_signal(signal.SIGINT)
    assert process.wait(PATIENCE_S) == 0
    assert len(read_wav(out)[0]) >= round(elapsed_s * 1000)


def test_a_stalled_terminal_holds_up_neither_the_recording_nor_the_exit(start, out):
    unread, full = os.pipe()
    os.set_blocking(full, False)
    with suppress(BlockingIOError):
        while os.write(full, b"x"):
            pass
    os.set_blocking(full, True)
    process = start(out, *SIMULATED, "--duration", 1.5, stdout=full, stderr=full)
    assert (process.wait(PATIENCE_S), len(read_wav(out)[0])) == (0, 1500)
    os.close(unread)
    os.close(full)


def test_detach_status_attach_and_stop(start, out, tmp_path, cli):
    other = tmp_path / "other.wav"
    for path in out, other:
        assert finish(start(path, *SIMULATED, "--detach"))[0] == 0
    status, _, errors = cli("record", out, *SIMULATED, "--detach")
    assert (status, "never overwrites" in errors) == (1, True)
    assert "several recorders" in cli("stop")[2]
    assert cli("stop", other)[0] == 0
    attach = [sys.executable, "-m", "vfctui", "attach"]
    with subprocess.Popen(
        attach, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as log:
        assert f"recording to {out}" in log.stderr.readline()
        wait_for(lambda: status_of(out).heart_rate_bpm)
        status, output, _ = cli("status")
        assert (status, "bpm  signal good" in output) == (0, True)
        status, output, _ = cli("stop")
        assert (status, "Mean HR" in output) == (0, True)
        assert f"saved {out}" in log.stderr.read()
    assert np.ptp(read_wav(out)[0]) > 10_000
    assert cli("status")[0] == 1


def write_protocol(path, *stages):
    path.write_text("".join(f"[[segment]]\n{stage.replace('; ', chr(10))}\n" for stage in stages))
    return path


@pytest.mark.parametrize("card", [2], indirect=True)
def test_protocols_run_headless_through_signals_and_give_the_known_ratios(
    card, start, tmp_path, cli
):
    """Two subjects at once, one on each input, to halve the time."""
    hung_up, killed = tmp_path / "hung-up.wav", tmp_path / "killed.wav"
    lead_in = 'name = "ready"; duration_s = 2; transition = true; wait = "mark"'
    protocols = {
        hung_up: (
            'name = "deep"; duration_s = 10; test = "deep-breathing"; prompt = "Breathe deeply"',
            'name = "up"; duration_s = 17; test = "standing"',
        ),
        killed: (
            'name = "blow"; duration_s = 25; test = "valsalva"; strain_s = 15',
            'name = "after"; duration_s = 300',
        ),
    }
    recorders, ecgs = {}, []
    for channel, (path, stages) in enumerate(protocols.items(), 1):
        protocol = write_protocol(path.with_suffix(".toml"), lead_in, *stages)
        subject = Simulation(40, 48_000, 110, noise_mv=0.01, stages=read_protocol(str(protocol)))
        ecgs.append(subject.ecg.read() / 2)
        flags = ("--tones",) if path == hung_up else ()
        flags += ("--protocol", protocol, "--channels", 2, "--channel", channel)
        recorders[path] = start(path, *flags)
    ear = start(heard := tmp_path / "heard.wav", "--rate", 4000)  # the output reaches the input
    recorded(heard, 0.01)
    soundfile.write(line_in := tmp_path / "line-in.wav", np.column_stack(ecgs), 48_000)
    for path in recorders:
        assert recorded(path, 0.01).stage.waits_for == "mark"
    card.play(line_in)
    played_s = time.time()
    for wait in [send(find_recorder(path), "mark", "began", played_s) for path in recorders]:
        wait()

    recorders[hung_up].send_signal(signal.SIGHUP)
    wait_for(lambda: status_of(killed).stage.segment.name == "after")
    assert cli("mark", "felt", "faint", "--file", killed)[1].startswith("felt faint at 0:")
    recorders[killed].kill()
    status, output, errors = finish(recorders[hung_up])

    assert (status, "RMSSD" in output, "no tones" in errors) == (0, True, False), errors
    ear.kill()
    sound = read_wav(heard)[0][:, 0]
    spectra = np.abs(np.fft.rfft(sound[: len(sound) // 400 * 400].reshape(-1, 400)))[:, 50:]
    pitches_hz = [500 + 10 * row.argmax() for row in spectra if row.max() > 400 * 2500]
    # Stages begin; breathe out; the next stage and the falling notes of the end.
    assert [hz for hz, _ in groupby(pitches_hz)] == [1320, 660, 1320, 990, 660]
    assert "marked: began" in errors
    assert "stage 2 of 3: deep, 0:10, 6 breaths a minute, then up. Breathe deeply" in errors
    ratios = {}
    for path, names in (hung_up, ["began"]), (killed, ["began", "felt faint"]):
        document, nn = (
            open_document(path, Options()),
            vfctui.analyze(path, start=0, filter="none").nn,
        )
        assert [event.name for event in document.events] == names
        planned = read_protocol(str(path.with_suffix(".toml")), document.events[0].time_s)
        assert document.segments == tuple(replace(s, start_s=round(s.start_s, 3)) for s in planned)
        ratios |= {s.test: ratio_by_hand(s, nn.times_s, nn.rr_ms) for s in planned if s.test}
    assert ratios == pytest.approx(KNOWN, rel=0.03)
