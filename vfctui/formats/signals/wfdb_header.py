"""The header of a WFDB record, as header(5) of the WFDB Applications Guide defines it."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from vfctui.engine.model.events import Start
from vfctui.errors import InputError
from vfctui.formats.dates import day_in, start_of, time_in
from vfctui.formats.limits import MAX_CHANNELS, check_rate
from vfctui.formats.parts import Parts, UnsafeNameError, named_by
from vfctui.formats.text import read_text

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?"
_RECORD = re.compile(
    rf"(?P<name>[^\s/,;]+)(?:/(?P<segments>\d{{1,9}}))?\s+(?P<signals>\d{{1,9}})"
    rf"(?:\s+(?P<fs>{_NUMBER})(?:/\S+)?(?:\s+(?P<frames>\d{{1,18}})(?P<base>\s.*)?)?)?",
    re.ASCII,
)
_STORAGE = re.compile(r"(\d{1,3})(?:x(\d{1,6}))?(?::(\d{1,9}))?(?:\+(\d{1,15}))?", re.ASCII)
_GAIN = re.compile(rf"({_NUMBER})(?:\((-?\d{{1,12}})\))?(?:/(\S*))?", re.ASCII)
_WHOLE = re.compile(r"[-+]?\d{1,12}", re.ASCII)
ANNOTATORS = ("atr", "ecg", "qrs", "ann", "wqrs", "sqrs")
_DEFAULT_FS_HZ, _DEFAULT_GAIN = 250.0, 200.0


@dataclass(frozen=True)
class SignalLine:
    file: str
    format: int
    per_frame: int
    skew: int
    offset: int
    gain: float
    baseline: int
    unit: str
    bits: int  # 0 if the header does not say
    adc_zero: int
    initial: int
    label: str


@dataclass(frozen=True)
class Header:
    """``frames`` is 0 if unknown. A record has either ``signals`` or named ``segments``."""

    fs_hz: float
    frames: int
    signals: tuple[SignalLine, ...] = ()
    segments: tuple[tuple[str, int], ...] = ()
    started_at: Start | None = None

    def has_signal_file(self, path: Path) -> bool:
        return any(line.file == path.name for line in self.signals)


def _lines(text: str) -> list[str]:
    return [line for line in map(str.strip, text.split("\n")) if line and line[0] != "#"]


def is_header(text: str) -> bool:
    """Whether this is a record line followed by a signal's or a segment's, and not a table."""
    first, second, *_ = [*_lines(text[:8192]), "", ""]
    record, fields = _RECORD.fullmatch(first), second.split()
    if not record:
        return False
    if not second:
        return record["signals"] == "0" and bool(record["fs"])
    if record["segments"]:
        return len(fields) == 2 and fields[1].isdigit() and "/" not in fields[0]
    names_file = fields[0] == "~" or bool(re.search(r"[./\\][A-Za-z]\w*$", fields[0]))
    return names_file and len(fields) > 1 and bool(_STORAGE.fullmatch(fields[1]))


def parse_header(text: str) -> Header:
    first, *rest = _lines(text) or [""]
    record = _RECORD.fullmatch(first)
    if not record:
        raise InputError(f"this is not the first line of a WFDB header: {first[:60]!r}")
    fs_hz, frames = float(record["fs"] or _DEFAULT_FS_HZ), int(record["frames"] or 0)
    check_rate(fs_hz)
    count = int(record["segments"] or record["signals"])
    if int(record["signals"]) > MAX_CHANNELS or len(rest) < count:
        what = "segments" if record["segments"] else "signals"
        raise InputError(f"the WFDB header declares {count} {what} and describes {len(rest)}")
    header = Header(fs_hz, frames, started_at=_base_time(record["base"] or ""))
    if record["segments"]:
        return replace(header, segments=tuple(map(_segment, rest[:count])))
    return replace(header, signals=tuple(_signal(line, i) for i, line in enumerate(rest[:count])))


def _base_time(text: str) -> Start | None:
    """HH:MM:SS, whose hours WFDB leaves out if there are none, and then DD/MM/YYYY."""
    clock, day, *_ = [*text.split(), "", ""]
    return start_of(day_in(day, day_first=True), time_in(clock) or time_in(f"0:{clock}"))


def _segment(line: str) -> tuple[str, int]:
    match = re.fullmatch(r"(\S+)\s+([0-9]{1,18})", line)
    if not match:
        raise InputError(f"this is not a segment of a WFDB header: {line[:60]!r}")
    return match[1], int(match[2])


def _signal(line: str, position: int) -> SignalLine:
    file, *fields = line.split()
    storage = _STORAGE.fullmatch(fields[0]) if fields else None
    gain = _GAIN.fullmatch(fields[1] if len(fields) > 1 else "0")
    if not (storage and gain and math.isfinite(float(gain[1]))):
        raise InputError(f"this is not a signal of a WFDB header: {line[:60]!r}")
    numbers: list[int] = []  # resolution, zero, first value, checksum, block size
    for field in fields[2:7]:
        if not _WHOLE.fullmatch(field):
            break
        numbers.append(int(field))
    bits, adc_zero = [*numbers, 0, 0][:2]
    return SignalLine(
        file=file,
        format=int(storage[1]),
        per_frame=max(int(storage[2] or 1), 1),
        skew=int(storage[3] or 0),
        offset=int(storage[4] or 0),
        gain=float(gain[1]) if abs(float(gain[1])) > 1e-12 else _DEFAULT_GAIN,
        baseline=int(gain[2] or adc_zero),
        unit=gain[3] or "mV",
        bits=bits,
        adc_zero=adc_zero,
        initial=numbers[2] if len(numbers) > 2 else adc_zero,
        label=" ".join(fields[2 + len(numbers) :]) or f"channel {position + 1}",
    )


def header_beside(path: Path) -> tuple[Path, Header | None]:
    """The header of the record that a file belongs to, as 100.dat and 100_2.dat do to 100.hea."""
    for stem in dict.fromkeys((path.stem, path.stem.rpartition("_")[0] or path.stem)):
        own_path = path.with_name(stem + ".hea")
        try:
            header = parse_header(read_text(own_path)) if own_path.is_file() else None
        except (InputError, OSError):
            continue
        if header and (stem == path.stem or header.has_signal_file(path)):
            return own_path, header
    return path, None


def files_of_record(path: Path) -> list[Path]:
    """The header, signal files and segments of the record that a file belongs to, if any."""
    own_path, header = header_beside(path)
    if not header:
        return []
    files = [own_path, *_safely_named(own_path, (line.file for line in header.signals))]
    if not header.signals and not header.segments:
        files += [own_path.with_suffix("." + annotator) for annotator in ANNOTATORS]
    for named in _safely_named(own_path, (f"{name}.hea" for name, _ in header.segments)):
        segment_path, segment = header_beside(named)
        if segment:
            names = (line.file for line in segment.signals)
            files += [segment_path, *_safely_named(segment_path, names)]
    return files


def _safely_named(header_path: Path, names: Iterable[str]) -> Iterator[Path]:
    for name in names:
        with suppress(UnsafeNameError):  # the reader refuses the record, and says why
            yield named_by(header_path, name)


def wfdb_parts(path: Path) -> Parts | None:
    """A signal file stands under its header. Annotations are a recording of their own."""
    own_path, header = header_beside(path)
    if not header:
        return None
    return Parts(own_path if header.has_signal_file(path) else path, tuple(files_of_record(path)))
