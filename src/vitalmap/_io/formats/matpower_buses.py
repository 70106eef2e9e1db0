"""The columns of a MATPOWER case's buses."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._model.exact import ZERO
from ..._model.numbers import to_number
from ..._model.wording import counted, shown
from ..tables.cells import cells_of, is_unlimited
from ..tables.table import Table, by_line
from ..tables.validation import to_count

Matrix = Sequence[tuple[int, list[str]]]
"""Each row's line and entries."""

_COLUMNS = {"type": 1, "pd": 2, "area": 6, "kv": 9, "zone": 10}
_STATUS, PMAX = 7, 8


def bus_table(name: str, buses: Matrix, generators: Matrix | None, doubts: dict[str, str]) -> Table:
    """A column that code changes, as `doubts` tells, may well be written in kW."""
    columns = {
        key: cells_of(entries[k] for _, entries in buses)
        for key, k in _COLUMNS.items()
        if k < len(buses[0][1])
    }
    units = {key: "MW" for key in ("pd", "pmax") if key not in doubts}
    if generators is not None:
        limits, drawing = _limits(name, buses, generators)
        columns["pmax"] = cells_of(limits)
        if drawing:
            doubts.setdefault("pmax", f"left out {counted(drawing, 'generator')} whose Pmax is negative")
    locate = by_line(name, [line for line, _ in buses])
    return Table(name, "MATPOWER", columns, np.arange(len(buses)), locate, units=units, doubts=doubts)


def _limits(name: str, buses: Matrix, generators: Matrix) -> tuple[list[Any], int]:
    """Per bus, what its generators in service can give; and how many of them can only draw power."""
    limits: dict[int, Any] = {to_count(entries[0], name): ZERO for _, entries in buses}
    drawing = 0
    for line, entries in generators:
        place = f"{name}, line {line}"
        if (bus := to_count(entries[0], f"{place}: the bus")) not in limits:
            raise InputError(f"{place}: the generator is at {shown(entries[0])}, which is no bus")
        if to_number(entries[_STATUS], f"{place}: the status") <= 0:
            continue
        if is_unlimited(entries[PMAX]) or is_unlimited(limits[bus]):
            limits[bus] = "inf"
        elif (limit := to_number(entries[PMAX], f"{place}: Pmax")) < 0:
            drawing += 1
        else:
            limits[bus] += limit
    return list(limits.values()), drawing
