"""Settings that say what to take from a file."""

from dataclasses import dataclass

from vfctui.engine.settings.option import option

UNITS = ("ms", "s", "1/1024", "samples")


@dataclass(frozen=True)
class InputSettings:
    channel: str | None = option(
        None, "text", "Channel or column to analyse: its label, or its number from 1", unset="auto"
    )
    fs_hz: float | None = option(
        None, "number", "Sampling rate, if the file has none", limits=(1, 384_000), unset="auto"
    )
    unit: str | None = option(None, "text", "Unit of the intervals", choices=UNITS, unset="auto")


@dataclass(frozen=True)
class SegmentSettings:
    start_s: float = option(0.0, "number", "Where the analysis starts", limits=(0, 1e7))
    duration_s: float | None = option(
        None, "number", "How much is analysed", limits=(1, 1e7), unset="all"
    )
    select: str = option(
        "fixed",
        "text",
        "From start_s, or the stationary window of duration_s with the fewest edits",
        choices=("fixed", "cleanest"),
    )
