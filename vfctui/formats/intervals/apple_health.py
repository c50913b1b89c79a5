"""The lists of beats in Apple Health's export.xml, one for each reading of HRV.

An export can be gigabytes, so it is searched as text, a block at a time. No parser runs, so no
entity can be expanded.
"""

import re
from collections.abc import Iterator
from datetime import datetime

import numpy as np

from vfctui.engine.model.arrays import Floats
from vfctui.engine.model.beats import Flag
from vfctui.engine.model.notices import Notice
from vfctui.engine.settings.source import InputSettings
from vfctui.errors import AmbiguousInputError, InputError
from vfctui.formats.cells import parse_number
from vfctui.formats.content import Timed
from vfctui.formats.dates import start_of
from vfctui.formats.input_file import InputFile
from vfctui.formats.intervals import labels
from vfctui.formats.intervals.build import beats_of_times
from vfctui.formats.intervals.units import heart_rate_refusal
from vfctui.formats.text import text_blocks
from vfctui.text import plural

_LIST, _END = "<HeartRateVariabilityMetadataList", "</HeartRateVariabilityMetadataList"
_MAX_RECORD_CHARACTERS = 1 << 22
_START = re.compile(r'startDate="(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d:\d\d) ?([-+]\d\d:?\d\d)?')
_BEAT = re.compile(r"<InstantaneousBeatsPerMinute\s([^<>]*)>")
_BPM = re.compile(r'bpm="([^"]{1,20})"')
# The hour is written as the phone's language has it, so only minutes and seconds are read.
_TIME = re.compile(r'time="[^"]{0,20}?\d[:.](\d\d)[:.](\d\d[.,٫]\d{1,6})')
_LONGER_THAN_ITS_RATE = 1.3  # a beat that the watch left out doubles the interval
_OFFERED = 20
# Three rounded times enter a successive difference, with weights 1, −2 and 1: 6 × 10² / 12 ms².
_ROUNDING = Notice(
    "lossy",
    "Apple Health rounds each beat to 0.01 s, which adds about 50 ms² to the square of RMSSD: "
    "20 ms reads as 21.2, and 10 ms as 12.2",
)


def is_apple_health(text: str) -> bool:
    return text.lstrip().startswith("<") and bool(re.search(r"<(!DOCTYPE )?HealthData\b", text))


def read_apple_health(source: InputFile, options: InputSettings) -> Timed:
    found = [(start.replace(tzinfo=None), start, rows) for start, rows in _readings(source)]
    readings = {
        shown: (start, rows) for shown, start, rows in sorted(found, key=lambda one: one[0])
    }
    if not readings:
        if b"</HealthData>" not in source.read(max(source.size - 256, 0), 256):
            raise InputError("this Apple Health export is cut off before any list of beats")
        raise heart_rate_refusal("this Apple Health export has no list of beats")
    starts = _chosen(list(readings), options.channel)
    times, gaps, end_s = [], [], -1.0
    for start in starts:
        own_s, bpm = readings[start][1].T
        steps_s = np.diff(own_s) % 3600
        begin_s = max((start - starts[0]).total_seconds(), end_s + 1)
        times.append(begin_s + np.r_[0.0, np.cumsum(steps_s)])
        gaps.append(np.r_[end_s >= 0, steps_s * bpm[1:] / 60 > _LONGER_THAN_ITS_RATE])
        end_s = times[-1][-1]
    times_s, first = np.unique(np.concatenate(times).round(6), return_index=True)
    flags = (np.concatenate(gaps)[first] * Flag.GAP).astype(np.uint8)
    if flags[1:].all():
        raise InputError("no two beats of this reading follow one another")
    beats, notices = beats_of_times(times_s, np.full(len(times_s), float(labels.UNKNOWN)), flags)
    return Timed(
        "apple-health",
        beats,
        "s",
        "ppi",
        (_ROUNDING, *notices),
        frozenset({"channel"}),
        started_at=start_of(starts[0].date(), readings[starts[0]][0].timetz()),
    )


def _readings(source: InputFile) -> Iterator[tuple[datetime, Floats]]:
    """When each began, and a row for each beat: its seconds into the hour, and its rate."""
    rest = ""
    with source.open() as file:
        for block in text_blocks(file):
            *closed, rest = (rest + block).split(_END)
            rest = rest[max(rest.rfind("<Record"), 0) :][-_MAX_RECORD_CHARACTERS:]
            for text in closed:
                record, _, listed = text[max(text.rfind("<Record"), 0) :].partition(_LIST)
                rows = [row for beat in _BEAT.findall(listed) if (row := _row(beat))]
                if (start := _START.search(record)) and len(rows) > 1:
                    try:
                        yield (
                            datetime.fromisoformat("{} {}{}".format(*start.groups(""))),
                            np.array(rows),
                        )
                    except ValueError:
                        raise InputError(f'a reading has a damaged date, {start[0]}"') from None


def _row(attributes: str) -> tuple[float, float] | None:
    time, bpm = _TIME.search(attributes), _BPM.search(attributes)
    if not time:
        return None
    rate_bpm = parse_number(bpm[1]) if bpm else 0.0
    seconds = 60 * int(time[1]) + float(re.sub("[,٫]", ".", time[2]))
    return seconds, rate_bpm if 0 < rate_bpm < 1000 else 0.0


def _chosen(starts: list[datetime], wanted: str | None) -> list[datetime]:
    """One reading by its number, or those whose date and time begin as ``wanted`` does."""
    if wanted is None and len(starts) == 1:
        return starts
    if wanted and re.fullmatch("[0-9]{1,6}", wanted) and 1 <= int(wanted) <= len(starts):
        return [starts[int(wanted) - 1]]
    if wanted and (found := [s for s in starts if str(s).startswith(wanted.replace("T", " "))]):
        return found
    raise AmbiguousInputError(
        f"this Apple Health export has {plural(len(starts), 'reading')} of HRV, from {starts[0]} "
        f"to {starts[-1]}; choose with --channel, by number, by date and time, or a whole day",
        "input.channel",
        [str(start) for start in starts[::-1][:_OFFERED]],
    )
