"""The one lister of folders: which files are recordings, and why the others are not.

Whatever ``analyze`` reads is a recording, except for the lesser files of one that has several, a
backup, and an export whose recording is there too.
"""

import codecs
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from stat import S_ISREG
from typing import Literal

from vfctui.engine.model.notices import Notice
from vfctui.engine.model.progress import Progress, no_progress
from vfctui.engine.settings.source import InputSettings
from vfctui.errors import AmbiguousInputError, InputError, about_file, os_cause
from vfctui.formats.archives import is_workbook
from vfctui.formats.companions import main_file
from vfctui.formats.delimited.names import Meaning, meaning_of
from vfctui.formats.delimited.separators import TABLE_MARKS, find_separator, split
from vfctui.formats.headings import index_key, role_of_heading
from vfctui.formats.input_file import InputFile
from vfctui.formats.intervals.apple_health import is_apple_health
from vfctui.formats.readers import READERS, TEXT_SUFFIXES, reader_for
from vfctui.formats.registry import read_recording
from vfctui.formats.signals.wfdb_header import header_beside
from vfctui.formats.text import decode, is_text
from vfctui.formats.writers.table import WRITERS
from vfctui.storage.output import identity, origin_of
from vfctui.storage.sidecar import SUFFIX, find_sidecar

_RECORDING_SUFFIXES = " ".join([TEXT_SUFFIXES, *(reader.suffixes for reader in READERS)]).split()
_NO_DATA = re.compile(rb"%PDF|\x89PNG|\xff\xd8\xff|GIF8|\Z")
# Only for a file that cannot be read: so named, it is no damaged recording.
_DOCUMENT = re.compile(
    r"readme|leeme|licen[cs]e|copying|notes?|notas|changelog|info|protocol"
    r"|records|annotators|requirements|\w*sums",
    re.I,
)
_DATA = (Meaning.RR, Meaning.PULSE_INTERVAL, Meaning.WAVE)
_HEADING_LINES = 12


@dataclass(frozen=True)
class Listed:
    """``why`` a file is no recording is said of each that might be data, or that is an ``error``.

    A ``part`` belongs to another file, ``results`` is a table that names indices, and ``ours`` is
    one that batch wrote.
    """

    path: Path
    kind: Literal[
        "recording", "folder", "error", "part", "copy", "ours", "results", "table", "other"
    ]
    why: str = ""


def scan(folder: Path, deep: bool = False, above: frozenset[str] = frozenset()) -> list[Path]:
    """What is not hidden, by name. With ``deep``, each subfolder that can be read is opened."""
    with about_file(folder):
        paths = in_order(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    if not deep:
        return sorted(paths, key=_by_name)
    found, above = [], above | {os.path.realpath(folder)}
    for path in paths:
        try:
            if os.path.realpath(path) not in above:  # or it is a link that leads back up
                found += scan(path, deep, above) if os.path.isdir(path) else [path]  # noqa: PTH112
        except InputError:
            found.append(path)
    return found


class Lister:
    """Tells what each of these ``paths`` is, when read with these settings."""

    def __init__(self, paths: Sequence[Path], options: InputSettings) -> None:
        self.paths, self._options = paths, options
        self._by_name: dict[str, list[Path]] = defaultdict(list)
        for path in paths:
            self._by_name[ascii(path.name)].append(path)
        self._usual_exports = {
            f"{path.with_suffix('')}{writer.ending}": path
            for path, writer in product(paths, WRITERS)
            if path.suffix.lower() in _RECORDING_SUFFIXES
        }

    @classmethod
    def of(cls, folder: Path, options: InputSettings) -> "Lister":
        return cls(scan(folder), options)

    def __call__(self, path: Path) -> Listed:
        try:
            if path.is_dir():
                os.scandir(path).close()
                return Listed(path, "folder")
            if not S_ISREG(path.stat().st_mode):  # a broken link may be a disk that is not mounted
                return Listed(path, "other")
            listed = self._by_content(InputFile(path))
            if listed.kind == "recording" and (original := self.original_of(path)):
                return Listed(path, "copy", f"an export of {original.name}")
        except OSError as error:
            return Listed(path, "error", os_cause(error))
        return listed

    def having(self, *kinds: str, progress: Progress = no_progress) -> Iterator[Listed]:
        for done, path in enumerate(self.paths):
            progress(done / len(self.paths))
            if (listed := self(path)).kind in kinds:
                yield listed

    def original_of(self, path: Path) -> Path | None:
        """The listed recording that this is an export of, by our record of it or its usual name."""
        origin = origin_of(path) or " "
        named = self._by_name.get(origin.partition(" ")[2], ())
        with suppress(OSError):
            if path not in named and (found := [one for one in named if identity(one) == origin]):
                return found[0]
        return self._usual_exports.get(str(path))

    def _by_content(self, source: InputFile) -> Listed:
        path, suffix = Path(source.name), source.path.suffix.lower()
        if path.name.endswith(SUFFIX) or _is_lesser_part(path, source.head):
            return Listed(path, "part")
        if suffix == ".bak" or path.name.endswith("~"):
            return Listed(path, "copy", "a backup")
        if source.head.removeprefix(codecs.BOM_UTF8).startswith((b"file,error,", b"file;error;")):
            return Listed(path, "ours")
        text = decode(source.head) if is_text(source.head) else ""
        table = "table" if not text and is_workbook(source) else _kind_of_table(text)
        usual = suffix in _RECORDING_SUFFIXES and not _DOCUMENT.fullmatch(path.stem)
        reader = None if text else reader_for(source.head)
        if not table and (usual or (reader and not reader.general)):
            return Listed(path, "recording")  # if it is damaged, opening it will say how
        numeric = 4 * sum(map(str.isdigit, text)) > len(text)
        try:
            read_recording(path, self._options)
        except InputError as error:
            known = numeric or reader or is_apple_health(text)
            unclear = isinstance(error, AmbiguousInputError) and known and not table
            if unclear or os.path.lexists(find_sidecar(path)):
                return Listed(path, "recording")
            maybe_data = table or numeric or not (text or _NO_DATA.match(source.head))
            return Listed(path, table or "other", error.without(path) if maybe_data else "")
        return Listed(path, "recording")


def left_out_notices(files: Iterable[Listed]) -> list[Notice]:
    return [Notice("left_out", f"left out {one.path}: {one.why}") for one in files if one.why]


def _is_lesser_part(path: Path, head: bytes) -> bool:
    """A WFDB record stands under its header, or under its annotations if it has no signals."""
    if main_file(path) != path:
        return True
    _, header = header_beside(path)
    has_signals = bool(header and (header.signals or header.segments))
    if path.suffix != ".hea":
        return has_signals and not (is_text(head) or reader_for(head))
    stem = re.sub(r"_?(\d{4}|layout)$|_\d+$", "", path.stem)
    _, whole = header_beside(path.with_name(f"{stem}.hea"))
    return bool(header and not has_signals) or bool(whole and path.stem in dict(whole.segments))


def _kind_of_table(text: str) -> Literal["results", "table", ""]:
    """Whether its first lines name indices, or anything of a subject's."""
    lines = text.split("\n", _HEADING_LINES)[:_HEADING_LINES]
    worded = [line for line in lines if re.search("[a-zA-Z]{2}", line)]
    separator, _ = find_separator(worded, marks=TABLE_MARKS)
    rows = [split(line, separator) for line in worded]
    if any(len({index_key(cell) for cell in row} - {None}) > 1 for row in rows):
        return "results"
    if any(meaning_of(cell) in _DATA for row in rows for cell in row if len(cell) < 30):
        return ""
    named = (role_of_heading(cell)[0] or index_key(cell) for row in rows if row[1:] for cell in row)
    return "table" if any(named) else ""


def neighbour(path: Path, step: int, options: InputSettings) -> Path | None:
    """The next recording by name, or with a negative step the previous one."""
    lister = Lister(sorted({path, *scan(path.parent)}, key=_by_name), options)
    onward = lister.paths[lister.paths.index(path) :: step][1:]
    return next((other for other in onward if lister(other).kind == "recording"), None)


def in_order(paths: Iterable[Path]) -> list[Path]:
    """The same on every system. Windows itself would sort without regard to capitals."""
    return sorted(paths, key=lambda path: path.parts)


def _by_name(path: Path) -> str:
    return path.name.casefold()


def modified_ns(path: Path) -> int:
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return 0
