"""Edge lists as NetworkX writes them: two ends, then the attributes as a Python literal."""

import ast
import warnings

from ..._errors import InputError
from ..._model.wording import shown
from ..options import Note
from ..tables.table import Table
from .graph import GraphEdge, GraphNode, graph_table

EDGE_DICTS = "NetworkX edge list"
"""The one format of graphs that does not say whether its edges are directed."""


def read(text: str, name: str, note: Note) -> Table:
    edges = []
    for line, content in enumerate(map(str.strip, text.split("\n")), 1):
        if content and not content.startswith("#"):
            try:
                u, v, literal = content.split(maxsplit=2)
                with warnings.catch_warnings(action="ignore"):
                    attributes = {**ast.literal_eval(literal)}
            except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
                raise InputError(
                    f"{name}, line {line}: expected two ends and a dict of plain values, not {shown(content)}"
                ) from None
            edges.append(GraphEdge((u, v), f"{name}, line {line}", False, attributes))
    nodes = [GraphNode(key, name) for key in dict.fromkeys(end for edge in edges for end in edge.ends)]
    return graph_table(name, EDGE_DICTS, nodes, edges, note)
