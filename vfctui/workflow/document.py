"""A recording together with its sidecar, its settings and its beats."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from pathlib import Path

import numpy as np

from vfctui.engine.detection.detect import detect
from vfctui.engine.filters.approved import after_edit, covers, filter_as_approved
from vfctui.engine.model.approval import Approval
from vfctui.engine.model.arrays import Floats, merge_spans
from vfctui.engine.model.beats import Beats
from vfctui.engine.model.events import Event, Landmarks, Start
from vfctui.engine.model.history import History, Snapshot, Splice
from vfctui.engine.model.notes import Segment, Subject
from vfctui.engine.model.notices import Notice, Notices
from vfctui.engine.model.progress import Progress, no_progress
from vfctui.engine.model.recording import Recording
from vfctui.engine.model.series import Filtered
from vfctui.engine.model.summary import InputSummary
from vfctui.engine.plausibility import steadiness_notices
from vfctui.engine.settings import OPTIONS, Settings, shapes_results
from vfctui.engine.settings.source import READING_KEYS
from vfctui.errors import about_file
from vfctui.formats.channels import second_lead
from vfctui.formats.companions import main_file
from vfctui.formats.registry import read_recording
from vfctui.formats.zones import on_subjects_clock, zone_notices
from vfctui.storage.config import default_config
from vfctui.storage.fingerprint import Fingerprint, fingerprint
from vfctui.storage.protocol import read_protocol, read_tables
from vfctui.storage.rescue import rescued_notices
from vfctui.storage.sidecar import Sidecar, load_sidecar, renaming_notices
from vfctui.text import HOUR_S, format_clock, plural
from vfctui.workflow.options import Options

# These help to find beats, but stored beats neither depend on them nor bring them back.
_HINTS = ("heart.speed", "channels.second_lead")
_FINDER_KEYS = {"ecg": ("detector.", *_HINTS), "pulse": ("pulse.differentiated",)}
_SAME_BEAT_S = 0.2  # a beat this close to the last stored one is that beat
_REVIEWED_EARLIER = Notice(
    "reviewed_earlier",
    "This recording was reviewed with an earlier version of vfctui, which did not save the"
    " filter's decisions. Your edits are kept, but the results may differ from those you saw."
    " Check it in Review, and mark it as reviewed again.",
)
_REVIEWED_OTHERWISE = Notice(
    "reviewed_otherwise",
    "This recording was reviewed with other filter settings or another preset, so the results may"
    " differ from those you saw. Use those settings, or check it in Review and mark it as"
    " reviewed again.",
)

# Files that never grow, and whose clock earlier versions read otherwise.
_CLOCKS_MENDED = ("xdf", "eeglab")
_OTHER_CLOCK = Notice(
    "clock_doubt",
    "The saved beats were found when this file was read with another rate or other gaps. They are"
    " kept, but they no longer fit the signal. Detect the beats again in Review.",
)

BeatFinder = Callable[[Recording, Settings], Beats]


@dataclass(frozen=True, eq=False)
class Document:
    """``stored`` says that ``beats`` are exactly the sidecar's. Without a file, no ``path``.

    The ``fingerprint`` is that of the file when it was opened. ``approval`` holds the decisions
    that a reviewer saw for these beats.
    """

    path: Path | None
    recording: Recording
    options: Options
    sidecar: Sidecar
    settings: Settings
    beats: Beats
    segments: tuple[Segment, ...] = ()
    stored: bool = False
    notices: Notices = ()
    fingerprint: Fingerprint | None = None
    approval: Approval | None = None

    @property
    def name(self) -> str:
        return Path(self.recording.file).name

    @property
    def subject(self) -> Subject:
        return self.sidecar.subject

    @property
    def started_at(self) -> Start | None:
        return self.settings.input.started_at or self.recording.started_at

    @cached_property
    def local_start(self) -> Start | None:
        """The start on the subject's clock, which follows summer time."""
        return on_subjects_clock(self.started_at, self.settings.input.time_zone)

    @property
    def clock(self) -> Start | None:
        """That, if the recording is long enough for its times to be shown as times of day."""
        return self.local_start if self.duration_s > HOUR_S else None

    @property
    def landmarks(self) -> Landmarks:
        return Landmarks(self.local_start, self.events)

    @cached_property
    def events(self) -> tuple[Event, ...]:
        """The file's, the recorder's and the reviewer's, as edited, in time order."""
        return self.sidecar.events.applied_to((*self.recording.events, *self.sidecar.marks))

    @cached_property
    def steadiness(self) -> Notices:
        return steadiness_notices(self.beats)

    @property
    def input(self) -> InputSummary:
        read, signal = self.recording, self.recording.signal
        label, unit = (signal.label, signal.unit) if signal else (None, read.unit)
        start = self.started_at.isoformat() if self.started_at else None
        return InputSummary(
            read.file,
            read.format,
            read.kind,
            read.fs_hz,
            self.duration_s,
            label,
            unit or None,
            start,
        )

    @property
    def duration_s(self) -> float:
        """Editing a list of intervals can change its length."""
        if self.recording.signal or not self.beats:
            return self.recording.duration_s
        return float(self.beats.times_s[-1])

    @property
    def reviewed(self) -> bool:
        """Whether a person marked it as reviewed, and these are the beats that they marked."""
        return self.sidecar.reviewed and self.stored

    @property
    def approved(self) -> bool:
        """Whether it is reviewed, and is also filtered just as the reviewer saw it."""
        return self.reviewed and self.approval is not None and covers(self.approval, self.settings)

    @property
    def seen_s(self) -> Floats:
        """The times of the beats that a person has agreed with: all, once it is approved.

        What they agreed with in a review that no longer holds may have been decided otherwise.
        """
        if self.approved:
            return self.beats.times_s
        sidecar = self.sidecar
        return np.array(sidecar.agreed_since_review_s if self.reviewed else sidecar.agreed_s)

    def filtered(self, which: slice = slice(None)) -> Filtered:
        """These beats through the filter, as if there were no others, or as they were approved."""
        return filter_as_approved(self.beats, which, self.settings, self.approval)


def open_document(path: str | Path, options: Options, progress: Progress = no_progress) -> Document:
    """Read a file and its sidecar, and find its beats unless the sidecar holds them."""
    file = file_of(path)
    sidecar = load_sidecar(file) if file else Sidecar()
    with about_file(path):
        opened = fingerprint(file) if file else None
    recording = read_with(path, sidecar, settings_of(options, sidecar))
    return assemble(file, recording, options, sidecar, beat_finder(progress), opened)


def file_of(path: str | Path) -> Path | None:
    """The file that the sidecar is named after. Standard input and pipes have none."""
    try:
        return main_file(Path(path)) if str(path) != "-" and Path(path).is_file() else None
    except OSError:
        return None  # the reader says why


def read_with(path: str | Path, sidecar: Sidecar, settings: Settings) -> Recording:
    """The recording on its real clock, with the recorder's gaps."""
    recording = read_recording(path, settings.input, settings.heart)
    notices = recording.notices
    if sidecar.gaps and recording.signals:
        lost_s = sum(gap.duration_s for gap in sidecar.gaps)
        notices += (
            Notice(
                "gaps", f"the recorder lost {lost_s:.1f} s in {plural(len(sidecar.gaps), 'gap')}"
            ),
        )
    return replace(
        recording,
        signals=tuple(signal.with_gaps(sidecar.gaps) for signal in recording.signals),
        notices=notices,
    )


def settings_of(options: Options, sidecar: Sidecar) -> Settings:
    """Stored beats bring the settings that found them; only the command line outranks those."""
    asked = options.settings(sidecar.settings)
    snapshot = sidecar.history.snapshot
    if snapshot is None:
        return asked
    return replace(options.settings(sidecar.settings, snapshot.made_with), chosen=asked.chosen)


def beat_finder(progress: Progress) -> BeatFinder:
    def find(recording: Recording, settings: Settings) -> Beats:
        if recording.signal is None:
            return recording.beats or Beats.at([])
        if recording.kind == "pulse":
            from vfctui.engine.detection.pulse import detect_pulses

            return detect_pulses(recording.signal, settings.pulse.differentiated, progress)
        second = second_lead(recording.signals, recording.channel, settings.channels.second_lead)
        return detect(
            recording.signal, settings.detector, progress, speed=settings.heart.speed, second=second
        )

    return find


def assemble(
    path: Path | None,
    recording: Recording,
    options: Options,
    sidecar: Sidecar,
    find: BeatFinder,
    opened: Fingerprint | None = None,
) -> Document:
    """Decide the settings, beats and segments of a recording that has been read."""
    settings = settings_of(options, sidecar)
    notices = [*recording.notices, *_setting_notices(recording, options, settings)]
    snapshot, saved, approval = sidecar.history.snapshot, sidecar.history.beats(), None
    if snapshot is None or saved is None:
        beats = find(recording, settings)
    elif not _applies(snapshot, recording, settings):
        beats = find(recording, settings)
        said = "the saved edits are not used: they belong to another detector or channel"
        notices.append(Notice("edits_unused", said))
    else:
        beats, approval = saved, sidecar.approval
        differs = abs(recording.duration_s - snapshot.covers_s) > 1e-6
        if differs and recording.format in _CLOCKS_MENDED:
            notices.append(_OTHER_CLOCK)
        elif differs:
            beats = _refit(saved, snapshot, sidecar.history, recording, find(recording, settings))
            whole = Splice(0, len(saved), beats, unusable_s=beats.unusable_s)
            approval = approval and after_edit(approval, saved, whole)
            said = f"the file was {format_clock(snapshot.covers_s)} long when reviewed"
            notices.append(Notice("saved_beats", said))
        asked = options.settings(sidecar.settings).detector
        if recording.kind == "ecg" and asked != settings.detector:
            said = f"the reviewed beats stay, as {settings.detector.method} found them"
            notices.append(Notice("saved_beats", said))
    if path:
        notices += [*renaming_notices(path), *rescued_notices(path, opened)]
    document = Document(
        path,
        recording,
        options,
        sidecar,
        settings,
        beats,
        sidecar.segments,
        beats is saved,
        tuple(notices),
        opened,
        approval,
    )
    if document.reviewed and not document.approved:
        notices.append(_REVIEWED_OTHERWISE if approval else _REVIEWED_EARLIER)
    if document.started_at and _hour_matters(document):
        notices += zone_notices(document.started_at, settings.input.time_zone, document.duration_s)
    if options.protocol:
        segments = protocol_segments(options, settings, document.landmarks, document.duration_s)
        document = replace(document, segments=segments)
    return replace(document, notices=tuple(notices))


def _hour_matters(document: Document) -> bool:
    """Whether times of day are shown, or were asked for."""
    asked, protocol = document.settings.segment, document.options.protocol
    times = [asked.start_s, asked.end_s]
    for table in read_tables(protocol) if protocol else ():
        times += [table.get("start_s"), table.get("end_s"), *chain(*table.get("parts", ()))]
    return document.duration_s > HOUR_S or any(str(one).startswith("@") for one in times)


def protocol_segments(
    options: Options, settings: Settings, landmarks: Landmarks, total_s: float
) -> tuple[Segment, ...]:
    """Those of the command line's protocol, which begins at its start if it gives one."""
    start = settings.segment.start_s if "segment.start_s" in options.overrides else 0.0
    return read_protocol(options.protocol or "", landmarks.seconds(start), landmarks, total_s)


def beat_settings(recording: Recording, settings: Settings) -> dict[str, object]:
    """The settings that decide where this recording's beats are."""
    prefixes = (*READING_KEYS, *_FINDER_KEYS.get(recording.kind, ()))
    keys = (key for key in OPTIONS if key.startswith(prefixes) and settings.uses(key))
    return {key: settings.get(key) for key in keys}


def take_snapshot(document: Document) -> Snapshot:
    recording = document.recording
    used = beat_settings(recording, document.settings)
    made_with = {key: value for key, value in used.items() if key not in _HINTS}
    return Snapshot(document.beats, made_with, _source(recording), recording.duration_s)


def _applies(snapshot: Snapshot, recording: Recording, settings: Settings) -> bool:
    """Whether these settings ask for the beats that the snapshot began with."""
    changed = [key for key, value in snapshot.made_with.items() if settings.get(key) != value]
    was_pulse = "pulse.differentiated" in snapshot.made_with
    if recording.signal and settings.input.kind and was_pulse != (recording.kind == "pulse"):
        return False
    only_input = all(key.startswith("input.") for key in changed)
    return not changed or (only_input and _source(recording) == snapshot.source)


def _source(recording: Recording) -> str:
    """Equal for two ways of asking for the same channel, such as its label and its number."""
    if recording.beats is None:
        return f"channel {recording.channel + 1} at {recording.fs_hz:.6f} Hz"
    return "intervals " + hashlib.sha256(recording.beats.rr_ms[:50].tobytes()).hexdigest()[:16]


def _refit(
    saved: Beats, snapshot: Snapshot, history: History, recording: Recording, found: Beats
) -> Beats:
    """Stored beats for a file that has since grown, or been cut short."""
    shift_s = sum(splice.shift_s for splice in history.splices)
    if recording.duration_s < snapshot.covers_s:
        return saved.take(saved.span(-np.inf, recording.duration_s + shift_s))
    known_s = max([0.0, *snapshot.beats.times_s[-1:], *(saved.times_s[-1:] - shift_s)])
    later = found.take(found.times_s > known_s + (_SAME_BEAT_S if recording.signal else 1e-6))
    noise = np.maximum(found.unusable_s[found.unusable_s[:, 1] > known_s], known_s) + shift_s
    later = replace(later, times_s=later.times_s + shift_s)
    spans = merge_spans([*saved.unusable_s, *noise])
    return Splice(len(saved), len(saved), later, unusable_s=spans).apply(saved)


def _setting_notices(recording: Recording, options: Options, settings: Settings) -> list[Notice]:
    notices = list(settings.unused_notices())
    ignored: tuple[str, ...] = () if recording.kind == "ecg" else ("detector.",)
    ignored += () if recording.signals else ("channels.", "pulse.")
    notices += [
        Notice("no_effect", f"{key} has no effect on this kind of recording")
        for key in sorted(settings.chosen)
        if key.startswith(ignored) and settings.uses(key)
    ]
    if options.config is None and any(map(shapes_results, options.configured)):
        notices.append(Notice("config_in_use", f"settings from {default_config()} are in use"))
    return notices
