"""XDF, as LabRecorder writes it: the streams of Lab Streaming Layer, on one clock."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from vfctui.engine.model.events import Event
from vfctui.engine.model.notices import Notice, Notices
from vfctui.engine.model.signal import Signal
from vfctui.engine.settings.source import InputSettings
from vfctui.errors import InputError
from vfctui.formats.channels import find_label, role_of, which_channel
from vfctui.formats.choice import settled
from vfctui.formats.columns import read_columns
from vfctui.formats.content import Content, Sampled, Timed, gaps_notice
from vfctui.formats.dates import later
from vfctui.formats.delimited.names import Meaning, meaning_of
from vfctui.formats.events import gathered
from vfctui.formats.input_file import InputFile
from vfctui.formats.limits import (
    MAX_DURATION_S,
    MAX_EVENTS_READ,
    MAX_FS_HZ,
    MIN_BEAT_FS_HZ,
    check_beats,
    check_channels,
    check_duration,
)
from vfctui.formats.signals.clock import read_clock
from vfctui.formats.signals.frames import joined
from vfctui.formats.xdf.streams import Contents, Stream, load_streams
from vfctui.text import printable

_SAME_RATE_WITHIN = 0.01
_UNITS = {"microvolts": "µV", "millivolts": "mV", "volts": "V"}
_INTERVALS = (Meaning.RR, Meaning.PULSE_INTERVAL)


@dataclass(frozen=True, eq=False)
class _Channel:
    """``signal`` begins at ``start_s`` on the file's clock. A channel of intervals has none."""

    label: str
    stream: Stream
    position: int
    signal: Signal | None = None
    start_s: float = 0.0
    notices: Notices = ()


def read_xdf(source: InputFile, options: InputSettings) -> Content:
    contents, notices = load_streams(source)
    streams = contents.streams.values()
    channels = [channel for stream in streams for channel in _channels(stream)]
    if not channels:
        cause = (
            "is damaged or cut off before its samples" if notices else "has no signal or intervals"
        )
        raise InputError(f"this XDF file {cause}")
    check_channels(len(channels))
    channels.sort(key=lambda channel: channel.signal is None)
    labels = [channel.label for channel in channels]
    position = find_label(labels, options.channel) if options.channel else None
    lead = _likeliest(channels) if position is None else channels[position]
    if lead.signal is None:
        content = settled(_intervals(lead, replace(options, channel=None)))
        first_s = float(content.beats.times_s[1]) if isinstance(content, Timed) else 0.0
        zero_s = lead.start_s - first_s  # an interval is sent when it ends
        content = replace(content, format="xdf", notices=notices + content.notices)
        return _with_times(content, contents, channels, zero_s)
    signals = tuple(_from(c.signal, c.start_s - lead.start_s) for c in channels if c.signal)
    content = Sampled("xdf", signals, notices + lead.notices, position)
    return _with_times(content, contents, channels, lead.start_s)


def _with_times(
    content: Content, contents: Contents, channels: list[_Channel], zero_s: float
) -> Content:
    """Nothing ties the stamps to the wall clock, but that the earliest came as the file began."""
    used = {id(channel.stream) for channel in channels}
    found = chain(
        *(stream.events for stream in contents.markers.values()),
        *(_codes(stream) for stream in contents.streams.values() if id(stream) not in used),
    )
    events = gathered(Event(event.time_s - zero_s, event.name) for event in found)
    delay_s = zero_s - min(channel.start_s for channel in channels)
    return replace(content, started_at=later(contents.opened_at, delay_s), events=events)


def _codes(stream: Stream) -> Iterator[Event]:
    """Markers that are numbers."""
    if not stream.nominal_hz and stream.type.lower().startswith(("marker", "event", "trigger")):
        count = min(stream.count, MAX_EVENTS_READ)
        for time_s, code in zip(stream.times_s(0, count), stream.channel(0)(0, count), strict=True):
            yield Event(time_s, f"{code:.10g}")


def _likeliest(channels: list[_Channel]) -> _Channel:
    """Its stream sets the clock. Streams of one kind may be those of several people."""
    waves = [c for c in channels if c.signal and c.signal.fs_hz >= MIN_BEAT_FS_HZ]
    for found in (
        [channel for channel in waves if role_of(channel.label) == "ecg"],
        [channel for channel in channels if channel.signal is None],
        [channel for channel in waves if role_of(channel.label) == "pulse"],
    ):
        if any(channel.stream is not found[0].stream for channel in found):
            raise which_channel("several streams hold heartbeats", [c.label for c in channels])
        if found:
            return found[0]
    return (waves or channels)[0]


def _label(stream: Stream, position: int) -> str:
    """The channel's own, with what the stream says where that tells more."""
    own = stream.labels[position] or (str(position + 1) if len(stream.labels) > 1 else "")
    if stream.labels[position] and (role_of(own) or meaning_of(own) is not Meaning.UNKNOWN):
        return own
    named = stream.type.lower() in stream.name.lower() and not stream.labels[position]
    name = "" if stream.labels[position] else stream.name
    return " ".join(filter(None, (name, "" if named else stream.type, own))) or "unlabelled"


def _channels(stream: Stream) -> list[_Channel]:
    labels = [_label(stream, position) for position in range(len(stream.labels))]
    start_s = float(stream.times_s(0, 1)[0])
    intervals = [i for i, label in enumerate(labels) if meaning_of(label) in _INTERVALS]
    if intervals and not stream.nominal_hz >= MIN_BEAT_FS_HZ:
        return [_Channel(labels[i], stream, i, None, start_s) for i in intervals]
    try:
        with np.errstate(all="ignore"):
            clock = read_clock(stream.times_s, stream.count, 1.0, wraps=False)
    except InputError:  # too few samples, or stamps that do not advance
        return []
    fs_hz, notices = clock.fs_hz, gaps_notice(clock.gaps)
    if stream.nominal_hz and abs(stream.nominal_hz - fs_hz) > _SAME_RATE_WITHIN * fs_hz:
        text = (
            f"the stream {printable(stream.name)} declares {stream.nominal_hz:.6g} Hz, and its time"
            f" stamps give {fs_hz:.6g} Hz, which was used; if they are wrong, give --fs"
        )
        notices += (Notice("clock_doubt", text),)
    elif not stream.nominal_hz and fs_hz < MIN_BEAT_FS_HZ:  # markers
        return []
    lasts_s = stream.count / fs_hz + sum(gap.duration_s for gap in clock.gaps)
    if not fs_hz <= MAX_FS_HZ:
        raise InputError(f"the time stamps of its stream {stream.name[:40]!r} are damaged")
    check_duration(lasts_s)
    channels = []
    for i, (label, unit) in enumerate(zip(labels, stream.units, strict=True)):
        signal = Signal(label, fs_hz, stream.count, stream.channel(i), _UNITS.get(unit, unit))
        signal = signal.with_gaps(clock.gaps)
        channels.append(_Channel(label, stream, i, signal, start_s, notices))
    return channels


def _from(signal: Signal, delay_s: float) -> Signal:
    """A signal that began so long after the clock did, or before it."""
    shift = round(delay_s * signal.fs_hz)
    if not shift or abs(delay_s) + signal.duration_s > MAX_DURATION_S:  # clocks never compared
        return signal
    fetch = joined([(shift, signal.n_samples, signal.fetch)])
    return replace(signal, n_samples=max(signal.n_samples + shift, 0), fetch=fetch)


def _intervals(channel: _Channel, options: InputSettings) -> Content:
    stream = channel.stream
    check_beats(stream.count)
    times_s = stream.times_s(0, stream.count)
    columns = [times_s - times_s[0], stream.channel(channel.position)(0, stream.count)]
    heading = "RR" if meaning_of(channel.label) is Meaning.RR else "pulse interval"
    return read_columns(["time (s)", heading], columns, None, options)
