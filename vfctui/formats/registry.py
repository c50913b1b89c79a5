"""Every reader behind one door. A file is recognised by its content, never by its name."""

from dataclasses import asdict
from pathlib import Path

import numpy as np

from vfctui.engine.model.beats import Beats
from vfctui.engine.model.recording import Recording
from vfctui.engine.settings.source import InputSettings
from vfctui.errors import InputError, about_file
from vfctui.formats.channels import choose_channel, find_label
from vfctui.formats.signals.wav import read_wav
from vfctui.formats.signals.wfdb import read_record
from vfctui.formats.signals.wfdb_header import is_header, parse_header
from vfctui.formats.source import Source
from vfctui.formats.text import decode, is_text


def read_recording(path: str | Path, options: InputSettings) -> Recording:
    """Open a file, or standard input for ``-``."""
    with about_file(path):
        source = Source(path)
        if not source.size:
            raise InputError("the file is empty")
        if source.head[8:12] == b"WAVE":
            content = read_wav(source, options)
        elif not is_text(source.head):
            raise InputError("this is not a kind of recording that vfctui reads")
        elif is_header(text := decode(source.read(0, source.size))):
            content = read_record(source.path, parse_header(text))
        else:
            try:
                values = np.loadtxt(text.split("\n"), ndmin=2)[:, 0]
            except ValueError:
                raise InputError("this is not a list of intervals") from None
            unit = options.unit or ("s" if np.median(values) < 10 else "ms")
            beats = Beats.from_intervals(values * {"s": 1000, "ms": 1, "1/1024": 1000 / 1024}[unit])
            return Recording(str(path), "text", "rr", beats=beats, unit=unit)
        if options.channel:
            channel = find_label([signal.label for signal in content.signals], options.channel)
        else:
            channel, _ = choose_channel(content.signals)
        return Recording(
            str(path),
            content.format,
            "ecg",
            content.signals,
            channel,
            notices=content.notices,
            options=asdict(options),
        )


def is_recording(path: str | Path) -> bool:
    """Whether a folder's listing should offer this file."""
    return Path(path).suffix.lower() in (".wav", ".hea", ".txt")
