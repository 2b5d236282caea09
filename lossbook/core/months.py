"""Months as users write them: YYYY-MM."""

import calendar
import re
from datetime import date

MONTH_PATTERN = re.compile(r"(19|2[0-9])[0-9]{2}-(0[1-9]|1[0-2])")


def month_end(month: str) -> date:
    """The valuation date of a close: the last day of its `YYYY-MM`."""
    year, number = int(month[:4]), int(month[5:])
    return date(year, number, calendar.monthrange(year, number)[1])


def add_months(month: str, months: int) -> str:
    year, number = divmod(12 * int(month[:4]) + int(month[5:]) - 1 + months, 12)
    return f"{year}-{number + 1:02d}"


def fiscal_year(month: str, year_end_month: int) -> int:
    """The calendar year in which the fiscal year of `month` ends.

    >>> fiscal_year("2025-09", 6), fiscal_year("2025-09", 12)
    (2026, 2025)
    """
    return int(month[:4]) + (int(month[5:]) > year_end_month)


def months_left_in_year(month: str, year_end_month: int) -> int:
    """The months of its fiscal year that follow `month`: from 0 to 11."""
    return (year_end_month - int(month[5:])) % 12
