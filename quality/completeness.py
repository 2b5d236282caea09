"""Detecting incomplete policy extracts: without ended policies, or without the latest month."""

from lossbook.close import Close
from lossbook.close.database import statement
from lossbook.core.errors import LossbookError
from lossbook.core.findings import Finding
from lossbook.steps.history.previous_close import previous_tables
from quality.findings import finding
from quality.rules.rule import QualityRule

#: A partner with this many policy years and no ended policy is taken to send only those in force.
#: With 6% of policies ending each year, that happens by chance in 5% of books.
MIN_POLICY_YEARS_WITHOUT_EXIT = 50

#: A partner's file is stale if this many days with a start or an exit were expected since its last
#: one. So long a gap is not chance.
MIN_EXPECTED_ACTIVE_DAYS = 10


def observe_history(close: Close, rule: QualityRule) -> list[Finding]:
    """Write `observed_from`: for each scheme, the day from which its experience may be used."""
    stated = close.settings.quality.history
    partners = set(close.execute("SELECT partner FROM typed_schemes").df()["partner"].dropna())
    if unknown := sorted(set(stated) - partners):
        raise LossbookError(
            f'book.yaml, quality.history: "{unknown[0]}" is not a partner.\n'
            f"Use {', '.join(sorted(partners))}."
        )
    with previous_tables(close, "observed_from"):
        close.build(
            "observed_from",
            complete=[partner for partner, kind in stated.items() if kind == "complete"],
            in_force_only=[partner for partner, kind in stated.items() if kind != "complete"],
            min_policy_years=MIN_POLICY_YEARS_WITHOUT_EXIT,
        )
    incomplete = close.execute(
        "SELECT partner, min(from_date) FROM observed_from WHERE from_date IS NOT NULL "
        "GROUP BY partner ORDER BY partner"
    ).fetchall()
    if not incomplete:
        return []
    rows, premium = close.execute(
        "SELECT count(*), sum(stake) FROM policy_facts JOIN observed_from USING (scheme_id) "
        "WHERE from_date IS NOT NULL"
    ).fetchall()[0]
    detail = ", ".join(f"{partner} (used from {day})" for partner, day in incomplete)
    return [finding("policies", rule, detail, rows, premium)]


def stale_snapshots(close: Close, rule: QualityRule) -> list[Finding]:
    """Report partners whose file seems an earlier month's: it would earn premium with no claims."""
    silent = close.execute(
        statement("silent_partners"), min_expected_active_days=MIN_EXPECTED_ACTIVE_DAYS
    ).fetchall()
    detail = ", ".join(f"{partner} (none since {day})" for partner, day in silent)
    return [finding("policies", rule, detail, None, None)] if silent else []
