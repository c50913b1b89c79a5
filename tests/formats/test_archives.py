"""gzip files and ZIP archives read as what they hold."""

import gc
import gzip
import tempfile
import zipfile

import numpy as np
import pytest

from tests.formats.binaries import edf_bytes, wav_bytes
from tests.formats.containers import apple_reading, apple_text, zip_bytes
from tests.formats.reading import ENDS_S, RR_MS, ecg_counts, ecg_mv, lines, read, said, save
from vfctui.errors import AmbiguousInputError, InputError
from vfctui.formats import limits

RR, ECG = lines("{:.0f}", RR_MS), ecg_mv()
IBI = "1551453301.000000, IBI\n" + lines("{:.3f},{}", ENDS_S, RR_MS / 1000)
BVP = "1551453301.00\n64.000000\n" + lines("{:.3f}", np.sin(np.arange(640) / 10))


@pytest.mark.parametrize(
    "packed",
    [
        gzip.compress(RR.encode()),
        zip_bytes({"a/rr.txt": RR, "__MACOSX/a/._rr.txt": b"\0\5", "README": "Rest, seated."}),
        zip_bytes({"rr.txt.gz": gzip.compress(RR.encode())}),
        zip_bytes({"IBI.csv": IBI, "BVP.csv": BVP, "HR.csv": "1551453301.0\n1.0\n70\n71\n"}),
    ],
    ids=["gzip", "zip", "both", "empatica"],
)
def test_packed_intervals(tmp_path, packed):
    np.testing.assert_allclose(read(save(tmp_path, packed)).beats.rr_ms, RR_MS)


def test_unpacked_files_last_as_long_as_the_signal(tmp_path, monkeypatch):
    counts = ecg_counts().astype("<i2")
    members = {"r.hea": "r 1 250\nr.dat 16 1 16 0 0 0 0 II\n", "r.dat": counts.tobytes()}
    path = save(tmp_path, zip_bytes(members))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    signal = read(path).signal
    gc.collect()
    np.testing.assert_array_equal(signal.read(), counts)
    del signal
    gc.collect()
    assert list(tmp_path.iterdir()) == [path]


def test_several_recordings_ask(tmp_path):
    members = {"d/a.txt": RR, "d/b.edf": edf_bytes({"ECG": ECG, "II": ECG / 2}), "d/c.pdf": "%PDF"}
    path = save(tmp_path, zip_bytes(members))
    with pytest.raises(AmbiguousInputError, match="--channel") as asked:
        read(path)
    assert asked.value.choices == ("d/a.txt", "d/b.edf")
    assert said(read(path, channel="d/a.txt")) == ""
    assert [read(path, channel=name).signal.label for name in ("b.edf", "b.edf:2")] == ["ECG", "II"]
    with pytest.raises(InputError, match=r"input\.txt: d/c\.pdf: this is a PDF"):
        read(path, channel="c.pdf")


def test_the_downloads_of_devices(tmp_path):
    no_beats = zip_bytes({"IBI.csv": "1551453301.000000, IBI\n", "BVP.csv": BVP})
    assert read(save(tmp_path, no_beats)).kind == "pulse"
    hexoskin = {"r/ECG_I.wav": wav_bytes(ECG / 4, 256), "r/acceleration_X.wav": wav_bytes(ECG / 9)}
    assert read(save(tmp_path, zip_bytes(hexoskin))).fs_hz == 256
    export = apple_text(apple_reading("2020-01-01 00:00:00", ENDS_S, RR_MS))
    apple = {"apple_health_export/exportar.xml": export, "apple_health_export/export_cda.xml": RR}
    assert len(read(save(tmp_path, zip_bytes(apple))).beats) == len(RR_MS)


@pytest.mark.parametrize(
    ("packed", "cause"),
    [
        (zip_bytes({"../rr.txt": RR}), "outside its folder"),
        (zip_bytes({"/rr.txt": RR}), "outside its folder"),
        (zip_bytes({"a\\..\\..\\rr.txt": RR}), "outside its folder"),
        (zip_bytes({"rr.txt": RR})[:-30], "ZIP archive is damaged or cut off"),
        (zip_bytes({"rr.txt": RR}, zipfile.ZIP_BZIP2), "unusual method"),
        (zip_bytes({"a.zip": zip_bytes({"rr.txt": RR})}), "inside an archive"),
        (zip_bytes({"a.pdf": "%PDF", "b.pdf": "%PDF"}), "none of the files"),
        (zip_bytes({}), "empty"),
        (zip_bytes({"[Content_Types].xml": "<a/>", "word/document.xml": "<a/>"}), "a document"),
        (zip_bytes({"rr.txt": RR * 3000}), "100 times its size"),
        (gzip.compress(RR.encode() * 3000), "100 times its size"),
        (gzip.compress(RR.encode())[:-30], "cut off"),
        (gzip.compress(np.random.default_rng(0).bytes(5000)), "not a recording"),
    ],
    ids=range(13),
)
def test_refusals(tmp_path, monkeypatch, packed, cause):
    monkeypatch.setattr(limits, "MAX_DOCUMENT_BYTES", 1 << 20)
    with pytest.raises(InputError, match=cause):
        read(save(tmp_path, packed))
