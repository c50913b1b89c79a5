"""The ``hrv`` messages of a FIT activity, or the ``hr`` messages of a strap's memory."""

import io
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta, timezone
from typing import Any

import numpy as np

from vfctui.engine.model.arrays import Floats
from vfctui.engine.model.events import Event
from vfctui.engine.model.notices import Notice, Notices
from vfctui.engine.settings.source import InputSettings
from vfctui.errors import InputError
from vfctui.formats.content import Timed
from vfctui.formats.dates import start_after
from vfctui.formats.events import gathered
from vfctui.formats.input_file import InputFile
from vfctui.formats.intervals.build import beats_of_values
from vfctui.formats.intervals.stamps import disagreement, lost_time_s
from vfctui.formats.intervals.units import heart_rate_refusal

_TICKS_PER_S = 1024
_EPOCH = datetime(1989, 12, 31, tzinfo=UTC)
_FIRST_DATE_S = 0x10000000  # smaller stamps count from when the device was switched on
_MAX_ZONE_S = 14 * 3600
_FILLER_MS = 5000  # a watch writes this for time in which it heard no beat
_FAR_MORE = 1.5  # times the beats of the ``hrv`` messages: the strap's memory is then the record


@dataclass
class _Run:
    """Beats in ticks of the strap's clock. That read ``anchor``, which is no beat, at ``at_s``."""

    at_s: float
    anchor: int
    ticks: list[int] = field(default_factory=list)


@dataclass
class _Log:
    """An ``hrv`` message has no time, so its intervals take that of the next record or event."""

    rr_ms: list[float] = field(default_factory=list)
    stamps_s: list[float] = field(default_factory=list)
    runs: list[_Run] = field(default_factory=list)
    marks: list[Event] = field(default_factory=list)  # at their stamps
    laps: int = 0
    zone: timezone = UTC
    has_heart_rate: bool = False
    notices: Notices = ()

    def add(self, message: Any) -> None:
        if message.name == "hrv":
            self.rr_ms += _numbers(message.get_raw_value("time", fallback=None))
        elif message.name == "hr":
            self._add_beats({f.name: f.raw_value for f in message.fields if f.field_def})
        elif message.name in ("record", "event"):
            self.has_heart_rate |= message.has_field("heart_rate")
            stamp = message.get_raw_value("timestamp", fallback=None)
            if isinstance(stamp, int):
                self.stamps_s += [stamp] * (len(self.rr_ms) - len(self.stamps_s))
        if message.name in ("lap", "event", "activity"):
            self._add_mark(message)

    def _add_mark(self, message: Any) -> None:
        stamp, local = (
            message.get_raw_value(key, fallback=None) for key in ("timestamp", "local_timestamp")
        )
        if not isinstance(stamp, int):
            return
        if message.name == "lap":
            self.laps += 1
            if message.get_value("lap_trigger", fallback=None) != "session_end":
                self.marks.append(Event(stamp, f"end of lap {self.laps}"))
        elif message.get_value("event", fallback=None) == "user_marker":
            self.marks.append(Event(stamp, "marker"))
        elif isinstance(local, int) and abs(local - stamp) <= _MAX_ZONE_S:
            self.zone = timezone(timedelta(minutes=round((local - stamp) / 60)), "the watch")

    def timed(self, content: Timed, stamps_s: Floats, times_s: Floats) -> Timed:
        """With its start and events. Its clock showed ``times_s`` at these ``stamps_s``."""
        if not len(stamps_s):
            return content
        behind_s = stamps_s - times_s
        events = (
            Event(mark.time_s - float(np.interp(mark.time_s, stamps_s, behind_s)), mark.name)
            for mark in self.marks
        )
        zero_s = float(behind_s[stamps_s == stamps_s[0]].min())
        start = (
            start_after(_EPOCH.astimezone(self.zone), zero_s) if zero_s > _FIRST_DATE_S else None
        )
        return replace(content, started_at=start, events=gathered(events))

    def _add_beats(self, fields: dict[str, Any]) -> None:
        """From the stored fields: fitdecode's own sums of the 12-bit times ignore the anchor."""
        whole, packed = _numbers(fields.get("event_timestamp")), fields.get("event_timestamp_12")
        if whole and (isinstance(fields.get("timestamp"), int) or not self.runs):
            fraction_s = (fields.get("fractional_timestamp") or 0) / 32768
            self.runs.append(_Run((fields.get("timestamp") or 0) + fraction_s, whole.pop(0)))
        if not self.runs:
            return
        run = self.runs[-1]
        lows = [(tick, 1 << 32) for tick in whole]
        if isinstance(packed, tuple):
            bits = int.from_bytes(bytes(255 if byte is None else byte for byte in packed), "little")
            count = len(packed) * 8 // 12
            if "filtered_bpm" in fields:  # the last message is padded, and has no rate there
                count = min(count, len(_numbers(fields["filtered_bpm"])))
            lows += [(bits >> 12 * i & 0xFFF, 1 << 12) for i in range(count)]
        for low, period in lows:
            last = run.ticks[-1] if run.ticks else run.anchor
            if step := (low - last) % period:
                run.ticks.append(last + step)

    def stored_intervals_s(self) -> tuple[Floats, Floats]:
        """Those of the ``hr`` messages, and the time lost before each."""
        rr_s, lost_s, end_s = list[float](), list[float](), None
        for run in (run for run in self.runs if len(run.ticks) > 1):
            times_s = (np.array(run.ticks) - run.anchor) / _TICKS_PER_S
            lost = 0.0 if end_s is None else max(run.at_s + times_s[0] - end_s, 1 / _TICKS_PER_S)
            rr_s += np.diff(times_s).tolist()
            lost_s += [lost] + [0.0] * (len(times_s) - 2)
            end_s = run.at_s + times_s[-1]
        return np.array(rr_s), np.array(lost_s)


def _numbers(raw: object) -> list[int]:
    """The valid values of a field that has one or several."""
    return [
        value for value in (raw if isinstance(raw, tuple) else (raw,)) if isinstance(value, int)
    ]


def read_fit(source: InputFile, options: InputSettings) -> Timed:
    log = _read_log(source.whole("a FIT file"))
    stored = log.stored_intervals_s()
    if len(stored[0]) > _FAR_MORE * sum(ms != _FILLER_MS for ms in log.rr_ms):
        beats, notices = beats_of_values(*stored)
        run = next(run for run in log.runs if len(run.ticks) > 1)
        zero_s = run.at_s + (run.ticks[0] - run.anchor) / _TICKS_PER_S
        content = Timed("fit", beats, "1/1024", notices=log.notices + notices)
        return log.timed(content, np.array([zero_s]), np.zeros(1))
    if not log.rr_ms:
        if log.notices:
            raise InputError("this FIT file is damaged or cut off before any RR interval")
        if log.has_heart_rate:
            raise heart_rate_refusal("the device was not set to log HRV")
        raise InputError("this FIT file holds no RR intervals")
    rr_s, stamps_s = np.array(log.rr_ms) / 1000, np.array(log.stamps_s, dtype=np.float64)
    lost_s, stamped = np.zeros(len(rr_s)), len(stamps_s)
    lost_s[:stamped] = lost_time_s(stamps_s, rr_s[:stamped])
    fills = rr_s == _FILLER_MS / 1000
    so_far_s = np.cumsum(lost_s + rr_s * fills)[~fills]
    beats, notices = beats_of_values(rr_s[~fills], np.diff(so_far_s, prepend=0.0))
    if stamped and stamps_s[-1] > stamps_s[0]:
        notices += disagreement(stamps_s, rr_s[:stamped], lost_s[:stamped])
    content = Timed("fit", beats, "ms", notices=log.notices + notices)
    return log.timed(content, stamps_s, np.cumsum(rr_s + lost_s)[:stamped] - so_far_s[0])


def _read_log(data: bytes) -> _Log:
    import fitdecode

    log = _Log()
    frames = fitdecode.FitReader(
        io.BytesIO(data),
        processor=None,
        check_crc=fitdecode.CrcCheck.READONLY,
        error_handling=fitdecode.ErrorHandling.IGNORE,
    )
    try:
        for frame in frames:
            if frame.frame_type == fitdecode.FIT_FRAME_DATA:
                log.add(frame)
            elif frame.frame_type == fitdecode.FIT_FRAME_CRC and not frame.matched:
                text = "the file's checksum is wrong, so some intervals may be damaged"
                log.notices = (Notice("damaged", text),)
    except Exception:  # damage also surfaces in fitdecode as assertions, key and type errors
        text = "the file is cut off or damaged; the intervals before that were read"
        log.notices = (Notice("damaged", text),)
    return log
