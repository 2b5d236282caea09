"""Telling a premium that has fallen with its loan's balance from one that has changed."""

import numpy as np

from lossbook.close import Close
from lossbook.contracts.arrays import Covers, Terms
from lossbook.contracts.issue_premiums import share_of_first_instalment
from lossbook.core.findings import Finding
from lossbook.core.messages import counted, listed
from lossbook.core.timescale import days

#: A lender's own rounding: two cents of the scheme's currency, and this share of the premium.
CENTS, SHARE = 0.02, 0.002


def keep_premiums_on_schedule(close: Close) -> list[Finding]:
    """In `cover_matches`, mark as unchanged the premiums that are what the schedule now gives."""
    if not close.value(
        "SELECT count(*) FROM cover_matches WHERE premium_differs "
        "AND EXISTS (FROM scheme_versions WHERE premium_basis <> 'level')"
    ):
        return []
    rows = close.query("premiums_on_balance")
    if rows.empty:
        return []
    covers = Covers.from_frame(rows)
    terms = Terms.from_frame(close.execute("FROM previous.cells ORDER BY cell").df())
    now = share_of_first_instalment(covers, terms, close.valuation_date)
    first_given = covers._replace(
        exit_date=np.minimum(covers.exit_date, days(rows["premium_date"]))
    )
    then = share_of_first_instalment(first_given, terms, close.valuation_date)
    # The known premium was the instalment at issue, or else that of the day it was given.
    from_issue = rows["premium"] * rows["revaluation"] * now
    from_then = rows["known_premium"] * now / np.where(then > 0, then, np.nan)
    given = rows["given_premium"]
    tolerance = CENTS * rows["fx"] + SHARE * given
    follows = rows[
        ((given - from_issue).abs() <= tolerance) | ((given - from_then).abs() <= tolerance)
    ]
    with close.viewing("on_schedule", follows[["entry"]]):
        close.execute(
            "UPDATE cover_matches SET follows_balance = true, premium_differs = false "
            "WHERE entry IN (FROM on_schedule)"
        )
    current = close.settings.premiums.current
    undeclared = (
        follows[:0] if current is True else follows[~follows["partner"].isin(current or [])]
    )
    if undeclared.empty:
        return []
    message = (
        f"The premium of {counted(len(undeclared), 'cover')} of "
        f"{listed(sorted(set(undeclared['partner'])))} has followed the loan's balance or the age, "
        "so the "
        "files give the current instalment. The one first given is taken as that at issue, which "
        "misstates the premium: list the partner under premiums.current in book.yaml."
    )
    return [Finding("policies", "premiums_seem_current", message, row_count=len(undeclared))]
