"""What only Windows does. ``.ci/check-windows`` runs this file alone, so it needs no fixtures."""

import ctypes
import json
import subprocess
import sys
import threading
import time

import pytest

import vfctui
from vfctui.errors import FileInUseError
from vfctui.storage.atomic import write_atomically

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="it is about Windows")
VFCTUI = (sys.executable, "-m", "vfctui")
KILL_ON_CLOSE, BREAKAWAY_OK = 0x2000, 0x800
# As a login's shell does: wait until it is in the job, then run the command.
LOGIN = "import subprocess, sys; sys.stdin.readline(); sys.exit(subprocess.call(sys.argv[1:]))"


def run(*arguments):
    return subprocess.run([*VFCTUI, *map(str, arguments)], capture_output=True, check=False)


@pytest.fixture
def rr(tmp_path):
    (path := tmp_path / "Núñez 李.txt").write_text("800\n830\n790\n" * 100)
    return path


def in_login(limits, *arguments):
    """Run a command in a job with these limits, and close it, as sshd does. Gives its errors."""
    kernel, handle = ctypes.WinDLL("kernel32"), ctypes.c_void_p
    kernel.CreateJobObjectW.restype = kernel.OpenProcess.restype = handle
    job, information = handle(kernel.CreateJobObjectW(None, None)), (ctypes.c_uint32 * 36)()
    information[4] = limits  # LimitFlags, in JOBOBJECT_EXTENDED_LIMIT_INFORMATION
    assert kernel.SetInformationJobObject(job, 9, information, ctypes.sizeof(information))
    command = [sys.executable, "-c", LOGIN, *VFCTUI, *map(str, arguments)]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, **pipes) as shell:
        assert kernel.AssignProcessToJobObject(job, handle(kernel.OpenProcess(0x101, 0, shell.pid)))
        errors = shell.communicate(b"\n")[1].decode()
    assert shell.returncode == 0, errors
    kernel.CloseHandle(job)
    return errors


def test_a_detached_recording_outlives_its_login(tmp_path):
    path = tmp_path / "a.wav"
    in_login(KILL_ON_CLOSE | BREAKAWAY_OK, "record", path, "--source", "simulator", "--detach")
    try:
        time.sleep(6)
        assert run("mark", "de pie").returncode == 0
    finally:
        stopped = run("stop")
    assert stopped.returncode == 0
    analysis = vfctui.analyze(path)
    assert [event.name for event in analysis.events] == ["de pie"]
    assert analysis.recording.duration_s > 5


def test_a_login_that_cannot_be_left_is_named(tmp_path):
    said = in_login(
        KILL_ON_CLOSE, "record", tmp_path / "a.wav", "--source", "simulator", "--detach"
    )
    assert "logging out will stop it" in said


def test_a_table_that_is_open_elsewhere_is_named_and_the_new_one_is_kept(tmp_path, rr):
    table = tmp_path / "t.csv"
    assert run("batch", rr, "-o", table).returncode == 0
    before = table.read_bytes()
    with table.open("rb"):
        refused = run("batch", rr, "-o", table, "--duration", 100)
    assert (refused.returncode, table.read_bytes()) == (1, before)
    assert b"has t.csv open" in refused.stderr
    assert b",100.0," in (tmp_path / "t (new 1).csv").read_bytes()


def test_a_file_that_is_held_for_a_moment_is_replaced(tmp_path):
    (path := tmp_path / "a.json").write_text("old")
    with path.open() as held:
        with pytest.raises(FileInUseError):
            write_atomically(path, "new")
        threading.Timer(0.1, held.close).start()
        write_atomically(path, "new")
    assert ([one.name for one in tmp_path.iterdir()], path.read_text()) == (["a.json"], "new")


def test_a_pipe_gets_utf8_and_plain_line_ends(rr):
    out = run("analyze", rr, "--format", "csv").stdout
    assert (rr.name.encode() in out, b"\r" in out) == (True, False)
    assert json.loads(run("analyze", rr, "--format", "json").stdout)["input"]["file"] == str(rr)


def test_a_closed_pipe_is_no_error(rr):
    rr.write_text("800\n830\n790\n" * 9000)
    pipes = dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*VFCTUI, "beats", rr], **pipes) as process:
        process.stdout.read(10)
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
