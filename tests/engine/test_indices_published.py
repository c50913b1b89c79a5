"""Results that other programs published, and those of NeuroKit2 on the same intervals."""

import warnings

import numpy as np
import pytest

from tests.engine.series_support import measures, values, wandering
from vfctui.engine.indices.dfa import fluctuations

KUBIOS_UNDETRENDED = {"preset": "kubios", "detrend.method": "none", "indices.nnx_ms": 20}


@pytest.fixture(scope="module")
def kubios_sample(data):
    return np.loadtxt(data / "reference" / "kubios-input.txt")


@pytest.mark.parametrize(
    ("key", "published", "within"),
    [
        ("mean_nn", 707.5437, 1e-4),
        ("sdnn", 92.7945, 1e-4),
        ("mean_hr", 84.8004, 1e-4),
        ("min_hr", 51.9031, 1e-4),
        ("max_hr", 111.3173, 1e-4),
        ("rmssd", 56.859, 1e-3),
        ("nnx", 191, 0),
        ("pnnx", 45.2607, 1e-4),
        ("pnn20", 45.2607, 1e-4),
        ("sd1", 40.253, 1e-3),
        ("sd2", 124.984, 1e-3),
        ("sd2_sd1", 3.1049, 1e-4),
        ("triangular_index", 11.75, 0),
        ("apen", 0.8479, 1e-4),
        ("sampen", 0.7436, 1e-4),
        ("dfa_alpha1", 1.3137, 1e-4),
        ("dfa_alpha2", 0.8112, 1e-4),
        ("peak_lf", 0.086667, 1e-6),
        ("peak_hf", 0.196667, 1e-6),
    ],
)
def test_kubios_report_comes_back(kubios_sample, key, published, within):
    assert values(kubios_sample, KUBIOS_UNDETRENDED)[key] == pytest.approx(published, abs=within)


def test_kubios_powers_and_stress_index_come_back_within_one_percent(kubios_sample):
    published = {
        "vlf": 4076.6279,
        "lf": 5673.0207,
        "hf": 1873.5143,
        "total_power": 11628.2511,
        "lf_hf": 3.0280,
        "lf_nu": 75.1232,
        "hf_nu": 24.8094,
        "stress_index": 7.7198,
    }
    found = values(kubios_sample, KUBIOS_UNDETRENDED)
    assert {key: found[key] for key in published} == pytest.approx(published, rel=0.01)


def test_sample_entropy_is_richmans_outside_the_kubios_preset(kubios_sample):
    assert values(kubios_sample)["sampen"] == pytest.approx(0.7370, abs=1e-4)


def test_physionet_dfa_output_comes_back(data):
    series = np.loadtxt(data / "reference" / "dfa-input.txt")
    log_sizes, log_fluctuations = np.loadtxt(data / "reference" / "dfa-output.txt").T
    sizes = np.rint(10**log_sizes).astype(int)
    found = fluctuations(series, np.array([len(series)]), sizes)
    assert np.log10(found) == pytest.approx(log_fluctuations, abs=1e-5)


def test_indices_agree_with_neurokit():
    import neurokit2

    rr_ms = wandering(400)
    given = {"RRI": rr_ms, "RRI_Time": np.cumsum(rr_ms) / 1000}
    with warnings.catch_warnings(action="ignore"):
        peer = neurokit2.hrv_time(given).join(neurokit2.hrv_nonlinear(given)).iloc[0]
    same = {
        "mean_nn": "MeanNN",
        "median_nn": "MedianNN",
        "min_nn": "MinNN",
        "max_nn": "MaxNN",
        "sdnn": "SDNN",
        "rmssd": "RMSSD",
        "sdsd": "SDSD",
        "sd1": "SD1",
        "sd2": "SD2",
        "sd1_sd2": "SD1SD2",
        "porta": "PI",
        "ials": "IALS",
        "sampen": "SampEn",
        "apen": "ApEn",
    }
    expected = {key: peer[f"HRV_{name}"] for key, name in same.items()}
    shares = {"cv": "CVNN", "guzik": "C1d", "pss": "PSS"}
    expected |= {key: 100 * peer[f"HRV_{name}"] for key, name in shares.items()}
    expected["pip"] = 100 * peer["HRV_PIP"] * 400 / 398  # the first and last cannot be turns
    found = values(rr_ms)
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-6)


def test_entropies_of_thousands_of_rounded_intervals_agree_with_neurokit():
    from neurokit2 import entropy_approximate, entropy_sample

    rr_ms = np.rint(wandering(3500))
    found = values(rr_ms, keys=["sampen"])
    for key, peer in (("sampen", entropy_sample), ("apen", entropy_approximate)):
        expected, _ = peer(rr_ms, dimension=2, tolerance=0.2 * rr_ms.std(ddof=1))
        assert found[key] == pytest.approx(expected)


def test_entropies_of_a_long_series_are_medians_of_five_minute_windows():
    from neurokit2 import entropy_approximate, entropy_sample

    rr_ms = wandering(10_200)
    windows = np.split(rr_ms, np.searchsorted(np.cumsum(rr_ms), 300_000 * np.arange(1, 28)))[:-1]
    found = measures(rr_ms, keys=["sampen"])
    for key, peer in (("sampen", entropy_sample), ("apen", entropy_approximate)):
        each = [peer(x, dimension=2, tolerance=0.2 * x.std(ddof=1))[0] for x in windows]
        assert found.indices[key].value == pytest.approx(np.median(each))
    assert "medians of 5-minute windows" in found.notices[0]
