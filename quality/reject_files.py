"""The CSV files of rejected rows for each partner: private, and safe to open in a spreadsheet."""

import csv
import hashlib
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lossbook.book.files import remove
from lossbook.close import Close
from lossbook.close.database import Connection

#: For the ledger, the budget, the loans sample, and rows whose scheme is not known.
UNASSIGNED = "_unassigned.csv"

_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)[0-9]", re.IGNORECASE)


def write_reject_files(close: Close, folder: Path) -> None:
    """Replace the reject files in `folder`: one for each partner that has rejected rows."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    for stale in folder.glob("*.csv"):
        remove(stale)
    partners = [
        p for (p,) in close.execute("SELECT DISTINCT partner FROM rejected_rows").fetchall()
    ]
    names = file_names([partner for partner in partners if partner is not None])
    for partner in partners:
        rows = close.execute(
            'SELECT extract, file, line, rule, column_name AS "column", value, reasons, remedy, '
            "scheme_id, policy_id, claim_id, round(amount, 2) AS amount FROM rejected_rows "
            "WHERE partner IS NOT DISTINCT FROM $partner ORDER BY extract, file, line",
            partner=partner,
        )
        write_private_csv(folder / names.get(partner, UNASSIGNED), rows)


def file_names(partners: Sequence[str]) -> dict[str, str]:
    """A name for each partner's file that any system accepts, and that no two partners share."""
    stems = {}
    for partner in partners:
        letters = (
            c for c in unicodedata.normalize("NFKD", partner) if not unicodedata.combining(c)
        )
        stems[partner] = re.sub(r"[\W_]+", "-", "".join(letters))[:50].strip("-")
    uses = Counter(stem.casefold() for stem in stems.values())
    for partner, stem in stems.items():
        if not stem or uses[stem.casefold()] > 1 or _WINDOWS_DEVICES.fullmatch(stem):
            stems[partner] = (
                f"{stem or 'partner'}_{hashlib.sha256(partner.encode()).hexdigest()[:8]}"
            )
    return {partner: f"{stem}.csv" for partner, stem in stems.items()}


def write_private_csv(path: Path, result: Connection) -> None:
    """Write a query's result as CSV that only its owner can read, with a UTF-8 BOM for Excel."""
    remove(path)
    with open(
        path, "x", encoding="utf-8-sig", newline="", opener=lambda p, f: os.open(p, f, 0o600)
    ) as file:
        writer = csv.writer(file)
        writer.writerow(column[0] for column in result.description)
        while rows := result.fetchmany(10_000):
            writer.writerows(map(escape_formula, row) for row in rows)


_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@])")


def escape_formula(value: Any) -> Any:
    """Prevent CSV formula injection, also where a spreadsheet splits cells at `;`."""
    return _FORMULA.sub(r"\1'", value) if isinstance(value, str) else value
