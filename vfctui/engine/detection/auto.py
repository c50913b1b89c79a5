"""The detector that needs no setting."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vfctui.engine.detection.trace import ROW, Trace
from vfctui.engine.model.arrays import true_runs
from vfctui.engine.model.beats import Beats, Flag, Label
from vfctui.engine.model.progress import Progress, no_progress
from vfctui.engine.model.signal import Signal


def detect_auto(signal: Signal, progress: Progress = no_progress) -> Beats:
    trace = Trace(signal)
    if trace.n_samples < 250:
        return Beats.at([])
    x, dead = trace.read(0, trace.n_samples)
    progress(0.5)
    lag = np.arange(-12, 13)
    wavelet = np.exp(-0.5 * (lag / 3) ** 2) * np.exp(2j * np.pi * 15 / 125 * lag)
    envelope = np.abs(np.convolve(x, np.diff(wavelet, prepend=0), "same"))
    rows = envelope[: len(x) // 250 * 250].reshape(-1, 250)
    level = np.median(sliding_window_view(np.pad(rows.max(axis=1), 4, "reflect"), 9), axis=1)
    floor = np.median(rows, axis=1)
    at = 1 + np.flatnonzero((envelope[1:-1] > envelope[:-2]) & (envelope[1:-1] >= envelope[2:]))
    at = at[envelope[at] > 0.3 * level[np.minimum(at // 250, len(level) - 1)]]
    at = at[(at > 25) & (at < len(x) - 25)]
    at = at[envelope[at] >= envelope[at[:, None] + np.arange(-24, 25)].max(axis=1)]
    if not len(at) or np.median(level) <= 4 * np.median(floor):
        return Beats.at([])
    template = np.median(x[at[:, None] + lag], axis=0)
    fit = sliding_window_view(x[at[:, None] + np.arange(-18, 19)], 25, axis=1) @ template
    best = np.clip(fit.argmax(axis=1), 1, 11)
    before, top, after = (fit[np.arange(len(at)), best + k] for k in (-1, 0, 1))
    fraction = np.clip((after - before) / (2 * (2 * top - before - after) + 1e-30), -1, 1)
    at = at + best - 6
    norms = np.linalg.norm(x[at[:, None] + lag], axis=1) * np.linalg.norm(template)
    other = top < 0.75 * norms
    times_s = (at + fraction.astype(float) + np.abs(template).argmax() - 12) / trace.fs_hz
    runs = true_runs(dead)
    unusable_s = runs[runs[:, 1] - runs[:, 0] > 6] * ROW / trace.fs_hz
    return Beats.at(times_s, other * Label.ECTOPIC, other * Flag.VENTRICULAR, unusable_s, True)
