"""The Python interface."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from vfctui.engine.detection.detect import detect
from vfctui.engine.model.beats import Beats
from vfctui.engine.model.progress import no_progress
from vfctui.engine.model.recording import Recording
from vfctui.engine.model.signal import Signal
from vfctui.engine.settings import Overrides, flatten, resolve
from vfctui.engine.settings.source import READING_KEYS
from vfctui.errors import InputError, UsageError
from vfctui.storage.sidecar import Sidecar, load_sidecar
from vfctui.workflow.analysis import Analysis, analyse
from vfctui.workflow.document import (
    assemble,
    beat_finder,
    file_of,
    open_document,
    read_with,
    settings_of,
)
from vfctui.workflow.options import Options

PathLike = str | os.PathLike[str]


def read(
    path: PathLike,
    channel: str | int | None = None,
    fs: float | None = None,
    unit: str | None = None,
    kind: str | None = None,
) -> Recording:
    """Read any supported file, recognised by its content.

    ``channel`` is a label, or a number from 1. ``fs`` (Hz), ``unit`` (ms, s or 1/1024) and
    ``kind`` (ecg or pulse) settle what the file does not say. Raises ``InputError`` with the file's
    name and the cause.
    """
    asked = _given(
        {"input.channel": channel, "input.fs_hz": fs, "input.unit": unit, "input.kind": kind}
    )
    file = file_of(os.fspath(path))
    sidecar = load_sidecar(file) if file else Sidecar()
    settings = settings_of(Options(overrides=asked), sidecar)
    return replace(read_with(os.fspath(path), sidecar, settings), options=asked)


def detect_beats(ecg: ArrayLike, fs: float, detector: str = "auto") -> Beats:
    """Every beat of an ECG sampled at ``fs`` Hz, ectopic ones too. NaN marks a missing sample."""
    settings = resolve({"detector.method": detector, "input.fs_hz": fs})
    if settings.input.fs_hz is None:
        raise UsageError(f"fs must be the sampling rate in Hz, not {fs!r}")
    try:
        samples = np.ma.filled(ecg * 1.0, np.nan) if np.ma.isMA(ecg) else np.asarray(ecg)
        samples = samples if samples.dtype.kind in "iuf" else samples.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"the ECG must be an array of numbers: {error}") from error
    if samples.ndim == 0 or sum(size > 1 for size in samples.shape) > 1:
        raise InputError(f"the ECG must be one channel, not an array of shape {samples.shape}")
    return detect(Signal.from_array(samples.reshape(-1), settings.input.fs_hz), settings.detector)


def analyze(
    path_or_recording: PathLike | Recording,
    preset: str | None = None,
    filter: str | None = None,  # noqa: A002 - the public name, as on the command line
    start: float | str | None = None,
    duration: float | str | None = None,
    *,
    end: float | str | None = None,
    detector: str | None = None,
    channel: str | int | None = None,
    fs: float | None = None,
    unit: str | None = None,
    kind: str | None = None,
    config: PathLike | None = None,
    settings: Overrides | None = None,
) -> Analysis:
    """The analysis that ``vfctui analyze`` gives, with the same options and the file's sidecar.

    The preset is ``standard`` unless the config file or the sidecar names another. ``settings``
    takes any other key, dotted or nested, as ``--set`` does. A time is seconds, or text such as
    ``"5min"``; ``start`` and ``end`` may be times of day, such as ``"@23:00"``, or events.
    """
    if end is not None and duration is not None:
        raise UsageError("give an end or a duration, not both")
    named = {
        "preset": preset,
        "filter.method": filter,
        "segment.start_s": start,
        "segment.duration_s": duration,
        "segment.end_s": end,
        "detector.method": detector,
        "input.channel": channel,
        "input.fs_hz": fs,
        "input.unit": unit,
        "input.kind": kind,
    }
    asked = flatten(settings or {}) | _given(named)
    options = Options(Path(config) if config else None, asked)
    if isinstance(path_or_recording, str | os.PathLike):
        return analyse(open_document(os.fspath(path_or_recording), options))
    if not isinstance(path_or_recording, Recording):
        given = type(path_or_recording).__name__
        raise UsageError(f"analyze takes a path or a Recording, not a {given}")
    if too_late := [key for key in asked if key in READING_KEYS]:
        raise UsageError(f"{too_late[0]} must be given to read(), not with a Recording")
    recording = path_or_recording
    file = file_of(recording.file)
    sidecar = load_sidecar(file) if file else Sidecar()
    options = options.overriding(recording.options)
    return analyse(assemble(file, recording, options, sidecar, beat_finder(no_progress)))


def _given(values: Overrides) -> dict[str, object]:
    plain = {key: v.item() if isinstance(v, np.generic) else v for key, v in values.items()}
    return {key: value for key, value in plain.items() if value is not None}
