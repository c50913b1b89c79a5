"""Short digests that change whenever a recording's results might."""

import hashlib
from functools import cache
from pathlib import Path

from vfctui.engine.settings import shapes_results
from vfctui.formats.companions import files_of, main_file
from vfctui.storage.protocol import read_tables
from vfctui.storage.sidecar import find_sidecar
from vfctui.version import __version__
from vfctui.workflow.options import Options

_HEAD_BYTES = 1 << 16


def digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:32]


@cache
def program_stamp() -> str:
    """Of the version and the code that computes, which in a checkout changes within a version."""
    root, code = Path(__file__).parents[1], hashlib.sha256()
    for layer in ("engine", "formats", "storage", "workflow"):
        for source in sorted((root / layer).rglob("*.py"), key=Path.as_posix):
            code.update(source.read_bytes().replace(b"\r\n", b"\n"))
    return digest(__version__, code.hexdigest())


def settings_stamp(options: Options) -> str:
    """Of all that these options ask of an analysis."""
    layers = [
        sorted(item for item in layer.items() if shapes_results(item[0]))
        for layer in (options.configured, options.overrides)
    ]
    segments = read_tables(options.protocol) if options.protocol else None
    return digest(layers, options.config is None, segments)


def recording_stamp(path: Path) -> str:
    """Of a recording, its sidecar, and the other files of a WFDB record.

    Each counts by its size, its two times of change and its first bytes: hashing a whole archive
    would take as long as analysing it.
    """
    return digest(*map(_file_stamp, (*files_of(path), sidecar_of(path))))


def sidecar_of(path: Path) -> Path:
    return find_sidecar(main_file(path))


def _file_stamp(path: Path) -> tuple[object, ...]:
    try:
        status = path.stat()
        head = hashlib.sha256(_head(path)).hexdigest()
    except OSError as error:
        return (error.errno,)
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns, head


def _head(path: Path) -> bytes:
    if not path.is_file():
        return b""  # opening a pipe would wait for ever
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)
