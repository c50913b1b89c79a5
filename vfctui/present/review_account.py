"""What a person did to a recording's beats, counted once for the report and its methods."""

from dataclasses import dataclass

import numpy as np

from vfctui.engine.model.beats import Flag
from vfctui.text import plural
from vfctui.version import __version__
from vfctui.workflow.analysis import Analysis


@dataclass(frozen=True)
class ReviewAccount:
    """``edits`` are actions, anywhere in the recording. One may touch many beats, or only a label.

    The other counts are of one stretch: the intervals that were ``changed`` or excluded, the beats
    that were ``labelled``, and those that were ``agreed`` with one by one. A review is
    ``outdated`` if the filter's decisions are not those that it saw.
    """

    reviewed: bool
    edits: int
    changed: int
    labelled: int
    agreed: int
    outdated: bool = False
    decided_by: str = ""  # the version that made the approved decisions, if it is another

    @classmethod
    def of(cls, analysis: Analysis) -> "ReviewAccount":
        document, beats = analysis.document, analysis.beats
        sidecar, labelled = document.sidecar, beats.flagged(Flag.CONFIRMED)
        version = document.approval.version if document.approval and document.approved else ""
        return cls(
            document.reviewed,
            len(sidecar.history.splices) if document.stored else 0,
            analysis.quality.edited_by_hand,
            int(np.count_nonzero(labelled)),
            int(np.count_nonzero(np.isin(beats.times_s, sidecar.agreed_s) & ~labelled)),
            document.reviewed and not document.approved,
            "" if version == __version__ else version,
        )

    @property
    def brief(self) -> str:
        done = (
            (self.edits, f"{plural(self.edits, 'edit')} by hand"),
            (self.agreed, f"{plural(self.agreed, 'beat')} agreed with"),
        )
        state = "marked as reviewed" if self.reviewed else "not marked as reviewed"
        if self.outdated:
            state = "marked as reviewed before the filter's present decisions"
        return ", ".join([state, *(text for count, text in done if count)])

    @property
    def filter_sentence(self) -> str:
        """For a methods paragraph, after the filter is named."""
        if self.outdated:
            return "The filter was run again after the review, and its decisions may have changed"
        if self.decided_by:
            return f"The filter's decisions were those reviewed in vfctui {self.decided_by}"
        return ""

    @property
    def sentence(self) -> str:
        """For a methods paragraph, which counts the changed intervals with the filter's."""
        if not (self.reviewed or self.edits or self.agreed):
            return "No review of the beats by eye was recorded"
        said = f"The beats were {'' if self.reviewed else 'partly '}reviewed by eye, "
        edits = plural(self.edits, "edit") if self.edits else "no edits"
        said += f"with {edits} by hand in the whole recording"
        outcomes = (
            (self.labelled, "labelled by hand"),
            (self.agreed, "checked and left unchanged"),
        )
        counts = [
            f"{count:,} {'was' if count == 1 else 'were'} {what}"
            for count, what in outcomes
            if count
        ]
        return f"{said}; of the beats analysed, {' and '.join(counts)}" if counts else said
