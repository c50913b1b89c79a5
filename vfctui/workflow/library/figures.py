"""The Library's figures for one open recording, which are those that Review shows."""

from dataclasses import replace

from vfctui.errors import InputError
from vfctui.workflow.document import Document
from vfctui.workflow.library.entry import Figures
from vfctui.workflow.review.overview import overview_of

_OF_SIDECAR = ("renamed", "sidecar_unclear", "reviewed_earlier", "reviewed_otherwise")


def figures_of(document: Document) -> Figures:
    overview = overview_of(document)
    analysis = overview.analysis
    if analysis is None:
        raise InputError(overview.error)
    is_part = analysis.segment.duration_s < document.duration_s
    name = "cleanest" if document.settings.segment.select == "cleanest" else ""
    return Figures(
        document.input,
        analysis.quality,
        analysis.indices["mean_hr"].value,
        analysis.indices["rmssd"].value,
        len(overview.stops),
        replace(analysis.segment, name=name) if is_part else None,
        tuple(notice for notice in document.notices if notice.code in _OF_SIDECAR),
        document.sidecar.reviewed and not document.approved,
    )
