"""Listing a folder, and changing a subject from the list. Only the change writes anything."""

import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from vfctui.engine.model.notices import Notice
from vfctui.engine.model.progress import Progress
from vfctui.errors import ConflictError, InputError
from vfctui.formats.delimited.tables import read_table
from vfctui.formats.headings import index_key
from vfctui.storage.listing import Listed, Lister, left_out_notices, scan
from vfctui.storage.sidecar import Sidecar, load_sidecar, update_sidecar
from vfctui.workflow.library.assess import due_stamp
from vfctui.workflow.library.changes import Change
from vfctui.workflow.library.entry import Entry
from vfctui.workflow.options import Options
from vfctui.workflow.stamps import recording_stamp, settings_stamp


def list_folder(
    folder: Path, known: Mapping[Path, Entry], options: Options, deep: bool = False
) -> Iterator[Entry | Notice | None]:
    """The subfolders, or with ``deep`` their files, then the recordings, by name.

    Any other file gives its notice, or None. What is ``known`` of one that has not changed is kept.
    """
    lister = Lister(scan(folder, deep), options.settings().input)
    for path in sorted(lister.paths, key=os.path.isdir, reverse=True):
        if path in known and known[path].is_recording:
            yield read_entry(path, known[path])
        elif (listed := lister(path)).kind in ("recording", "folder", "error"):
            yield Entry(path, "folder") if os.path.isdir(path) else read_entry(path)  # noqa: PTH112
        elif holds_results(listed):
            yield Entry(path, "table")
        else:
            yield next(iter(left_out_notices([listed])), None)


def holds_results(listed: Listed) -> bool:
    """Whether it is a table that names indices. A workbook must be read to tell."""
    if listed.kind == "table" and listed.path.suffix.lower() == ".xlsx":
        with suppress(InputError, OSError):
            return len(set(map(index_key, read_table(listed.path).columns)) - {None}) > 1
    return listed.kind in ("ours", "results")


def list_recordings(
    folder: Path, known: Mapping[Path, Entry], options: Options, deep: bool, progress: Progress
) -> dict[Path, Entry]:
    recordings = {}
    for found in list_folder(folder, known, options, deep):
        progress(0)
        if isinstance(found, Entry) and found.is_recording:
            recordings[found.path] = found
    return recordings


def read_entry(path: Path, known: Entry | None = None) -> Entry:
    """A recording's subject and review state. Its old assessment stays until the next."""
    stamp = recording_stamp(path)
    if known and known.stamp == stamp:
        return known
    entry = Entry(path, stamp=stamp, assessment=known.assessment if known else None)
    try:
        sidecar = load_sidecar(path)
    except InputError:
        return entry  # its assessment will say what is wrong
    has_approval = sidecar.approval is not None
    return replace(
        entry, subject=sidecar.subject, reviewed=sidecar.reviewed, has_approval=has_approval
    )


def write_change(change: Change, known: Entry | None, options: Options) -> Entry:
    """Store the fields that change, and keep what another process has put in the others."""

    def changed(old: Sidecar) -> Sidecar:
        for name, text in change.texts.items():
            if (now := getattr(old.subject, name)) not in (getattr(change.before, name), text):
                said = f"its {name.replace('_', ' ')} has meanwhile become {now!r}, and is kept"
                raise ConflictError(said)
        return replace(old, subject=replace(old.subject, **change.texts))

    asked, before = settings_stamp(options), read_entry(change.path, known)
    update_sidecar(change.path, changed)
    entry = read_entry(change.path, before)
    if before.assessment and not due_stamp(before, asked):  # no figure depends on the subject
        of = due_stamp(entry, asked) or before.assessment.of
        return replace(entry, assessment=replace(before.assessment, of=of))
    return entry
