"""The marts' columns in Dagster's UI: their descriptions and lineage, from the catalogue.

An asset may write several marts, so a column is named `mart.column`. The lineage is that of
publication, which copies each column from the table of the same name in the close. The catalogue
does not say what a column is calculated from.
"""

from collections.abc import Iterable

import dagster as dg

from assets.declaration import COLUMN_SCHEMA, SHARED_TABLES
from orchestration.run.graph import MARTS, Graph
from reports.catalogue import marts

COLUMN_LINEAGE = "dagster/column_lineage"


def column_metadata(graph: Graph, name: str) -> dict[str, object]:
    """The columns of the marts that an asset writes or publishes, and where the latter are from."""
    writers = {
        table: writer
        for writer in _published_by(graph, name)
        for table in graph.writes[writer] & marts().keys()
    }
    tables = {*writers, *graph.writes[name], *(SHARED_TABLES if name == MARTS else ())}
    columns = [
        dg.TableColumn(f"{mart.name}.{column.name}", column.type, column.comment)
        for mart in marts().values()
        if mart.name in tables
        for column in mart.columns[0 if writers else 1 :]  # publication adds `close_month`
    ]
    lineage = {
        column: [dg.TableColumnDep(dg.AssetKey(writer), column)]
        for table, writer in sorted(writers.items())
        for column in (f"{table}.{own.name}" for own in marts()[table].columns[1:])
    }
    metadata: dict[str, object] = {COLUMN_SCHEMA: dg.TableSchema(columns)} if columns else {}
    return metadata | ({COLUMN_LINEAGE: dg.TableColumnLineage(lineage)} if lineage else {})


def _published_by(graph: Graph, name: str) -> Iterable[str]:
    """The assets whose marts this one publishes: `marts` the close's, a study's last its own."""
    if name == MARTS:
        return graph.ancestors(MARTS)
    if name in graph.monthly or graph.descendants(name):
        return ()
    return graph.ancestors(name) - graph.monthly
