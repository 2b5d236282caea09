"""Reconciling each line of the ledger with the same account computed from the extracts."""

import pandas as pd

from lossbook.accounts.commission import commission, with_commission_paid
from lossbook.accounts.terms import ChargeTerms
from lossbook.close import Close
from lossbook.close.database import statement
from lossbook.core.findings import Finding
from lossbook.core.messages import counted
from lossbook.projection import dated
from lossbook.steps.actuals.covers import listing_covers, restore_premiums_at_issue
from lossbook.steps.actuals.portfolio import Portfolio
from lossbook.steps.actuals.premiums import actual_premiums, write_flows
from lossbook.steps.history.previous_close import previous_tables
from lossbook.steps.projection.flows import numbered

MAX_LINES_NAMED = 3
CENT = 0.01


def reconcile(close: Close) -> list[Finding]:
    """Write `reconciliation`, and the two histories for later closes, and report the gaps."""
    close.execute(statement("premium_accounts"))
    with close.viewing("accepted_premiums", _premiums(close, _accepted_flows(close), "cells")):
        close.execute(
            "CREATE OR REPLACE TEMP TABLE premiums_to_date AS "
            "FROM premium_accounts('accepted_premiums')"
        )
    with previous_tables(
        close, "schemes", "claims", "claim_history", "premium_history"
    ) as previous:
        close.build("claim_history")
        close.build("premium_history")
    _write_rejected_flows(close)
    with close.viewing(
        "rejected_premiums", _premiums(close, close.read("rejected_flows"), "rejected_cells")
    ):
        gap = _compare(close, "booked")
        # Some ledgers put a correction back in the month that it concerns.
        if previous and gap > CENT and _compare(close, "restated") > gap - CENT:
            _compare(close, "booked")
    close.execute("DROP TABLE premiums_to_date")
    findings = _findings(close)
    close.report("reconciliation", findings)
    return findings


def _compare(close: Close, view: str) -> float:
    """Write `reconciliation` with the premiums of one view, and give the sum of its gaps."""
    values = close.settings.reconciliation.model_dump() | {
        "currency": close.settings.currency,
        "view": view,
    }
    close.build("period_accounts", **values)
    close.build("reconciliation", **values)
    return close.value(
        "SELECT coalesce(sum(abs(gap_in_book_currency)), 0) FROM reconciliation WHERE side = 'both'"
    )


def _accepted_flows(close: Close) -> pd.DataFrame:
    return pd.concat([close.read("actual_flows"), close.query("reported_totals")])


def _premiums(close: Close, flows: pd.DataFrame, cells_table: str) -> pd.DataFrame:
    """Premiums by segment and month, with their scheme, its rate of commission and what it paid."""
    segments = close.read(cells_table).drop_duplicates("segment")
    segments = segments.sort_values("segment", ignore_index=True)
    terms = ChargeTerms.of(segments, close.read("scheme_versions"), close.read("dated_rates"))
    segment = flows["segment"].to_numpy()
    flows = numbered(flows).fillna({"clawback_premium": 0})  # totals do not show lapses
    rate = terms.mean_rates(segment, flows["month"].to_numpy())["total_commission_rate"].to_numpy()
    flows = flows.assign(
        scheme_id=segments["scheme_id"].to_numpy()[segment],
        commission_rate=rate,
        commission=commission(
            rate, *flows[["earned_premium", "clawback_premium"]].to_numpy(float).T
        ),
    )
    return dated(with_commission_paid(flows, terms))


def _write_rejected_flows(close: Close) -> None:
    """Write `rejected_flows`: the premiums of rejected covers, computed as for accepted ones."""
    with listing_covers(close, "FROM rejected_covers"):
        close.execute(f"CREATE OR REPLACE TABLE rejected_cells AS\n{statement('cells')}")
        close.execute(
            "CREATE OR REPLACE TABLE rejected_portfolio AS WITH cells AS (FROM rejected_cells) "
            f"FROM (\n{statement('covers')}\n) ORDER BY cell"
        )
    if close.count("rejected_portfolio"):
        portfolio = Portfolio(close, close.month, "rejected_portfolio", "rejected_cells")
        restore_premiums_at_issue(portfolio)
        write_flows(close, "rejected_flows", actual_premiums(portfolio))
    else:
        close.execute("CREATE OR REPLACE TABLE rejected_flows AS FROM actual_flows LIMIT 0")
    close.execute("DROP TABLE rejected_portfolio")


def _findings(close: Close) -> list[Finding]:
    lines = close.read("reconciliation")
    lines["size"] = lines["gap_in_book_currency"].abs()
    lines = lines.sort_values("size", ascending=False, kind="stable")
    settings = close.settings.reconciliation
    findings = []
    for status, rule, heading in (
        ("break", "ledger_break", "The extracts do not agree with the ledger"),
        ("warning", "ledger_gap", "The extracts differ a little from the ledger"),
    ):
        gaps = lines[lines["status"] == status]
        if gaps.empty:
            continue
        total = float(gaps["size"].sum())
        named = "; ".join(_describe(line) for _, line in gaps.head(MAX_LINES_NAMED).iterrows())
        if len(gaps) > MAX_LINES_NAMED:
            named += f"; and {counted(len(gaps) - MAX_LINES_NAMED, 'other line')}"
        limit = settings.block_above if status == "break" else None
        if limit is not None and total > limit:
            message = (
                f"{heading}: {named}. The breaks add up to {total:,.0f} {close.settings.currency}. "
                f"Resolve them, or raise reconciliation.block_above ({limit:,.0f}) in book.yaml."
            )
            findings.append(Finding("ledger", rule, message, "blocking", len(gaps), total))
        else:
            message = f"{heading}: {named}. See the reconciliation mart."
            findings.append(Finding("ledger", rule, message, "warning", len(gaps), total))
    unknown = lines[lines["status"] == "not_comparable"]
    if not unknown.empty:
        notes = " ".join(sorted(unknown["note"].unique()))
        message = f"{counted(len(unknown), 'line')} of the ledger cannot be compared. {notes}"
        findings.append(Finding("ledger", "not_comparable", message, row_count=len(unknown)))
    return findings


def _describe(line: pd.Series) -> str:
    keys = " ".join(line[["country", "partner", "scheme_id"]].dropna()) or "the book"
    what = f"{line['account'].replace('_', ' ')} of {keys} for {line['period']}"
    amount = f"{abs(line['gap']):,.0f} {line['currency']}"
    if line["side"] != "both":
        return f"{what} ({amount}) is only in the {line['side'].removesuffix('_only')}"
    size = amount if pd.isna(line["gap_ratio"]) else f"{abs(line['gap_ratio']):.1%} ({amount})"
    text = f"{what} is {size} {'above' if line['gap'] > 0 else 'below'} the ledger"
    if line["explained_share"] >= 0.005:
        text += f", of which rejected rows explain {line['explained_share']:.0%}"
    return text
