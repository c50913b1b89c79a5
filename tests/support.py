"""Helpers that tests of every layer share."""

import os
import wave
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("VFCTUI_DATA", ROOT.parent / "shared" / "data"))


def require(present, reason):
    """Skip a test whose data or system package is missing; in CI, fail it."""
    if not present:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def write_wav(path, samples, fs_hz, full_scale=2.5):
    """Write samples, one column a channel, as 16-bit PCM."""
    frames = np.asarray(samples).reshape(len(samples), -1)
    with wave.open(str(path), "wb") as out:
        out.setparams((frames.shape[1], 2, round(fs_hz), 0, "NONE", ""))
        out.writeframes(
            np.rint(np.clip(frames / full_scale, -1, 1) * 32767).astype("<i2").tobytes()
        )
    return path


def write_rr(path, rr_ms):
    path.write_text("".join(f"{value:.10g}\n" for value in rr_ms))
    return path
