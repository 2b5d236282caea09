"""Reading the user's own columns of the policies extract into `typed_policies.dimensions`."""

import json
from collections.abc import Collection, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from lossbook.close import Close
from lossbook.close.database import literal, statement
from lossbook.core.errors import LossbookError
from lossbook.core.messages import listed
from lossbook.extracts.origin import Origin, quoted
from lossbook.schema.dimensions import MAX_VALUES, UNKNOWN, own_columns
from lossbook.settings.extracts import FileSettings

#: With this many values, a column that has one for every second person identifies people.
_MIN_IDENTIFYING_VALUES = 10


def with_dimensions_packed(rows: pa.Table, names: Sequence[str]) -> pa.Table:
    """The last columns, which are `names`, as one JSON object: DuckDB stores a map far slower."""
    ours, packed = rows.num_columns - len(names), pa.nulls(len(rows), pa.string())
    if names:
        members = []
        for name, column in zip(names, rows.columns[ours:], strict=True):
            values = column.combine_chunks().dictionary_encode(null_encoding="encode")
            texts = [json.dumps({name: value})[1:-1] for value in values.dictionary.to_pylist()]
            members.append(pa.array(texts, pa.string()).take(values.indices))
        packed = pc.binary_join_element_wise(
            "{", pc.binary_join_element_wise(*members, ", "), "}", ""
        )
    return rows.select(range(ours)).append_column("dimensions", packed)


def dimension_value(name: str) -> str:
    """SQL for a row's value of one of the user's own columns, from its `dimensions`."""
    return f"(dimensions ->> {literal(_json_path(name))})"


def _json_path(name: str) -> str:
    return "/" + name.replace("~", "~0").replace("/", "~1")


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
        [(values, personal, files)] = close.execute(
            statement("dimension_values"), path=_json_path(name)
        ).fetchall()
        if values > MAX_VALUES:
            problem = f"has {values:,} different values, and a dimension may have {MAX_VALUES}"
        elif personal:
            problem = "holds identifiers, dates, e-mail addresses, or phone or account numbers"
        elif values >= _MIN_IDENTIFYING_VALUES and values > (people := _people(close, name)) / 2:
            problem = f"has {values} different values for {people} people, so it identifies them"
        else:
            continue
        raise LossbookError(
            f"book.yaml, dimensions: {quoted(name)} in {listed(files)} {problem}.\nRemove it, or "
            f"group its values under extracts.policies.values.{name}. The marts hold no personal "
            "data."
        )


def _people(close: Close, name: str) -> int:
    """How many have a value of the dimension: exact, unless the first rows show that many do."""
    rows = f"FROM typed_policies WHERE {dimension_value(name)} NOT NULL"
    count = "SELECT count(DISTINCT coalesce(insured_id, policy_id))"
    among_first = int(close.value(f"{count} FROM ({rows} LIMIT 10_000)"))
    return among_first if among_first >= 2 * MAX_VALUES else int(close.value(f"{count} {rows}"))
