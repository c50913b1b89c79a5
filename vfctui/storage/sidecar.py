"""The file beside a recording that holds everything a person adds to it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from vfctui.engine.model.approval import Approval
from vfctui.engine.model.events import Event, EventEdits
from vfctui.engine.model.history import Choices, History
from vfctui.engine.model.notes import Segment, Subject
from vfctui.engine.model.notices import Notice
from vfctui.engine.model.signal import Gap
from vfctui.errors import InputError, OutputError, about_file
from vfctui.storage import sidecar_json
from vfctui.storage.atomic import folder_lock, write_atomically
from vfctui.storage.fingerprint import Fingerprint, fingerprint, is_made_for
from vfctui.storage.in_use import patiently
from vfctui.storage.orphans import orphans_of
from vfctui.text import listing

SUFFIX = sidecar_json.SUFFIX


@dataclass(frozen=True)
class Sidecar:
    """``settings`` has dotted keys. ``text`` is what was on disk, if this was read from there.

    Only the recorder writes ``gaps`` and ``marks``. What a person does to a mark is in ``events``.
    """

    subject: Subject = field(default_factory=Subject)
    segments: tuple[Segment, ...] = ()
    settings: Mapping[str, object] = field(default_factory=dict)
    gaps: tuple[Gap, ...] = ()
    reviewed: bool = False
    history: History = field(default_factory=History)
    marks: tuple[Event, ...] = ()
    events: EventEdits = field(default_factory=EventEdits)
    agreed_s: tuple[float, ...] = ()
    text: bytes | None = field(default=None, compare=False, repr=False)

    @property
    def choices(self) -> Choices:
        return Choices(self.settings, self.segments, self.reviewed, self.events, self.agreed_s)

    @property
    def approval(self) -> Approval | None:
        return self.history.approval if self.reviewed else None

    @property
    def agreed_since_review_s(self) -> tuple[float, ...]:
        marks = [step.choices for step in self.history.done if step.marks_as_reviewed]
        return self.agreed_s[len(marks[-1][1].agreed_s) :] if marks and marks[-1] else ()

    def with_choices(self, choices: Choices) -> "Sidecar":
        values: dict[str, Any] = vars(choices)
        return replace(self, **values)


def sidecar_path(recording_path: str | Path) -> Path:
    """Where a recording's sidecar is written. To read one, use ``find_sidecar``."""
    return Path(f"{recording_path}{SUFFIX}")


def find_sidecar(recording_path: str | Path) -> Path:
    """Where a recording's sidecar is, or else where it would be written.

    A recording with none under its name may have been renamed. It takes one that was made for its
    content and whose own recording is gone, unless another sidecar or recording fits as well.
    """
    own = sidecar_path(recording_path)
    return own if _exists(own) else orphans_of(Path(recording_path)).certain or own


def renaming_notices(recording: Path) -> list[Notice]:
    """Which sidecar ``find_sidecar`` takes from another name, or why it takes none."""
    own = sidecar_path(recording)
    if _exists(own) or not (found := orphans_of(recording)).sidecars:
        return []
    sidecars = listing(path.name for path in found.sidecars)
    if found.certain:
        said = (
            f"This recording was once named {found.certain.name.removesuffix(SUFFIX)}. The edits"
            " and notes that were saved under that name are used."
        )
        return [Notice("renamed", said)]
    if found.copies:
        said = (
            f"Saved edits and notes are not used: {sidecars}. They fit this recording, but also"
            f" {listing(path.name for path in found.copies)}. To use them here, rename that"
            f" sidecar to {own.name}."
        )
    else:
        said = (
            f"Saved edits and notes are not used, because several sidecars fit this recording:"
            f" {sidecars}. Rename the right one to {own.name}."
        )
    return [Notice("sidecar_unclear", said)]


def load_sidecar(recording_path: str | Path, known: Sidecar | None = None) -> Sidecar:
    """The recording's sidecar, or an empty one; ``known`` itself if the file has not changed.

    One that is damaged, newer than this program or made for other content is an error, because
    results without its gaps and edits would be wrong.
    """
    return _load(find_sidecar(recording_path), recording_path, known)


def _load(path: Path, recording_path: str | Path, known: Sidecar | None) -> Sidecar:
    with about_file(path):
        text = patiently(path, path.read_bytes) if _exists(path) else None
        if known is not None and text == known.text:
            return known
        if text is None:
            return Sidecar()
        try:
            made_for, fields = sidecar_json.decode(text)
            if not is_made_for(Path(recording_path), made_for):
                raise InputError(f"was made for other content than {Path(recording_path).name}")
        except InputError as error:
            hint = "it is left as it is; move it away to go on without it"
            raise InputError(f"{error.message}; {hint}") from error
        return Sidecar(**fields, text=text)


def update_sidecar(
    recording_path: str | Path, change: Callable[[Sidecar], Sidecar], known: Sidecar | None = None
) -> Sidecar:
    """Read, change and write the sidecar as one atomic act. Gives what is now on disk.

    That of a renamed recording takes the new name.
    """
    path = sidecar_path(recording_path)
    with folder_lock(path.parent):
        found = find_sidecar(recording_path)
        changed = change(_load(found, recording_path, known))
        with about_file(path, OutputError):
            if found != path:
                patiently(found, lambda: found.rename(path))
            return write_sidecar(changed, fingerprint(Path(recording_path)), path)


def write_sidecar(sidecar: Sidecar, made_for: Fingerprint, path: Path) -> Sidecar:
    """Write a sidecar to any path, whatever is there."""
    write_atomically(path, text := sidecar_json.encode(made_for, vars(sidecar)))
    return replace(sidecar, text=text.encode())


def _exists(path: Path) -> bool:
    name_limit = 255  # a recording with a name this long can have no sidecar
    return len(path.name.encode(errors="replace")) <= name_limit and path.exists()
