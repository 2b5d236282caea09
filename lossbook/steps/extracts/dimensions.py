"""Reading the user's own columns of the policies extract into `typed_policies.dimensions`."""

from collections.abc import Collection, Sequence

import numpy as np
import pyarrow as pa

from lossbook.close import Close
from lossbook.close.database import statement
from lossbook.core.errors import LossbookError
from lossbook.core.messages import listed
from lossbook.extracts.origin import Origin, quoted
from lossbook.schema.dimensions import MAX_VALUES, UNKNOWN, own_columns
from lossbook.settings.extracts import FileSettings

#: With this many values, a column that has one for every second person identifies people.
_MIN_IDENTIFYING_VALUES = 10


def with_dimensions_packed(rows: pa.Table, names: Sequence[str]) -> pa.Table:
    """The last columns, which are `names`, as one map from name to value."""
    ours, count = rows.num_columns - len(names), len(rows)
    packed = pa.nulls(count, pa.map_(pa.string(), pa.string()))
    if names:
        stacked = pa.concat_arrays([column.combine_chunks() for column in rows.columns[ours:]])
        packed = pa.MapArray.from_arrays(
            np.arange(count + 1, dtype=np.int32) * len(names),
            pa.array(names).take(np.tile(np.arange(len(names)), count)),
            stacked.take(np.arange(len(stacked)).reshape(len(names), count).T.ravel()),
        )
    return rows.select(range(ours)).append_column("dimensions", packed)


def note_missing_dimensions(
    origin: Origin, settings: FileSettings, present: Collection[str], names: Sequence[str]
) -> None:
    for name in names:
        if name not in {*present, *settings.columns, *settings.defaults}:
            origin.note(
                "dimension_missing",
                f"there is no column for the dimension {quoted(name)}, so its policies are under "
                f"{UNKNOWN}. Set {origin.setting(f'columns.{name}')} to its header, or to null",
            )


def refuse_unfit_dimensions(close: Close) -> None:
    """Raise if a dimension has too many values, or values that identify people. None is quoted."""
    for name in own_columns(close.settings.dimensions):
        [(values, people, personal, files)] = close.execute(
            statement("dimension_values"), name=name
        ).fetchall()
        if values > MAX_VALUES:
            problem = f"has {values:,} different values, and a dimension may have {MAX_VALUES}"
        elif personal:
            problem = "holds identifiers, dates, e-mail addresses, or phone or account numbers"
        elif values >= _MIN_IDENTIFYING_VALUES and values > people / 2:
            problem = f"has {values} different values for {people} people, so it identifies them"
        else:
            continue
        raise LossbookError(
            f"book.yaml, dimensions: {quoted(name)} in {listed(files)} {problem}.\nRemove it, or "
            f"group its values under extracts.policies.values.{name}. The marts hold no personal "
            "data."
        )
