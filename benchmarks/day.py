"""A whole analysis of a 24-hour, 360 Hz WAV, beside processes that only detect its beats.

taskset -c 0 python -m benchmarks.day DATA [--neurokit]
"""

import argparse
import sys
import tempfile
import wave
from concurrent.futures import ProcessPoolExecutor
from itertools import cycle
from pathlib import Path

from benchmarks.measure import VFCTUI, compare, print_table

FS_HZ = 360
DAY_SAMPLES = 24 * 3600 * FS_HZ
_READ = "import sys, soundfile; ecg, fs = soundfile.read(sys.argv[1]); "
SLEEPECG = _READ + "import sleepecg; sleepecg.detect_heartbeats(ecg, fs)"
NEUROKIT = _READ + (
    "import neurokit2 as nk;"
    " nk.ecg_peaks(nk.ecg_clean(ecg, sampling_rate=fs), sampling_rate=fs, correct_artifacts=True)"
)


def write_ecg(mitdb: Path, path: Path, samples: int = DAY_SAMPLES) -> None:
    """The first lead of every record, one after another up to this length."""
    import wfdb

    headers = sorted(mitdb.glob("*.hea"))
    if not headers:
        raise FileNotFoundError(f"no WFDB records in {mitdb}")
    with wave.open(str(path), "wb") as out:
        out.setparams((1, 2, FS_HZ, 0, "NONE", ""))
        for header in cycle(headers):
            left = samples - out.tell()
            if not left:
                return
            millivolts = wfdb.rdrecord(str(header.with_suffix("")), channels=[0]).p_signal
            out.writeframes((millivolts[:left] * 3200).round().astype("<i2").tobytes())


def day_rows(data: Path, neurokit: bool) -> list[list[str]]:
    """Rows of process, wall time, its ratio to SleepECG's, CPU time and peak memory."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "day.wav")
        with ProcessPoolExecutor(1) as apart:  # a child's peak memory starts at its parent's
            apart.submit(write_ecg, data / "mitdb", path).result()
        commands = {
            "SleepECG: read and detect": (sys.executable, "-c", SLEEPECG, path),
            "vfctui analyze": (*VFCTUI, "analyze", path, "--format", "json"),
            "the same, by level": (*VFCTUI, "analyze", path, "--detector", "level"),
        }
        if neurokit:
            commands["NeuroKit2: read and detect"] = (sys.executable, "-c", NEUROKIT, path)
        costs = compare(*commands.values(), repeats=7)
    return [
        [
            name,
            f"{cost.wall_s:.2f}",
            f"{cost.wall_s / costs[0].wall_s:.2f}",
            f"{cost.cpu_s:.2f}",
            f"{cost.peak_mb:.0f}",
        ]
        for name, cost in zip(commands, costs, strict=True)
    ]


def report(data: Path, neurokit: bool) -> None:
    header = ["24 hours at 360 Hz", "wall (s)", "× SleepECG", "CPU (s)", "peak (MB)"]
    print_table(header, day_rows(data, neurokit))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds mitdb/")
    parser.add_argument("--neurokit", action="store_true", help="also run NeuroKit2 (slow, 3 GB)")
    arguments = parser.parse_args()
    report(arguments.data, arguments.neurokit)


if __name__ == "__main__":
    main()
