"""Transforms, factors and screening, against statsmodels and algebra."""

import math

import numpy as np
import pytest
from statsmodels.multivariate.factor_rotation import rotate_factors
from statsmodels.multivariate.pca import PCA
from statsmodels.regression.linear_model import WLS

from tests.cohorts import person
from vfctui.engine.statistics.factors import bartlett_scores, extract_factors, varimax
from vfctui.engine.statistics.norms import fit_norm, outside
from vfctui.engine.statistics.screening import FACTOR_KEYS, screen_by_factors
from vfctui.engine.statistics.transforms import normalise, transform_for


@pytest.fixture(scope="module")
def people():
    rng = np.random.default_rng(3)
    rows = [person(rng) for _ in range(80)]
    return {key: np.array([row[key] for row in rows]) for key in FACTOR_KEYS}


@pytest.fixture(scope="module")
def standard(people):
    values = np.column_stack([normalise(people[key], transform_for(key)) for key in people])
    return (values - values.mean(axis=0)) / values.std(axis=0, ddof=1)


def peer_loadings(values, count):
    """Principal components and normalised varimax by statsmodels, the largest factor first."""
    scores = PCA(values, ncomp=count).factors
    unrotated = np.corrcoef(values, scores, rowvar=False)[:-count, -count:]
    lengths = np.linalg.norm(unrotated, axis=1, keepdims=True)
    rotated = rotate_factors(unrotated / lengths, "varimax", tol=1e-7, max_tries=5000)[0] * lengths
    return rotated[:, np.argsort(-(rotated**2).sum(axis=0))]


@pytest.mark.parametrize(
    ("key", "value", "expected"),
    [
        ("mean_nn", 800, 800),
        ("hf_nu", 40, 40),
        ("sdnn", 100, 2),
        ("sd2_sd1", 10, 1),
        ("ac", -10, 1),
        ("lf_hf", math.e, 1),
        ("pmean2", 49, 7),
        ("shannon_entropy", 6, 1 / 16),
        ("r1", 0.5, math.log(3) / 2),
        ("lf", 0, math.nan),
        ("dc", -1, math.nan),
        ("r1", 1, math.nan),
    ],
)
def test_each_index_gets_machados_transform(key, value, expected):
    found = normalise(np.array([float(value)]), transform_for(key))[0]
    assert found == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("count", [2, 3, 4])
def test_loadings_of_a_singular_matrix_agree_with_statsmodels(standard, count):
    found, peer = extract_factors(standard, count), peer_loadings(standard, count)
    assert found.eigenvalues[-1] == 0
    assert found.loadings == pytest.approx(
        peer * np.sign((peer * found.loadings).sum(axis=0)), abs=1e-5
    )


def test_kaisers_rule_finds_the_two_traits_that_made_the_data(standard):
    found = extract_factors(standard)
    belongs = dict(zip(FACTOR_KEYS, np.abs(found.loadings).argmax(axis=1), strict=True))
    assert found.loadings.shape[1] == 2
    assert {key for key, factor in belongs.items() if factor == 1} == {"lf_hf", "hf_nu", "r1"}
    assert found.eigenvalues.sum() == pytest.approx(len(FACTOR_KEYS))


def test_varimax_leaves_the_worst_start_where_its_gradient_is_zero():
    worst = np.array([[1, 1], [1, 1], [1, -1], [1, -1]]) * 0.6
    assert np.sort(np.abs(varimax(worst))) == pytest.approx(
        np.tile([0, 0.6 * math.sqrt(2)], (4, 1))
    )


def test_there_are_no_more_factors_than_dimensions(standard):
    assert extract_factors(standard[:5], 10).loadings.shape == (14, 4)


def test_bartlett_scores_are_each_subjects_weighted_least_squares(standard):
    loadings = extract_factors(standard).loadings
    weights = 1 / np.maximum(1 - (loadings**2).sum(axis=1), 0.005)
    values = standard[:6].copy()
    values[4, 3] = values[5, :7] = np.nan
    scores = bartlett_scores(values, loadings)
    peer = [WLS(row, loadings, weights, missing="drop").fit().params for row in values[:5]]
    assert scores[:5] == pytest.approx(np.array(peer))
    assert np.isnan(scores[5]).all()


def test_factor_z_scores_agree_with_a_calculation_by_statsmodels(people):
    controls = np.arange(80) < 50
    logged = {key: "ln" if key == "hf_nu" else transform_for(key) for key in people}
    values = np.column_stack([normalise(people[key], logged[key]) for key in people])
    values = (values - values[controls].mean(axis=0)) / values[controls].std(axis=0, ddof=1)
    loadings = peer_loadings(values[controls], 2)
    loadings *= np.sign(loadings[[FACTOR_KEYS.index("sdnn"), FACTOR_KEYS.index("lf_hf")], [0, 1]])
    weights = 1 / np.maximum(1 - (loadings**2).sum(axis=1), 0.005)
    scores = np.array([WLS(row, loadings, weights).fit().params for row in values])
    expected = 5 + (scores - scores[controls].mean(axis=0)) / scores[controls].std(axis=0, ddof=1)
    found = screen_by_factors(people, controls)
    assert np.abs(found.z - 5) == pytest.approx(np.abs(expected - 5), abs=1e-4)
    assert found.z[:, 0] == pytest.approx(expected[:, 0], abs=1e-4)


def test_a_group_fitted_apart_keeps_the_controls_order_and_signs(people):
    rng = np.random.default_rng(4)
    # Among these, LF against HF is the larger factor, so a fit of their own puts it first.
    others = [person(rng, 0.15 * rng.normal(), 3 * rng.normal()) for _ in range(60)]
    values = {key: np.r_[people[key], [row[key] for row in others]] for key in people}
    controls = np.arange(140) < 80
    together, apart = (
        screen_by_factors(values, controls, groups).z for groups in ([], [~controls])
    )
    assert apart[controls] == pytest.approx(together[controls])
    assert apart[~controls] != pytest.approx(together[~controls], abs=0.01)
    assert np.corrcoef(apart[~controls, 1], together[~controls, 1])[0, 1] > 0.9


def test_z_is_five_at_the_controls_mean_and_flagged_beyond_three_and_seven():
    norm = fit_norm(np.array([10.0, 100, 1000, np.nan, 0]), "log10")
    z = norm.z(np.array([100, 1, 0.9, 10_000, 11_000, 0]))
    assert (norm.n, *z[[0, 1, 3]]) == pytest.approx((3, 5, 3, 7))
    assert outside(z).tolist() == [False, False, True, False, True, False]


def test_more_entropy_has_a_higher_z_though_its_transform_falls():
    norm = fit_norm(np.array([5.0, 6, 7]), transform_for("shannon_entropy"))
    assert norm.z(np.array([9.0]))[0] > 7
