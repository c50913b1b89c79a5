"""The subject's clock: which time zone it kept, and where summer time began or ended."""

import os
import warnings
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np

from vfctui.engine.model.arrays import Floats
from vfctui.engine.model.events import Start
from vfctui.engine.model.notices import Notice, Notices
from vfctui.text import HOUR_S, elapsed_s, format_clock, time_of_day_s

_LEAST_CHANGE_S = 0.5 * HOUR_S - 60  # some places move their clocks by half an hour
_AN_HOUR_WITHIN_S = 60.0


def zone_named(name: str | None) -> tzinfo:
    """That of ``input.time_zone``, or else this computer's."""
    return ZoneInfo(name) if name else _computers_zone(os.environ.get("TZ"))


@cache
def _computers_zone(_named_by_user: str | None) -> tzinfo:
    import tzlocal

    try:
        with warnings.catch_warnings(action="ignore"):
            return tzlocal.reload_localzone()
    except (LookupError, ValueError, OSError):  # its zone has no name that zoneinfo knows
        return datetime.now().astimezone().tzinfo or UTC


def is_universal(start: Start | None) -> bool:
    """Whether it is in UTC, as Unix times are. That says nothing of where the subject was."""
    return start is not None and start.tzinfo is UTC


def on_subjects_clock(start: Start | None, zone_name: str | None) -> Start | None:
    """A file's own offset stands. The zone then only says when it changes, if the two agree."""
    if not isinstance(start, datetime):
        return start
    zone = zone_named(zone_name)
    if start.tzinfo is None:
        return start.replace(tzinfo=zone)
    moved = start.astimezone(zone)
    return moved if is_universal(start) or moved.utcoffset() == start.utcoffset() else start


def skipped_time_s(
    before_s: Floats, steps_s: Floats, start: Start | None, zone_name: str | None
) -> tuple[Floats, Notices]:
    """How much of each step between local stamps never passed, because summer time began.

    Each step begins ``before_s`` after the stamp that showed ``start``.
    """
    skipped_s, notices = np.zeros(len(steps_s)), list[Notice]()
    if start is not None and start.tzinfo is not None:
        return skipped_s, ()
    for at in np.flatnonzero(steps_s > _LEAST_CHANGE_S).tolist():
        if isinstance(local := on_subjects_clock(start, zone_name), datetime):
            shown_s = time_of_day_s(local) + float(before_s[at])
            passed_s = elapsed_s(local, shown_s + float(steps_s[at])) - elapsed_s(local, shown_s)
            skipped_s[at] = max(round(steps_s[at] - passed_s), 0)
        when = format_clock(float(before_s[at] - skipped_s[:at].sum()))
        if skipped_s[at] and local:
            text = (
                f"Summer time began in {local.tzinfo} at {when} of this recording, so the jump of"
                " its time stamps there is no gap."
            )
            notices.append(Notice("time_zone" if zone_name else "zone_assumed", text))
        elif abs(steps_s[at] - HOUR_S) < _AN_HOUR_WITHIN_S:
            text = (
                f"The time stamps jump by one hour at {when}, which was taken as a gap. If summer"
                " time began then, set input.time_zone, such as Europe/Madrid. If the file has no"
                " clear date, set input.started_at too."
            )
            notices.append(Notice("clock_doubt", text))
    return skipped_s, tuple(notices[:1])


def zone_notices(given: Start | None, zone_name: str | None, duration_s: float) -> Notices:
    """For a result that depends on the hour: the zone, if the file left that open."""
    start = on_subjects_clock(given, zone_name)
    if not isinstance(start, datetime):
        return ()
    end = (start.astimezone(UTC) + timedelta(seconds=duration_s)).astimezone(start.tzinfo)
    changes = end.utcoffset() != start.utcoffset()
    if not (changes or is_universal(given)):
        return ()
    said = [f"Times of day are those of the time zone {start.tzinfo}."]
    said += ["Its clocks change during this recording."] * changes
    if zone_name:
        return (Notice("time_zone", " ".join(said)),)
    said.append(
        "That is this computer's zone. If the subject was elsewhere, set input.time_zone, such as"
        " America/Mexico_City."
    )
    return (Notice("zone_assumed", " ".join(said)),)
