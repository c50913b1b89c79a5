"""What a row was made from, in a form that a copy or a move of the files does not change."""

import hashlib
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from vfctui.engine.model.table import Cell
from vfctui.formats.companions import files_of
from vfctui.storage.protocol import read_tables
from vfctui.workflow.stamps import digest, sidecar_of

SUBJECT_COLUMNS = (
    *("subject", "group", "sex", "birth_date", "recorded_on", "age_years"),
    *("session", "condition", "notes"),
)
_FORMAT = "s1"
_WHOLE_UP_TO = 1 << 22
_PIECES = 64
_DIGITS, _MARK_DIGITS = 10, 4


@dataclass(frozen=True)
class Stamp:
    """Digests of the recording with its sidecar, and of the protocol if there was one.

    ``subject`` has a mark for each of ``SUBJECT_COLUMNS`` as the sidecar gave it, so that a
    change there can be told from what a subjects table or a person wrote in the row.
    """

    recording: str
    protocol: str = ""
    subject: tuple[str, ...] = ("",) * len(SUBJECT_COLUMNS)

    def __str__(self) -> str:
        return "-".join((_FORMAT, self.recording, self.protocol, *self.subject)).rstrip("-")

    @classmethod
    def of(cls, recording: Path, protocol: str | None) -> "Stamp":
        return cls(recording_digest(recording), protocol_digest(protocol))

    @classmethod
    def parse(cls, text: str) -> "Stamp | None":
        form, recording, protocol, *marks = text.split("-") + [""] * (len(SUBJECT_COLUMNS) + 2)
        if form != _FORMAT or not recording:
            return None
        return cls(recording, protocol, tuple(marks[: len(SUBJECT_COLUMNS)]))

    def put_on(self, row: Mapping[str, Cell]) -> dict[str, Cell]:
        """The row with its stamp. Its subject must still be as the sidecar gave it."""
        marks = tuple(mark(row.get(column)) for column in SUBJECT_COLUMNS)
        return {**row, "stamp": str(replace(self, subject=marks))}


def mark(cell: Cell) -> str:
    return "" if cell is None or cell == "" else digest(str(cell))[:_MARK_DIGITS]


def recording_digest(path: Path) -> str:
    return digest(sorted(map(_content, files_of(path))), _content(sidecar_of(path)))[:_DIGITS]


def protocol_digest(protocol: str | None) -> str:
    return digest(read_tables(protocol))[:_DIGITS] if protocol else ""


def _content(path: Path) -> str:
    """All of a small file, whatever its line endings. Of a large one, its size and pieces."""
    try:
        if not path.is_file():
            return ""  # opening a pipe would wait for ever
        with path.open("rb") as file:
            size, piece = os.fstat(file.fileno()).st_size, _WHOLE_UP_TO // _PIECES
            if size <= _WHOLE_UP_TO:
                return hashlib.sha256(file.read().replace(b"\r\n", b"\n")).hexdigest()
            pieces = hashlib.sha256(str(size).encode())
            for number in range(_PIECES):
                file.seek((size - piece) * number // (_PIECES - 1))
                pieces.update(file.read(piece))
            return pieces.hexdigest()
    except OSError:
        return ""
