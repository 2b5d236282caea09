"""Tenders for the contracts that are really sold, against hand calculations."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from lossbook.assumptions.tables import look_up
from lossbook.core.errors import LossbookError
from lossbook.projection import actual_flows
from lossbook.steps.extracts.rate_tables import rate_tables
from reports.quote import write_premium_tables
from reports.quote.plan import plan_section
from tests.pricing.tenders import NO_DEATHS, PLAIN, portfolio, ultimate

#: Ten lives for a year.
YEAR = PLAIN | portfolio(PLAIN, term_months=12, synthetic_lives=1_000)
#: A tenth of the lives leave each month.
TENTH = 1 - 0.9**12
LAPSING = {"assumptions": YEAR["assumptions"] | {"lapse": TENTH}}
COUPLES = {"co_borrower": {"no": {"share": 0}, "yes": {"share": 1}}}


def total(quote, column):
    return ultimate(quote).loc["Proposed", column]


def illness(**rate):
    return {"assumptions": NO_DEATHS | {"covers": {"critical_illness": rate}}}


def test_a_half_yearly_instalment_pays_for_six_months(price):
    quote = price(YEAR, premium={"type": "half_yearly"})
    assert quote.rates["pure_rate"].tolist() == pytest.approx([0.005])


@pytest.mark.parametrize(
    ("loan", "mean_balance"),
    [
        ({"repayment": "linear", "loan_rate": 0.12}, 6.5 / 12),
        ({"repayment": "balloon", "balloon_share": 0.4, "loan_rate": 0}, 0.4 + 0.6 * 6.5 / 12),
    ],
)
def test_claims_and_rates_follow_linear_and_balloon_loans(price, loan, mean_balance):
    quote = price(YEAR | portfolio(YEAR, **loan), loan_type="consumer")
    assert total(quote, "claims_incurred") == pytest.approx(10_000 * mean_balance)
    assert 12 * quote.rates["pure_rate"][0] == pytest.approx(0.01 * mean_balance)


def test_cooling_off_refunds_the_whole_premium_and_the_rate_pays_for_it(price):
    quote = price(
        YEAR | LAPSING,
        premium={"type": "single", "refund_rate": 0},
        variants=[{"name": "Cooling off", "premium": {"cooling_off_days": 30}}],
    )
    without, cooling = quote.rates["pure_rate"]
    assert cooling == pytest.approx(without / 0.9)
    plan = ultimate(quote).loc["Cooling off"]
    assert plan["refunds"] == pytest.approx(0.1 * plan["written_premium"])


def test_an_early_lapse_returns_the_lenders_and_the_brokers_commission(price):
    quote = price(
        YEAR | LAPSING,
        premium={"type": "single", "refund_rate": 0, "clawback_months": 2},
        loadings={"acquisition": 0.4},
        plan={"acquisition_passed_on": 0.75},
    )
    assert quote.tariffs[["commission_rate", "broker_commission_rate"]].iloc[0].tolist() == (
        pytest.approx([0.3, 0.1])
    )
    shares = ultimate(quote).iloc[0].drop("horizon") / total(quote, "written_premium")
    # 19% lapse within two months.
    assert shares["commission"] == pytest.approx(0.4 * 0.81)
    assert shares["commission_paid"] == pytest.approx(0.4 * 0.81)
    assert shares["broker_margin"] == pytest.approx(0.1 * 0.81)
    assert shares["technical_result"] == pytest.approx(0.4 * 0.19)
    assert plan_section(quote).blocks[-1].title == "Commission by horizon"


def test_clawback_by_attained_age_returns_each_year_at_its_own_rate(price):
    rising = illness(by_age={40: 0.01, 42: 0.05})["assumptions"] | {"lapse": [0, 0.5]}
    quote = price(
        YEAR | portfolio(YEAR, term_months=24),
        assumptions=rising,
        premium={
            "type": "annual",
            "basis": "attained_age",
            "refund_rate": 0,
            "clawback_months": 24,
        },
        loadings={"acquisition": 0.4},
    )
    first, second = quote.rates["commercial_rate"]
    assert second > 1.2 * first
    # Five lives lapse in the second year, having paid for both.
    returned = 5 * 100_000 * (first + second) * 0.4
    assert total(quote, "commission_clawed_back") == pytest.approx(returned)


def test_commission_paid_up_front_earns_no_interest(price):
    quote = price(
        YEAR | portfolio(YEAR, term_months=24),
        premium={"type": "single"},
        loadings={"acquisition": 0.6},
        plan={"investment_yield": 0.1},
    )
    # Of 50,000, 30,000 is paid away. The rest is held at 15,000, then 5,000, on average.
    assert quote.plan["interest"].tolist() == pytest.approx([1_500, 500])
    assert quote.plan["commission_paid"].tolist() == pytest.approx([30_000, 0])
    assert quote.plan["deferred_commission"].tolist() == pytest.approx([15_000, 0])


@pytest.mark.parametrize(("cedes", "net_result"), [(False, -500), (True, 750)])
def test_reinsurers_may_bear_their_quota_of_the_profit_share(price, cedes, net_result):
    terms = {"profit_share_rate": 0.5, "quota_share": 0.5, "reinsurance_commission_rate": 0.2}
    quote = price(
        YEAR,
        loadings={"margin": 0.5, "acquisition": 0.25},
        plan=terms | {"cedes_profit_share": cedes},
    )
    # Kept: premium 10,000, claims 5,000, commission 5,000 - 2,000. The profit share is 2,500.
    assert total(quote, "net_technical_result") == pytest.approx(net_result)
    assert total(quote, "net_combined_ratio") == pytest.approx(1 - net_result / 10_000)
    assert plan_section(quote).blocks[-1].title == "Net of reinsurance"


@pytest.mark.parametrize(
    ("ends", "share", "own_left", "other_left"),
    [
        ("nothing", 1, 1, 1),
        ("cover", 1, 0.99, 1),
        ("insured", 1, 0.99, 0.99),
        ("policy", 0.5, 0.99, 0.99),
        ("policy", 1, 0.99**2, 0.99**2),
    ],
)
def test_a_claim_ends_a_cover_a_persons_covers_or_both_borrowers(
    price, ends, share, own_left, other_left
):
    rates = {"critical_illness": {"frequency": 0.12}, "unemployment": {"frequency": 0.12}}
    quote = price(
        YEAR | portfolio(YEAR, insured_share=share),
        covers={"critical_illness": {"claim_ends": ends}, "unemployment": {}},
        assumptions=NO_DEATHS | {"covers": rates},
        criteria=COUPLES,
    )
    # Each month, 1% of the covers left claim.
    claims = [0.1 * sum(left**month for month in range(12)) for left in (own_left, other_left)]
    assert quote.covers["claim_count"].tolist() == pytest.approx(claims)
    assert quote.covers["loss_ratio"].tolist() == pytest.approx([1, 1])


def test_a_joint_loan_is_repaid_once_on_the_first_death(price):
    quote = price(
        YEAR,
        covers={"death": {"claim_ends": "policy"}},
        assumptions={"mortality": {"frequency": 0.1, "usage": {"M": 3, "F": 1}}, "lapse": 0},
        criteria=COUPLES,
    )
    # Five couples, of a man at 30% and a woman at 10%, as nearly as the draw gives them.
    assert total(quote, "claim_count") == pytest.approx(5 * (1 - 0.7 * 0.9), rel=0.03)


def test_each_years_sales_meet_their_own_calendar_years(price):
    tender = YEAR | illness(frequency=0.01, year_factors={2027: 2, 2028: 1})
    quote = price(tender, year=2026, sales={"lives": 10, "years": 3})
    assert quote.plan["claims_incurred"].tolist() == pytest.approx([10_000, 20_000, 10_000])
    assert quote.plan["earned_premium"].tolist() == pytest.approx([10_000] * 3)


def test_a_tariff_by_attained_age_serves_as_a_premium_table(price, tmp_path):
    tender = YEAR | portfolio(YEAR, term_months=36) | illness(by_age={40: 0.01, 44: 0.05})
    quote = price(tender, premium={"basis": "attained_age"})
    [path] = write_premium_tables(quote, tmp_path, "quote")
    rates = look_up(rate_tables(tmp_path)(path.name), path.name, "M", "no", 0)
    cover = {"cell": 0, "birth_date": "1982-07-01", "start_date": "2023-01-01"}
    cover |= {"last_day": "2025-12-31", "premium_months": 1, "premium": 1e6 * rates[40]}
    cell = {"segment": 0, "cover": "critical_illness", "earning_rule": 12, "refund_rate": 1}
    cell |= {"exclusion_days": 0, "premium_basis": "attained_age", "premium_rates": rates}
    flows = actual_flows(pd.DataFrame([cover]), pd.DataFrame([cell]), date(2025, 12, 31))
    written = np.reshape(flows["written_premium"], (3, 12)).sum(axis=1)
    assert written == pytest.approx([15_000, 25_000, 35_000])
    assert quote.plan["written_premium"].tolist() == pytest.approx(written)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (portfolio(YEAR, repayment="balloon"), "portfolio: repayment is balloon: give its"),
        (portfolio(YEAR, repayment="linear", balloon_share=0.3), "or remove balloon_share"),
        (portfolio(YEAR, repayment="balloon", balloon_share=1.2), "portfolio.balloon_share"),
        (portfolio(YEAR, repayment="linear"), "loan_type is none: remove one"),
        ({"covers": {"death": {"claim_ends": "policy"}}}, "give criteria.co_borrower"),
        ({"plan": {"cedes_profit_share": True}}, "plan: cedes_profit_share needs a quota_share"),
        (illness(year_factors={2027: 2}), "year: .* give the first year of sales"),
    ],
)
def test_contradictory_terms_are_refused_with_the_key_and_the_remedy(price, changes, message):
    with pytest.raises(LossbookError, match=message):
        price(YEAR | changes)
