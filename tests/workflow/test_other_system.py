"""What was made on Windows works on Linux, and the other way about."""

import numpy as np
import pytest
import wfdb

import vfctui
from tests.charting import recording_file
from vfctui.engine.model.notes import Subject
from vfctui.engine.simulator import Simulation
from vfctui.errors import InputError
from vfctui.storage.sidecar import Sidecar, sidecar_path, update_sidecar
from vfctui.tui.appearance import is_legacy_console
from vfctui.workflow.batch.stale import Origin

RR_MS = [800, 830, 790] * 30


@pytest.mark.parametrize(("made", "copied"), [(b"\n", b"\r\n"), (b"\r\n", b"\n")])
def test_a_sidecar_fits_its_text_with_either_line_ending(tmp_path, made, copied):
    (path := tmp_path / "rr.txt").write_bytes(b"".join(b"%d%s" % (rr, made) for rr in RR_MS))
    update_sidecar(path, lambda _: Sidecar(Subject("S1")))
    path.write_bytes(path.read_bytes().replace(made, copied))
    sidecar_path(path).write_bytes(sidecar_path(path).read_bytes().replace(b"\n", copied))
    assert vfctui.analyze(path).subject.code == "S1"
    path.write_bytes(path.read_bytes().replace(b"830", b"831"))
    with pytest.raises(InputError, match="other content"):
        vfctui.analyze(path)


def test_a_sidecar_is_found_though_the_name_has_other_capitals(tmp_path):
    path = recording_file(tmp_path / "s1.txt", RR_MS, subject=Subject("S1"))
    assert vfctui.analyze(path.rename(tmp_path / "S1.TXT")).subject.code == "S1"


def test_a_header_finds_its_samples_under_other_capitals(tmp_path):
    ecg = Simulation(20, 250).ecg.read()
    wfdb.wrsamp("a", 250, ["mV"], ["ECG"], ecg[:, None], fmt=["16"], write_dir=str(tmp_path))
    update_sidecar(tmp_path / "a.hea", lambda _: Sidecar(Subject("S1")))
    (tmp_path / "a.dat").rename(tmp_path / "A.DAT")
    found = vfctui.analyze(tmp_path / "a.hea")
    np.testing.assert_allclose(found.recording.signal.read(), ecg, atol=1e-3)
    assert found.subject.code == "S1"


@pytest.mark.parametrize(
    "origin", [Origin("Data\\s1.txt"), Origin("D:\\lab\\Data\\s1.txt", "data/S1.txt")]
)
def test_a_row_from_windows_finds_its_recording(tmp_path, origin):
    (tmp_path / "Data").mkdir()
    path = recording_file(tmp_path / "Data" / "s1.txt", RR_MS)
    assert origin.recording(tmp_path / "t.csv").samefile(path)


def test_only_the_legacy_console_is_taken_to_lack_braille():
    assert is_legacy_console({"SESSIONNAME": "Console"})
    assert not any(map(is_legacy_console, ({"WT_SESSION": "1"}, {"TERM": "xterm-256color"})))
