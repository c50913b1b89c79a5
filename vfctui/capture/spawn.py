"""Starting the processes that own the sound card, so that it never runs inside a screen."""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import IO

from vfctui.capture.bluetooth import PERMISSION_S
from vfctui.capture.control import Handle
from vfctui.capture.job import Job
from vfctui.capture.portaudio import SoundCardError
from vfctui.engine.model.recorder import STARTING, Device, RecorderStatus
from vfctui.errors import VfctuiError, about_file

POLL_S = 0.05

# -P keeps the current folder, which may hold anything, off the module path.
_CHILD = (sys.executable, "-P", "-m", "vfctui.capture.child")
# From a virtual environment, DETACHED_PROCESS would open a console whose closing ends the child.
_WINDOWS_APART = 0x0800_0200  # CREATE_NO_WINDOW and CREATE_NEW_PROCESS_GROUP
# Windows' sshd runs a login in a job, and at its end kills all that has not left the job.
_WINDOWS_BREAKAWAY = 0x0100_0000
_TIED_TO_LOGIN = (
    "Windows does not let the recorder leave this login, so logging out will stop it."
    " Stay logged in, or start it from the Task Scheduler."
)
_DEVICES_TIMEOUT_S = 30.0 + PERMISSION_S


class RecorderError(VfctuiError):
    title = "Cannot record"


@dataclass(frozen=True)
class Child:
    handle: Handle
    process: subprocess.Popen[bytes]

    def let_go(self) -> None:
        """Close its input, which ends a preview and means nothing to a recording."""
        if self.process.stdin:
            with suppress(OSError):
                self.process.stdin.close()


def start_recorder(job: Job, handle: Handle, preview: bool = False) -> tuple[Child, RecorderStatus]:
    """Start one apart from this terminal, and wait until it has stored its first samples."""
    if job.source == "-":
        raise RecorderError("standard input can only be replayed by a recorder in the foreground")
    # A preview deletes its folder, which Windows refuses while its errors are open in there.
    folder = handle.path.parent.parent if preview else handle.path.parent
    with about_file(folder, RecorderError), tempfile.TemporaryFile(dir=folder) as complaints:
        command = [*_CHILD, "preview" if preview else "record", str(handle.path)]
        process, is_free = _start_apart(command, complaints)
        child = Child(handle, process)
        if process.stdin:
            with suppress(OSError):
                process.stdin.write(f"{job.to_json()}\n".encode())
                process.stdin.flush()
        status = _first_status(child)
        if not (preview and status and status.kept):
            child.let_go()
        if status and status.kept:
            return child, status if is_free else replace(status, notice=_TIED_TO_LOGIN)
        complaints.seek(0)
        last_line = complaints.read().decode(errors="replace").strip().rpartition("\n")[2]
    cause = last_line or f"it ended at once; is the disk of {folder} full?"
    raise RecorderError((status and status.message) or f"the recorder did not start: {cause}")


def _start_apart(command: list[str], errors: IO[bytes]) -> tuple[subprocess.Popen[bytes], bool]:
    """The process, and whether it will outlive this login."""

    def start(flags: int = 0) -> subprocess.Popen[bytes]:
        return subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=errors,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
            start_new_session=True,
            creationflags=flags,
        )

    if sys.platform == "win32":
        with suppress(PermissionError):
            return start(_WINDOWS_APART | _WINDOWS_BREAKAWAY), True
        return start(_WINDOWS_APART), False
    return start(), True


def _first_status(child: Child) -> RecorderStatus | None:
    while True:
        exited, status = child.process.poll() is not None, child.handle.status()
        if exited or (status and status.state != STARTING):
            return status
        time.sleep(POLL_S)


def list_devices() -> list[Device]:
    """Asked of a new process, which sees cards that were plugged in since this one began."""
    try:
        done = subprocess.run(
            [*_CHILD, "devices"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_DEVICES_TIMEOUT_S,
        )
        answer = json.loads(done.stdout)
    except (subprocess.TimeoutExpired, ValueError):
        raise SoundCardError("the sound system does not answer") from None
    if "error" in answer:
        raise SoundCardError(answer["error"])
    return [Device(**device) for device in answer["devices"]]
