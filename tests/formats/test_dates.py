from datetime import date, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simsuite import InputError
from simsuite.formats.dates import parse_date, parse_dates


def read(cells):
    return parse_dates(cells, lambda index: f"row {index + 1}")


@pytest.mark.parametrize(
    "cell",
    [
        *["2024-08-21", "2024/8/21", "20240821", "2024-08-21T00:00:00Z", "8/21/2024 0:00"],
        *["21.08.2024", "8/21/24", "21-Aug-24", "Aug 21, 2024", "Wednesday, 21st August 2024"],
        *["45525", 45525.0, datetime(2024, 8, 21), "2024年8月21日"],
    ],
)
def test_a_date_is_read_in_every_usual_form(cell):
    assert parse_date(cell) == date(2024, 8, 21)


@given(
    st.dates(date(1990, 1, 1), date(2060, 1, 1)),
    st.integers(4, 40),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y", "%d.%m.%y", "%d-%b-%y", "%d-%m-%y"]),
)
def test_a_daily_column_is_read_in_its_own_order(start, length, form):
    days = [start + timedelta(day) for day in range(length)]
    assert read([day.strftime(form) for day in days]) == days


def test_one_late_day_settles_the_whole_column():
    assert read(["01/02/2024", "25/03/2024"]) == [date(2024, 2, 1), date(2024, 3, 25)]


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (["01/02/2024", "05/03/2024"], "row 1: .* may be 2024-01-02 or 2024-02-01"),
        (["25/03/2024", "03/26/2024"], "row 2: .* is not day first"),
        (["2024-02-30"], "row 1: .* is not a date"),
        (["2024-02-01", "7"], "row 2"),
    ],
)
def test_an_unclear_column_is_refused_at_its_cell(cells, words):
    with pytest.raises(InputError, match=words):
        read(cells)
