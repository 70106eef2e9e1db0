"""The columns of a MATPOWER case's buses."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._model.exact import ONE, ZERO
from ..._model.numbers import to_number
from ..._model.wording import counted, shown
from ..tables.cells import Cells, cells_of, is_unlimited
from ..tables.table import Table, by_line, looks_numeric
from ..tables.validation import to_count
from .matpower_code import Scaling, Scalings

CaseMatrix = Sequence[tuple[int, list[str]]]
"""Each row's line and entries."""

_COLUMNS = {"type": 1, "pd": 2, "area": 6, "kv": 9, "zone": 10}
_STATUS, PMAX, _PMIN = 7, 8, 9
"""Columns of the generator matrix, from 0."""


def bus_table(
    name: str,
    buses: CaseMatrix,
    generators: CaseMatrix | None,
    scalings: Scalings,
    not_run: Mapping[str, str],
) -> Table:
    """`not_run` tells by column of code that changes it in another way, so that it may well be in kW."""
    columns = {
        key: scaled(cells_of(entries[k] for _, entries in buses), scalings.get(("bus", k)))
        for key, k in _COLUMNS.items()
        if k < len(buses[0][1])
    }
    doubts = {key: [text] for key, text in not_run.items()}
    for key, source in (("pd", ("bus", _COLUMNS["pd"])), ("pmax", ("gen", PMAX))):
        if source in scalings:
            doubts.setdefault(key, []).insert(0, scalings[source].described(name, key))
    if generators is not None:
        limits, loads, drawing = _limits(name, buses, generators)
        columns["pmax"] = scaled(cells_of(limits), scalings.get(("gen", PMAX)))
        if drawing:
            doubts.setdefault("pmax", []).append(
                f"left out {counted(drawing, 'generator')} whose Pmax is negative"
            )
        if count := sum(load != 0 for load in loads):
            columns["dispatchable"] = scaled(cells_of(loads), scalings.get(("gen", _PMIN)))
            doubts.setdefault("pd", []).append(
                "column 'pd' does not hold the dispatchable loads (generators with a negative Pmin and no "
                f"positive Pmax) of {counted(count, 'node')}; --demand 'pd + dispatchable' adds them"
            )
            if "pmax" in not_run:
                doubts["dispatchable"] = [not_run["pmax"]]
    origins = {"pd": "pd", "pmax": "pmax", "dispatchable": "pmax"}
    return Table(
        name,
        "MATPOWER",
        columns,
        np.arange(len(buses)),
        by_line(name, [line for line, _ in buses]),
        units={key: "MW" for key, origin in origins.items() if origin not in not_run},
        doubts={key: "; ".join(texts) for key, texts in doubts.items()},
    )


def scaled(cells: Cells, scaling: Scaling | None) -> Cells:
    """What is no number, such as Inf, stays as it is."""
    if scaling is None or scaling.factor == ONE:
        return cells
    return cells_of(to_number(cell, "") * scaling.factor if looks_numeric(cell) else cell for cell in cells)


def _limits(name: str, buses: CaseMatrix, generators: CaseMatrix) -> tuple[list[Any], list[Any], int]:
    """Per bus, what its generators can give and what its dispatchable loads can draw.

    The last value counts the generators that must draw power.
    """
    limits: dict[int, Any] = {to_count(entries[0], name): ZERO for _, entries in buses}
    loads, drawing = dict(limits), 0
    for place, bus, entries in _in_service(name, generators, limits):
        if is_unlimited(entries[PMAX]):
            limits[bus] = "inf"
        elif (limit := to_number(entries[PMAX], f"{place}: Pmax")) > 0:
            limits[bus] = _added(limits[bus], limit)
        else:
            drawing += limit < 0
            least = entries[_PMIN] if len(entries) > _PMIN else ""
            if least.startswith("-") and is_unlimited(least[1:]):
                loads[bus] = "inf"
            elif looks_numeric(least):
                loads[bus] = _added(loads[bus], max(-to_number(least, place), ZERO))
    return list(limits.values()), list(loads.values()), drawing


def _in_service(
    name: str, generators: CaseMatrix, buses: Mapping[int, Any]
) -> Iterator[tuple[str, int, list[str]]]:
    """The place, the bus and the entries of each generator whose status is positive."""
    for line, entries in generators:
        place = f"{name}, line {line}"
        if (bus := to_count(entries[0], f"{place}: the bus")) not in buses:
            raise InputError(f"{place}: the generator is at {shown(entries[0])}, which is no bus")
        if to_number(entries[_STATUS], f"{place}: the status") > 0:
            yield place, bus, entries


def _added(total: Any, amount: Any) -> Any:
    return total if isinstance(total, str) else total + amount
