"""The entry point: choose a command, run it, and turn its failures into exit statuses."""

import argparse
import atexit
import difflib
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType

from vfctui.cli.output import prepare_streams, say, silence_output
from vfctui.errors import VfctuiError, is_closed_pipe
from vfctui.processor import check_numpy_runs
from vfctui.version import __version__

COMMANDS = {
    "demo": "the app, on a simulated recording",
    "simulate": "write a simulated study to practise on",
    "acquire": "the app's live screen, to watch and record an ECG",
    "devices": "list the sound cards and chest straps",
    "record": "record an ECG with no screen",
    "status": "show the recorder that is running",
    "attach": "bring that recorder back on screen",
    "mark": "put a named event in its recording",
    "stage": "start, skip or repeat a stage of its protocol",
    "stop": "stop it, and finish its file",
    "analyze": "print the indices of a recording",
    "beats": "print its beats as CSV",
    "export": "write its intervals, beats or signal in another format",
    "report": "write its HTML report",
    "batch": "analyse many recordings into one CSV table",
    "study": "statistics on such a table",
}
_MISSPELT = 0.75  # how like a command a word must be
_YOUNG_OBJECTS = 100_000  # between collections; Python's 700 slow the imports by a tenth
_REUSED_BYTES = 24 << 20
_INTERRUPTED = 130  # as a shell reports SIGINT


def main(argv: Sequence[str] | None = None) -> int:
    _tune_process()
    prepare_streams()
    try:
        check_numpy_runs()
        status = _run(sys.argv[1:] if argv is None else argv)
        sys.stdout.flush()
    except VfctuiError as error:
        say(f"vfctui: {error}")
        return error.exit_status
    except KeyboardInterrupt:
        return _INTERRUPTED
    except OSError as error:
        reader_left = is_closed_pipe(error)
        silence_output()
        if reader_left:
            return 0  # the reader has all it wants
        say(f"vfctui: {error.filename or 'output'}: {error.strerror or error}")
        return 1
    except Exception as error:
        from vfctui.storage.crash import log_crash

        say(f"vfctui: {log_crash(error)}")
        return 1
    return status


def _tune_process() -> None:
    # The arrays are small and the work is already spread over the cores; BLAS threads only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_YOUNG_OBJECTS)
    atexit.register(gc.freeze)  # or the exit walks every module's objects, only to free them
    # Once it has freed a block this large, glibc reuses smaller ones instead of mapping each anew.
    bytes(_REUSED_BYTES)


def parse(words: Sequence[str]) -> tuple[ModuleType, argparse.Namespace]:
    """The command's module and its arguments. Help and wrong usage raise SystemExit."""
    if words and words[0] in COMMANDS:
        name, *words = words
        parser = argparse.ArgumentParser(
            f"vfctui {name}", description=COMMANDS[name], allow_abbrev=False
        )
    else:
        name, parser = "browse", _top_parser()
        close = difflib.get_close_matches(words[0], COMMANDS, 1, _MISSPELT) if words else []
        if close and "." not in words[0] and not os.path.lexists(words[0]):
            parser.error(f"{words[0]!r} is no file or command; did you mean {close[0]}?")
    command = import_module(f"vfctui.cli.{name}")
    command.add_arguments(parser)
    return command, parser.parse_args(words)


def _run(words: Sequence[str]) -> int:
    try:
        command, arguments = parse(words)
    except SystemExit as stop:
        return int(stop.code or 0)
    return int(command.run(arguments))


def _top_parser() -> argparse.ArgumentParser:
    listing = "\n".join(f"  {name:<9}{summary}" for name, summary in COMMANDS.items())
    parser = argparse.ArgumentParser(
        "vfctui",
        usage="vfctui [FILE|FOLDER] [options]\n       vfctui COMMAND ...",
        description="Heart rate variability in the terminal.\n\n"
        f"commands (each has its own --help):\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"vfctui {__version__}")
    return parser
