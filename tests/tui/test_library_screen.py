import re
import threading
from dataclasses import replace

import pytest

from tests.support import posix_only, write_rr
from tests.tui.support import running
from tests.workflow.batch_support import column, write_recording
from vfctui.engine.model.notes import Subject
from vfctui.storage.sidecar import load_sidecar, sidecar_path, update_sidecar
from vfctui.workflow.batch import run
from vfctui.workflow.library import assess
from vfctui.workflow.library.listing import list_folder
from vfctui.workflow.options import Options
from vfctui.workflow.review.editor import mark_reviewed


@pytest.fixture
def folder(tmp_path):
    for name in ("ana.txt", "Bob.txt", "visit 2/eva.txt"):
        write_recording(tmp_path / name)
    subject = Subject("S07", "niños", notes="moved a lot")
    update_sidecar(tmp_path / "Bob.txt", lambda old: replace(old, subject=subject))
    return tmp_path


@pytest.fixture
def assessed(monkeypatch):
    """The names of the files that get assessed; it is done without a process, for speed."""
    names = []

    def here(work, requests, workers, died):
        for request in requests:
            names.append(request.path.name)
            yield [work(request)]

    monkeypatch.setattr(assess, "in_processes", here)
    return names


def row(driver, name):
    """The words of the list's row for a file."""
    return next(line for line in driver.text.splitlines()[3:-5] if name in line).split()


def names(driver):
    return [entry.path.name for entry in driver.app.screen._shown]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


async def test_it_lists_subject_length_quality_and_errors_and_writes_nothing(folder):
    (folder / "noisy.txt").write_text("800\n810\n790\n805\n1600\n800\n" * 20)
    (folder / "zz.wav").write_bytes(b"RIFF\0\0\0\0WAVEjunk")
    (folder / "notes.pdf").write_bytes(b"%PDF-1.7\0")
    before = contents(folder)
    async with running(folder) as driver:
        assert names(driver) == ["visit 2", "ana.txt", "Bob.txt", "noisy.txt", "zz.wav"]
        # 800 ms is 75 a minute, and every successive difference is 10 ms.
        assert " ".join(row(driver, "Bob")[:10]) == "Bob.txt S07 niños 1:36 ok 0.0 % 75 10.0 0"
        assert row(driver, "noisy")[2:4] == ["!", "poor"]
        assert row(driver, "zz.wav")[1:3] == ["!", "error"]
        await driver.press("end", "up")
        assert "the limit is 5 %" in driver.text
    assert contents(folder) == before


async def test_names_show_and_keys_work_before_any_quality_is_known(folder, monkeypatch):
    def never(work, requests, workers, died):
        while True:
            threading.Event().wait(0.01)
            yield []

    monkeypatch.setattr(assess, "in_processes", never)
    async with running(folder, screen="library") as driver:
        await driver.until(lambda: "2 to check" in driver.text)
        await driver.pilot.press("end")
        await driver.until(lambda: "Bob.txt (S07): not checked yet" in driver.text)
        await driver.pilot.press("7")
        await driver.until(lambda: driver.app.tab == "settings" and driver.app.tasks.idle)


async def test_it_browses_down_and_back_and_assesses_only_what_changed(folder, assessed):
    async with running(folder) as driver:
        await driver.press("enter")
        assert names(driver) == ["eva.txt"]
        assert driver.app.workspace.folder == folder / "visit 2"
        write_recording(folder / "ana.txt", count=240)
        await driver.press("backspace")
        assert "visit 2: a folder" in driver.text
        assert row(driver, "ana")[1] == "3:12"
        assert assessed == ["ana.txt", "Bob.txt", "eva.txt", "ana.txt"]
        (folder / "ana.txt").unlink()
        await driver.press("f5")
        assert names(driver) == ["visit 2", "Bob.txt"]


async def test_search_finds_names_subjects_and_tags(folder, assessed):
    async with running(folder) as driver:
        await driver.press("slash", *"NINO")
        assert names(driver) == ["Bob.txt"]
        assert "1 of 2 recordings" in driver.text
        await driver.type("is:unreviewed txt")
        await driver.press("enter", "home", "R")
        assert names(driver) == ["Bob.txt"]
        await driver.press("slash")
        await driver.type("is:bad")
        await driver.until(lambda: "Nothing matches" in driver.text)
        await driver.press("enter", "enter", "w", "b", "escape")
        assert len(names(driver)) == 3


async def test_subject_and_review_state_are_saved_and_the_recording_opens(folder, assessed):
    recording = (folder / "ana.txt").read_bytes()
    async with running(folder) as driver:
        await driver.press("down", "w")
        update_sidecar(folder / "ana.txt", lambda old: replace(old, subject=Subject(sex="F")))
        await driver.type("[b]S1")
        await driver.press("enter", "R")
        assert {"[b]S1", "yes"} <= set(row(driver, "ana"))
        sidecar = load_sidecar(folder / "ana.txt")
        assert (sidecar.subject, sidecar.reviewed) == (Subject("[b]S1", sex="F"), True)
        await driver.press("enter")
        await driver.until(lambda: driver.app.tab == "review")
        assert driver.app.workspace.document.subject.code == "[b]S1"
        await driver.press("R", "1")
        await driver.until(lambda: driver.app.tab == "library" and "1 reviewed" not in driver.text)
        assert "no" in row(driver, "ana")
    assert (folder / "ana.txt").read_bytes() == recording


async def test_a_damaged_sidecar_is_reported_and_kept(folder, assessed):
    sidecar_path(folder / "ana.txt").write_text("{")
    async with running(folder) as driver:
        await driver.press("down")
        assert "ana.txt.vfctui.json: is damaged" in driver.text
        await driver.press("w", "x", "enter")
        assert driver.app.screen.is_modal
    assert sidecar_path(folder / "ana.txt").read_text() == "{"


async def test_an_empty_or_vanished_folder_says_so(tmp_path, assessed):
    (tmp_path / "gone").mkdir()
    async with running(tmp_path) as driver:
        await driver.press("g")
        await driver.type("nowhere")
        await driver.press("enter")
        assert "no such file or folder" in driver.app.screen.query_one(".error").content.plain
        await driver.type("gone")
        await driver.press("enter", "down", "R", "enter")
        assert "No recordings here" in driver.text
        (tmp_path / "gone").rmdir()
        await driver.press("f5")
        assert "No recordings here" not in driver.text
        said = driver.app.screen.query_one("#details").content.plain
        assert re.search("no such file|not found|cannot find", said)  # in the system's words


@posix_only
async def test_names_stay_text_and_a_wide_window_shows_more(folder, assessed):
    write_recording(folder / "[red]\x1b[2J.txt")
    async with running(folder, size=(160, 50)) as driver:
        assert "[red]?[2J.txt" in driver.text
        assert "moved a lot" in driver.text


async def test_a_batch_takes_the_folder_or_the_search_and_asks_before_replacing(folder, assessed):
    async with running(folder) as driver:
        await driver.press("b", "enter")
        assert "3 rows from 3 files" in driver.text
        assert column(folder / "results.csv", "subject") == ["S07", "", ""]
        await driver.press("escape", "slash", *"s07", "enter", "b", "enter", "n")
        assert len(column(folder / "results.csv", "file")) == 3
        await driver.press("b", "enter", "y")
        assert column(folder / "results.csv", "subject") == ["S07"]


async def test_a_batch_can_be_stopped_and_then_resumes(folder, assessed, monkeypatch):
    one_is_done = threading.Event()

    def one_then_wait(work, jobs, workers, died):
        yield [work(jobs[0])]
        one_is_done.set()
        while True:
            threading.Event().wait(0.01)
            yield []

    async with running(folder) as driver:
        with monkeypatch.context() as patch:
            patch.setattr(run, "in_processes", one_then_wait)
            await driver.press("b")
            await driver.pilot.press("enter")
            await driver.until(lambda: one_is_done.is_set() and "stop batch" in driver.text)
            await driver.press("x")
        assert "Batch stopped" in driver.text
        assert not (folder / "results.csv").exists()
        await driver.press("b", "enter")
        assert "3 rows from 3 files, 1 unchanged" in driver.text


def test_the_recordings_in_view_are_assessed_first(folder, assessed):
    list(
        assess.assess_all(
            filter(None, list_folder(folder, {}, Options())),
            Options(),
            lambda: [folder / "Bob.txt"],
        )
    )
    assert assessed == ["Bob.txt", "ana.txt"]


def write_doubtful(path, mean_ms=800):
    """One interval so long that keeping it or not decides RMSSD."""
    regular = [mean_ms - 10, mean_ms, mean_ms + 10, mean_ms] * 15
    return write_rr(path, [*regular, 1.4 * mean_ms, *regular])


async def test_the_next_recording_is_one_with_stops_that_is_not_reviewed(tmp_path):
    for name in "acde":
        write_doubtful(tmp_path / f"{name}.txt")
    write_recording(tmp_path / "b.txt")
    (tmp_path / "bad.wav").write_bytes(b"RIFF\0\0\0\0WAVEjunk")
    mark_reviewed(tmp_path / "c.txt", Options(), True)
    async with running(tmp_path / "e.txt") as driver:
        workspace, visited = driver.app.workspace, []
        for _ in range(3):
            await driver.press("R")
            workspace.open_next_to_review()
            await driver.settle()
            visited.append(workspace.document.name)
        assert visited == ["a.txt", "d.txt", "d.txt"]
        assert "No recording in this folder needs a person; 1 result cannot be used" in driver.text


def subjects(folder, name):
    return [getattr(load_sidecar(path).subject, name) for path in sorted(folder.rglob("*.txt"))]


async def test_names_fill_subjects_after_a_preview_and_what_was_typed_is_kept(tmp_path, assessed):
    for name in ("control/C01_supino", "control/C01_tilt", "pacientes/P01_supino"):
        write_recording(tmp_path / f"{name}.txt")
    typed = tmp_path / "pacientes" / "P01_supino.txt"
    update_sidecar(typed, lambda old: replace(old, subject=Subject(group="DM2")))
    before = contents(tmp_path)
    async with running(tmp_path) as driver:
        await driver.press("t", "f")
        assert "DM2 → pacientes" in driver.text
        assert contents(tmp_path) == before
        await driver.press("enter")
        assert subjects(tmp_path, "group") == ["control", "control", "DM2"]
        assert subjects(tmp_path, "condition") == ["supino", "tilt", "supino"]
        await driver.press("f", "o")
        assert subjects(tmp_path, "group")[2] == "pacientes"
        await driver.press("u", "e", "b")
        await driver.type("1/2/1990")
        await driver.press("down")
        await driver.type("31/1/1985")
        await driver.press("enter")
        assert subjects(tmp_path, "group")[2] == "DM2"
        assert subjects(tmp_path, "birth_date") == ["1990-02-01", "1990-02-01", "1985-01-31"]
        assert len(assessed) == 3
        await driver.press("f", "p")
        await driver.type("*_{session}")
        await driver.press("enter")
        update_sidecar(typed, lambda old: replace(old, subject=Subject(session="mine")))
        await driver.press("enter")
        assert "its session has meanwhile become 'mine'" in driver.text
        assert subjects(tmp_path, "session") == ["supino", "tilt", "mine"]


async def test_selected_rows_share_a_form_and_a_field_fills_down(tmp_path, assessed):
    for name in "abcd":
        write_recording(tmp_path / f"{name}.txt")
    update_sidecar(tmp_path / "c.txt", lambda old: replace(old, subject=Subject("S3", "y")))
    async with running(tmp_path) as driver:
        await driver.press("w", "down", "x", "enter", "d", "g", "enter")
        assert subjects(tmp_path, "group") == ["x", "x", "y", "y"]
        await driver.press("down", "shift+down", "d", "g", "o")
        assert subjects(tmp_path, "group") == ["x", "x", "x", "y"]
        await driver.press("w", "Z", "enter")
        assert "S3 → Z" in driver.text
        await driver.press("enter", "R")
        assert subjects(tmp_path, "code") == ["", "Z", "S3", ""]
        assert "2 selected, 2 reviewed" in driver.text


async def test_a_sort_orders_the_rows_and_the_next_recording(tmp_path, assessed):
    for name, mean_ms in {"a": 800, "b": 1000, "c": 600}.items():
        write_doubtful(tmp_path / f"{name}.txt", mean_ms)
    stretch = {"segment.start_s": 10, "segment.duration_s": 60}
    update_sidecar(tmp_path / "a.txt", lambda old: replace(old, settings=stretch))
    async with running(tmp_path) as driver:
        assert "only 0:10–1:10 is analysed" in driver.text
        await driver.press("s", "h")
        assert names(driver) == ["b.txt", "a.txt", "c.txt"]
        await driver.press("s", "h", "n")
        assert driver.app.workspace.document.name == "c.txt"
        driver.app.workspace.open_next_to_review()
        await driver.settle()
        assert driver.app.workspace.document.name == "a.txt"


async def test_a_table_of_results_opens_in_study(tmp_path, assessed):
    rows = "".join(f"S{n},{'ab'[n % 2]},{40 + n},{30 + n * n}\n" for n in range(8))
    for name in ("one.csv", "two.csv"):
        (tmp_path / name).write_text(f"subject,group,SDNN,RMSSD\n{rows}")
    async with running(tmp_path / "one.csv") as driver:
        assert (driver.app.tab, "compare  one.csv" in driver.text) == ("study", True)
        await driver.press("1", "end", "enter")
        assert (driver.app.tab, "compare  two.csv" in driver.text) == ("study", True)
