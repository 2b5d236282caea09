"""The previous close's tables as views. At a first close they are empty, so the same SQL runs."""

from collections.abc import Iterator
from contextlib import contextmanager

from lossbook.close import Close

_VERSION = (
    "premium_type VARCHAR, premium DOUBLE, premium_date DATE, benefit_amount DOUBLE, "
    "loan_amount DOUBLE, loan_rate DOUBLE, loan_term_months INTEGER, loan_start_date DATE, "
    "repayment VARCHAR, deferral_months INTEGER, insured_share DOUBLE, balloon_amount DOUBLE"
)
#: The columns that make a version of a cover.
VERSION_COLUMNS = [column.split()[0] for column in _VERSION.split(", ")]
_SCHEME = "scheme_id VARCHAR, cover VARCHAR, partner VARCHAR, country VARCHAR, fx DOUBLE"
_ORIGIN = "delivered_in VARCHAR, file VARCHAR, line BIGINT"
_IDENTIFIERS = ("policy_id", "insured_id", "claim_id")
_COLUMNS = {
    "schemes": _SCHEME,
    "scheme_versions": f"{_SCHEME}, product VARCHAR, currency VARCHAR, commission_rate DOUBLE, "
    "expense_rate DOUBLE, profit_share_rate DOUBLE, quota_share DOUBLE, "
    "reinsurance_commission_rate DOUBLE, tax_rate DOUBLE, earning_rule INTEGER, "
    "refund_rate DOUBLE, premium_basis VARCHAR, premium_share DOUBLE, exclusion_days INTEGER, "
    "deferred_days INTEGER, deferred_type VARCHAR, max_benefit_months INTEGER, max_age INTEGER, "
    "loan_type VARCHAR, states_max_age BOOLEAN, stated_from DATE, applies_to VARCHAR, "
    "premium_table VARCHAR, cooling_off_days INTEGER, claim_ends VARCHAR, relapse_days INTEGER, "
    "broker_commission_rate DOUBLE, clawback_months INTEGER, profit_share_pool VARCHAR, "
    "cedes_profit_share VARCHAR",
    "deliveries": "scheme_id VARCHAR, policies VARCHAR, policies_known_to DATE, "
    "claims_known_to DATE, observed_from DATE, remembered_from DATE",
    "policies": "cover_id INTEGER, cover_key BIGINT, scheme_id VARCHAR, policy_id VARCHAR, "
    "insured_id VARCHAR, cover VARCHAR, term_number INTEGER, birth_date DATE, sex VARCHAR, "
    "smoker VARCHAR, start_date DATE, last_day DATE, exit_date DATE, exit_reason VARCHAR, "
    "stated_exit_date DATE, stated_exit_reason VARCHAR, missing_at DATE, assumed_lapse_date DATE, "
    f"loan_type VARCHAR, dimensions VARCHAR, {_VERSION}, {_ORIGIN}",
    "cover_versions": f"cover_key BIGINT, valid_from DATE, {_VERSION}",
    "claims": "claim_key INTEGER, claim_id VARCHAR, cover_id INTEGER, scheme_id VARCHAR, "
    "cover VARCHAR, event_date DATE, reported_date DATE, end_date DATE, status VARCHAR, "
    f"incurred_on DATE, is_nil BOOLEAN, is_pending BOOLEAN, paid DOUBLE, reserve DOUBLE, {_ORIGIN}",
    "claim_reserves": "claim_key INTEGER, reserve DOUBLE",
    "payments": "claim_key INTEGER, payment_date DATE, amount DOUBLE",
    "totals": "scheme_id VARCHAR, cover VARCHAR, month DATE, written_premium DOUBLE, "
    "refunds DOUBLE, claims_paid DOUBLE, claim_count DOUBLE, unearned_premium DOUBLE, "
    "claim_reserves DOUBLE, covers_in_force DOUBLE, delivered_in VARCHAR",
    "budget": "period VARCHAR, stated_country VARCHAR, partner VARCHAR, scheme_id VARCHAR, "
    f"earned_premium DOUBLE, claims_incurred DOUBLE, result DOUBLE, {_ORIGIN}",
    "claim_history": "scheme_id VARCHAR, from_month DATE, to_month DATE, paid DOUBLE, "
    "reserve_change DOUBLE",
    "claims_at_year_ends": "scheme_id VARCHAR, year INTEGER, cover VARCHAR, month DATE, "
    "paid DOUBLE, incurred DOUBLE",
    "premium_history": "scheme_id VARCHAR, month DATE, account VARCHAR, amount DOUBLE",
}


@contextmanager
def previous_tables(close: Close, *tables: str) -> Iterator[str | None]:
    """Expose each of the previous close's `tables` as the view `previous_TABLE`.

    A scheme in `migrated_schemes` has its new code, and an anonymised policy or claim that is sent
    again has its identifiers. Yields the previous month. At a first close it yields None, and the
    views are empty.
    """
    with close.previous() as month:
        stored = close.execute("FROM duckdb_tables() WHERE database_name = 'previous'").df()
        has_codes = close.count("recognised_identifiers") > 0
        for table in tables:
            source = _view(table, table in set(stored["table_name"]), has_codes)
            close.execute(f"CREATE OR REPLACE TEMP VIEW previous_{table} AS {source}")
        try:
            yield month
        finally:
            for table in tables:
                close.execute(f"DROP VIEW previous_{table}")


def _recognised(column: str) -> str:
    known = f"SELECT identifier FROM recognised_identifiers WHERE code = {column}"
    return f"coalesce(({known}), {column}) AS {column}"


def _view(table: str, is_stored: bool, has_codes: bool) -> str:
    types = dict(column.split() for column in _COLUMNS[table].split(", "))
    if not is_stored:
        return f"SELECT {', '.join(f'NULL::{t} AS {name}' for name, t in types.items())} LIMIT 0"
    columns = (_recognised(name) if has_codes and name in _IDENTIFIERS else name for name in types)
    rows = f"SELECT {', '.join(columns)} FROM previous.{table}"
    if "scheme_id" not in types:
        return rows
    # Where a scheme migrates into one that was already there, that one's terms stand.
    terms = "QUALIFY new_id IS NULL OR bool_and(new_id NOT NULL) OVER same_cover"
    same_cover = "WINDOW same_cover AS (PARTITION BY coalesce(new_id, t.scheme_id), cover)"
    return (
        f"SELECT t.* REPLACE (coalesce(new_id, t.scheme_id) AS scheme_id) FROM ({rows}) AS t "
        "LEFT JOIN migrated_schemes ON old_id = t.scheme_id "
        + (f"{same_cover} {terms}" if table.startswith("scheme") else "")
    )
