"""The assets of `assets/`, and their order around publication."""

from dataclasses import dataclass
from functools import cache

import dagster as dg

import assets

MARTS = "marts"
STUDY = "_study"


@dataclass(frozen=True)
class Graph:
    assets: dict[str, dg.AssetsDefinition]
    groups: dict[str, str]
    parents: dict[str, set[str]]

    def ancestors(self, name: str) -> set[str]:
        found, reached = set[str](), self.parents[name]
        while reached:
            found |= reached
            reached = {parent for step in reached for parent in self.parents[step]} - found
        return found

    def descendants(self, name: str) -> set[str]:
        return {step for step in self.parents if name in self.ancestors(step)}

    @property
    def monthly(self) -> set[str]:
        return {name for name, group in self.groups.items() if not group.endswith(STUDY)}

    @property
    def studies(self) -> list[str]:
        return sorted({group for group in self.groups.values() if group.endswith(STUDY)})

    @property
    def publishing(self) -> set[str]:
        """`marts`, and what follows it every month."""
        return {MARTS, *self.descendants(MARTS)} & self.monthly


@cache
def asset_graph() -> Graph:
    """`marts` waits for every monthly asset that does not follow it, and each study for `marts`."""
    found = {
        asset.key.to_user_string(): asset
        for asset in dg.load_assets_from_package_module(assets)
        if isinstance(asset, dg.AssetsDefinition)
    }
    graph = Graph(
        found,
        groups={name: asset.group_names_by_key[asset.key] for name, asset in found.items()},
        parents={
            name: {key.to_user_string() for key in asset.dependency_keys} & found.keys()
            for name, asset in found.items()
        },
    )
    before = graph.monthly - graph.publishing
    graph.parents[MARTS] |= before - {parent for name in before for parent in graph.parents[name]}
    for name in found.keys() - graph.monthly:
        if graph.parents[name] <= graph.monthly:
            graph.parents[name].add(MARTS)
    return graph
