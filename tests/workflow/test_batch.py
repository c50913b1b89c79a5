import os
import shutil
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.support import ROOT, posix_only
from tests.workflow.batch_support import column, read_rows, write_recording
from vfctui.engine.model.notes import Segment, Subject
from vfctui.engine.settings.source import InputSettings
from vfctui.engine.simulator import Simulation
from vfctui.errors import CancelledError, OutputError
from vfctui.storage.sidecar import sidecar_path, update_sidecar
from vfctui.workflow.batch import job, run
from vfctui.workflow.batch.inputs import find_inputs
from vfctui.workflow.batch.journal import journal_path, open_journal
from vfctui.workflow.batch.run import Batch, run_batch
from vfctui.workflow.options import Options

OUT = Path("out.csv")


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, mean_ms in (("b.txt", 800), ("a.txt", 700), ("c/deep.txt", 900)):
        write_recording(Path("study", name), mean_ms)


@pytest.fixture
def analysed(monkeypatch):
    """The names of the files that get analysed; the work is done in this process, for speed."""
    names = []

    def here(work, jobs, workers, died):
        for each in jobs:
            names.append(Path(each.file).name)
            yield [work(each)]

    monkeypatch.setattr(run, "in_processes", here)
    return names


def again(analysed, **changes):
    analysed.clear()
    run_batch(Batch(["study"], OUT, **changes))
    return list(analysed)


def listed(*paths):
    return find_inputs(paths, [], InputSettings(), lambda _: None).files


def test_a_folder_gives_the_rows_of_analyze_in_order_and_a_bad_file_an_error(cli):
    Path("study/a2.wav").write_bytes(b"RIFF\0\0\0\0WAVEjunk")
    status, _, errors = cli("batch", "study", "-o", OUT, "--jobs", 2)
    rows = read_rows(OUT)
    assert status == 1
    assert [row["file"] for row in rows] == [
        f"study/{name}" for name in ("a.txt", "a2.wav", "b.txt", "c/deep.txt")
    ]
    assert [row["mean_nn"] for row in rows] == ["700.0", "", "800.0", "900.0"]
    assert [bool(row["error"]) for row in rows] == [False, True, False, False]
    assert "study/a2.wav: " in errors
    assert "4 rows from 4 files, 1 failed" in errors
    alone = cli("analyze", "study/b.txt", "--format", "csv")[1].splitlines()
    assert alone == OUT.read_text().splitlines()[::3]


def test_sidecars_give_the_subject_the_segments_and_the_settings(analysed):
    segments = (Segment("rest", 0, 40), Segment("=stand", 40, 40))
    changes = {"subject": Subject("S1", "control"), "settings": {"preset": "kubios"}}
    update_sidecar("study/a.txt", lambda old: replace(old, segments=segments, **changes))
    sidecar_path("study/b.txt").write_text("{")
    run_batch(Batch(["study"], OUT))
    assert column(OUT, "segment") == ["rest", "'=stand", "", ""]
    assert column(OUT, "subject") == ["S1", "S1", "", ""]
    assert column(OUT, "preset") == ["kubios", "kubios", "", "standard"]
    assert column(OUT, "error")[2].startswith("study/b.txt.vfctui.json: is damaged")


def test_decimal_commas_to_standard_output_leave_no_file(cli, analysed):
    status, out, _ = cli("batch", "study/a.txt", "-o", "-", "--decimal-comma")
    assert (status, list(Path().iterdir())) == (0, [Path("study")])
    assert out.startswith("file;error;")
    assert ";700,0;" in out


@posix_only
def test_arguments_keep_their_order_and_a_file_counts_once():
    Path("study/c/up").symlink_to("..")
    Path("study/.hidden").mkdir()
    write_recording(Path("study/.hidden/x.txt"))
    assert listed("study/b.txt", "study", "st*/**/deep.txt") == [
        f"study/{name}" for name in ("b.txt", "a.txt", "c/deep.txt")
    ]
    assert listed("study/**/*p.txt")[0] == "study/c/deep.txt"
    assert listed(write_recording(Path("[1].txt"))) == ["[1].txt"]


def test_what_a_shell_sweeps_in_is_left_out(analysed):
    write_record("study/r")
    update_sidecar("study/a.txt", lambda old: old)
    run_batch(Batch(["study"], Path("study/old.csv")))
    assert listed(*sorted(Path("study").glob("[!.]*.*"))) == [
        f"study/{name}" for name in ("a.txt", "b.txt", "r.hea")
    ]


@posix_only
def test_an_argument_that_gives_nothing_is_an_error_row(analysed):
    Path("empty").mkdir()
    os.mkfifo("pipe")
    Path("study/gone.txt").symlink_to("nowhere")
    run_batch(Batch(["missing.txt", "empty", "*.edf", "pipe", "study"], OUT))
    assert list(filter(None, column(OUT, "error"))) == [
        "no such file or directory",
        *["no recordings were found there"] * 2,
        "this is not a regular file",
        "no such file or directory",
    ]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["nothing", "-o", OUT], 1, "nothing: no such file" if os.name == "posix" else "nothing: "),
        (["study", "-o", "study/a.txt"], 1, "may be a recording"),
        (["study", "-o", "rr.csv"], 1, "may be a recording"),
        (["study", "-o", "people.csv", "--subjects", "people.csv"], 1, "is the input"),
        (["study", "-o", "study"], 1, "is a folder"),
        (["study", "-o", "no/out.csv"], 1, "folder does not exist"),
        (["study", "-o", OUT, "--protocol", "none"], 1, "no such protocol"),
        (["study", "-o", OUT, "--jobs", 0], 2, "--jobs must be"),
        (["study", "-o", OUT, "--jobs", 2, "--scheduler", "127.0.0.1:1"], 2, "no effect"),
    ],
)
def test_a_run_that_cannot_go_well_is_refused_and_changes_nothing(cli, arguments, status, message):
    write_recording(Path("rr.csv"))
    Path("people.csv").write_text("subject,group\na,x\n")
    before = {path: path.read_bytes() for path in Path().rglob("*.*")}
    found, _, errors = cli("batch", *arguments)
    assert (found, errors.count("\n")) == (status, 1)
    assert message in errors
    assert {path: path.read_bytes() for path in Path().rglob("*.*")} == before


def test_a_bug_in_one_analysis_is_an_error_row(analysed, monkeypatch):
    monkeypatch.setattr(job, "analyse_segments", lambda document: 1 / 0)
    update_sidecar("study/a.txt", lambda old: replace(old, subject=Subject("S1")))
    assert run_batch(Batch(["study"], OUT)).failed == 3
    assert "unexpected error (ZeroDivisionError" in column(OUT, "error")[0]
    assert column(OUT, "subject")[0] == "S1"


def test_a_cancelled_run_leaves_the_old_table_and_resumes(analysed):
    def stop_after_two(fraction):
        if fraction > 0.5:
            raise CancelledError

    OUT.write_text("file,error,old\n")
    with pytest.raises(CancelledError):
        run_batch(Batch(["study"], OUT), stop_after_two)
    assert OUT.read_text() == "file,error,old\n"
    assert again(analysed) == ["deep.txt"]
    resumed = OUT.read_bytes()
    assert again(analysed, fresh=True) == ["a.txt", "b.txt", "deep.txt"]
    assert OUT.read_bytes() == resumed


def test_only_what_changed_is_redone(analysed):
    again(analysed)
    assert again(analysed, decimal_comma=True) == []
    before = Path("study/a.txt").stat()
    write_recording(Path("study/a.txt"), 750)
    os.utime("study/a.txt", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert again(analysed) == ["a.txt"]
    assert column(OUT, "mean_nn")[0] == "750.0"
    update_sidecar("study/b.txt", lambda old: replace(old, subject=Subject("S2")))
    assert again(analysed) == ["b.txt"]
    shutil.rmtree("study/c")
    assert (again(analysed), len(read_rows(OUT))) == ([], 2)


def test_other_settings_or_another_program_redo_everything(analysed, monkeypatch):
    config, protocol = Path("my.toml"), Path("stages.toml")
    for seconds in (30, 40):
        config.write_text(f"[indices]\nnnx_ms = {seconds}\n")
        assert len(again(analysed, options=Options(config))) == 3
    for seconds in (30, 40):
        protocol.write_text(f'[[segment]]\nname = "a"\nduration_s = {seconds}\n')
        assert len(again(analysed, options=Options(protocol=str(protocol)))) == 3
    assert len(again(analysed, options=Options(overrides={"filter.method": "none"}))) == 3
    assert len(again(analysed)) == 3
    assert again(analysed, options=Options(overrides={"display.ascii": True})) == []
    monkeypatch.setattr(run, "program_stamp", lambda: "a later version")
    assert len(again(analysed)) == 3


def write_record(stem, rate_bpm=60):
    ecg = Simulation(20, 250, rate_bpm).ecg.read()
    Path(f"{stem}.dat").write_bytes(np.rint(ecg * 200).astype("<i2").tobytes())
    if not Path(f"{stem}.hea").exists():
        name = Path(stem).name
        Path(f"{stem}.hea").write_text(f"{name} 1 250 5000\n{name}.dat 16 200 16 0 0 0 0 ECG\n")


def test_a_record_is_redone_when_its_signal_file_changes(analysed):
    write_record("study/r", 60)
    again(analysed)
    write_record("study/r", 100)
    assert again(analysed) == ["r.hea"]
    assert float(column(OUT, "mean_hr")[-1]) == pytest.approx(100, abs=3)


def test_errors_are_tried_again(analysed):
    Path("study/bad.wav").write_bytes(b"RIFF\0\0\0\0WAVEjunk")
    again(analysed)
    assert again(analysed) == ["bad.wav"]


def test_a_damaged_journal_is_started_again(analysed):
    again(analysed)
    whole = journal_path(OUT).read_bytes()
    for damaged in (b"not a database" * 99, whole[:5000]):
        journal_path(OUT).write_bytes(damaged)
        assert len(again(analysed)) == 3


def test_two_runs_cannot_write_one_table():
    with open_journal(OUT, fresh=False), pytest.raises(OutputError, match="another batch"):
        run_batch(Batch(["study"], OUT))


_KILLED_MIDWAY = """
import os, pathlib, signal, psutil
from vfctui.workflow.batch import journal, run

def progress(fraction):
    if fraction >= 0.25:
        print(*(child.pid for child in psutil.Process().children()), flush=True)
        os.kill(os.getpid(), signal.SIGKILL)

journal._COMMIT_PERIOD_S, run.program_stamp = 0, lambda: "one version"
run.run_batch(run.Batch(["study"], pathlib.Path("out.csv"), jobs=1), progress)
"""


@posix_only
def test_a_killed_run_resumes_and_leaves_no_worker(analysed, monkeypatch):
    # In a checkout, saving a source file between the two runs would rightly redo everything.
    monkeypatch.setattr(run, "program_stamp", lambda: "one version")
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    killed = subprocess.run(
        [sys.executable, "-c", _KILLED_MIDWAY], capture_output=True, env=environment, check=False
    )
    assert (killed.returncode, OUT.exists()) == (-9, False)
    assert "a.txt" not in again(analysed)
    assert column(OUT, "mean_nn") == ["700.0", "800.0", "900.0"]
    deadline = time.monotonic() + 90
    while not all(map(has_ended, killed.stdout.split())):
        assert time.monotonic() < deadline
        time.sleep(0.01)


def has_ended(pid):
    import psutil  # here, since it does not load under Wine

    try:
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
