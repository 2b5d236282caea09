"""The 30E/360 day count, on which premiums and projections run: every month has 30 days.

A month number is `12 * year + month - 1`. A position counts 30E/360 days from January of year 0, so
month number `m` is positions `30 m` to `30 m + 29`.
"""

from datetime import date
from typing import Any

import numpy as np

from lossbook.core.arrays import Ints
from lossbook.core.compiled import ufunc

MONTH = 30
YEAR = 12 * MONTH
#: Stands for a missing date: later than any real one.
NEVER = 2**30
#: The date from which a rate or a term holds when it has always held.
ALWAYS = date(1900, 1, 1)
_EPOCH_MONTH = 12 * 1970


@ufunc
def position(day: Any) -> Any:
    """The 30E/360 position of a day counted from 1970-01-01. The 31st counts as the 30th."""
    # Years that begin in March put the leap day last, and repeat every 146,097 days.
    # Unsigned integers let the compiler turn the divisions into multiplications.
    quarters = np.uint32(4 * (day + 719_468) + 3)
    century, in_century = quarters // 146_097, np.uint32(quarters % 146_097 | 3)
    year, day_of_year = 100 * century + in_century // 1461, np.uint32(in_century % 1461 // 4)
    months_from_march = np.uint32(5 * day_of_year + 2) // 153
    day_of_month = np.uint32(5 * day_of_year + 2) % 153 // 5
    month = 12 * year + months_from_march + 2
    return month * MONTH + day_of_month - (day_of_month == MONTH)


def days(dates: Any) -> Ints:
    """Dates as days from 1970-01-01, and `NEVER` where there is none."""
    whole = np.asarray(dates, dtype="datetime64[D]")
    return np.where(np.isnat(whole), NEVER, whole.view(np.int64)).astype(np.int32)


def month_of(day: date) -> int:
    """The month number of a date."""
    return 12 * day.year + day.month - 1


def months_of(dates: Any) -> Ints:
    """The month numbers of an array of dates."""
    return np.asarray(dates, dtype="datetime64[M]").view(np.int64) + _EPOCH_MONTH


def first_days(months: Any) -> np.ndarray:
    """The first day of each month number."""
    months = np.asarray(months, dtype=np.int64) - _EPOCH_MONTH
    if months.size == 0:
        return months.astype("datetime64[s]")
    # Calendar arithmetic is slow, and a million rows hold only a few hundred months.
    calendar = np.arange(months.min(), months.max() + 1).astype("datetime64[M]")
    return calendar.astype("datetime64[s]")[months - months.min()]


def months_later(day: Any, months: Any) -> Ints:
    """The same day of a later month, or that month's last."""
    dates = np.asarray(day, dtype=np.int64).astype("datetime64[D]")
    month = dates.astype("datetime64[M]")
    later = month + np.asarray(months, dtype=np.int64)
    same_day = later.astype("datetime64[D]") + (dates - month)
    return np.minimum(same_day, (later + 1).astype("datetime64[D]") - 1).view(np.int64)


@ufunc
def whole_years(since: Any, day: Any) -> Any:
    """The birthdays or anniversaries of `since` up to `day`, by the calendar: an age, or a policy
    year counted from 0. 28 February stands in for the 29th.
    """
    then, now = position(since), position(day)
    if (now - then) % YEAR == 0:  # positions do not tell the 31st from its eve
        return (now - then) // YEAR - (position(since - 1) == then and position(day + 1) == now)
    is_end_of_february = position(day + 1) % YEAR == 2 * MONTH
    return (now - then + (is_end_of_february and then % YEAR == 2 * MONTH - 2)) // YEAR
