"""How slow work reports to whoever waits for it."""

from collections.abc import Callable

# Called with the fraction done, from 0 to 1. It may raise CancelledError to stop the work.
Progress = Callable[[float], None]


def no_progress(fraction: float) -> None:
    """The callback for a caller that does not watch."""
