"""The matroid and the weights of a follower that picks the cheapest basis."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from ...._errors import InputError
from ...._model.connectivity import count_components
from ...._model.exact import Affine
from ...._model.expression import quoted
from ...._model.followers.basis import BasisProblem, CheapestBasis
from ...._model.matroids import Custom, Graphic, Linear, Matroid, Rooted
from ...._model.sparse import packed
from ...._model.wording import counted, listed, shown
from ...tables.table import column_names
from ...tables.validation import uniform
from ..elements import Elements
from ..formula import Formula, weight_candidates
from ..groups import grouped
from ..roles import ColumnRoles
from ..supply import BEFORE_LOSS, naming_sources, network_parts, source_nodes
from ..variation import Variation, element_classes
from .follower import BuiltFollower, FollowerBuilder


class BasisBuilder(FollowerBuilder[CheapestBasis]):
    follower_type = CheapestBasis

    def __init__(self, roles: ColumnRoles) -> None:
        super().__init__(roles)
        self._formula = self._parse_weight()
        self.columns = list(self._formula.columns.values())

    def _parse_weight(self) -> Formula:
        options, table = self.options, self.roles.table
        if options.blend is not None:
            return Formula.blend(table, column_names(options.blend, table), options)
        weight = quoted(self._guess_weight()) if options.weight is None else options.weight
        return Formula.parse(table.origin, table.columns, weight, options, is_alone=not options.vary)

    def _guess_weight(self) -> str:
        roles, table = self.roles, self.roles.table
        if (column := roles.obvious_weight()) is None:
            numeric = listed(weight_candidates(table, [*roles.taken(), *roles.classes()]))
            choice = (
                f"the numeric columns are {numeric}" if numeric else "no column is numeric; try --weight 1"
            )
            raise InputError(f"{table.origin}: give the weight with --weight or --blend; {choice}")
        if column != table.weight and column.casefold() != "weight":
            self.note(f"the weight is column {shown(column)}; --weight chooses another")
        if column != table.weight and len(table) > 1 and len(table.distinct(column)[0]) == 1:
            self.note(
                f"the weight, column {shown(column)}, is the same in every row; --weight chooses another"
            )
        return column

    def build(self, elements: Elements) -> BuiltFollower:
        options, formula, table = self.options, self._formula, elements.table
        matroid = self._matroid(elements)
        weights: Sequence[Affine] = formula.rows(len(table), elements.numbers, table.place)
        if options.vary:
            classes = partial(element_classes, elements, note=self.note)
            variation = Variation(options, [formula], classes, table.place, self.note)
            space, text = variation.space, formula.text + variation.text
            weights = packed(variation.multiplied(formula, weights), len(space.names))
        else:
            space, text = formula.space(options, self.note), formula.text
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
            return uniform(len(table), options.take, f"{table.origin}: --take")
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
