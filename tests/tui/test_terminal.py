"""The real process, on a real terminal and on pipes."""

import os
import re
import signal
import subprocess
import sys
import termios

import pytest

from tests.support import write_rr
from tests.terminal import Terminal
from vfctui.engine.simulator import Simulation
from vfctui.storage.folders import state_folder
from vfctui.storage.sidecar import load_sidecar

VFCTUI = (sys.executable, "-m", "vfctui")
LEAVE_ALTERNATE_SCREEN, SHOW_CURSOR = b"\x1b[?1049l", b"\x1b[?25h"


@pytest.fixture
def rr(tmp_path):
    return write_rr(tmp_path / "rr.txt", Simulation().beats.rr_ms.round())


def assert_usable(terminal):
    modes = termios.tcgetattr(terminal.slave)[3]
    assert modes & termios.ECHO
    assert modes & termios.ICANON
    assert LEAVE_ALTERNATE_SCREEN in terminal.raw
    assert SHOW_CURSOR in terminal.raw
    assert b"Traceback" not in terminal.raw


@pytest.mark.parametrize("ending", ["q", "\x03", signal.SIGTERM, "hang-up"])
def test_every_ending_keeps_the_edits_and_the_terminal(rr, ending):
    with Terminal(*VFCTUI, rr) as terminal:
        terminal.wait_for("RMSSD")
        terminal.send("m")
        terminal.wait_for("Done: merge")
        if ending == "hang-up":
            terminal.hang_up()
        elif ending == signal.SIGTERM:
            terminal.process.terminate()
        else:
            terminal.send(ending)
        assert terminal.wait_for_exit() == 0
        if ending != "hang-up":
            assert_usable(terminal)
    assert len(load_sidecar(rr).history.splices) == 1


def test_an_unexpected_error_keeps_the_edits_and_points_to_a_log(rr):
    code = (
        "import sys; from vfctui.cli.main import main; from vfctui.tui.screens.review import place;"
        "place.Place.change_zoom = lambda *_: 1 / 0; sys.exit(main(sys.argv[1:]))"
    )
    with Terminal(sys.executable, "-c", code, rr) as terminal:
        terminal.wait_for("RMSSD")
        terminal.send("m+")
        assert terminal.wait_for_exit() == 1
        assert_usable(terminal)
        assert re.search(rb"ZeroDivisionError.*errors\.log", terminal.raw)
    assert len(load_sidecar(rr).history.splices) == 1


def test_keys_that_arrive_together_act_in_order(rr):
    """A subject, a jump, the next file and an edit, in one packet."""
    other = write_rr(rr.with_name("second.txt"), [800, 810] * 20)
    with Terminal(*VFCTUI, rr) as terminal:
        terminal.wait_for("RMSSD")
        terminal.send("wdada\rg1:00\rx]m4")
        terminal.wait_for("Mean HR")
        terminal.send("qq")
        assert terminal.wait_for_exit() == 0
    first = load_sidecar(rr)
    assert first.subject.code == "dada"
    assert [(step.name, round(step.at_s / 10)) for step in first.history.steps] == [
        ("exclude 1 interval", 6)
    ]
    assert [step.name for step in load_sidecar(other).history.steps] == ["merge 2 intervals"]


def test_resizing_through_a_tiny_window_ends_well():
    with Terminal(*VFCTUI, "demo") as terminal:
        terminal.wait_for("RMSSD")
        terminal.resize(30, 5)
        terminal.wait_for("Too small")
        terminal.resize(160, 50)
        terminal.wait_until(lambda: "RMSSD" in terminal.text.splitlines()[48])
        terminal.wait_for("0:09")  # more width shows more time, and the usual beat
        terminal.wait_for("the usual beat")


@pytest.mark.parametrize("plain", [{"LC_ALL": "C", "NO_COLOR": "1"}, {"TERM": "vt100"}])
def test_a_plain_terminal_gets_ascii_and_no_colour(plain):
    with Terminal(*VFCTUI, "demo", environment=plain) as terminal:
        terminal.wait_for("RMSSD")
        assert terminal.raw.isascii()
        codes = {
            int(n) for run in re.findall(rb"\x1b\[([\d;]+)m", terminal.raw) for n in run.split(b";")
        }
        assert codes <= {0, 1, 2, 7, 39, 49}


def test_keys_wait_for_a_chart_and_the_palette_reaches_another_screen(rr):
    """In one packet, on a console that has no braille."""
    environment = {"TERM": "linux", "LC_ALL": "C.UTF-8"}
    with Terminal(*VFCTUI, rr, environment=environment) as terminal:
        terminal.wait_for("RMSSD")
        terminal.send("5r11\t47\r")
        terminal.wait_for("0 reset")
        terminal.send("r")
        terminal.wait_until(lambda: re.search(r"from +0:11 .*\n.*to +0:47 ", terminal.text))
        terminal.send("\r\x10report\r\r")
        terminal.wait_until(lambda: list(rr.parent.glob("*.html")))
        assert terminal.raw.isascii()


def test_subjects_filled_just_before_quitting_are_all_saved(tmp_path):
    paths = [write_rr(tmp_path / f"S{number}_tilt.txt", [800, 810] * 30) for number in range(9)]
    with Terminal(*VFCTUI, tmp_path) as terminal:
        terminal.wait_for("Library")
        terminal.send("f")
        terminal.wait_for("Enter fills 18")
        terminal.send("\rq")
        assert terminal.wait_for_exit() == 0
    assert {load_sidecar(path).subject.condition for path in paths} == {"tilt"}


def test_a_closed_pipe_ends_quietly(tmp_path):
    path = write_rr(tmp_path / "long.txt", [800, 810] * 10_000)
    with subprocess.Popen([*VFCTUI, "beats", path], stdout=-1, stderr=-1) as process:
        assert process.stdout.readline() == b"time_s,label\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_analysis_and_the_screens_need_no_posix_module(rr):
    """The recorder's locks choose their module by platform, so Acquire is left out here."""
    code = (
        "import importlib, sys, subprocess, asyncio, textual.app, vfctui;"
        "sys.modules.update(dict.fromkeys(['fcntl', 'termios', 'resource', 'pwd', 'grp', 'pty']));"
        "names = 'library review indices charts study settings'.split();"
        "[importlib.import_module(f'vfctui.tui.screens.{name}.screen') for name in names];"
        "names = 'tui.app workflow.export present.report.study cli.batch'.split();"
        "[importlib.import_module(f'vfctui.{name}') for name in names];"
        "print(vfctui.analyze(sys.argv[1]).quality.beats)"
    )
    done = subprocess.run([sys.executable, "-c", code, rr], capture_output=True, text=True)
    assert done.stdout.strip() == str(len(Simulation().beats)), done.stderr


def test_edits_that_arrive_with_ctrl_c_are_saved(tmp_path):
    path = write_rr(tmp_path / "rr.txt", [800, 810] * 30)
    with Terminal(sys.executable, "-m", "vfctui", path) as terminal:
        terminal.wait_for("RMSSD")
        terminal.send("\x1b[C\x1b[CdR\x03")
        assert terminal.wait_for_exit() == 0
    saved = load_sidecar(path)
    assert (saved.reviewed, len(saved.history.beats())) == (True, 60)


@pytest.mark.parametrize("stray", [b"\xf1", b"\x1b[M#\x905", b"\xff\xfe\x80", b"\x1b[<0;;M"])
def test_stray_bytes_do_not_end_the_app(rr, stray):
    with Terminal(*VFCTUI, rr) as terminal:
        terminal.wait_for("RMSSD")
        os.write(terminal.master, stray + b"m")
        terminal.wait_for("Done: merge")
        terminal.send("q")
        assert terminal.wait_for_exit() == 0


def test_a_failure_of_the_input_thread_is_told_and_logged(rr):
    code = (
        "import sys, vfctui.tui.keyboard as k; from vfctui.cli.main import main;"
        "k.KeyDecoder.feed = lambda *_: 1 / 0; sys.exit(main(sys.argv[1:]))"
    )
    with Terminal(sys.executable, "-c", code, rr) as terminal:
        terminal.wait_for("RMSSD")
        terminal.send("m")
        assert terminal.wait_for_exit() == 1
        assert b"errors.log" in terminal.raw
        assert_usable(terminal)
    assert "ZeroDivisionError" in (state_folder() / "errors.log").read_text()
