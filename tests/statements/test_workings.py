"""The working of profit-share accounts, where terms change in mid-month."""

import pandas as pd
import pytest

from lossbook.accounts.workings import account_workings, broker_commission
from lossbook.settings.projection import AccountSettings
from tests.accounts.terms import charge_terms
from tests.accounts.test_charges import JANUARY, flows

pytestmark = pytest.mark.quick

#: No profit share until 16 April, half way through the month. A broker comes then too.
TERMS = charge_terms(
    {}, {"valid_from": "2025-04-16", "profit_share_rate": 0.5, "broker_commission_rate": 0.1}
)


def months(claims_in_march):
    actual = flows((0, 2, 100.0, claims_in_march), (0, 3, 200.0, 0.0), (0, 12, 100.0, 0.0))
    rows, _ = account_workings(actual, TERMS, AccountSettings(), JANUARY + 12)
    rows = rows[rows["month"].isin(actual["month"])]
    return rows[["result", "loss_transferred", "balance", "profit_share"]].round(9).values.tolist()


def test_an_account_without_a_rate_is_shown_only_if_its_loss_is_taken_over():
    assert months(claims_in_march=0) == [[90, 0, 90, 45], [90, 0, 90, 45]]
    assert months(claims_in_march=250) == [
        [-150, 0, -150, 0],
        [100, 50, 0, 0],
        [90, -50, 40, 20],
        [90, 0, 90, 45],
    ]


def test_a_new_broker_is_paid_on_the_premium_then_unearned():
    april = flows((0, 3, 200.0, 0.0), unearned_premium=1000.0)
    expected = pd.DataFrame({"broker_commission": [10.0], "broker_commission_paid": [110.0]})
    pd.testing.assert_frame_equal(broker_commission(april, TERMS), expected)
