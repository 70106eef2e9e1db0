"""The weights of a problem whose damage is the rise in the weight of the cheapest basis."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ..._model.exact import Affine
from ..._model.followers.basis import CheapestBasis
from ..._model.problem import Problem
from ..._model.sparse import packed
from ..options import ModelOptions, Note
from ..tables.table import Coded, Table
from .elements import Elements
from .formula import Formula

if TYPE_CHECKING:
    from .node_columns import NodeColumns


class Weighing:
    """The counterpart of `Amounts`, with the same methods."""

    def __init__(
        self, formula: Formula, nodes: Callable[[], "NodeColumns"], options: ModelOptions, note: Note
    ) -> None:
        self._formula, self._nodes, self._options, self._note = formula, nodes, options, note
        self.columns = list(formula.columns.values())

    def link_numbers(self, table: Table, name: str) -> Coded:
        return table.numbers(name)

    def added_to(self, problem: Problem, elements: Elements) -> Problem:
        options, formula, table = self._options, self._formula, elements.table
        weights: Sequence[Affine] = formula.rows(len(table), elements.numbers, table.place)
        if options.vary:
            from .variation import Variation, element_classes

            classes = partial(element_classes, elements, note=self._note)
            variation = Variation(options, [formula], classes, table.place, self._note)
            space, text = variation.space, formula.text + variation.text
            weights = packed(variation.multiplied(formula, weights), len(space.names))
        else:
            space, text = formula.space(options, self._note), formula.text
        description = replace(problem.description, formula=text)
        problem = replace(
            problem, follower=CheapestBasis(problem.matroid, weights), space=space, description=description
        )
        if options.sources is None:
            return problem
        from .supply import with_sources

        return with_sources(problem, self._nodes(), options.sources)
