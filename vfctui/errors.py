"""The errors that a person can act on. Anything else is a bug."""

import errno
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress


class VfctuiError(Exception):
    """A failure with a one-line ``cause``, the ``path`` it is about, and a title for a dialog."""

    title = "Cannot go on"
    exit_status = 1

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.cause = message
        self.path: str | None = None

    @property
    def message(self) -> str:
        return self.cause if self.path is None else f"{self.path}: {self.cause}"

    def without(self, path: str | os.PathLike[str]) -> str:
        """The message for a reader who knows that it is about this file."""
        return self.cause if self.path == os.fspath(path) else self.message

    def __str__(self) -> str:
        return self.message


class InputError(VfctuiError):
    """An input could not be used. The message names the file and the cause."""

    title = "Cannot use this input"


class AmbiguousInputError(InputError):
    """The file does not say something that only the user knows.

    ``setting`` is the key that settles it and ``choices`` its candidate values, if they can be
    listed. ``readings`` are likely answers, as settings, where any value may be the right one.
    The message names the matching flag.
    """

    title = "One thing is unclear"

    def __init__(
        self,
        message: str,
        setting: str = "",
        choices: Sequence[str] = (),
        readings: Sequence[Mapping[str, object]] = (),
    ) -> None:
        super().__init__(message)
        self.setting = setting
        self.choices = tuple(choices)
        self.readings = tuple(readings)


class OutputError(VfctuiError):
    """Something could not be written."""

    title = "Cannot save"


class FileInUseError(OutputError):
    """Another program holds a file open."""

    title = "The file is in use"


class ConflictError(OutputError):
    """Another process changed what this one changed too."""

    title = "Changed elsewhere"


class EditsLostError(OutputError):
    """Edits could be saved neither beside their recording nor in a rescue file."""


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
    """Give any error of ours this path, and turn an OS error into ``failure``."""
    try:
        try:
            yield
        except OSError as error:
            if is_closed_pipe(error):
                raise
            raise failure(os_cause(error)) from error
    except VfctuiError as error:
        error.cause, error.path = error.without(path), os.fspath(path)
        raise


def is_closed_pipe(error: OSError) -> bool:
    """Windows reports one as an invalid argument, which a failing disk can be too."""
    if sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename:
        import _winapi
        import msvcrt

        with suppress(OSError, ValueError):
            pipe = 3  # FILE_TYPE_PIPE
            return _winapi.GetFileType(msvcrt.get_osfhandle(sys.stdout.fileno())) == pipe
    return isinstance(error, BrokenPipeError)


def os_cause(error: OSError) -> str:
    return (error.strerror or str(error)).lower()
