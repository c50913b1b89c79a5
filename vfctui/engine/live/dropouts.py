"""Finds lost samples by comparing their count with the clock.

Blocks reach a program some time after they were sampled. While none is lost, the least of that lag
stays put, however late single blocks come; a loss raises it for good. So a late block is held
until either a punctual one follows it, or the lag has stopped falling. A card's own overflow flag
is believed at once, but sound servers and a suspended computer lose samples without raising it.
"""

from collections import deque
from dataclasses import dataclass, replace

from vfctui.engine.model.arrays import Floats

_TOLERANCE_S = 0.06  # a smaller step in the lag is taken for the scheduler's
_SETTLE_S = 0.7  # a lag that has not fallen for this long is there to stay
_MEMORY_S = 3.0  # short enough to follow the drift between the card's clock and ours


@dataclass(frozen=True, eq=False)
class Block:
    """Frames by channels, with full scale at ±1.

    ``arrived_s`` is on a clock that runs while the computer sleeps. ``overflowed`` is the card's
    word that something was lost before the block, and ``lost_s`` how long that was, if known.
    """

    frames: Floats
    arrived_s: float
    overflowed: bool = False
    lost_s: float | None = None


class DropoutFinder:
    def __init__(self, fs_hz: float) -> None:
        self._fs_hz = fs_hz
        self._frames = 0
        self._usual: deque[tuple[float, float]] = deque()  # (arrival, lag) of recent blocks
        self._held: list[tuple[Block, float]] = []
        self._falling_since_s = 0.0
        self._falling_from_s = 0.0

    def push(self, block: Block) -> list[Block]:
        """The blocks that can now be stored, with ``lost_s`` set on those that follow a loss."""
        self._frames += len(block.frames)
        lag_s = block.arrived_s - self._frames / self._fs_hz
        if not self._held or lag_s < self._falling_from_s - _TOLERANCE_S:
            self._falling_since_s, self._falling_from_s = block.arrived_s, lag_s
        self._held.append((block, lag_s))
        settled = block.arrived_s - self._falling_since_s >= _SETTLE_S
        if settled or self._lost_s() <= _TOLERANCE_S:
            return self.release()
        return []

    def release(self) -> list[Block]:
        """Whatever is held, judged by what is known so far."""
        if not self._held:
            return []
        blocks, lost_s = [block for block, _ in self._held], self._lost_s()
        after_loss = [at for at, block in enumerate(blocks) if block.overflowed]
        if lost_s > _TOLERANCE_S:
            after_loss = after_loss or [0]
            self._usual.clear()
        for at in after_loss:
            blocks[at] = replace(blocks[at], lost_s=max(lost_s, 0.0) / len(after_loss))
        self._usual.extend((block.arrived_s, lag_s) for block, lag_s in self._held)
        while self._usual[0][0] < blocks[-1].arrived_s - _MEMORY_S:
            self._usual.popleft()
        self._held = []
        return blocks

    def _lost_s(self) -> float:
        if not self._usual:
            return 0.0
        return min(lag_s for _, lag_s in self._held) - min(lag_s for _, lag_s in self._usual)
