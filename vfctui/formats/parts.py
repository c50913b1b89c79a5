"""The files that one recording lies in, and which names one file may give to another."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from vfctui.errors import InputError

# Windows takes these for devices in any folder, and with any ending.
_DEVICE = re.compile(r"(con|conin\$|conout\$|prn|aux|nul|(com|lpt)[0-9¹²³]) *(\..*)?", re.I | re.S)
_SHOWN = 80  # characters of a name


class UnsafeNameError(InputError):
    """On some system this name would not stand for an ordinary file inside the folder."""


class OutsideError(UnsafeNameError):
    """On some system this name would lead out of the folder."""


@dataclass(frozen=True)
class Parts:
    """``main`` stands for the recording in lists, and its sidecar is named after it."""

    main: Path
    files: tuple[Path, ...]


def path_below(name: str) -> PurePosixPath:
    """A name that one file gives to another, as a path that is safe to join to their folder.

    It is judged by the rules of every system, so a file that one refuses is refused by all. Each
    part is judged alone, since dropping a ``.`` before it can make it the first.
    """
    pieces = re.split(r"[/\\]", name)
    parts = [piece for piece in pieces if piece not in ("", ".")]
    # Windows drops the dots and spaces that end a part, so ".. " is the folder above.
    if not pieces[0] or any(part[1:2] == ":" or not part.strip(". ") for part in parts):
        raise OutsideError(
            f"It names the file {name[:_SHOWN]!r}, which lies outside its folder."
            " That is not safe, so it is not opened."
        )
    if not parts or any(re.search(r"[:\0]|[. ]\Z", p) or _DEVICE.fullmatch(p) for p in parts):
        raise UnsafeNameError(
            f"It names the file {name[:_SHOWN]!r}, and that name is not safe on every computer."
            " A name must not hold a colon, end in a dot or a space, or be that of a Windows"
            " device, such as NUL or CON. Rename that file."
        )
    return PurePosixPath(*parts)


def named_by(header_path: Path, name: str) -> Path:
    """Where a file that a header names would lie. The disk is not touched."""
    if re.fullmatch(re.escape(header_path.stem) + r"\.\w+", name):
        return header_path.with_name(name)  # the header's own name is one that this system allows
    return header_path.parent / path_below(name)


def in_any_case(path: Path) -> Path:
    """The one file with this name but for its capitals, which Windows takes for the same."""
    if os.path.lexists(path) or path.parent == path:
        return path
    folder = in_any_case(path.parent)
    with suppress(OSError, ValueError):
        found = [one for one in folder.iterdir() if one.name.casefold() == path.name.casefold()]
        return found[0] if len(found) == 1 else path
    return path


def file_beside(header_path: Path, name: str, kind: str = "WFDB") -> Path:
    """A file that a header names. It must lie in the header's folder, or below it."""
    path = in_any_case(named_by(header_path, name))
    if not path.is_file():
        raise InputError(
            f"the {kind} header needs the file {name[:_SHOWN]!r}, which is not beside it"
        )
    # A header that is itself a link, as in a git-annex dataset, may have links as companions.
    inside = path.resolve().is_relative_to(header_path.parent.resolve())
    if not (inside or header_path.is_symlink()):
        raise OutsideError(
            f"It names the file {name[:_SHOWN]!r}, which is a link to a place outside its folder."
            " That is not safe, so it is not opened."
        )
    return path
