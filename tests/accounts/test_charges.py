import numpy as np
import pandas as pd
import pytest

from lossbook.accounts.charges import with_charges
from lossbook.accounts.projected import payment_pattern, share_still_covered, yearly_accounts
from lossbook.contracts.arrays import MEASURES
from lossbook.core.discounting import discount_factors
from lossbook.settings.projection import AccountSettings
from tests.accounts.terms import charge_terms

pytestmark = pytest.mark.quick


JANUARY = 12 * 2025
TERMS = charge_terms(
    {
        "commission_rate": 0.2,
        "expense_rate": 0.1,
        "profit_share_rate": 0.5,
        "quota_share": 0.4,
        "reinsurance_commission_rate": 0.25,
    },
    segments=[{}, {}],
)


def flows(*rows, **others):
    """Rows of (segment, months from January 2025, earned, claims)."""
    frame = pd.DataFrame(rows, columns=["segment", "month", "earned_premium", "claims_incurred"])
    frame = frame.reindex(columns=["segment", "month", *MEASURES], fill_value=0.0)
    return frame.assign(month=frame["month"] + JANUARY, **others)


def profit_share(settings=None, **bases):
    charged = with_charges(bases, TERMS, AccountSettings(**settings or {}))
    return charged["profit_share"].tolist()


def test_a_loss_takes_back_the_years_profit_share_and_no_more():
    # Results: +70, -130, +70, then +70 in a new year.
    actual = flows((0, 0, 100, 0), (0, 1, 100, 200), (0, 2, 100, 0), (0, 12, 100, 0))
    assert profit_share(actual=actual) == pytest.approx([35, -35, 5, 35])


def test_losses_carried_forward_are_made_good_before_any_profit_is_shared():
    # Results by year: -130, +70, +70, +70.
    actual = flows((0, 0, 100, 200), (0, 12, 100, 0), (0, 24, 100, 0), (0, 36, 100, 0))
    assert profit_share({"carry_losses_forward": True}, actual=actual) == pytest.approx(
        [0, 0, 5, 35]
    )


def test_profit_share_is_spread_by_earned_premium_or_equally_without_any():
    actual = flows((0, 0, 300, 0), (1, 0, 100, 80), (0, 1, 0, 40), (1, 1, 0, 0))
    assert profit_share(actual=actual) == pytest.approx([75, 25, -10, -10])


def test_new_business_carries_what_it_adds_even_in_a_month_when_it_has_ended():
    # Alone: -30 then +40 to date. With new business: +40 then +110.
    charged = with_charges(
        {"run_off": flows((0, 0, 100, 100), (0, 1, 100, 0)), "new_business": flows((0, 0, 100, 0))},
        TERMS,
        AccountSettings(),
    )
    assert charged["basis"].tolist() == ["run_off", "run_off", "new_business", "new_business"]
    assert charged["profit_share"].tolist() == pytest.approx([0, 20, 20, 15])


def test_a_scheme_that_joins_a_pool_brings_its_loss_with_it():
    pooled = {"profit_share_rate": 0.5, "profit_share_pool": "B"}
    terms = charge_terms(
        {"profit_share_rate": 0.5},
        pooled | {"valid_from": "2025-02-01"},
        pooled | {"scheme_id": "C"},
        {"scheme_id": "B", "profit_share_rate": 0.5},  # named like the pool, and not in it
        segments=[{}, {"scheme_id": "C"}, {"scheme_id": "B"}],
    )
    # The pool has 100 in January, then 100 - 60 + 400.
    january = [(0, 0, 100, 160), (1, 0, 100, 0), (2, 0, 0, 900)]
    actual = flows(*january, (0, 1, 100, 0), (1, 1, 300, 0))
    charged = with_charges({"actual": actual}, terms, AccountSettings())
    assert charged["profit_share"].tolist() == pytest.approx([0, 50, 0, 42.5, 127.5])


def test_only_premium_less_its_commission_earns_a_financial_margin():
    settings = AccountSettings(investment_yield=0.12)
    charged = with_charges(
        {"run_off": flows((0, 11, 200, 0), unearned_premium=900.0)}, TERMS, settings
    )
    none_held = pd.DataFrame({"segment": [0], "month": JANUARY + 11, "amount": 0.0})
    years = yearly_accounts(charged, none_held, [np.ones(1)] * 2, TERMS, JANUARY + 11, settings)
    assert years["financial_margin"].sum() == pytest.approx(0.01 * 0.8 * 1000)


def test_expenses_add_a_cost_per_policy_per_claim_and_on_claims():
    settings = AccountSettings(expenses={"per_policy": 6, "per_claim": 25, "share_of_claims": 0.02})
    actual = flows((0, 0, 1000, 500), policy_years=3.0, claim_count=2.0)
    charged = with_charges({"actual": actual}, TERMS, settings)
    assert charged["expenses"].item() == pytest.approx(100 + 18 + 50 + 10)


def test_nothing_is_paid_on_a_claim_before_it_is_reported():
    # Accrued: 50%, 100%. Reported: 20%, 60%, 100%.
    pattern = payment_pattern(np.array([1.0, 1.0]), np.array([0.2, 0.6]))
    assert pattern == pytest.approx([0.1, 0.5, 0.4])


def test_later_payments_are_thinned_by_the_covers_that_will_have_ended():
    # Two covers have 1 month left, and one has 3, at 1, 0.5 and 0.25 in force: 3.75 months in all.
    shares = share_still_covered(np.array([1, 3]), np.array([2, 1]), 0.5, 4)
    assert shares == pytest.approx([1, 1.5 / 3.75, 1 / 3.75, 0])


def test_accounts_run_off_old_and_new_claims_and_split_the_result_into_margins():
    settings = AccountSettings(investment_yield=0.12, discount=0.1, expense_loading=0.15)
    december = flows((0, 11, 100, 40), written_premium=100.0)
    charged = with_charges({"run_off": december}, TERMS, settings)
    held = pd.DataFrame({"segment": 0, "month": [JANUARY + 11, JANUARY + 12], "amount": [6.0, 4.0]})
    patterns = [np.array([0.25, 0.75])] * 2
    years = yearly_accounts(charged, held, patterns, TERMS, JANUARY + 11, settings)

    interest = [0.01 * (10 + 34) / 2, 0.01 * 34 / 2]
    result = [100 - 40 - 20 - 10 - 15 + interest[0], interest[1]]
    expected = {
        "year": [2025, 2026],
        "claims_paid": [16, 34],
        "opening_claim_reserves": [10, 34],
        "closing_claim_reserves": [34, 0],
        "technical_margin": [10, 0],
        "expense_margin": [5, 0],
        "financial_margin": interest,
        "result": result,
        "net_result": [15 - 40 + 16 + 10 + 0.6 * interest[0], 0.6 * interest[1]],
        "pv_result": [result[0] / 1.1 ** (0.5 / 12), result[1] / 1.1 ** (1.5 / 12)],
    }
    for name, values in expected.items():
        assert years[name].tolist() == pytest.approx(values), name


def test_a_curve_is_linear_between_its_terms_and_flat_beyond():
    factors = discount_factors({3: 0.04, 1: 0.02}, [0.5, 2, 10])
    assert factors == pytest.approx([1.02**-0.5, 1.03**-2, 1.04**-10])
