"""The real app on a pseudo-terminal: first paint, cost when idle, and keys on a 24-hour ECG."""

import argparse
import re
import statistics
import sys
import tempfile
import time
import wave
from pathlib import Path

import numpy as np
import psutil

from benchmarks.measure import VFCTUI, print_table
from tests.terminal import Terminal
from vfctui.engine.simulator import Simulation
from vfctui.tui.shell import SCREENS

EMPTY_APP = (
    "from textual.app import App; from textual.widgets import Static\n"
    "class Empty(App):\n"
    "    def compose(self): yield Static('Settings')\n"
    "Empty().run()"
)
KEYS = {
    "next beat": "\x1b[C",
    "next changed beat": "j",
    "next page": "\x1b[6~",
    "zoom": "-+",
    "delete, undo": "du",
    "exclude, undo": "xu",
    "next changed beat, while the indices catch up": "xjjjjujjjj",
}
PRESSES = 20
IDLE_S = 6.0
QUIET_S = 0.4


def first_paint_s(*command):
    began = time.perf_counter()
    with Terminal(*command) as terminal:
        terminal.wait_until(lambda: b"Settings" in terminal.raw)
        return time.perf_counter() - began


def idle_cost(terminal):
    """Bytes sent, and the share of a core, once the screen has settled."""
    process = psutil.Process(terminal.process.pid)
    time.sleep(2)
    while terminal.read(QUIET_S):
        pass
    sent, used = len(terminal.raw), sum(process.cpu_times()[:2])
    time.sleep(IDLE_S)
    terminal.read(0)
    return len(terminal.raw) - sent, f"{(sum(process.cpu_times()[:2]) - used) / IDLE_S:.1%}"


def idle_costs():
    with Terminal(sys.executable, "-c", EMPTY_APP) as terminal:
        yield "an empty Textual app", *idle_cost(terminal)
    with Terminal(*VFCTUI, "demo") as terminal:
        terminal.wait_for("RMSSD")
        for key, name in enumerate(SCREENS, 1):
            if name != "acquire":  # which is never idle
                terminal.send(str(key))
                yield name.title(), *idle_cost(terminal)


def write_day(path):
    ecg = Simulation(86_400, 360, ectopic_beats=400, noise_mv=0.02).ecg
    with wave.open(str(path), "wb") as out:
        out.setparams((1, 2, 360, 0, "NONE", ""))
        for start in range(0, ecg.n_samples, 1 << 20):
            out.writeframes(
                np.rint(ecg.read(start, start + (1 << 20)) * 1e4).astype("<i2").tobytes()
            )


def draws_body(output, rows):
    return any(1 < int(row) < rows for row in re.findall(rb"\x1b\[(\d+);\d+H", output))


def key_costs(path, size):
    """From writing a key to the first bytes of its frame, five keys a second.

    A frame that only clears the message in the bottom line does not count.
    """
    with Terminal(*VFCTUI, path, size=size) as terminal:
        terminal.wait_for("RMSSD")
        for name, keys in KEYS.items():
            presses, delays_ms, sent = (
                [keys] if keys.startswith("\x1b") else list(keys),
                [],
                len(terminal.raw),
            )
            for press in presses * (PRESSES // len(presses)):
                began, before = time.perf_counter(), len(terminal.raw)
                terminal.send(press)
                while terminal.read(5) and not draws_body(terminal.raw[before:], size[1]):
                    pass
                delays_ms.append((time.perf_counter() - began) * 1000)
                while terminal.read(0.2):
                    pass
            kilobytes = (len(terminal.raw) - sent) / len(delays_ms) / 1000
            yield (
                name,
                f"{statistics.median(delays_ms):.0f}",
                f"{max(delays_ms):.0f}",
                f"{kilobytes:.1f}",
            )


def main():
    argparse.ArgumentParser(description=__doc__).parse_args()
    rounds = [
        (first_paint_s(*VFCTUI, "demo"), first_paint_s(sys.executable, "-c", EMPTY_APP))
        for _ in range(7)
    ]
    ours, empty = map(statistics.median, zip(*rounds, strict=True))
    print(f"First paint: {ours:.2f} s, {ours / empty:.2f} × an empty Textual app ({empty:.2f} s)\n")
    print_table(("idle screen", f"bytes in {IDLE_S:g} s", "CPU"), list(idle_costs()))
    with tempfile.TemporaryDirectory() as folder:
        write_day(path := Path(folder) / "day.wav")
        for size in ((80, 24), (160, 50)):
            print(f"\n24 hours at 360 Hz, {size[0]}×{size[1]}")
            print_table(("key", "median ms", "worst ms", "kB a key"), list(key_costs(path, size)))
            path.with_name("day.wav.vfctui.json").unlink()


if __name__ == "__main__":
    main()
