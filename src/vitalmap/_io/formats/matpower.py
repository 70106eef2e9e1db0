"""MATPOWER case files. The matrices are read as text; no code is run."""

import re

import numpy as np

from ..._errors import InputError
from ..._model.numbers import to_number
from ..._model.wording import counted, shown
from ..cells import cells_of, label
from ..checks import to_count
from ..files import line_at
from ..options import Note
from ..table import Network, Table, by_line, looks_numeric

_COLUMNS = ["r", "x", "b", "rate_a", "rate_b", "rate_c", "ratio", "angle", "status", "angmin", "angmax"]
"""From the third column of the branch matrix on."""
_STATUS, _BASE_KV, _ISOLATED = 10, 9, 4
_BLOCK_COMMENT = re.compile(r"^[ \t]*%\{[ \t]*$.*?(?:^[ \t]*%\}[ \t]*$|\Z)", re.M | re.S)
_COMMENT = re.compile(r"('(?:[^'\n]|'')*')|[%#].*|(\.\.\.).*")
_START = r"(?m)(?:^|;)[ \t]*(?:\w+\.)?"

_Matrix = list[tuple[int, list[str]]]
"""Each row's line and entries."""


def read(text: str, name: str, note: Note) -> Table:
    """The branches in service, with `kv`, the lower base voltage of their two buses."""
    text = _BLOCK_COMMENT.sub(lambda block: "\n" * block[0].count("\n"), text)
    text = _COMMENT.sub(lambda match: match[1] or match[2] or "", text)
    buses, branches = _matrix(text, name, "bus", _BASE_KV + 1), _matrix(text, name, "branch", _STATUS + 1)
    numbers: dict[int, int] = {}
    isolated = set()
    for row, (line, entries) in enumerate(buses):
        place = f"{name}, line {line}"
        if numbers.setdefault(to_count(entries[0], f"{place}: the bus"), row) != row:
            raise InputError(f"{place}: bus {entries[0]} appears twice")
        if to_number(entries[1], f"{place}: the bus type") == _ISOLATED:
            isolated.add(row)
    kept, ends = [], []
    for line, entries in branches:
        place = f"{name}, line {line}"
        pair = [numbers.get(to_count(entry, f"{place}: the bus"), -1) for entry in entries[:2]]
        if -1 in pair:
            raise InputError(f"{place}: the branch ends at {shown(entries[pair.index(-1)])}, which is no bus")
        if to_number(entries[_STATUS], f"{place}: the status") and isolated.isdisjoint(pair):
            kept.append((line, entries))
            ends.append(pair)
    _note_omissions(text, name, len(branches) - len(kept), note)
    width = len(branches[0][1])
    columns = {
        key: cells_of(entries[k] for _, entries in kept)
        for k, key in enumerate(_COLUMNS, 2)
        if k < width and k != _STATUS
    }
    voltages = [
        to_number(entries[_BASE_KV], name) if looks_numeric(entries[_BASE_KV]) else None
        for _, entries in buses
    ]
    columns["kv"] = cells_of(min(filter(None, (voltages[u], voltages[v])), default=None) for u, v in ends)
    nodes = list(map(str, numbers))
    titles = _bus_names(text)
    network = Network(
        nodes,
        nodes,
        np.array(ends, dtype=np.int64).reshape(-1, 2),
        titles=dict(zip(nodes, titles, strict=True)) if len(titles) == len(nodes) else {},
    )
    locate = by_line(name, [line for line, _ in kept])
    return Table(
        name,
        "MATPOWER",
        columns,
        np.arange(len(kept)),
        locate,
        network.without_isolated() if isolated else network,
    )


def _matrix(text: str, name: str, key: str, least: int) -> _Matrix:
    """The last assignment counts, as it would in MATLAB."""
    if not (starts := list(re.finditer(rf"{_START}{key}\s*=\s*\[", text))):
        raise InputError(f"{name}: there is no matrix mpc.{key}; is the file truncated, or no MATPOWER case?")
    start = starts[-1].end()
    body, closed, _ = text[start:].partition("]")
    if not closed or "=" in body:
        raise InputError(
            f"{name}, line {line_at(text, start)}: mpc.{key} is never closed; is the file truncated?"
        )
    rows, pending = [], ""
    for line, content in enumerate(body.split("\n"), line_at(text, start)):
        if content.endswith("..."):
            pending += content[:-3] + " "
            continue
        rows += [
            (line, entries)
            for row in (pending + content).split(";")
            if (entries := row.replace(",", " ").split())
        ]
        pending = ""
    if not rows:
        raise InputError(f"{name}, line {line_at(text, start)}: mpc.{key} is empty")
    for line, entries in rows:
        if len(entries) != (width := max(len(rows[0][1]), least)):
            raise InputError(
                f"{name}, line {line}: expected {width} values in a row of mpc.{key}, not {len(entries)}"
            )
    return rows


def _bus_names(text: str) -> list[str]:
    names = re.search(rf"{_START}bus_name\s*=\s*\{{([^}}]*)\}}", text)
    titles = re.findall(r"'((?:[^'\n]|'')*)'", names[1]) if names else []
    return [" ".join(label(title.replace("''", "'")).split()) for title in titles]


def _note_omissions(text: str, name: str, idle: int, note: Note) -> None:
    if idle:
        note(f"left out {counted(idle, 'branch row')} out of service, or at an isolated bus")
    if change := re.search(rf"{_START}branch\s*\([^=\n]*\)\s*=", text):
        note(
            f"{name}, line {line_at(text, change.end())}: code that changes the branches is not run, "
            "so the values are those of the matrix"
        )
    if re.search(rf"{_START}dcline\s*=\s*\[\s*\d", text):
        note("the DC lines of mpc.dcline are left out")
