"""A table says how its rows were made, and its stale rows can be made again."""

import csv
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import vfctui
from tests.workflow.batch_support import column, read_rows, write_recording
from vfctui.engine.model.notes import Segment, Subject
from vfctui.engine.settings import resolve
from vfctui.storage.sidecar import sidecar_path, update_sidecar
from vfctui.workflow import row_stamp
from vfctui.workflow.batch import run
from vfctui.workflow.batch.journal import is_being_written, open_journal
from vfctui.workflow.batch.stale import Origin
from vfctui.workflow.row_options import may_follow
from vfctui.workflow.row_settings import parse_settings, settings_text

OUT = Path("out.csv")
A, B = Path("study/a.txt"), Path("study/b.txt")


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    (tmp_path / "first").mkdir()
    monkeypatch.chdir(tmp_path / "first")
    monkeypatch.setattr(run, "in_processes", lambda work, jobs, *_: ([work(j)] for j in jobs))
    write_recording(A, 700)
    write_recording(B, 800)


def note(path, **changes):
    update_sidecar(path, lambda sidecar: replace(sidecar, **changes))


def states(table=OUT):
    return [Origin.of(row).state(table) for row in read_rows(table)]


def rewrite(change, delimiter=","):
    """As a spreadsheet saves it."""
    rows = [changed for row in read_rows(OUT) if (changed := change(row))]
    with OUT.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.DictWriter(file, rows[0], delimiter=delimiter)
        writer.writeheader()
        writer.writerows(rows)


def test_a_row_names_its_version_settings_signal_and_review(cli):
    note(B, settings={"bands.hf": [0.15, 0.2], "display.ascii": True}, reviewed=False)
    assert cli("batch", "study", "-o", OUT, "--filter", "auto")[0] == 0
    assert column(OUT, "settings") == ["", "bands.hf=[0.15, 0.2]"]
    assert column(OUT, "preset") == ["standard"] * 2
    assert column(OUT, "version") == [vfctui.__version__] * 2
    assert column(OUT, "kind") == ["rr"] * 2
    assert column(OUT, "reviewed") == ["false"] * 2
    assert column(OUT, "stops_left") == ["0"] * 2


def test_a_lone_pause_is_a_stop_that_is_left(cli):
    A.write_text("\n".join(map(str, [790, 800, 810, 800] * 15 + [1100] + [790, 800, 810] * 20)))
    cli("batch", A, "-o", OUT, "--filter", "none")
    assert column(OUT, "stops_left") == ["1"]


@pytest.mark.parametrize(
    "values",
    [
        {"input.channel": 'ECG; lead "II"', "segment.start_s": "@23:00"},
        {"input.channel": "2", "input.started_at": "2024-03-01T22:30:00"},
        {"input.channel": "true", "dfa.short": [4, 11], "bands.vlf": "none"},
    ],
)
def test_the_settings_cell_gives_the_settings_back(values):
    assert resolve(parse_settings(settings_text(resolve(values)))) == resolve(values)


def test_a_changed_sidecar_or_recording_makes_only_its_row_stale(cli):
    cli("batch", "study", "-o", OUT)
    assert states() == ["current", "current"]
    note(B, settings={"filter.method": "none"})
    assert states() == ["current", "stale"]
    A.write_text(A.read_text().replace("710", "711", 1))
    assert states() == ["stale", "stale"]


def test_other_line_endings_change_nothing(cli):
    note(A, subject=Subject(code="A"))
    cli("batch", "study", "-o", OUT)
    for path in (A, sidecar_path(A)):
        path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    assert states() == ["current", "current"]


@pytest.mark.parametrize(("at", "count"), [(0, 1), (5000, 60), (9999, 1)])
def test_a_large_file_is_known_by_pieces_from_its_start_to_its_end(monkeypatch, at, count):
    """64 pieces of 100 bytes leave 58 or fewer between two."""
    monkeypatch.setattr(row_stamp, "_WHOLE_UP_TO", 6400)
    data = bytearray(10_000)
    A.write_bytes(data)
    before = row_stamp.recording_digest(A)
    data[at : at + count] = b"x" * count
    A.write_bytes(data)
    assert row_stamp.recording_digest(A) != before


@pytest.mark.parametrize("how", [shutil.copytree, shutil.move])
@pytest.mark.parametrize("table", ["out.csv", "tables/2026/out.csv"])
def test_a_copied_or_moved_folder_is_checked_against_its_own_recordings(
    cli, tmp_path, monkeypatch, how, table
):
    Path(table).parent.mkdir(parents=True, exist_ok=True)
    cli("batch", Path("study").absolute(), "-o", table)
    monkeypatch.chdir(tmp_path)
    how("first", "second")
    copy = Path("second", table)
    assert states(copy) == ["current", "current"]
    write_recording("second" / B, 900)
    assert states(copy) == ["current", "stale"]
    assert cli("batch", "--refresh", copy)[0] == 0
    assert column(copy, "mean_nn") == ["700.0", "900.0"]


def test_a_refresh_gives_what_the_same_batch_would_and_leaves_other_lines(cli):
    Path("lab.toml").write_text("[bands]\nhf = [0.15, 0.5]\n[indices]\nnnx_ms = 5\n")
    flags = ("--config", "lab.toml", "--duration", 40, "--decimal-comma")
    note(A, settings={"bands.hf": [0.15, 0.3]})
    cli("batch", "study", "-o", OUT, *flags)
    untouched = OUT.read_text().splitlines()[2]
    note(A, settings={"indices.nnx_ms": 15, "segment.duration_s": 20})
    cli("batch", "study", "-o", "again.csv", *flags)
    Path("lab.toml").unlink()
    status, _, said = cli("batch", "--refresh", OUT)
    assert (status, "a.txt" in said, "b.txt" in said) == (0, True, False)
    assert OUT.read_text() == Path("again.csv").read_text()
    assert OUT.read_text().splitlines()[2] == untouched
    assert parse_settings(read_rows(OUT, ";")[0]["settings"]) == {
        "segment.duration_s": 40,  # the command line outranks the sidecar
        "bands.hf": [0.15, 0.5],
        "indices.nnx_ms": 15,  # which outranks the config file
    }


def test_a_refresh_follows_a_protocol_file_and_says_which_segments_changed(cli):
    stage = '[[segment]]\nname = "{}"\nduration_s = {}\n'
    Path("p.toml").write_text(stage.format("rest", 30))
    cli("batch", A, "-o", OUT, "--protocol", "p.toml")
    Path("p.toml").write_text(stage.format("rest", 20) + stage.format("tilt", 25))
    assert states() == ["stale"]
    assert "are now rest, tilt" in cli("batch", "--refresh", OUT)[2]
    assert (column(OUT, "duration_s"), states()) == (["20.0", "25.0"], ["current"] * 2)
    Path("p.toml").unlink()
    write_recording(A, 900)
    before = OUT.read_text()
    status, _, said = cli("batch", "--refresh", OUT)
    assert (status, "p.toml" in said, OUT.read_text()) == (1, True, before)


def test_what_a_person_typed_in_the_table_stays_unless_the_sidecar_is_newer(cli):
    segments = (Segment("one", 0, 30), Segment("two", 30, 30))
    note(A, subject=Subject(code="A", group="wrong", sex="F", notes="cold"), segments=segments)
    cli("batch", A, "-o", OUT)
    load = {"one": "-5", "two": "7.5"}
    rewrite(lambda row: row | {"group": "typed", "load": load[row["segment"]], "id": "007"}, ";")
    note(A, subject=Subject(code="A2", group="wrong", sex="F"))
    assert "out.csv.bak" in cli("batch", "--refresh", OUT)[2]
    rows = read_rows(OUT, ";")
    names = ("subject", "group", "sex", "notes", "load", "id", "duration_s")
    assert [[row[name] for name in names] for row in rows] == [
        ["A2", "typed", "F", "", "-5", "007", "30.0"],
        ["A2", "typed", "F", "", "7.5", "007", "30.0"],
    ]


def test_a_deleted_row_stays_deleted_and_another_version_or_an_error_is_redone(cli):
    Path("study/c.txt").write_text("800\n")
    write_recording(Path("study/d.txt"))
    cli("batch", Path("study/c.txt"), "study", "-o", OUT)
    old = {"version": "1.1.9", "mean_nn": "1"}
    rewrite(lambda row: None if "d.txt" in row["file"] else row | old)
    write_recording(Path("study/c.txt"), 900)
    assert cli("batch", "--refresh", OUT)[0] == 0
    assert column(OUT, "mean_nn") == ["900.0", "700.0", "800.0"]
    assert set(column(OUT, "version")) == {vfctui.__version__}


def test_a_recording_that_is_gone_keeps_its_row_and_is_named(cli):
    cli("batch", "study", "-o", OUT)
    before = OUT.read_text()
    B.unlink()
    status, _, said = cli("batch", "--refresh", OUT)
    assert (status, OUT.read_text()) == (0, before)
    assert "could not be checked" in said
    assert "b.txt" in said


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--refresh", "old.csv"), "Run the batch once more"),
        (("--refresh", "none.csv"), "none.csv"),
        (("--refresh", "old.xlsx"), "Save it as CSV"),
        (("--refresh", OUT, "--filter", "none"), "takes only --jobs"),
        (("--refresh", OUT, "study"), "takes only --jobs"),
        (("study",), "--output"),
        (("-o", OUT), "PATH"),
    ],
)
def test_what_cannot_be_refreshed_says_why_and_changes_nothing(cli, arguments, cause):
    Path("old.csv").write_text("file,error,preset,rmssd\nstudy/a.txt,,standard,20\n")
    status, _, said = cli("batch", *arguments)
    assert status != 0
    assert cause in said
    assert sorted(path.name for path in Path().iterdir()) == ["old.csv", "study"]


def test_a_running_batch_is_seen_and_no_refresh_joins_it(cli):
    assert not is_being_written(OUT)
    cli("batch", "study", "-o", OUT)
    with open_journal(OUT, fresh=False):
        assert is_being_written(OUT)
        assert "another batch" in cli("batch", "--refresh", OUT)[2]
    assert not is_being_written(OUT)


def test_only_a_table_that_was_written_here_may_name_another_computer(cli):
    cli("batch", "study", "-o", OUT)
    share = Path("//server/share/a.txt")
    assert may_follow(share, OUT)
    rewrite(lambda row: row)
    assert (may_follow(share, OUT), may_follow(A.absolute(), OUT)) == (False, True)
