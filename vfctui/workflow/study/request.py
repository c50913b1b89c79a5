"""What a person asks of a study. It imports no numerics, so that ``--help`` stays quick."""

from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from vfctui.engine.model.notices import Notice

ANALYSES = {
    "compare": "differences between groups of subjects",
    "conditions": "differences between conditions in the same subjects",
    "repeatability": "agreement between two sessions",
    "factors": "which indices measure the same thing",
    "screen": "the subjects who lie outside the controls' range",
    "correlate": "how indices go with each other, or with another column",
}
# The answer to "which column names the subjects?" when no row repeats a person.
NO_SUBJECT = "none"
SCALES = ("auto", "raw")

# The analyses that read each choice. All of them read the choices that are not listed.
_READ_BY = {
    "by": ("compare", "conditions", "factors", "screen", "correlate"),
    "control": ("compare", "conditions", "factors", "screen"),
    "within": ("conditions", "repeatability"),
    "transform": ("compare", "conditions", "repeatability", "correlate"),
    "scale": ("compare", "conditions", "repeatability", "correlate"),
    "covariates": ("compare", "conditions"),
    "against": ("correlate",),
    "match": ("compare",),
    "factors": ("factors",),
    "add": ("factors",),
    "fit_apart": ("screen",),
}


@dataclass(frozen=True)
class StudyRequest:
    """Each field is the flag of the same name. An empty column is looked for by its usual names."""

    analysis: str
    table: Path
    by: str = ""
    control: str = ""
    subject: str = ""
    within: tuple[str, ...] = ()
    indices: tuple[str, ...] = ()
    where: tuple[str, ...] = ()
    segment: str = ""
    average_segments: bool = False
    acceptable_only: bool = False
    transform: bool = False
    match: bool = False
    factors: int = 0
    add: tuple[str, ...] = ()
    fit_apart: bool = False
    covariates: tuple[str, ...] = ()
    against: tuple[str, ...] = ()
    scale: str = "auto"

    def reads(self, choice: str) -> bool:
        """Whether the analysis takes notice of this field."""
        return self.analysis in _READ_BY.get(choice, ANALYSES)

    @property
    def takes_two_factors(self) -> bool:
        """Whether ``by`` may name a second column, after a comma."""
        return self.analysis in ("compare", "conditions")

    def without_unused(self) -> "StudyRequest":
        unused: dict[str, Any] = {f.name: f.default for f in fields(self) if not self.reads(f.name)}
        if not self.takes_two_factors and self.reads("by"):
            unused["by"] = self.by.partition(",")[0]
        return replace(self, **unused)

    def unused_notices(self) -> list[Notice]:
        return [
            Notice(
                "no_effect", f"--{field.name.replace('_', '-')} has no effect on {self.analysis}"
            )
            for field in fields(self)
            if getattr(self, field.name) != field.default and not self.reads(field.name)
        ]
