"""EDF, EDF+ and BDF, continuous or not.

The header is parsed here so that samples stay on disk: edfio loads a BDF file whole, maps an EDF
file into memory, and joins the records of a discontinuous one.
"""

import io
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import accumulate, repeat

import numpy as np

from vfctui.engine.model.arrays import Floats, merge_spans
from vfctui.engine.model.events import Event, Start
from vfctui.engine.model.notices import Notice, Notices
from vfctui.engine.model.signal import Gap, Signal
from vfctui.engine.settings.source import InputSettings
from vfctui.errors import InputError
from vfctui.formats.cells import parse_number
from vfctui.formats.content import Sampled, cut_off_notice, gaps_notice
from vfctui.formats.dates import day_in, day_of, later, start_of, time_of
from vfctui.formats.events import gathered
from vfctui.formats.input_file import InputFile
from vfctui.formats.limits import MAX_EVENTS_READ, check_channels, check_duration, check_rate
from vfctui.formats.signals.frames import PIECE_BYTES, Frames, scaled
from vfctui.formats.text import decode
from vfctui.formats.triggers import events_of

FIELD_BYTES = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical minimum": 8,
    "physical maximum": 8,
    "digital minimum": 8,
    "digital maximum": 8,
    "prefiltering": 80,
    "samples per record": 8,
    "reserved": 32,
}
# EDF has no missing samples, so our own files list those of their first channel as annotations.
EQUIPMENT, MISSING_NOTE = "vfctui", "no signal"
_BDF_MARK = b"\xffBIOSEMI"
_ONSET = re.compile(rb"([-+]\d{1,12}(?:\.\d*)?)\x14")
# A list of annotations: an onset, perhaps a duration, and texts that each end in 0x14.
_LIST = re.compile(
    rb"(?<![^\0\x14])([-+]\d{1,9}(?:\.\d*)?)(?:\x15(\d{1,9}(?:\.\d*)?)?)?\x14([^\0]*)"
)
# Some recorders do not close the list that keeps a record's time before the next begins.
_ONLY_TIME = re.compile(rb"\A[-+][\d.]+\x14\x14(?=\0|\Z|[-+][\d.]+[\x14\x15])")
_SKIP_BYTES = 1 << 15  # of samples, above which it is quicker to read around them
_SAME_TIME_S = 0.002  # some writers round the onsets to milliseconds


@dataclass(frozen=True)
class _Channel:
    fields: dict[str, str]
    at: int  # bytes into each record
    count: int
    width: int  # bytes in a sample

    @property
    def is_annotations(self) -> bool:
        return self.fields["label"].lower().endswith("df annotations")


def is_edf(head: bytes) -> bool:
    date_and_time = re.fullmatch(rb"([ \d]{2}[.:/-]){2}[ \dy]{4}([.:][ \d]{2}){2}", head[168:184])
    sizes = re.fullmatch(rb" *\d+ *", head[184:192]) and b"\n" not in head[:192]
    usual = head.startswith(b"0      ") and bool(date_and_time or sizes)
    return head.startswith(_BDF_MARK) or usual or has_other_version(head)


def has_other_version(head: bytes) -> bool:
    """Some recorders write a date or a name where EDF has 0; the header's sizes still agree."""
    size, count = head[184:192].strip(), head[252:256].strip()
    if head.startswith((b"0      ", _BDF_MARK)) or b"\n" in head[:256]:
        return False
    return size.isdigit() and count.isdigit() and int(size) == 256 * (int(count) + 1) > 256


def read_edf(source: InputFile, options: InputSettings) -> Sampled:
    width = 3 if source.head.startswith(_BDF_MARK) else 2
    declared = _number(_text(source.head[236:244]), "number of records")
    record_s = _number(_text(source.head[244:252]), "record duration")
    channels = _read_channels(source, width)
    size = channels[-1].at + channels[-1].count * width
    waves = [channel for channel in channels if channel.count and not channel.is_annotations]
    if not waves or record_s <= 0:
        raise InputError("this EDF file has annotations only, and no signal")
    frames = Frames(source, 256 * (len(channels) + 1), size)
    held = max(source.size - frames.offset, 0) // size
    notices = _length_notices(held, declared, record_s)
    notes = next((c for c in channels if c.is_annotations and c.count), None)
    jumps = _jumps(frames, notes, held, record_s) if notes and held else []
    check_duration(held * record_s + sum(lost_s for _, lost_s in jumps))
    signals = [_signal(frames, wave, held, record_s) for wave in waves]
    zero_s = _first_onset_s(frames, notes) if notes and held else 0.0
    events, missing_s = _read_notes(source, frames, channels, held, zero_s)
    if missing_s:
        signals = _without_filler(signals, merge_spans(missing_s))
    gaps = [[Gap(record * wave.count, lost_s) for record, lost_s in jumps] for wave in waves]
    on_clock = tuple(map(Signal.with_gaps, signals, gaps))
    for wave, own in zip(waves, gaps, strict=True):
        if width == 3 and wave.fields["label"] == "Status":
            events += gathered(
                events_of(_triggers(frames, wave, held, record_s).with_gaps(own), "trigger")
            )
    return Sampled(
        "bdf" if width == 3 else "edf",
        on_clock,
        notices + gaps_notice(gaps[0]),
        started_at=later(_start(source.head), zero_s),
        events=tuple(events),
    )


def _start(head: bytes) -> Start | None:
    """EDF+ repeats the date with its century. Two digits stand for 1985 to 2084."""
    whole = re.match(r"Startdate (\S+)", _text(head[88:168]))
    day = day_in(whole[1]) if whole else None
    if not day and len(short := _numbers(head[168:176])) == 3:
        day = day_of(1985 + (short[2] - 85) % 100, short[1], short[0])
    return start_of(day, time_of(*clock) if len(clock := _numbers(head[176:184])) == 3 else None)


def _numbers(field: bytes) -> list[int]:
    return list(map(int, re.findall(rb"\d+", field)))


def _text(data: bytes) -> str:
    return decode(data.replace(b"\0", b" ")).strip()


def _number(text: str, name: str) -> float:
    number = parse_number(text)
    if not abs(number) < 1e30:
        raise InputError(f"this EDF header is damaged or cut off: its {name} is {text!r}")
    return number


def _read_channels(source: InputFile, width: int) -> list[_Channel]:
    count = int(_number(_text(source.head[252:256]), "number of signals"))
    check_channels(count)
    data = io.BytesIO(source.read(256, 256 * count))
    fields = [dict[str, str]() for _ in range(count)]
    for name, size in FIELD_BYTES.items():
        for own in fields:
            own[name] = _text(data.read(size))
    counts = [_number(own["samples per record"], "number of samples") for own in fields]
    if any(n < 0 or n % 1 or n > 1e8 for n in counts):
        raise InputError("this EDF header is damaged: a number of samples is no whole number")
    starts = accumulate((int(n) * width for n in counts), initial=0)
    return list(map(_Channel, fields, starts, map(int, counts), repeat(width)))


def _length_notices(held: int, declared: float, record_s: float) -> Notices:
    if held < declared:
        return (cut_off_notice(held * record_s, declared * record_s),)
    if held > declared >= 0:  # −1 stands for a recording in progress
        text = f"the header declares {declared:.0f} records; all {held} in the file were read"
        return (Notice("damaged", text),)
    return ()


def _signal(frames: Frames, channel: _Channel, held: int, record_s: float) -> Signal:
    low, high, digital_low, digital_high = (
        parse_number(channel.fields[f"{kind} {end}"])
        for kind in ("physical", "digital")
        for end in ("minimum", "maximum")
    )
    fs_hz = channel.count / record_s
    check_rate(fs_hz)
    fetch = frames.channel(channel.at, f"<i{channel.width}", channel.count)
    signal = Signal(channel.fields["label"] or "unlabelled", fs_hz, held * channel.count, fetch)
    gain = (high - low) / (digital_high - digital_low) if digital_high != digital_low else math.nan
    if not 1e-30 < abs(gain) < 1e30:  # uncalibrated, which moves no beat
        return signal
    return replace(
        signal,
        fetch=scaled(fetch, gain, digital_low - low / gain),
        unit=channel.fields["unit"],
        full_scale=(min(low, high), max(low, high)),
    )


def _triggers(frames: Frames, status: _Channel, held: int, record_s: float) -> Signal:
    """BioSemi's lower 16 bits. The others tell of the amplifier, such as its battery."""
    raw = frames.channel(status.at, "<i3", status.count)
    fs_hz, count = status.count / record_s, held * status.count
    return Signal("Status", fs_hz, count, lambda start, stop: raw(start, stop) % (1 << 16))


def _annotations(frames: Frames, notes: _Channel, records: range) -> Iterator[bytes]:
    """The bytes of each record's annotations."""
    size = min(notes.count * notes.width, PIECE_BYTES)
    step = 1 if frames.size > _SKIP_BYTES else max(PIECE_BYTES // frames.size, 1)
    for first in range(records.start, records.stop, step):
        count = min(step, records.stop - first)
        offset = frames.offset + first * frames.size + notes.at
        data = frames.source.read(offset, (count - 1) * frames.size + size)
        yield from (data[i * frames.size : i * frames.size + size] for i in range(count))


def _first_onset_s(frames: Frames, notes: _Channel) -> float:
    """How long after the header's whole second the first sample lies."""
    found = _ONSET.match(next(_annotations(frames, notes, range(1))))
    return float(found[1]) if found else 0.0


def _read_notes(
    source: InputFile, frames: Frames, channels: list[_Channel], held: int, zero_s: float
) -> tuple[list[Event], list[tuple[float, float]]]:
    """The events, and the spans that one of our own files lists as missing."""
    ours = _text(source.head[88:168]).endswith(EQUIPMENT)
    events: list[Event] = []
    missing_s = []
    for notes in (channel for channel in channels if channel.is_annotations and channel.count):
        for onset_s, duration_s, name in _listed(frames, notes, held, zero_s):
            if ours and duration_s and name == MISSING_NOTE:
                missing_s.append((onset_s, onset_s + duration_s))
            elif len(events) < MAX_EVENTS_READ:
                events.append(Event(onset_s, name))
            elif not ours:
                break
    return events, missing_s


def _listed(
    frames: Frames, notes: _Channel, held: int, zero_s: float
) -> Iterator[tuple[float, float, str]]:
    """The time from the first sample, the duration and the text of each annotation."""
    for data in _annotations(frames, notes, range(held)):
        for onset, duration, texts in _LIST.findall(_ONLY_TIME.sub(b"", data.rstrip(b"\0"))):
            for text in filter(bytes.strip, texts.split(b"\x14")[:-1]):
                yield float(onset) - zero_s, float(duration or 0), _text(text)


def _jumps(frames: Frames, notes: _Channel, held: int, record_s: float) -> list[tuple[int, float]]:
    """``(record, seconds lost before it)``, by the onsets rather than the header's C or D."""

    def onsets_s(records: range) -> Floats:
        matches = map(_ONSET.match, _annotations(frames, notes, records))
        return np.fromiter((float(m[1]) if m else math.nan for m in matches), np.float64)

    span_s = onsets_s(range(held - 1, held))[0] - onsets_s(range(1))[0]
    if abs(span_s - (held - 1) * record_s) < _SAME_TIME_S:
        return []
    onsets = onsets_s(range(held))
    known = np.flatnonzero(~np.isnan(onsets))
    lost_s = np.diff(onsets[known]) - np.diff(known) * record_s
    jumped = np.abs(lost_s) > _SAME_TIME_S
    if not np.any(np.diff(onsets[known]) > 0):  # a writer that never fills the onsets in
        return []
    return list(zip(known[1:][jumped].tolist(), lost_s[jumped].clip(0).tolist(), strict=True))


def _without_filler(signals: list[Signal], spans_s: Floats) -> list[Signal]:
    first, spans_s = signals[0], spans_s.clip(0)
    spans = np.rint(spans_s * first.fs_hz).astype(np.int64)

    def fetch(start: int, stop: int) -> Floats:
        values = first.fetch(start, stop)
        for low, high in spans[(spans[:, 1] > start) & (spans[:, 0] < stop)]:
            values[max(low - start, 0) : high - start] = np.nan
        return values

    signals = [replace(first, fetch=fetch), *signals[1:]]
    if len(spans) and spans[-1, 0] < first.n_samples <= spans[-1, 1]:  # fills the last record
        return [replace(s, n_samples=round(spans_s[-1, 0] * s.fs_hz)) for s in signals]
    return signals
