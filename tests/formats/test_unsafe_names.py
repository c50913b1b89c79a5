"""A name that one file gives to another stays in their folder, by the rules of every system."""

import gzip
import ntpath
import posixpath
import sys
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.formats.containers import vhdr_text, zip_bytes
from tests.formats.reading import RR_MS, ecg_counts, lines, read, save
from vfctui.errors import InputError
from vfctui.formats.companions import files_of
from vfctui.formats.parts import UnsafeNameError, path_below

RR = lines("{:.0f}", RR_MS)
SAMPLES = ecg_counts().astype("<i2").tobytes()
OUTSIDE = [
    *("./C:/w/keep.txt", ".\\C:\\w\\keep.txt", "a/C:/keep.txt", ".//C:keep.txt", "C:keep.txt"),
    *("//host/share/x.txt", "\\\\?\\C:\\x.txt", "a/../../x.txt", "a/.. /x.txt", ".../x.txt"),
]
NOT_EVERYWHERE = [
    *("NUL", "a/nul.txt", "Con .tar.gz", "COM1/x.txt", "lpt².txt", "CONOUT$"),
    *("rr.txt:hidden", "rr.txt::$DATA", "rr.txt.", "rr.txt ", "a./x.txt"),
]
not_on_windows = pytest.mark.skipif(sys.platform == "win32", reason="it cannot make these names")


@pytest.mark.parametrize("name", OUTSIDE + NOT_EVERYWHERE)
def test_an_archive_with_an_unsafe_name_is_refused(tmp_path, cli, name):
    status, out, errors = cli("analyze", save(tmp_path, zip_bytes({"a.txt": RR, name: RR})))
    assert (status, out) == (1, "")
    assert ("outside its folder" if name in OUTSIDE else "not safe on every") in errors


@settings(max_examples=2000)
@given(st.lists(st.sampled_from([*"/\\.: a", "..", "C:", "./"]), max_size=7).map("".join))
def test_a_name_that_passes_lies_below_the_folder_on_windows_and_on_unix(name):
    with suppress(UnsafeNameError):
        below = str(path_below(name))
        for system, folder in ((ntpath, "D:\\in\\"), (posixpath, "/in/")):
            assert system.normpath(system.join(folder, below)).startswith(folder)


@pytest.mark.parametrize(
    "name",
    ["./rr.txt", "a\\b//rr.txt", "control/null.txt", "com10.txt", "v1..2 ñ.txt", "rr 9:30:00.txt"],
)
def test_usual_names_open_also_beside_odd_ones_that_are_never_unpacked(tmp_path, name):
    path = save(tmp_path, zip_bytes({name: RR, "__MACOSX/._a:b": "x", "empty.": ""}))
    np.testing.assert_allclose(read(path).beats.rr_ms, RR_MS)


def test_a_member_with_a_time_of_day_is_chosen_by_its_own_name(tmp_path):
    path = save(tmp_path, zip_bytes({"10:30.txt": RR, "11:30.txt": RR * 2}))
    assert len(read(path, channel="11:30.txt").beats.rr_ms) == 2 * len(RR_MS)


@pytest.mark.parametrize("name", ["./C:/w/x", "//host/share/x", "../x", "nul", "a./x"])
def test_a_header_with_an_unsafe_name_is_refused_and_that_file_is_no_part_of_it(tmp_path, name):
    headers = {"w.hea": f"w 1 250\n{name}.dat 16\n", "b.vhdr": vhdr_text(name)}
    for own_name, text in headers.items():
        header = save(tmp_path, text, own_name)
        with pytest.raises(InputError, match="not safe"):
            read(header)
        assert set(files_of(header)) == {header}


def test_a_segment_outside_the_folder_is_no_part_of_a_record(tmp_path):
    save(tmp_path, "x 1 250\nx.dat 16\n", "x.hea")
    (tmp_path / "in").mkdir()
    header = save(tmp_path / "in", "w/1 1 250 3000\n../x 3000\n", "w.hea")
    assert set(files_of(header)) == {header}


@not_on_windows
def test_a_recording_that_is_itself_named_like_a_device_opens(tmp_path):
    save(tmp_path, SAMPLES, "con.dat")
    record = read(save(tmp_path, "con 1 250\ncon.dat 16\n", "con.hea"))
    assert record.signal.n_samples == len(SAMPLES) // 2
    packed = read(save(tmp_path, gzip.compress(RR.encode()), "con.txt.gz"))
    np.testing.assert_allclose(packed.beats.rr_ms, RR_MS)
