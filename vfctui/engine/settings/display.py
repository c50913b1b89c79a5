"""Settings of the screens."""

from dataclasses import dataclass

from vfctui.engine.settings.option import option


@dataclass(frozen=True)
class DisplaySettings:
    theme: str = option("dark", "text", "Colour theme: a bundled one, or one of your own")
    ascii: bool | None = option(None, "flag", "Draw with ASCII characters only", unset="auto")


@dataclass(frozen=True)
class StudySettings:
    reference: str | None = option(
        None, "text", "Reference file of a control group, for Z-scores", unset="none"
    )
