"""What a person approves by marking a recording as reviewed."""

from contextlib import suppress

from vfctui.engine.filters.approved import decisions_in
from vfctui.engine.model.approval import Approval
from vfctui.engine.model.notes import Span
from vfctui.engine.settings import Settings
from vfctui.errors import VfctuiError
from vfctui.version import __version__
from vfctui.workflow.document import Document
from vfctui.workflow.reflex import filter_run_of
from vfctui.workflow.segments import fit, stretch_of


def approval_of(document: Document) -> Approval:
    """Every decision behind the numbers that it shows, so that approving changes none of them."""
    beats, settings, cleanest_s = document.beats, document.settings, None
    segments = [fit(segment, document.duration_s)[0] for segment in document.segments]
    with suppress(VfctuiError):  # a stretch that cannot be analysed shows no numbers
        segments.append(stretch := stretch_of(document)[0])
        if settings.segment.select == "cleanest":
            cleanest_s = stretch.start_s, stretch.duration_s
    parts_s = dict.fromkeys(part_s for segment in segments for part_s in segment.parts_s)
    # Any other stretch goes by the first of these that holds it, as Review draws it.
    runs: list[tuple[Span | None, Settings]] = [
        *((part_s, settings) for part_s in parts_s if beats.span(*part_s) != slice(0, len(beats))),
        (None, settings),
        *(filter_run_of(document, segment) for segment in segments if segment.test),
    ]
    decisions = tuple(decisions_in(beats, *run, document.approval) for run in runs)
    return Approval(__version__, decisions, cleanest_s)
