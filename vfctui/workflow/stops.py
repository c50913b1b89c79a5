"""The stops of one analysed stretch. Review, the Library and batch all count these."""

from dataclasses import replace

import numpy as np

from vfctui.engine.indices.reflex import reach_s
from vfctui.engine.model.arrays import Mask, among, merge_spans, overlaps
from vfctui.engine.model.beats import Beats
from vfctui.engine.model.notes import Segment
from vfctui.engine.model.series import Filtered
from vfctui.engine.reflex_stops import ratio_stops, response_s
from vfctui.engine.running import count_within
from vfctui.engine.stops import SHARED, Stop, rmssd_change_percent, stops_in, weightiest_first
from vfctui.engine.swings import in_rebound
from vfctui.workflow.document import Document
from vfctui.workflow.reflex import ReflexBeats, as_performed, manoeuvre_of


def stops_of(document: Document, stretch: Segment, beats: Beats, filtered: Filtered) -> list[Stop]:
    """The weightiest first. Those of a reflex test may lie past its segment's end."""
    stops = stops_in(
        beats, filtered, document.seen_s, _in_reflexes(document, stretch, beats, filtered)
    )
    if stretch.test:
        test = ReflexBeats.of(document, stretch)
        own = ratio_stops(test.beats, test.filtered, document.seen_s, test.manoeuvre)
        own = [
            replace(one, change_percent=rmssd_change_percent(beats, filtered, one)) for one in own
        ]
        taken = _near(beats, own)
        stops = own + [stop for stop in stops if not taken[beats.nearest(stop.time_s)]]
    return weightiest_first([replace(stop, segment=stretch.name) for stop in stops])


def response_beats(document: Document, stretch: Segment, beats: Beats, filtered: Filtered) -> Mask:
    """The beats that are a reflex response, and so no fault, however they swing.

    Those at a stop are not among them. So a beat in a reflex spoils a result only while Review has
    a stop there, at which a person can clear it.
    """
    in_reflexes = _in_reflexes(document, stretch, beats, filtered)
    if not in_reflexes.any():
        return in_reflexes
    return in_reflexes & ~_near(beats, stops_in(beats, filtered, document.seen_s, in_reflexes))


def _in_reflexes(document: Document, stretch: Segment, beats: Beats, filtered: Filtered) -> Mask:
    """The beats that any reflex test reads, and those of a rebound that no segment marks."""
    spans_s = [
        response_s(manoeuvre_of(document, test))
        for test in dict.fromkeys((stretch, *document.segments))
        if test.test
        and test.start_s < stretch.end_s
        and reach_s(as_performed(document, test)) > stretch.start_s
    ]
    return overlaps(beats.times_s, beats.times_s, merge_spans(spans_s)) | in_rebound(
        beats, filtered
    )


def _near(beats: Beats, stops: list[Stop]) -> Mask:
    if not beats:
        return np.zeros(0, dtype=bool)
    return count_within(among(beats.times_s, np.sort([s.time_s for s in stops])), SHARED) > 0
