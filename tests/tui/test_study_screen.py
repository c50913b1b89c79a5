"""The Study screen, driven by its keys."""

import os
import threading
from contextlib import asynccontextmanager
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from tests.cohorts import INFANTS, batch_rows, planted_cohort, trial, write_table
from tests.support import write_rr
from tests.tui.support import running
from tests.workflow.batch_support import read_rows
from vfctui.engine.model.notes import Subject
from vfctui.present.z_scores import z_scores
from vfctui.storage.sidecar import update_sidecar
from vfctui.tui.screens.study import screen as study_screen
from vfctui.workflow.batch import run as batch_run


@asynccontextmanager
async def study_of(folder, **options):
    async with running(folder, screen="study", **options) as driver:
        await driver.settle()
        yield driver


@pytest.fixture
def infants(tmp_path):
    (tmp_path / "infants.csv").write_bytes(INFANTS.read_bytes())
    return tmp_path


async def test_it_opens_on_the_folders_table_and_shows_the_published_comparison(infants):
    async with study_of(infants) as tui:
        assert "CH 34, control 29 (column group)" in tui.text
        await tui.press("c", "l", "down", "enter")
        sdnn = next(line for line in tui.text.splitlines() if line.startswith("sdnn"))
        assert "0.027" in sdnn
        await tui.press("end")
        assert "68 rows of the same subjects are averaged" in tui.text


async def test_each_analysis_has_its_charts(infants):
    titles = {"2": "Mean and interval", "3": "Bland–Altman", "4": "Scree", "5": "Z distribution"}
    async with study_of(infants) as tui:
        for key, title in titles.items():
            await tui.press("a", key, "v")
            assert title in tui.text
        await tui.press("left")
        assert "Loadings: factors 1 and 2" in tui.text
        await tui.press("g", "home", "enter", "right")
        assert "Z distribution: SDNN" in tui.text


async def test_a_wide_terminal_shows_a_table_beside_a_chart_even_in_ascii(infants):
    async with study_of(infants, size=(160, 50), overrides={"display.ascii": True}) as tui:
        assert "Mean and interval" in tui.text
        assert "Welch" in tui.text
        await tui.press("question_mark")
        assert "Next chart" in tui.text


async def test_it_asks_for_the_column_and_the_segment_that_it_cannot_guess(tmp_path):
    rows = batch_rows(("supine", "[bold]standing"))
    unnamed = ({"group": "", "site": row["subject"] < "S06", "diet": row["group"]} for row in rows)
    write_table(tmp_path / "b.csv", [row | more for row, more in zip(rows, unnamed, strict=True)])
    async with study_of(tmp_path) as tui:
        await tui.press("a", "1", "escape")
        assert "name the column of the groups" in tui.text
        await tui.press("c", "g", "end", "enter")
        assert "All, averaged" in tui.text
        await tui.press("down", "enter")
        assert "patient 6, control 6 (column diet)" in tui.text
        assert "[bold]standing (column segment)" in tui.text
        await tui.press("a", "2")
        assert "supine, [bold]standing (column segment)" in tui.text
        assert tui.app.screen.study.tables[1].title.endswith("diet × segment")


async def test_indices_rows_and_methods_can_be_chosen(infants):
    async with study_of(infants) as tui:
        await tui.press("i", "down", "space", "enter", "c", "t", "c", "r")
        await tui.type("session")
        await tui.press("enter")
        assert "write COLUMN=VALUE" in tui.text
        await tui.type("session=1")
        await tui.press("enter")
        data = tui.app.screen.study.to_dict()
        assert {key: index["transform"] for key, index in data["indices"].items()} == {
            "sdnn": "log10"
        }
        assert data["input"]["rows_used"] == 63


async def test_a_report_is_written_and_an_existing_file_is_replaced_only_on_a_yes(infants):
    report = infants / "infants-compare.html"
    report.write_text("mine")
    async with study_of(infants) as tui:
        await tui.press("r", "enter", "enter")
        assert report.read_text() == "mine"
        await tui.press("r", "enter", "y")
        assert "<svg" in report.read_text(encoding="utf-8")


async def test_a_flagged_recording_opens_and_is_scored_against_the_saved_reference(tmp_path):
    write_table(tmp_path / "t.csv", [r | {"file": f"{r['subject']}.txt"} for r in planted_cohort()])
    async with study_of(tmp_path) as tui:
        await tui.press("a", "5", "o", "enter")
        assert "no recording of P0" in tui.text
        path = write_rr(tmp_path / "P00.txt", [600, 602, 605, 601] * 80)
        await tui.press("enter", "t", "enter", "s", "enter")
        assert (tmp_path / "t-reference.json").exists()
        rank = [one.subject for one in tui.app.screen.study.result.flagged].index("P00")
        await tui.press("o", *["down"] * rank, "enter")
        await tui.until(lambda: tui.app.tab == "review")
        assert tui.app.workspace.document.path == path
        await tui.press("4")
        await tui.until(lambda: tui.app.workspace.analysis)
        assert z_scores(tui.app.workspace.analysis)["sdnn"] < 3


async def test_an_empty_folder_says_what_to_do_and_a_rewritten_table_is_read_again(tmp_path):
    table = tmp_path / "elsewhere" / "t.csv"
    table.parent.mkdir()
    write_table(table, batch_rows(subjects=8))
    async with study_of(tmp_path) as tui:
        assert "There is no table in this folder" in tui.text
        await tui.press("a", "c", "v", "o", "r", "right", "t")
        await tui.type("elsewhere/t.csv")
        await tui.press("enter")
        assert "8 of 8" in tui.text
        os.utime(write_table(table, batch_rows(subjects=10)), (1, 1))
        await tui.press("4", "6")
        await tui.until(lambda: "10 of 10" in tui.text)


async def test_it_proposes_the_analysis_that_fits_and_warns_beside_another(tmp_path):
    write_table(tmp_path / "trial.csv", trial())
    async with study_of(tmp_path) as tui:
        assert "Proposed: conditions by group, for 2 groups" in tui.text
        assert "From pre to post, RMSSD changed by" in tui.text
        await tui.press("a", "1")
        assert "Caution: each subject's rows are averaged over session" in tui.text
        await tui.press("c", "o", "space", "enter", "c", "b", "end", "up", "enter")
        columns = tui.app.screen.study.to_dict()["input"]["columns"]
        assert (columns["between"], columns["covariates"]) == (["group", "site"], ["sex"])


async def test_it_asks_whether_rows_are_of_one_person(tmp_path):
    rows = [{"who": r["subject"], "group": r["group"], "rmssd": r["rmssd"]} for r in trial()]
    write_table(tmp_path / "trial.csv", rows)
    async with study_of(tmp_path) as tui:
        assert "are there 17 subjects or 34?" in tui.text
        await tui.press("a", "1")
        assert "none: no row repeats a subject" in tui.text
        await tui.press("enter")
        assert "17 (column who)" in tui.text


@pytest.fixture
def recorded(tmp_path):
    for group, swings_ms in (("control", (30, 34, 38)), ("patient", (15, 17, 19))):
        (tmp_path / group).mkdir()
        for number, swing_ms in enumerate(swings_ms):
            rr_ms = 800 + swing_ms * np.sin(1.3 * np.arange(160))
            path = write_rr(tmp_path / group / f"{group[0]}{number}.txt", rr_ms)
            subject = Subject(code=path.stem, group=group)
            update_sidecar(path, partial(replace, subject=subject))
    return tmp_path


async def test_it_follows_a_batch_and_leads_from_a_correction_to_the_right_report(
    recorded, monkeypatch
):
    may_end = threading.Event()

    def slowly(work, jobs, *_):
        may_end.wait(60)
        yield from ([work(job)] for job in jobs)

    monkeypatch.setattr(batch_run, "in_processes", slowly)
    async with running(recorded) as tui:
        await tui.press("b")
        await tui.pilot.press("enter", "6")
        await tui.until(lambda: "A batch is writing results.csv" in tui.text)
        may_end.set()
        await tui.until(lambda: "RMSSD was" in tui.text)
        await tui.settle()
        assert "Caution" not in tui.text
        tui.app.workspace.folder = recorded / "patient"
        tui.app.workspace.open(recorded / "patient" / "p1.txt")
        await tui.settle()
        await tui.press("right", "right", "d", "6")
        assert "changed after the table was made: p1.txt. Press u" in tui.text
        before = read_rows(recorded / "results.csv")
        await tui.press("r")
        assert "The table is out of date" in tui.text
        await tui.press("u", "enter")
        after = read_rows(recorded / "results.csv")
        assert [int(a["beats"]) - int(b["beats"]) for a, b in zip(after, before, strict=True)] == [
            *(0, 0, 0, 0, -1, 0)
        ]
        assert "old numbers" not in (recorded / "results-compare.html").read_text(encoding="utf-8")
        assert "Press u" not in tui.text


async def test_it_follows_a_table_that_another_program_writes(tmp_path, monkeypatch):
    monkeypatch.setattr(study_screen, "_LOOK_PERIOD_S", 0.05)
    async with study_of(tmp_path) as tui:
        assert "There is no table" in tui.text
        write_table(tmp_path / "t.tmp", trial(("pre",))).rename(tmp_path / "t.csv")
        os.utime(tmp_path, (1, 1))  # a coarse clock could leave the folder's date as it was
        await tui.until(lambda: "control 10, trained 7" in tui.text)
        other = write_table(tmp_path / "t.tmp", trial(("pre",), (("control", 5), ("trained", 6))))
        os.utime(other, (2, 2))
        other.replace(tmp_path / "t.csv")
        await tui.until(lambda: "control 5, trained 6" in tui.text)


async def test_it_proposes_leaving_out_what_is_not_acceptable(tmp_path):
    rows = [row | {"acceptable": row["subject"] != "c3"} for row in trial(("pre",))]
    write_table(tmp_path / "t.csv", rows)
    async with study_of(tmp_path, size=(80, 40)) as tui:
        assert "not acceptable and are left out: c3. Press x" in tui.text
        assert "control 9, trained 7" in tui.text
        await tui.press("x")
        assert "not acceptable but were used: c3. Without them," in tui.text
        assert "control 10, trained 7" in tui.text


async def test_the_scale_of_the_headline_can_be_chosen(infants):
    async with study_of(infants) as tui:
        assert tui.app.screen.study.to_dict()["indices"]["sdnn"]["headline"]["scale"] == "log"
        await tui.press("c", "l", "down", "enter")
        found = tui.app.screen.study.to_dict()["indices"]["sdnn"]["headline"]
        assert (found["scale"], found["p"]) == ("raw", pytest.approx(0.027, abs=0.001))
