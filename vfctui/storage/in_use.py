"""Files that another program holds open. On Windows they cannot be replaced, moved or deleted."""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from vfctui.errors import FileInUseError

T = TypeVar("T")

# A virus scanner or an indexer lets go within moments, and a spreadsheet not at all.
_WAITS_S = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.7)
HOLDS_FILES = sys.platform == "win32"


def patiently(path: Path, act: Callable[[], T]) -> T:
    """Do something to a file, trying again for a moment if it is in use."""
    if not HOLDS_FILES:
        return act()
    for wait_s in _WAITS_S:
        try:
            return act()
        except PermissionError:
            time.sleep(wait_s)
    try:
        return act()
    except PermissionError as error:
        raise FileInUseError(
            f"Another program, such as Excel, has {path.name} open, or the file is read-only."
            " Close it there, and try again."
        ) from error
