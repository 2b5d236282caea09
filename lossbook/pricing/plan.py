"""A tariff's business plan. Each year's sales start on its first day."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from lossbook.accounts.profit_share import accrued_profit_share
from lossbook.accounts.ratios import (
    combined_ratio_of_result,
    loss_ratio,
    result,
    result_before_profit_share,
    share_of_premium,
)
from lossbook.core.arrays import Floats
from lossbook.core.codes import Cover
from lossbook.pricing.formulas import commercial_rate, increasing_risk_reserve
from lossbook.pricing.risks import PortfolioRisks
from lossbook.pricing.tariff import Tariff, age_band

HORIZONS = (1, 4, 7, 10)
ULTIMATE = "ultimate"
#: Values at the end of a year. Every other column adds up over years.
STOCKS = ["unearned_premium", "increasing_risk_reserve"]


def cover_accounts(
    risks: PortfolioRisks, tariff: Tariff, cover: Cover, weights: Floats
) -> pd.DataFrame:
    """One cover by year of the plan, before profit share. `weights` scale the points."""
    tender, rates, loadings = risks.tender, tariff.covers[cover], tariff.loadings
    flows, sales, plan = rates.flows, tender.sales, tender.plan
    weights = weights[:, None] / (weights @ risks.points["lives"].to_numpy())
    pure = weights * rates.charged
    sold = sales.lives * (1 + sales.growth) ** np.arange(sales.years)

    def all_sales(by_point: Floats) -> Floats:
        return np.convolve(by_point.sum(axis=0), sold)

    def premium(at_unit_rate: Floats) -> Floats:
        return commercial_rate(all_sales(pure * at_unit_rate), loadings)

    # Classes of one age band and term cross-subsidise by design, so they are reserved together.
    band = age_band(tariff.premium, risks.points["entry_age"].to_numpy())
    group = risks.points.groupby([band, "term_months"]).ngroup().to_numpy()
    members = csr_array((np.ones(len(group)), (group, np.arange(len(group)))))
    pv_claims, pv_premiums, pure_unearned = (
        members @ values
        for values in (weights * flows.pv_claims, pure * flows.pv_premiums, pure * flows.unearned)
    )
    reserve = all_sales(
        increasing_risk_reserve(pv_claims, pv_premiums, tender.discount_rate, pure_unearned)
    )
    written, refunds, earned = map(premium, (flows.written, flows.refunds, flows.earned))
    unearned = premium(flows.unearned)
    # A single premium is held from the first day of the year in which it is written.
    opening = np.append(0, (reserve + unearned)[:-1]) + written * (tariff.premium.type == "single")
    interest = tender.discount_rate if plan.investment_yield is None else plan.investment_yield
    passed_on = (
        loadings.management * plan.management_passed_on
        + loadings.acquisition * plan.acquisition_passed_on
    )
    accounts = {
        "written_premium": written,
        "refunds": refunds,
        "earned_premium": earned,
        "tax": tender.covers[cover].tax_rate * (written - refunds),
        "claim_count": all_sales(weights * flows.claim_count),
        "claims_incurred": all_sales(weights * flows.claims),
        "commission": earned * (loadings.management + loadings.acquisition),
        "commission_passed_on": earned * passed_on,
        "expenses": earned * (loadings.insurer if plan.expense_rate is None else plan.expense_rate),
        "financing": all_sales(pure * flows.earned) * (1 + loadings.margin) * loadings.financing,
        "reserve_change": np.diff(reserve, prepend=0),
        "interest": interest * (opening + reserve + unearned) / 2,
        "unearned_premium": unearned,
        "increasing_risk_reserve": reserve,
    }
    return pd.DataFrame(accounts, index=pd.RangeIndex(1, len(earned) + 1, name="year"))


def business_plan(risks: PortfolioRisks, tariff: Tariff, weights: Floats) -> pd.DataFrame:
    """All covers together, by year, with the insurer's result and the broker's margin."""
    covers = [cover_accounts(risks, tariff, cover, weights) for cover in tariff.covers]
    plan = pd.concat(covers).groupby("year").sum()
    before_share = result_before_profit_share(_flows(plan)) - plan["reserve_change"]
    shareable = accrued_profit_share(before_share.to_numpy(copy=True)[None, :, None]).ravel()
    plan["profit_share"] = risks.tender.plan.profit_share_rate * shareable
    plan["technical_result"] = _technical_result(plan)
    plan["broker_margin"] = plan["commission"] - plan["commission_passed_on"]
    return plan


def at_horizons(plan: pd.DataFrame) -> pd.DataFrame:
    """Totals from the first sale to each horizon, and the reserves then held."""
    to_date = plan.cumsum().assign(**plan[STOCKS])
    rows = to_date.iloc[[min(years, len(plan)) - 1 for years in (*HORIZONS, len(plan))]]
    labels = [f"{years} year{'s' * (years > 1)}" for years in HORIZONS]
    return rows.set_axis(pd.Index([*labels, ULTIMATE], name="horizon"))


def with_plan_ratios(accounts: pd.DataFrame) -> pd.DataFrame:
    flows = _flows(accounts)
    claims_and_reserve = flows["claims_incurred"] + flows["reserve_change"]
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
