"""The recording's own usual complex, and how each beat lines up with it."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from vfctui.engine.detection.auto.bursts import LEVEL_ROWS, TINY
from vfctui.engine.detection.auto.trace import ROW, Singles
from vfctui.engine.model.arrays import Floats, Ints

BLOCK = 8 * LEVEL_ROWS * ROW  # samples that share a template: 25 s
HALF = 20  # a template reaches 160 ms each way
REACH = 10  # a beat may move 80 ms to meet the template
_EXEMPLARS = 64  # beats behind each template
_CORE_HALF = 14  # the QRS complex lies within 110 ms of its middle
_EARLY = 0.85  # of the next interval
_EARLY_VOTE = 0.3
_AVERAGED = 0.4  # the share of the exemplars, those that fit best, in the mean
_REFINEMENTS = 2
_FFT_SIZE = 64

_FROM_MIDDLE = np.minimum(np.abs(np.arange(-HALF, HALF + 1, dtype=np.float32)) / _CORE_HALF, 1)
CORE: Singles = np.cos(np.pi / 2 * _FROM_MIDDLE)  # a window on the QRS complex


def snippets(trace: Singles, at: Ints, half: int = HALF) -> Singles:
    """The samples within ``half`` of each position, zero beyond the trace."""
    beyond = max(half - at.min(initial=half), at.max(initial=half) + half + 1 - len(trace), 0)
    padded = np.pad(trace, beyond) if beyond else trace
    return np.asarray(sliding_window_view(padded, 2 * half + 1)[at + beyond - half])


def slopes(shapes: Singles) -> Singles:
    """Central differences, in which the QRS complex outweighs the slow waves and the baseline."""
    flat, out = shapes.ravel(), np.empty(shapes.shape, shapes.dtype)
    np.subtract(flat[2:], flat[:-2], out=out.ravel()[1:-1])  # faster than row by row
    out[..., 0] = out[..., -1] = 0
    return out


def unit(shapes: Singles) -> Singles:
    lengths = np.sqrt(np.einsum("...k,...k->...", shapes, shapes))
    return np.asarray(shapes / (lengths[..., None] + TINY))


class Templates:
    """For each block of a trace, the mean of the commonest shape among the nearest beats.

    A block is worked out again only if its beats have changed, which in a clean ECG none do.
    """

    def __init__(self, trace: Singles) -> None:
        self.trace = trace
        self._rows = np.zeros((-(-len(trace) // BLOCK), 2 * HALF + 1), dtype=np.float32)
        self._made_of = np.zeros((len(self._rows), 0))

    def of(self, at: Ints) -> Singles:
        """Early beats have a smaller vote, so that in bigeminy the sinus beat wins."""
        count, blocks = min(_EXEMPLARS, len(at)), np.arange(len(self._rows))
        first = np.searchsorted(at, blocks * BLOCK + BLOCK // 2) - count // 2
        members = np.clip(first, 0, len(at) - count)[:, None] + np.arange(count)
        gaps = np.diff(at)
        early = np.r_[False, gaps[:-1] < _EARLY * gaps[1:], False]
        votes = np.where(early[members], _EARLY_VOTE, 1).astype(np.float32)
        before, self._made_of = self._made_of, np.hstack([at[members], votes])
        same_count = before.shape == self._made_of.shape
        new = (before != self._made_of).any(axis=1) if same_count else blocks >= 0
        if count and new.any():
            used, among = np.unique(members[new], return_inverse=True)
            wide = snippets(self.trace, at[used], HALF + REACH)
            self._rows[new] = _commonest(wide, among.reshape(-1, count), votes[new])
        return self._rows.copy()


def _commonest(wide: Singles, members: Ints, votes: Singles) -> Singles:
    """A template for each row of ``members``, which are positions among the snippets."""
    blocks, count = np.arange(len(members)), members.shape[1]
    windows, steep = sliding_window_view(wide, 2 * HALF + 1, axis=1), unit(slopes(wide))[members]
    seeds = _most_central(unit(slopes(windows[:, REACH]) * CORE)[members], votes)
    templates = windows[members[blocks, seeds], REACH]
    for _ in range(_REFINEMENTS):
        fit = steep @ _at_every_lag(slopes(templates) * CORE**2)
        lags = fit.argmax(axis=-1)
        order = np.argsort(-votes * np.take_along_axis(fit, lags[..., None], -1)[..., 0], axis=1)
        best = blocks[:, None], order[:, : math.ceil(_AVERAGED * count)]
        templates = windows[members[best], lags[best]].mean(axis=1)
    return np.asarray(templates)


def _most_central(shapes: Singles, votes: Singles) -> Ints:
    """In each group of unit shapes, the one that most of the others closely resemble."""
    similarity = shapes @ shapes.transpose(0, 2, 1)
    np.maximum(similarity, 0, out=similarity)
    similarity *= similarity
    similarity *= similarity
    return np.asarray(((similarity @ votes[..., None])[..., 0] * votes).argmax(axis=1))


def _at_every_lag(kernels: Singles) -> Singles:
    """For each kernel, a matrix whose columns are its copies at every lag within reach."""
    padded = np.pad(kernels, ((0, 0), (2 * REACH, 2 * REACH)))
    return sliding_window_view(padded, 2 * REACH + 1, axis=1)[..., ::-1].copy()


def summit(curves: Singles) -> Floats:
    """Where each row is highest, between samples, counted from its middle.

    A cosine through the three highest samples suits a band-limited curve better than a parabola.
    """
    best = 1 + curves[:, 1:-1].argmax(axis=1)
    before, top, after = (
        curves[np.arange(len(best)), best + step].astype(np.float64) for step in (-1, 0, 1)
    )
    top = np.maximum(top, TINY)
    pitch = np.arccos(np.clip((before + after) / (2 * top), -0.9, 0.9999))
    fraction = np.arctan((after - before) / (2 * top * np.sin(pitch))) / pitch
    return np.asarray(best - curves.shape[1] // 2 + np.clip(fraction, -1, 1))


def align(wide: Singles, templates: Singles) -> Floats:
    """How many samples from its middle each wide snippet best fits its template."""
    kernels = -slopes(slopes(templates) * CORE**2)
    windows = sliding_window_view(wide, 2 * HALF + 1, axis=1)
    return summit(np.einsum("blk,bk->bl", windows, kernels))


def apex(shapes: Singles) -> Floats:
    """How many samples from its middle, within reach, each shape deflects the most."""
    centre = shapes.shape[1] // 2
    middle = shapes[:, centre - REACH - 1 : centre + REACH + 2]
    largest = np.take_along_axis(middle, np.abs(middle).argmax(axis=1)[:, None], axis=1)
    return summit(middle * np.sign(largest))


def moved(wide: Singles, shift: Floats) -> Singles:
    """Each wide snippet at a template's width, its middle ``shift`` samples on."""
    spectra = np.fft.rfft(wide, _FFT_SIZE)
    turns = np.outer(shift + REACH, 2 * np.pi * np.fft.rfftfreq(_FFT_SIZE)).astype(np.float32)
    spectra *= np.cos(turns) + 1j * np.sin(turns)
    return np.asarray(np.fft.irfft(spectra)[:, : 2 * HALF + 1], dtype=np.float32)


def likeness(shapes: Singles, templates: Singles) -> Singles:
    """The correlation of each QRS complex with its template's, whatever level they ride on."""
    share = CORE**2 / np.sum(CORE**2)
    own, usual = (unit((rows - (rows @ share)[:, None]) * CORE) for rows in (shapes, templates))
    return np.asarray(np.einsum("bk,bk->b", own, usual))
