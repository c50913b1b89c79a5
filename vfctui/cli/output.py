"""The terminal: results go to standard output, notices and progress to standard error."""

import codecs
import io
import json
import os
import shutil
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from vfctui.engine.model.progress import Progress, no_progress
from vfctui.text import ascii_twin, printable

_BAR_CELLS = 24
_BAR_DELAY_S = 0.5  # quick work shows no bar at all
_BAR_PERIOD_S = 0.1


def prepare_streams() -> None:
    """Where the locale lacks a character, print its ASCII twin rather than fail.

    On Windows a pipe or a file gets UTF-8 and plain line ends, as it does elsewhere.
    """
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # started with the descriptor closed
            setattr(sys, name, Path(os.devnull).open("w"))  # noqa: SIM115 - for the whole run
    codecs.register_error("ascii_twin", _substitute)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            if sys.platform == "win32" and not stream.isatty():
                stream.reconfigure(
                    encoding=None if "PYTHONIOENCODING" in os.environ else "utf-8", newline="\n"
                )
            stream.reconfigure(errors="ascii_twin")


def say(line: str) -> None:
    """One line on standard error, if anyone is still there."""
    with suppress(OSError):
        print(printable(line), file=sys.stderr, flush=True)


def print_notices(notices: Iterable[str]) -> None:
    for notice in dict.fromkeys(notices):
        say(f"notice: {notice}")


def print_result(text: str, notices: Iterable[str]) -> None:
    print(text, end="", flush=True)
    print_notices(notices)


def print_json(tree: object) -> None:
    print(json.dumps(tree, indent=2, allow_nan=False))


def terminal_width() -> int:
    return max(shutil.get_terminal_size().columns, 40)


def has_terminal() -> bool:
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout))


def silence_output() -> None:
    """Drop what cannot be written, so that Python does not complain of it at exit."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """A bar that shows only on a terminal, and leaves no trace."""
    if not sys.stderr.isatty():
        yield no_progress
        return
    due, drawn = time.monotonic() + _BAR_DELAY_S, False

    def draw(fraction: float) -> None:
        nonlocal due, drawn
        if time.monotonic() >= due:
            due, drawn = time.monotonic() + _BAR_PERIOD_S, True
            bar = ("#" * round(fraction * _BAR_CELLS)).ljust(_BAR_CELLS, ".")
            print(f"\r{printable(label)} [{bar}] {fraction:4.0%}", end="", file=sys.stderr)
            sys.stderr.flush()

    try:
        yield draw
    finally:
        if drawn:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)


def _substitute(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(ascii_twin, error.object[error.start : error.end])), error.end
