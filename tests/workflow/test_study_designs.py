"""Each design against pingouin or statsmodels, on unequal groups with ties and missing cells."""

import json
import re
import tracemalloc

import numpy as np
import pandas as pd
import pingouin
import pytest
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm
from statsmodels.stats.multitest import multipletests

from tests.cohorts import batch_rows, planted_cohort, trial, write_table
from tests.workflow.studying import groups_of, said, study_fixture  # noqa: F401
from vfctui.engine.statistics import matching
from vfctui.engine.statistics.contrasts import dunn
from vfctui.engine.statistics.correlation import correlate
from vfctui.engine.statistics.paired import compare_pairs
from vfctui.present.study.wording import p_text

pytestmark = pytest.mark.filterwarnings("ignore:::pingouin")
THREE = (("dm", 6), ("hf", 9), ("control", 13))
STAGES = ("a", "b", "c", "d")


@pytest.fixture(autouse=True)
def unrounded(monkeypatch):
    monkeypatch.setitem(pingouin.options, "round.column.CI95", None)


def with_holes(rows):
    """One subject lacks a value and another a row; the frame has those who lack nothing."""
    rows[0]["rmssd"] = ""
    gone = {rows[0]["subject"], rows.pop()["subject"]}
    return rows, pd.DataFrame([row for row in rows if row["subject"] not in gone])


def rmssd(result):
    return result.to_dict()["indices"]["rmssd"]


@pytest.mark.parametrize("design", [{}, {"sessions": STAGES, "sizes": THREE}])
def test_the_mixed_anova_agrees_with_pingouin(study, design):
    rows, frame = with_holes(trial(**design))
    effects = rmssd(study("conditions", rows, by="group"))["effects"]
    peer = pingouin.mixed_anova(frame, "rmssd", "session", "subject", "group")
    assert list(effects) == ["group", "session", "group × session"]
    ours = [
        (one["f"], *one["df"], one["p"], one["partial_eta_squared"]) for one in effects.values()
    ]
    assert np.array(ours) == pytest.approx(peer[["F", "DF1", "DF2", "p_unc", "np2"]].to_numpy())
    # Sphericity is a matter of what is left once the groups' means are taken away.
    left = frame.rmssd - frame.groupby(["group", "session"]).rmssd.transform("mean")
    epsilon = pingouin.epsilon(frame.assign(y=left), "y", "session", "subject")
    assert effects["group × session"]["epsilon"] == pytest.approx(epsilon)


def test_change_scores_and_their_difference_agree_with_pingouin(study):
    rows, frame = with_holes(trial())
    found = rmssd(study("conditions", rows[::-1], by="group"))
    wide = frame.pivot(index=["group", "subject"], columns="session", values="rmssd")
    for change in found["changes"]:
        peer = pingouin.ttest(*wide.loc[change["group"], ["post", "pre"]].T.to_numpy(), paired=True)
        assert (*change["ci95"], change["p"]) == pytest.approx(
            (*peer.CI95.item(), peer.p_val.item())
        )
    (one,), scores = found["change_differences"], wide.post - wide.pre
    peer = pingouin.ttest(scores["trained"], scores["control"], correction=False)
    assert (*one["ci95"], one["p"]) == pytest.approx((*peer.CI95.item(), peer.p_val.item()))
    unpooled = pingouin.ttest(scores["trained"], scores["control"], correction=True)
    assert one["welch_p"] == pytest.approx(unpooled.p_val.item())


def test_the_groups_differences_at_every_later_stage_are_one_family(study):
    found = rmssd(study("conditions", trial(STAGES, THREE), by="group"))["change_differences"]
    expected = multipletests([one["p"] for one in found], method="holm")[1]
    assert (len(found), [one["p_holm"] for one in found]) == (9, pytest.approx(expected))


def test_a_mixed_design_with_two_factors_and_age_agrees_with_a_model_of_the_changes(study):
    rows, frame = with_holes(trial(sizes=THREE))
    found = rmssd(study("conditions", rows, by="group,site", covariates=("age",)))["effects"]
    wide = frame.pivot(index=["subject", "group", "site", "age"], columns="session", values="rmssd")
    for scores, suffix in ((wide.post + wide.pre, ""), (wide.post - wide.pre, " × session")):
        peer = anova_lm(ols("y ~ group * site + age", scores.reset_index(name="y")).fit(), typ=2)
        ours = [found[name + suffix]["p"] for name in ("group", "site", "group × site", "age")]
        assert ours == pytest.approx(list(peer["PR(>F)"][:4]))


def test_paired_contrasts_and_rank_tests_agree_with_pingouin(study):
    rows, frame = with_holes(trial(STAGES))
    result = study("conditions", rows, indices=("rmssd",), scale="raw")
    found, how = rmssd(result), {"dv": "rmssd", "within": "session", "subject": "subject"}
    for name, parametric in (("p_holm", True), ("wilcoxon_p_holm", False)):
        peer = pingouin.pairwise_tests(frame, **how, padjust="holm", parametric=parametric)
        if not parametric:  # pingouin adds a continuity correction, which scipy does not
            wide = frame.pivot(index="subject", columns="session", values="rmssd")
            raw = [
                pingouin.wilcoxon(wide[a], wide[b], correction=False).p_val.item()
                for a, b in zip(peer.A, peer.B, strict=True)
            ]
            peer["p_corr"] = multipletests(raw, method="holm")[1]
        assert [one[name] for one in found["paired_contrasts"]] == pytest.approx(list(peer.p_corr))
    assert result.tables[4].rows[0][-1].strip() == p_text(found["paired_contrasts"][0]["p_holm"])


@pytest.mark.parametrize("sessions", [STAGES[:2], STAGES])
def test_friedman_agrees_with_pingouin(study, sessions):
    rows, frame = with_holes(trial(sessions))
    test = rmssd(study("conditions", rows))["tests"]["friedman"]
    peer = pingouin.friedman(frame, "rmssd", "session", "subject").iloc[0]
    assert (test["statistic"], test["df"], test["p"]) == pytest.approx(
        (peer.Q, peer.ddof1, peer.p_unc)
    )


def test_wilcoxon_with_ties_and_zeros_in_few_subjects_is_scipys_exact_test():
    changes = np.array([1.0, 1, 2, -2, 0, 4, 5, -1])
    found = compare_pairs(np.column_stack([changes + 0.1, np.full(8, 0.1)]))["wilcoxon"]
    assert (found.statistic, found.p) == pytest.approx(tuple(stats.wilcoxon(changes)))


def test_games_howell_agrees_with_pingouin_and_scipy(study):
    rows, frame = with_holes(trial(("pre",), THREE))
    contrasts = rmssd(study("compare", rows))["games_howell"]
    peer = pingouin.pairwise_gameshowell(frame, "rmssd", "group")
    expected = {frozenset((row.A, row.B)): row.pval for row in peer.itertuples()}
    ours = {frozenset((one["first"], one["second"])): one["p"] for one in contrasts}
    assert ours == pytest.approx(expected)
    groups = [frame.rmssd[frame.group == name] for name, _ in THREE]
    low, high = stats.tukey_hsd(*groups, equal_var=False).confidence_interval()
    assert contrasts[1]["ci95"] == pytest.approx([low[0, 2], high[0, 2]])


def test_dunn_on_a_case_worked_by_hand_and_against_kruskal_wallis():
    # Ranks 1, 2.5 | 2.5, 4, 5.5 | 5.5, 7. Two pairs tie: the variance is 7 × 8 / 12 − 12 / 72.
    groups = [np.array(values, dtype=float) for values in ([1, 2], [2, 3, 5], [5, 9])]
    z = np.array([-2.25, -4.5, -2.25]) / np.sqrt(4.5 * np.array([5 / 6, 1, 5 / 6]))
    assert [one.z for one in dunn(groups)] == pytest.approx(z)
    adjusted = multipletests(2 * stats.norm.sf(abs(z)), method="holm")[1]
    assert [one.p_holm for one in dunn(groups)] == pytest.approx(adjusted)
    assert dunn(groups[:2])[0].p == pytest.approx(stats.kruskal(*groups[:2]).pvalue)


def test_the_ancova_agrees_with_pingouin_and_statsmodels(study):
    rows, frame = with_holes(trial(("pre",), THREE))
    rows[3]["age"], frame = "", frame[frame.subject != rows[3]["subject"]]
    result = study("compare", rows, covariates=("age", "HR"))
    found, peer = rmssd(result), pingouin.ancova(frame, "rmssd", "group", ["age", "mean_hr"])
    test = found["tests"]["ancova"]
    assert (test["statistic"], test["p"]) == pytest.approx((peer.F[0], peer.p_unc[0]))
    assert result.to_dict()["excluded"] == {"mean_hr": "a covariate"}
    assert "because they have no age: d3" in said(result)
    model = ols("rmssd ~ group + age + mean_hr", frame).fit()
    assert found["adjusted"]["differences"][1]["ci95"] == pytest.approx(
        list(model.conf_int().loc["group[T.dm]"])
    )
    typical = {"group": ["hf"], "age": [frame.age.mean()], "mean_hr": [frame.mean_hr.mean()]}
    interval = model.get_prediction(pd.DataFrame(typical)).conf_int()[0]
    assert found["adjusted"]["means"]["hf"]["ci95"] == pytest.approx(interval)
    apart = ols("rmssd ~ group * (age + mean_hr)", frame).fit()
    assert found["adjusted"]["equal_slopes"]["p"] == pytest.approx(apart.compare_f_test(model)[1])


def test_a_covariate_of_words_agrees_with_statsmodels(study):
    rows, frame = with_holes(trial(("pre",)))
    test = rmssd(study("compare", rows, covariates=("sex",)))["tests"]["ancova"]
    peer = ols("rmssd ~ group + sex", frame).fit()
    assert test["p"] == pytest.approx(peer.pvalues["group[T.trained]"])


def test_a_covariate_that_is_the_group_leaves_no_test(study):
    rows = [row | {"dose": 5 * (row["group"] == "trained")} for row in trial(("pre",))]
    result = study("compare", rows, covariates=("dose",))
    assert rmssd(result)["tests"]["ancova"]["p"] is None
    assert "no way to tell group from the model's other columns" in said(result)


def test_two_factors_between_subjects_agree_with_pingouin(study):
    rows, frame = with_holes(trial(("pre",), THREE))
    effects = rmssd(study("compare", rows, by="group,sex"))["effects"]
    peer = pingouin.anova(frame, "rmssd", ["group", "sex"])[:3]
    assert list(effects) == ["group", "sex", "group × sex"]
    ours = [(one["f"], one["p"], one["partial_eta_squared"]) for one in effects.values()]
    assert np.array(ours) == pytest.approx(peer[["F", "p_unc", "np2"]].to_numpy())


@pytest.mark.filterwarnings("ignore:The design matrix")
def test_an_empty_cell_costs_the_interaction_a_degree_of_freedom(study):
    rows = [row for row in trial(("pre",), THREE) if (row["group"], row["sex"]) != ("dm", "M")]
    result, frame = study("compare", rows, by="group,sex"), pd.DataFrame(rows)
    cells = ols("rmssd ~ cell", frame.assign(cell=frame.group + frame.sex)).fit()
    effect = rmssd(result)["effects"]["group × sex"]
    expected = cells.compare_f_test(ols("rmssd ~ group + sex", frame).fit())
    assert (effect["f"], effect["p"], effect["df"][0]) == pytest.approx(expected)
    assert "no subject is dm / M" in said(result)


def test_correlations_and_lines_agree_with_the_peers(study):
    rows, frame = with_holes(trial(("pre",), THREE))
    result = study("correlate", rows, against=("age",), by="group", scale="raw")
    pairs = {(pair["x"], pair["y"]): pair for pair in result.to_dict()["pairs"]}
    assert list(pairs) == [("age", "rmssd"), ("age", "sdnn"), ("age", "mean_hr")]
    whole = pairs["age", "rmssd"]
    for found, part in ((whole, frame), (whole["groups"]["hf"], frame[frame.group == "hf"])):
        for method in ("pearson", "spearman"):
            peer = pingouin.corr(part.age, part.rmssd, method=method).iloc[0]
            ours = (found["n"], found[method]["r"], found[method]["p"])
            assert ours == pytest.approx((peer.n, peer.r, peer.p_val))
        interval = pingouin.compute_esci(found["pearson"]["r"], len(part), eftype="r", decimals=12)
        assert found["pearson"]["ci95"] == pytest.approx(interval)
        line, peer = found["regression"], ols("rmssd ~ age", part).fit()
        ours = (line["intercept"], line["slope"], *line["slope_ci95"])
        assert ours == pytest.approx((*peer.params, *peer.conf_int().loc["age"]))
    drawn, *dots = result.figures[0].layers
    assert drawn.y == pytest.approx(np.polyval(np.polyfit(frame.age, frame.rmssd, 1), drawn.x))
    assert sum(len(layer.x) for layer in dots) == len(frame)


def test_four_subjects_in_the_same_order_have_a_spearman_p_of_two_in_24():
    found = correlate(np.arange(4.0), {"y": np.array([1.0, 2, 4, 9])})["y"].spearman
    assert (found.r, found.p) == pytest.approx((1, 2 / 24))


@pytest.mark.parametrize(
    ("analysis", "segments", "place", "p"),
    [
        ("compare", ("",), ("tests", "welch"), "p"),
        ("conditions", "ab", ("effects", "segment"), "p_gg"),
    ],
)
def test_tables_adjust_over_what_they_show_and_p_holm_over_all(study, analysis, segments, place, p):
    rows = [
        row
        | {"sdnn": row["sdnn"] + 150 * (row["group"] == "control") + 150 * (row["segment"] == "b")}
        for row in batch_rows(segments)
    ]
    result = study(analysis, rows, scale="raw")
    data = result.to_dict()
    tests = {key: index[place[0]][place[1]] for key, index in data["indices"].items()}
    for keys, name in ((list(tests), "p_holm"), (data["shown"], "p_holm_shown")):
        expected = multipletests([tests[key][p] for key in keys], method="holm")[1]
        assert [tests[key][name] for key in keys] == pytest.approx(expected)
    assert [row[-1].strip() for row in result.tables[2].rows] == list(map(p_text, expected))
    assert min(expected) < min(tests[key]["p_holm"] for key in data["shown"])


def test_each_control_left_out_is_scored_as_a_newcomer_would_be(study):
    rows = planted_cohort()[:10]
    rules = study("screen", rows).to_dict()["rules"]
    flags = [
        study("screen", [row | {"group": "new"} if row is one else row for row in rows]).to_dict()[
            "subjects"
        ][at]["flagged"]
        for at, one in enumerate(rows)
    ]
    for name, rule in rules.items():
        assert rule["controls_left_out"] == {"flagged": sum(one[name] for one in flags), "n": 10}
    frame = pd.DataFrame(rows)
    values = np.log(frame[["sdnn", "tension_index", "lf", "hf", "lf_hf"]])
    values = values.join(frame[["mean_nn", "hf_nu"]])
    z = [(values.loc[n] - values.drop(n).mean()) / values.drop(n).std() for n in range(10)]
    expected = (np.abs(z) > 2).any(axis=1).sum()
    assert rules["pairs"]["controls_left_out"]["flagged"] == expected
    assert expected > rules["pairs"]["groups"]["control"]["flagged"]


def people(rng, count, decimals=1):
    ages = rng.uniform(20, 60, count).round(decimals)
    return list(zip(rng.choice(["f", "m", ""], count).tolist(), ages.tolist(), strict=True))


@pytest.mark.parametrize("decimals", [0, 1, 4])
def test_matching_in_pieces_is_as_good_as_all_at_once(monkeypatch, decimals):
    rng = np.random.default_rng(decimals)
    cases, controls = people(rng, 150, decimals), people(rng, 190, decimals)

    def worth():
        pairs = matching.match_controls(cases, controls)
        assert len(dict(pairs)) == len(set(dict(pairs).values())) == len(pairs)
        return len(pairs), sum(abs(cases[i][1] - controls[j][1]) for i, j in pairs)

    at_once = worth()
    monkeypatch.setattr(matching, "_MOST_CELLS", 4)
    assert worth() == pytest.approx(at_once)


def test_matching_ten_thousand_needs_little_memory():
    rng = np.random.default_rng(0)
    cases, controls = people(rng, 5000), people(rng, 5000)
    tracemalloc.start()
    matching.match_controls(cases, controls)
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 5000 * 5000  # one byte for each case and control


def test_a_report_reads_in_order_with_names_and_units_and_no_flag(cli, tmp_path):
    rows = [
        row | {"edited_percent": 1.5, "usable_percent": 99} for row in batch_rows(("pre", "post"))
    ]
    rows[0]["acceptable"] = "false"
    table, report = write_table(tmp_path / "t.csv", rows), tmp_path / "r.html"
    for analysis in ("compare", "factors", "screen", "correlate", "conditions"):
        flags = ("--by", "group") if analysis == "conditions" else ("--average-segments",)
        status, out, _ = cli("study", analysis, table, *flags, "-o", report, "--format", "json")
        body = report.read_text(encoding="utf-8").partition("<body>")[2]
        assert (status, re.findall(r"--\w+|\b[a-z]+_[a-z]+\b", body)) == (0, [])
    assert re.findall("<h2>(.*)</h2>", body) == [
        *("Who was used", "Design", "Results", "Charts", "How the HRV was computed"),
        *("Statistical methods", "Further tables", "Notices"),
    ]
    change = json.loads(out)["indices"]["sdnn"]["headline"]
    cells = re.findall(">([^<]+)<", re.search(r"<td>SDNN \(ms\).*", body)[0])
    assert cells[1] == "12"
    assert list(map(float, cells[6].split(" to "))) == pytest.approx(change["ci95"], rel=0.01)
    assert "The preset was standard" in body
