"""Moving between the recordings of a folder."""

from pathlib import Path

from vfctui.errors import about_file
from vfctui.formats.registry import is_recording


def neighbour(path: Path, step: int) -> Path | None:
    """The next recording by name, or with a negative step the previous one."""
    with about_file(path.parent):
        files = sorted({path, *path.parent.iterdir()}, key=lambda file: file.name.casefold())
    at = files.index(path)
    beyond = files[at + 1 :] if step > 0 else files[:at][::-1]
    return next((file for file in beyond if file.is_file() and is_recording(file)), None)
