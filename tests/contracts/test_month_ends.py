"""Instalments and policy years of covers that start at a month's end, against the calendar."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from lossbook.actual_expected import Lives, Window, claims_study, exposure_study
from lossbook.assumptions import standard_basis
from lossbook.core.timescale import days
from lossbook.projection import actual_flows
from lossbook.settings.assumptions import AssumptionSettings

pytestmark = pytest.mark.quick

DAY = pd.Timedelta(days=1)
#: From the 25th to the 1st, in a common year and a leap year.
STARTS = pd.DatetimeIndex([d for d in pd.date_range("2023", "2024-12-31") if not 1 < d.day < 25])
VALUATION = date(2029, 12, 31)
TERMS = {"cover": "disability", "premium_basis": "level", "earning_rule": 12}
TERMS |= {"refund_rate": 1.0, "exclusion_days": 0}


def instalments_written(starts, last_days, period):
    cell = range(len(starts))
    covers = pd.DataFrame({"cell": cell, "start_date": starts, "last_day": last_days})
    covers = covers.assign(birth_date=date(1980, 1, 1), premium=1.0, premium_months=period)
    flows = actual_flows(covers, pd.DataFrame(TERMS | {"segment": cell}), VALUATION)
    return flows.groupby("segment")["written_premium"].sum().tolist()


@pytest.mark.parametrize(("period", "term"), [(1, 1), (1, 13), (3, 6), (6, 18), (12, 12), (12, 48)])
@pytest.mark.parametrize("days_late", [-1, 0, 1, 2])
def test_an_end_date_typed_around_the_anniversary_adds_no_instalment(period, term, days_late):
    anniversary = STARTS + pd.DateOffset(months=term)
    last_days = anniversary + days_late * DAY
    # Once past the end of February, the scale counts days that the calendar lacks.
    kept = (anniversary.month != 2) | (last_days.month != 3)
    assert set(instalments_written(STARTS[kept], last_days[kept], period)) == {term // period}


def test_the_allowance_is_five_days_only_at_the_end_of_february():
    starts = ["2022-02-26", "2022-02-25", "2022-02-15", "2022-04-27", "2023-02-25"]
    last_days = ["2023-02-28", "2023-02-28", "2023-02-18", "2023-04-30", "2024-02-28"]
    written = instalments_written(pd.to_datetime(starts), pd.to_datetime(last_days), 12)
    assert written == [1, 2, 2, 2, 2]


@pytest.mark.parametrize("years", [1, 4])
@pytest.mark.parametrize("days_before", [1, 0])
def test_the_policy_year_and_the_age_change_on_the_anniversary(years, days_before):
    count = len(STARTS)
    cells = pd.DataFrame([TERMS])
    window = Window.at(VALUATION, cells, standard_basis(cells, AssumptionSettings(), None, 2029))
    exits = days(STARTS + pd.DateOffset(years=years) - days_before * DAY)
    births, last_days = days(STARTS - pd.DateOffset(years=40)), days(["2040-01-01"] * count)
    cell, lapsed = np.zeros(count, np.int32), np.ones(count, bool)
    lives = Lives(cell, births, days(STARTS), last_days, exits, lapsed, np.ones(count))
    studies = {
        "lapses": exposure_study(lives, window),
        "claims": claims_study(lives, exits, window),
    }
    for events, study in studies.items():
        assert study.by_duration.groupby("policy_year")[events].sum()[years - days_before] == count
        assert study.by_age.set_index("age")[events][40 + years - days_before] == count
