"""A problem as one table, with the options that read it back."""

import itertools
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from ..._errors import InputError
from ..._model.exact import ZERO
from ..._model.expression import quoted
from ..._model.matroids import Graphic, Linear, Matroid, Partition
from ..._model.numbers import exact_text
from ..._model.problem import Problem
from ..._model.sparse import entries_of, is_many
from ..building.classes import factor_names, risk_names
from ..building.selection import is_rule
from ..building.variation import named_parameters
from ..files.csv_writer import write_csv
from ..files.reading import check_cells
from ..options import ModelOptions, Note, silent
from ..shell import command_line
from ..tables.cells import is_nameless, node_key
from .version_2 import single_elements


class _Sheet:
    """Columns under names that no parameter has."""

    def __init__(self, parameters: Sequence[str]) -> None:
        self._parameters = set(parameters)
        self.columns: dict[str, Iterable[object]] = {}

    def add(self, wanted: str, cells: Iterable[object]) -> str:
        name = stem = "_".join(wanted.split())
        numbers = itertools.count(2)
        while name in self._parameters or name in self.columns:
            name = f"{stem}#{next(numbers)}"
        self.columns[name] = cells
        return name


def write_table(problem: Problem, path: Path, note: Note) -> None:
    if problem.demand is not None:
        _refuse(path, "the nodes' demand and supply")
    sheet = _Sheet(problem.space.names)
    options: dict[str, Any] = {"id": sheet.add("id", problem.ids)}
    options |= _add_matroid(problem.network or problem.matroid, sheet, path)
    options |= _add_factors(problem, sheet) or _add_weights(problem, sheet, path)
    options |= _add_risks(problem, sheet, path) | _node_options(problem, path)
    reading = ModelOptions(
        where=problem.space.constraints,
        budget=exact_text(problem.budget),
        penalty=None if problem.penalty is None else exact_text(problem.penalty),
        keep_rank=problem.keep_rank,
        **options,
    )
    write_csv(path, list(sheet.columns), zip(*sheet.columns.values(), strict=True))
    if problem.target is not None:
        note(f"the table does not hold the target {exact_text(problem.target)}")
    note(f"read the table with: {command_line(reading.arguments())}")


def _refuse(path: Path, what: str) -> NoReturn:
    raise InputError(f"{path}: a table of elements cannot hold {what}; write .json instead")


def _ranges(problem: Problem) -> dict[str, tuple[str, ...]]:
    space = problem.space
    return {name: tuple(map(exact_text, ends)) for name, ends in zip(space.names, space.ranges, strict=True)}


def _add_weights(problem: Problem, sheet: _Sheet, path: Path) -> dict[str, Any]:
    check_cells(len(problem.ids), len(problem.space.names) + 1, str(path))
    constants, *coefficients = zip(*problem.weights, strict=True)
    terms = [quoted(sheet.add("weight", constants))]
    for name, column in zip(problem.space.names, coefficients, strict=True):
        terms.append(f"{quoted(name)}*{quoted(sheet.add(f'per_{name}', column))}")
    return {"weight": " + ".join(terms), "params": _ranges(problem)}


def _add_factors(problem: Problem, sheet: _Sheet) -> dict[str, Any]:
    """Many parameters take one column if no weight has two terms. Otherwise nothing is added."""
    names = ("", *problem.space.names)
    if not is_many(len(names) - 1) or max(map(len, rows := entries_of(problem.weights))) > 1:
        return {}
    indices, weights = map(list, zip(*(row[0] if row else (0, ZERO) for row in rows), strict=True))
    unused = sorted(set(range(1, len(names))).difference(indices))
    zeros = [element for element, row in enumerate(rows) if not row]
    if len(unused) > len(zeros) or any(map(is_nameless, names[1:])):
        return {}
    for element, index in zip(zeros, unused, strict=False):  # A weight of 0 can carry any factor.
        indices[element] = index
    ranges = _ranges(problem)
    usual = Counter(ranges.values()).most_common(1)[0][0]
    factors = [names[index] for index in indices]
    named = {name for name, ends in ranges.items() if ends != usual}
    constrained = named_parameters(ModelOptions(where=problem.space.constraints))
    while misread := _misread_factors(factors, named | constrained) - named:
        named |= misread  # The reader makes no guess about a factor that `--param` names.
    return {
        "weight": quoted(sheet.add("weight", weights)),
        "vary": {sheet.add("factor", factors): usual},
        "params": {name: ends for name, ends in ranges.items() if name in named},
    }


def _misread_factors(factors: Sequence[str], named: Collection[str]) -> set[str]:
    """The factors that the reader would take for a blank, or for a spelling of another."""
    meanings = factor_names(factors, "", named, silent)
    return {name for name in factors if name and meanings.get(name) != name}


def _risk_cells(names: Sequence[tuple[str, ...]]) -> list[str]:
    """Each element's risks as a cell. One that the reader would guess wrongly about ends in `;`."""
    cells = {own: ";".join(own) for own in names}
    while True:
        readings = zip(cells, risk_names(list(cells.values()), "", silent), strict=True)
        misread = [own for own, reading in readings if reading != own and not cells[own].endswith(";")]
        if not misread:
            return [cells[own] for own in names]
        for own in misread:
            cells[own] += ";"


def _add_risks(problem: Problem, sheet: _Sheet, path: Path) -> dict[str, Any]:
    risks, own, options = problem.risks, single_elements(problem), dict[str, Any]()
    costs = list(own.costs)
    if risks.are_nodes:
        if any(risks.protected) or any(cost != 1 for cost in risks.costs):
            _refuse(path, "the nodes' costs or protection")
    elif not risks.are_elements:
        names: list[list[str]] = [[] for _ in problem.ids]
        for risk in sorted(set(range(len(risks))).difference(problem.lone_risks)):
            name, taken = risks.names[risk], risks.lost([risk])
            if risks.protected[risk] or not taken:
                _refuse(path, "a risk that is protected, or takes nothing")
            if ";" in name or node_key(name) != name or is_nameless(name):
                _refuse(path, f"the name of risk {name!r}")
            for element in taken:
                if names[element] and costs[element] != risks.costs[risk]:
                    _refuse(path, "overlapping risks of different costs")
                names[element].append(name)
                costs[element] = risks.costs[risk]
        cells = _risk_cells(list(map(tuple, names)))
        options["lose_by"] = sheet.add(problem.description.risk_noun or "risk", cells)
    if any(cost != 1 for cost in costs):
        options["cost"] = sheet.add("cost", costs)
    if any(own.protected):
        options["protected"] = sheet.add("protected", own.protected)
    return options


def _node_options(problem: Problem, path: Path) -> dict[str, Any]:
    if (network := problem.network) is None or not (problem.sources or problem.risks.are_nodes):
        return {}
    if len(np.unique(network.ends)) < len(network.nodes):
        _refuse(path, "nodes without links")
    sources = ",".join(network.nodes[node] for node in problem.sources)
    if is_rule(sources):
        _refuse(path, "sources whose names look like a rule")
    return {"sources": sources or None, "lose_nodes": problem.risks.are_nodes}


def _add_matroid(matroid: Matroid, sheet: _Sheet, path: Path) -> dict[str, Any]:
    """Add the columns that describe the matroid, and return the options that name them."""
    if isinstance(matroid, Graphic):
        source, target = np.array(matroid.nodes, dtype=object)[matroid.ends.T]
        return {"ends": [sheet.add("source", source), sheet.add("target", target)]}
    if isinstance(matroid, Linear):
        axes = zip(*matroid.vectors, strict=True)
        return {"vector": [sheet.add(f"v{axis}", entries) for axis, entries in enumerate(axes, 1)]}
    if not isinstance(matroid, Partition):
        raise InputError(f"{path}: a table cannot hold a matroid that is given by a function")
    if len(set(matroid.take)) > 1:
        raise InputError(f"{path}: --take cannot give each group its own count; write .json instead")
    if matroid.names is None:
        return {"take": matroid.take[0]}
    return {
        "group": sheet.add("group", np.array(matroid.names, dtype=object)[matroid.groups]),
        "take": matroid.take[0],
    }
