"""The accuracy of default settings, beside the peers', on annotated and simulated ECGs.

python -m benchmarks.accuracy DATA [--stress] [--day]
"""

import argparse
import warnings
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

import numpy as np

import vfctui
from benchmarks import day, people, scoring
from benchmarks.measure import print_table
from benchmarks.scoring import Detector, Record, Window
from benchmarks.stress import stressed_sets
from vfctui.engine.model.arrays import Floats


def ours(ecg: Floats, fs_hz: float) -> Floats:
    return vfctui.detect_beats(ecg, fs_hz).times_s


def xqrs(ecg: Floats, fs_hz: float) -> Floats:
    from wfdb.processing import xqrs_detect

    return xqrs_detect(ecg, fs_hz, verbose=False) / fs_hz


def sleepecg(ecg: Floats, fs_hz: float) -> Floats:
    from sleepecg import detect_heartbeats

    return detect_heartbeats(ecg, fs_hz) / fs_hz


def neurokit(ecg: Floats, fs_hz: float) -> Floats:
    import neurokit2 as nk

    clean = nk.ecg_clean(ecg, sampling_rate=fs_hz)
    return nk.ecg_peaks(clean, sampling_rate=fs_hz)[1]["ECG_R_Peaks"] / fs_hz


DETECTORS: dict[str, Detector] = {
    "vfctui": ours,
    "XQRS": xqrs,
    "SleepECG": sleepecg,
    "NeuroKit2": neurokit,
}


def neurokit_hrv(times_s: Floats, fs_hz: float) -> tuple[float, float]:
    """SDNN and RMSSD after NeuroKit2's artefact correction."""
    import neurokit2 as nk

    peaks = np.rint(times_s * fs_hz).astype(int)
    rr_ms = np.diff(nk.signal_fixpeaks(peaks, fs_hz, method="Kubios")[1]) / fs_hz * 1000
    return float(np.std(rr_ms, ddof=1)), float(np.sqrt(np.mean(np.diff(rr_ms) ** 2)))


def peer_from_ecg(window: Window) -> tuple[float, float]:
    return neurokit_hrv(neurokit(window.ecg(), window.record.fs_hz), window.record.fs_hz)


def peer_from_intervals(window: Window) -> tuple[float, float]:
    return neurokit_hrv(window.record.times_s[window.inside], window.record.fs_hz)


def f1_row(name: str, records: Sequence[Record], skip: str = "") -> list[str]:
    cells = (
        "" if peer == skip else f"{scoring.f1_of(records, detector):.2f}"
        for peer, detector in DETECTORS.items()
    )
    return [f"beat F1 (%), {name}", *cells]


def hands_free_rows(mitdb: Sequence[Record]) -> Iterator[list[str]]:
    windows = list(scoring.sinus_windows(mitdb))

    def row(name: str, own: scoring.Measure, peer: scoring.Measure) -> list[str]:
        first, last = (f"{scoring.hands_free_percent(windows, m):.1f}" for m in (own, peer))
        return [f"hands-free score (%), {name}", first, "", "", last]

    from_ecg = cache(peer_from_ecg)
    yield row("ECG, as a segment of its record", scoring.hrv_as_segment, from_ecg)
    yield row("ECG, cut out", scoring.hrv_cut_out, from_ecg)
    yield row("intervals alone", scoring.hrv_from_intervals, peer_from_intervals)


def timing_row() -> list[str]:
    worst = (max(scoring.timing_errors_ms(detector)) for detector in DETECTORS.values())
    cells = (f"{error:.2f}" if np.isfinite(error) else "loses beats" for error in worst)
    return ["worst RR error on simulated ECG (ms RMS)", *cells]


def rows(data: Path, stress: bool) -> Iterator[list[str]]:
    mitdb = scoring.read_records(data / "mitdb")
    for name in ("svdb", "qtdb"):
        yield f1_row(
            f"{name}, checking part", people.records_of(data, name, people.CHECKING), "XQRS"
        )
    yield f1_row("MIT-BIH", mitdb)
    for level_db in (6, 0):
        if noisy := scoring.read_records(data / "nstdb", f"*e{level_db:02}"):  # not in make data
            yield f1_row(f"electrode motion, {level_db} dB", noisy)
    yield from hands_free_rows(mitdb)
    yield timing_row()
    if stress:
        for name, records in stressed_sets(mitdb, data / "nstdb"):
            yield f1_row(name, records, skip="XQRS")  # it would take a quarter of an hour


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds mitdb/ and nstdb/")
    parser.add_argument("--stress", action="store_true", help="add second leads, rates and noise")
    parser.add_argument("--day", action="store_true", help="add the time and memory of 24 hours")
    arguments = parser.parse_args()
    if not any((arguments.data / "mitdb").glob("*.atr")):
        parser.error(f"there are no annotated records in {arguments.data / 'mitdb'}")
    if arguments.day:  # first, while this process is small: a child's peak memory starts at ours
        day.report(arguments.data, neurokit=True)
    with warnings.catch_warnings(action="ignore"):  # the peers' own
        print_table(["measure", *DETECTORS], list(rows(arguments.data, arguments.stress)))


if __name__ == "__main__":
    main()
