"""Which channel is which: by its label, else by which one beats."""

import re
from collections.abc import Sequence
from typing import Literal

from vfctui.engine.model.notices import Doubt, Notice, Notices
from vfctui.engine.model.signal import Signal
from vfctui.engine.model.summary import Kind
from vfctui.engine.settings.heart import HeartSettings
from vfctui.engine.settings.source import KINDS
from vfctui.errors import AmbiguousInputError, InputError, UsageError
from vfctui.formats.limits import MAX_FS_HZ, MIN_BEAT_FS_HZ
from vfctui.text import fold, printable

Role = Literal["ecg", "pulse", "respiration"]

_AS_GOOD_WITHIN = 0.35  # the first of two good leads wins, and stays chosen as a file grows
_AS_GOOD_PULSE_WITHIN = 0.05
_MAX_LISTED = 24

_LEAD = r"(ml)?(i|ii|iii)|d(i|ii|iii)|av[rlf]|m?v[1-9]?r?|mcl[1-6]?|c[mcs][25]|ml[25]"
_ROLES: dict[Role, re.Pattern[str]] = {
    "ecg": re.compile(r"e[ck]g|ele[ck]tro[ck]ardio|экг|心电|心電|심전도|\blead ?(i{1,3}|[1-3])\b"),
    "pulse": re.compile(r"ppg|plet|\bbvp|\bpuls[eo]?(?![a-z])|\bfpg"),
    "respiration": re.compile(
        r"resp(?!on)|\brsp|breath|atmung|thora|\bthor\b|abdo|air ?flow|\bflow|\bpzt|\brip\b"
    ),
}
# What a device works out from a wave, and often names after it: "ECG rate", "Pulse (bpm)".
_DERIVED = re.compile(
    r"\b(rate|hr|bpm|r-?r|ibi|interval|quality|status|peaks?|events?|markers?|phase|off|time"
    r"|timestamp|frecuencia|amplitude)(?![a-z])"
)
# A pressure wave rises so sharply that its shape alone may pass for an ECG's.
_PRESSURE = re.compile(r"pressure|presion|finapres|finometer|portapres|\b(a?bp|art|fi?ap)\b")
_OTHER_SIGNAL = re.compile(
    r"eeg|eog|emg|\beda|gsr|temp|acc|gyro|sp ?o2|sao2|marker|event|status|trigger|snor|\babp"
    r"|\bart\b|\[(mg|dps|g)\]"
)


def role_of(label: str) -> Role | None:
    """What a channel with this label usually holds."""
    words = fold(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", label)).replace("_", " ")
    if _DERIVED.search(re.sub(r"^(ecg|ekg) amplitude", r"\1", words)):
        return None
    bare = re.sub(r"[(\[].*|^(lead|derivacion|ableitung)", "", words).strip(" ,'\"")
    if re.fullmatch(_LEAD, bare) and bare != "mv":
        return "ecg"
    return next((role for role, pattern in _ROLES.items() if pattern.search(words)), None)


def find_label(labels: Sequence[str], wanted: str, setting: str = "input.channel") -> int:
    """The position of a label, of a number from 1, or of the one label that holds these words."""
    key, folded = fold(wanted), [fold(label) for label in labels]
    if re.fullmatch(r"[0-9]{1,6}", key) and 1 <= int(key) <= len(labels):
        return int(key) - 1
    words = re.compile(rf"(?<![a-z0-9]){re.escape(key)}(?![a-z0-9])")
    for found in (
        [i for i, label in enumerate(labels) if label == wanted],
        [i for i, label in enumerate(folded) if label == key],
        [i for i, label in enumerate(folded) if words.search(label) and not key.isdigit()],
    ):
        if len(found) == 1:
            return found[0]
        if found:
            raise which_channel(f"several channels match {wanted!r}", labels, setting)
    raise which_channel(f"there is no channel {wanted!r}", labels, setting)


def find_channel(signals: Sequence[Signal], wanted: str | None, role: Role) -> int | None:
    """The channel that was asked for, or else the first with a usual label for this role."""
    if wanted is None:
        return next(iter(_labelled(signals, role)), None)
    if fold(wanted) == "none":
        return None
    setting = "input.channel" if role == "ecg" else f"channels.{role}"
    return find_label([signal.label for signal in signals], wanted, setting)


def second_lead(signals: Sequence[Signal], first: int, wanted: str | None) -> Signal | None:
    """The lead that was asked for, or else the next with an ECG's label and the same samples."""
    if wanted is None:
        leads = _labelled(signals, "ecg")
    elif fold(wanted) == "none":
        leads = []
    else:
        leads = [find_label([signal.label for signal in signals], wanted, "channels.second_lead")]
    grids = [(signal.fs_hz, signal.n_samples) for signal in signals]
    fitting = [signals[i] for i in leads if i != first and grids[i] == grids[first]]
    if wanted and leads and not fitting:
        raise UsageError("channels.second_lead must be another channel at the ECG's sampling rate")
    return next(iter(fitting), None)


def which_channel(
    cause: str, labels: Sequence[str], setting: str = "input.channel"
) -> AmbiguousInputError:
    """The error that lists the channels and asks for one."""
    listed = [f"{n} {printable(label)[:40]}" for n, label in enumerate(labels[:_MAX_LISTED], 1)]
    more = ", …" if len(labels) > _MAX_LISTED else ""
    flag = "--channel" if setting == "input.channel" else f"--set {setting}=…"
    distinct = len({fold(label) for label in labels}) == len(labels)
    by_label = distinct and not any(label.strip().isdigit() for label in labels)
    return AmbiguousInputError(
        f"{cause}; choose one with {flag}: {', '.join(listed)}{more}",
        setting,
        labels if by_label else [str(n) for n in range(1, len(labels) + 1)],
    )


def choose_channel(
    signals: Sequence[Signal], heart: HeartSettings, said: str | None = None
) -> tuple[int, Kind, Notices]:
    """The channel to find beats in, its kind, and a notice if its label did not decide it.

    ``said`` is the kind that the user gave, if any.
    """
    if said:
        kind: Literal["ecg", "pulse"] = "pulse" if said == "pulse" else "ecg"
        return _of_kind(signals, kind, heart), kind, ()
    if leads := _labelled(signals, "ecg"):
        found, notices = _first_lead_that_beats(signals, leads, heart)
        return found, "ecg", notices
    fast = [i for i, signal in enumerate(signals) if signal.fs_hz >= MIN_BEAT_FS_HZ]
    unnamed = [i for i in fast if role_of(signals[i].label) is None]
    others = [i for i in unnamed if _OTHER_SIGNAL.search(fold(signals[i].label))]
    unnamed = [i for i in unnamed if i not in others]
    if len(signals) == 1 and not others and role_of(signals[0].label) != "respiration":
        return 0, *_lone_channel(signals[0], heart)
    if (best := _best(signals, unnamed, "ecg", heart)) is not None:
        text = f"{_name(signals, best)} was taken as the ECG because it beats"
        return best, "ecg", (Notice("channel_chosen", text),)
    if pulses := _labelled(signals, "pulse"):
        text = "there is no ECG channel, so the beats are those of the pulse wave"
        return pulses[0], "pulse", (Notice("channel_chosen", text),)
    if (best := _best(signals, unnamed, "pulse", heart)) is not None:
        return best, "pulse", (_taken_as_pulse(_name(signals, best)),)
    if (best := _best(signals, others, "ecg", heart)) is not None:
        text = (
            f"{_name(signals, best)} has the shape of an ECG but the name of something else: "
            f"if it is the ECG, give --channel {best + 1}"
        )
        return best, "ecg", (Notice("channel_doubt", text),)
    raise _no_ecg(signals)


def _of_kind(signals: Sequence[Signal], role: Role, heart: HeartSettings) -> int:
    if labelled := _labelled(signals, role):
        return labelled[0]
    fast = [i for i, signal in enumerate(signals) if signal.fs_hz >= MIN_BEAT_FS_HZ]
    unnamed = [i for i in fast if role_of(signals[i].label) is None]
    found = 0 if len(signals) == 1 else _best(signals, unnamed, role, heart)
    if found is None:
        raise which_channel("no channel is clearly of that --kind", [s.label for s in signals])
    return found


def kind_of(signal: Signal, heart: HeartSettings, said: str | None = None) -> Kind:
    """Of the channel that a user chose."""
    if said:
        return "pulse" if said == "pulse" else "ecg"
    by_shape = not role_of(signal.label) and _shape(signal, heart) == "pulse"
    return "pulse" if by_shape or _names_a_pulse(signal.label) else "ecg"


def _names_a_pulse(label: str) -> bool:
    role = role_of(label)
    return role == "pulse" or (not role and bool(_PRESSURE.search(fold(label))))


def _lone_channel(signal: Signal, heart: HeartSettings) -> tuple[Kind, Notices]:
    """With no other to choose, one too noisy to show its shape is left to the detector."""
    if _names_a_pulse(signal.label):
        return "pulse", ()
    shape = _shape(signal, heart)
    if shape == "steps":
        raise _no_ecg([signal])
    if shape == "other cycles":
        text = (
            "What recurs in the signal has the shape of neither an ECG nor a pulse wave. If it is"
            " an ECG, give --kind ecg. If it is a pulse wave, give --kind pulse."
        )
        return "ecg", (
            Doubt("channel_doubt", text).settled_by(*({"input.kind": k} for k in KINDS)),
        )
    return ("pulse", (_taken_as_pulse("the signal"),)) if shape == "pulse" else ("ecg", ())


def _taken_as_pulse(name: str) -> Notice:
    return Notice("channel_chosen", f"{name} was taken as a pulse wave because of its shape")


def _no_ecg(signals: Sequence[Signal]) -> AmbiguousInputError:
    cause = "no ECG channel: none is labelled as one, and no heartbeats were found in any"
    error = which_channel(cause, [signal.label for signal in signals])
    error.cause += ". Add --kind pulse for a pulse wave, or --unit for a column of intervals."
    return error


def check_can_hold_beats(signal: Signal) -> None:
    if signal.fs_hz < MIN_BEAT_FS_HZ:
        raise InputError(
            f"{printable(signal.label)} is sampled at {signal.fs_hz:.4g} Hz, too slowly to show "
            f"heartbeats: at least {MIN_BEAT_FS_HZ:.0f} Hz are needed"
        )


def _labelled(signals: Sequence[Signal], role: Role) -> list[int]:
    # A "Pulse" at one sample a second is an oximeter's rate, not a wave.
    lowest_hz = 0.0 if role == "respiration" else MIN_BEAT_FS_HZ
    return [
        i
        for i, signal in enumerate(signals)
        if role_of(signal.label) == role and signal.fs_hz >= lowest_hz and signal.unit != "bpm"
    ]


def _first_lead_that_beats(
    signals: Sequence[Signal], leads: list[int], heart: HeartSettings
) -> tuple[int, Notices]:
    settled = len(leads) == 1 or _best(signals, leads[:1], "ecg", heart) is not None
    if settled or (found := _best(signals, leads[1:], "ecg", heart)) is None:
        return leads[0], ()
    first = printable(signals[leads[0]].label)
    text = f"{_name(signals, found)} was used, because {first} shows no clear beats"
    return found, (Notice("channel_chosen", text),)


def _best(
    signals: Sequence[Signal], candidates: list[int], role: Role, heart: HeartSettings
) -> int | None:
    from vfctui.engine.detection.signal_kind import CLEAR, heartbeat_score, pulse_score

    score = pulse_score if role == "pulse" else heartbeat_score
    scores = {i: score(signals[i], heart.speed) for i in candidates}
    within = _AS_GOOD_WITHIN if role == "ecg" else _AS_GOOD_PULSE_WITHIN
    enough = max(max(scores.values(), default=0.0) - within, CLEAR)
    return next((i for i, score in scores.items() if score > enough), None)


def shows_heartbeats(signal: Signal, heart: HeartSettings) -> bool:
    if signal.fs_hz < MIN_BEAT_FS_HZ:
        return False
    return any(_best([signal], [0], role, heart) is not None for role in ("ecg", "pulse"))


def _shape(signal: Signal, heart: HeartSettings) -> str:
    from vfctui.engine.detection.signal_kind import shape_of

    usable = signal.n_samples and MIN_BEAT_FS_HZ <= signal.fs_hz <= MAX_FS_HZ
    return shape_of(signal, heart.speed) if usable else "unclear"


def _name(signals: Sequence[Signal], position: int) -> str:
    label, plain = printable(signals[position].label), f"channel {position + 1}"
    return plain if fold(label) == fold(plain) else f"{plain} ({label})"
