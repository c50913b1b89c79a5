"""``vfctui study`` as a person runs it."""

import csv
import json

import pytest

from tests.cohorts import INFANTS, batch_rows, planted_cohort, write_table
from vfctui.workflow.study.request import ANALYSES

# Solís Paulino (2012), table 4.
PUBLISHED = {
    "welch": {"mean_nn": 0.023, "sdnn": 0.027, "rmssd": 0.035, "total_power": 0.035, "lf": 0.038},
    "student": {"pnn20": 0.031, "hf": 0.046, "dfa_alpha1": 0.389},
}


@pytest.mark.parametrize("flags", ["", "--by group --control control --subject subject"])
def test_the_published_p_values_of_the_infant_cohort_come_back(cli, flags):
    status, out, _ = cli("study", "compare", INFANTS, "--format", "json", *flags.split())
    indices = json.loads(out)["indices"]
    assert status == 0
    for test, published in PUBLISHED.items():
        found = {key: indices[key]["tests"][test]["p"] for key in published}
        assert found == pytest.approx(published, abs=0.001)
    assert set(indices["sdnn"]["tests"]) == {"student", "welch", "mann_whitney", "ks"}
    groups = indices["sdnn"]["groups"]
    assert {name: group["n"] for name, group in groups.items()} == {"CH": 34, "control": 29}
    assert {"n", "mean", "sd", "ci95"} <= set(groups["CH"])


def test_the_csv_has_the_numbers_of_the_json_in_full(cli):
    command = ("study", "compare", INFANTS, "--indices", "sdnn,lf", "--format")
    found = json.loads(cli(*command, "json")[1])["indices"]["lf"]
    _, row = csv.DictReader(cli(*command, "csv")[1].splitlines())
    assert float(row["welch_p_holm"]) == found["tests"]["welch"]["p_holm"]
    assert float(row["group2_ci95_low"]) == found["groups"][row["group2_name"]]["ci95"][0]
    _, row = csv.DictReader(cli(*command, "csv", "--decimal-comma")[1].splitlines(), delimiter=";")
    assert row["welch_p"] == repr(found["tests"]["welch"]["p"]).replace(".", ",")


@pytest.mark.parametrize("analysis", ANALYSES)
def test_a_whole_batch_table_reads_well_at_80_columns(cli, tmp_path, monkeypatch, analysis):
    monkeypatch.setenv("COLUMNS", "80")
    rows = [row | {"session": session} for session in (1, 2) for row in batch_rows(seed=session)]
    status, out, _ = cli("study", analysis, write_table(tmp_path / "b.csv", rows), "--methods")
    assert status == 0
    assert max(map(len, out.splitlines())) <= 80
    assert len(out.splitlines()) < 130
    assert "(column subject)" in out


def test_names_stay_text_on_the_terminal_in_csv_and_in_the_report(cli, tmp_path):
    rows = planted_cohort()
    for row, name in zip(rows[60:], ["=1+1", "<script>", "\x1b[31mred"], strict=False):
        row["subject"] = name
    table, report = write_table(tmp_path / "t.csv", rows), tmp_path / "r.html"
    status, out, _ = cli("study", "screen", table, "-o", report)
    assert (status, "\x1b" in out, "<script>" in out) == (0, False, True)
    html = report.read_text(encoding="utf-8")
    assert ("<script>" in html, "&lt;script&gt;" in html, "<svg" in html) == (False, True, True)
    assert "\n'=1+1," in cli("study", "screen", table, "--format", "csv")[1]


def test_screen_saves_its_controls_as_a_reference(cli, tmp_path):
    status, _, err = cli("study", "screen", INFANTS, "--save-reference", tmp_path / "r.json")
    assert (status, "14 norms of 29 controls" in err) == (0, True)
    assert json.loads((tmp_path / "r.json").read_text())["format"] == 2


def test_a_flag_that_the_analysis_does_not_read_gets_a_notice(cli):
    assert "--match has no effect on factors" in cli("study", "factors", INFANTS, "--match")[2]


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("compare --by arm", 1, "no column is named 'arm' (--by); the table has subject, group"),
        ("compare --control sham", 1, "no group is named 'sham'"),
        ("compare --indices rmsd", 1, "no index matches 'rmsd'"),
        ("compare --where session=3", 1, "no row has session '3'"),
        ("compare --match", 1, "--match needs a column named sex"),
        ("compare --where session", 2, "COLUMN=VALUE"),
        ("compare -o out.csv", 2, "must end in .html"),
        ("compare --save-reference r.json", 2, "goes with study screen"),
        ("repeatability --within session,group", 2, "one column"),
        ("factors --factors 0", 2, "whole number"),
    ],
)
def test_a_wrong_choice_is_refused_by_name(cli, words, status, message):
    analysis, *flags = words.split()
    found, out, err = cli("study", analysis, INFANTS, *flags)
    assert (found, out) == (status, "")
    assert message in err
