"""EEGLAB's .set, with its samples inside it or in an .fdt file beside it."""

import re
from pathlib import Path

import numpy as np

from vfctui.engine.model.signal import Gap, Signal
from vfctui.engine.settings.source import InputSettings
from vfctui.errors import InputError
from vfctui.formats.channels import find_label
from vfctui.formats.content import Sampled, cut_off_notice, gaps_notice
from vfctui.formats.events import at_samples
from vfctui.formats.input_file import InputFile
from vfctui.formats.limits import MAX_DURATION_S, check_channels, check_duration, check_rate
from vfctui.formats.matlab.load import Variables
from vfctui.formats.parts import Parts, file_beside
from vfctui.formats.signals.frames import Fetch, Frames, finite, in_memory

_FIELDS = {"data", "srate", "nbchan", "pnts"}
_BOUNDARY = ("boundary", "-99")  # the second where the other types are numbers


def eeglab_parts(path: Path) -> Parts | None:
    if path.suffix not in (".set", ".fdt"):
        return None
    files = (path.with_suffix(".set"), path.with_suffix(".fdt"))
    return Parts(files[0], files) if all(map(Path.is_file, files)) else None


def eeglab_fields(variables: Variables) -> Variables | None:
    """Those of its dataset, which older versions keep in a struct called EEG."""
    own = {path.removeprefix("EEG."): value for path, value in variables.items()}
    return own if own.keys() >= _FIELDS else None


def read_eeglab(fields: Variables, path: Path, options: InputSettings) -> Sampled:
    fs_hz, channels, declared = (_number(fields, key) for key in ("srate", "nbchan", "pnts"))
    if not (channels % 1 == declared % 1 == 0 and declared > 0):
        raise InputError("This EEGLAB file is damaged: it does not say how many samples it has.")
    if _number(fields, "trials") > 1:
        raise InputError(
            "This EEGLAB file is cut into epochs. HRV needs the continuous recording, so open the"
            " file that the epochs were made from."
        )
    check_rate(fs_hz)
    check_channels(int(channels))
    fetches, count = _samples(fields, path, int(channels))
    gaps, marked = _events(fields, fs_hz, count)
    check_duration(count / fs_hz + sum(gap.duration_s for gap in gaps))
    labels = [
        _text(fields, f"chanlocs({n}).labels" if channels > 1 else "chanlocs.labels")
        or f"channel {n}"
        for n in range(1, len(fetches) + 1)
    ]
    signals = tuple(
        Signal(label, fs_hz, count, fetch, "µV").with_gaps(gaps)
        for label, fetch in zip(labels, fetches, strict=True)
    )
    # Sidecars may name a channel as the variable of a plain MATLAB file is named.
    wanted = options.channel and re.sub(r"^(EEG\.)?data ", "", options.channel)
    cut_off = (cut_off_notice(count / fs_hz, declared / fs_hz),) if count < declared else ()
    return Sampled(
        "eeglab",
        signals,
        cut_off + gaps_notice(gaps),
        find_label(labels, wanted) if wanted else None,
        events=at_samples(marked, fs_hz, gaps),
    )


def _number(fields: Variables, key: str) -> float:
    value = fields.get(key, np.empty(0))
    return float(value.item()) if value.size == 1 and value.dtype.kind != "U" else np.nan


def _text(fields: Variables, key: str) -> str:
    value = fields.get(key, np.array([""])).ravel()[0]
    return value.strip() if isinstance(value, str) else f"{value:.10g}"


def _samples(fields: Variables, path: Path, channels: int) -> tuple[list[Fetch], int]:
    data = fields["data"]
    if data.dtype.kind != "U":
        if data.ndim != 2 or len(data) != channels:
            raise InputError("This EEGLAB file is damaged: its samples do not fit its channels.")
        return list(map(in_memory, data)), data.shape[1]
    # People rename both files, and the old name stays inside.
    name = path.stem + ".fdt" if eeglab_parts(path) else _text(fields, "data")
    if not name.lower().endswith(".fdt"):
        raise InputError("This EEGLAB file is of an old kind. Save it again in EEGLAB.")
    stored = InputFile(file_beside(path, name, "EEGLAB"))
    frames = Frames(stored, 0, 4 * channels)
    fetches = [finite(frames.channel(4 * position, "<f4")) for position in range(channels)]
    return fetches, stored.size // frames.size


def _events(fields: Variables, fs_hz: float, count: int) -> tuple[list[Gap], list[tuple[int, str]]]:
    """A latency counts samples from 1. A boundary's duration is the samples cut out there."""
    gaps, marked = list[Gap](), []
    for found in filter(None, map(re.compile(r"(event(\(\d+\))?\.)latency").fullmatch, fields)):
        latency, name = _number(fields, found[0]), _text(fields, found[1] + "type")
        lost_s = _number(fields, found[1] + "duration") / fs_hz
        if not 0 <= latency <= count + 1:
            continue
        if name.lower() not in _BOUNDARY:
            marked.append((max(round(latency) - 1, 0), name))
        elif 0 < (sample := int(np.ceil(latency)) - 1) < count:
            gaps.append(Gap(sample, lost_s if 0 < lost_s < MAX_DURATION_S else 0.0))
    return gaps, marked
