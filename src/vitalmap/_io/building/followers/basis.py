"""The matroid and the weights of a follower that picks the cheapest basis."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...._errors import InputError
from ...._model.connectivity import count_components
from ...._model.exact import Affine
from ...._model.followers.basis import BasisProblem, CheapestBasis
from ...._model.matroids import Custom, Graphic, Linear, Matroid, Partition, Rooted
from ...._model.space import Space
from ...._model.wording import counted, listed
from ...tables.matching import find
from ...tables.table import Table
from ...tables.validation import partition, to_count, uniform
from ..elements import Elements
from ..groups import grouped, served_numbers, without_small_groups
from ..naming import joined
from ..roles import ColumnRoles
from ..supply import BEFORE_LOSS, naming_sources, network_parts, source_nodes
from .follower import BuiltFollower, exposed_nodes, extended_graph, extended_rows
from .weighted import WeightedBuilder

_FOR_AMOUNTS = "; to buy an amount, say how much each offer supplies with --quantity"


class BasisBuilder(WeightedBuilder[CheapestBasis]):
    follower_type = CheapestBasis

    def __init__(self, roles: ColumnRoles) -> None:
        super().__init__(roles)
        if (take := self.options.take) is not None and not isinstance(take, Mapping):
            to_count(take, f"{roles.table.origin}: --take", _FOR_AMOUNTS)

    def usable_rows(self, table: Table) -> Table:
        if self.options.small_groups != "drop":
            return table
        return without_small_groups(table, self.roles.group, self.options.take, self.note)

    def build(self, elements: Elements) -> BuiltFollower:
        options, matroid = self.options, self._matroid(elements)
        weights, space, text = self.weights(elements)
        if options.sources is not None:
            assert matroid.network
            matroid = Rooted.of(matroid.network, source_nodes(self.roles.nodes(), options.sources))
            text = naming_sources(text, options.sources)
        return BuiltFollower(CheapestBasis(matroid, weights), space, text)

    def _matroid(self, elements: Elements) -> Matroid:
        options, table = self.options, elements.table
        if options.independent is not None:
            return Custom(elements.ids, options.independent)
        if table.network:
            return Graphic(table.network.nodes, table.network.ends)
        if self.roles.vector:
            return Linear(self._vectors(elements))
        if not self.roles.group:
            return uniform(len(table), options.take, f"{table.origin}: --take", _FOR_AMOUNTS)
        return grouped(table, self.roles.group, options, self.note)

    def _vectors(self, elements: Elements) -> list[tuple[Any, ...]]:
        return list(zip(*(elements.numbers[name].expand() for name in self.roles.vector), strict=True))

    def extended(self, problem: BasisProblem, elements: Elements) -> tuple[CheapestBasis, Space]:
        matroid = self._extended_matroid(problem.follower.matroid, elements)
        weights, space = self.added_weights(elements, problem.space)
        return CheapestBasis(matroid, extended_rows(problem.follower.weights, weights, space)), space

    def _extended_matroid(self, matroid: Matroid, elements: Elements) -> Matroid:
        table = elements.table
        if matroid.network:
            graph = extended_graph(matroid.network, elements)
            return Rooted.of(graph, matroid.sources) if matroid.sources else graph
        if isinstance(matroid, Linear):
            if len(self.roles.vector) != (length := len(matroid.vectors[0])):
                raise InputError(f"{table.place(0)}: the vector needs {length:,} entries, as in the source")
            return Linear([*matroid.vectors, *self._vectors(elements)])
        if isinstance(matroid, Partition):
            named = joined(table, self.roles.group) if matroid.names else [""] * len(table)
            served = [(name,) for name in named]
            groups = served_numbers(served, matroid.names or [""], "group", table.place, self.note)
            return replace(matroid, groups=np.append(matroid.groups, groups))
        assert isinstance(matroid, Custom)
        return replace(matroid, ids=[*matroid.ids, *elements.ids])

    @staticmethod
    def stored_options(problem: BasisProblem, table: Table) -> dict[str, Any]:
        match matroid := problem.follower.matroid:
            case Linear():
                axes = [f"v{axis + 1}" for axis in range(len(matroid.vectors[0]))]
                return {"vector": find("vector", table.columns) or axes}
            case Partition():
                return {"take": 1, "group": "group" if matroid.names else None}
            case Custom():
                return {"independent": matroid.independent}
        return {}

    @staticmethod
    def with_sources(problem: BasisProblem, sources: Sequence[int]) -> CheapestBasis:
        assert problem.network
        return replace(problem.follower, matroid=Rooted.of(problem.network, sources))

    @staticmethod
    def shortcomings(problem: BasisProblem) -> Iterator[str]:
        network, sources = problem.network, set(problem.follower.sources)
        if network is None:
            return
        if cuts := [name for name, nodes in exposed_nodes(problem).items() if not sources.issuperset(nodes)]:
            yield (
                f"the tree must still reach the nodes of a lost risk, so {counted(len(cuts), 'risk')} "
                f"can be lost only by cutting nodes off: {listed(cuts)}; --keep-rank rules that out, "
                "--penalty W charges W for each such node, and --demand 1 --sources A,B, without a weight, "
                "counts them"
            )
        if not sources:
            if (count := count_components(network)) > 1:
                yield f"the network has {count:,} separate parts, so it is solved as a spanning forest"
            return
        if stranded := [node for part in network_parts(network) if sources.isdisjoint(part) for node in part]:
            yield (
                f"{BEFORE_LOSS}{counted(len(stranded), 'node')} cannot reach a source, and need only stay "
                f"connected within their own part: {listed(network.nodes[node] for node in stranded)}"
            )


def counted_catalogue(
    groups: Sequence[str], counts: Mapping[str, object], weights: Sequence[Affine]
) -> CheapestBasis:
    """The follower that takes a whole number of offers from each group. `groups` has that of each offer."""
    return CheapestBasis(partition(groups, counts, "--needs"), weights)
