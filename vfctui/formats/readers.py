"""The table of readers, and which of them a file is for, by its content."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from vfctui.engine.settings.source import InputSettings
from vfctui.errors import InputError
from vfctui.formats.archives import GZIP_MARK, ZIP_MARKS, Opener, is_workbook, read_gzip, read_zip
from vfctui.formats.choice import settled
from vfctui.formats.content import Content
from vfctui.formats.input_file import InputFile
from vfctui.formats.parts import Parts
from vfctui.formats.signals import wfdb_header
from vfctui.formats.text import decode, is_text, text_blocks

_Read = Callable[..., Content]


@dataclass(frozen=True)
class Reader:
    """A kind of file that announces itself, by a ``signature`` at its start or to a test.

    A damaged file with one of its ``suffixes`` is still a recording, and gets an error. A kind
    that is ``general`` also holds other things, so only reading a file shows whether it is one.
    ``parts`` finds the files of a recording that has several, from any of them. With no
    ``signature``, having parts is what marks the kind.
    """

    name: str
    suffixes: str
    signature: bytes | Callable[[bytes], bool] | None
    read: Callable[[InputFile, InputSettings], Content]
    parts: Callable[[Path], Parts | None] | None = None
    general: bool = False


def _from(name: str) -> Callable[..., Any]:
    """A reader's function, imported when first called, so that a file pays only for its own."""
    return lambda *given, **named: resolve_name(f"{__package__}.{name}")(*given, **named)


_read_delimited: _Read = _from("delimited.read:read_delimited")
_read_workbook = _from("delimited.workbook:read_workbook")
_is_annotations = _from("intervals.annotations:is_annotations")
_read_annotations: _Read = _from("intervals.annotations:read_annotations")
_read_record: _Read = _from("signals.wfdb:read_record")


def _in_text(test: Callable[[str], bool]) -> Callable[[bytes], bool]:
    return lambda head: is_text(head) and test(decode(head))


def _opener() -> Opener:
    return Opener(read_content, _check_head, lambda path: _owner(path) is None)


def _read_gzip(source: InputFile, options: InputSettings) -> Content:
    return read_gzip(source, options, _opener())


def _read_zip(source: InputFile, options: InputSettings) -> Content:
    if not is_workbook(source):
        return read_zip(source, options, _opener())
    text, notices, column = _read_workbook(source, options.channel)
    content = _read_delimited(iter([text]), replace(options, channel=column))
    content = content if column == options.channel else settled(content)
    return replace(content, format="xlsx", notices=notices + content.notices)


def _read_header(source: InputFile, options: InputSettings) -> Content:
    """A record with no signals is its annotations."""
    header = wfdb_header.parse_header(source.text())
    if header.signals or header.segments:
        return _read_record(source.path, header)
    for annotator in wfdb_header.ANNOTATORS:
        if (beside := source.path.with_suffix("." + annotator)).is_file():
            return _read_annotations(InputFile(beside), header.fs_hz, header.started_at, options)
    raise InputError("this WFDB record has no signals, and no annotation file lies beside it")


_AUDIO = rb"fLaC|OggS\0|FORM....AIF[FC]|riff\x2e\x91|caff\0|\.snd\0|ID3[\2-\4]"
READERS = (
    Reader("WAV", ".wav", rb"(RIFF|RIFX|RF64|BW64)....WAVE", _from("signals.wav:read_wav")),
    Reader("FLAC", ".flac", _AUDIO, _from("signals.audio:read_audio")),
    Reader("ISHNE", ".ecg", rb"ISHNE1\.0", _from("signals.ishne:read_ishne")),
    Reader("FIT", ".fit", rb"[\x0c\x0e].......\.FIT", _from("intervals.fit:read_fit")),
    Reader("EDF, BDF", ".edf .bdf", _from("signals.edf:is_edf"), _from("signals.edf:read_edf")),
    Reader(
        "BIOPAC", ".acq", _from("signals.biopac:is_biopac"), _from("signals.biopac:read_biopac")
    ),
    Reader("MP3", "", _from("signals.mpeg:is_mpeg"), _from("signals.audio:read_audio")),
    Reader("XDF", ".xdf", rb"XDF:", _from("xdf.read:read_xdf")),
    Reader("AliveCor", ".atc", rb"ALIVE\0", _from("signals.alivecor:read_alivecor")),
    Reader(
        "MATLAB",
        "",
        _from("matlab.load:is_matlab"),
        _from("matlab.read:read_matlab"),
        _from("matlab.exports:physionet_parts"),
        general=True,
    ),
    Reader(
        "EEGLAB",
        ".set",
        None,
        _from("matlab.read:read_matlab"),
        _from("matlab.eeglab:eeglab_parts"),
    ),
    Reader("NumPy", "", rb"\x93NUMPY", _from("npy:read_npy"), general=True),
    Reader("BIDS", "", None, _from("bids:read_bids"), _from("bids:bids_parts")),
    Reader("gzip", "", GZIP_MARK, _read_gzip, general=True),
    Reader("ZIP, .xlsx", ".xlsx", ZIP_MARKS, _read_zip, general=True),
    Reader(
        "BrainVision",
        ".vhdr .ahdr",
        _in_text(_from("signals.brainvision:is_brainvision")),
        _from("signals.brainvision:read_brainvision"),
        _from("signals.brainvision:brainvision_parts"),
    ),
    Reader(
        "WFDB",
        ".hea .dat .atr .qrs .ann",
        _in_text(wfdb_header.is_header),
        _read_header,
        wfdb_header.wfdb_parts,
    ),
    Reader(
        "Polar",
        ".hrm",
        _in_text(_from("intervals.polar_hrm:is_hrm")),
        _from("intervals.polar_hrm:read_hrm"),
    ),
    Reader(
        "Apple Health",
        "",
        _in_text(_from("intervals.apple_health:is_apple_health")),
        _from("intervals.apple_health:read_apple_health"),
        general=True,
    ),
    Reader(
        "Suunto",
        ".sml",
        _in_text(_from("intervals.suunto:is_markup")),
        _from("intervals.suunto:read_suunto"),
    ),
)
TEXT_SUFFIXES = ".txt .csv .tsv .rr .ibi .beats .adf"
_FOREIGN = {
    rb"%PDF": "a PDF document; export the data as CSV",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a": "a compressed archive; unpack it first",
    rb"(?s:.{257})ustar[\0 ]": "a tar archive; unpack it first",
    rb"\xd0\xcf\x11\xe0": "an old Office document; save it as .xlsx or CSV",
    rb"\x89HDF": "an HDF5 file; export the data as text or EDF",
    rb"Brain ?Vision .{0,40}Marker File": "a BrainVision marker file without its .vhdr",
    rb"ANN  1\.0": "an ISHNE annotation file; open the ECG beside it",
    rb"\{\\rtf": "a rich text document; save it as plain text",
}


def reader_for(head: bytes) -> Reader | None:
    for reader in READERS:
        test = reader.signature
        if test and (test(head) if callable(test) else re.match(test, head, re.DOTALL)):
            return reader
    return None


def parts_of(path: Path) -> Iterator[Parts]:
    """The recordings of several files that this one belongs to."""
    return (parts for reader in READERS if reader.parts and (parts := reader.parts(path)))


def _owner(path: Path) -> tuple[Reader, Path] | None:
    """The file that stands for this one, if another does, and its reader."""
    for reader in READERS:
        if reader.parts and (parts := reader.parts(path)) and parts.main != path:
            return reader, parts.main
    return None


def read_content(source: InputFile, options: InputSettings) -> Content:
    reader = reader_for(source.head)
    # Bare samples can begin like anything, and PhysioNet's MAT-files have a WFDB header.
    # A signature of fixed bytes leaves no doubt, and decoding a binary head as text is slow.
    doubtful = not reader or reader.general or (callable(reader.signature) and is_text(source.head))
    if doubtful and (owner := _owner(source.path)):
        archive_bytes = source.packed_bytes if source.is_unpacked else None
        return owner[0].read(InputFile(owner[1], archive_bytes), options)
    if not (reader or decode(source.head).strip()):
        raise InputError("the file is empty")
    by_name = (r for r in READERS if not r.signature and r.parts and r.parts(source.path))
    if reader := next(by_name, reader):
        return reader.read(source, options)
    _refuse_foreign(source.head)
    if is_text(source.head):
        with source.open() as file:
            return _read_delimited(text_blocks(file), options)
    _, header = wfdb_header.header_beside(source.path)
    if _is_annotations(source.head, source.size, source.read(source.size - 2, 2), bool(header)):
        fs_hz, start = (header.fs_hz, header.started_at) if header else (None, None)
        return _read_annotations(source, fs_hz, start, options)
    raise _unknown_binary()


def _check_head(head: bytes) -> None:
    """Refuse what its first bytes show to be no recording, before the rest is unpacked."""
    if head and not reader_for(head):
        _refuse_foreign(head)
        if not (is_text(head) or _is_annotations(head, len(head), b"\0\0", has_header=False)):
            raise _unknown_binary()


def _refuse_foreign(head: bytes) -> None:
    for signature, what in _FOREIGN.items():
        if re.match(signature, head):
            raise InputError(f"this is {what}")


def _unknown_binary() -> InputError:
    known = ", ".join(reader.name for reader in READERS)
    return InputError(f"this binary file is not a recording of a known kind ({known})")
