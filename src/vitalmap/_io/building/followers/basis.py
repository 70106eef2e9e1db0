"""The matroid and the weights of a follower that picks the cheapest basis."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ...._model.connectivity import count_components
from ...._model.exact import Affine
from ...._model.followers.basis import BasisProblem, CheapestBasis
from ...._model.matroids import Custom, Graphic, Linear, Matroid, Rooted
from ...._model.wording import counted, listed
from ...tables.table import Table
from ...tables.validation import partition, to_count, uniform
from ..elements import Elements
from ..groups import grouped, without_small_groups
from ..roles import ColumnRoles
from ..supply import BEFORE_LOSS, naming_sources, network_parts, source_nodes
from .follower import BuiltFollower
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
            axes = [elements.numbers[name].expand() for name in self.roles.vector]
            return Linear(list(zip(*axes, strict=True)))
        if not self.roles.group:
            return uniform(len(table), options.take, f"{table.origin}: --take", _FOR_AMOUNTS)
        return grouped(table, self.roles.group, options, self.note)

    @staticmethod
    def with_sources(problem: BasisProblem, sources: Sequence[int]) -> CheapestBasis:
        assert problem.network
        return replace(problem.follower, matroid=Rooted.of(problem.network, sources))

    @staticmethod
    def shortcomings(problem: BasisProblem) -> Iterator[str]:
        network, sources = problem.network, set(problem.follower.sources)
        if network is None:
            return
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
