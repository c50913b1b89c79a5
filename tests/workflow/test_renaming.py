"""A renamed recording finds its sidecar, and never takes another's."""

import csv
import json
import os
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import vfctui
from tests.support import ROOT, write_rr, write_wav
from tests.tui.support import running
from vfctui.engine import edits
from vfctui.engine.model.notes import Subject
from vfctui.engine.simulator import Simulation
from vfctui.storage import orphans
from vfctui.storage.output import Output
from vfctui.storage.sidecar import find_sidecar, load_sidecar, sidecar_path, update_sidecar
from vfctui.workflow.document import open_document
from vfctui.workflow.options import Options
from vfctui.workflow.review.editor import Editor
from vfctui.workflow.stamps import recording_stamp

FIXTURES = ROOT / "tests" / "fixtures"
RR_MS = np.random.default_rng(0).integers(780, 820, 100)


def named(path, code="S01"):
    update_sidecar(path, lambda old: replace(old, subject=Subject(code)))
    return path


def code_of(path):
    return load_sidecar(path).subject.code


def said(path):
    return {notice.code: notice for notice in vfctui.analyze(path).notices}


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def renamed(tmp_path):
    return named(write_rr(tmp_path / "old.txt", RR_MS)).rename(tmp_path / "new.txt")


@pytest.mark.parametrize(
    "sample", ["sidecar-1/rr.txt", "sidecar-1/ecg.wav", "sidecar-2/pauses.txt", "sidecar-3/rr.txt"]
)
def test_every_format_is_found_and_looking_writes_nothing(tmp_path, sample):
    old = shutil.copytree((FIXTURES / sample).parent, tmp_path / "study") / Path(sample).name
    before = vfctui.analyze(old)
    new = old.rename(old.with_stem("supino"))
    files, after = files_in(new.parent), vfctui.analyze(new)
    assert (after.indices, after.subject) == (before.indices, before.subject)
    assert after.document.stored
    assert old.name in said(new)["renamed"]
    assert files_in(new.parent) == files


def test_the_first_change_gives_the_sidecar_the_new_name(renamed):
    editor = Editor(open_document(renamed, Options()))
    editor.apply(editor.with_edit("delete", edits.delete_beats(editor.document.beats, 5, 6)))
    assert (editor.save(), editor.is_stale()) == ("", False)
    assert set(files_in(renamed.parent)) == {"new.txt", "new.txt.vfctui.json"}
    assert (code_of(renamed), vfctui.analyze(renamed).quality.beats) == ("S01", 100)
    assert "renamed" not in said(renamed)


def test_a_copy_does_not_take_the_sidecar_of_a_recording_that_is_there(tmp_path):
    original = named(write_rr(tmp_path / "a.txt", RR_MS))
    copy = shutil.copy(original, tmp_path / "b.txt")
    assert (code_of(copy), said(copy).keys() & {"renamed", "sidecar_unclear"}) == ("", set())
    assert (code_of(named(copy, "S02")), code_of(original)) == ("S02", "S01")


def test_of_two_copies_neither_takes_it_even_once_one_has_its_own(renamed):
    copy = shutil.copy(renamed, renamed.with_name("copy.txt"))
    assert (code_of(renamed), code_of(copy)) == ("", "")
    assert "copy.txt" in said(renamed)["sidecar_unclear"]
    named(renamed, "S02")
    assert code_of(copy) == ""
    renamed.with_name("old.txt.vfctui.json").rename(sidecar_path(copy))
    assert code_of(copy) == "S01"


def test_of_two_sidecars_neither_is_taken_and_both_are_left(renamed):
    shutil.copy(find_sidecar(renamed), renamed.with_name("older.txt.vfctui.json"))
    assert "old.txt.vfctui.json, older.txt.vfctui.json" in said(renamed)["sidecar_unclear"]
    files = files_in(renamed.parent)
    assert code_of(renamed) == ""
    assert files.items() < files_in(named(renamed, "S02").parent).items()


def test_other_content_takes_none_but_a_file_that_grew_does(renamed):
    assert code_of(write_rr(renamed.with_name("other.txt"), [*RR_MS[:-1], 900])) == ""
    assert code_of(write_rr(renamed, [*RR_MS, 800])) == "S01"


@pytest.mark.parametrize("silent", [0, 500, 600_000], ids=["empty", "short", "over 1 MiB"])
def test_a_fingerprint_of_silence_identifies_nothing(tmp_path, silent):
    old = tmp_path / "old.wav"
    old.write_bytes(write_wav(old, np.zeros(silent + 1), 250).read_bytes()[:-2])
    named(old).unlink()
    assert code_of(write_wav(tmp_path / "new.wav", np.r_[np.zeros(silent), RR_MS / 1e3], 250)) == ""


def test_a_wfdb_record_is_one_recording_and_not_a_copy_of_its_samples(tmp_path):
    header = "{0} 1 250\n{0}.dat 16 1000/mV 16 0 0 0 0 II\n"
    (tmp_path / "a.hea").write_text(header.format("a"))
    (Simulation(30, 250).ecg.read() * 1000).astype("<i2").tofile(tmp_path / "a.dat")
    named(tmp_path / "a.hea").rename(tmp_path / "b.hea").write_text(header.format("b"))
    assert vfctui.analyze((tmp_path / "a.dat").rename(tmp_path / "b.dat")).subject.code == "S01"


def test_damaged_and_reordered_sidecars_do_not_hide_it(renamed):
    renamed.with_name("gone.txt.vfctui.json").write_text('{"fingerprint": {"length": "x"}')
    renamed.with_name("folder.vfctui.json").mkdir()
    found = find_sidecar(renamed)
    found.write_text(json.dumps({"note": "x" * 600} | json.loads(found.read_text())))
    assert code_of(renamed) == "S01"


def test_a_batch_uses_it_and_its_stamp_follows_it(renamed, cli):
    table = renamed.with_name("table.csv")
    cli("batch", renamed.parent, "--jobs", "1", "-o", table)
    (row,) = csv.DictReader(table.read_text("utf-8-sig").splitlines())
    assert (row["subject"], "old.txt" in row["warnings"]) == ("S01", True)
    stamp, found = recording_stamp(renamed), find_sidecar(renamed)
    found.write_text(found.read_text().replace("S01", "S02"))
    assert recording_stamp(renamed) != stamp


def test_an_output_that_replaces_it_keeps_it_with_its_sidecar(tmp_path):
    Output(tmp_path / "old.txt").write(f"{value}\n" for value in RR_MS)
    Output(named(tmp_path / "old.txt").rename(tmp_path / "new.txt")).write(["800\n"])
    assert code_of(tmp_path / "new.txt.bak") == "S01"


def test_a_folder_of_renamed_recordings_reads_each_sidecar_once(tmp_path, monkeypatch):
    read, real = [], orphans.read_fingerprint
    monkeypatch.setattr(orphans, "read_fingerprint", lambda path: read.append(path) or real(path))
    for number in range(30):
        old = named(write_rr(tmp_path / f"{number}.txt", RR_MS + number), str(number))
        old.rename(tmp_path / f"new{number}.txt")
    os.utime(tmp_path, (0, 0))
    assert [code_of(tmp_path / f"new{n}.txt") for n in range(30)] == list(map(str, range(30)))
    assert len(read) == 30


async def test_the_library_and_review_say_so(renamed):
    async with running(renamed.parent) as driver:
        assert "new.txt (S01): This recording was once named old.txt" in driver.text
        await driver.press("enter", "!")
        assert "• This recording was once named old.txt" in driver.text
