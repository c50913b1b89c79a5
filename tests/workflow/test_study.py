"""From a table to a study's result: its rows, its columns, its subjects and its numbers."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.anova import AnovaRM

from tests.cohorts import INFANTS, batch_rows, planted_cohort, write_table
from tests.workflow.studying import groups_of, said, study_fixture  # noqa: F401
from vfctui.errors import AmbiguousInputError, InputError, VfctuiError
from vfctui.formats.headings import index_key
from vfctui.present.study.run import run_study
from vfctui.present.tables import table_to_text
from vfctui.workflow.study.request import ANALYSES, StudyRequest
from vfctui.workflow.study.table import list_tables

STAGES = ("supine", "standing", "exercise")


@pytest.mark.parametrize(
    ("heading", "key"),
    [
        ("SDNN (ms)", "sdnn"),
        ("Mean RR [ms]", "mean_nn"),
        ("LF/HF", "lf_hf"),
        ("HF (ms^2)", "hf"),
        ("hf_ms2", "hf"),
        ("LF (n.u.)", "lf_nu"),
        ("pNN50 (%)", "pnn50"),
        ("HRV_RMSSD", "rmssd"),
        ("DFA α1", "dfa_alpha1"),
        ("LF (%)", None),
        ("LF%", None),
        ("LF+HF", None),
        ("SD1*SD2", None),
        ("LF (Hz)", None),
        ("HF (log)", None),
        ("mean_nn (s)", None),
    ],
)
def test_a_heading_is_an_index_only_in_that_indexs_unit(heading, key):
    assert index_key(heading) == key


def test_a_folders_table_of_indices_comes_before_its_subjects_and_no_recording_does(tmp_path):
    write_table(tmp_path / "results.csv", planted_cohort())
    (tmp_path / "people.csv").write_text("subject,group\na,p\nb,q\n")
    (tmp_path / "rr.csv").write_text("RR (ms)\n800\n810\n790\n")
    assert [path.name for path in list_tables(tmp_path)] == ["results.csv", "people.csv"]


def test_sessions_are_averaged_over_the_values_that_are_there(study):
    result = study("compare", "ID,Grupo,Visit,x a,p,1,1 a,p,2,3 b,p,1,6 b,p,2, c,q,1,7 d,q,1,9")
    assert groups_of(result, "x") == {"p": (2, 4), "q": (2, 8)}
    assert "4 rows of the same subjects are averaged into 2; they differ in Visit" in said(result)
    assert ("groups", "p 2, q 2 (column Grupo)") in result.tables[0].rows


def test_the_controls_come_last_whatever_their_letter_case(study):
    result = study("compare", "group,x Control,1 control,3 ill,5 ill,9 ,4")
    assert list(groups_of(result, "x").items()) == [("ill", (2, 7)), ("Control", (2, 2))]
    assert result.to_dict()["indices"]["x"]["effect"]["difference"] == 5
    assert "left out, because they have no group: row 5" in said(result)


def test_labels_that_look_alike_are_one_group(study):
    result = study("compare", "group,x beb\u00e9,1 bebe\u0301,3 ill,5 ill.,9")
    assert groups_of(result, "x") == {"bebé": (2, 2), "ill": (2, 7)}


def test_sessions_without_subjects_are_not_counted_as_people_silently(study):
    result = study("compare", "group,session,x p,1,1 p,2,3 q,1,7 q,2,9")
    assert "each session counts as a new one" in said(result)


def test_subjects_numbered_within_their_groups_are_different_people(study):
    result = study("compare", "subject,group,x 1,p,1 2,p,3 1,q,7 2,q,9")
    assert groups_of(result, "x") == {"p": (2, 2), "q": (2, 8)}
    assert "taken as different people" in said(result)


def test_a_group_given_in_one_of_a_subjects_rows_holds_for_the_others(study):
    result = study("compare", "subject,group,x a,p,1 a,,3 b,p,4 c,q,7 d,q,9")
    assert groups_of(result, "x")["p"] == (2, 3)


def test_a_subjects_segments_are_averaged_only_on_request(study):
    rows = batch_rows(STAGES)
    with pytest.raises(AmbiguousInputError, match="--segment") as refusal:
        study("compare", rows)
    assert (refusal.value.setting, refusal.value.choices) == ("segment", STAGES)
    controls = pd.DataFrame(rows).query("group == 'control'")
    standing = controls.query("segment == 'standing'").sdnn.mean()
    chosen = study("compare", rows, segment="Standing", indices=("sdnn",))
    assert groups_of(chosen, "sdnn")["control"] == (6, pytest.approx(standing))
    averaged = study("compare", rows, average_segments=True, indices=("sdnn",))
    assert groups_of(averaged, "sdnn")["control"] == (6, pytest.approx(controls.sdnn.mean()))
    assert "they differ in segment" in said(averaged)


def test_segments_of_the_same_subjects_are_not_compared_as_groups(study):
    with pytest.raises(InputError, match="conditions --within segment"):
        study("compare", batch_rows(STAGES), by="segment")


def test_a_batch_tables_rows_and_indices_are_all_accounted_for(study):
    rows = batch_rows()
    rows[0] = {"file": "bad.txt", "error": "no heartbeats found"}
    rows[1] |= {"acceptable": "false", "preset": "kubios"}
    rows[2] |= {"sdnn": "12 beats or so"}
    result = study("compare", rows)
    data = result.to_dict()
    assert data["input"]["rows_left_out"] == {"with an error": 1}
    assert (data["input"]["rows_used"], data["input"]["rows_not_acceptable"]) == (11, 1)
    assert data["excluded"] == {"n_nn": "constant", "ulf": "no values"}
    assert not {"beats", "start_s", "duration_s"} & set(data["indices"])
    assert (
        len(result.result.flat.rows) == len(data["indices"]) > 90 > 20 > len(result.tables[1].rows)
    )
    assert "different presets" in said(result)
    assert "sdnn: 1 cell with no usable number" in said(result)
    strict = study("compare", rows, acceptable_only=True, indices=("sdnn",)).to_dict()
    assert strict["input"]["rows_left_out"] == {"with an error": 1, "not acceptable": 1}


def test_recordings_without_a_subject_are_told_apart_by_their_files(study):
    rows = [row | {"subject": ""} for row in batch_rows(STAGES)]
    assert study("conditions", rows, indices=("lf",)).to_dict()["indices"]["lf"]["n"] == 12


def test_indices_are_chosen_by_key_heading_pattern_or_family(study):
    result = study("compare", batch_rows(), indices=("LF/HF", "r_lag*", "beats", "coherence"))
    keys = list(result.to_dict()["indices"])
    assert keys[:5] == ["lf_hf", "r_lag1", "r_lag3", "r_lag6", "beats"]
    assert {key.split("_")[0] for key in keys[5:]} == {"coherence"}


def test_a_transform_is_applied_only_on_request_and_loses_what_it_cannot_take(study):
    table = "group,sdnn p,10 p,1000 p,0 q,1 q,10"
    assert groups_of(study("compare", table), "sdnn")["p"] == (3, pytest.approx(1010 / 3))
    logged = study("compare", table, transform=True)
    assert groups_of(logged, "sdnn")["p"] == (2, pytest.approx(2))
    assert "1 of sdnn" in said(logged)


def test_three_groups_get_an_anova_and_a_group_of_one_is_left_out(study):
    result = study("compare", "group,x a,1 a,2 b,4 b,6 c,8 c,9 d,3")
    found = result.to_dict()["indices"]["x"]
    assert found["tests"]["anova"]["p"] == pytest.approx(
        stats.f_oneway([1, 2], [4, 6], [8, 9]).pvalue
    )
    assert [one["first"] + one["second"] for one in found["contrasts"]] == ["ab", "ac", "bc"]
    assert "row 7 is left out, because the group d has no one else" in said(result)


def test_matching_keeps_the_pairs_and_tests_them_as_pairs(study):
    table = (
        "subject,group,sex,age,x a,ill,F,30,1 b,ill,M,40,2 c,ill,M,50,4 d,ill,F,70,9 "
        "e,control,male,50.5,8 f,control,f,29,2 g,control,m,41,5 h,control,m,70,9"
    )
    data = study("compare", table, match=True).to_dict()
    assert data["pairs"] == [["a", "f"], ["b", "g"], ["c", "e"]]
    expected = stats.ttest_rel([1, 2, 4], [2, 5, 8]).pvalue
    assert data["indices"]["x"]["tests"]["paired_t"]["p"] == pytest.approx(expected)


def test_conditions_do_not_depend_on_the_order_of_the_rows_and_drop_the_incomplete(study):
    rows = batch_rows(STAGES)
    shuffled = list(np.random.default_rng(0).permutation(rows[1:]))
    result = study("conditions", shuffled, indices=("sdnn",))
    peer = AnovaRM(pd.DataFrame(rows[3:]), "sdnn", "subject", ["segment"]).fit().anova_table
    effect = result.to_dict()["indices"]["sdnn"]["effects"]["segment"]
    assert (effect["f"], *effect["df"], effect["p"]) == pytest.approx(list(peer.iloc[0]))
    assert "left out, because they lack a row for some segment: S00" in said(result)


def test_contrasts_come_with_a_warning_when_one_condition_varies_far_more(study):
    rows = [
        row | {"lf": row["lf"] * 1000 ** (row["segment"] == "supine")} for row in batch_rows(STAGES)
    ]
    assert "assume sphericity" in said(study("conditions", rows, indices=("lf",)))


def test_the_lags_in_a_batch_tables_headings_are_a_second_factor(study):
    rows = batch_rows(STAGES)
    long = pd.wide_to_long(pd.DataFrame(rows), "r_lag", ["subject", "segment"], "lag").reset_index()
    peer = AnovaRM(long, "r_lag", "subject", ["segment", "lag"]).fit().anova_table
    for table in (rows, long[["subject", "segment", "lag", "r_lag"]].to_dict("records")):
        found = study("conditions", table, within=("segment", "lag")).to_dict()["indices"]["r_lag"]
        assert [one["p"] for one in found["effects"].values()] == pytest.approx(
            list(peer["Pr > F"])
        )
        wanted = {"factor": "segment", "at": "3", "first": "supine", "second": "exercise"}
        (contrast,) = (one for one in found["contrasts"] if wanted.items() <= one.items())
        means = long.query("lag == 3").groupby("segment").r_lag.mean()
        assert contrast["difference"] == pytest.approx(means.supine - means.exercise)


def test_repeatability_takes_the_first_two_sessions_by_number(study):
    table = "subject,session,x a,10,0 a,2,9 a,1,11 b,1,19 b,2,21 c,2,28 c,1,32 d,1,40 d,2,40"
    result = study("repeatability", table)
    found = result.to_dict()["indices"]["x"]
    assert (found["n"], found["bland_altman"]["bias"]) == (4, 1)
    assert "1 and 2 are compared" in said(result)
    points = result.figures[0].layers[-1]
    assert (points.x.tolist(), points.y.tolist()) == ([10, 20, 30, 40], [2, -2, 4, 0])


def test_an_added_index_shows_the_factor_it_belongs_to(study):
    rows = planted_cohort()
    result = study(
        "factors", rows, indices=("sd*", "lf*", "hf*", "dc"), add=("r1",), control="control"
    )
    data = result.to_dict()
    assert (data["n"], data["factors"]) == (60, 2)
    factor = {key: index["factor"] for key, index in data["indices"].items()}
    assert factor["r1"] == factor["lf_hf"] != factor["sdnn"]
    assert result.tables[1].rows[0][:2] == ("r1", f"F{factor['r1']}")


def test_factors_drop_a_sparse_index_rather_than_most_subjects(study):
    rows = [row | {"dc": ""} if n % 2 else row for n, row in enumerate(planted_cohort())]
    rows[0]["lf"] = 0
    data = study("factors", rows).to_dict()
    assert (data["n"], list(data["excluded"])) == (79, ["dc"])


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_both_rules_find_the_planted_subjects(study, seed):
    result = study("screen", planted_cohort(seed))
    data = result.to_dict()
    patients = [one for one in data["subjects"] if one["group"] == "patient"]
    planted = {f"P0{n}" for n in range(5)}
    assert {one["subject"] for one in patients if one["flagged"]["factors"]} == planted
    assert {one["subject"] for one in patients if one["flagged"]["pairs"]} >= planted
    assert {one.subject for one in result.result.flagged[:5]} == planted
    assert [row[0] for row in result.tables[1].rows] == ["patient", "control"]


def test_the_count_of_flagged_controls_is_that_of_the_rule_worked_directly(study):
    frame = pd.DataFrame(rows := planted_cohort()).query("group == 'control'")
    logged = np.log(frame[["sdnn", "tension_index", "lf", "hf", "lf_hf"]])
    values = logged.join(frame[["mean_nn", "hf_nu"]])
    expected = (((values - values.mean()) / values.std()).abs() > 2).any(axis=1).sum()
    counts = study("screen", rows).to_dict()["rules"]["pairs"]["groups"]["control"]
    assert counts == {"flagged": expected, "n": 60}


def test_a_subject_with_no_values_is_unscreened_and_one_with_no_logarithm_still_flagged(study):
    rows = planted_cohort()
    rows[60]["dc"] = -0.2
    result = study("screen", [*rows, {"subject": "blank", "group": "patient"}])
    flags = {one["subject"]: one["flagged"] for one in result.to_dict()["subjects"]}
    assert flags["P00"] == {"pairs": True, "factors": True}
    assert flags["blank"] == {"pairs": None, "factors": None}
    assert "not screened, for lack of values: blank" in said(result)


def test_a_flagged_subjects_recording_is_found_beside_the_table(study, tmp_path):
    (tmp_path / "P00.txt").touch()
    rows = [row | {"file": f"{row['subject']}.txt"} for row in planted_cohort()]
    found = {one.subject: one.recordings for one in study("screen", rows).result.flagged}
    assert (found["P00"], found["P01"]) == ((tmp_path / "P00.txt",), ())


@pytest.mark.parametrize(
    ("analysis", "table", "message"),
    [
        ("compare", "subject,x a,1 b,2", "with --by"),
        ("compare", "group,x a,1 a,2 b,3", "two groups of at least 2 subjects.*b has 1"),
        ("compare", "group,x a,1 a,1 b,1 b,1", r"no index to analyse.*\(constant\): x"),
        ("compare", "group,name a,u a,v b,w b,x", "no column holds an index"),
        ("compare", "error,group,x lost,a,1 lost,b,2", "no row is left: 2 with an error"),
        ("conditions", "session,x 1,1 2,2", "with --subject"),
        ("conditions", "subject,x a,1 b,2", "with --within"),
        ("repeatability", "subject,session,x a,1,1 a,2,2 b,1,3", "needs 3 subjects.*2 has 1"),
        ("factors", "x,y,z 1,2,3 2,1,5", "needs 5 subjects"),
        ("factors", "x,y 1,2 2,1 3,5 4,4 5,9", "needs 3 indices"),
        ("screen", "group,lf,hf,sdnn a,1,2,3 b,2,3,4", "with --control; there are a, b"),
        ("screen", "group,lf,hf,sdnn a,1,2,3 control,2,3,4", "needs 3 controls, not 1"),
        ("screen", "lf,hf 1,2 2,3 4,4", "needs 3 of mean_nn.*has lf, hf"),
    ],
)
def test_a_table_that_cannot_be_analysed_is_refused_with_its_cause(study, analysis, table, message):
    with pytest.raises(InputError, match=rf"table\.csv: .*{message}"):
        study(analysis, table)


@pytest.mark.parametrize("analysis", ANALYSES)
def test_no_table_of_the_infant_cohort_is_wider_than_80_columns(analysis):
    for table in run_study(StudyRequest(analysis, INFANTS)).tables:
        assert table_to_text(table, 80).count("\n\n") == 0


CELLS = st.sampled_from(["", 0, 1, 1, 2, -1, 0.5, 3, 7, 1e-300, 1e59, 1e308, "inf", "x"])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("analysis", ANALYSES)
@given(
    cells=st.lists(st.tuples(CELLS, CELLS, CELLS), min_size=12, max_size=28),
    groups=st.integers(2, 3),
    flag=st.booleans(),
)
def test_any_values_give_strict_json_or_our_own_error(
    tmp_path_factory, analysis, cells, groups, flag
):
    rows = [
        {"subject": n // 2, "session": n % 2, "group": ("control", "a", "b")[n // 2 % groups]}
        | dict(zip(("sdnn", "mean_nn", "r1"), values, strict=True))
        for n, values in enumerate(cells)
    ]
    path = write_table(tmp_path_factory.getbasetemp() / "any.csv", rows)
    model = {"by": "group", "covariates": ("r1",) if flag else ()} if len(cells) % 2 else {}
    try:
        result = run_study(StudyRequest(analysis, path, transform=flag, fit_apart=flag, **model))
    except VfctuiError as error:
        message = error.message
    else:
        message = json.loads(json.dumps(result.to_dict(), allow_nan=False))["input"]["file"]
    assert message.startswith(str(path))
