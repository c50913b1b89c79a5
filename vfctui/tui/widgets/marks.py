"""How a beat or an interval is written, so that its state shows without colour."""

from vfctui.engine.model.beats import LABEL_NAMES, Beats, Flag, Label
from vfctui.engine.model.series import Status

LEGEND = (
    "Beats: ▼ normal, E ectopic, V ventricular, A artefact, X excluded, ? doubtful. An interval in"
    " (brackets) is left out, one with * is corrected, and ░ is unusable. Under the tachogram,"
    " x marks intervals left out or corrected."
)
_LETTERS = "▼EAX"  # by Label


def beat_mark(beats: Beats, index: int) -> tuple[str, str]:
    """A beat's letter and its style."""
    code = beats.codes[index]
    letter = "V" if _is_ventricular(beats, index) else _LETTERS[code]
    return letter, "beat" if code == Label.NORMAL else "artefact bold"


def beat_name(beats: Beats, index: int) -> str:
    return "ventricular" if _is_ventricular(beats, index) else LABEL_NAMES[beats.codes[index]]


def interval_mark(rr_ms: float, status: int, decimals: int = 0) -> tuple[str, str]:
    """An interval's value and its style."""
    value = f"{rr_ms:.{decimals}f}"
    if status == Status.KEPT:
        return value, "foreground"
    style = "guide" if status == Status.UNUSABLE else "artefact"
    return f"{value}*" if status == Status.CORRECTED else f"({value})", style


def _is_ventricular(beats: Beats, index: int) -> bool:
    return bool(beats.codes[index] == Label.ECTOPIC and beats.flags[index] & Flag.VENTRICULAR)
