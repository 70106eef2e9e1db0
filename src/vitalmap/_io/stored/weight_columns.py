"""The weights of a problem as columns of a table."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

from ..._model.exact import ZERO
from ..._model.expression import quoted
from ..._model.followers.weighted import Weighted
from ..._model.problem import Problem
from ..._model.sparse import entries_of, is_many
from ..building.classes import factor_names
from ..building.variation import named_parameters
from ..files.reading import check_cells
from ..options import ModelOptions, silent
from ..tables.cells import is_nameless
from .table_draft import TableDraft


def add_weight_columns(problem: Problem[Weighted], table: TableDraft) -> dict[str, Any]:
    """Add the columns, and return the options that make the weights of them."""
    return _add_factors(problem, table) or _add_weights(problem, table)


def _add_weights(problem: Problem[Weighted], table: TableDraft) -> dict[str, Any]:
    check_cells(len(problem.ids), len(problem.space.names) + 1, str(table.path))
    constants, *coefficients = zip(*problem.follower.weights, strict=True)
    terms = [quoted(table.add("weight", constants))]
    for name, column in zip(problem.space.names, coefficients, strict=True):
        terms.append(f"{quoted(name)}*{quoted(table.add(f'per_{name}', column))}")
    return {"weight": " + ".join(terms), "params": table.ranges}


def _add_factors(problem: Problem[Weighted], table: TableDraft) -> dict[str, Any]:
    """Many parameters take one column if no weight has two terms. Otherwise nothing is added."""
    names = ("", *problem.space.names)
    if not is_many(len(names) - 1) or max(map(len, rows := entries_of(problem.follower.weights))) > 1:
        return {}
    indices, weights = map(list, zip(*(row[0] if row else (0, ZERO) for row in rows), strict=True))
    unused = sorted(set(range(1, len(names))).difference(indices))
    zeros = [element for element, row in enumerate(rows) if not row]
    if len(unused) > len(zeros) or any(map(is_nameless, names[1:])):
        return {}
    for element, index in zip(zeros, unused, strict=False):  # A weight of 0 can carry any factor.
        indices[element] = index
    ranges = table.ranges
    usual = Counter(ranges.values()).most_common(1)[0][0]
    factors = [names[index] for index in indices]
    named = {name for name, ends in ranges.items() if ends != usual}
    constrained = named_parameters(ModelOptions(where=problem.space.constraints))
    while misread := _misread_factors(factors, named | constrained) - named:
        named |= misread  # The reader makes no guess about a factor that `--param` names.
    return {
        "weight": quoted(table.add("weight", weights)),
        "vary": {table.add("factor", factors): usual},
        "params": {name: ends for name, ends in ranges.items() if name in named},
    }


def _misread_factors(factors: Sequence[str], named: Collection[str]) -> set[str]:
    """The factors that the reader would take for a blank, or for a spelling of another."""
    meanings = factor_names(factors, "", named, silent)
    return {name for name in factors if name and meanings.get(name) != name}
