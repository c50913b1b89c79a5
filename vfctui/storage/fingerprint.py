"""Recognising a recording by its first samples.

The bytes of the samples are hashed, not their decoded values, and headers are skipped. So a file
still matches while it grows, after its header is anonymised, and under any later reader.
"""

import hashlib
import struct
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from vfctui.errors import InputError, about_file
from vfctui.formats.parts import UnsafeNameError, in_any_case, named_by
from vfctui.formats.signals.brainvision import data_file, is_brainvision
from vfctui.formats.signals.edf import has_other_version
from vfctui.formats.text import decode, is_text

MAX_BYTES = 1 << 20
_HEADER_BYTES = 1 << 16
_EDF_MARKS = (b"0       ", b"\xffBIOSEMI")


@dataclass(frozen=True)
class Fingerprint:
    length: int
    sha256: str


def fingerprint(path: Path, length: int = MAX_BYTES) -> Fingerprint:
    """The hash of up to ``length`` bytes of samples."""
    samples = first_samples(path, length)
    return Fingerprint(len(samples), hashlib.sha256(samples).hexdigest())


def is_made_for(path: Path, stored: Fingerprint) -> bool:
    """Text also matches with the other system's line endings, which git and FTP give it."""
    if fingerprint(path, stored.length) == stored:
        return True
    with path.open("rb") as file:
        text = file.read(2 * MAX_BYTES).replace(b"\r\n", b"\n")
    forms = (form[: stored.length] for form in (text, text.replace(b"\n", b"\r\n")))
    return is_text(text) and stored.sha256 in (hashlib.sha256(one).hexdigest() for one in forms)


def first_samples(path: Path, length: int = MAX_BYTES) -> bytes:
    holder, offset, stated = _first_sample(path)
    with holder.open("rb") as file:
        file.seek(offset)
        return file.read(min(length, MAX_BYTES, stated))


def _first_sample(path: Path) -> tuple[Path, int, int]:
    """The file that holds the samples, where they start, and how many bytes are surely samples."""
    with path.open("rb") as file:
        head = file.read(_HEADER_BYTES)
    if head[:4] in (b"RIFF", b"RF64") and head[8:12] == b"WAVE":
        at = 12
        while at + 8 <= len(head):
            name, size = struct.unpack_from("<4sI", head, at)
            if name == b"data":
                return path, at + 8, size or MAX_BYTES
            at += 8 + size + size % 2
    if (head[:8] in _EDF_MARKS or has_other_version(head)) and head[184:192].strip().isdigit():
        return path, int(head[184:192]), MAX_BYTES
    if path.suffix.lower() == ".hea":
        lines = [line.split() for line in head.decode("latin-1").splitlines()]
        names = [words[0] for words in lines if words and not words[0].startswith("#")][1:2]
        with suppress(UnsafeNameError):  # the reader refuses it
            # Stored fingerprints are of a file right beside the header, never of one in a folder.
            for signal_file in (in_any_case(named_by(path, Path(name).name)) for name in names):
                if signal_file.is_file():
                    return signal_file, 0, MAX_BYTES
    if is_brainvision(decode(head[:256])):
        with suppress(InputError):  # the reader says what is missing
            return data_file(path), 0, MAX_BYTES
    return path, 0, MAX_BYTES


def require_same(path: Path, opened: Fingerprint) -> None:
    """Beats and edits belong to the content that they were made from, not to its name."""
    with about_file(path):
        if not path.is_file():
            raise InputError("was moved or deleted while it was open")
        if fingerprint(path, opened.length) != opened:
            raise InputError("was replaced while it was open")
