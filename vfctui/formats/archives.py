"""gzip files and ZIP archives, unpacked into a private folder that lasts as long as is needed."""

import gzip
import os
import re
import shutil
import tempfile
import weakref
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath

from vfctui.engine.model.arrays import Floats
from vfctui.engine.model.notices import Notice, Notices
from vfctui.engine.settings.source import InputSettings
from vfctui.errors import AmbiguousInputError, InputError
from vfctui.formats.choice import settled
from vfctui.formats.content import Content, Sampled
from vfctui.formats.input_file import InputFile
from vfctui.formats.limits import check_unpacked
from vfctui.formats.parts import OutsideError, UnsafeNameError, path_below
from vfctui.formats.signals.frames import PIECE_BYTES, Fetch
from vfctui.formats.text import HEAD_BYTES
from vfctui.text import listing, plural, printable

GZIP_MARK = b"\x1f\x8b\x08"
ZIP_MARKS = rb"PK\x03\x04|PK\x05\x06"
_MAX_MEMBERS = 10_000
_MAX_TRIED = 24  # of more files, none is read before the user has chosen
_ENCRYPTED = 0x1
# Of a device's download, the file to read: the first of these that holds anything.
_DOWNLOADS = {
    "Empatica": ("IBI.csv", "BVP.csv"),
    "Hexoskin": ("ECG_I.wav", "RR_interval.csv", "ECG_I.csv"),
}
_CLOCK_COLON = re.compile(r"(?<=[0-9]):(?=[0-9]{2})")
_APPLE_OTHER = re.compile(r"apple_health_export/(.*_cda\.xml|(workout-routes|clinical-records)/.*)")


@dataclass(frozen=True)
class Opener:
    """What an archive needs of the readers.

    ``check_head`` refuses a file by its first bytes, and ``is_main`` says whether a file stands
    for a recording rather than belonging to another.
    """

    read: Callable[[InputFile, InputSettings], Content]
    check_head: Callable[[bytes], None]
    is_main: Callable[[Path], bool]


class _Folder:
    def __init__(self, archive: InputFile) -> None:
        self.path, self._packed_bytes = (
            Path(tempfile.mkdtemp(prefix="vfctui-")),
            archive.packed_bytes,
        )
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)

    def file(self, name: str) -> Path:
        return self.path / _unpacked_as(name)

    def read(self, name: str, opener: Opener, options: InputSettings) -> Content:
        """The content of an unpacked file. Its samples keep this folder while they last."""
        try:
            content = opener.read(InputFile(self.file(name), self._packed_bytes), options)
        except InputError as error:
            error.cause = error.without(self.file(name)).replace(f"{self.path}{os.sep}", "")
            error.path = None
            raise
        if not isinstance(content, Sampled):
            return content
        kept = (replace(s, fetch=partial(self._fetch, s.fetch)) for s in content.signals)
        return replace(content, signals=tuple(kept))

    def _fetch(self, fetch: Fetch, start: int, stop: int) -> Floats:
        return fetch(start, stop)


def _unpacked_as(name: str) -> PurePosixPath:
    """A time of day, as in ``rr 10:30.txt``, is a usual part of a name: only its colons go."""
    return path_below(_CLOCK_COLON.sub("-", name))


@contextmanager
def _unpacking(what: str) -> Iterator[None]:
    try:
        yield
    except EOFError:
        raise InputError(f"this {what} is cut off") from None
    except (
        zlib.error,
        gzip.BadGzipFile,
        zipfile.BadZipFile,
        NotImplementedError,
        ValueError,
    ):
        raise InputError(f"this {what} is damaged or cut off") from None


def gunzipped(source: InputFile) -> Iterator[bytes]:
    """The content of a gzip file in pieces, of which the first is its head."""
    with _unpacking("gzip file"), source.open() as packed, gzip.open(packed) as file:
        piece = file.read(HEAD_BYTES)
        while piece:
            check_unpacked(file.tell(), source.packed_bytes)
            yield piece
            piece = file.read(PIECE_BYTES)


def read_gzip(source: InputFile, options: InputSettings, opener: Opener) -> Content:
    pieces = gunzipped(source)
    head = next(pieces, b"")
    if head.startswith(GZIP_MARK):
        raise InputError("this is an archive inside an archive; unpack it first")
    opener.check_head(head)
    folder, name = _Folder(source), source.path.stem.lstrip(".") or "content"
    try:
        path = folder.file(name)
    except UnsafeNameError:  # the name is the packed file's own, which is no reason to refuse it
        path = folder.file(name := "content")
    with path.open("wb") as out:
        out.write(head)
        out.writelines(pieces)
    return folder.read(name, opener, options)


def is_workbook(source: InputFile) -> bool:
    """A damaged workbook is known by the name of its first member."""
    with suppress(InputError), _unpacking("archive"), zipfile.ZipFile(source.path) as archive:
        return any(name.startswith("xl/") for name in archive.namelist())
    return source.head[30:].startswith((b"[Content_Types]", b"xl/", b"docProps/", b"_rels/"))


def read_zip(source: InputFile, options: InputSettings, opener: Opener) -> Content:
    """``input.channel`` may name a member, as ``NAME`` or ``NAME:CHANNEL``."""
    if source.is_unpacked:
        raise InputError("this is an archive inside an archive; unpack it first")
    folder = _Folder(source)
    with _unpacking("ZIP archive"), zipfile.ZipFile(source.path) as archive:
        members = _members(archive)
        named, channel = _named(list(members), options.channel)
        usual, notices = _usual_of_download(members)
        if usual and (named or usual).endswith((".csv", ".wav")):
            members = {named or usual: members[named or usual]}
        check_unpacked(sum(member.file_size for member in members.values()), source.size)
        for name, member in members.items():
            _unpack(archive, member, folder.file(name))
    if named:
        inner = replace(options, channel=channel)
        return _read_member(folder, named, opener, inner, prefixed=True)
    name = usual or _only_recording(folder, list(members), opener, options)
    content = _read_member(folder, name, opener, options, prefixed=False)
    if len(members) > 1:
        notices = (Notice("layout_assumed", f"of the archive's files, {printable(name)} was read"),)
    return replace(content, notices=notices + content.notices)


def _members(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """The files by a name that is safe to write, without folders and what is hidden."""
    members = {}
    if len(archive.infolist()) > _MAX_MEMBERS:
        raise InputError(f"this ZIP archive has more than {_MAX_MEMBERS:,} files; unpack it first")
    if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
        raise InputError("this is a document, not a workbook; save its table as .xlsx or CSV")
    for member in archive.infolist():
        if member.filename.endswith(("/", "\\")):
            continue
        path = PurePosixPath(member.filename.replace("\\", "/"))
        hidden = any(part.startswith((".", "__MACOSX")) for part in path.parts)
        wanted = member.file_size and not (hidden or _APPLE_OTHER.fullmatch(str(path)))
        try:
            _unpacked_as(member.filename)
        except UnsafeNameError as error:
            if wanted or isinstance(error, OutsideError):
                raise
        if wanted:
            if str(path) in members:
                raise InputError(f"this ZIP archive has two files named {str(path)[:80]!r}")
            members[str(path)] = member
    if not members:
        raise InputError("this ZIP archive is empty")
    return dict(sorted(members.items()))


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo, path: Path) -> None:
    if member.flag_bits & _ENCRYPTED:
        raise InputError("this ZIP archive needs a password; unpack it first")
    # zipfile bounds what deflate gives at a time, but not the other methods.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("this ZIP archive is packed by an unusual method; unpack it first")
    if member.header_offset < 0:
        raise zipfile.BadZipFile
    path.parent.mkdir(parents=True, exist_ok=True)
    # Where the system takes two names for one, as A.txt and a.txt, neither replaces the other.
    with archive.open(member) as packed, path.open("xb") as out:
        shutil.copyfileobj(packed, out)


def _named(names: Sequence[str], wanted: str | None) -> tuple[str | None, str | None]:
    """The member that is asked for by its path or its name alone, and the channel after it."""
    if wanted is not None:
        member, _, channel = wanted.partition(":")
        for name, rest in ((wanted, ""), (member, channel)):
            found = [name] if name in names else [n for n in names if n.endswith("/" + name)]
            if len(found) == 1:
                return found[0], rest or None
    return None, wanted


def _usual_of_download(members: dict[str, zipfile.ZipInfo]) -> tuple[str | None, Notices]:
    """The member to read, if the archive is one session as a device's maker packs it."""
    paths = [PurePosixPath(name) for name in members]
    for device, usual in _DOWNLOADS.items():
        found = [path for name in usual for path in paths if path.name == name]
        # A file with nothing but its heading is what a device writes when it found no beats.
        filled = [path for path in found if members[str(path)].file_size > 64] or found
        if len({path.parent for path in found}) == 1:
            others = "".join(f"; --channel {path.name} reads that instead" for path in filled[1:2])
            text = f"of this {device} download, {filled[0].name} was read{others}"
            return str(filled[0]), (Notice("layout_assumed", text),)
    return None, ()


def _only_recording(
    folder: _Folder, names: Sequence[str], opener: Opener, options: InputSettings
) -> str:
    mains = [name for name in names if opener.is_main(folder.file(name))] or list(names)
    found = mains
    if 1 < len(mains) <= _MAX_TRIED:
        unchosen = replace(options, channel=None)
        found = [name for name in mains if _may_be_recording(folder, name, opener, unchosen)]
    if len(found) == 1:
        return found[0]
    if not found:
        raise InputError(
            f"none of the files in this ZIP archive reads as a recording: "
            f"{printable(listing(mains))}; --channel NAME says why"
        )
    raise AmbiguousInputError(
        f"this ZIP archive holds {plural(len(found), 'file')} that may be recordings; "
        f"choose one with --channel: {printable(listing(found))}",
        "input.channel",
        found,
    )


def _may_be_recording(folder: _Folder, name: str, opener: Opener, options: InputSettings) -> bool:
    try:
        folder.read(name, opener, options)
    except InputError as error:
        return isinstance(error, AmbiguousInputError)
    return True


def _read_member(
    folder: _Folder, name: str, opener: Opener, options: InputSettings, prefixed: bool
) -> Content:
    try:
        content = folder.read(name, opener, options)
        return settled(content, options.channel) if prefixed else content
    except InputError as error:
        error.cause = f"{printable(name)}: {error.cause}"
        if prefixed and isinstance(error, AmbiguousInputError) and error.setting == "input.channel":
            error.choices = tuple(f"{name}:{choice}" for choice in error.choices)
            error.cause += f" (write it as {printable(name)}:CHANNEL)"
        raise
