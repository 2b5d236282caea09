"""Recognising anonymised policies and claims that a lender sends again."""

from lossbook.close import Close
from lossbook.close.anonymisation import PREFIX, code_prefix, coding, key_file, read_key
from lossbook.core.findings import Finding
from lossbook.core.messages import counted


def recognise_identifiers(close: Close) -> list[Finding]:
    """Write `recognised_identifiers`, by which this close reads the previous one's codes."""
    close.execute(
        "CREATE OR REPLACE TABLE recognised_identifiers (code VARCHAR, identifier VARCHAR)"
    )
    key = read_key(close.book)
    with close.previous() as month:
        if month is None:
            return []
        [(coded, by_other_keys)] = close.execute(
            "SELECT count(*), count(*) FILTER (NOT starts_with(id, $own)) FROM ("
            "SELECT DISTINCT policy_id AS id FROM previous.policies WHERE starts_with(id, $prefix) "
            "UNION ALL SELECT claim_id AS id FROM previous.claims WHERE starts_with(id, $prefix))",
            prefix=PREFIX,
            own=code_prefix(key),
        ).fetchall()
        if coded > by_other_keys:
            with coding(close, key):
                close.build("recognised_identifiers", prefix=PREFIX)
    if not by_other_keys:
        return []
    message = (
        f"{counted(by_other_keys, 'policy or claim was', 'policies and claims were')} anonymised "
        f"with a key that closes/{key_file(close.book).name} no longer holds. Any that a lender "
        "sends again is taken for a new one, and may count twice. Restore that file from a backup."
    )
    return [Finding("policies", "anonymisation_key_lost", message, row_count=by_other_keys)]
