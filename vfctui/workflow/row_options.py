"""The ``asked`` cell of a row: the batch's own options, so that the row can be made again.

``settings`` cannot serve. It mixes these with the sidecar's, which a person may since have changed.
"""

import os
from pathlib import Path, PureWindowsPath

from vfctui.engine.settings import OPTIONS, Overrides, check, shapes_results
from vfctui.errors import InputError
from vfctui.storage.folders import named_files
from vfctui.storage.output import origin_of
from vfctui.workflow.options import Options
from vfctui.workflow.row_settings import assignments_text, parse_settings

_CONFIG, _PROTOCOL = "config.", "protocol"


def asked_text(options: Options, table: Path | None) -> str:
    """A config file's settings are marked, since a sidecar outranks those and not the others."""
    values = {_CONFIG + key: value for key, value in _shown(options.configured).items()}
    values |= _shown(options.overrides)
    if protocol := options.protocol:
        is_named = protocol in named_files("protocols")
        values[_PROTOCOL] = ("" if is_named else relative_path(protocol, table, "")) or protocol
    return assignments_text(values)


def protocol_in(text: str) -> str:
    return str(parse_settings(text).get(_PROTOCOL, ""))


def asked_options(text: str, table: Path) -> Options:
    values = parse_settings(text)
    protocol = str(values.pop(_PROTOCOL, "")) or None
    if protocol and protocol not in named_files("protocols"):
        protocol = str(table.parent / protocol.replace("\\", "/"))
        if not may_follow(Path(protocol), table):
            raise InputError(f"{protocol}: the table names a protocol on another computer")
    keys = [key for key in values if key.startswith(_CONFIG)]
    configured = {key.removeprefix(_CONFIG): values.pop(key) for key in keys}
    return Options(table, values, protocol, remembered=configured)


def may_follow(path: Path, table: Path) -> bool:
    """Windows signs in to any computer that a path names, so a stranger's table must name none."""
    share, own = (PureWindowsPath(str(one)).drive.casefold() for one in (path, table.absolute()))
    return not share.startswith("\\") or share == own or origin_of(table) is not None


def relative_path(file: str, table: Path | None, known: str) -> str:
    """The way from a table's folder to a file, which holds when both are moved together.

    It is empty if it is ``known`` already.
    """
    if table is None:
        return ""
    try:
        way = os.path.relpath(Path(file).absolute().parent.resolve(), table.parent.resolve())
    except (ValueError, OSError, RuntimeError):  # on another drive, or no path at all
        return ""
    way = Path(way, Path(file).name).as_posix()
    return "" if way == known else way


def _shown(layer: Overrides) -> dict[str, object]:
    return {
        key: OPTIONS[key].show(check(key, value))
        for key, value in layer.items()
        if shapes_results(key)
    }
