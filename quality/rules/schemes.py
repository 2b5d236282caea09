"""Rules on sql/quality/facts/scheme_facts.sql.

A wrong scheme misstates all its policies, so most of these block the close.
"""

from dataclasses import replace

from lossbook.schema.columns import SCHEMES
from quality.rules.rule import DUPLICATE, QualityRule, column_rules, each

_RATES = " ".join(column.name for column in SCHEMES.columns if column.kind == "rate")

RULES = [
    replace(DUPLICATE, unusable=True),
    *column_rules(SCHEMES, "blocking"),
    QualityRule(
        "conflicting_duplicate",
        "blocking",
        "the scheme and cover are on several rows that differ",
        "Keep one row for each scheme and cover, or date each change of terms in valid_from.",
        {"scheme_id": "versions > 1"},
        unusable=True,
    ),
    QualityRule(
        "inconsistent_scheme",
        "blocking",
        "the covers of a scheme disagree on something that they must share",
        "Give the same value on every row of the scheme. A new profit_share_rate or "
        "profit_share_pool needs a row for each cover, with the same valid_from.",
        each("partner country currency profit_share_rate profit_share_pool", "{0}_varies"),
        unusable=True,
    ),
    QualityRule(
        "inconsistent_pool",
        "blocking",
        "the schemes of a profit-share pool disagree on something that they must share",
        "Give them one partner, currency and profit_share_rate, or name separate pools. A new rate "
        "needs a row for each scheme and cover, with the same valid_from.",
        each("partner currency profit_share_rate", "{0}_varies_in_pool"),
        unusable=True,
    ),
    QualityRule(
        "pool_of_one",
        "warning",
        "no other scheme is in the profit-share pool",
        "Spell the pool's name the same way on each of its schemes, or leave it blank.",
        {"profit_share_pool": "is_alone_in_pool"},
    ),
    QualityRule(
        "nothing_to_cede",
        "warning",
        "the scheme cedes its profit share but has no quota share, so none is ceded",
        "Give its quota_share, or set cedes_profit_share to no.",
        {"cedes_profit_share": "cedes_profit_share = 'yes' AND NOT has_quota_share"},
    ),
    QualityRule(
        "missing_exchange_rate",
        "blocking",
        "the currency has no exchange rate",
        "Add it under fx in book.yaml, in book currency per unit.",
        {"currency": "fx IS NULL"},
        unusable=True,
    ),
    QualityRule(
        "rate_as_percentage",
        "blocking",
        "a rate is above 1, so it looks like a percentage",
        "Write 0.15 or 15%, or list the column under extracts.schemes.percent in book.yaml.",
        each(_RATES, "{0} > 1"),
    ),
    QualityRule(
        "impossible_term",
        "blocking",
        "a rate, period or limit is outside its possible range",
        "Correct the row. Leave a limit blank if there is none.",
        each(_RATES, "{0} < 0")
        | each("exclusion_days deferred_days relapse_days", "{0} NOT BETWEEN 0 AND 3660")
        | {"cooling_off_days": "cooling_off_days NOT BETWEEN 0 AND 366"}
        | {"clawback_months": "clawback_months NOT BETWEEN 0 AND 600"}
        | {"max_benefit_months": "max_benefit_months < 1"}
        | {"max_age": "max_age NOT BETWEEN 1 AND 130"}
        | {"valid_from": "year(valid_from) NOT BETWEEN 1900 AND 2200"},
        unusable=True,
    ),
    QualityRule(
        "premium_table_mismatch",
        "blocking",
        "an attained-age scheme names no table under tables/, or another scheme names one",
        "With premium_basis attained_age, give a premium_table such as tables/tariff.csv. "
        "Otherwise leave it blank.",
        {
            "premium_table": "premium_basis = 'attained_age' AND (premium_table IS NULL "
            "OR left(premium_table, 7) NOT IN ('tables/', 'tables\\') "
            "OR contains(premium_table, '..'))",
            "premium_basis": "premium_basis <> 'attained_age' AND premium_table IS NOT NULL",
        },
        unusable=True,
    ),
    QualityRule(
        "charges_exceed_premium",
        "warning",
        "commission, the broker's included, and expenses take more than the whole premium",
        "Check commission_rate, broker_commission_rate and expense_rate.",
        {"commission_rate": "round(commission_rate + broker_commission_rate + expense_rate, 9)"},
        limits=(None, 1),
    ),
    QualityRule(
        "partner_spelt_two_ways",
        "warning",
        "two partners' names differ only in case or accents, and are reported apart",
        "Spell the name one way.",
        {"partner": "spellings > 1"},
    ),
]
