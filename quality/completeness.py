"""Whether the month's extracts hold all that they should, given what the previous close knew."""

from dataclasses import replace

from lossbook.close import Close
from lossbook.close.database import statement
from lossbook.core.errors import LossbookError
from lossbook.core.findings import Finding
from lossbook.core.messages import listed, suggestion
from quality.findings import finding
from quality.rules import Rules
from quality.rules.rule import QualityRule

#: A partner with this many policy years and no ended policy is taken to send only those in force.
#: With 6% of policies ending each year, that happens by chance in 5% of books.
MIN_POLICY_YEARS_WITHOUT_EXIT = 50

#: A partner's file is stale if this many days with a start or an exit were expected since its last
#: one. So long a gap is not chance.
MIN_EXPECTED_ACTIVE_DAYS = 10

#: A partner with this many covers may not lose more than this share of them without a reason.
MIN_COVERS_TO_BLOCK, MAX_SHARE_LOST = 50, 0.2


def carried_schemes(close: Close) -> list[Finding]:
    """Report the schemes that have migrated, and those whose terms come from the previous close."""
    for scheme, currency in close.execute(
        "SELECT scheme_id, currency FROM carried_terms WHERE fx IS NULL ORDER BY ALL"
    ).fetchall():
        raise LossbookError(
            f"book.yaml, fx: {currency} has no rate, and {scheme} is carried forward in it.\n"
            "Give its rate again."
        )
    findings = []
    if moves := close.execute("FROM migrated_schemes ORDER BY ALL").fetchall():
        message = (
            f"The business of {listed([f'{old} is now under {new}' for old, new in moves])}. The "
            "history goes with it, on the new scheme's terms: if those differ, give them a "
            "valid_from."
        )
        findings.append(Finding("schemes", "scheme_migrated", message, row_count=len(moves)))
    if kept := close.execute("SELECT DISTINCT scheme_id FROM carried_terms ORDER BY 1").fetchall():
        message = (
            f"The schemes extract leaves out {listed([scheme for (scheme,) in kept])}, or their "
            "earlier terms. Those of the previous close are used."
        )
        findings.append(Finding("schemes", "terms_carried", message, row_count=len(kept)))
    return findings


def completeness_findings(close: Close, rules: Rules) -> list[Finding]:
    on_policies = rules["policies"]
    return [
        *_unknown_partners(close),
        *_lost_covers(close, on_policies["lost_covers"]),
        *_skipped_changes(close, on_policies["changes_skipped"]),
        *_deleted_close(close, on_policies["previous_close_deleted"]),
        *_late_partners(close, rules["movements"]["missing_partner"]),
        *_incomplete_history(close, on_policies["incomplete_history"]),
        *_stale_snapshots(close, on_policies["stale_snapshot"]),
        *_totals_replaced(close),
    ]


def _unknown_partners(close: Close) -> list[Finding]:
    """Only a warning for `deliveries`: an earlier month may be closed again before one joined."""
    named = "SELECT partner FROM typed_schemes UNION SELECT partner FROM schemes"
    partners = sorted(close.execute(named).df()["partner"].dropna())
    if unknown := sorted(set(close.settings.quality.history) - set(partners)):
        raise LossbookError(
            f'book.yaml, quality.history: "{unknown[0]}" is not a partner.\n'
            f"Use {', '.join(partners)}."
        )
    return [
        Finding(
            "schemes",
            "delivery_unused",
            f'book.yaml, deliveries: no scheme has the partner "{name}". '
            + suggestion(name, partners),
        )
        for name, given in close.settings.deliveries.items()
        if name not in partners and not given.withdrawn
    ]


def _lost_covers(close: Close, rule: QualityRule) -> list[Finding]:
    losses = close.query("lost_covers", min_covers=MIN_COVERS_TO_BLOCK, max_share=MAX_SHARE_LOST)
    detail = ", ".join(f"{p.partner} ({p.lost:,} of {p.had:,})" for p in losses.itertuples())
    return [finding("policies", rule, detail, int(losses["lost"].sum()), None)] if detail else []


def _skipped_changes(close: Close, rule: QualityRule) -> list[Finding]:
    previous = close.previous_month() or ""
    skipped = [month for month in close.book.extract_months() if previous < month < close.month]
    partners = close.execute(
        "SELECT DISTINCT partner FROM deliveries WHERE 'changes' IN (policies, claims) ORDER BY 1"
    ).df()["partner"]
    if not skipped or partners.empty:
        return []
    return [finding("policies", rule, f"{listed(list(partners))}, {listed(skipped)}", None, None)]


def _deleted_close(close: Close, rule: QualityRule) -> list[Finding]:
    """If all files are full, only earlier versions and bookings are lost, so it is a warning."""
    book, previous = close.book, close.previous_month() or ""
    if not (deleted := [month for month in book.closed_months() if previous < month < close.month]):
        return []
    if close.value("SELECT bool_and(policies = 'full' AND claims = 'full') FROM deliveries"):
        rule = replace(rule, severity="warning")
    return [finding("policies", rule, listed(deleted), None, None)]


def _late_partners(close: Close, rule: QualityRule) -> list[Finding]:
    late = close.execute(
        "SELECT partner, "
        "min(policies_known_to) FILTER (policies_are_late AND policies <> 'totals'), "
        "min(claims_known_to) FILTER (claims_are_late AND claims <> 'totals'), "
        "min(policies_known_to) FILTER (policies = 'totals') "
        "FROM deliveries WHERE is_estimated GROUP BY partner ORDER BY partner"
    ).fetchall()

    def since(*known_to: object) -> str:
        extracts = zip(("policies", "claims", "totals"), known_to, strict=True)
        return ", ".join(f"no {extract} after {day}" for extract, day in extracts if day)

    detail = ", ".join(f"{partner} ({since(*days)})" for partner, *days in late)
    return [finding("movements", rule, detail, None, None)] if late else []


def _incomplete_history(close: Close, rule: QualityRule) -> list[Finding]:
    incomplete = close.execute(
        "SELECT partner, min(observed_from) FROM deliveries WHERE observed_from IS NOT NULL "
        "GROUP BY partner ORDER BY partner"
    ).fetchall()
    if not incomplete:
        return []
    rows, premium = close.execute(
        "SELECT count(*), sum(stake) FROM policy_facts JOIN deliveries USING (scheme_id) "
        "WHERE observed_from IS NOT NULL"
    ).fetchall()[0]
    detail = ", ".join(f"{partner} (used from {day})" for partner, day in incomplete)
    return [finding("policies", rule, detail, rows, premium)]


def _stale_snapshots(close: Close, rule: QualityRule) -> list[Finding]:
    """Report partners whose file seems an earlier month's: it would earn premium with no claims."""
    silent = close.execute(
        statement("silent_partners"), min_expected_active_days=MIN_EXPECTED_ACTIVE_DAYS
    ).fetchall()
    detail = ", ".join(f"{partner} (none since {day})" for partner, day in silent)
    return [finding("policies", rule, detail, None, None)] if silent else []


def _totals_replaced(close: Close) -> list[Finding]:
    schemes = close.execute(
        "SELECT DISTINCT scheme_id FROM previous_totals ANTI JOIN totals USING (scheme_id, cover) "
        "ORDER BY 1"
    ).df()["scheme_id"]
    if schemes.empty:
        return []
    message = (
        f"The totals of {listed(list(schemes))} are no longer used: the scheme now has policies, "
        "which give its past too, or has lost the cover."
    )
    return [Finding("totals", "totals_replaced", message, row_count=len(schemes))]
