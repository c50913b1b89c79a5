from datetime import date

import pytest

from vfctui.errors import UsageError
from vfctui.workflow.batch.table_dates import iso_dates, typed_dates


@pytest.mark.parametrize(
    "text",
    [
        *("1990-01-31", "31/1/1990", "1/31/1990", "31.01.1990", "19900131", "31011990"),
        *("31 Jan 1990", "January 31st, 1990", "31 de enero de 1990", "31-ENE-1990", "31jan1990"),
    ],
)
def test_a_clear_date_is_read_however_it_is_typed(text):
    assert typed_dates([text, ""]) == ["1990-01-31", ""]


def test_a_day_equal_to_its_month_and_today_are_clear():
    before = date.today().isoformat()
    same, today = typed_dates(["5/5/1990", "hoy"])
    assert same == "1990-05-05"
    assert before <= today <= date.today().isoformat()


def test_an_unclear_date_is_refused_with_both_readings_unless_another_shows_the_order():
    with pytest.raises(UsageError, match="1 Feb 1990 or 2 Jan 1990"):
        typed_dates(["1/2/1990", "2020-01-31"])
    assert typed_dates(["1/2/1990", "31/1/2020"]) == ["1990-02-01", "2020-01-31"]
    assert "1/2/1990" not in iso_dates(["1/2/1990", "31/1/2020", "1/31/2020"])


@pytest.mark.parametrize(
    "text", ["31/1/90", "31190", "1990", "30/2/1990", "May 1990", "12 May 11", "31/1/0990", "x"]
)
def test_what_is_no_whole_date_is_refused(text):
    with pytest.raises(UsageError, match="write a date like"):
        typed_dates([text])
