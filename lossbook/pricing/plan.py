"""A tariff's business plan. Each year's sales start on its first day."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from lossbook.accounts.commission import commission, invested_premium
from lossbook.accounts.profit_share import accrued_profit_share
from lossbook.accounts.ratios import (
    combined_ratio_of_result,
    loss_ratio,
    net_of_reinsurance,
    result,
    result_before_profit_share,
    share_of_premium,
)
from lossbook.core.arrays import Floats
from lossbook.core.codes import Cover
from lossbook.pricing.flows import YearlyFlows
from lossbook.pricing.formulas import commercial_rate, increasing_risk_reserve
from lossbook.pricing.risks import PortfolioRisks
from lossbook.pricing.tariff import Tariff, age_band
from lossbook.settings.tender import Loadings, PlanSettings

HORIZONS = (1, 4, 7, 10)
ULTIMATE = "ultimate"
#: Values at the end of a year. Every other column adds up over years.
STOCKS = ["unearned_premium", "increasing_risk_reserve", "deferred_commission"]


def cover_accounts(
    risks: PortfolioRisks, tariff: Tariff, cover: Cover, weights: Floats
) -> pd.DataFrame:
    """One cover by year of the plan, before profit share. `weights` scale the points."""
    tender, loadings, plan = risks.tender, tariff.loadings, risks.tender.plan
    sold = _all_sales(risks, tariff, cover, weights)
    written, refunds, earned, unearned, clawback = (
        commercial_rate(sold[name], loadings)
        for name in ("written", "refunds", "earned", "unearned", "clawback")
    )
    reserve = sold["reserve"]
    passed_on, kept = commission_rates(loadings, plan)
    rate = passed_on + kept

    invested = reserve + invested_premium(rate, unearned)
    # A single premium is held from the first day of the year in which it is written.
    single = invested_premium(rate, written) * (tariff.premium.type == "single")
    opening = np.append(0, invested[:-1]) + single
    interest = tender.discount_rate if plan.investment_yield is None else plan.investment_yield
    accounts = {
        "written_premium": written,
        "refunds": refunds,
        "earned_premium": earned,
        "tax": tender.covers[cover].tax_rate * (written - refunds),
        "claim_count": sold["claim_count"],
        "claims_incurred": sold["claims"],
        "commission": commission(rate, earned, clawback),
        "commission_passed_on": commission(passed_on, earned, clawback),
        "expenses": earned * (loadings.insurer if plan.expense_rate is None else plan.expense_rate),
        "financing": sold["earned"] * (1 + loadings.margin) * loadings.financing,
        "reserve_change": np.diff(reserve, prepend=0),
        "interest": interest * (opening + invested) / 2,
        "unearned_premium": unearned,
        "increasing_risk_reserve": reserve,
        "commission_paid": rate * (written - refunds - clawback),
        "commission_clawed_back": rate * clawback,
        "deferred_commission": rate * unearned,
    }
    return pd.DataFrame(accounts, index=pd.RangeIndex(1, len(earned) + 1, name="year"))


def commission_rates(loadings: Loadings, plan: PlanSettings) -> tuple[float, float]:
    """The commission passed on to the lender, and that which the broker keeps.

    They are a scheme's `commission_rate` and `broker_commission_rate`.
    """
    passed_on = (
        loadings.management * plan.management_passed_on
        + loadings.acquisition * plan.acquisition_passed_on
    )
    return passed_on, loadings.management + loadings.acquisition - passed_on


def _all_sales(
    risks: PortfolioRisks, tariff: Tariff, cover: Cover, weights: Floats
) -> dict[str, Floats]:
    """By year of the plan: the claims, the reserve, and the premium flows at the pure rates."""
    tender, rates = risks.tender, tariff.covers[cover]
    weights = weights[:, None] / (weights @ risks.points["lives"].to_numpy())
    pure = weights * rates.charged
    # Classes of one age band and term cross-subsidise by design, so they are reserved together.
    band = age_band(tariff.premium, risks.points["entry_age"].to_numpy())
    group = risks.points.groupby([band, "term_months"]).ngroup().to_numpy()
    members = csr_array((np.ones(len(group)), (group, np.arange(len(group)))))

    def of_one_life(flows: YearlyFlows, clawback: Floats) -> dict[str, Floats]:
        premiums = ("written", "refunds", "earned", "unearned")
        by_point = {name: pure * getattr(flows, name) for name in premiums} | {
            "clawback": weights * clawback,
            "claim_count": weights * flows.claim_count,
            "claims": weights * flows.claims,
        }
        by_point["reserve"] = increasing_risk_reserve(
            members @ (weights * flows.pv_claims),
            members @ (pure * flows.pv_premiums),
            tender.discount_rate,
            members @ by_point["unearned"],
        )
        return {name: values.sum(axis=0) for name, values in by_point.items()}

    by_sales_year = [of_one_life(*sales) for sales in rates.sales]
    sales, years = tender.sales, pure.shape[1]
    totals = {name: np.zeros(sales.years + years - 1) for name in by_sales_year[0]}
    for later in range(sales.years):
        lives = sales.lives * (1 + sales.growth) ** later
        for name, values in by_sales_year[min(later, len(by_sales_year) - 1)].items():
            totals[name][later : later + years] += lives * values
    return totals


def business_plan(risks: PortfolioRisks, tariff: Tariff, weights: Floats) -> pd.DataFrame:
    """All covers together, by year, with the insurer's result and the broker's margin."""
    covers = [cover_accounts(risks, tariff, cover, weights) for cover in tariff.covers]
    plan = pd.concat(covers).groupby("year").sum()
    before_share = result_before_profit_share(_flows(plan)) - plan["reserve_change"]
    shareable = accrued_profit_share(before_share.to_numpy(copy=True)[None, :, None]).ravel()
    plan["profit_share"] = risks.tender.plan.profit_share_rate * shareable
    plan["technical_result"] = _technical_result(plan)
    plan["broker_margin"] = plan["commission"] - plan["commission_passed_on"]
    return _with_quota_share(plan, risks.tender.plan)


def _with_quota_share(plan: pd.DataFrame, terms: PlanSettings) -> pd.DataFrame:
    """The reinsurers also hold their quota of the reserve, and earn their quota of the interest."""
    quota = terms.quota_share
    plan = plan.assign(
        ceded_premium=quota * plan["earned_premium"],
        ceded_claims=quota * plan["claims_incurred"],
        reinsurance_commission=terms.reinsurance_commission_rate * quota * plan["earned_premium"],
        ceded_profit_share=quota * terms.cedes_profit_share * plan["profit_share"],
    )
    net = result(net_of_reinsurance(_flows(plan)))
    return plan.assign(
        net_technical_result=net + (1 - quota) * (plan["interest"] - plan["reserve_change"])
    )


def at_horizons(plan: pd.DataFrame) -> pd.DataFrame:
    """Totals from the first sale to each horizon, and the reserves then held."""
    to_date = plan.cumsum().assign(**plan[STOCKS])
    rows = to_date.iloc[[min(years, len(plan)) - 1 for years in (*HORIZONS, len(plan))]]
    labels = [f"{years} year{'s' * (years > 1)}" for years in HORIZONS]
    return rows.set_axis(pd.Index([*labels, ULTIMATE], name="horizon"))


def with_plan_ratios(accounts: pd.DataFrame) -> pd.DataFrame:
    flows = _flows(accounts)
    claims_and_reserve = flows["claims_incurred"] + flows["reserve_change"]
    if "net_technical_result" in accounts:  # a single cover has none
        net_premium = flows["earned_premium"] - flows["ceded_premium"]
        accounts = accounts.assign(
            net_combined_ratio=combined_ratio_of_result(flows["net_technical_result"], net_premium)
        )
    return accounts.assign(
        loss_ratio=loss_ratio(flows),
        loss_ratio_with_reserve=share_of_premium(claims_and_reserve, flows["earned_premium"]),
        combined_ratio=combined_ratio_of_result(
            _technical_result(accounts), flows["earned_premium"]
        ),
    )


def _technical_result(accounts: pd.DataFrame) -> Any:
    """A close's result, less the change in the increasing-risk reserve, plus interest."""
    return result(_flows(accounts)) - accounts["reserve_change"] + accounts["interest"]


def _flows(accounts: pd.DataFrame) -> pd.DataFrame:
    """As a close counts them: financing is an expense. A single cover has no profit share."""
    return accounts.assign(
        expenses=accounts["expenses"] + accounts["financing"],
        profit_share=accounts.get("profit_share", 0.0),
    )
