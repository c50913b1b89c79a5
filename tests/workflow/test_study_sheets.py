"""Sheets laid out for the eye: merged cells, two rows of headings, and a row for each person."""

import csv

import numpy as np
import openpyxl
import pytest
from scipy import stats

from tests.cohorts import batch_rows, write_table
from tests.workflow.studying import groups_of, said, study_fixture  # noqa: F401
from vfctui.errors import InputError
from vfctui.present.study.run import run_study
from vfctui.workflow.study.cohort import gather
from vfctui.workflow.study.proposal import propose
from vfctui.workflow.study.request import StudyRequest
from vfctui.workflow.study.table import load_table

GROUPS = ("Control", "Diabético", "Atleta")
# By group, subject and posture.
LF = np.random.default_rng(1).integers(400, 1900, (3, 4, 2))
HF = np.random.default_rng(2).integers(200, 1500, (3, 4, 2))
PEOPLE = [(g, n) for g in range(3) for n in range(4)]
SUPINE = {name: (4, LF[g, :, 0].mean()) for g, name in enumerate(GROUPS)}
TITLE = [["Estudio de VFC"], ["Responsable:", "Ana"], []]


@pytest.fixture(name="sheet", params=["xlsx", "csv"])
def sheet_fixture(tmp_path, request):
    """Save rows as a workbook, or as a spreadsheet exports them. None is an empty cell."""

    def save(rows):
        path, width = tmp_path / f"sheet.{request.param}", max(map(len, rows))
        if request.param == "csv":
            with path.open("w", newline="", encoding="utf-8") as out:
                padded = ([*row, *[None] * (width - len(row))] for row in rows)
                csv.writer(out, delimiter=";").writerows(padded)
            return path
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([v.item() if isinstance(v, np.generic) else v for v in row])
        book.save(path)
        return path

    return save


def run(analysis, path, **choices):
    return run_study(StudyRequest(analysis, path, **choices))


def once(label, place):
    return None if place else label


def block(g, means=False):
    rows = [[once(GROUPS[g], n), f"S{4 * g + n}", LF[g, n, 0], HF[g, n, 0]] for n in range(4)]
    return rows + [[None, "Media", LF[g, :, 0].mean(), HF[g, :, 0].mean()]] * means


BLOCKS = [row for g in range(3) for row in block(g)]
HEAD = ["Grupo", "Sujeto", "LF", "HF"]
IN_BLOCKS = {
    "merged": [HEAD, *BLOCKS],
    "titles above": [*TITLE, HEAD, *BLOCKS],
    "last column": [row[::-1] for row in (HEAD, *BLOCKS)],
    "no codes": [[row[0], *row[2:]] for row in (HEAD, *BLOCKS)],
    "means and gaps": [HEAD, *(row for g in range(3) for row in (*block(g, means=True), []))],
    "a row of its own": [
        HEAD,
        *(
            row
            for g, name in enumerate(GROUPS)
            for row in ([name], *([None, *one[1:]] for one in block(g)))
        ),
    ],
    "a title across": [
        HEAD[1:],
        *(row for g, name in enumerate(GROUPS) for row in ([name], *(r[1:] for r in block(g)))),
    ],
}


@pytest.mark.parametrize("form", IN_BLOCKS)
def test_a_group_that_is_named_once_holds_for_its_block(sheet, form):
    result = run("compare", sheet(IN_BLOCKS[form]))
    assert groups_of(result, "lf") == SUPINE
    assert "is written once" in said(result)


def test_merged_groups_under_an_unknown_heading_are_proposed(sheet):
    table = load_table(sheet([["Tratamiento", *HEAD[1:]], *BLOCKS]))
    assert groups_of(run_study(propose(table).request), "lf") == SUPINE


@pytest.mark.parametrize("form", ["group merged", "group by subject", "numbered in groups"])
def test_a_subject_merged_over_two_postures_is_one_person(sheet, form):
    rows = [
        [
            once(GROUPS[g], p or (n and form != "group by subject")),
            once(n + 1 if form == "numbered in groups" else f"S{4 * g + n}", p),
            once(None if (g, n) == (1, 1) else 20 + 4 * g + n, p),
            posture,
            LF[g, n, p],
        ]
        for g, n in PEOPLE
        for p, posture in enumerate(("Supino", "De pie"))
    ]
    path = sheet([["Grupo", "Sujeto", "Edad", "Postura", "LF"], *rows])
    assert groups_of(run("compare", path, segment="Supino"), "lf") == SUPINE
    assert len(gather(StudyRequest("conditions", path, by="Grupo")).members) == 12
    assert load_table(path).text["Edad"][8:14] == ["24", "24", "", "", "26", "26"]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("group", "a,b,,a,,b,,"),
        ("group", "a,a,a,,b,b,b,"),
        ("group", ",a,,,,b,,"),
        ("group", "a,,,,,,,"),
        ("subject", "S1,S2,,S4,,,S7,S8"),
        ("notes", "cough,,,,moved,,,"),
        ("error", "damaged,,,,empty,,,"),
        ("remarks", "cough,,moved,,,,,,,,,"),
        ("group mean", "40,,,,50,,,"),
        ("sdnn", "40,,,,50,,,"),
    ],
)
def test_cells_that_are_only_missing_stay_empty(sheet, heading, cells):
    cells = cells.split(",")
    rows = [[LF.flat[n], HF.flat[n], cell or None] for n, cell in enumerate(cells)]
    assert load_table(sheet([["lf", "hf", heading], *rows])).text[heading] == cells


def test_a_batch_table_with_two_known_groups_gives_the_rest_none(tmp_path):
    rows = [row | {"group": {0: "a", 6: "b"}.get(n, "")} for n, row in enumerate(batch_rows())]
    assert load_table(write_table(tmp_path / "t.csv", rows)).text["group"].count("") == 10


def test_subjects_with_no_values_are_no_titles(sheet):
    rows = [[f"S{n}", *([] if n in (0, 4) else [LF.flat[n], HF.flat[n]])] for n in range(9)]
    assert "group" not in load_table(sheet([["subject", "lf", "hf"], *rows])).text


_ = None
BY_POSTURE = [
    [f"S{4 * g + n}", GROUPS[g], LF[g, n, 0], HF[g, n, 0], LF[g, n, 1], HF[g, n, 1]]
    for g, n in PEOPLE
]
BY_INDEX = [[*row[:3], row[4], row[3], row[5]] for row in BY_POSTURE]
UPPER, LOWER = ["Sujeto", "Grupo", "Supino", _, "De pie", _], [_, _, "LF", "HF", "LF", "HF"]
TWO_ROWS = {
    "merged": [UPPER, LOWER, *BY_POSTURE],
    "titles above": [*TITLE, UPPER, LOWER, *BY_POSTURE],
    "units below": [UPPER, LOWER, [_, _, *["ms2"] * 4], *BY_POSTURE],
    "names below": [[_, _, *UPPER[2:]], [*UPPER[:2], *LOWER[2:]], *BY_POSTURE],
    "repeated": [[*UPPER[:2], "Supino", "Supino", "De pie", "De pie"], LOWER, *BY_POSTURE],
    "indices above": [
        [*UPPER[:2], "LF (ms²)", _, "HF (ms²)", _],
        [_, _, *["Supino", "De pie"] * 2],
        *BY_INDEX,
    ],
    "numbered": [[*UPPER[:2], "LF", _, "HF", _], [_, _, 1, 2, 1, 2], *BY_INDEX],
    "three rows": [[*UPPER[:2], "Potencia", _, _, _], [_, _, *UPPER[2:]], LOWER, *BY_POSTURE],
    "names last": [[*row[2:], *row[:2]] for row in (UPPER, LOWER, *BY_POSTURE)],
    "groups merged too": [
        ["Grupo", "Sujeto", *UPPER[2:]],
        LOWER,
        *([once(row[1], at % 4), row[0], *row[2:]] for at, row in enumerate(BY_POSTURE)),
    ],
}


@pytest.mark.parametrize("form", TWO_ROWS)
def test_a_heading_over_several_columns_is_part_of_each(sheet, form):
    path = sheet(TWO_ROWS[form])
    compared = run("compare", path)
    first, *others = compared.to_dict()["indices"]
    assert (groups_of(compared, first), len(others)) == (SUPINE, 3)
    cohort = gather(propose(load_table(path)).request)
    assert [member.group for member in cohort.members] == [GROUPS[g] for g, _n in PEOPLE]
    assert cohort.values("hf").tolist() == HF.reshape(12, 2).tolist()


def test_a_heading_in_the_middle_of_its_columns_is_not_guessed_at(sheet):
    rows = [[_, _, _, "Supino", _, "De pie"], [*UPPER[:2], *LOWER[2:]], *BY_POSTURE]
    with pytest.raises(InputError, match="more than one column is named 'LF'"):
        load_table(sheet(rows))


def test_a_subject_is_not_taken_for_the_headings_when_those_are_unclear(sheet):
    rows = [[*row[:2], *row[3:]] for row in (UPPER, LOWER, *BY_POSTURE)]
    with pytest.raises(InputError, match="each heading above line 3"):
        load_table(sheet(rows))


@pytest.mark.parametrize("key", ["lf", "value"])
def test_groups_side_by_side_are_different_people(sheet, key):
    rows = [[v for g in range(3) for v in (f"S{g}{n}", LF[g, n, 0], HF[g, n, 0])] for n in range(4)]
    rows[3][:3] = [_] * 3
    head = [[v for name in GROUPS for v in (name, _, _)], ["Sujeto", "LF", "HF"] * 3]
    path = sheet([*head, *rows] if key == "lf" else [GROUPS, *(row[1::3] for row in rows)])
    expected = SUPINE | {"Control": (3, LF[0, :3, 0].mean())}
    result = run_study(propose(load_table(path)).request)
    assert groups_of(result, key) == {name.lower(): its for name, its in expected.items()}
    assert "taken as different people" in said(result)


@pytest.mark.parametrize("subject", ["", "none"])
@pytest.mark.parametrize(
    "names",
    [
        ("Before", "After"),
        ("Antes (lpm)", "Después (lpm)"),
        ("Pre-test", "Post-test"),
        ("Supino", "De pie"),
        ("Week 1", "Week 2"),
        ("T0", "T1"),
        ("rmssd_pre", "rmssd_post"),
    ],
)
def test_a_row_for_each_person_needs_no_codes(sheet, names, subject):
    rows = [[GROUPS[g], 20 + n, *LF[g, n]] for g, n in PEOPLE[:8]]
    path = sheet([["Group", "Age", *names], *rows])
    request = propose(load_table(path), subject).request
    assert request == StudyRequest("conditions", path, by="Group", subject=subject)
    assert gather(request).values(*gather(request).table.measures).tolist() == [r[2:] for r in rows]
    (index,) = run_study(request).to_dict()["indices"].values()
    # With two sessions, the interaction is Student's test of the changes.
    changes = LF[:2, :, 1] - LF[:2, :, 0]
    assert index["effects"]["Group × session"]["p"] == pytest.approx(stats.ttest_ind(*changes)[1])


def test_subject_none_overrules_the_codes_of_a_wide_table(sheet):
    path = sheet([["subject", "Pre", "During", "Post"], *(["x", *HF[g, n], 9] for g, n in PEOPLE)])
    cohort = gather(StudyRequest("conditions", path, subject="none"))
    assert (len(cohort.members), cohort.levels) == (12, {"session": ["pre", "during", "post"]})


@pytest.mark.parametrize("names", [("rmssd", "Stress", "Sleep"), ("x", "Rest (ms)", "Sleep (h)")])
def test_scores_that_are_named_like_conditions_are_not_paired(sheet, names):
    path = sheet([names, *([*LF[g, n], HF[g, n, 0]] for g, n in PEOPLE)])
    assert propose(load_table(path)).request.analysis == "correlate"


def test_how_batch_made_a_row_is_no_index_subject_or_group(tmp_path):
    made = [
        row
        | {"subject": "", "group": "", "version": f"1.{n % 2}", "settings": f"k={n % 3}"}
        | {"kind": ("ecg", "pulse")[n % 2], "reviewed": str(n < 6), "stops_left": n // 2}
        | {"stamp": f"{n // 2}e1", "fs_hz": 250 * (1 + n % 2), "asked": str(n // 2)}
        for n, row in enumerate(batch_rows())
    ]
    table = load_table(write_table(tmp_path / "t.csv", made))
    cohort = gather(request := propose(table).request)
    assert (request.analysis, len(cohort.members)) == ("correlate", 12)
    assert (cohort.design.subject, cohort.design.doubts) == (None, ())
    assert set(cohort.design.occasions) <= {"segment", "session", "condition"}
    assert not {"version", "stops_left", "stamp", "fs_hz"} & {*table.measures, *table.explanatory}
    assert set(groups_of(run("compare", table.path, by="kind"), "rmssd")) == {"ecg", "pulse"}


def test_in_a_persons_own_table_kind_and_version_are_like_any_column(sheet):
    rows = [[GROUPS[g], LF[g, n, 0], HF[g, n, 0] / 7] for g, n in PEOPLE]
    table = load_table(sheet([["kind", "lf", "version"], *rows]))
    assert (propose(table).request.by, table.measures) == ("kind", ["lf", "version"])
