"""Opening a recording of any format. A file is recognised by its content, never by its name."""

from collections.abc import Container
from dataclasses import asdict, replace
from pathlib import Path

from vfctui.engine.model.beats import Flag
from vfctui.engine.model.events import Event
from vfctui.engine.model.notices import Notice, Notices
from vfctui.engine.model.recording import Recording
from vfctui.engine.model.summary import Kind
from vfctui.engine.settings.heart import HeartSettings
from vfctui.engine.settings.source import InputSettings
from vfctui.errors import InputError, about_file
from vfctui.formats.bids import task_events
from vfctui.formats.channels import (
    check_can_hold_beats,
    choose_channel,
    find_label,
    kind_of,
)
from vfctui.formats.companions import main_file
from vfctui.formats.content import ReadOptions, Sampled, Timed
from vfctui.formats.events import kept_events
from vfctui.formats.input_file import InputFile
from vfctui.formats.intervals.units import can_last, positive_median
from vfctui.formats.limits import check_duration, check_rate
from vfctui.formats.readers import read_content
from vfctui.formats.triggers import trigger_events

_FLAGS = {"channel": "--channel", "fs_hz": "--fs", "unit": "--unit", "kind": "--kind"}
_OF_INTERVALS: dict[str, Kind] = {"ecg": "rr", "pulse": "ppi"}


def read_recording(
    path: str | Path, options: InputSettings, heart: HeartSettings | None = None
) -> Recording:
    """Open a file, or standard input for ``-``. Samples stay on disk until they are read."""
    with about_file(path):
        heart = heart or HeartSettings()
        content = read_content(InputFile(path), ReadOptions(**asdict(options), heart=heart))
        if isinstance(content, Timed):
            recording = _of_beats(str(path), content, options, heart)
        else:
            recording = _of_signals(str(path), content, options, heart)
    listed, remarks = (
        task_events(main_file(Path(path)), content.zero_s) if "task-" in str(path) else ((), ())
    )
    found = content.events + listed
    if isinstance(content, Sampled):  # events keep to their samples if --fs changes the rate
        scale = content.signals[0].fs_hz / recording.signals[0].fs_hz
        found = tuple(Event(event.time_s * scale, event.name) for event in found)
        found += trigger_events(recording.signals)
    events, notices = kept_events(found, recording.duration_s)
    return replace(
        recording,
        started_at=content.started_at,
        events=events,
        notices=recording.notices + remarks + notices,
    )


def _of_beats(file: str, content: Timed, options: InputSettings, heart: HeartSettings) -> Recording:
    return Recording(
        file,
        content.format,
        _OF_INTERVALS[options.kind] if options.kind else content.kind,
        beats=content.beats,
        unit=content.unit,
        record_clock=content.record_clock,
        notices=content.notices
        + _unusual_rate(content, heart)
        + _unused(options, content.obeyed | {"kind"}),
        options=asdict(options),
    )


def _unusual_rate(content: Timed, heart: HeartSettings) -> Notices:
    """For a unit that is not in doubt, since the file or the user gave it."""
    beats = content.beats
    rr_ms = beats.rr_ms[~beats.flagged(Flag.GAP)[1:]]
    rate_bpm = 60_000 / max(positive_median(rr_ms), 1e-6)
    if can_last(rate_bpm, heart) or any(n.code == "unit_doubt" for n in content.notices):
        return ()
    text = (
        f"the median rate is {rate_bpm:.0f} a minute, which is implausible for this preset:"
        " check the unit, or choose the species with --preset"
    )
    return (Notice("unusual_rate", text),)


def _of_signals(
    file: str, content: Sampled, options: InputSettings, heart: HeartSettings
) -> Recording:
    signals, notices, channel = content.signals, content.notices, content.channel
    if not any(signal.n_samples for signal in signals):
        raise InputError("it holds no samples")
    check_duration(max(signal.duration_s for signal in signals))
    if channel is None and options.channel is not None:
        channel = find_label([signal.label for signal in signals], options.channel)
    if options.fs_hz and not content.rate_applied:
        own_hz = signals[channel].fs_hz if channel is not None else max(s.fs_hz for s in signals)
        if options.fs_hz != own_hz:
            signals = tuple(replace(s, fs_hz=s.fs_hz / own_hz * options.fs_hz) for s in signals)
            text = f"--fs {options.fs_hz:g} overrides the file's own rate of {own_hz:g} Hz"
            notices += (Notice("rate_overridden", text),)
    if channel is None:
        channel, kind, chosen = choose_channel(signals, heart, options.kind)
        notices += chosen
    else:
        kind = kind_of(signals[channel], heart, options.kind)
    signal = signals[channel]
    check_rate(signal.fs_hz)
    check_can_hold_beats(signal)
    check_duration(signal.duration_s)
    if not signal.n_samples:
        raise InputError(f"its channel {channel + 1} holds no samples")
    notices += _unused(options, {"channel", "fs_hz", "kind"})
    return Recording(
        file, content.format, kind, signals, channel, notices=notices, options=asdict(options)
    )


def _unused(options: InputSettings, obeyed: Container[str]) -> Notices:
    return tuple(
        Notice("no_effect", f"{_FLAGS[key]} does not apply to this file and was ignored")
        for key, value in options.reading.items()
        if value is not None and key not in obeyed
    )
