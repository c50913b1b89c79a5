"""When the strain of a Valsalva manoeuvre began, and how long it lasted."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from vfctui.engine.model.events import Event
from vfctui.engine.model.notes import Segment
from vfctui.text import fold

USUAL_STRAIN_S = 15.0  # Ewing 1985
STRAIN_LIMITS_S = (5.0, 60.0)
# A segment this long is the strain itself. A longer one has room for the usual strain and the
# slowing after it, and a shorter one is more likely an attempt that was given up.
_STRAIN_ALONE_S = (9.0, 30.0)

# The words of an event's name, in English and Spanish.
_STRAIN = {"strain", "straining", "blow", "blowing", "valsalva", "esfuerzo", "pujo", "soplar"}
_START = {"start", "starts", "begin", "begins", "onset", "on", "inicio"}
_END = {"end", "ends", "stop", "stops", "off", "fin"}
_RELEASE = {"release", "released", "liberacion", "suelta", "soltar"}
_FILLERS = {"of", "the", "de", "del"}


@dataclass(frozen=True)
class Strain:
    """``source`` is what gave the length: the segment's ``strain_s``, an event, the segment's own
    length, or nothing. ``release`` is the event that marks the release, even if it was not used."""

    start_s: float
    length_s: float
    source: Literal["stated", "event", "segment", "usual"]
    release: Event | None = None

    @property
    def release_s(self) -> float:
        return self.start_s + self.length_s


def strain_in(segment: Segment, events: Sequence[Event] = ()) -> Strain:
    """That of a Valsalva segment. The ``events`` are in time order."""
    start_s = segment.start_s
    if not segment.strain_s:
        inside = (event for event in events if segment.start_s <= event.time_s < segment.end_s)
        first = next((one for one in inside if _is_start(one) or _is_release(one)), None)
        start_s = first.time_s if first and _is_start(first) else start_s
    shortest_s, longest_s = STRAIN_LIMITS_S
    in_reach = (event for event in events if shortest_s <= event.time_s - start_s <= longest_s)
    release = next(filter(_is_release, in_reach), None)
    if segment.strain_s:
        return Strain(start_s, segment.strain_s, "stated", release)
    if release:
        return Strain(start_s, round(release.time_s - start_s, 6), "event", release)
    if _STRAIN_ALONE_S[0] <= (length_s := round(segment.end_s - start_s, 6)) < _STRAIN_ALONE_S[1]:
        return Strain(start_s, length_s, "segment")
    return Strain(start_s, USUAL_STRAIN_S, "usual")


def _words(event: Event) -> set[str]:
    return set(re.findall("[a-z]+", fold(event.name))) - _FILLERS


def _is_start(event: Event) -> bool:
    words = _words(event)
    return bool(words & _STRAIN) and words <= _STRAIN | _START


def _is_release(event: Event) -> bool:
    words = _words(event)
    return bool(words & _RELEASE or (words & _STRAIN and words & _END))
