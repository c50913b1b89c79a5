"""Finding the next recording that needs a person."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from vfctui.engine.model.progress import Progress
from vfctui.text import plural
from vfctui.workflow.document import Document
from vfctui.workflow.library.assess import assess, due_stamp
from vfctui.workflow.library.entry import Entry
from vfctui.workflow.library.listing import list_recordings
from vfctui.workflow.library.view import View
from vfctui.workflow.options import Options
from vfctui.workflow.stamps import settings_stamp


@dataclass(frozen=True)
class Onward:
    """``document`` is that of ``path``, if it had to be opened. ``seen`` are up to date."""

    seen: dict[Path, Entry] = field(default_factory=dict)
    path: Path | None = None
    document: Document | None = None

    def why_none(self, start: Path | None, view: View) -> str:
        """What to say when there is no ``path``: the others may be finished, yet not usable."""
        here = self.seen.get(start) if start else None
        which = "other recording" if here and here.needs_person else "recording"
        where = "under this folder" if view.deep else "in this folder"
        said = f"No {which} {'that the search finds' if view.words else where} needs a person"
        bad = sum(bool(one.assessment and one.assessment.fault) for one in self.seen.values())
        return f"{said}; {plural(bad, 'result')} cannot be used" if bad else said


def next_needing_person(
    folder: Path,
    view: View,
    known: Mapping[Path, Entry],
    start: Path | None,
    options: Options,
    progress: Progress,
    step: int = 1,
) -> Onward:
    """Go once round the view from ``start``, which with a ``step`` of 0 is the first to be tried.

    The order is that of the ``known`` entries, so that work on a recording does not move it.
    """
    asked = settings_stamp(options)
    fresh = list_recordings(folder, known, options, view.deep, progress)
    paths = [entry.path for entry in view.in_order(known.get(p, fresh[p]) for p in fresh)]
    paths = paths[::-1] if step < 0 else paths
    if start in paths:
        at = paths.index(start) + abs(step)
        paths = paths[at:] + paths[:at]
    seen = {}
    for done, path in enumerate(paths):
        progress(done / len(paths))
        entry, document = fresh[path], None
        if of := due_stamp(entry, asked):
            assessment, document = assess(path, of, options, progress)
            entry = replace(entry, assessment=assessment)
        if entry.matches(view.words):
            seen[path] = entry
            if entry.needs_person and not (step and path == start):
                return Onward(seen, path, document)
    return Onward(seen)
