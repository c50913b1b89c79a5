"""No command, crash or change on disk costs a person a file, an edit or a recording's row."""

import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import vfctui
from tests.cohorts import INFANTS
from tests.support import write_wav
from tests.workflow.batch_support import column, write_recording
from vfctui.engine.model.notes import Subject
from vfctui.engine.simulator import Simulation
from vfctui.errors import InputError, OutputError
from vfctui.storage.sidecar import update_sidecar
from vfctui.workflow.document import open_document
from vfctui.workflow.options import Options
from vfctui.workflow.review import corrections
from vfctui.workflow.review.corrections import Selection
from vfctui.workflow.review.editor import Editor
from vfctui.workflow.study.table import load_table

TYPED = "subject,group,weight\nS01,control,61.5\nS02,patient,80.25\n"
VALUES = [800 + step for step in (-10, 0, 10, 0) * 30]


@pytest.fixture(autouse=True)
def lab(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_recording(Path("rec/S01.txt"), 700)
    write_recording(Path("rec/S02.txt"), 900)


def rows(cli, *arguments):
    """The names in a batch's table, and what it said."""
    _, _, said = cli("batch", *arguments, "-o", "out.csv", "--jobs", 1)
    return [Path(file).name for file in column(Path("out.csv"), "file")], said


@pytest.mark.parametrize(
    "command",
    [
        "batch rec -o old.csv",
        "export rec/S01.txt --force -o old.csv",
        "report rec/S01.txt -o old.html",
        f"study compare {INFANTS.name} -o old.html",
    ],
)
def test_a_file_that_a_person_wrote_is_kept_and_our_own_is_replaced(cli, command):
    shutil.copy(INFANTS, ".")
    old = Path(command.split()[-1])
    old.write_text(TYPED)
    assert f"kept as {old}.bak" in cli(*command.split())[2]
    write_recording(Path("rec/S01.txt"), 750)
    assert "kept as" not in cli(*command.split())[2]
    old.write_text(edited := old.read_text() + "\n")
    assert f"kept as {old}.2.bak" in cli(*command.split())[2]
    assert [path.read_text() for path in sorted(Path().glob("*.bak"))] == [edited, TYPED]


def test_a_replaced_recording_takes_its_sidecar_along(cli):
    update_sidecar("rec/S02.txt", lambda old: replace(old, subject=Subject("S02")))
    cli("export", "rec/S01.txt", "-o", "rec/S02.txt", "--force")
    assert vfctui.analyze("rec/S02.txt.bak").subject.code == "S02"
    assert vfctui.analyze("rec/S02.txt").indices["mean_nn"].value == 700


def test_an_input_is_never_replaced(cli, monkeypatch):
    Path("all.csv").write_text(text := "sujeto;RR\n" + "S01;800\nS02;900\n" * 20)
    status, _, said = cli("batch", "all.csv", "rec", "-o", "all.csv")
    assert (status, "is the input" in said, Path("all.csv").read_text()) == (1, True, text)
    before = Path("rec/S01.txt").read_bytes()
    with Path("rec/S01.txt").open() as piped:
        command = [sys.executable, "-m", "vfctui", "export", "-", "-o", piped.name, "--force"]
        run = subprocess.run(command, stdin=piped, capture_output=True, text=True)
    assert (run.returncode, "is the input" in run.stderr) == (1, True)
    assert Path("rec/S01.txt").read_bytes() == before


def test_whatever_analyze_reads_gets_a_row_and_other_data_a_notice(cli):
    plain = "".join(f"{value}\n" for value in VALUES)
    readable = {
        "protocol.txt": plain,
        "serial.log": plain,
        "id.csv": "id,ms\n" + "".join(f"{n},{value}\n" for n, value in enumerate(VALUES, 1)),
        "meta.csv": "Sujeto;S07\nEdad;41\n" + plain.replace("\n", ";\n"),
        "name.csv": "Name,S07\n"
        + "".join(f"{sum(VALUES[:n]) / 1000},{v}\n" for n, v in enumerate(VALUES, 1)),
    }
    others = {"people.csv": TYPED, "S03.txt.bak": plain, "dump.bin": "\0\1\2" * 99}
    for name, text in (readable | others | {"README.txt": "Read me first.\n"}).items():
        Path("rec", name).write_text(text)
    names, said = rows(cli, "rec")
    assert names == ["S01.txt", "S02.txt", *sorted(readable)]
    assert column(Path("out.csv"), "mean_nn")[2:] == ["800.0"] * len(readable)
    assert set(re.findall(r"left out rec[/\\](\S+):", said)) == set(others)


def test_our_own_exports_do_not_count_a_person_twice(cli):
    Path("rec/exports").mkdir()
    for name in ("rec/S01-nn.txt", "rec/S01-beats.atr", "rec/exports/clean.csv"):
        cli("export", "rec/S01.txt", "-o", name)
    Path("rec/S01-indices.csv").write_text(cli("analyze", "rec/S01.txt", "--format", "csv")[1])
    write_recording(Path("rec/S02-nn.txt"))  # as if exported on another machine
    names, said = rows(cli, "rec")
    assert names == ["S01.txt", "S02.txt"]
    assert f"left out {Path('rec/exports/clean.csv')}: an export of S01.txt" in said
    assert rows(cli, "rec/exports")[0] == ["clean.csv"]
    names, said = rows(cli, "rec/S01.txt", "rec/S01-nn.txt")
    assert (len(names), "though it is an export of S01.txt" in said) == (2, True)


@pytest.mark.parametrize(
    "heading", ["Código", "ID_sujeto", "Volunteer", "animal", "Patient no.", "name"]
)
def test_batch_and_study_know_the_same_headings(cli, heading):
    Path("people.csv").write_text(f"{heading};Grupo\nS01;control\nS02;caso\n", encoding="cp1252")
    rows(cli, "rec", "--subjects", "people.csv")
    assert column(Path("out.csv"), "subject") == ["S01", "S02"]
    assert column(Path("out.csv"), "group") == ["control", "caso"]
    assert load_table(Path("people.csv")).role("subject") == heading


def edited(path):
    editor = Editor(open_document(path, Options()))
    editor.apply(
        editor.with_edit("delete", corrections.delete(Selection(editor.document, 5.0)).splice)
    )
    return editor


def test_edits_are_not_saved_over_a_recording_that_was_replaced_while_open():
    editor = edited(Path("rec/S01.txt"))
    shutil.copy("rec/S02.txt", "rec/S01.txt")
    with pytest.raises(OutputError, match=r"replaced while it was open\. Your edits are kept in"):
        editor.save()
    assert vfctui.analyze("rec/S01.txt").indices["mean_nn"].value == 900


def test_a_signal_that_was_replaced_while_open_is_not_read():
    signal = vfctui.read(write_wav(Path("ecg.wav"), Simulation(60, 250).ecg.read(), 250)).signal
    write_wav(Path("ecg.wav"), -Simulation(60, 250).ecg.read(), 250)
    with pytest.raises(InputError, match="replaced while it was open"):
        signal.read()


def test_the_edits_of_a_renamed_recording_are_offered_under_its_new_name():
    editor = edited(Path("rec/S01.txt"))
    Path("rec/S01.txt").rename("moved.txt")
    with pytest.raises(OutputError, match="moved or deleted"):
        editor.save()
    (notice,) = (one for one in vfctui.analyze("moved.txt").notices if one.code == "rescued_edits")
    shutil.move(re.search(r"are in (.*); move", notice)[1], "moved.txt.vfctui.json")
    assert len(vfctui.analyze("moved.txt").beats) == 120


def test_the_next_run_clears_the_draft_of_a_killed_one_but_not_of_a_live_one(cli):
    writer = (
        "from vfctui.storage.atomic import replacing\n"
        "with replacing('a.txt'): print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", writer], **pipes) as process:
        process.stdout.readline()
        cli("export", "rec/S01.txt", "-o", "b.txt")
        assert len(list(Path().glob(".*.part*"))) == 1
        process.kill()
    cli("export", "rec/S01.txt", "-o", "c.txt")
    assert sorted(path.name for path in Path().iterdir()) == ["b.txt", "c.txt", "rec"]
