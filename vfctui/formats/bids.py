"""Physiological recordings of a BIDS dataset: bare columns, which JSON files describe."""

import csv
import json
import math
import re
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from vfctui.engine.model.events import Event
from vfctui.engine.model.notices import Notice, Notices
from vfctui.engine.model.signal import Signal
from vfctui.engine.settings.source import InputSettings
from vfctui.errors import InputError
from vfctui.formats.archives import GZIP_MARK, gunzipped
from vfctui.formats.cells import parse_number
from vfctui.formats.channels import find_label, role_of
from vfctui.formats.content import Content, Sampled, Timed
from vfctui.formats.events import gathered
from vfctui.formats.input_file import InputFile
from vfctui.formats.intervals.build import beats_of_times
from vfctui.formats.intervals.labels import UNKNOWN
from vfctui.formats.limits import check_channels, check_rate
from vfctui.formats.parts import Parts
from vfctui.formats.signals.rows import spool_rows, whole_lines
from vfctui.formats.text import read_text, text_blocks
from vfctui.formats.triggers import rises_s, trigger_events

_NAME = re.compile(r"(?P<stem>(?:.*_)?physio)\.(?P<suffix>tsv\.gz|tsv|json)")
_GLANCE = 10_000  # samples
_LEVELS = 4  # the data type's folder, the session's, the subject's and the dataset's


def bids_parts(path: Path) -> Parts | None:
    """The samples, then the JSON files that apply to them, from the farthest to the nearest."""
    if not (named := _NAME.fullmatch(path.name)):
        return None
    if named["suffix"] == "json":
        samples = (path.with_suffix(suffix) for suffix in (".tsv.gz", ".tsv"))
        return next((bids_parts(file) for file in samples if file.is_file()), None)
    entities, found = set(named["stem"].split("_")), list[Path]()
    for folder in islice(path.absolute().parents, _LEVELS):
        # The inheritance principle: a file applies if its name says nothing that ours does not.
        own = {file: set(file.stem.split("_")) for file in folder.glob("*physio.json")}
        applying = (file for file in own if own[file] <= entities and file.is_file())
        found = sorted(applying, key=lambda file: (len(own[file]), file.name)) + found
        if (folder / "dataset_description.json").exists():
            break
    return Parts(path, (path, *found)) if found else None


def read_bids(source: InputFile, options: InputSettings) -> Content:
    parts = bids_parts(source.path)
    described = _description(parts.files[1:] if parts else ())
    names, fs_hz = described.get("Columns"), described.get("SamplingFrequency", options.fs_hz)
    if not isinstance(names, list) or not isinstance(fs_hz, int | float | str):
        lacking = "SamplingFrequency" if isinstance(names, list) else "Columns"
        raise InputError(f"the JSON file of this BIDS recording gives no {lacking}")
    try:
        fs_hz = float(fs_hz)
    except (ValueError, OverflowError):
        raise InputError("the SamplingFrequency of this BIDS recording is no number") from None
    check_rate(fs_hz)
    check_channels(len(names))
    with source.open() as file:
        packed = source.head.startswith(GZIP_MARK)
        blocks = whole_lines(gunzipped(source)) if packed else text_blocks(file)
        first = next(blocks, "")
        # BIDS forbids a row of headings, which some converters write all the same.
        headed = first.lstrip('"').startswith(str(names[0])) and str(names[0])[:1].isalpha()
        fetches, count = spool_rows(chain([first], blocks), len(names), int(headed))
    signals = []
    for name, fetch in zip(map(str, names), fetches, strict=True):
        own = about if isinstance(about := described.get(name), dict) else {}
        unit = str(own.get("Units", "")).replace("n/a", "")
        signals.append(Signal(_label(name, own), fs_hz, count, fetch, unit))
    start_s = described.get("StartTime", 0)
    zero_s = float(start_s) if isinstance(start_s, int | float) and abs(start_s) < 1e9 else 0.0
    return _marked_beats(signals, options, zero_s) or Sampled("bids", tuple(signals), zero_s=zero_s)


def _marked_beats(signals: list[Signal], options: InputSettings, zero_s: float) -> Timed | None:
    """A scanner's ``cardiac`` column may hold no wave, but a 1 at each beat."""
    labels = [signal.label for signal in signals]
    asked = [signals[find_label(labels, options.channel)]] if options.channel else signals
    cardiac = next((signal for signal in asked if signal.label.lower().startswith("cardiac")), None)
    if not cardiac or set(np.unique(cardiac.read(0, _GLANCE)).tolist()) != {0, 1}:
        return None
    if any(role_of(signal.label) == "ecg" for signal in asked if signal is not cardiac):
        return None
    times_s = rises_s(cardiac)
    unlabelled = np.full(len(times_s), float(UNKNOWN))
    beats, notices = beats_of_times(times_s, unlabelled, np.zeros(len(times_s), dtype=np.uint8))
    step_ms = 1000 / cardiac.fs_hz
    text = (
        f"The file marks each beat to the nearest {step_ms:.3g} ms. That adds about"
        f" {step_ms**2 / 2:.3g} ms² to the square of RMSSD."
    )
    return Timed(
        "bids",
        beats,
        "samples",
        "ppi" if role_of(cardiac.label) == "pulse" else "rr",
        (Notice("lossy", text), *notices),
        frozenset({"channel"}),
        events=tuple(Event(e.time_s - times_s[0], e.name) for e in trigger_events(signals)),
        zero_s=zero_s + float(times_s[0]),
    )


def events_file(path: Path) -> Path | None:
    """The table of a BIDS recording's task, beside its physiology, its EEG or the like."""
    entities = path.name.partition(".")[0].split("_")[:-1]
    if not any(entity.startswith("task-") for entity in entities):
        return None
    own = (entity for entity in entities if not entity.startswith("recording-"))
    listed = path.with_name("_".join([*own, "events.tsv"]))
    return listed if listed != path and listed.is_file() else None


def task_events(path: Path, zero_s: float) -> tuple[tuple[Event, ...], Notices]:
    """For a recording that begins ``zero_s`` after the task, from whose start onsets count."""
    if not (listed := events_file(path)):
        return (), ()
    try:
        rows = csv.DictReader(read_text(listed).split("\n"), delimiter="\t", restval="")
        events = gathered(
            Event(onset_s - zero_s, next(filter(None, names), "event"))
            for row in rows
            if not math.isnan(onset_s := parse_number(row["onset"].strip()))
            for names in [(row.get(key, "").replace("n/a", "") for key in ("trial_type", "value"))]
        )
    except (InputError, KeyError, csv.Error):
        text = f"The events in {listed.name} were left out, because it has no column of onsets."
        return (), (Notice("damaged", text),)
    return events, ()


def _description(files: tuple[Path, ...]) -> dict[str, Any]:
    described: dict[str, Any] = {}
    for file in files:
        try:
            described |= json.loads(read_text(file))
        except (ValueError, TypeError, RecursionError, InputError):
            raise InputError(f"its description, {file.name}, is not valid JSON") from None
    return described


def _label(name: str, about: dict[str, Any]) -> str:
    """``cardiac`` is an ECG in some datasets and a pulse in others; its description may say."""
    said = role_of(f"{about.get('MeasureType', '')} {about.get('Description', '')}"[:200])
    if name.lower() != "cardiac" or said not in ("ecg", "pulse"):
        return name
    return f"{name} ({'ECG' if said == 'ecg' else 'pulse'})"
