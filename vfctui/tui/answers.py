"""Reading what was typed into a form, and asking before a file is replaced."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from vfctui.errors import UsageError
from vfctui.tui.dialogs import confirm_dialog

if TYPE_CHECKING:
    from vfctui.tui.app import VfctuiApp


def typed_path(folder: Path, text: str) -> Path:
    """A path that may begin with ``~``; a relative one starts from ``folder``."""
    if not text:
        raise UsageError("type a file's name")
    try:
        return folder / Path(text).expanduser()
    except RuntimeError:  # ~name, where no user has that name
        return folder / text


def typed_yes(question: str, text: str) -> bool:
    if text.lower() not in ("", "n", "no", "y", "yes"):
        raise UsageError(f"{question}: write yes or no")
    return text.lower().startswith("y")


def if_free_or_confirmed(app: "VfctuiApp", path: Path, write: Callable[[], object]) -> None:
    if os.path.lexists(path):
        dialog = confirm_dialog("Replace the file?", f"{path} exists.", "Replace it")
        app.ask(dialog, lambda yes: write() if yes else None)
    else:
        write()
