"""Writing a file so that a crash leaves the old one or the new one, never a part."""

import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import count
from pathlib import Path

from vfctui.errors import FileInUseError, OutputError, about_file
from vfctui.storage.in_use import patiently


@contextmanager
def replacing(path: str | Path, or_beside: bool = False) -> Iterator[Path]:
    """A temporary path beside ``path``, which becomes ``path`` if the block ends well.

    With ``or_beside``, what cannot take the place of a file in use is kept under another name.
    """
    target = Path(path)
    with about_file(path, OutputError):
        if target.is_dir():
            raise OutputError("is a folder")
        if target.exists() and not target.is_file():
            yield target  # a device or a pipe, which a rename would destroy
            return
        target = target.resolve()  # through a link, not over it
        _clear_drafts(target.parent)
        draft = target.with_name(f".{secrets.token_hex(6)}.part{target.suffix}")
        try:
            with draft.open("xb") as held:
                _lock(held.fileno())
                yield draft
                with draft.open("rb+") as written:
                    os.fsync(written.fileno())
                with suppress(OSError):  # there may be no old file, or no modes on this disk
                    shutil.copymode(target, draft)
                if sys.platform == "win32":
                    held.close()  # where an open file cannot be renamed
                patiently(target, partial(draft.replace, target))
            sync_folder(target.parent)
        except FileInUseError as error:
            if or_beside:
                names = (target.with_stem(f"{target.stem} (new {number})") for number in count(1))
                kept = next(name for name in names if not os.path.lexists(name))
                patiently(kept, partial(draft.rename, kept))
                error.cause += f" Nothing is lost: the new content is saved as {kept.name}."
            raise
        finally:
            with suppress(OSError):
                draft.unlink()


def write_atomically(path: str | Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_bytes(text.encode("utf-8", "replace"))


def sync_folder(folder: Path) -> None:
    """Make a new name survive a power cut, where the system allows it."""
    with suppress(OSError), _opened(folder) as descriptor:
        os.fsync(descriptor)


@contextmanager
def folder_lock(folder: Path) -> Iterator[None]:
    """Keep other vfctui processes from a read-then-write in this folder.

    It locks the folder itself, so no file is left behind. Windows and some network disks have no
    such lock; there the work goes ahead without one.
    """
    with ExitStack() as stack:
        with suppress(OSError):
            _lock(stack.enter_context(_opened(folder)))
        yield


def _clear_drafts(folder: Path) -> None:
    """Delete those of a process that was killed: a live one's is locked, or on Windows open."""
    for draft in folder.glob(f".{'[0-9a-f]' * 12}.part*"):
        with suppress(OSError):
            with _opened(draft) as descriptor:
                abandoned = _lock(descriptor, wait=False)
            if abandoned:
                draft.unlink()


def _lock(descriptor: int, wait: bool = True) -> bool:
    """Whether the lock was taken. It ends with the descriptor, or with the process."""
    try:
        if sys.platform != "win32":
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
    except OSError:
        return False
    return True


@contextmanager
def _opened(path: Path) -> Iterator[int]:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        yield descriptor
    finally:
        os.close(descriptor)
