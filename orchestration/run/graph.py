"""The assets of `assets/`, and the order that follows from the tables they read and write."""

from dataclasses import dataclass
from functools import cache

import dagster as dg

import assets
from assets.declaration import READS, WRITES

EXTRACTS, MARTS = "extracts", "marts"
STUDY = "_study"


@dataclass(frozen=True)
class Graph:
    """The Dagster assets by name, with their groups, tables and dependencies."""

    assets: dict[str, dg.AssetsDefinition]
    groups: dict[str, str]
    #: By asset, the tables that it declares.
    reads: dict[str, set[str]]
    writes: dict[str, set[str]]
    parents: dict[str, set[str]]

    def ancestors(self, name: str) -> set[str]:
        found, reached = set[str](), self.parents[name]
        while reached:
            found |= reached
            reached = {parent for step in reached for parent in self.parents[step]} - found
        return found

    def position(self, name: str) -> tuple[int, str]:
        """A key that sorts each asset after those that it depends on."""
        return len(self.ancestors(name)), name

    def descendants(self, name: str) -> set[str]:
        return {step for step in self.parents if name in self.ancestors(step)}

    @property
    def monthly(self) -> set[str]:
        """The assets of the monthly close: all but the studies'."""
        return {name for name, group in self.groups.items() if not group.endswith(STUDY)}

    @property
    def studies(self) -> list[str]:
        return sorted({group for group in self.groups.values() if group.endswith(STUDY)})

    @property
    def publishing(self) -> set[str]:
        """`marts`, and the monthly assets downstream of it."""
        return {MARTS, *self.descendants(MARTS)} & self.monthly


def parents_from_tables(
    reads: dict[str, set[str]], writes: dict[str, set[str]]
) -> dict[str, set[str]]:
    """By asset, the writers of the tables that it reads. Each table must have exactly one."""
    writers: dict[str, str] = {}
    for name, tables in writes.items():
        for table in tables:
            if writers.setdefault(table, name) != name:
                raise ValueError(f"{writers[table]} and {name} both write {table}")
    for name, tables in reads.items():
        if unknown := tables - writers.keys():
            raise ValueError(f"{name} reads {min(unknown)}, which no asset writes")
    return {name: {writers[table] for table in tables} for name, tables in reads.items()}


@cache
def asset_graph() -> Graph:
    """Build the graph: an asset depends on those that write the tables it reads.

    In addition, `marts` depends on every monthly asset that is not downstream of it, and each study
    depends on `marts`.
    """
    found = {
        asset.key.to_user_string(): asset
        for asset in dg.load_assets_from_package_module(assets)
        if isinstance(asset, dg.AssetsDefinition)
    }
    reads, writes = (
        {name: set(asset.get_asset_spec().metadata[key]) for name, asset in found.items()}
        for key in (READS, WRITES)
    )
    groups = {name: asset.group_names_by_key[asset.key] for name, asset in found.items()}
    graph = Graph(found, groups, reads, writes, parents_from_tables(reads, writes))
    before = graph.monthly - graph.publishing
    graph.parents[MARTS] |= before - {parent for name in before for parent in graph.parents[name]}
    for name in found.keys() - graph.monthly:
        if graph.parents[name] <= graph.monthly:
            graph.parents[name].add(MARTS)
    return graph
