"""The weights, for each follower that pays one for each element."""

from collections.abc import Sequence
from functools import partial

from ...._errors import InputError
from ...._model.exact import Affine
from ...._model.expression import quoted
from ...._model.problem import AnyFollower
from ...._model.space import Space
from ...._model.sparse import Sparse, packed
from ...._model.wording import listed, shown
from ...tables.table import column_names
from ..elements import Elements
from ..formula import Formula, weight_candidates
from ..roles import ColumnRoles
from ..variation import Variation, element_classes
from .follower import FollowerBuilder


class WeightedBuilder(FollowerBuilder[AnyFollower]):
    def __init__(self, roles: ColumnRoles) -> None:
        super().__init__(roles)
        self.weight = self._parse_weight()
        self.columns = list(self.weight.columns.values())
        self.rules = self.weight.rules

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

    def weights(self, elements: Elements) -> tuple[Sequence[Affine], Space, str]:
        """Each element's weight, the space of their parameters, and the formula for the description."""
        options, formula, table = self.options, self.weight, elements.table
        rows = formula.rows(len(table), elements.numbers, table.place)
        if not options.vary:
            return rows, formula.space(options, self.note), formula.text
        classes = partial(element_classes, elements, note=self.note)
        variation = Variation(options, [formula], classes, table.place, self.note)
        weights = packed(variation.multiplied(formula, rows), len(variation.space.names))
        return weights, variation.space, formula.text + variation.text

    def added_weights(self, elements: Elements, space: Space) -> tuple[list[Sparse], Space]:
        """The candidates' weights, and the problem's space with any factors that only they have."""
        formula, table = self.weight, elements.table
        rows = formula.rows(len(table), elements.numbers, table.place)
        classes = partial(element_classes, elements, note=self.note)
        variation = Variation(self.options, [formula], classes, table.place, self.note, space)
        return variation.multiplied(formula, rows), variation.space
