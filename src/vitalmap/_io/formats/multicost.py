"""Multi-objective spanning-tree benchmarks: a node count, then every edge with its costs."""

import numpy as np

from ..._errors import InputError
from ..files.reading import check_count
from ..options import Note
from ..tables.cells import cells_of
from ..tables.table import Table, by_line
from ..tables.validation import to_count
from . import delimited
from .numbered import numbered_network


def read(text: str, name: str, note: Note) -> Table:
    """The costs become the columns c1, c2, ... What follows the edges, the Pareto front, is not read."""
    filled = [(line, words) for line, words in enumerate(map(str.split, text.split("\n")), 1) if words]
    nodes = to_count(filled[0][1][0], f"{name}, line {filled[0][0]}")
    if len(filled) == nodes + 1 and all(words[k : k + 1] == ["0"] for k, (_, words) in enumerate(filled[1:])):
        return delimited.read(text, name, note, has_header=False)  # a matrix, which opens alike
    count = nodes * (nodes - 1) // 2
    check_count(count, name)
    edges = filled[1 : count + 1]
    if not 0 < count == len(edges):
        raise InputError(
            f"{name}: {nodes} nodes need {count} edges, not {len(edges)}; is the file truncated?"
        )
    locate, width = by_line(name, [line for line, _ in edges]), len(edges[0][1])
    for row, (_, words) in enumerate(edges):
        if len(words) != width:
            raise InputError(f"{locate(row)}: expected {width} numbers, not {len(words)}")
    columns = {f"c{k - 1}": cells_of(words[k] for _, words in edges) for k in range(2, width)}
    network = numbered_network(nodes, [end for _, words in edges for end in words[:2]], locate)
    return Table(name, "edge list with costs", columns, np.arange(count), locate, network)
