"""Settings that say what to take from a file: which channels, and which stretch."""

from dataclasses import dataclass

from vfctui.engine.model.events import Start
from vfctui.engine.settings.option import option

UNITS = ("ms", "s", "1/1024", "samples")
KINDS = ("ecg", "pulse")


@dataclass(frozen=True)
class InputSettings:
    channel: str | None = option(
        None, "Channel or column to analyse: its label, or its number from 1", unset="auto"
    )
    fs_hz: float | None = option(
        None, "Sampling rate, if the file has none", limits=(1, 384_000), unset="auto"
    )
    unit: str | None = option(None, "Unit of the intervals", choices=UNITS, unset="auto")
    started_at: Start | None = option(  # noqa: RUF009 - a date or a time is immutable
        None, "When the recording began, if the file does not say or is wrong", unset="auto"
    )
    time_zone: str | None = option(
        None, "The subject's time zone, such as America/Lima, if the file has none", unset="auto"
    )
    kind: str | None = option(
        None, "Whether the beats are an ECG's or a pulse wave's", choices=KINDS, unset="auto"
    )

    @property
    def reading(self) -> dict[str, object]:
        """Those that decide what is read, and so where the beats are."""
        return {"channel": self.channel, "fs_hz": self.fs_hz, "unit": self.unit, "kind": self.kind}


READING_KEYS = tuple(f"input.{name}" for name in InputSettings().reading)


@dataclass(frozen=True)
class SegmentSettings:
    start_s: float | str = option(0.0, "Where the analysis starts", limits=(0, 1e7))
    duration_s: float | None = option(None, "How much is analysed", limits=(1, 1e7), unset="all")
    end_s: float | str | None = option(
        None, "Where it ends, in place of a duration", limits=(1, 1e7), unset="none"
    )
    select: str = option(
        "fixed",
        "From start_s, or the stationary window of duration_s with the fewest edits",
        choices=("fixed", "cleanest"),
    )


@dataclass(frozen=True)
class ChannelSettings:
    pulse: str | None = option(
        None, "Pulse channel: its label, its number from 1, or none", unset="auto"
    )
    respiration: str | None = option(
        None, "Respiration channel: its label, its number from 1, or none", unset="auto"
    )
    second_lead: str | None = option(
        None, "ECG lead that helps to find beats: its label, its number, or none", unset="auto"
    )


@dataclass(frozen=True)
class PulseSettings:
    differentiated: bool = option(False, "The pulse channel is already a first derivative")
    reference: str | None = option(
        None, "Named segment whose mean peak derivative counts as 1", unset="first"
    )
