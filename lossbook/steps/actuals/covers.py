"""From checked policies to the cells and covers that the kernels read."""

import numpy as np
import pandas as pd

from lossbook.close import Close
from lossbook.close.database import identifier
from lossbook.contracts.issue_premiums import share_of_first_instalment
from lossbook.core.errors import LossbookError
from lossbook.core.findings import Finding
from lossbook.core.messages import counted, listed, suggestion
from lossbook.steps.actuals.portfolio import Portfolio


def build_covers(close: Close) -> list[Finding]:
    """Write `cells`, `segments` and `covers`."""
    for table in ("cells", "segments", "covers"):
        close.build(table)
    return _earlier_than_terms(close) + restore_premiums_at_issue(Portfolio.of(close))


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
    if not (partners := close.settings.premiums.current):
        return []
    current = np.ones(len(portfolio.cells), bool)
    if isinstance(partners, list):
        require_known(close, "partner", partners, "book.yaml, premiums.current")
        current = portfolio.cells["partner"].isin(partners).to_numpy()
    shares = np.concatenate(
        [
            np.where(
                current[covers.cell],
                share_of_first_instalment(covers, portfolio.terms, close.valuation_date),
                1,
            )
            for covers in portfolio.all_covers()
        ]
    )
    rows = np.flatnonzero((shares > 0) & (shares != 1))
    with close.viewing("current_premiums", pd.DataFrame({"row": rows, "share": shares[rows]})):
        close.execute(
            f"UPDATE {table} AS c SET premium = premium / share "
            "FROM current_premiums WHERE c.rowid = row"
        )
    if not (repaid := int(np.sum(shares <= 0))):
        return []
    message = (
        f"{repaid:,} covers outlast their loan, so today's instalment does not tell the one at "
        "issue. The premium given is taken as the one at issue."
    )
    return [Finding("policies", "current_premium_after_loan", message, row_count=repaid)]
