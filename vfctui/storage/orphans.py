"""Sidecars whose recording is gone, and the renamed recordings that they were made for."""

import hashlib
import os
import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

from vfctui.errors import InputError
from vfctui.formats.companions import main_file
from vfctui.storage.fingerprint import MAX_BYTES, Fingerprint, fingerprint, first_samples
from vfctui.storage.sidecar_json import SUFFIX, read_fingerprint
from vfctui.text import fold

_OPENING_BYTES = 1024  # enough to tell nearly all recordings apart
_CLOCK_TICK_NS = 20_000_000  # two changes this close may leave a folder with one time of change
_FILES_REMEMBERED = 1 << 15
_PIECE_BYTES, _PIECES_TRIED, _PIECES_DIFFERING = 8, 512, 8


@dataclass(frozen=True)
class Orphans:
    """The ``sidecars`` that fit a recording, and the ``copies`` of it that they fit as well."""

    sidecars: tuple[Path, ...] = ()
    copies: tuple[Path, ...] = ()

    @property
    def certain(self) -> Path | None:
        return self.sidecars[0] if len(self.sidecars) == 1 and not self.copies else None


def orphans_of(recording: Path) -> Orphans:
    """Those in the recording's own folder. A file that cannot be read has none."""
    with suppress(OSError, InputError):
        folder = _folder_now(recording.parent.absolute())
        if folder.orphans and recording.is_file() and (fits := folder.fitting(recording)):
            names = sorted(name for made_for in fits for name in folder.orphans[made_for])
            copies = folder.copies_of(recording, fits[0])
            return Orphans(*(tuple(map(recording.with_name, each)) for each in (names, copies)))
    return Orphans()


class _Folder:
    """One listing. If it has no orphan, no file is opened."""

    def __init__(self, path: Path) -> None:
        self._path, self._names = path, set(os.listdir(path))  # noqa: PTH208 - five times faster
        self.orphans: dict[Fingerprint, list[str]] = defaultdict(list)
        for name in self._names:
            owner = name.removesuffix(SUFFIX)
            # The disk has the last word, since it may take S01.txt and s01.txt for one name.
            if owner not in self._names and not os.path.lexists(path / owner):
                with suppress(OSError, InputError):
                    self.orphans[_made_for(*_state(path / name))].append(name)
        self._lengths = sorted({one.length for one in self.orphans if one.length})

    def fitting(self, recording: Path) -> list[Fingerprint]:
        """The shortest first. One may cover only the start of a file that is long, or has grown."""
        samples = first_samples(recording, max(self._lengths, default=0) + 1)
        hashed, done, found = hashlib.sha256(), 0, []
        for length in (one for one in self._lengths if one <= len(samples)):
            hashed.update(samples[done:length])
            made_for, done = Fingerprint(length, hashed.hexdigest()), length
            is_whole = length == len(samples) < MAX_BYTES
            if made_for in self.orphans and (is_whole or _is_distinctive(samples[:length])):
                found.append(made_for)
        return found

    def copies_of(self, recording: Path, made_for: Fingerprint) -> list[str]:
        alike = self._by_opening.get(_opening(*_state(self._path / recording.name)), [])
        others = (self._path / name for name in alike)
        return sorted(
            other.name
            for other in others
            if not (fold(other.name) == fold(recording.name) and other.samefile(recording))
            and main_file(other) == other
            and fingerprint(other, made_for.length) == made_for
        )

    @cached_property
    def _by_opening(self) -> dict[Fingerprint, list[str]]:
        names = defaultdict(list)
        for name in self._names:
            if not (name.startswith(".") or name.endswith(SUFFIX)):
                with suppress(OSError, InputError):
                    names[_opening(*_state(self._path / name))].append(name)
        return names


def _folder_now(path: Path) -> _Folder:
    """A listing serves a whole batch, but for at most a second: FAT keeps no time of change."""
    changed_ns = path.stat().st_mtime_ns
    if abs(time.time_ns() - changed_ns) < _CLOCK_TICK_NS:
        return _Folder(path)
    return _remembered_folder(path, changed_ns, int(time.monotonic()))


@lru_cache(maxsize=8)
def _remembered_folder(path: Path, _changed_ns: int, _second: int) -> _Folder:
    return _Folder(path)


def _state(path: Path) -> tuple[Path, tuple[int, ...]]:
    if not path.is_file():
        raise FileNotFoundError  # opening a pipe would wait for ever
    status = path.stat()
    return path, (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@lru_cache(maxsize=_FILES_REMEMBERED)
def _made_for(sidecar: Path, _version: object) -> Fingerprint:
    return read_fingerprint(sidecar)


@lru_cache(maxsize=_FILES_REMEMBERED)
def _opening(recording: Path, _version: object) -> Fingerprint:
    return fingerprint(recording, _OPENING_BYTES)


def _is_distinctive(samples: bytes) -> bool:
    """Many recordings begin alike: with silence, or with the first few digits of an interval."""
    starts = range(0, len(samples), max(_PIECE_BYTES, len(samples) // _PIECES_TRIED))
    return len({samples[at : at + _PIECE_BYTES] for at in starts}) >= _PIECES_DIFFERING
