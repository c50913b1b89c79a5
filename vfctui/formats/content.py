"""What a reader hands to the registry."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from vfctui.engine.model.beats import Beats
from vfctui.engine.model.events import Event, Start
from vfctui.engine.model.notices import Notice, Notices
from vfctui.engine.model.recording import RecordClock
from vfctui.engine.model.signal import Gap, Signal
from vfctui.engine.model.summary import Kind
from vfctui.engine.settings.heart import HeartSettings
from vfctui.engine.settings.source import InputSettings
from vfctui.text import format_clock, plural


@dataclass(frozen=True)
class Sampled:
    """Channels, of which the registry chooses one.

    A reader that has itself applied ``input.channel`` or ``input.fs_hz`` says so in ``channel``
    and ``rate_applied``. ``zero_s`` is when it begins on the clock of a BIDS task's events.
    """

    format: str
    signals: tuple[Signal, ...]
    notices: Notices = ()
    channel: int | None = None
    rate_applied: bool = False
    started_at: Start | None = None
    events: tuple[Event, ...] = ()
    zero_s: float = 0.0


@dataclass(frozen=True)
class Timed:
    """Beats that a device or a person found. ``obeyed`` names the input settings that applied."""

    format: str
    beats: Beats
    unit: str
    kind: Kind = "rr"
    notices: Notices = ()
    obeyed: frozenset[str] = frozenset()
    record_clock: RecordClock | None = None
    started_at: Start | None = None
    events: tuple[Event, ...] = ()
    zero_s: float = 0.0


Content = Sampled | Timed


@dataclass(frozen=True)
class ReadOptions(InputSettings):
    """The input settings as the registry hands them to a reader, with the heart to expect."""

    heart: HeartSettings = field(default_factory=HeartSettings)


def heart_of(options: InputSettings) -> HeartSettings:
    return options.heart if isinstance(options, ReadOptions) else HeartSettings()


def cut_off_notice(held_s: float, declared_s: float) -> Notice:
    return Notice(
        "damaged",
        f"the file is cut off: its header declares {format_clock(declared_s, 1)}, "
        f"and the {format_clock(held_s, 1)} that it holds were read",
    )


def gaps_notice(gaps: Sequence[Gap]) -> Notices:
    return lost_time_notice(len(gaps), sum(gap.duration_s for gap in gaps))


def lost_time_notice(count: int, lost_s: float) -> Notices:
    lost = f"{lost_s:.3g} s" if lost_s < 60 else format_clock(lost_s)
    if count == 1:
        text = f"The file has a gap of {lost}. Later times include it."
    else:
        text = f"The file has {count:,} gaps, of {lost} in all. Later times include them."
    if not lost_s:
        text = (
            f"The file has {plural(count, 'break')} of unknown length. No interval spans a break."
        )
    return (Notice("gaps", text),) if count else ()
