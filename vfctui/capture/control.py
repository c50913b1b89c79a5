"""How other processes find a recorder, read its status and ask things of it.

Each recorder keeps one status file, locked for as long as it lives: the system drops the lock
however it dies, and no process number is ever trusted. The files are in the user's state folder,
since the runtime folder is wiped when the user logs out, which a recording outlives.
"""

import json
import os
import secrets
import sys
import time
from contextlib import suppress
from dataclasses import asdict, dataclass, fields, replace
from functools import partial
from pathlib import Path

from vfctui.engine.model.events import Event
from vfctui.engine.model.notes import Segment
from vfctui.engine.model.protocol import CurrentStage
from vfctui.engine.model.recorder import KILLED, RecorderStatus
from vfctui.errors import OutputError, about_file
from vfctui.storage.folders import state_folder

FORMAT = 1

_PRIVATE_FOLDER, _PRIVATE_FILE = 0o700, 0o600
_RECORD_BYTES = 4096  # taken at once and rewritten in place, so a full disk can still be reported
_LOCKED_BYTE = 1 << 30  # a Windows lock keeps readers out, so it lies far past the content
_READ_TRIES = 3  # a read may meet a write
_KEEP_ENDED_S = 60.0


@dataclass(frozen=True)
class Request:
    """A mark, or a change of stage. ``epoch_s`` is the Unix time at which a person asked."""

    action: str
    name: str
    epoch_s: float


@dataclass(frozen=True)
class Answer:
    text: str
    done: bool = True


@dataclass(frozen=True)
class Letter:
    """A request that was left for a recorder, in a file beside its status."""

    path: Path

    @property
    def _answer_path(self) -> Path:
        return self.path.with_suffix(".answer")

    def take_answer(self) -> Answer | None:
        with suppress(OSError, ValueError):  # not there yet, or not whole
            answer = Answer(**json.loads(self._answer_path.read_bytes()))
            with suppress(OSError):  # a scanner may hold it; it goes with the recorder's files
                self._answer_path.unlink()
            return answer
        return None

    def reply(self, answer: Answer) -> None:
        with suppress(OSError):
            _write_privately(self._answer_path, answer)


@dataclass(frozen=True)
class Handle:
    """A recorder, from outside."""

    path: Path

    @property
    def stop_path(self) -> Path:
        return self.path.with_suffix(".stop")

    def status(self) -> RecorderStatus | None:
        """None if it has not spoken yet, or its file is gone."""
        for _ in range(_READ_TRIES):
            with suppress(OSError, ValueError, TypeError, KeyError), self.path.open("rb") as file:
                said = bool(os.fstat(file.fileno()).st_size)
                alive = not said or _is_locked(file.fileno())  # before reading: it may end between
                status = _decode(file.read())
                return status if alive or not status.running else replace(status, state=KILLED)
        return None

    def ask_to_stop(self) -> None:
        with about_file(self.stop_path, OutputError):
            self.stop_path.touch(_PRIVATE_FILE)

    def send(self, request: Request) -> Letter:
        path = self.path.with_suffix(f".{_unique_stamp()}.request")
        with about_file(path.parent, OutputError):
            _write_privately(path, request)
        return Letter(path)

    def files(self, ending: str = "") -> list[Path]:
        """Its status and whatever was left beside that, oldest first."""
        return sorted(self.path.parent.glob(f"{self.path.stem}.*{ending}"))


class Post:
    """A recorder's own end. Nothing that goes wrong here may stop a recording."""

    def __init__(self, handle: Handle | None) -> None:
        self._handle, self._size = handle, _RECORD_BYTES
        self._descriptor: int | None = None
        self.reachable = False  # whether others can read its status
        if handle:
            with suppress(OSError):
                flags = os.O_RDWR | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
                self._descriptor = os.open(handle.path, flags, _PRIVATE_FILE)
                _lock(self._descriptor)
                self.reachable = os.write(self._descriptor, b" " * self._size) == self._size

    @property
    def stop_requested(self) -> bool:
        return self._handle is not None and os.path.lexists(self._handle.stop_path)

    def take_requests(self) -> list[tuple[Request, Letter]]:
        taken = []
        with suppress(OSError):
            for path in self._handle.files(".request") if self._handle else ():
                with suppress(OSError, ValueError, TypeError):  # not whole yet, or still held open
                    request = Request(**json.loads(path.read_bytes()))
                    path.unlink()
                    taken.append((request, Letter(path)))
        return taken

    def publish(self, status: RecorderStatus) -> None:
        if self._descriptor is not None:
            record = json.dumps({"format": FORMAT, **asdict(status)}).encode().ljust(self._size)
            self._size = len(record)
            with suppress(OSError):
                os.lseek(self._descriptor, 0, os.SEEK_SET)
                os.write(self._descriptor, record)

    def close(self) -> None:
        """The status file stays, to tell how the recording ended."""
        if self._handle and self._descriptor is not None:
            os.close(self._descriptor)
            with suppress(OSError):
                self._handle.stop_path.unlink()


def control_folder() -> Path:
    return state_folder() / "recorders"


def new_handle() -> Handle:
    """A place for one more recorder. Those that ended a while ago are forgotten."""
    folder = control_folder()
    with about_file(folder, OutputError):
        folder.mkdir(_PRIVATE_FOLDER, parents=True, exist_ok=True)
        folder.chmod(_PRIVATE_FOLDER)
    for handle, status in recorders():
        with suppress(OSError):
            if not status.running and time.time() - handle.path.stat().st_mtime > _KEEP_ENDED_S:
                for path in handle.files():
                    path.unlink()
    return Handle(folder / f"{_unique_stamp()}.json")


def recorders() -> list[tuple[Handle, RecorderStatus]]:
    """This user's recorders, running or lately ended, oldest first."""
    handles = map(Handle, sorted(control_folder().glob("*.json")))
    return [(handle, status) for handle in handles if (status := handle.status())]


def _unique_stamp() -> str:
    return f"{time.time_ns():020d}-{secrets.token_hex(4)}"


def _write_privately(path: Path, message: Request | Answer) -> None:
    with open(path, "xb", opener=partial(os.open, mode=_PRIVATE_FILE)) as file:
        file.write(json.dumps(asdict(message)).encode())


def _decode(record: bytes) -> RecorderStatus:
    tree = json.loads(record)
    known = {one.name: tree[one.name] for one in fields(RecorderStatus) if one.name in tree}
    if known["warnings"] is not None:
        known["warnings"] = tuple(known["warnings"])
    if mark := known.get("last_mark"):
        known["last_mark"] = Event(**mark)
    if stage := known.get("stage"):
        known["stage"] = CurrentStage(**stage | {"segment": Segment(**stage["segment"])})
    return RecorderStatus(**known)


if sys.platform == "win32":
    import msvcrt

    def _lock(descriptor: int, mode: int = msvcrt.LK_LOCK) -> None:
        os.lseek(descriptor, _LOCKED_BYTE, os.SEEK_SET)
        try:
            msvcrt.locking(descriptor, mode, 1)
        finally:
            os.lseek(descriptor, 0, os.SEEK_SET)

    def _is_locked(descriptor: int) -> bool:
        try:
            _lock(descriptor, msvcrt.LK_NBLCK)
        except OSError:
            return True
        _lock(descriptor, msvcrt.LK_UNLCK)
        return False

else:
    import fcntl

    def _lock(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_EX)

    def _is_locked(descriptor: int) -> bool:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError:  # also where the disk has no locks: better heard from than given up on
            return True
        return False
