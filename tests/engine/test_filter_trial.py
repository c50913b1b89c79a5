"""Machado's test of a filter (2008, section 4.4), on clean stretches of MIT-BIH records."""

import pytest

from benchmarks.filters import clean_series, score, spoiled_series
from benchmarks.scoring import read_record, sinus_windows

# Machado's own filter caught all of the merged and split intervals in 16 of his 20 files, and over
# 90 % of those inserted with a difference above 25 %. We ask that 90 % of every filter.
LEAST_CAUGHT = 90
METHODS = ("auto", "machado", "machado-delete", "malik", "wessel", "lipponen")


@pytest.fixture(scope="module")
def clean(data):
    records = [read_record(data / "mitdb" / f"{name}.hea") for name in (101, 112, 114, 115, 122)]
    return clean_series(list(sinus_windows(records)))


@pytest.mark.parametrize("kind", ["merged", "split", "inserted, 26–40 %"])
@pytest.mark.parametrize("method", METHODS)
def test_filters_catch_spoiled_intervals_and_spare_the_rest(clean, method, kind):
    found = score(method, spoiled_series(clean, kind))
    if (method, kind) == ("malik", "split"):
        assert found.caught == 0  # the second half equals the first, so the rule accepts it
    else:
        assert found.caught >= LEAST_CAUGHT
    # Malik's rule also costs the sound interval after each of the 5 % of faults.
    assert found.sound_edited < (7 if method == "malik" else 2)


@pytest.mark.parametrize("method", METHODS)
def test_filters_leave_clean_series_nearly_alone(clean, method):
    assert score(method, spoiled_series(clean, "clean", repeats=1)).rmssd_error < 1


def test_machados_filter_falters_just_above_r_as_he_found(clean):
    assert 50 <= score("machado", spoiled_series(clean, "inserted, 21–25 %")).caught <= 85


def test_no_filter_catches_nothing(clean):
    found = score("none", spoiled_series(clean, "merged", repeats=1))
    assert (found.caught, found.sound_edited) == (0, 0)
    assert found.rmssd_error > 100
