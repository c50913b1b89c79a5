"""What a reader hands to the registry."""

from dataclasses import dataclass
from pathlib import Path

from vfctui.engine.model.beats import Beats
from vfctui.engine.model.recording import Kind
from vfctui.engine.model.signal import Signal
from vfctui.engine.model.text import format_clock


@dataclass(frozen=True)
class Sampled:
    """Channels, of which the registry chooses one. ``parts`` are the other files they lie in.

    ``channel`` is set by a reader that has itself applied the ``input.channel`` setting.
    """

    format: str
    signals: tuple[Signal, ...]
    notices: tuple[str, ...] = ()
    parts: tuple[Path, ...] = ()
    channel: int | None = None


@dataclass(frozen=True)
class Timed:
    """Beats that a device or a person found. ``obeyed`` names the input settings that applied."""

    format: str
    beats: Beats
    unit: str
    kind: Kind = "rr"
    notices: tuple[str, ...] = ()
    obeyed: frozenset[str] = frozenset()


Content = Sampled | Timed


def cut_off_notice(held_s: float, declared_s: float) -> str:
    return (
        f"The file is cut off: its header declares {format_clock(declared_s, 1)}, "
        f"and the {format_clock(held_s, 1)} that it holds were read."
    )
