"""Helpers that tests of every layer share."""

import os
import wave
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parent.parent
_USUAL_DATA = (ROOT / "data", ROOT.parent / "shared" / "data")
DATA = Path(
    os.environ.get("VFCTUI_DATA") or next(filter(Path.is_dir, _USUAL_DATA), _USUAL_DATA[0])
).absolute()
# What `make data` cannot fetch. Of nstdb it has the noise, but not the noisy records.
NOT_DOWNLOADED = ("active", "animals", "formats", "infants", "long/n1nn.txt", "nstdb", "reference")


class DownloadedPath(type(Path())):
    """A path in a folder made by ``make data``. A test that asks it for anything else skips."""

    def __truediv__(self, name):
        path = super().__truediv__(name)
        for part in NOT_DOWNLOADED:
            if Path(path).is_relative_to(DATA / part):
                pytest.skip(f"needs {part}, which make data cannot fetch")
        return path


# Wine has no symbolic links, and Windows gives them only to an administrator.
posix_only = pytest.mark.skipif(
    os.name != "posix", reason="it needs links, modes, names or tools that Windows lacks"
)


def move_state_folder(monkeypatch, path):
    for name in ("XDG_STATE_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA"):
        monkeypatch.setenv(name, str(path))


def require(present, reason):
    """Skip a test whose system package is missing; in CI, fail it."""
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
