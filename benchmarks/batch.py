"""A batch of five-minute RR files against a loop over NeuroKit2: ``python -m benchmarks.batch``.

The loop takes minutes, so an argument may cut it to the first N files; its time for the rest is
then extrapolated, apart from its start-up.
"""

import math
import random
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import VFCTUI, print_table, run_once

FILES = 1000

_PEER = """
import pathlib, sys, warnings
import neurokit2, numpy
warnings.simplefilter("ignore")
for path in sorted(pathlib.Path(sys.argv[1]).glob("*.txt"))[: int(sys.argv[2])]:
    peaks = numpy.r_[0, numpy.loadtxt(path).cumsum()].astype(int)
    neurokit2.hrv(peaks, sampling_rate=1000)
"""


def write_files(folder: Path, count: int) -> Path:
    """Two sines and noise. Plain Python keeps this process small, as ``run_once`` needs."""
    folder.mkdir()
    for seed in range(count):
        rng, now_s, lines = random.Random(seed), 0.0, []
        mean_ms = rng.uniform(700, 1000)
        while now_s < 300:
            swing_ms = 35 * math.sin(math.tau * 0.1 * now_s) + 25 * math.sin(math.tau * now_s / 4)
            lines.append(round(rng.gauss(mean_ms + swing_ms, 12)))
            now_s += lines[-1] / 1000
        (folder / f"{seed:05}.txt").write_text("".join(f"{line}\n" for line in lines))
    return folder


def main(peer_files: int = FILES) -> None:
    with tempfile.TemporaryDirectory() as name:
        root = Path(name)
        folders = {n: write_files(root / str(n), n) for n in (FILES // 10, FILES, FILES * 5)}
        start_up, loop = (
            run_once([sys.executable, "-c", _PEER, folders[FILES], n]) for n in (0, peer_files)
        )
        peer_s = start_up.wall_s + (loop.wall_s - start_up.wall_s) * FILES / peer_files
        label = "NeuroKit2 loop" + (f", from {peer_files} files" if peer_files < FILES else "")
        rows = [[label, FILES, f"{peer_s:.1f}", "1", f"{loop.peak_mb:.0f}"]]
        runs = (
            ("vfctui batch", FILES, ()),
            ("vfctui batch, again with nothing changed", FILES, ()),
            ("vfctui batch --jobs 1", FILES, ("--fresh", "--jobs", 1)),
            ("vfctui batch", FILES // 10, ()),
            ("vfctui batch", FILES * 5, ()),
        )
        for label, count, flags in runs:
            cost = run_once([*VFCTUI, "batch", folders[count], "-o", root / f"{count}.csv", *flags])
            ratio = f"{peer_s / cost.wall_s:.1f}" if count == FILES else ""
            rows.append([label, count, f"{cost.wall_s:.1f}", ratio, f"{cost.peak_mb:.0f}"])
    print_table(["run", "files", "seconds", "times faster", "largest process, MB"], rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
