"""A control group's normal ranges, and Z-scores against them (Machado 2008, §3.5.2.1)."""

from collections.abc import Mapping
from dataclasses import dataclass

from vfctui.engine.model.arrays import Floats, Mask
from vfctui.engine.statistics.sample import present, varies
from vfctui.engine.statistics.transforms import DECREASING, UNCHANGED, normalise

Z_CENTRE = 5.0
Z_LIMITS = (3.0, 7.0)
MIN_CONTROLS = 3


@dataclass(frozen=True)
class Norm:
    """The mean and SD of ``n`` controls, after the transform."""

    transform: str
    n: int
    mean: float
    sd: float

    def standardise(self, values: Floats) -> Floats:
        """Untransformed values as SDs from the controls' mean."""
        return (normalise(values, self.transform) - self.mean) / self.sd

    def z(self, values: Floats) -> Floats:
        """5 at the controls' mean, and one more for each SD above it."""
        return Z_CENTRE + self.standardise(values) * (-1 if self.transform == DECREASING else 1)


@dataclass(frozen=True)
class Reference:
    """The norms by index key, and what is known of the recordings behind them.

    ``version`` is the oldest that analysed one of them, or "" if that is not known. ``settings``
    differ from the preset in all of them, and are None if not known. ``mixed_settings`` are the
    keys in which they differ from each other.
    """

    table: str
    group: str
    subjects: int
    norms: Mapping[str, Norm]
    preset: str = ""
    segment: str = ""
    duration_s: float | None = None
    version: str = ""
    settings: Mapping[str, object] | None = None
    mixed_settings: tuple[str, ...] = ()


def fit_norm(controls: Floats, transform: str = UNCHANGED) -> Norm | None:
    """None if the controls are too few or all alike."""
    known = present(normalise(controls, transform))
    if len(known) < MIN_CONTROLS or not varies(known):
        return None
    return Norm(transform, len(known), float(known.mean()), float(known.std(ddof=1)))


def outside(z: Floats) -> Mask:
    """Which Z-scores are flagged. A missing one is not."""
    return (z < Z_LIMITS[0]) | (z > Z_LIMITS[1])
