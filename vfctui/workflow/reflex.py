"""The beats of a reflex test, which unlike those of any other index may lie outside its segment."""

from dataclasses import dataclass, replace

from vfctui.engine.filters.approved import filter_as_approved
from vfctui.engine.indices.reflex import find_manoeuvre, reach_s
from vfctui.engine.model.beats import Beats
from vfctui.engine.model.notes import Segment, Span
from vfctui.engine.model.notices import Notice
from vfctui.engine.model.results import Manoeuvre
from vfctui.engine.model.series import Filtered, Series
from vfctui.engine.model.strain import Strain, strain_in
from vfctui.engine.rhythm import irregular_rhythm
from vfctui.engine.settings import Settings
from vfctui.engine.settings.filtering import FilterSettings
from vfctui.engine.swings import with_end_of_strain
from vfctui.workflow.document import Document

_CONTEXT_S = 30.0  # on each side, so that the filter knows the rhythm at the test's first beat
_SAME_RELEASE_S = 1.0
_STRAIN_SOURCES = {
    "stated": "The Valsalva ratio uses a strain of {length_s:.3g} s, which its segment states.",
    "event": "The Valsalva ratio uses a strain of {length_s:.3g} s, up to the event {event}.",
    "segment": "The Valsalva ratio uses a strain of {length_s:.3g} s, up to the end of its segment."
    " If the strain ended at another time, add an event named release there.",
    "usual": "The Valsalva ratio uses the usual strain of {length_s:.3g} s. If the strain ended at"
    " another time, add an event named release there.",
}


@dataclass(frozen=True, eq=False)
class ReflexBeats:
    """A test's ``segment`` as it was performed, and the beats around it with their fate."""

    document: Document
    segment: Segment
    beats: Beats
    filtered: Filtered

    @classmethod
    def of(cls, document: Document, segment: Segment) -> "ReflexBeats":
        span_s, filtering = filter_run_of(document, segment)
        which = document.beats.span(*span_s)
        filtered = filter_as_approved(document.beats, which, filtering, document.approval)
        segment, beats = as_performed(document, segment), document.beats.take(which)
        if segment.test == "valsalva":
            filtered = with_end_of_strain(beats, filtered, segment.start_s, reach_s(segment))
        return cls(document, segment, beats, filtered)

    def manoeuvre(self, nn: Series) -> Manoeuvre:
        """What the test finds in these intervals of its beats."""
        segment, beats = self.segment, self.beats
        limit = _limit(self.document, segment)
        found = find_manoeuvre(segment, beats, nn.take(nn.rr_ms > 0), *limit)
        if found.reason or found.nn.starts_s[-1] <= segment.end_s:
            return found
        # The segment's own verdict does not cover these beats.
        searched = beats.take(beats.span(segment.start_s, found.nn.times_s[-1]))
        for notice in irregular_rhythm(searched, self.document.settings.heart):
            return replace(found, longest=(), shortest=(), reason=str(notice))
        return found


def manoeuvre_of(document: Document, segment: Segment) -> Manoeuvre:
    test = ReflexBeats.of(document, segment)
    return test.manoeuvre(test.filtered.nn)


def as_performed(document: Document, segment: Segment) -> Segment:
    """A Valsalva segment from the start of its strain, whose length it states if that is known."""
    if segment.test != "valsalva":
        return segment
    strain = _strain_of(document, segment)
    end_s = max(segment.end_s, strain.release_s) if strain.source == "event" else segment.end_s
    moved = replace(segment, start_s=strain.start_s, duration_s=end_s - strain.start_s)
    # A length that only the segment's end suggests stays unstated, and so is checked.
    is_guess = strain.source == "segment" and strain_in(moved).length_s == strain.length_s
    return moved if is_guess else replace(moved, strain_s=strain.length_s)


def strain_notices(document: Document, segment: Segment) -> list[Notice]:
    """Which length of strain a Valsalva ratio uses, and where that came from."""
    if segment.test != "valsalva":
        return []
    strain = _strain_of(document, segment)
    event = repr(strain.release.name) if strain.release else ""
    said = _STRAIN_SOURCES[strain.source].format(length_s=strain.length_s, event=event)
    if not strain.release or abs(strain.release.time_s - strain.release_s) <= _SAME_RELEASE_S:
        return [Notice("strain_length", said)]
    doubt = (
        f"But the event {event} comes after {strain.release.time_s - strain.start_s:.3g} s. To use"
        " the event, empty the segment's Strain in Review, or remove strain_s from the protocol."
    )
    return [Notice("strain_doubt", f"{said} {doubt}")]


def filter_run_of(document: Document, segment: Segment) -> tuple[Span, Settings]:
    """Which beats are filtered for a test, and how.

    The published filters take a reflex for an artefact, and some invent intervals, so ``auto``
    stands in for them.
    """
    settings, segment = document.settings, as_performed(document, segment)
    method = "none" if settings.filter.method == "none" else "auto"
    span_s = segment.start_s - _CONTEXT_S, reach_s(segment) + _CONTEXT_S
    return span_s, replace(settings, filter=FilterSettings(method))


def _strain_of(document: Document, segment: Segment) -> Strain:
    # A segment that the recording's end has cut short says nothing of the strain by its length.
    uncut = (
        one for one in document.segments if replace(one, duration_s=segment.duration_s) == segment
    )
    next_s, _ = _limit(document, segment)
    events = [event for event in document.events if event.time_s <= next_s]
    return strain_in(next(uncut, segment), events)


def _limit(document: Document, segment: Segment) -> tuple[float, str]:
    """When the response can no longer be followed, and why."""
    others = [
        (max(other.start_s, segment.end_s), f"the segment {other.name} starts")
        for other in document.segments
        if (other.test or other.pace_hz) and other.start_s > segment.start_s
    ]
    return min([(document.duration_s, "the recording ends"), *others])
