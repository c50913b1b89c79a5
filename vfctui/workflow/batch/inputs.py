"""From files, folders and patterns to a list of recordings; and where the table may go."""

import glob
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from vfctui.engine.model.notices import Notice
from vfctui.engine.model.progress import Progress
from vfctui.engine.settings.source import InputSettings
from vfctui.errors import InputError
from vfctui.storage.listing import Listed, Lister, in_order, left_out_notices, scan
from vfctui.storage.output import Output
from vfctui.storage.sidecar import SUFFIX

NOTHING_FOUND = "no recordings were found there"


@dataclass
class Inputs:
    """``files`` as the table names them, in its order. ``faults`` say why some cannot be read."""

    files: list[str] = field(default_factory=list)
    faults: dict[str, str] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)


def find_inputs(
    arguments: Sequence[str | Path],
    leave_out: Sequence[Path],
    options: InputSettings,
    progress: Progress,
) -> Inputs:
    """Each argument in turn, with folders searched to any depth in the order of their names.

    A file counts once, however it is reached. An argument that gives nothing is a fault. The files
    to ``leave_out`` are so only from folders.
    """
    expanded = [(str(argument), _expand(Path(argument))) for argument in arguments]
    lister = Lister([path for _, paths in expanded for path in paths], options)
    inputs, seen, unwanted = Inputs(), set(), set(map(os.path.realpath, leave_out))
    everything = set(lister.paths)
    for argument, paths in expanded:
        found = False
        for path, named in paths.items():
            progress(0)
            real, listed = os.path.realpath(path), lister(path)
            if named:
                listed = _as_named(listed, everything, inputs.notices)
            is_row = listed.kind in ("recording", "error")
            found |= is_row
            if real in seen or (real in unwanted and not named):
                continue
            seen.add(real)
            if is_row:
                inputs.files.append(file := path.as_posix())  # as every system can read it
                inputs.faults |= {file: listed.why} if listed.why else {}
            else:
                inputs.notices += left_out_notices([listed])
        if not found and not os.path.isfile(argument):  # noqa: PTH113 (it never raises)
            inputs.files.append(argument)
            inputs.faults[argument] = NOTHING_FOUND
    return inputs


def _expand(path: Path) -> dict[Path, bool]:
    """The files, and whether each was named rather than found in a folder."""
    with suppress(InputError):  # it is no folder, or the lister will say why it cannot be read
        return dict.fromkeys(scan(path, deep=True), False)
    if os.path.lexists(path) or not glob.has_magic(str(path)):
        return {path: True}
    matches = in_order(map(Path, glob.glob(str(path), recursive=True)))  # noqa: PTH207
    return {file: named for match in matches for file, named in _expand(match).items()}


def _as_named(listed: Listed, others: set[Path], notices: list[Notice]) -> Listed:
    """A file that is named is tried, unless it is what a shell's ``*`` sweeps in with the rest."""
    path, header = listed.path, listed.path.with_suffix(".hea")
    swept_in = path.name.endswith(SUFFIX) or (header != path and header in others)
    if listed.kind in ("ours", "error") or (listed.kind == "part" and swept_in):
        return listed
    if listed.kind == "copy":
        notices.append(Notice("mixed_rows", f"{path} has a row, though it is {listed.why}"))
    if not path.is_file():
        return Listed(path, "error", "this is not a regular file")
    return Listed(path, "recording")


def table_output(path: Path, inputs: Sequence[str | Path | None]) -> Output:
    """A table takes the place of another table, and of nothing else."""
    kind = Lister([], InputSettings())(path).kind
    is_table = kind == "ours" or (kind != "recording" and path.suffix.lower() == ".csv")
    is_free = is_table or kind == "error" or not path.stat().st_size
    return Output(
        path,
        inputs,
        refusal="" if is_free else "exists, and may be a recording; choose another name",
    )
