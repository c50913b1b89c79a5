"""Each design's headline test against a peer, and the sentence that says it."""

import numpy as np
import pandas as pd
import pingouin
import pytest
from scipy import stats
from statsmodels.formula.api import ols
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.oneway import anova_oneway

from benchmarks import null_studies
from tests.cohorts import batch_rows, trial
from tests.workflow.studying import said, study_fixture  # noqa: F401

pytestmark = pytest.mark.filterwarnings("ignore:::pingouin")
THREE = (("dm", 6), ("hf", 9), ("control", 13))
STAGES = ("a", "b", "c", "d")
RMSSD = {"indices": ("rmssd",)}


def headline(result, key="rmssd"):
    return result.to_dict()["indices"][key]["headline"]


def details(result, key="rmssd"):
    return result.to_dict()["indices"][key]["headline_details"]


def figures(found):
    return (found["estimate"], *found["ci95"], found["p"])


def as_ratio(test, difference):
    return pytest.approx((*np.exp([difference, *test.confidence_interval()]), test.pvalue))


def welch_ratio(first, second):
    return as_ratio(stats.ttest_ind(first, second, equal_var=False), first.mean() - second.mean())


def logged(rows):
    return pd.DataFrame(rows).assign(y=lambda frame: np.log(frame.rmssd))


def by_session(rows):
    return logged(rows).pivot(index=["group", "subject", "age"], columns="session", values="y")


def two_groups(key, ill, control):
    groups = {"ill": ill, "control": control}
    return [
        {"subject": f"{group}{n}", "group": group, key: value}
        for group, values in groups.items()
        for n, value in enumerate(values)
    ]


def test_two_groups_get_welchs_test_of_the_logarithms_and_holm_over_what_is_shown(study):
    frame = logged(rows := trial(("pre",)))
    result = study("compare", rows)
    found = headline(result)
    assert list(found) == ["test", "scale", "estimate", "ci95", "p", "p_holm_shown"]
    assert (found["test"], found["scale"]) == ("welch", "log")
    groups = [frame[frame.group == name] for name in ("trained", "control")]
    assert figures(found) == welch_ratio(*(one.y for one in groups))
    rate = stats.ttest_ind(*(one.mean_hr for one in groups), equal_var=False)
    assert headline(result, "mean_hr")["ci95"] == pytest.approx(rate.confidence_interval())
    every = [headline(result, key) for key in result.to_dict()["shown"]]
    adjusted = multipletests([one["p"] for one in every], method="holm")[1]
    assert [one["p_holm_shown"] for one in every] == pytest.approx(adjusted)
    assert [row[-1].strip() for row in result.tables[1].rows] == [f"{p:.3f}" for p in adjusted]
    flat = result.result.flat
    assert flat.rows[0][flat.columns.index("headline_p")] == found["p"]


def test_a_case_worked_by_hand_is_said_in_a_sentence(study):
    # In log2, 3 ± 1 against 5 ± 1 with five each: t = 2 / √0.4 on 8 df, and the interval is
    # −2 ± 2.306 × √0.4, which as ratios is 0.091 to 0.687.
    result = study("compare", two_groups("rmssd", [4, 4, 8, 16, 16], [16, 16, 32, 64, 64]))
    (one,) = result.conclusions
    assert one.sentence == (
        "RMSSD was 75 % lower in ill than in control (95 % interval 31 to 91 %). "
        "This is significant (p = 0.013)."
    )
    assert (one.key, one.significant, one.direction) == (("rmssd",), True, -1)
    (chart,) = result.figures
    assert (chart.y.log, chart.layers[-1].y.tolist()) == (True, pytest.approx([8, 32]))
    assert chart.caption.startswith("The ratio is 0.250 (95 % interval 0.0910 to 0.687; p = 0.013)")


def test_a_result_that_is_not_significant_gives_both_ends_and_never_says_no_difference(study):
    # 1 ± 2.306 × √0.4 bpm.
    rows = two_groups("mean_hr", [60, 60, 61, 62, 62], [59, 59, 60, 61, 61])
    (one,) = study("compare", rows).conclusions
    assert one.sentence == (
        "Mean HR was 1.00 bpm higher in ill than in control (95 % interval 0.458 bpm lower to "
        "2.46 bpm higher). This is not conclusive, and could be chance (p = 0.153)."
    )
    assert (one.significant, one.direction) == (False, 1)


def test_a_p_that_holm_takes_over_the_limit_is_not_a_finding(study):
    rows = two_groups("rmssd", [4, 4, 8, 16, 16], [16, 16, 32, 64, 64])
    noise = [dict.fromkeys("wxyz", n % 5) for n in range(10)]
    first = study("compare", [a | b for a, b in zip(rows, noise, strict=True)]).conclusions[0]
    assert not first.significant
    assert "Among 5 tests, this could be chance (Holm's p = 0.067)" in first.sentence


@pytest.mark.parametrize(
    ("key", "sign", "words"),
    [
        ("shannon_entropy", 1, "Shannon entropy (as −1/(x+10)) was"),
        ("pnn50", 1, "pNN50 (square root) was"),
        ("r1", 1, "(Fisher's z) was"),
        ("ac", -1, "Acceleration capacity (absolute value) was"),
    ],
)
def test_every_transform_keeps_the_direction_and_is_named(study, key, sign, words):
    values = sign * np.array([0.1, 0.2, 0.3, 0.7, 0.8, 0.9])
    (one,) = study("compare", two_groups(key, values[3:], values[:3])).conclusions
    assert (one.direction, words in one.sentence, "higher in ill" in one.sentence) == (1, 1, 1)


def test_three_groups_get_welchs_anova_and_each_pair_welchs_test(study):
    frame = logged(rows := trial(("pre",), THREE))
    result = study("compare", rows, **RMSSD)
    peer = anova_oneway(frame.y, frame.group, use_var="unequal")
    found = details(result)
    assert (found["f"], *found["df"], headline(result)["p"]) == pytest.approx(
        (peer.statistic, *peer.df, peer.pvalue)
    )
    assert headline(result)["estimate"] is None
    for one in found["contrasts"]:
        pair = (frame.y[frame.group == one[end]] for end in ("first", "second"))
        assert figures(one) == welch_ratio(*pair)
    adjusted = multipletests([one["p"] for one in found["contrasts"]], method="holm")[1]
    assert [one["p_holm"] for one in found["contrasts"]] == pytest.approx(adjusted)


def test_matched_subjects_are_tested_as_pairs_and_the_others_are_named(study):
    table = (
        "subject,group,sex,age,rmssd a,ill,F,30,1 b,ill,M,40,2 c,ill,M,50,4 d,ill,F,70,9 "
        "e,control,M,50,8 f,control,F,30,3 g,control,M,40,5 h,control,M,70,9"
    )
    result, logs = study("compare", table, match=True), np.log([[1, 2, 4], [3, 5, 8]])
    assert figures(headline(result)) == as_ratio(stats.ttest_rel(*logs), np.mean(logs[0] - logs[1]))
    assert "lower in ill than in control" in result.conclusions[0].sentence
    assert "no one matches their sex and age: d, h" in said(result)


@pytest.mark.parametrize(
    ("choices", "formula"),
    [({"covariates": ("age", "sex")}, "age + sex"), ({"by": "group,site"}, "site")],
)
def test_an_adjusted_difference_has_statsmodels_hc2_error(study, choices, formula):
    frame = logged(rows := trial(("pre",)))
    result = study("compare", rows, **RMSSD, **choices)
    peer = ols(f"y ~ group + {formula}", frame).fit(cov_type="HC2")
    size, error = peer.params["group[T.trained]"], peer.bse["group[T.trained]"]
    # Satterthwaite's formula, on each subject's part in the variance of the estimate.
    free = 1 - peer.get_influence().hat_matrix_diag
    sums = frame.assign(e=peer.resid**2, free=free).groupby("group")[["e", "free"]].transform("sum")
    parts = np.linalg.pinv(peer.model.exog)[1] ** 2 * sums.e / sums.free
    t = stats.t(df := parts.sum() ** 2 / (parts**2 / free).sum(), size, error)
    expected = (*np.exp([size, *t.interval(0.95)]), 2 * min(t.cdf(0), t.sf(0)))
    assert figures(headline(result)) == pytest.approx(expected)
    assert df < peer.df_resid
    assert "The result is adjusted for" in result.conclusions[0].sentence


def test_the_interaction_of_two_factors_between_subjects_is_tested_on_the_same_scale(study):
    frame = logged(rows := trial(("pre",)))
    found = details(study("compare", rows, by="group,site"))["effects"]["group × site"]
    peer = ols("y ~ group * site", frame).fit(cov_type="HC2")
    assert found["statistic"] == pytest.approx(peer.tvalues.iloc[-1] ** 2)


@pytest.mark.parametrize("analysis", ["conditions", "repeatability"])
def test_two_conditions_get_the_paired_test_of_the_later_against_the_first(study, analysis):
    wide = by_session(rows := trial())
    found = headline(study(analysis, rows))
    test = stats.ttest_rel(wide.post, wide.pre)
    assert figures(found) == as_ratio(test, (wide.post - wide.pre).mean())


def test_repeatability_gives_the_icc_of_the_logarithms_beside_the_test(study):
    result = study("repeatability", rows := trial(), **RMSSD)
    peer = pingouin.intraclass_corr(logged(rows), "subject", "session", "y").ICC[1]
    assert result.to_dict()["indices"]["rmssd"]["headline_icc"]["value"] == pytest.approx(peer)
    assert f"(ICC) was {peer:.2f}" in result.conclusions[0].sentence


def test_more_conditions_get_greenhouse_and_geissers_p(study):
    frame = logged(rows := trial(STAGES))
    peer = pingouin.rm_anova(frame, "y", "session", "subject", correction=True)
    result = study("conditions", rows, **RMSSD)
    assert headline(result)["p"] == pytest.approx(peer.p_GG_corr[0])
    wide, (*_, last) = by_session(rows), details(result)["contrasts"]
    assert (last["first"], last["second"]) == ("d", "c")
    assert figures(last) == as_ratio(stats.ttest_rel(wide.d, wide.c), (wide.d - wide.c).mean())


def test_two_factors_within_subjects_lead_with_the_first_and_keep_the_others(study):
    rows = [r | {"session": n} for n in (1, 2) for r in batch_rows(STAGES[:3], seed=n)]
    result = study("conditions", rows, within=("segment", "session"), **RMSSD)
    peer = pingouin.rm_anova(logged(rows), "y", ["segment", "session"], "subject")
    others = [one["p"] for one in details(result)["effects"].values()]
    assert [headline(result)["p"], *others] == pytest.approx(list(peer.p_GG_corr))


def test_groups_before_and_after_get_welchs_test_of_each_subjects_change(study):
    wide = by_session(rows := trial())
    change = wide.post - wide.pre
    result = study("conditions", rows, by="group", **RMSSD)
    assert figures(headline(result)) == welch_ratio(change["trained"], change["control"])
    rise = 100 * np.expm1(change["trained"].mean())
    assert f"From pre to post, RMSSD changed by +{rise:.0f} % in trained" in (
        result.conclusions[0].sentence
    )
    adjusted = study("conditions", rows, by="group", covariates=("age",))
    peer = ols("y ~ group + age", change.reset_index(name="y")).fit(cov_type="HC2")
    assert details(adjusted)["f"] == pytest.approx(peer.tvalues["group[T.trained]"] ** 2)


def test_groups_under_more_conditions_get_boxs_approximation(study):
    wide = by_session(rows := trial(STAGES))
    centred = wide.sub(wide.mean(axis=1), axis=0)
    groups = [centred.loc[name].to_numpy() for name in ("trained", "control")]
    errors = [np.cov(one.T) / len(one) for one in groups]
    total = np.trace(sum(errors))
    f = np.sum((groups[0].mean(axis=0) - groups[1].mean(axis=0)) ** 2) / total
    doubt = sum(np.sum(e**2) / (len(one) - 1) for e, one in zip(errors, groups, strict=True))
    expected = stats.f.sf(f, total**2 / np.sum(sum(errors) ** 2), total**2 / doubt)
    assert headline(study("conditions", rows, by="group"))["p"] == pytest.approx(expected)


def test_groups_that_both_halve_from_different_levels_do_not_change_differently(study):
    spread, wobble = np.exp(np.linspace(-0.3, 0.3, 12)), np.resize([0.9, 1.0, 1.1], 12)
    rows = [
        {"subject": f"{group}{n}", "group": group, "session": session, "rmssd": value}
        for group, level, order in (("ill", 30, 1), ("control", 60, -1))
        for n, before in enumerate(level * spread)
        for session, value in (("pre", before), ("post", before / 2 * wobble[::order][n]))
    ]
    result = study("conditions", rows, by="group")
    assert (headline(result)["estimate"], headline(result)["p"]) == pytest.approx((1, 1))
    assert result.to_dict()["indices"]["rmssd"]["effects"]["group × session"]["p"] < 0.001
    assert study("conditions", rows, by="group", scale="raw").conclusions[0].significant


def test_groups_that_fall_differently_towards_a_floor_come_with_a_warning(study):
    rows = [
        {"subject": f"{group}{n}", "group": group, "session": session, "pnn50": value}
        for group, level in (("ill", 2), ("control", 30))
        for n in range(5)
        for session, value in (("pre", level + n), ("post", 0))
    ]
    (one,) = study("conditions", rows, by="group").conclusions
    assert (one.significant, "starts near zero" in one.sentence) == (True, True)


def test_one_subject_with_two_large_powers_does_not_make_a_correlation(study):
    lf, hf = (
        [30, 300, 50, 500, 20, 200, 40, 400, 2500],
        [400, 40, 500, 20, 300, 50, 200, 30, 2500],
    )
    result = study("correlate", [{"lf": x, "hf": y} for x, y in zip(lf, hf, strict=True)])
    (pair,), peer = result.to_dict()["pairs"], stats.pearsonr(np.log(lf), np.log(hf))
    assert pair["pearson"]["p"] < 0.001
    assert figures(pair["headline"]) == pytest.approx(
        (peer.statistic, *peer.confidence_interval(), peer.pvalue)
    )
    assert [(one.key, one.significant) for one in result.conclusions] == [(("lf", "hf"), False)]


def test_a_subject_with_no_logarithm_is_named_in_a_notice_and_in_the_result(study):
    result = study("compare", two_groups("hf", [0, 10, 20, 40, ""], [50, 70, 90]))
    assert figures(headline(result, "hf")) == welch_ratio(
        np.log([10, 20, 40]), np.log([50, 70, 90])
    )
    lost = details(result, "hf")["left_out"]
    assert lost == {"missing": ["ill4"], "outside_domain": ["ill0"]}
    notices = [one for one in result.notices if one.code == "left_out"]
    assert [one.rpartition(": ")[2] for one in notices] == ["ill0", "ill4"]
    assert "The result leaves out ill0" in result.conclusions[0].sentence
    assert result.to_dict()["indices"]["hf"]["groups"]["ill"]["n"] == 4


def test_an_index_that_cannot_be_tested_says_so(study):
    (one,) = study("compare", two_groups("hf", [0, 0, 20], [50, 70, 90])).conclusions
    assert (one.significant, one.direction, "could not be tested" in one.sentence) == (0, 0, True)


@pytest.mark.parametrize("analysis", ["compare", "conditions", "repeatability", "correlate"])
def test_the_scale_changes_only_the_headline_of_the_json(study, analysis):
    def without_headlines(data):
        if isinstance(data, dict):
            return {k: without_headlines(v) for k, v in data.items() if "headline" not in k}
        return [*map(without_headlines, data)] if isinstance(data, list) else data

    auto, raw = (study(analysis, trial(), scale=scale).to_dict() for scale in ("auto", "raw"))
    part = "pairs" if analysis == "correlate" else "indices"
    assert without_headlines(auto[part]) == without_headlines(raw[part])
    assert auto[part] != raw[part]


def test_the_raw_scale_leads_with_the_untransformed_test_and_has_the_papers_tables(study):
    result = study("compare", trial(("pre",)), scale="raw")
    index = result.to_dict()["indices"]["rmssd"]
    assert index["headline"]["scale"] == "raw"
    assert index["headline"]["p"] == pytest.approx(index["tests"]["welch"]["p"])
    assert any("Student" in table.columns for table in result.tables)


def test_the_benchmark_sees_the_false_findings_of_the_pooled_test_and_few_of_the_headlines():
    design = null_studies.DESIGNS["both groups halve, from levels 1.5:1"]
    ours, pooled = null_studies.significant_percent(design, 200)
    assert ours <= 100 * stats.binom.ppf(0.999, 200, 0.05) / 200 < pooled
