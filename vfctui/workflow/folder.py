"""Moving between the recordings of a folder."""

import os
from pathlib import Path

from vfctui.engine.model.progress import Progress
from vfctui.errors import about_file
from vfctui.formats.registry import is_recording


def recordings_in(folder: Path, progress: Progress) -> list[Path]:
    paths, found = _by_name(folder), []
    for done, path in enumerate(paths):
        progress(done / len(paths))
        found += [path] * _holds_recording(path)
    return found


def neighbour(path: Path, step: int) -> Path | None:
    """The next recording by name, or with a negative step the previous one."""
    paths = _by_name(path.parent, path)
    at = paths.index(path)
    return next(filter(_holds_recording, paths[at + 1 :] if step > 0 else paths[:at][::-1]), None)


def _by_name(folder: Path, *also: Path) -> list[Path]:
    with about_file(folder):
        return sorted({*also, *folder.iterdir()}, key=lambda path: path.name.casefold())


def _holds_recording(path: Path) -> bool:
    return os.path.isfile(path) and is_recording(path)  # noqa: PTH113 - it never raises
