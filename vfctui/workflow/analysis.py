"""The pipeline from beats to indices. Every front end gets its numbers here."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from vfctui.engine.coupling.measure import measure_coupling
from vfctui.engine.indices.compute import compute_indices
from vfctui.engine.model.beats import Beats
from vfctui.engine.model.catalogue import CATALOGUE
from vfctui.engine.model.catalogue_coupling import COUPLING_INDICES
from vfctui.engine.model.events import Event, Start
from vfctui.engine.model.notes import Segment, Subject
from vfctui.engine.model.notices import Notices
from vfctui.engine.model.progress import Progress, no_progress
from vfctui.engine.model.recording import Recording
from vfctui.engine.model.results import IndexValue, Measures
from vfctui.engine.model.series import Filtered, Series
from vfctui.engine.model.signal import Signal
from vfctui.engine.model.summary import Quality
from vfctui.engine.model.table import Cell
from vfctui.engine.settings import Settings
from vfctui.engine.stops import Stop
from vfctui.errors import UsageError, about_file
from vfctui.formats.channels import find_channel
from vfctui.version import __version__
from vfctui.workflow.document import Document
from vfctui.workflow.reflex import manoeuvre_of, strain_notices
from vfctui.workflow.row_options import asked_text
from vfctui.workflow.row_settings import settings_text
from vfctui.workflow.row_stamp import SUBJECT_COLUMNS, Stamp
from vfctui.workflow.segments import (
    beats_in,
    join_notices,
    named_segments,
    sliding_windows,
    stretch_of,
)
from vfctui.workflow.stops import stops_of
from vfctui.workflow.verdict import require_beats, verdict_of

SCHEMA = 1
ROW_FIELDS = (
    *("file", "error", "segment", "start_s", "duration_s"),
    *SUBJECT_COLUMNS,
    *("preset", "settings", "version", "kind", "fs_hz"),
    *("beats", "edited_percent", "usable_percent", "acceptable", "reviewed", "stops_left"),
    *("asked", "stamp", "relative_path"),  # to tell a stale row, and to make it again
    "warnings",
)
ROW_COLUMNS = (*ROW_FIELDS, *CATALOGUE)
_COUPLING_KEYS = frozenset(index.key for index in COUPLING_INDICES)


@dataclass(frozen=True, eq=False)
class Analysis:
    """The results for one stretch of a recording. ``to_dict`` gives them as plain data."""

    document: Document = field(repr=False)
    segment: Segment
    beats: Beats = field(repr=False)
    filtered: Filtered = field(repr=False)
    quality: Quality
    measures: Measures = field(repr=False)
    notices: Notices
    # The whole recording's intervals, if DFA used those instead of the stretch's.
    whole_for_dfa: Series | None = field(default=None, repr=False)

    @property
    def recording(self) -> Recording:
        return self.document.recording

    @property
    def settings(self) -> Settings:
        return self.document.settings

    @property
    def subject(self) -> Subject:
        return self.document.subject

    @property
    def started_at(self) -> Start | None:
        return self.document.started_at

    @property
    def events(self) -> tuple[Event, ...]:
        """Those of the whole recording."""
        return self.document.events

    @property
    def nn(self) -> Series:
        return self.filtered.nn

    @property
    def indices(self) -> dict[str, IndexValue]:
        return self.measures.indices

    @property
    def stops(self) -> list[Stop]:
        """Where Review would stop for this stretch."""
        return stops_of(self.document, self.segment, self.beats, self.filtered)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Why the result is not acceptable, then the notices."""
        return (*(f"not acceptable: {reason}" for reason in self.quality.reasons), *self.notices)

    def to_dict(self) -> dict[str, Any]:
        """What ``vfctui analyze --format json`` prints. It never holds NaN."""
        return {
            "schema": SCHEMA,
            "input": asdict(self.document.input),
            "subject": self.subject.to_dict(),
            "events": list(map(asdict, self.events)),
            "settings": self.settings.to_dict(),
            **self.results_to_dict(),
        }

    def results_to_dict(self) -> dict[str, Any]:
        """The part of ``to_dict`` that differs between the stretches of one recording."""
        quality = self.quality
        return {
            "segment": self.segment.to_dict(),
            "quality": asdict(quality)
            | {"reasons": list(map(str, quality.reasons)), "acceptable": quality.acceptable},
            "indices": {
                key: {"value": index.value, "unit": index.unit}
                | ({"reason": index.reason} if index.value is None else {})
                for key, index in self.indices.items()
            },
            "notices": list(map(str, self.warnings)),
            "findings": [
                {"code": notice.code, "weight": notice.weight, "text": str(notice)}
                for notice in (*quality.reasons, *self.notices)
            ],
        }

    def to_row(self) -> dict[str, Cell]:
        """One row of a batch table, with the keys of ``ROW_COLUMNS``."""
        subject: dict[str, Any] = self.subject.to_dict()
        cells = {
            "file": self.recording.file,
            "error": "",
            "segment": self.segment.name,
            "start_s": self.segment.start_s,
            "duration_s": self.segment.duration_s,
            "subject": subject.pop("code"),
            **subject,
            "preset": self.settings.preset,
            "settings": settings_text(self.settings),
            "version": __version__,
            "kind": self.recording.kind,
            "fs_hz": self.recording.signal.fs_hz if self.recording.signal else None,
            "reviewed": self.document.reviewed,
            "stops_left": len(self.stops),
            **asdict(self.quality),
            "acceptable": self.quality.acceptable,
            "warnings": "; ".join(self.warnings),
            **{key: index.value for key, index in self.indices.items()},
        }
        return {column: cells.get(column) for column in ROW_COLUMNS}


def analyse(
    document: Document, segment: Segment | None = None, keys: Collection[str] | None = None
) -> Analysis:
    """Analyse a segment, or else the stretch that the settings ask for.

    A segment gives what a file holding only its beats would give. One without beats has a reason
    for each index, but a whole analysis without any is an error. ``keys`` saves time by leaving
    out families of indices that hold none of them.
    """
    with about_file(document.recording.file):
        stretch, notices = stretch_of(document, segment)
        notices += join_notices(stretch, document.settings.spectrum)
        notices += strain_notices(document, stretch)
        beats, filtered = beats_in(document, stretch)
        quality, found = verdict_of(document, beats, filtered, stretch)
        if segment is None:
            require_beats(document, filtered, found)
        whole = None
        if segment is None and document.settings.dfa.whole_recording:
            whole = document.filtered().nn
        measures = _measure(document, stretch, beats, filtered.nn, keys, whole)
    said = dict.fromkeys(
        [*document.notices, *notices, *filtered.notices, *found, *measures.notices]
    )
    quality = replace(quality, reasons=tuple(notice for notice in said if notice.spoils))
    others = tuple(notice for notice in said if not notice.spoils)
    return Analysis(document, stretch, beats, filtered, quality, measures, others, whole)


def analyse_segments(document: Document) -> list[Analysis]:
    """One analysis for each named segment, or one of the recording if it has none."""
    parts = [analyse(document, segment) for segment in named_segments(document)]
    if parts and not any(part.nn for part in parts):
        analyse(document, keys=())  # raises if that is because the recording has no beats
    return parts or [analyse(document)]


def batch_rows(analyses: Sequence[Analysis]) -> list[dict[str, Cell]]:
    """The rows of one recording as batch writes them, which a study can check against it."""
    path, options = analyses[0].document.path, analyses[0].document.options
    rows = [analysis.to_row() | {"asked": asked_text(options, None)} for analysis in analyses]
    return list(map(Stamp.of(path, options.protocol).put_on, rows)) if path else rows


def analyse_windows(
    whole: Analysis,
    window_s: float,
    step_s: float,
    keys: Collection[str] | None = None,
    progress: Progress = no_progress,
) -> Iterator[Analysis]:
    """Analyse each sliding window of an analysed stretch, one at a time."""
    with about_file(whole.recording.file):
        windows = sliding_windows(whole.segment, window_s, step_s, whole.document.local_start)
    quiet = replace(whole.document, notices=tuple(n for n in whole.document.notices if n.spoils))

    def each() -> Iterator[Analysis]:
        for done, window in enumerate(windows):
            progress(done / len(windows))
            yield analyse(quiet, window, keys)

    return each()


def _measure(
    document: Document,
    stretch: Segment,
    beats: Beats,
    nn: Series,
    keys: Collection[str] | None,
    whole: Series | None,
) -> Measures:
    settings = document.settings
    manoeuvre = manoeuvre_of(document, stretch) if stretch.test else None
    own = compute_indices(
        nn,
        settings,
        beats=beats,
        whole=whole,
        keys=keys,
        manoeuvre=manoeuvre,
        between_s=stretch.between_s,
    )
    if keys is not None and _COUPLING_KEYS.isdisjoint(keys):
        return own
    ecg, pulse, respiration = _channels(document)
    coupled = measure_coupling(
        beats,
        nn,
        settings,
        ecg=ecg,
        pulse=pulse,
        respiration=respiration,
        reference=_reference_segment(document),
        breaks_s=stretch.breaks_s,
    )
    indices = own.indices | coupled.indices
    return Measures(
        {key: indices[key] for key in CATALOGUE if key in indices},
        coupled.spectra | own.spectra,
        coupled.coherences,
        own.notices + coupled.notices,
    )


def _channels(document: Document) -> tuple[Signal | None, Signal | None, Signal | None]:
    """The ECG, pulse and respiration channels."""
    recording, wanted = document.recording, document.settings.channels
    if not recording.signals:
        return None, None, None
    pulse, respiration = (
        None if found is None else recording.signals[found]
        for found in (
            find_channel(recording.signals, wanted.pulse, "pulse"),
            find_channel(recording.signals, wanted.respiration, "respiration"),
        )
    )
    if recording.kind == "pulse":
        return None, recording.signal, respiration
    return recording.signal, pulse, respiration


def _reference_segment(document: Document) -> Segment | None:
    name = document.settings.pulse.reference
    matching = [segment for segment in document.segments if name in (None, segment.name)]
    if name and not matching:
        raise UsageError(f"pulse.reference names no segment: there is none called {name!r}")
    return matching[0] if matching else None
