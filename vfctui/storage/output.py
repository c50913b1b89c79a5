"""The one rule for a file that a person names as an output.

An input is never replaced, and a file that vfctui did not write is first kept under a ``.bak``
name. Our own files are known by their hashes, in the state folder: one that was edited since is
therefore a person's, and one that was moved is still ours.
"""

import filecmp
import hashlib
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from vfctui.engine.model.notices import Notice
from vfctui.errors import OutputError, UsageError, about_file
from vfctui.formats.companions import files_of
from vfctui.formats.input_file import STANDARD_INPUT
from vfctui.storage.atomic import replacing
from vfctui.storage.fingerprint import fingerprint
from vfctui.storage.folders import state_folder
from vfctui.storage.in_use import patiently
from vfctui.storage.sidecar import find_sidecar, sidecar_path


@dataclass
class Output:
    """Checked when it is made, before any work. ``notices`` say where an older file went.

    The name must end in one of any ``suffixes``. A ``refusal`` is why a file that is there must
    not be replaced. ``copy_of`` is the recording that an export is made from.
    """

    path: Path
    inputs: Sequence[str | Path | None] = ()
    suffixes: tuple[str, ...] = ()
    refusal: str = ""
    copy_of: Path | None = None
    notices: list[Notice] = field(default_factory=list)

    def __post_init__(self) -> None:
        with about_file(self.path, OutputError):
            if self.suffixes and self.path.suffix.lower() not in self.suffixes:
                raise UsageError(f"the name must end in {' or '.join(self.suffixes)}")
            if self.path.is_dir():
                raise OutputError("is a folder; name the file to write")
            if not self.path.parent.is_dir():
                raise OutputError("its folder does not exist")
            if self.path.is_file() and any(map(self._is_part_of, filter(None, self.inputs))):
                raise OutputError("is the input, which is never changed: choose another name")
            if self.refusal and (self.path.is_file() or self.path.is_symlink()):
                raise OutputError(self.refusal)

    @contextmanager
    def draft(self) -> Iterator[Path]:
        """A file to fill, which takes the output's place if the block ends well."""
        with replacing(self.path, or_beside=True) as draft:
            yield draft
            if draft.is_file():
                self._keep_older(
                    self.path.resolve() if self.path.is_symlink() else self.path, draft
                )
                with suppress(OSError):  # unlisted, it only gets a backup that it does not need
                    (entry := _entry(draft)).parent.mkdir(parents=True, exist_ok=True)
                    entry.write_text(identity(self.copy_of) if self.copy_of else "", "ascii")

    def write(self, lines: Iterable[str]) -> list[Notice]:
        with self.draft() as draft, draft.open("w", -1, "utf-8", "replace", newline="") as file:
            file.writelines(lines)
        return self.notices

    def _is_part_of(self, recording: str | Path) -> bool:
        for file in (0,) if recording == STANDARD_INPUT else files_of(recording):
            with suppress(OSError):
                if os.path.samestat(self.path.stat(), os.stat(file)):  # noqa: PTH116 - it takes 0
                    return True
        return False

    def _keep_older(self, old: Path, new: Path) -> None:
        if not (old.is_file() and old.stat().st_size):
            return
        if patiently(old, lambda: filecmp.cmp(old, new, shallow=False)):
            return
        edits = find_sidecar(old)
        if origin_of(old) is None or os.path.lexists(edits):
            names = (
                Path(f"{old}.{number}.bak" if number > 1 else f"{old}.bak") for number in count(1)
            )
            backup = next(name for name in names if not is_taken(name))
            patiently(old, lambda: old.rename(backup))
            with suppress(FileNotFoundError):
                patiently(edits, lambda: edits.rename(sidecar_path(backup)))
            self.notices.append(Notice("backup", f"the older {old.name} is kept as {backup}"))


def is_taken(path: Path) -> bool:
    """Whether a file has this name, or a sidecar is left from one that had."""
    return os.path.lexists(path) or os.path.lexists(sidecar_path(path))


def origin_of(path: Path) -> str | None:
    """None unless vfctui wrote this content; for an export, its recording's ``identity``."""
    with suppress(OSError, ValueError):
        if _entries_of_size(path).is_dir():  # which spares hashing nearly every other file
            return _entry(path).read_text("ascii")
    return None


def identity(recording: Path) -> str:
    return f"{fingerprint(recording).sha256} {recording.name!a}"


def _entries_of_size(path: Path) -> Path:
    return state_folder() / "written" / str(path.stat().st_size)


def _entry(path: Path) -> Path:
    with path.open("rb") as file:
        return _entries_of_size(path) / hashlib.file_digest(file, "sha256").hexdigest()


def check_free(path: Path) -> None:
    """A recording replaces nothing, and must not inherit another's sidecar."""
    Output(path, refusal="already exists, and a recording never overwrites a file")
    if is_taken(path):
        raise OutputError(
            f"{path}: exists, or {sidecar_path(path).name} is left from another; move it"
        )
