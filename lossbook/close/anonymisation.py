"""Replacing the identifiers of policies that ended long ago by one-way codes.

A code is a hash of the identifier and of the book's secret key, which no close holds. So a policy
that a lender sends again is recognised, and never counted twice. Identifiers are replaced only once
the figures are worked out.
"""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lossbook.book import Book
from lossbook.book.files import drafting, replace
from lossbook.book.records import sha256
from lossbook.close import Close
from lossbook.close.database import attach, discard, identifier, literal, statement

#: Starts every code. The key's fingerprint follows it.
PREFIX = "anonymised:"
#: The columns of a policy's row that identify it, or that may quote a cell which does.
_OF_A_POLICY = ("policy_id", "insured_id", "value")


def key_file(book: Book) -> Path:
    return book.closes_folder / "anonymisation.key"


def read_key(book: Book) -> str:
    """Empty if the book has none."""
    with suppress(FileNotFoundError):
        return key_file(book).read_text(encoding="ascii", errors="replace").strip()
    return ""


def code_prefix(key: str) -> str:
    """What every code made with this key starts with."""
    return f"{PREFIX}{sha256(key)[:6]}:"


@contextmanager
def coding(close: Close, key: str) -> Iterator[None]:
    """Let SQL call `anonymised(identifier)`. It leaves a code, or NULL, as it is."""
    close.db.execute(
        f"CREATE OR REPLACE TEMP MACRO anonymised(id) AS if(starts_with(id, {literal(PREFIX)}), "
        f"id, {literal(code_prefix(key))} || left(sha256({literal(key)} || id), 24))"
    )
    try:
        yield
    finally:
        close.db.execute("DROP MACRO anonymised")


def anonymise(close: Close, draft: Path) -> None:
    """Anonymise what is due in the draft that `close` has open, and close its connection.

    The draft is then copied afresh, because DuckDB leaves replaced values in the file.
    """
    _find_expired(close)
    with coding(close, read_key(close.book) or _new_key(close.book)):
        close.execute("BEGIN")
        for table, columns in close.execute(
            "SELECT table_name, list(column_name) FROM duckdb_columns() "
            "WHERE database_name = current_database() GROUP BY ALL"
        ).fetchall():
            _replace(close, table, columns, _OF_A_POLICY, "expired_policies")
            _replace(close, table, columns, ("claim_id", "value"), "expired_claims")
        # No later run may take these tables for what the files held.
        close.execute("DELETE FROM reusable_files; DELETE FROM step_inputs")
        close.execute("DELETE FROM recognised_identifiers; COMMIT")
    with drafting(draft) as copy:
        discard(copy)
        attach(close.db, copy, "anonymous", "TYPE duckdb")
        own = identifier(close.value("SELECT current_database()"))
        close.db.execute(f"COPY FROM DATABASE {own} TO anonymous; CHECKPOINT anonymous; CHECKPOINT")
        close.db.close()
        replace(copy, draft)


def expired_claim_keys(close: Close) -> list[int]:
    """The claims whose identifiers the close will not keep."""
    if close.settings.retention.anonymise_after_years is None:
        return []
    _find_expired(close)
    sql = "SELECT claim_key FROM claims SEMI JOIN expired_claims USING (scheme_id, claim_id)"
    return [key for (key,) in close.execute(sql).fetchall()]


def _find_expired(close: Close) -> None:
    years = close.settings.retention.anonymise_after_years
    close.execute("SET VARIABLE cutoff = $valuation_date - to_years($years::INTEGER)", years=years)
    close.execute(statement("expired_identifiers"))


def _replace(
    close: Close, table: str, columns: list[str], identifying: tuple[str, ...], expired: str
) -> None:
    """Replace the `identifying` columns on the rows whose first such column is in `expired`."""
    if (key := identifying[0]) not in columns:
        return
    changes = ", ".join(f"{name} = anonymised({name})" for name in identifying if name in columns)
    in_scheme = " AND coalesce(e.scheme_id = t.scheme_id, true)" * ("scheme_id" in columns)
    close.db.execute(
        f"UPDATE {identifier(table)} AS t SET {changes} "
        f"WHERE EXISTS (FROM {expired} AS e WHERE e.{key} = t.{key}{in_scheme})"
    )


def _new_key(book: Book) -> str:
    with drafting(key_file(book)) as draft:
        draft.touch(mode=0o600)
        draft.write_text(secrets.token_hex(32), encoding="ascii")
        replace(draft, key_file(book))
    return read_key(book)
