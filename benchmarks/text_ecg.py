"""A day of ECG as text: the time grows with its size, and the memory does not.

``python -m benchmarks.text_ecg`` needs about 1 GB of temporary disk space.
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.measure import VFCTUI, compare, print_table

FS_HZ = 250
HOURS = (2.4, 24)
MAX_MB = 500

# In a process of its own, so that this one stays small.
_WRITE = """
import sys
from vfctui.engine.simulator import Simulation
path, hours, fs_hz = sys.argv[1], float(sys.argv[2]), int(sys.argv[3])
ecg = Simulation(duration_s=360, fs_hz=fs_hz, noise_mv=0.02).ecg
cells = [f",{mv:.3f}\\n" for mv in ecg.read()]
with open(path, "w") as out:
    out.write("time,ECG (mV)\\n")
    for first in range(0, round(hours * 10) * len(cells), len(cells)):
        out.write("".join(f"{n / fs_hz:.3f}{cell}" for n, cell in enumerate(cells, first)))
"""
_LOAD = "import sys, vfctui; vfctui.read(sys.argv[1])"
_LOADTXT = "import sys, numpy; numpy.loadtxt(sys.argv[1], delimiter=',', skiprows=1)"


def main() -> int:
    rows, loads_s, peaks_mb = [], [], []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "ecg.csv")
        for hours in HOURS:
            compare((sys.executable, "-c", _WRITE, path, hours, FS_HZ), repeats=1)
            load, peer, whole = compare(
                (sys.executable, "-c", _LOAD, path),
                (sys.executable, "-c", _LOADTXT, path),
                (*VFCTUI, "analyze", path),
                repeats=1,
            )
            costs = (f"{cost.cpu_s:.1f} s, {cost.peak_mb:.0f} MB" for cost in (load, peer, whole))
            size = f"{hours:g} h, {path.stat().st_size / 1e6:.0f} MB"
            rows.append((size, *costs, f"{load.cpu_s / peer.cpu_s:.1f} ×"))
            loads_s.append(load.cpu_s)
            peaks_mb.append(whole.peak_mb)
    print(f"CPU time and peak memory of whole processes; CSV of time and mV at {FS_HZ} Hz\n")
    print_table(("file", "vfctui.read", "numpy.loadtxt", "vfctui analyze", "read / loadtxt"), rows)
    growth = loads_s[1] / loads_s[0]
    print(f"\nTen times the size takes {growth:.1f} times as long to read.")
    return int(max(peaks_mb) > MAX_MB)


if __name__ == "__main__":
    sys.exit(main())
