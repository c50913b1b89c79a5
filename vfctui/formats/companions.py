"""A recording of several files is one recording, whichever of them is named."""

from pathlib import Path

from vfctui.formats.bids import events_file
from vfctui.formats.readers import parts_of


def files_of(path: str | Path) -> tuple[Path, ...]:
    """The files that a recording lies in: this one, and those that belong with it."""
    own = (Path(path), *(file for parts in parts_of(Path(path)) for file in parts.files))
    listed = events_file(Path(path))
    return (*own, listed) if listed else own


def main_file(path: Path) -> Path:
    """The file that stands for a recording, such as the header of a file of samples."""
    return next((parts.main for parts in parts_of(path) if parts.main != path), path)
