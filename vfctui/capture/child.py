"""The program of a process that owns the sound card: ``record``, ``preview`` or ``devices``.

A recorder reads its job from standard input, and speaks only through its status file.
"""

import json
import os
import shutil
import sys
import threading
from contextlib import closing, suppress
from dataclasses import asdict
from pathlib import Path

from vfctui.capture import portaudio
from vfctui.capture.control import Handle, Post
from vfctui.capture.job import Job
from vfctui.capture.recorder import Stop, record, stop_on_signals
from vfctui.engine.model.recorder import FAILED
from vfctui.errors import FileInUseError, VfctuiError
from vfctui.storage.in_use import patiently


def main(task: str, status_file: str = "") -> int:
    if task == "devices":
        return _print_devices()
    with stop_on_signals() as stop, closing(Post(Handle(Path(status_file)))) as post:
        job = Job.from_json(sys.stdin.readline())
        if not post.reachable:  # nobody could ever stop it
            sys.exit(f"cannot write {status_file}")
        if task != "preview":
            return int(record(job, post, stop).state == FAILED)
        _preview(job, post, stop)
    # Only now, since Windows deletes no file that is open.
    with suppress(OSError, FileInUseError):
        patiently(job.path, lambda: shutil.rmtree(job.path.parent))
    return 0


def _preview(job: Job, post: Post, stop: Stop) -> None:
    """Lasts while the screen holds standard input open, so it ends however the screen ends."""

    def wait_for_screen() -> None:
        os.read(sys.stdin.fileno(), 1)  # unbuffered: a daemon must hold no lock at exit
        stop.asked = True

    waiter = threading.Thread(target=wait_for_screen, daemon=True)
    waiter.start()
    record(job, post, stop)
    while not stop.asked:  # the screen has yet to read why it ended
        waiter.join(0.2)


def _print_devices() -> int:
    try:
        devices = portaudio.within(portaudio.OPEN_TIMEOUT_S, portaudio.input_devices)
    except VfctuiError as error:
        print(json.dumps({"error": error.message}))
        return error.exit_status
    print(json.dumps({"devices": [asdict(device) for device in devices]}))
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
