"""Machado's test of a filter (2008, section 4.4), on clean stretches of MIT-BIH records."""

import pytest

from benchmarks.filters import clean_series, score, spoiled_series
from benchmarks.scoring import read_record, sinus_windows

# Machado's own filter caught all of the merged and split intervals in 16 of his 20 files, and over
# 90 % of those inserted with a difference above 25 %. We ask that 90 % of every filter.
LEAST_CAUGHT = 90
ONE_MORE_EACH = 7  # percent, for a rule that also drops the interval after each fault
SHORT, LONG = "inserted −26–40 %", "inserted +26–40 %"
METHODS = ("auto", "machado", "machado-delete", "malik", "wessel", "lipponen")


@pytest.fixture(scope="module")
def clean(data):
    records = [read_record(data / "mitdb" / f"{name}.hea") for name in (101, 112, 114, 115, 122)]
    return clean_series(list(sinus_windows(records)))


@pytest.mark.parametrize("kind", ["merged", "split"])
@pytest.mark.parametrize("method", METHODS)
def test_filters_catch_merged_and_split_intervals_and_spare_the_rest(clean, method, kind):
    found = score(method, spoiled_series(clean, kind))
    if (method, kind) == ("malik", "split"):
        assert found.caught == 0  # the second half equals the first, so the rule accepts it
    else:
        assert found.caught >= LEAST_CAUGHT
    assert found.sound_edited < (ONE_MORE_EACH if method == "malik" else 2)


@pytest.mark.parametrize("method", METHODS[1:])
def test_published_filters_catch_intervals_inserted_short_or_long(clean, method):
    found = score(method, spoiled_series(clean, SHORT) + spoiled_series(clean, LONG))
    assert found.caught >= LEAST_CAUGHT
    assert found.sound_edited < (ONE_MORE_EACH if method == "malik" else 2)


def test_auto_catches_intervals_inserted_short(clean):
    """It keeps those inserted long, as sinus pauses; docs/filters.md gives the cost."""
    found = score("auto", spoiled_series(clean, SHORT))
    assert found.caught >= LEAST_CAUGHT
    assert found.sound_edited < ONE_MORE_EACH


@pytest.mark.parametrize("method", METHODS)
def test_filters_leave_clean_series_nearly_alone(clean, method):
    assert score(method, spoiled_series(clean, "clean", repeats=1)).rmssd_error < 1


def test_machados_filter_falters_just_above_r_as_he_found(clean):
    assert 50 <= score("machado", spoiled_series(clean, "inserted ±21–25 %")).caught <= 85


def test_no_filter_catches_nothing(clean):
    found = score("none", spoiled_series(clean, "merged", repeats=1))
    assert (found.caught, found.sound_edited) == (0, 0)
    assert found.rmssd_error > 100
