"""The numeric streams of an XDF file, decoded by pyxdf into spools.

pyxdf believes the lengths and counts that it finds, so the chunks are walked first, and it is
given the file only as far as they hold together.
"""

import io
import struct
import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from xml.etree import ElementTree

import numpy as np

from vfctui.engine.model.events import Start
from vfctui.engine.model.notices import Notice, Notices
from vfctui.errors import InputError
from vfctui.formats.dates import start_in
from vfctui.formats.input_file import InputFile
from vfctui.formats.limits import MAX_CHANNELS, MAX_DOCUMENT_BYTES
from vfctui.formats.signals.frames import Fetch, Frames, finite
from vfctui.formats.spool import Spool
from vfctui.formats.xdf.clocks import (
    CLOCK_OFFSET,
    HEADER,
    LARGEST_S,
    SAMPLES,
    quiet_pyxdf,
    synchronised_lazily,
)
from vfctui.formats.xdf.markers import MarkerStream, length_at

_FILE_HEADER, _FOOTER = 1, 6
_CODES = {
    "int8": "i1",
    "int16": "i2",
    "int32": "i4",
    "int64": "i8",
    "float32": "f4",
    "double64": "f8",
}


@dataclass
class Stream:
    """``offsets`` were measured from its clock to that of the computer that recorded the file."""

    name: str
    type: str
    nominal_hz: float
    labels: list[str]
    units: list[str]
    code: str
    offsets: list[tuple[float, float]] = field(default_factory=list)
    values: Spool = field(default_factory=Spool)
    stamps: Spool = field(default_factory=Spool)

    @property
    def count(self) -> int:
        return self.stamps.size // 8

    @property
    def frame_bytes(self) -> int:
        return len(self.labels) * int(self.code[1:])

    @cached_property
    def times_s(self) -> Fetch:
        """On the recording computer's clock."""
        stamps_s = Frames(self.stamps, 0, 8).channel(0, "=f8")
        return synchronised_lazily(stamps_s, self.count, self.offsets)

    def channel(self, position: int) -> Fetch:
        frames = Frames(self.values, 0, self.frame_bytes)
        return finite(frames.channel(position * int(self.code[1:]), "=" + self.code))


@dataclass
class Contents:
    """Streams by their numbers. ``opened_at`` is when the file was begun."""

    streams: dict[int, Stream] = field(default_factory=dict)
    markers: dict[int, MarkerStream] = field(default_factory=dict)
    opened_at: Start | None = None


class _Start(io.FileIO):
    """A file that ends at ``end``."""

    end = 0

    def readinto(self, buffer: Any, /) -> int | None:
        return super().readinto(memoryview(buffer)[: max(self.end - self.tell(), 0)])


class _BoundedReader(io.BufferedReader):
    def read(self, size: int | None = -1, /) -> bytes:
        if size is None or not 0 <= size <= MAX_DOCUMENT_BYTES:
            raise ValueError("implausible length")
        return super().read(size)


def load_streams(source: InputFile) -> tuple[Contents, Notices]:
    import pyxdf

    contents, end = _walk(source)
    streams = contents.streams
    if not streams:
        cause = "has no stream of numbers" if end == source.size else "is damaged or cut off"
        raise InputError(f"this XDF file {cause}")

    def keep(values: Any, stamps: Any, header: Any, number: int) -> tuple[Any, Any, Any]:
        if not np.all(np.abs(stamps) < LARGEST_S):
            raise ValueError("implausible time stamps")
        streams[number].values.append(values.tobytes())
        streams[number].stamps.append(stamps.tobytes())
        return values[:0].copy(), stamps[:0].copy(), header

    quiet_pyxdf()
    raw = _Start(source.path)
    raw.end = end
    try:
        with _BoundedReader(raw) as file, warnings.catch_warnings(action="ignore"):
            pyxdf.load_xdf(
                file,
                list(streams),
                on_chunk=keep,
                synchronize_clocks=False,
                dejitter_timestamps=False,
            )
    except Exception:  # damage also surfaces in pyxdf as XML, key, type and struct errors
        raise InputError("this XDF file is damaged") from None
    text = "the file is cut off or damaged; the samples before that were read"
    notices = (Notice("damaged", text),) if end < source.size else ()
    contents.streams = {number: stream for number, stream in streams.items() if stream.count}
    return contents, notices


def _walk(source: InputFile) -> tuple[Contents, int]:
    """All but the samples of numeric streams, and where the last sound chunk ends."""
    contents, end = Contents(), 4
    with source.open() as file:
        while end < source.size:
            file.seek(end)
            try:
                size = _length(file.read(9), file)
                start = file.tell()
                if not 2 <= size <= min(source.size - start, MAX_DOCUMENT_BYTES):
                    break
                (tag,) = struct.unpack("<H", file.read(2))
                _take_chunk(tag, size - 2, file, contents)
            except (ValueError, LookupError, struct.error, ElementTree.ParseError):
                break
            end = start + size
    return contents, end


def _length(data: bytes, file: Any) -> int:
    """A number after a byte that gives its width. The file is left just after it."""
    length, end = length_at(data, 0)
    file.seek(end - len(data), io.SEEK_CUR)
    return length


def _take_chunk(tag: int, size: int, file: Any, contents: Contents) -> None:
    streams, markers = contents.streams, contents.markers
    number = struct.unpack("<I", file.read(4))[0] if tag in (2, 3, 4, 6) else 0
    if tag in (_FILE_HEADER, HEADER, _FOOTER):
        xml = file.read(max(size - (0 if tag == _FILE_HEADER else 4), 0))
        if b"<!ENTITY" in xml:
            raise InputError("this XDF file declares XML entities, which are never expanded")
        text = xml.decode("utf-8", "replace")
        if tag == _FILE_HEADER:
            contents.opened_at = start_in(text.partition("<datetime>")[2])
        elif tag == HEADER and (stream := _stream(text)):
            if number in streams:
                raise ValueError("a second header")
            if isinstance(stream, Stream):
                streams[number] = stream
            else:
                markers[number] = stream
    elif tag == SAMPLES and number in streams:
        start = file.tell()
        count = _length(file.read(9), file)
        # Each sample has a byte that says whether the eight of a time stamp follow.
        stamps = size - 4 - (file.tell() - start) - count * (1 + streams[number].frame_bytes)
        if stamps % 8 or not 0 <= stamps <= 8 * count:
            raise ValueError("samples that do not fill their chunk")
    elif tag == CLOCK_OFFSET and size != 20:
        raise ValueError("no clock offset")
    elif tag == SAMPLES and number in markers:
        markers[number].add_chunk(file.read(max(size - 4, 0)))
    elif tag == CLOCK_OFFSET and (owner := streams.get(number) or markers.get(number)):
        owner.offsets.append(struct.unpack("<2d", file.read(16)))


def _stream(xml: str) -> Stream | MarkerStream | None:
    info = ElementTree.fromstring(xml)
    count, nominal_hz = (
        int(info.findtext("channel_count", "")),
        float(info.findtext("nominal_srate", "")),
    )
    stored = info.findtext("channel_format", "")
    if not 0 < count <= MAX_CHANNELS:
        return None
    if stored == "string":
        return MarkerStream(count, 1 / nominal_hz if nominal_hz else 0.0)
    if not (code := _CODES.get(stored)):
        return None
    channels = info.findall("desc/channels/channel")
    labels, units = (
        [*(channel.findtext(key, "").strip() for channel in channels), *[""] * count][:count]
        for key in ("label", "unit")
    )
    name, kind = (info.findtext(key, "").strip() for key in ("name", "type"))
    return Stream(name, kind, nominal_hz, labels, units, code)
