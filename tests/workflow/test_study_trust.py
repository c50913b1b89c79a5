"""A study checks its table against the recordings, and says whom and what it rests on."""

import json
import os
import re
import shutil
from dataclasses import replace
from html import unescape
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import vfctui
from tests.cohorts import write_table
from tests.support import write_rr
from tests.workflow.batch_support import read_rows
from vfctui.engine.model.notes import Subject
from vfctui.storage.sidecar import sidecar_path, update_sidecar
from vfctui.workflow.batch import run
from vfctui.workflow.batch.journal import open_journal

OUT = Path("out.csv")
SWINGS_MS = {"control": (30, 33, 36, 39, 42), "patient": (15, 17, 19, 21, 23)}


def record(name, swing_ms, count=160):
    return write_rr(Path("study", name), 800 + swing_ms * np.sin(1.3 * np.arange(count)))


def note(name, **changes):
    update_sidecar(Path("study", name), lambda sidecar: replace(sidecar, **changes))


@pytest.fixture(autouse=True)
def recordings(tmp_path, monkeypatch):
    (tmp_path / "first" / "study").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "first")
    monkeypatch.setattr(run, "in_processes", lambda work, jobs, *_: ([work(j)] for j in jobs))
    for group, swings_ms in SWINGS_MS.items():
        for number, swing_ms in enumerate(swings_ms):
            code = f"{group[0].upper()}{number}"
            record(f"{code}.txt", swing_ms)
            note(f"{code}.txt", subject=Subject(code=code, group=group))


@pytest.fixture
def batch(cli):
    return lambda *flags: cli("batch", "study", "-o", OUT, *flags)


@pytest.fixture
def findings(cli):
    def run_study(code, table=OUT, analysis="compare"):
        found = json.loads(cli("study", analysis, table, "--format", "json")[1])["findings"]
        return [one["text"] for one in found if one["code"] == code]

    return run_study


@pytest.fixture
def report(cli):
    """The text of each section, by its heading."""

    def write(*flags, analysis="compare"):
        assert cli("study", analysis, OUT, "-o", "r.html", *flags)[0] == 0
        parts = re.split("<h2>(.*)</h2>", Path("r.html").read_text(encoding="utf-8"))[1:]
        texts = (" ".join(unescape(re.sub("<[^>]*>", " ", part)).split()) for part in parts[1::2])
        return dict(zip(parts[::2], texts, strict=True))

    return write


def edit_table(change):
    write_table(OUT, [row | change(row) for row in read_rows(OUT)])


def test_rows_made_alike_from_unchanged_recordings_get_no_caution(batch, cli):
    batch()
    assert "Caution" not in cli("study", "compare", OUT)[1]


def test_a_corrected_recording_is_named_above_the_result_until_the_table_is_refreshed(
    batch, cli, findings, tmp_path, monkeypatch
):
    batch()
    monkeypatch.chdir(tmp_path)
    shutil.copytree("first", "second")
    table = Path("second", OUT)
    assert findings("stale_table", table) == []
    update_sidecar("second/study/P2.txt", lambda one: replace(one, settings={"filter.r": 0.3}))
    (said,) = findings("stale_table", table)
    assert re.findall(r"\w+\.txt", said) == ["P2.txt"]
    assert findings("stale_table", Path("first", OUT)) == []
    shown = cli("study", "compare", table)[1]
    assert shown.index("P2.txt") < shown.index("RMSSD was")
    cli("batch", "--refresh", table)
    assert findings("stale_table", table) == []


def test_a_table_on_its_own_says_that_it_was_not_checked(batch, findings):
    batch()
    Path("study/C1.txt").unlink()
    assert "C1.txt" in findings("unchecked_rows")[0]
    shutil.rmtree("study")
    assert len(findings("unchecked_rows")) == 1
    assert findings("stale_table") == []


def test_a_batch_that_is_still_running_is_told(batch, findings):
    batch()
    with open_journal(OUT, fresh=False):
        assert "still writing" in findings("stale_table")[0]


def test_a_table_of_an_earlier_release_opens_and_newer_edits_are_suspected(batch, findings, report):
    batch()
    new = ("settings", "version", "kind", "fs_hz", "reviewed", "stops_left", "asked", "stamp")
    rows = [
        {name: cell for name, cell in row.items() if name not in (*new, "relative_path")}
        for row in read_rows(OUT)
    ]
    write_table(OUT, rows)
    assert findings("stale_table") == findings("mixed_settings") == []
    assert "recorded only the preset" in report()["How the HRV was computed"]
    later = OUT.stat().st_mtime + 60
    os.utime(sidecar_path("study/C3.txt"), (later, later))
    assert "C3.txt" in findings("stale_table")[0]


def test_one_changed_band_is_named_and_a_groups_own_band_is_warned_of_more(batch, findings, report):
    note("P0.txt", settings={"bands.hf": [0.15, 0.2]})
    batch()
    (said,) = findings("mixed_settings")
    assert "bands.hf: [0.15, 0.2] (P0.txt), [0.15, 0.4] (C0.txt" in said
    assert "could cause the result" not in said
    methods = report()["How the HRV was computed"]
    usual, _, other = methods.partition("differed as follows for P0.txt")
    assert ("HF (0.15–0.4 Hz)" in usual, "HF (0.15–0.2 Hz)" in other) == (True, True)
    assert f"vfctui {vfctui.__version__}" in usual
    assert "a series of RR intervals" in usual
    for number in range(4):
        note(f"P{number}.txt", settings={"bands.hf": [0.15, 0.2]})
    batch()
    assert "goes with the column group" in findings("mixed_settings")[0]


@pytest.mark.parametrize(
    ("change", "word"),
    [
        ({"version": "1.3.0"}, "versions"),
        ({"kind": "ppi"}, "pulse"),
        ({"duration_s": "600"}, "length"),
        ({"preset": "kubios"}, "presets"),
        ({"settings": "later.setting=3"}, "later.setting"),
    ],
)
def test_each_difference_is_a_caution_and_a_stronger_one_along_the_groups(
    batch, findings, change, word
):
    for changed, is_strong in ((("C0", "P0"), False), (("P0", "P1", "P2", "P3"), True)):
        batch()
        edit_table(lambda row, changed=changed: change if row["subject"] in changed else {})
        (said,) = findings("mixed_settings")
        assert (word in said, "could cause the result" in said) == (True, is_strong)


def test_a_channel_chosen_file_by_file_matters_only_along_the_groups(batch, findings):
    batch()
    edit_table(lambda row: {"settings": "input.channel=V5"} if row["subject"] == "C0" else {})
    assert findings("mixed_settings") == []
    edit_table(lambda row: {"settings": "input.channel=V5"} if row["group"] == "control" else {})
    assert "input.channel" in findings("mixed_settings")[0]


def test_the_report_opens_with_who_was_used_who_was_not_and_why(batch, report):
    Path("study/broken.wav").write_bytes(b"RIFF\0\0\0\0WAVEjunk")
    record("stray.txt", 25)
    batch()
    unfit = {"acceptable": "false", "warnings": "not acceptable: too noisy"}
    edit_table(lambda row: unfit if row["subject"] == "C4" else {})
    edit_table(lambda row: {"reviewed": "true"} if row["group"] == "patient" else {})
    edit_table(lambda row: {"stops_left": "3"} if row["subject"] == "C1" else {})
    sections = report()
    assert next(iter(sections)) == "Who was used"
    who = sections["Who was used"]
    assert "used 10 of the 12 rows" in who
    assert "control 5 C0, C1, C2, C3, C4 patient 5 P0, P1, P2, P3, P4" in who
    assert "broken.wav It could not be analysed" in who
    assert re.search(r"because they have no group: \S*stray.txt", who)
    assert "though not acceptable rows why C4.txt Not acceptable: too noisy." in who
    assert "reviewed (5 of 10): C0.txt, C1.txt, C2.txt, C3.txt, C4.txt." in who
    assert "beats to check in Review: C1.txt." in who
    assert "Without them, no conclusion changes." in who
    who = report("--acceptable-only")["Who was used"]
    assert "used 9 of the 12 rows" in who
    assert "C4.txt Not acceptable: too noisy." in who.partition("were not used")[2]


@pytest.mark.parametrize(
    ("patients", "change"),
    [
        ((18, 20, 22, 24, 400), "become significant"),
        ((26, 30, 34, 22, 21), "no longer significant"),
    ],
)
def test_a_conclusion_that_rests_on_an_unacceptable_row_is_named(findings, patients, change):
    controls = (30, 33, 36, 39, 42)
    rows = [
        {"subject": f"{group[0]}{n}", "group": group, "rmssd": value, "acceptable": "true"}
        for group, values in (("control", controls), ("patient", patients))
        for n, value in enumerate(values)
    ]
    rows[-1]["acceptable"] = "false"
    with_it, without = (
        stats.ttest_ind(np.log(controls), np.log(patients[:count]), equal_var=False).pvalue < 0.05
        for count in (5, 4)
    )
    assert (with_it, without) == ("no longer" in change, "become" in change)
    (said,) = findings("not_acceptable_rows", write_table(OUT, rows))
    assert "were used: p4." in said
    assert f"{change}: RMSSD" in said


def test_a_study_that_cannot_do_without_its_unacceptable_rows_says_so(batch, findings):
    batch()
    edit_table(lambda row: {"acceptable": "false"} if row["group"] == "patient" else {})
    assert "too few rows" in findings("not_acceptable_rows")[0]
