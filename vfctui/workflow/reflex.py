"""The beats of a reflex test, which unlike those of any other index may lie outside its segment."""

from dataclasses import replace

from vfctui.engine.filters.approved import filter_as_approved
from vfctui.engine.indices.reflex import find_manoeuvre, reach_s
from vfctui.engine.model.notes import Segment, Span
from vfctui.engine.model.results import Manoeuvre
from vfctui.engine.rhythm import irregular_rhythm
from vfctui.engine.settings import Settings
from vfctui.engine.settings.filtering import FilterSettings
from vfctui.workflow.document import Document

_CONTEXT_S = 30.0  # on each side, so that the filter knows the rhythm at the test's first beat


def manoeuvre_of(document: Document, segment: Segment) -> Manoeuvre:
    settings, beats = document.settings, document.beats
    span_s, filtering = filter_run_of(segment, settings)
    around = beats.take(which := beats.span(*span_s))
    nn = filter_as_approved(beats, which, filtering, document.approval).nn
    found = find_manoeuvre(segment, around, nn.take(nn.rr_ms > 0), *_limit(document, segment))
    if found.reason or found.nn.starts_s[-1] <= segment.end_s:
        return found
    # The segment's own verdict does not cover these beats.
    searched = beats.take(beats.span(segment.start_s, found.nn.times_s[-1]))
    for notice in irregular_rhythm(searched, settings.heart):
        return replace(found, longest=(), shortest=(), reason=str(notice))
    return found


def filter_run_of(segment: Segment, settings: Settings) -> tuple[Span, Settings]:
    """Which beats are filtered for a test, and how.

    The published filters take a reflex for an artefact, and some invent intervals, so ``auto``
    stands in for them.
    """
    method = "none" if settings.filter.method == "none" else "auto"
    span_s = segment.start_s - _CONTEXT_S, reach_s(segment) + _CONTEXT_S
    return span_s, replace(settings, filter=FilterSettings(method))


def _limit(document: Document, segment: Segment) -> tuple[float, str]:
    """When the response can no longer be followed, and why."""
    others = [
        (max(other.start_s, segment.end_s), f"the segment {other.name} starts")
        for other in document.segments
        if (other.test or other.pace_hz) and other.start_s > segment.start_s
    ]
    return min([(document.duration_s, "the recording ends"), *others])
