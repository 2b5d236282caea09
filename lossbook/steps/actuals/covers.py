"""From checked policies to the cells and covers that the kernels read."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pyarrow as pa

from lossbook.close import Close
from lossbook.close.database import identifier, statement
from lossbook.contracts.endings import ENDS_OTHERS, ended_by
from lossbook.contracts.issue_premiums import share_of_first_instalment
from lossbook.core.errors import LossbookError
from lossbook.core.findings import Finding
from lossbook.core.messages import counted, listed, suggestion
from lossbook.core.timescale import days
from lossbook.steps.actuals.loan_formulas import loan_formulas
from lossbook.steps.actuals.portfolio import Portfolio


def build_covers(close: Close) -> list[Finding]:
    """Write `cells`, `segments`, `covers`, `dated_covers` and `premium_changes`."""
    with listing_covers(close, "FROM policies UNION ALL BY NAME FROM unseen_covers"):
        for table in ("cells", "segments", "covers"):
            close.build(table)
    _link_ending_covers(close)
    with loan_formulas(close.db):
        close.build("dated_covers", current=_partners_with_current_premiums(close))
    findings = restore_premiums_at_issue(Portfolio.of(close))
    restore_premiums_at_issue(Portfolio(close, close.month, "dated_covers"))
    close.execute(statement("latest_versions"))
    close.build("premium_changes")
    return _earlier_than_terms(close) + _outside_tariff(close) + findings


@contextmanager
def listing_covers(close: Close, sql: str) -> Iterator[None]:
    """Make `sql` the view `all_covers`, from which cells.sql and covers.sql are built."""
    close.execute(statement("cover_macros"))
    close.execute(f"CREATE OR REPLACE TEMP VIEW all_covers AS {sql}")
    yield
    close.execute("DROP VIEW all_covers")


def _link_ending_covers(close: Close) -> None:
    """Fill in `covers.ended_by`, a scheme at a time."""
    cells, parts = Portfolio.of(close).cells, []
    for scheme in cells.loc[cells["claim_ends"].isin(ENDS_OTHERS), "scheme_id"].unique():
        covers = close.query("covers_with_endings", scheme_id=scheme)
        parts.append(covers[["cover_id"]].assign(others=ended_by(covers, cells)))
    if parts:
        with close.viewing("links", pa.Table.from_pandas(pd.concat(parts), preserve_index=False)):
            # An UPDATE of a list would move its row to the table's end, out of the order of cells.
            close.execute(
                "CREATE OR REPLACE TABLE covers AS "
                "SELECT c.* REPLACE (nullif(others, []) AS ended_by) "
                "FROM covers AS c LEFT JOIN links USING (cover_id) ORDER BY c.rowid"
            )


def _outside_tariff(close: Close) -> list[Finding]:
    return [
        Finding(
            "schemes",
            "age_outside_tariff",
            f"{counted(count, 'cover pays', 'covers pay')} premiums at ages outside {youngest} to "
            f"{oldest}, which {table} gives. The nearest age's rate is used: add the other ages.",
            row_count=count,
        )
        for table, youngest, oldest, count in close.execute(
            statement("ages_outside_tariff")
        ).fetchall()
    ]


def _partners_with_current_premiums(close: Close) -> list[str]:
    partners = close.settings.premiums.current
    if partners is True:
        return list(close.read("schemes")["partner"].unique())
    require_known(close, "partner", partners or [], "book.yaml, premiums.current")
    return partners or []


def _earlier_than_terms(close: Close) -> list[Finding]:
    early = close.query("covers_before_terms")
    if early.empty:
        return []
    count = int(early["covers"].sum())
    message = (
        f"{counted(count, 'cover')} of {listed(list(early['scheme_id']))} started before the "
        "scheme's first valid_from, and the terms of that first row are used for them. Add a row "
        "with the earlier terms, or leave the first valid_from blank."
    )
    return [Finding("schemes", "covers_before_terms", message, row_count=count)]


def require_known(close: Close, column: str, names: list[str], where: str) -> None:
    """Refuse a partner, country or scheme that settings name and the schemes do not have."""
    known = close.read("schemes")[column].unique().tolist()
    for name in names:
        if name not in known:
            remedy = suggestion(name, known)
            raise LossbookError(f'{where}: no scheme has the {column} "{name}".\n{remedy}')


def restore_premiums_at_issue(portfolio: Portfolio) -> list[Finding]:
    """For partners who send the current instalment, replace `premium` by the one at issue."""
    close, table = portfolio.close, identifier(portfolio.covers_table)
    if not (partners := _partners_with_current_premiums(close)) or not close.count(
        portfolio.covers_table
    ):
        return []
    current = portfolio.cells["partner"].isin(partners).to_numpy()
    given_on = days(
        close.execute(f"SELECT premium_date FROM {table} ORDER BY rowid").df()["premium_date"]
    )
    by_shard = []
    for covers in portfolio.all_covers():
        own, given_on = np.split(given_on, [len(covers.cell)])
        as_given = covers._replace(exit_date=np.minimum(covers.exit_date, own))
        share = share_of_first_instalment(as_given, portfolio.terms, close.valuation_date)
        by_shard.append(np.where(current[covers.cell], share, 1))
    shares = np.concatenate(by_shard)
    if np.any(shares != 1):
        version = "v.valid_from," * (portfolio.covers_table == "dated_covers")
        with close.viewing(
            "current_premiums", pd.DataFrame({"share": shares}).reset_index(names="row")
        ):
            close.execute(statement("premiums_at_issue").format(covers=table, version=version))
    if not (repaid := int(np.sum(shares <= 0))):
        return []
    message = (
        f"{repaid:,} covers outlast their loan, so today's instalment does not tell the one at "
        "issue. The premium given is taken as the one at issue."
    )
    return [Finding("policies", "current_premium_after_loan", message, row_count=repaid)]
