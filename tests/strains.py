"""Valsalva strains: three recorded ones, and a simulated pulse wave with known beats."""

import numpy as np

from vfctui.engine.model.notes import Segment
from vfctui.engine.simulator import Simulation
from vfctui.workflow.document import open_document
from vfctui.workflow.options import Options

FS_HZ, START_S = 125, 40.0
# When each recorded strain starts and ends, as its header says (model-labelled, from the pressure).
RECORDED_S = {1: (23.2, 43.6), 5: (34.5, 49.8), 7: (96.0, 111.0)}


def recorded(data, number, channel):
    path = data / f"active/valsalva/valsalva{number}.hea"
    return open_document(path, Options(overrides={"input.channel": channel}))


def strained_pulse(size, strain_s=15.0, dicrotic=0.8, swing=1.0, rate_bpm=72, noise=0.002, seed=0):
    """The simulation, and its wave. In the strain the pulses shrink to ``size`` and narrow, their
    second rise grows to ``dicrotic`` times the first, and the baseline moves by ``swing`` pulses.
    """
    stage = Segment("blow", START_S, strain_s + 35, "valsalva", strain_s=strain_s)
    heart = Simulation(110, FS_HZ, rate_bpm, stages=(stage,), seed=seed)
    times_s = np.arange(110 * FS_HZ) / FS_HZ
    knots_s = START_S + np.array([0, 2, 7, strain_s, strain_s + 1.5, strain_s + 4, strain_s + 12])
    wave = swing * np.interp(times_s, knots_s, [0, 0.5, -0.5, 0.3, -0.6, 0.6, 0])
    for beat_s in heart.beats.times_s:
        depth = np.interp(beat_s, knots_s, [0, 0.1, 1, 0.9, 1, 0, 0])
        since_s = times_s - beat_s - 0.25
        rise = 1 + np.tanh(since_s / 0.035)
        resting = rise / 2 * np.exp(-np.maximum(since_s, 0) / 0.35)
        resting += 0.08 * np.exp(-0.5 * ((since_s - 0.36) / 0.05) ** 2)
        narrow = (rise - 1.4 * (1 + np.tanh((since_s - 0.13) / 0.045))) / 2
        narrow += dicrotic * (1 + np.tanh((since_s - 0.25) / 0.035)) / 2
        narrow *= np.exp(-np.maximum(since_s - 0.3, 0) / 0.25)
        wave += size**depth * ((1 - depth) * resting + depth * narrow)
    return heart, wave + noise * np.random.default_rng(seed).normal(size=len(wave))
