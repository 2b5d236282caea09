"""Which warnings are serious: those that say a published figure may be materially wrong."""

from lossbook.assumptions.plausibility import IMPLAUSIBLE

#: Beside the rules that block by default, and that book.yaml has turned into warnings.
SERIOUS_RULES = {
    IMPLAUSIBLE,
    "anonymisation_key_lost",
    "column_gone",
    "cut_off",
    "full_sheet",
    "yearly_amount",
    "ledger_break",
    "missing_file",
    "missing_partner",
    "stale_snapshot",
    "rejected_share",
    "terms_restated",
    "exchange_rate_restated",
}


def is_serious(extract: str, rule: str) -> bool:
    from quality.rules import RULES

    declared = RULES.get(extract, {}).get(rule)
    return rule in SERIOUS_RULES or (declared is not None and declared.severity == "blocking")
