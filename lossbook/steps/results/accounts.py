"""Projected accounts and bulk schemes, from a close's `performance`."""

import numpy as np
import pandas as pd

from lossbook.accounts.projected import (
    ACCOUNT_FLOWS,
    payment_pattern,
    share_still_covered,
    yearly_accounts,
)
from lossbook.accounts.ratios import (
    share_of_premium,
)
from lossbook.assumptions.basis import WORKING_AGES, Basis
from lossbook.close import Close
from lossbook.close.database import statement
from lossbook.core.arrays import Floats
from lossbook.core.findings import Finding
from lossbook.core.timescale import month_of
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.assumptions.basis import load_basis
from lossbook.steps.reserves.reporting import reported_shares

_MONTH_NUMBER = "12 * year(month) + month(month) - 1 AS month"


def write_projected_accounts(close: Close) -> None:
    portfolio, first = Portfolio.of(close), month_of(close.valuation_date) + 1
    terms, patterns = portfolio.charge_terms, payment_patterns(portfolio, load_basis(close))
    reserve_payments = close.execute(
        f"SELECT segment, {_MONTH_NUMBER}, amount FROM reserve_payments"
    ).df()
    accounts = []
    for block, incurred in (("run_off", reserve_payments), ("new_business", reserve_payments[:0])):
        flows = close.execute(
            f"SELECT segment, {_MONTH_NUMBER}, unearned_premium, {', '.join(ACCOUNT_FLOWS)} "
            "FROM segment_performance WHERE basis = $block",
            block=block,
        ).df()
        yearly = yearly_accounts(flows, incurred, patterns, terms, first, close.settings.accounts)
        accounts.append(yearly.assign(basis=block))
    with close.viewing("segment_accounts", pd.concat(accounts, ignore_index=True)):
        close.build("projected_accounts")


def write_bulk_schemes(close: Close) -> list[Finding]:
    """Write `bulk_schemes` (ledger business that has no policies) and `projection_coverage`."""
    lines = close.query("bulk_schemes")
    ratios = pd.DataFrame({"loss_ratio": share_of_premium(lines["claims"], lines["premium"])})
    with close.viewing("bulk_ratios", ratios):
        close.execute(
            f"CREATE OR REPLACE TABLE bulk_schemes AS FROM (\n{statement('bulk_schemes')}\n) "
            "POSITIONAL JOIN bulk_ratios"
        )
    close.build("projection_coverage")
    bulk = close.read("projection_coverage").query("bulk_premium != 0").tail(1)
    return [
        Finding(
            "ledger",
            "bulk_schemes",
            f"Policies account for {year.projected_share:.1%} of the premium of {year.year}. The "
            "rest is known only from the ledger: it is in bulk_schemes, and is not projected.",
            amount=year.bulk_premium,
        )
        for year in bulk.itertuples()
    ]


def payment_patterns(portfolio: Portfolio, basis: Basis) -> list[Floats]:
    """By segment, the share of an accident month's claims paid in that month and each later one."""
    close, segments = portfolio.close, portfolio.segments
    accruing = basis.payments[:, WORKING_AGES].mean(axis=1)
    reported = reported_shares(close)
    left = {s: rows.to_numpy() for s, rows in close.query("months_left").groupby("segment")}
    patterns = []
    for segment, (cell, cover) in enumerate(
        zip(portfolio.first_cells, segments["cover"], strict=True)
    ):
        payments = accruing[basis.curve[cell]]
        _, months, covers = left.get(segment, np.zeros((0, 3), int)).T
        persistency = (1 - basis.lapse[cell, :10].mean()) ** (1 / 12)
        covered = share_still_covered(months, covers, persistency, len(payments))
        patterns.append(payment_pattern(payments * covered, reported.get(cover, np.ones(1))))
    return patterns
