"""Reading Parquet files. A row's line number is its row number, from 1."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from lossbook.extracts import limits
from lossbook.extracts.grid import NUMBER_MARK, PADDING, Batch, Grid, Header, check_width
from lossbook.extracts.origin import Origin

BATCH_ROWS = 131_072


def open_parquet(origin: Origin) -> Grid:
    with origin.open(seekable=True) as file:
        parquet = pq.ParquetFile(file)
        metadata, names = parquet.metadata, parquet.schema_arrow.names
    check_width(origin, len(names))
    unpacked = sum(metadata.row_group(i).total_byte_size for i in range(metadata.num_row_groups))
    problem = limits.unpacks_too_far(unpacked, origin.size, limits.UNPACKED_BYTES)
    if metadata.num_rows > limits.ROWS:
        problem = f"it has more than {limits.ROWS:,} rows, the limit"
    if problem:
        raise origin.error(problem, "Check that it is an extract, and split it if so")
    header = Header([name.strip(PADDING) for name in names], line=0, score=1)
    return Grid(origin, header, lambda wanted: _batches(origin, {i: names[i] for i in wanted}))


def _batches(origin: Origin, names: dict[int, str]) -> Iterator[Batch]:
    wanted, line = list(names.values()), 1
    with origin.open(seekable=True) as file:
        # Read as dictionaries, so that a long value repeated on every row can be measured before it
        # is expanded.
        leaves = pq.ParquetFile(file).schema.names
        parquet = pq.ParquetFile(file, read_dictionary=[n for n in wanted if n in leaves])
        for rows in parquet.iter_batches(BATCH_ROWS, columns=wanted):
            columns = {i: _text(origin, name, rows[name]) for i, name in names.items()}
            yield Batch(line + np.arange(len(rows)), columns)
            line += len(rows)


def _text(origin: Origin, name: str, values: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(values.type):
        distinct = _text(origin, name, values.dictionary)
        size = pc.sum(pc.binary_length(distinct).take(values.indices)).as_py() or 0
        if size > 1000 * BATCH_ROWS:
            raise origin.error("the values are far too long", "Check the column", header=name)
        return distinct.take(values.indices).fill_null("")
    kind = values.type
    if pa.types.is_nested(kind):
        raise origin.error(f"a cell holds a {kind}", "Export one value to a cell", header=name)
    if pa.types.is_timestamp(kind):
        values = (pc.local_timestamp(values) if kind.tz else values).cast(pa.date32(), safe=False)
    if pa.types.is_floating(kind):
        values = pc.if_else(pc.is_nan(values), None, values)
    text = values.cast(pa.string())
    if pa.types.is_integer(kind):
        return text.fill_null("")  # reads the same in every locale, and is never rounded
    if pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        if pa.types.is_floating(kind):  # Arrow writes 12345678901.0 with an exponent
            whole = pc.and_(pc.equal(pc.floor(values), values), pc.less(pc.abs(values), 1e15))
            digits = pc.if_else(whole, values, None).cast(pa.int64(), safe=False)
            text = pc.coalesce(digits.cast(pa.string()), text)
        text = pc.binary_join_element_wise(NUMBER_MARK, text, "")
    return text.fill_null("")
