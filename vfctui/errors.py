"""The errors that a person can act on. Anything else is a bug."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager


class VfctuiError(Exception):
    """A failure with a one-line message for the user, and a title for a dialog."""

    title = "Cannot go on"
    exit_status = 1

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.message = message

    def __str__(self) -> str:
        return self.message


class InputError(VfctuiError):
    """An input could not be used. The message names the file and the cause."""

    title = "Cannot use this input"


class AmbiguousInputError(InputError):
    """The file does not say something that only the user knows.

    ``setting`` is the key that settles it and ``choices`` its candidate values, if they can be
    listed. The message names the matching flag.
    """

    title = "One thing is unclear"

    def __init__(self, message: str, setting: str = "", choices: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.setting = setting
        self.choices = tuple(choices)


class OutputError(VfctuiError):
    """Something could not be written."""

    title = "Cannot save"


class UsageError(VfctuiError):
    """A wrong option, setting or argument."""

    title = "Not a valid setting"
    exit_status = 2


class CancelledError(Exception):
    """Raised by a progress callback to abandon the work that reports to it."""


@contextmanager
def about_file(
    path: str | os.PathLike[str], failure: type[VfctuiError] = InputError
) -> Iterator[None]:
    """Put the file's name before any error of ours, and turn an OS error into ``failure``."""
    prefix = f"{os.fspath(path)}: "
    try:
        yield
    except VfctuiError as error:
        if not error.message.startswith(prefix):
            error.message = prefix + error.message
        raise
    except BrokenPipeError:
        raise
    except OSError as error:
        raise failure(prefix + (error.strerror or str(error)).lower()) from error
