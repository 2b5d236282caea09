"""A month's files, read into the `typed_*` tables: a row for every row of data."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from threading import Event

from lossbook.book.files import file_digest
from lossbook.close import Close
from lossbook.close.database import identifier, statement
from lossbook.core.errors import LossbookError
from lossbook.core.findings import Finding
from lossbook.core.messages import listed
from lossbook.core.progress import tracked
from lossbook.extracts.files import ExtractFile, find_files
from lossbook.extracts.reader import readable
from lossbook.schema.columns import EXTRACTS
from lossbook.schema.dimensions import own_columns
from lossbook.settings.section import is_unset
from lossbook.steps.extracts.dimensions import refuse_unfit_dimensions
from lossbook.steps.extracts.exchange_rates import write_exchange_rates
from lossbook.steps.extracts.gone_columns import columns_read_before, gone_columns
from lossbook.steps.extracts.leading_zeros import restore_leading_zeros
from lossbook.steps.extracts.reading import FileJob, FileRead, Parts, read_here, read_on_cluster
from lossbook.steps.extracts.unchanged_files import unchanged_files

TYPED_TABLES = [f"typed_{name}" for name in EXTRACTS]


def load_extracts(close: Close) -> list[Finding]:
    """Write the typed tables, `unreadable_values`, `input_files` and `input_columns`."""
    files, ignored = find_files(close.book.extracts_folder(close.month), close.settings.extracts)
    findings = _folder_findings(close, files, ignored)
    _create_tables(close)
    findings += _load_files(close, [_job(close, file) for file in files])
    refuse_unfit_dimensions(close)
    return _merged(findings) + restore_leading_zeros(close) + write_exchange_rates(close)


def _job(close: Close, file: ExtractFile) -> FileJob:
    own = own_columns(close.settings.dimensions) if file.origin.extract == "policies" else []
    return FileJob(file, own, close.settings.currency, close.valuation_date.year)


def _load_files(close: Close, jobs: Sequence[FileJob]) -> list[Finding]:
    """Append the files' rows in the order of `jobs`, wherever and whenever they were read."""
    before, digests, findings = columns_read_before(close), dict[tuple[str, str], str](), []
    with (
        unchanged_files(close) as unchanged,
        _reading(close, [job for job in jobs if not unchanged.has(job)]) as others,
    ):
        for job in tracked(jobs, "file"):
            file, parts = job.file, None if unchanged.has(job) else next(others)
            try:
                read = None if parts else unchanged.copy(job)
                read = read or _append(close, parts or job.parts())
                with readable(file.origin):
                    _record(close, file, read, digests)
                    unchanged.remember(job, read)
                findings += gone_columns(close, file, read.sheets, before) + read.findings
            except LossbookError as error:
                # Any file may be called a budget: only one that book.yaml describes must be read.
                if file.origin.extract != "budget" or not is_unset(close.settings.extracts.budget):
                    raise
                findings.append(_set_aside(close, file, error))
    return findings


@contextmanager
def _reading(close: Close, jobs: Sequence[FileJob]) -> Iterator[Iterator[Parts]]:
    compute, stop = close.settings.compute, Event()
    if compute.read_on_cluster and compute.dask_scheduler and jobs:
        files = read_on_cluster(jobs, compute.dask_scheduler)
    else:
        files = read_here(jobs, stop)
    with closing(files):
        try:
            yield files
        finally:
            stop.set()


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
    close.db.execute("ALTER TABLE typed_policies ADD COLUMN dimensions VARCHAR")
    for table in ("unreadable_values", "input_files", "input_columns", "reusable_files"):
        close.db.execute(statement(table))


def _append(close: Close, parts: Parts) -> FileRead:
    for part in parts:
        if isinstance(part, FileRead):
            return part
        with close.viewing("incoming_rows", part.rest):
            first = "?, " * len(part.first)
            sql = f"INSERT INTO {part.table} SELECT {first} * FROM incoming_rows"
            close.db.execute(sql, part.first)
    raise AssertionError("a file's parts end with what was read")


def _record(
    close: Close, file: ExtractFile, read: FileRead, names: dict[tuple[str, str], str]
) -> None:
    """Add a file to `input_files`, where an archive has one row for each extract in it.

    `names` has the name of each file so far, by extract and hash. A copy of one is refused.
    """
    origin = file.origin
    first = names.setdefault((origin.extract, read.sha256), origin.name)
    # A partner's defaults can tell copies apart.
    if first != origin.name and read.row_count and not file.partner:
        raise origin.error(
            f"it is a copy of {first}, so every row would count twice", "Remove one of them"
        )
    key = [origin.extract, file.delivered_as]
    if not close.db.execute(
        "UPDATE input_files SET row_count = row_count + ? WHERE extract = ? AND file = ?",
        [read.row_count, *key],
    ).fetchall()[0][0]:
        digest = file_digest(origin.path) if origin.member else read.sha256
        close.db.execute(
            "INSERT INTO input_files VALUES (?, ?, ?, ?, ?)",
            [*key, digest, origin.path.stat().st_size, read.row_count],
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
