"""Small files of the formats that laboratories keep, built from their specifications."""

import io
import struct
import zipfile

import numpy as np


def mat_bytes(variables, **options):
    from scipy.io import savemat

    out = io.BytesIO()
    savemat(out, variables, **options)
    return out.getvalue()


def labchart_variables(first, second, pause_s):
    """Two blocks at 250 Hz of an ECG in counts, and a channel that is empty in the first."""
    a, b = len(first), len(second)
    return {
        "data": np.r_[first, second, np.zeros(b)].astype(np.int16),
        "datastart": [[-1.0, a + b + 1], [1, a + 1]],
        "dataend": [[-1.0, a + 2 * b], [a, a + b]],
        "samplerate": [[0.0, 250], [250, 250]],
        "scaleunits": [[0.0, 1], [0.005, 0.005]],
        "scaleoffset": [[0.0, 0], [-512, -512]],
        "titles": ["Force", "ECG"],
        "unittext": ["N", "mV"],
        "unittextmap": [[-1.0, 1], [2, 2]],
        "blocktimes": [737_000.5, 737_000.5 + (a / 250 + pause_s) / 86_400],
    }


def zip_bytes(members, method=zipfile.ZIP_DEFLATED):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return out.getvalue()


def atc_bytes(*leads):
    """At 300 Hz and 500 nV a count."""
    blocks = [(b"info", bytes(264)), (b"fmt ", struct.pack("<BHHBH", 1, 300, 500, 0, 0))]
    blocks += zip(
        (b"ecg ", b"ecg2"), (lead.astype("<i2").tobytes() for lead in leads), strict=False
    )
    framed = (name + struct.pack("<I", len(data)) + data for name, data in blocks)
    return b"ALIVE\0\0\0\4\0\0\0" + b"".join(b + struct.pack("<I", sum(b)) for b in framed)


def _chunk(tag, content):
    return struct.pack("<BIH", 4, len(content) + 2, tag) + content


def xdf_stream(number, name, kind, fs_hz, values, stamps_s, labels=(), offset_s=0.0, offsets=()):
    """Of floats, or of markers if the values are text. Fifty samples make a chunk."""
    own, text = struct.pack("<I", number), isinstance(values[0], str)
    rows = values if text else np.asarray(values, "<f4").reshape(len(values), -1)
    channels = "".join(f"<channel><label>{label}</label></channel>" for label in labels)
    header = (
        f"<info><name>{name}</name><type>{kind}</type><nominal_srate>{fs_hz}</nominal_srate>"
        f"<channel_count>{1 if text else rows.shape[1]}</channel_count>"
        f"<channel_format>{'string' if text else 'float32'}</channel_format>"
        f"<desc><channels>{channels}</channels></desc></info>"
    )
    samples = [
        struct.pack("<Bd", 8, at) + (bytes([1, len(row)]) + row.encode() if text else row.tobytes())
        for at, row in zip(stamps_s, rows, strict=True)
    ]
    out = _chunk(2, own + header.encode())
    out += b"".join(_chunk(4, own + struct.pack("<2d", *one)) for one in offsets or [(0, offset_s)])
    for some in (samples[at : at + 50] for at in range(0, len(samples), 50)):
        out += _chunk(3, own + struct.pack("<BI", 4, len(some)) + b"".join(some))
    return out


def xdf_bytes(*streams):
    return b"XDF:" + _chunk(1, b"<info><version>1.0</version></info>") + b"".join(streams)


def vhdr_text(stem="r", binary="INT_16", orientation="MULTIPLEXED", data="BINARY", more=""):
    """Cz, and an ECG at 5 µV a count, at 250 Hz."""
    return (
        "Brain Vision Data Exchange Header File Version 1.0\n; a comment\n[Common Infos]\n"
        f"DataFile={stem}.eeg\nMarkerFile={stem}.vmrk\nDataFormat={data}\n"
        f"DataOrientation={orientation}\nNumberOfChannels=2\nSamplingInterval=4000\n"
        f"[Binary Infos]\nBinaryFormat={binary}\n{more}\n[Channel Infos]\nCh1=Cz,,,\n"
        "Ch2=ECG\\1 chest,,5,µV\n[Coordinates]\nCh1=1,0,0\nCh2=0,0,0\n"
    )


def apple_reading(start, ends_s, rr_ms, clock="{h}:{m:02}:{s:05.2f} AM"):
    """``ends_s`` count from midnight."""
    beats = "".join(
        f'<InstantaneousBeatsPerMinute bpm="{60_000 / rr:.0f}" '
        f'time="{clock.format(h=int(t // 3600), m=int(t // 60 % 60), s=t % 60)}"/>\n'
        for t, rr in zip(np.round(ends_s, 2), rr_ms, strict=True)
    )
    return (
        f'<Record type="HKQuantityTypeIdentifierHeartRateVariabilitySDNN" '
        f'startDate="{start} +0100">'
        f"\n<HeartRateVariabilityMetadataList>\n{beats}</HeartRateVariabilityMetadataList>"
        "</Record>\n"
    )


def apple_text(*readings):
    rate = '<Record type="HKQuantityTypeIdentifierHeartRate" startDate="2019-01-01 01:00:00"/>\n'
    records = rate.join(("", *readings))
    return f'<?xml version="1.0"?>\n<HealthData locale="en">\n{records}</HealthData>'


def strap_fit_bytes(*runs):
    """``hr`` messages. A run is its start in s, the strap's clock then, and its beats' ticks."""
    from fitdecode.utils import compute_crc

    body = struct.pack("<BBBHB9B", 0x40, 0, 0, 132, 3, 253, 4, 0x86, 0, 2, 0x84, 9, 4, 0x86)
    body += struct.pack("<BBBHB6B", 0x41, 0, 0, 132, 2, 6, 8, 2, 10, 12, 13)
    for start_s, anchor, ticks in runs:
        body += struct.pack("<BIHI", 0, 10**9 + start_s, 0, anchor)
        for some in (ticks[at : at + 8] for at in range(0, len(ticks), 8)):
            bits = sum((int(tick) & 0xFFF) << 12 * i for i, tick in enumerate(some))
            body += b"\1" + bytes([70] * len(some)).ljust(8, b"\xff") + bits.to_bytes(12, "little")
    data = struct.pack("<BBHI4s", 12, 16, 100, len(body), b".FIT") + body
    return data + struct.pack("<H", compute_crc(data))
