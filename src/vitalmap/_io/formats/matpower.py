"""MATPOWER case files. The matrices are read as text, and of the code only conversions of power count."""

import re

import numpy as np

from ..._errors import InputError
from ..._model.numbers import to_number
from ..._model.wording import counted, shown
from ..files.reading import line_at
from ..options import Note
from ..tables.cells import Cells, cells_of, label
from ..tables.table import Network, NodeData, Table, by_line, looks_numeric
from ..tables.validation import to_count
from .matpower_buses import PMAX, CaseMatrix, bus_table, scaled
from .matpower_code import ASSIGNED, BRACKETS, Scalings, find_scalings

_COLUMNS = ["r", "x", "b", "rate_a", "rate_b", "rate_c", "ratio", "angle", "status", "angmin", "angmax"]
"""From the third column of the branch matrix on."""
_STATUS = 10
"""The column of a branch's status, from 0."""
_BASE_KV = 9
"""The column of a bus's base voltage, from 0."""
_ISOLATED = 4
"""The type of a bus that is out of service."""
_BLOCK_COMMENT = re.compile(r"^[ \t]*%\{[ \t]*$.*?(?:^[ \t]*%\}[ \t]*$|\Z)", re.M | re.S)
_COMMENT = re.compile(r"('(?:[^'\n]|'')*')|[%#].*|(\.\.\.).*")
_START = r"(?m)(?:^|;)[ \t]*(?:\w+\.)?"
REMARKS = r"^([ \t]*%\{[ \t]*$(?s:.*?)^[ \t]*%\})|'[^'\n]*'|((?:[%#]|\.\.\.).*)"
_OTHER_LINKS = {
    "dcline": "DC lines",
    "branchdc": "DC branches",
    "line3p": "three-phase lines",
    "xfmr3p": "three-phase transformers",
    "buslink": "links to three-phase buses",
    "switch": "switches",
}
_STATEMENT = r"(?m)(?:^|[;,)]|\belse\b)[ \t]*"
_CONDITION = re.compile(r"(?m)^[ \t]*(?:if|else|elseif|switch|case|otherwise)\b")
_UNUSED_BUS_COLUMN = r"(?:PD|QD|GS|BS|BUS_AREA|VM|VA|ZONE|VMAX|VMIN|[3-9]|1[1-3])\b"
_UNUSED_BUS_COLUMNS = re.compile(
    rf",\s*(?:{_UNUSED_BUS_COLUMN}|\[(?:[\s,]*{_UNUSED_BUS_COLUMN})+\s*\])\s*\)\Z"
)
_LOAD = re.compile(r",[^,]*:|[,\[][^()]*\b(?:PD|3)\b[^()]*\)\Z")
"""An index that may take in the column of the loads."""


def read(text: str, name: str, note: Note) -> Table:
    """The branches in service, with `kv`, the lower base voltage of their two buses."""
    text = _BLOCK_COMMENT.sub(lambda block: "\n" * block[0].count("\n"), text)
    text = _COMMENT.sub(lambda match: match[1] or match[2] or "", text)
    buses = _matrix(text, name, "bus", _BASE_KV + 1)
    branches = _matrix(text, name, "branch", _STATUS + 1)
    openings = {key: found[-1] for key in ("bus", "gen", "branch") if (found := _written(text, key))}
    scalings, text = find_scalings(text, openings)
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
    _note_omissions(text, len(branches) - len(kept), note)
    _note_code(text, name, "bus", "buses", note)
    _note_code(text, name, "branch", "branches", note)
    columns = _branch_columns(name, kept, len(branches[0][1]), scalings, note)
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
        node_data=NodeData.own(lambda: _buses(text, name, buses, scalings), nodes),
    )
    locate = by_line(name, [line for line, _ in kept])
    return Table(
        name,
        "MATPOWER",
        columns,
        np.arange(len(kept)),
        locate,
        network.without_isolated() if isolated else network,
        unlimited_at_zero=("rate_a", "rate_b", "rate_c"),
    )


def _branch_columns(
    name: str, branches: CaseMatrix, width: int, scalings: Scalings, note: Note
) -> dict[str, Cells]:
    columns = {
        key: cells_of(entries[k] for _, entries in branches)
        for k, key in enumerate(_COLUMNS, 2)
        if k < width and k != _STATUS
    }
    for k, key in enumerate(_COLUMNS, 2):
        if scaling := scalings.get(("branch", k)):
            columns[key] = scaled(columns[key], scaling)
            note(scaling.described(name, key))
    return columns


def _buses(text: str, name: str, buses: CaseMatrix, scalings: Scalings) -> Table:
    has_generators = _written(text, "gen") and not re.search(rf"{_START}gen\s*=\s*\[\s*\]", text)
    generators = _matrix(text, name, "gen", PMAX + 1) if has_generators else None
    changes = re.finditer(rf"{_STATEMENT}(?:\w+\.)?bus[ \t]*({BRACKETS}){ASSIGNED}", text)
    positions = {
        ("pd", "loads"): next((change.end() for change in changes if _LOAD.search(change[1])), None),
        ("pmax", "generators"): _first_change(text, "gen") if generators else None,
    }
    not_run = {
        column: (
            f"{name}, line {line_at(text, position)}: code that changes the {things} is not run, so column "
            f"{shown(column)} lacks that change, and may not be in MW; MATPOWER's savecase writes out the "
            "changed case"
        )
        for (column, things), position in positions.items()
        if position is not None
    }
    return bus_table(name, buses, generators, scalings, not_run)


def _written(text: str, key: str) -> list[re.Match[str]]:
    """The openings of the matrices that are written out in numbers, each with its struct as group 1."""
    opening = rf"(?m)(?:^|;)[ \t]*(\w+\.)?{key}\s*=\s*\["
    return list(re.finditer(rf"{opening}(?!\s*[a-zA-Z])(?![^\]=]*\b{key}\b)", text))


def _matrix(text: str, name: str, key: str, least: int) -> CaseMatrix:
    """The last one counts, as it would in MATLAB."""
    written = _written(text, key)
    if not written:
        if re.search(rf"{_START}{key}\s*=\s*\S|\bloadcase\b", text):
            raise InputError(
                f"{name}: mpc.{key} is made by code, which is not run; "
                "write the case out with MATPOWER's savecase"
            )
        raise InputError(f"{name}: there is no matrix mpc.{key}; is the file truncated, or no MATPOWER case?")
    start = written[-1].end()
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
        others = "".join(f", and {links} are not read" for links in _other_links(text)[:1])
        raise InputError(f"{name}, line {line_at(text, start)}: mpc.{key} is empty{others}")
    width = max(len(rows[0][1]), least)
    for line, entries in rows:
        if len(entries) != width:
            raise InputError(
                f"{name}, line {line}: expected {width} values in a row of mpc.{key}, not {len(entries)}"
            )
    return rows


def _note_code(text: str, name: str, key: str, things: str, note: Note) -> None:
    if (change := _first_change(text, key)) is not None:
        start = _written(text, key)[-1].end()
        note(
            f"{name}, line {line_at(text, change)}: code that changes the {things} is not run, so the values "
            f"are those of the matrix on line {line_at(text, start)}; MATPOWER's savecase writes out the "
            "changed case"
        )


def _first_change(text: str, key: str) -> int | None:
    """Where code changes the matrix, or chooses among several of its name."""
    written = _written(text, key)
    start = written[-1].end()
    change = _change(text, written[-1][1], key, text.index("]", start) + 1)
    return start if change is None and _CONDITION.search(text, written[0].end(), start) else change


def _change(text: str, owner: str | None, key: str, end: int) -> int | None:
    """Where code first changes the matrix that ends at `end`. `owner` is its struct, such as "mpc."."""
    if re.compile(r"[ \t]*[-+*/'.]").match(text, end):
        return end
    matrix = re.escape(owner) + key if owner else rf"(?:\w+\.)?{key}"
    struct = (owner or "mpc.")[:-1]
    targets = (
        rf"{matrix}[ \t]*({BRACKETS})?|{struct}|\[[^\]\[\n]*\b(?:{matrix}|{struct})(?![\w.])[^\]\[\n]*\]"
    )
    copied = rf"[ \t]*{key}[ \t]*(?:;|$)"
    unless_copied = "" if owner else f"(?!{copied})"
    for change in re.compile(rf"{_STATEMENT}(?:{targets}){ASSIGNED}{unless_copied}").finditer(text, end):
        is_deletion = re.compile(r"\s*\[\s*\]").match(text, change.end())
        if key != "bus" or is_deletion or not _UNUSED_BUS_COLUMNS.search(change[1] or ""):
            return change.end()
    return None


def _bus_names(text: str) -> list[str]:
    names = re.search(rf"{_START}bus_name\s*=\s*\{{([^}}]*)\}}", text)
    titles = re.findall(r"'((?:[^'\n]|'')*)'", names[1]) if names else []
    return [" ".join(label(title.replace("''", "'")).split()) for title in titles]


def _note_omissions(text: str, idle: int, note: Note) -> None:
    if idle:
        note(f"left out {counted(idle, 'branch row')} out of service, or at an isolated bus")
    if others := _other_links(text):
        note(f"{', '.join(others)} are left out")


def _other_links(text: str) -> list[str]:
    filled = re.findall(rf"{_START}({'|'.join(_OTHER_LINKS)})\s*=\s*\[\s*[^\s\]]", text)
    return [f"the {_OTHER_LINKS[key]} of mpc.{key}" for key in dict.fromkeys(filled)]
