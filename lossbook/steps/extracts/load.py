"""A month's files, read into the `typed_*` tables: a row for every row of data."""

import hashlib
import io
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import cast

import pyarrow as pa

from lossbook.book.files import file_digest
from lossbook.close import Close
from lossbook.close.database import identifier, statement
from lossbook.core.errors import LossbookError
from lossbook.core.findings import Finding
from lossbook.core.messages import listed
from lossbook.extracts.files import ExtractFile, find_files
from lossbook.extracts.grid import Grid
from lossbook.extracts.header_rows import whole_header
from lossbook.extracts.headers import header_score, locate
from lossbook.extracts.labels import IdentifierValues
from lossbook.extracts.prefetch import prefetched
from lossbook.extracts.reader import Reader, TypedRows, open_grids, readable
from lossbook.extracts.values import Context
from lossbook.schema.columns import EXTRACTS, Extract
from lossbook.schema.dimensions import extracts_with
from lossbook.settings.section import is_unset
from lossbook.steps.extracts.dimensions import (
    note_missing_dimensions,
    refuse_unfit_dimensions,
    with_dimensions_packed,
)
from lossbook.steps.extracts.exchange_rates import write_exchange_rates
from lossbook.steps.extracts.gone_columns import ColumnsRead, columns_read_before, note_gone_columns
from lossbook.steps.extracts.leading_zeros import restore_leading_zeros

TYPED_TABLES = [f"typed_{name}" for name in EXTRACTS]
#: DuckDB appends whole row groups several times as fast as batches of other sizes.
_ROW_GROUP = 122_880


def load_extracts(close: Close) -> list[Finding]:
    """Write the typed tables, `unreadable_values`, `input_files` and `input_columns`."""
    files, ignored = find_files(close.book.extracts_folder(close.month), close.settings.extracts)
    findings = _folder_findings(close, files, ignored)
    _create_tables(close)
    before, digests = columns_read_before(close), dict[tuple[str, str], str]()
    for file in files:
        try:
            _read(close, file, before, digests)
            findings += file.origin.findings
        except LossbookError as error:
            # Any file may be called a budget, so only one that book.yaml describes must be read.
            if file.origin.extract != "budget" or not is_unset(close.settings.extracts.budget):
                raise
            findings.append(_set_aside(close, file, error))
    refuse_unfit_dimensions(close)
    return _merged(findings) + restore_leading_zeros(close) + write_exchange_rates(close)


def _read(
    close: Close, file: ExtractFile, before: ColumnsRead, digests: dict[tuple[str, str], str]
) -> None:
    extract, count = extracts_with(close.settings.dimensions)[file.origin.extract], 0
    with readable(file.origin):
        for grid in open_grids(file.origin, file.settings, header_score(extract, file.settings)):
            header = whole_header(grid.header, extract, file.settings.columns)
            positions = locate(grid.origin, extract, header, file.settings)
            note_gone_columns(grid.origin, file.settings, positions, before)
            count += _load(close, file, extract, replace(grid, header=header), positions)
        _record(close, file, count, digests)


def _set_aside(close: Close, file: ExtractFile, error: LossbookError) -> Finding:
    """Take back what was read of a file, and of its sheets, before the error."""
    extract = file.origin.extract
    rows = "(file = $file OR starts_with(file, $file || ' ['))"
    close.execute(f"DELETE FROM typed_{extract} WHERE {rows}", file=file.origin.name)
    # The checks number rows by their rowid, which must have no gaps to survive a checkpoint.
    close.execute(f"CREATE OR REPLACE TABLE typed_{extract} AS FROM typed_{extract}")
    for table in ("unreadable_values", "input_columns"):
        close.execute(
            f"DELETE FROM {table} WHERE extract = $extract AND {rows}",
            extract=extract,
            file=file.origin.name,
        )
    return Finding(extract, "unread_file", f"Not read: {' '.join(str(error).splitlines())}")


def _folder_findings(close: Close, files: list[ExtractFile], ignored: list[str]) -> list[Finding]:
    findings, found = [], {file.origin.extract for file in files} - {"budget"}
    for name in _lacking(close, found):
        remedy = f"Start a file's name with {name}, or list it under extracts.{name}.files"
        if name != "claims":
            others = f" Not recognised: {listed(ignored, 10)}." if ignored else ""
            raise LossbookError(
                f"extracts/{close.month} has no {name} file.{others}\n{remedy} in book.yaml."
            )
        message = f"There is no claims file, so the book is closed with no claims. {remedy}."
        findings.append(Finding(name, "missing_file", message))
    if ignored:
        message = (
            f"Not read: {listed(ignored, 10)}. An extract is a CSV file, workbook or Parquet file "
            "whose name starts with its kind, or is listed under extracts.KIND.files."
        )
        findings.append(Finding("extracts", "ignored_files", message))
    partners = {file.partner for file in files}
    if idle := [name for name in close.settings.extracts.partners if name not in partners]:
        message = (
            f"No file is read with the settings of {listed(idle)}. Put the partner's name in the "
            "name of its files or their folder, or set extracts.partners.NAME.files."
        )
        findings.append(Finding("extracts", "unused_partner_settings", message))
    return findings


def _lacking(close: Close, found: set[str]) -> list[str]:
    """The required extracts that have no file. After a first close, they are carried forward."""
    if found and close.previous_month():
        return []
    if "totals" in found and "policies" not in found:
        return [] if "schemes" in found else ["schemes"]
    return [name for name, extract in EXTRACTS.items() if extract.required and name not in found]


def _create_tables(close: Close) -> None:
    for extract in EXTRACTS.values():
        columns = ", ".join(f"{identifier(c.name)} {c.sql_type}" for c in extract.columns)
        close.db.execute(
            f"CREATE OR REPLACE TABLE typed_{extract.name} (file VARCHAR, line BIGINT, {columns})"
        )
    close.db.execute("ALTER TABLE typed_policies ADD COLUMN dimensions MAP(VARCHAR, VARCHAR)")
    for table in ("unreadable_values", "input_files", "input_columns"):
        close.db.execute(statement(table))


def _load(
    close: Close, file: ExtractFile, extract: Extract, grid: Grid, positions: dict[str, int]
) -> int:
    """Append the rows of one file or sheet, and count them."""
    origin, settings = grid.origin, file.settings
    own = extract.names[len(EXTRACTS[extract.name].columns) :]
    note_missing_dimensions(origin, settings, positions, own)
    context = Context(origin, settings, close.valuation_date, grid.epoch, close.settings.currency)
    reader, count = Reader(grid, extract.columns, positions, context), 0
    for rows in prefetched(_in_row_groups(reader.batches())):
        table = (
            with_dimensions_packed(rows.table, own) if extract.name == "policies" else rows.table
        )
        _append(close, f"typed_{extract.name}", table, origin.name)
        for values in rows.unreadable:
            _append(close, "unreadable_values", values, extract.name, origin.name)
        count += len(rows.table)
    read = [reader.values[name] for name in positions]
    columns = {
        "column_name": [values.column.name for values in read],
        "header": [values.header for values in read],
        "may_have_lost_zeros": [
            isinstance(values, IdentifierValues) and values.may_have_lost_zeros for values in read
        ],
    }
    _append(close, "input_columns", pa.table(columns), extract.name, origin.name)
    return count


def _in_row_groups(batches: Iterable[TypedRows]) -> Iterator[TypedRows]:
    """The same rows, in whole row groups until the last."""
    rest = None
    for rows in batches:
        table = rows.table if rest is None else pa.concat_tables([rest, rows.table])
        whole = len(table) - len(table) % _ROW_GROUP
        rest = table.slice(whole)
        yield TypedRows(table.slice(0, whole), rows.unreadable)
    if rest is not None:
        yield TypedRows(rest, [])


def _append(close: Close, table: str, rows: pa.Table, *first: str) -> None:
    if not len(rows):
        return
    with close.viewing("incoming_rows", rows):
        close.db.execute(
            f"INSERT INTO {table} SELECT {'?, ' * len(first)} * FROM incoming_rows", first
        )


def _record(
    close: Close, file: ExtractFile, row_count: int, read: dict[tuple[str, str], str]
) -> None:
    """Add a file to `input_files`, where an archive has one row for each extract in it.

    `read` has the name of each file so far, by extract and hash. A copy of one is refused.
    """
    origin = file.origin
    if not row_count:
        origin.note("empty_file", "the file has no rows")
    with origin.open() as content:
        digest = hashlib.file_digest(cast(io.BufferedReader, content), "sha256").hexdigest()
    first = read.setdefault((origin.extract, digest), origin.name)
    # A partner's defaults can tell copies apart.
    if first != origin.name and row_count and not file.partner:
        raise origin.error(
            f"it is a copy of {first}, so every row would count twice", "Remove one of them"
        )
    key = [origin.extract, file.delivered_as]
    if not close.db.execute(
        "UPDATE input_files SET row_count = row_count + ? WHERE extract = ? AND file = ?",
        [row_count, *key],
    ).fetchall()[0][0]:
        digest = file_digest(origin.path) if origin.member else digest
        close.db.execute(
            "INSERT INTO input_files VALUES (?, ?, ?, ?, ?)",
            [*key, digest, origin.path.stat().st_size, row_count],
        )


def _merged(findings: Iterable[Finding]) -> list[Finding]:
    """One finding for each extract and rule, however many files it concerns."""
    groups = defaultdict(list)
    for finding in findings:
        groups[finding.extract, finding.rule].append(finding)
    return [
        replace(
            group[0],
            message=" ".join(finding.message for finding in group[:5])
            + (f" And {len(group) - 5:,} more." if len(group) > 5 else ""),
            row_count=sum(finding.row_count or 0 for finding in group) or None,
        )
        for group in groups.values()
    ]
