"""`--quantity`: the most that each offer supplies."""

from collections.abc import Callable

from gmpy2 import mpq

from ...._model.exact import ONE
from ...._model.wording import counted, shown
from ...options import Aside, ModelOptions, Note
from ...tables.table import Table
from ...tables.validation import not_negative
from ..formula import Formula
from ..unlimited import Arithmetic, limits
from ..variation import Variation


def read_quantities(
    table: Table, formula: Formula | None, whole_need: Callable[[int], mpq], note: Note
) -> list[mpq]:
    """`whole_need` gives all that an offer could ever be asked for, which stands in for `inf`."""
    if formula is None:
        return [ONE] * len(table)
    numbers = {name: limits(table, name) for name in formula.columns.values()}
    no_parameters = Variation(ModelOptions(), [formula], table.labels, table.place, note)
    rows = Arithmetic(formula, no_parameters, note).rows(len(table), numbers, table.place)
    quantities = [whole_need(offer) if row is None else row[0] for offer, row in enumerate(rows)]
    if min(quantities) < 0:
        offer = next(offer for offer, quantity in enumerate(quantities) if quantity < 0)
        not_negative(quantities[offer], f"{table.place(offer)}: the quantity {shown(formula.text)}")
    if unlimited := rows.count(None):
        note(
            Aside(
                f"the quantity of {counted(unlimited, 'offer')} is unlimited, and is read as the whole need"
            )
        )
    return quantities
