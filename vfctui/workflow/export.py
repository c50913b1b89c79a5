"""A recording's corrected intervals, beats or signal, in the format that an extension names."""

from pathlib import Path

from vfctui.engine.model.events import Event
from vfctui.engine.model.notes import Segment
from vfctui.engine.model.notices import Notice, Notices
from vfctui.engine.model.progress import Progress, no_progress
from vfctui.errors import InputError, UsageError, about_file
from vfctui.formats.dates import later
from vfctui.formats.writers.intervals import BeatExport, write_beats
from vfctui.formats.writers.pieces import SignalExport, cut
from vfctui.formats.writers.table import BY_SUFFIX
from vfctui.storage.output import Output
from vfctui.text import format_clock
from vfctui.workflow.analysis import analyse
from vfctui.workflow.document import Document, file_of
from vfctui.workflow.segments import stretch_of


def export_output(
    source: str | Path | None, path: Path, overwrite: bool, samples: bool = False
) -> Output:
    """Refuse, before any work, an unknown format or a file that must not be replaced."""
    writer = BY_SUFFIX.get(path.suffix.lower())
    with about_file(path):
        if writer is None:
            raise UsageError(f"the extension chooses the format: use {', '.join(BY_SUFFIX)}")
        if samples and not writer.of_signals:
            raise UsageError("--signal needs .csv, .wav or .edf")
    refusal = "" if overwrite else "exists already: choose another name, or give --force"
    return Output(path, [source], refusal=refusal, copy_of=file_of(source) if source else None)


def export(
    document: Document,
    output: Output,
    *,
    segment: Segment | None = None,
    decimal_comma: bool = False,
    samples: bool = False,
    progress: Progress = no_progress,
) -> Notices:
    """Write a segment, or else the stretch that the settings ask for.

    CSV holds the intervals unless ``samples`` is set. Times count from the start of the stretch,
    but annotations that were read as such keep the clock and the rate of their record.
    """
    if segment and segment.breaks_s:
        raise UsageError(f"{segment.name} has several parts: export each by its start and end")
    suffix, unused = output.path.suffix.lower(), []
    if decimal_comma and suffix != ".csv":
        unused.append("--decimal-comma applies only to CSV")
    if document.options.protocol and not segment:
        unused.append("--protocol does not apply: choose one stretch with --start and --duration")
    writer = BY_SUFFIX[suffix]
    if writer.of_beats and not samples:
        found = analyse(document, segment, keys=())
        if not found.nn:
            raise InputError(f"{document.recording.file}: there are no intervals to export")
        zero_s, fs_hz = found.segment.start_s, found.recording.fs_hz
        if (clock := document.recording.record_clock) and writer.of_beats is write_beats:
            zero_s, fs_hz = -clock.first_beat_s, clock.fs_hz
        how = (found.settings.filter.method, zero_s, fs_hz)
        with output.draft() as draft:
            written = writer.of_beats(draft, BeatExport(found.beats, found.nn, *how, decimal_comma))
        notices = [*found.notices, *written]
    elif writer.of_signals:
        what, notices = _signals(document, segment, decimal_comma, progress)
        with output.draft() as draft:
            notices += writer.of_signals(draft, what)
        length = format_clock(what.signals[0].duration_s, 1)
        notices.append(Notice("written", f"wrote {length} of the signal"))
    return (*notices, *(Notice("no_effect", text) for text in unused), *output.notices)


def _signals(
    document: Document, segment: Segment | None, decimal_comma: bool, progress: Progress
) -> tuple[SignalExport, list[Notice]]:
    recording = document.recording
    with about_file(recording.file):
        if recording.signal is None:
            raise InputError("it holds intervals and no signal: export to .txt, .csv or .atr")
        stretch, notices = stretch_of(document, segment)
        ordered = sorted(recording.signals, key=lambda signal: signal is not recording.signal)
        signals = [cut(signal, stretch.start_s, stretch.end_s) for signal in ordered]
        if not signals[0].n_samples:
            raise InputError("there are no samples in the stretch asked for")
    zero_s = round(stretch.start_s * signals[0].fs_hz) / signals[0].fs_hz  # its first sample
    events = tuple(
        Event(max(event.time_s - zero_s, 0.0), event.name)
        for event in document.events
        if stretch.start_s <= event.time_s <= stretch.end_s
    )
    start = later(document.local_start, zero_s)
    return SignalExport(signals, decimal_comma, progress, start, events), [
        *document.notices,
        *notices,
    ]
