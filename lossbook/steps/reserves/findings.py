"""Findings on the data behind the reporting delays."""

import pandas as pd

from lossbook.core.findings import Finding
from lossbook.core.messages import counted
from lossbook.reserving.delays import Pattern
from lossbook.settings.experience import ReservingSettings

_CLAIMS_HAVE = "claim has", "claims have"


def delay_findings(
    claims: pd.DataFrame, patterns: dict[str, Pattern], settings: ReservingSettings
) -> list[Finding]:
    dated = claims.dropna(subset="delay_months")
    undated = len(claims) - len(dated)
    remedy = "Set reserving.mean_delay_days to assume a delay."
    findings = []

    def note(rule: str, message: str, rows: int | None = None) -> None:
        findings.append(Finding("claims", rule, message, row_count=rows))

    def covers(source: str) -> str:
        return ", ".join(cover for cover, pattern in patterns.items() if pattern.source == source)

    if covers("none"):
        note(
            "no_ibnr",
            "No claim has a reported_date, so no IBNR is held and recent months may look too "
            f"good. {remedy}",
            undated,
        )
        return findings
    if covers("assumed"):
        note(
            "assumed_reporting_delay",
            f"Only {counted(len(dated), *_CLAIMS_HAVE)} a reported_date, "
            "so IBNR rests on the assumed mean "
            f"delay of {settings.mean_delay_days:g} days.",
        )
    elif undated:
        note(
            "no_reported_date",
            f"{counted(undated, *_CLAIMS_HAVE)} no reported_date. "
            "Such claims count in the level of claims, and "
            "the reporting delays are those of the others.",
            undated,
        )
    if covers("few_claims"):
        note(
            "thin_reporting_delays",
            f"Only {counted(len(dated), *_CLAIMS_HAVE)} a reported_date, "
            f"so the IBNR is rough. {remedy}",
            len(dated),
        )
    if covers("all_covers"):
        note(
            "pooled_reporting_delays",
            f"Fewer than {settings.min_claims} claims have a reported_date for "
            f"{covers('all_covers')}: the reporting delays of all covers together are used.",
        )
    if len(dated) >= settings.min_claims:
        history, slow = dated["months_ago"].max() + 1, dated["delay_months"].quantile(0.9)
        if 2 * slow >= history:
            note(
                "short_reporting_history",
                f"The book has {history} months of claims, and one in ten took {slow:.0f} or "
                "more to be reported. Longer delays cannot be seen yet, so the IBNR may be low.",
            )
    return findings
