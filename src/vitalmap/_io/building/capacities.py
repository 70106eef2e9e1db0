"""The capacity of each link, from an expression over columns that may hold `inf`."""

from collections.abc import Sequence

import numpy as np

from ..._model.exact import Affine
from ..._model.matroids import Mask
from ..._model.sparse import Sparse
from ..._model.wording import counted, shown
from ..options import Note
from ..tables.table import Table
from .elements import Elements
from .formula import Formula
from .unlimited import Arithmetic, limits
from .variation import Variation


def link_capacities(
    formula: Formula, elements: Elements, variation: Variation, opposite: str, note: Note
) -> list[Sparse | None]:
    """None is unlimited. `opposite` is the rule that merges the two arcs of a link."""
    table = elements.table
    rows = _link_rows(formula, elements, variation, opposite, note)
    unlimited = sum(row is None for row in rows)
    if unlimited and (
        zeros := [name for name in formula.columns.values() if name in table.unlimited_at_zero]
    ):
        note(
            f"the capacity of {counted(unlimited, 'link')} is unlimited, as {table.format} "
            f"means by a {shown(zeros[0])} of 0"
        )
    limited = iter(variation.rows(formula, [row for row in rows if row is not None]))
    return [None if row is None else next(limited) for row in rows]


def _link_rows(
    formula: Formula, elements: Elements, variation: Variation, opposite: str, note: Note
) -> list[Affine | None]:
    """The merged columns give a link's capacity; but where an arc has `inf`, its arcs' capacities do."""
    table, sides = elements.table, np.array(elements.sides)
    names = list(formula.columns.values())
    has_inf = _unlimited_rows(elements.arcs, names)[sides].any(axis=0)
    rows: dict[int, Affine | None] = {}
    if len(plain := np.flatnonzero(~has_inf)):
        numbers = {name: elements.numbers[name].select(plain) for name in names}
        found = formula.rows(len(plain), numbers, lambda row: table.place(int(plain[row])))
        rows.update(zip(plain.tolist(), found, strict=True))
    if links := np.flatnonzero(has_inf).tolist():
        chosen = sides[:, links].T.ravel()
        numbers = {name: limits(elements.arcs, name).select(chosen) for name in names}
        arithmetic = Arithmetic(formula, variation, note)
        arcs = arithmetic.rows(len(chosen), numbers, lambda arc: elements.arcs.place(int(chosen[arc])))
        for number, link in enumerate(links):
            own = arcs[number * len(sides) : (number + 1) * len(sides)]
            rows[link] = _merged(own, opposite)
    return [rows[link] for link in range(len(table))]


def _unlimited_rows(table: Table, names: Sequence[str]) -> Mask:
    unlimited = np.zeros(len(table), dtype=np.bool_)
    for name in names:
        values, codes = limits(table, name)
        unlimited |= np.array([isinstance(value, float) for value in values])[codes]
    return unlimited


def _merged(arcs: Sequence[Affine | None], rule: str) -> Affine | None:
    """A link's capacity from those of its arcs, where None is unlimited."""
    limited = [row for row in arcs if row is not None]
    if not limited or (len(limited) < len(arcs) and rule != "min"):
        return None
    first, second = limited[0], limited[-1]
    if rule == "mean" or first == second:
        return tuple((a + b) / 2 for a, b in zip(first, second, strict=True))
    return tuple(map(min if rule == "min" else max, first, second))
