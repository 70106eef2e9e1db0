"""The columns of a catalogue that the options for quantities, caps, posts and needs name."""

from ...._errors import InputError
from ...._model.wording import shown
from ...options import ModelOptions
from ...tables.cells import label
from ...tables.matching import find
from ...tables.table import Table
from ..formula import Formula
from .caps import CapOption
from .posts import PostColumns


class OfferColumns:
    """Without those options, all of this is empty."""

    def __init__(self, table: Table, options: ModelOptions) -> None:
        self.quantity = None if options.quantity is None else _parse_quantity(table, options)
        self.caps = [CapOption.parse(table, *pair) for pair in (options.at_most or {}).items()]
        self.posts = None if options.fills is None else PostColumns.parse(table, options.fills)
        self.needs = find(label(options.needs), table.columns) if isinstance(options.needs, str) else None
        """The column that gives each group's need, if `--needs` names one and no file."""

    @property
    def amounts(self) -> list[str]:
        """The columns that say how much, and so are no weights."""
        of_quantity = self.quantity.columns.values() if self.quantity else ()
        return list(filter(None, [*of_quantity, *(cap.limit_column for cap in self.caps), self.needs]))

    @property
    def classes(self) -> list[str]:
        """The columns whose values have caps."""
        return [name for cap in self.caps for name in cap.columns]

    @property
    def text(self) -> str:
        """What the description adds to the weight's formula."""
        text = f", quantity: {self.quantity.text}" if self.quantity else ""
        return text + (", at most: " + ", ".join(cap.text for cap in self.caps) if self.caps else "")


def _parse_quantity(table: Table, options: ModelOptions) -> Formula:
    formula = Formula.parse(table.origin, table.columns, options.quantity, options, noun="the quantity")
    if formula.parameters:
        raise InputError(
            f"{table.origin}: the quantity {shown(formula.text)} has the parameter "
            f"{shown(formula.parameters[0])}, but only weights may have any; put a number in its place, "
            "and run once for each value"
        )
    return formula
