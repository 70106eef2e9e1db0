"""The graphs of the DIMACS challenges: shortest paths, flows and colouring, and their coordinate files."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ..._errors import InputError
from ..._model.wording import counted, shown
from ..files.reading import check_announced
from ..options import Note
from ..tables.arcs import reversed_rows, undirected
from ..tables.cells import cells_of
from ..tables.table import Table, by_line
from ..tables.validation import to_count
from .dimacs_nodes import NodeLines, node_data
from .numbered import network_within

_VALUES = {0: [], 1: ["weight"], 3: ["low", "capacity", "weight"]}
"""The columns after the ends, by their number. Three are those of a minimum-cost flow."""


def read(text: str, name: str, note: Note) -> Table:
    """`a` lines are arcs and `e` lines edges; `v` lines alone make a table of nodes."""
    problem: tuple[list[str], str] | None = None
    rows, lines, node_lines = [], [], []
    for line, words in enumerate(map(str.split, text.lower().split("\n")), 1):
        if not words or words[0] == "c":
            continue
        if words[0] == "n":
            node_lines.append((line, words[1:]))
        elif words[0] in ("a", "e", "v"):
            rows.append(words)
            lines.append(line)
        elif words[0] == "p" and len(words) > 3 and problem is None:
            problem = words, f"{name}, line {line}"
        elif problem and len(words) == 2 and words[0].isdigit():  # as the PACE challenges write edges
            rows.append(["e", *words])
            lines.append(line)
        else:
            raise InputError(
                f"{name}, line {line}: expected an arc, an edge or a comment, not {shown(' '.join(words))}"
            )
    if not rows:
        raise InputError(f"{name}: there are no arcs; is the file truncated?")
    locate = by_line(name, lines)
    width = len(rows[0])
    lists_nodes = rows[0][0] == "v"
    for row, words in enumerate(rows):
        if (
            len(words) != width
            or width - 3 not in ([1] if lists_nodes else _VALUES)
            or (words[0] == "v") != lists_nodes
        ):
            fault = f"{counted(len(words) - 1, 'value')} after {shown(words[0])}"
            raise InputError(f"{locate(row)}: did not expect {fault}; is the file truncated?")
    if problem:
        announced = to_count(problem[0][-1], problem[1])
        # A file that lists each edge both ways may count it once.
        if 2 * announced != len(rows) or not _lists_both_ways(rows):
            check_announced(announced, len(rows), "line", problem[1])
    names = ["node", "x", "y"] if lists_nodes else _VALUES[width - 3]
    columns = {key: cells_of(words[k] for words in rows) for k, key in enumerate(names, width - len(names))}
    kind = _kind(problem[0][1] if problem else "", names, node_lines)
    if kind == "max" and names == ["weight"]:
        columns["capacity"] = columns["weight"]
    table = Table(name, "DIMACS", columns, np.arange(len(rows)), locate)
    if lists_nodes:
        return table
    highest = to_count(problem[0][-2], problem[1]) if problem else None
    network = network_within(highest, [end for words in rows for end in words[1:3]], locate)
    arcs = np.array([words[0] == "a" for words in rows])
    if not arcs.any():
        if 2 * reversed_rows(network) > len(rows):
            note(f"{name} lists edges twice, once each way; --opposite keep makes them parallel edges")
            arcs[:] = True
            network = undirected(network)
        elif repeats := len(rows) - len(np.unique(np.sort(network.ends, axis=1), axis=0)):
            note(f"{name}: {counted(repeats, 'repeated edge')} read as parallel to the first")
    data = node_data(replace(table, network=network), kind, node_lines)
    network = replace(network, arcs=arcs if arcs.any() else None, node_data=data)
    return replace(table, network=network, weight="weight" if names else None)


def _kind(declared: str, columns: list[str], node_lines: NodeLines) -> str:
    """The kind of flow problem, which the lines show if the file does not declare it; else nothing."""
    if declared in ("min", "max", "asn"):
        return declared
    if any(words[1:] in (["s"], ["t"]) for _, words in node_lines):
        return "max"
    return "min" if "low" in columns else ""


def _lists_both_ways(rows: list[list[str]]) -> bool:
    return Counter((u, v) for _, u, v, *_ in rows) == Counter((v, u) for _, u, v, *_ in rows)
