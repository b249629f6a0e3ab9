from datetime import date, datetime

import pytest

from xlva import InputError
from xlva.tabular.dates import read_dates


@pytest.mark.parametrize(
    "cell",
    [datetime(2020, 3, 31, 16), 43921.0, 43921.75, "43921", 20200331.0, "2020-03-31", "2020/3/31",
     "2020-03-31T16:00:00Z", "31.03.2020", "3/31/2020 4:00 PM", "31-Mar-20", "31MAR2020",
     "Tuesday, March 31st, 2020", "31. März 2020", "31 de marzo de 2020"],
)  # fmt: skip
def test_spellings_of_a_day(cell):
    assert read_dates("date", [cell]) == [date(2020, 3, 31)]


@pytest.mark.parametrize(
    "cell", [202010.0, "2020-10", "2020M10", "10/2020", "10.2020", "Oct 2020", "2020Q4", 2020.1]
)
def test_a_month_is_its_first_day(cell):
    assert read_dates("date", [cell]) == [date(2020, 10, 1)]


def test_fractions_of_years():
    assert read_dates("date", [2020.0, 2020.5]) == [date(2020, 1, 1), date(2020, 7, 2)]


@pytest.mark.parametrize(
    ("cells", "order", "month"),
    [
        (["01/02/2020", "13/02/2020"], None, 2),
        (["01/02/2020", "02/13/2020"], None, 1),
        (["01/02/2020"], "DMY", 2),
        (["01/02/2020"], "mdy", 1),
        (["01/11/2020", "01/12/2020", "01/01/2021", "01/02/2021"], None, 11),
    ],
)
def test_the_whole_column_settles_day_and_month(cells, order, month):
    assert read_dates("date", cells, order)[0].month == month


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        (["01/02/2020", "03/04/2020"], "dates=dmy or dates=mdy"),
        ([f"01/{n}/2020" for n in range(1, 13)], "dates=dmy or dates=mdy"),
        (["13/02/2020", "02/13/2020"], "entry 2.*read as dmy"),
        (["15/06/14", "15/06/33", "15/06/25"], "four digits"),
        (["2020-01-31", None], "entry 2.* is blank"),
        (["2021-02-29"], "not a date"),
        ([1.0, 2.0], "not a date"),
    ],
)
def test_doubtful_dates_are_refused(cells, reason):
    with pytest.raises(InputError, match=reason):
        read_dates("date", cells)
