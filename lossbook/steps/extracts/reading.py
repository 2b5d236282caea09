"""Reading one file into typed rows: a unit of work that needs no database, and can run anywhere."""

import hashlib
import io
import os
import pickle
import tempfile
from collections import deque
from collections.abc import Collection, Generator, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from pathlib import Path
from threading import Event
from typing import cast

import pyarrow as pa

from lossbook.core.errors import LossbookError
from lossbook.core.findings import Finding
from lossbook.extracts.files import ExtractFile
from lossbook.extracts.grid import Batch, Grid
from lossbook.extracts.header_rows import whole_header
from lossbook.extracts.headers import header_score, locate
from lossbook.extracts.labels import IdentifierValues
from lossbook.extracts.prefetch import prefetched
from lossbook.extracts.reader import Reader, open_grids, readable
from lossbook.extracts.values import Context
from lossbook.projection.cluster import map_shards
from lossbook.schema.dimensions import extracts_with
from lossbook.steps.extracts.dimensions import note_missing_dimensions, with_dimensions_packed

#: DuckDB appends whole row groups faster than batches of other sizes, and each on its own thread.
ROW_GROUP = 122_880
_CORES = min(max(os.cpu_count() or 1, 2), 8)
#: A file goes to a worker whole, and its rows come back whole. A larger one is read here.
MAX_BYTES_SENT = 500_000_000


@dataclass(frozen=True)
class Rows:
    """Rows for one of the close's tables."""

    table: str
    #: The values of its first columns, which are the same on every row.
    first: tuple[str, ...]
    rest: pa.Table


@dataclass(frozen=True)
class FileRead:
    """What is known of a file once it is read."""

    #: The name that its rows have: the file's own, or one for each sheet.
    sheets: list[str]
    row_count: int
    sha256: str
    findings: list[Finding]


#: A file gives any number of `Rows`, and then one `FileRead`.
Parts = Iterator[Rows | FileRead]


@dataclass(frozen=True)
class FileJob:
    """A file, and all else that its typed rows depend on."""

    file: ExtractFile
    #: The user's own columns to read.
    dimensions: list[str]
    currency: str
    #: That of the close, by which years of two digits are read.
    year: int

    def parts(self, stop: Event | None = None) -> Parts:
        origin, settings = replace(self.file.origin, findings=[]), self.file.settings
        extract, sheets, count = extracts_with(self.dimensions)[origin.extract], [], 0
        with readable(origin):
            for grid in open_grids(origin, settings, header_score(extract, settings)):
                header = whole_header(grid.header, extract, settings.columns)
                batches = partial(_batches_until, stop or Event(), grid)
                count += yield from self._sheet(replace(grid, header=header, batches=batches))
                sheets.append(grid.origin.name)
            if not count:
                origin.note("empty_file", "the file has no rows")
            with origin.open() as content:
                digest = hashlib.file_digest(cast(io.BufferedReader, content), "sha256")
        yield FileRead(sheets, count, digest.hexdigest(), origin.findings)

    def _sheet(self, grid: Grid) -> Generator[Rows, None, int]:
        """The rows of one file or sheet. Returns how many there are."""
        origin, settings = grid.origin, self.file.settings
        extract = extracts_with(self.dimensions)[origin.extract]
        positions = locate(origin, extract, grid.header, settings)
        note_missing_dimensions(origin, settings, positions, self.dimensions)
        context = Context(origin, settings, date(self.year, 12, 31), grid.epoch, self.currency)
        reader, count = Reader(grid, extract.columns, positions, context), 0
        waiting: list[pa.Table] = []
        for rows in reader.batches():
            for values in rows.unreadable:
                yield Rows("unreadable_values", (extract.name, origin.name), values)
            if extract.name == "policies":
                rows.table = with_dimensions_packed(rows.table, self.dimensions)
            waiting.append(rows.table)
            count += len(rows.table)
            if (held := sum(map(len, waiting))) >= _CORES * ROW_GROUP:
                table, whole = pa.concat_tables(waiting), held - held % ROW_GROUP
                waiting = [table.slice(whole)]
                yield Rows(f"typed_{extract.name}", (origin.name,), _in_row_groups(table[:whole]))
        if sum(map(len, waiting)):
            table = _in_row_groups(pa.concat_tables(waiting))
            yield Rows(f"typed_{extract.name}", (origin.name,), table)
        read = [reader.values[name] for name in positions]
        columns = {
            "column_name": [values.column.name for values in read],
            "header": [values.header for values in read],
            "may_have_lost_zeros": [
                isinstance(values, IdentifierValues) and values.may_have_lost_zeros
                for values in read
            ],
        }
        yield Rows("input_columns", (extract.name, origin.name), pa.table(columns))
        return count


def _batches_until(stop: Event, grid: Grid, wanted: Collection[int]) -> Iterator[Batch]:
    """So that a close which has failed does not wait for the end of a file read ahead."""
    for batch in grid.batches(wanted):
        if stop.is_set():
            raise CancelledError
        yield batch


def _in_row_groups(table: pa.Table) -> pa.Table:
    starts = range(0, len(table), ROW_GROUP)
    return pa.concat_tables(table.slice(start, ROW_GROUP).combine_chunks() for start in starts)


def read_here(jobs: Iterable[FileJob], stop: Event) -> Generator[Parts, None, None]:
    """Each file's parts. The next files are read in threads meanwhile, until `stop` is set."""
    started: deque[Parts] = deque()
    for job in jobs:
        started.append(prefetched(job.parts(stop)))
        if len(started) > _CORES // 2:
            yield started.popleft()
    while started:
        yield started.popleft()


def read_on_cluster(jobs: Sequence[FileJob], scheduler: str) -> Generator[Parts, None, None]:
    """Each file's parts, from workers that need no access to the book's folder."""
    results = map_shards(_read_copy, ((job, _content(job)) for job in jobs), scheduler)
    for packed, job in zip(results, jobs, strict=True):
        yield prefetched(job.parts() if packed is None else _unpacked(packed))


def _content(job: FileJob) -> bytes | None:
    """None for a file to read here: one too large to send, or one whose error must be shown."""
    path = job.file.origin.path
    try:
        return path.read_bytes() if path.stat().st_size <= MAX_BYTES_SENT else None
    except OSError:
        return None


def _read_copy(sent: tuple[FileJob, bytes | None]) -> list[tuple[int, bytes]] | None:
    """On a worker: the parts, each compressed, with its size.

    A faulty file gives None, and is read again by the close. So its error, which may quote a row,
    stays out of the worker's log.
    """
    job, content = sent
    if content is None:
        return None
    with tempfile.TemporaryDirectory(prefix="lossbook-") as folder:
        path = Path(folder, "extract")
        path.write_bytes(content)
        copy = replace(job.file, origin=replace(job.file.origin, path=path))
        try:
            pickled = map(pickle.dumps, replace(job, file=copy).parts())
            return [(len(part), pa.compress(part, "lz4", asbytes=True)) for part in pickled]
        except LossbookError:
            return None


def _unpacked(packed: list[tuple[int, bytes]]) -> Parts:
    for size, part in packed:
        yield pickle.loads(pa.decompress(part, size, "lz4"))
