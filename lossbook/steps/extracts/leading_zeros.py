"""Restoring the leading zeros that a spreadsheet dropped from identifiers."""

from lossbook.close import Close
from lossbook.close.database import statement
from lossbook.core.findings import Finding
from lossbook.schema.columns import EXTRACTS

#: The extract that defines each identifier. Schemes come first, because the other identifiers are
#: unique only within a scheme.
_OWNERS = {
    "scheme_id": "schemes",
    "policy_id": "policies",
    "insured_id": "policies",
    "claim_id": "claims",
}


def restore_leading_zeros(close: Close) -> list[Finding]:
    """Rewrite 14 as 00014, in files that may have lost zeros, where that is its only match."""
    findings = []
    for column, owner in _OWNERS.items():
        if not close.value(
            "SELECT count(*) > 1 AND bool_or(may_have_lost_zeros) FROM input_columns "
            "WHERE column_name = $column",
            column=column,
        ):
            continue
        users = [e for e in EXTRACTS if column in EXTRACTS[e].names and e != "loans"]
        sources = " UNION ALL ".join(
            f"SELECT '{e}' AS extract, file, {_scope(e, column)} AS scope, {column} AS id "
            f"FROM typed_{e}"
            for e in users
        )
        close.db.execute(f"CREATE OR REPLACE TEMP VIEW identifiers AS {sources}")
        # The owner is corrected first, and then the files that refer to it.
        for extracts in ([owner], [e for e in users if e != owner]):
            close.execute(
                f"CREATE OR REPLACE TEMP TABLE restored_zeros AS {statement('restored_zeros')}",
                column=column,
                owner=owner,
                extracts=extracts,
            )
            if close.count("restored_zeros"):
                findings += [f for e in extracts if (f := _rewrite(close, e, column))]
        close.db.execute("DROP TABLE restored_zeros; DROP VIEW identifiers")
    return findings


def _scope(extract: str, column: str) -> str:
    scoped = column != "scheme_id" and "scheme_id" in EXTRACTS[extract].names
    return "scheme_id" if scoped else "NULL::VARCHAR"


def _rewrite(close: Close, extract: str, column: str) -> Finding | None:
    close.execute(
        "DELETE FROM reusable_files WHERE extract = $extract AND list_has_any(sheets, "
        "(SELECT list(DISTINCT file) FROM restored_zeros WHERE extract = $extract))",
        extract=extract,
    )
    count = close.value(
        f"UPDATE typed_{extract} AS t SET {column} = r.restored FROM restored_zeros AS r "
        f"WHERE r.extract = $extract AND r.file = t.file AND r.id = t.{column} "
        f"AND r.scope IS NOT DISTINCT FROM {_scope(extract, column)}",
        extract=extract,
    )
    message = (
        f"{column} had lost its leading zeros, which were taken from the other files. "
        "Export identifiers as text."
    )
    return (
        Finding(extract, f"restored_zeros_in_{column}", message, row_count=count) if count else None
    )
