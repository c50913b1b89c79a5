"""BrainVision's header, samples and markers (Core Data Format 1.0, and Analyzer's text exports)."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from vfctui.engine.model.notices import Notice, Notices
from vfctui.engine.model.signal import Gap, Signal
from vfctui.engine.settings.source import InputSettings
from vfctui.errors import InputError
from vfctui.formats.cells import parse_number
from vfctui.formats.content import Sampled, cut_off_notice, gaps_notice
from vfctui.formats.dates import start_of
from vfctui.formats.events import at_samples
from vfctui.formats.input_file import InputFile
from vfctui.formats.limits import (
    MAX_DURATION_S,
    MAX_EVENTS_READ,
    check_channels,
    check_duration,
    check_rate,
)
from vfctui.formats.parts import Parts, file_beside, named_by
from vfctui.formats.signals.frames import Fetch, Frames, finite, joined, scaled
from vfctui.formats.signals.rows import spool_rows
from vfctui.formats.text import read_text, text_blocks

_Fields = dict[str, str]
_CODES = {"INT_16": "i2", "UINT_16": "u2", "INT_32": "i4", "IEEE_FLOAT_32": "f4"}
_COMPANIONS = (".eeg", ".vmrk", ".amrk", ".dat", ".seg", ".avg")
_MAX_HEADERS = 500
# Its type, description, position from 1, length and channel, and for a New Segment the date.
_MARKER = re.compile(
    r"^Mk\d+=([^,\n]*),([^,\n]*), *(\d{1,15})(?:,[^,\n]*,[^,\n]*,(\d{20}))?", re.MULTILINE | re.I
)


class _Markers(NamedTuple):
    """By stored sample: when each segment began, if it says, and the names of other markers."""

    segments: dict[int, datetime | None]
    others: list[tuple[int, str]]
    notices: Notices = ()


def is_brainvision(text: str) -> bool:
    return bool(re.match(r"\s*Brain ?Vision [\w -]{0,40}Header File", text, re.IGNORECASE))


def _fields(text: str) -> _Fields:
    """Keys in lower case. Only those of channels recur, in sections that are of no use here."""
    fields: _Fields = {}
    section = ""
    for line in map(str.strip, text.split("\n")):
        key, equals, value = line.partition("=")
        if line.startswith("["):
            section = line.lower()
        elif equals and section.endswith(" infos]") and "user" not in section:
            fields.setdefault(key.strip().lower(), value.strip())
    return fields


def _named_file(header: Path, fields: _Fields, key: str) -> Path:
    """People rename the files and leave the old names inside, so the header's is tried too."""
    name = fields.get(key, "").replace("$b", header.stem)
    if not name:
        raise InputError("this BrainVision header names no file of samples")
    try:
        return file_beside(header, name, "BrainVision")
    except InputError:
        renamed = header.stem + Path(name).suffix
        if renamed == header.name or not named_by(header, renamed).is_file():
            raise
        return file_beside(header, renamed, "BrainVision")


def data_file(header: Path) -> Path:
    return _named_file(header, _fields(read_text(header)), "datafile")


def brainvision_parts(path: Path) -> Parts | None:
    for header in _headers_for(path):
        files = [header]
        with suppress(InputError, OSError):
            fields = _fields(read_text(header))
            for key in ("datafile", "markerfile"):
                with suppress(InputError):
                    files.append(_named_file(header, fields, key))
        if path in files:
            return Parts(header, tuple(files))
    return None


def _headers_for(path: Path) -> Iterator[Path]:
    """Those that may name this file; the one of its own name first."""
    if path.suffix.lower() in (".vhdr", ".ahdr"):
        yield path
    elif path.suffix.lower() in _COMPANIONS:
        yield from filter(Path.is_file, map(path.with_suffix, (".vhdr", ".VHDR", ".ahdr")))
    if path.suffix.lower() in (".eeg", ".vmrk"):  # a folder of WFDB's .dat files is spared this
        yield from sorted(filter(Path.is_file, path.parent.glob("*.vhdr")))[:_MAX_HEADERS]


def _whole(fields: _Fields, key: str) -> int:
    text = fields.get(key.lower()) or "0"
    if not re.fullmatch("[0-9]{1,15}", text):
        raise InputError(f"this BrainVision header is damaged: its {key} is {text[:40]!r}")
    return int(text)


def read_brainvision(source: InputFile, options: InputSettings) -> Sampled:
    fields = _fields(source.text())
    step_us = parse_number(fields.get("samplinginterval", ""))
    if not step_us > 0:
        raise InputError(
            "this BrainVision header is damaged or cut off: it has no SamplingInterval"
        )
    if not fields.get("datatype", "TIMEDOMAIN").upper().startswith("TIMEDOMAIN"):
        raise InputError("this BrainVision file holds spectra, not samples")
    fs_hz, channels = 1e6 / step_us, _whole(fields, "NumberOfChannels")
    check_rate(fs_hz)
    check_channels(channels)
    data = InputFile(_named_file(source.path, fields, "datafile"))
    as_text = fields.get("dataformat", "").upper() == "ASCII"
    # V-Amp stores one more channel than its .ahdr lists, as MNE-Python also reads it.
    stored = channels + (source.path.suffix.lower() == ".ahdr")
    fetches, count = (_text_channels if as_text else _binary_channels)(data, fields, stored)
    notices: Notices = ()
    if count < (declared := _whole(fields, "DataPoints")):
        notices = (cut_off_notice(count / fs_hz, declared / fs_hz),)
    markers = _read_markers(source.path, fields)
    gaps = [gap for gap in _pauses(markers.segments, fs_hz) if gap.sample < count]
    check_duration(count / fs_hz + sum(gap.duration_s for gap in gaps))
    signals = []
    for number, fetch in enumerate(fetches[:channels], 1):
        name, _, step, unit, *_ = [*fields.get(f"ch{number}", "").split(","), "", "", ""]
        gain = parse_number(step) if 1e-30 < abs(parse_number(step)) < 1e30 else 1.0
        label = name.replace(r"\1", ",").strip() or f"channel {number}"
        signal = Signal(label, fs_hz, count, finite(scaled(fetch, gain)), unit.strip() or "µV")
        signals.append(signal.with_gaps(gaps))
    began = markers.segments.get(0)
    return Sampled(
        "brainvision",
        tuple(signals),
        notices + markers.notices + gaps_notice(gaps),
        started_at=start_of(began.date(), began.time()) if began else None,
        events=at_samples(markers.others, fs_hz, gaps),
    )


def _is_vectorized(fields: _Fields) -> bool:
    """Whether each channel is stored whole, one after the other."""
    return fields.get("dataorientation", "").upper() == "VECTORIZED"


def _binary_channels(data: InputFile, fields: _Fields, channels: int) -> tuple[list[Fetch], int]:
    stored = fields.get("binaryformat", "INT_16")
    if stored.upper() not in _CODES:
        raise InputError(f"this BrainVision header gives an unknown BinaryFormat, {stored[:40]!r}")
    order = ">" if fields.get("usebigendianorder", "").upper() == "YES" else "<"
    code, offset = order + _CODES[stored.upper()], _whole(fields, "DataOffset")
    width = int(code[2:])
    count, spare = divmod(
        max(data.size - offset - _whole(fields, "TrailerSize"), 0), channels * width
    )
    if not _is_vectorized(fields):
        frames = Frames(data, offset, channels * width)
        return [finite(frames.channel(i * width, code)) for i in range(channels)], count
    declared = _whole(fields, "DataPoints")
    if count < declared or (spare and not declared):
        raise InputError(
            "its BrainVision samples are cut off, so its channels cannot be told apart"
        )
    count = declared or count
    runs = (Frames(data, offset + i * count * width, width) for i in range(channels))
    return [finite(frames.channel(0, code)) for frames in runs], count


def _text_channels(data: InputFile, fields: _Fields, channels: int) -> tuple[list[Fetch], int]:
    skip_lines, skip_columns = _whole(fields, "SkipLines"), _whole(fields, "SkipColumns")
    with data.open() as file:
        blocks = (block.replace(",", ".") for block in text_blocks(file))
        if not _is_vectorized(fields):
            return spool_rows(blocks, channels, skip_lines, skip_columns)
        lines = (line for block in blocks for line in block.splitlines() if line.strip())
        runs = []
        for number, line in enumerate(lines):
            if skip_lines <= number < skip_lines + channels:
                runs.append(spool_rows(["\n".join(line.split()[skip_columns:])], 1))
    if len(runs) < channels:
        raise InputError(f"its BrainVision samples have {len(runs)} of {channels} channels")
    return [joined([(0, n, fetch)]) for (fetch,), n in runs], max(n for _, n in runs)


def _read_markers(header: Path, fields: _Fields) -> _Markers:
    markers = _Markers({}, [])
    try:
        path = _named_file(header, fields, "markerfile")
    except InputError:
        return markers  # the format does not require one
    try:
        text = read_text(path)
    except InputError as error:
        text = (
            f"its events and any pauses are unknown, since {path.name} is unreadable: {error.cause}"
        )
        return markers._replace(notices=(Notice("damaged", text),))
    for found in _MARKER.finditer(text):
        kind, description, position, date = found.groups("")
        sample = max(int(position) - 1, 0)
        if kind.lower() == "new segment":
            markers.segments[sample] = None
            with suppress(ValueError):
                markers.segments[sample] = datetime.strptime(date, "%Y%m%d%H%M%S%f")
        elif len(markers.others) < MAX_EVENTS_READ:
            name = description if kind == "Comment" else f"{kind} {description}"
            markers.others.append((sample, name.replace(r"\1", ",")))
    return markers


def _pauses(segments: dict[int, datetime | None], fs_hz: float) -> list[Gap]:
    """A New Segment marker follows each pause. Its date says how long that was, if it can be."""
    gaps, before, before_at = [], 0, None
    for sample, at in sorted(segments.items()):
        elapsed_s = (at - before_at).total_seconds() if at and before_at else 0.0
        lost_s = elapsed_s - (sample - before) / fs_hz
        if sample:
            gaps.append(Gap(sample, lost_s if 0 < lost_s < MAX_DURATION_S else 0.0))
        before, before_at = sample, at
    return gaps
