"""Settings of the heart that was recorded, and of what makes its result acceptable."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from vfctui.engine.settings.option import option

if TYPE_CHECKING:
    from vfctui.engine.model.arrays import Floats, Mask


@dataclass(frozen=True)
class HeartSettings:
    speed: float = option(
        1.0, "How many times faster than a person's this species' ECG runs", limits=(0.25, 12)
    )
    # 300 to 25 a minute, with room for their variation.
    intervals_ms: tuple[float, float] = option(
        (180.0, 3000.0), "The shortest and longest interval that can be real", limits=(20, 10_000)
    )
    usual_bpm: tuple[float, float] = option(
        (40.0, 105.0), "Rates at which bare beat times can be taken as ms", limits=(5, 3000)
    )
    steady: bool = option(False, "The heart is paced or transplanted, so it may hardly vary")

    def allows(self, rr_ms: "Floats") -> "Mask":
        return (rr_ms >= self.intervals_ms[0]) & (rr_ms <= self.intervals_ms[1])


@dataclass(frozen=True)
class QualitySettings:
    min_usable_percent: float = option(
        80.0, "Least share of the time that is neither noise nor gap", limits=(0, 100)
    )


HUMAN = HeartSettings()
