"""The Graph Modelling Language. Parallel edges and repeated labels need no declaration."""

import html
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ... import _limits
from ..._errors import InputError
from ..._model.wording import shown
from ..options import Note
from ..tables.cells import label
from ..tables.table import Table
from .graph import GraphEdge, GraphNode, graph_table

_TOKEN = re.compile(r'#[^\n]*|"[^"]*"?|[][]|[^\s"\][]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_ENTITY = re.compile(r"&#?\w{1,10};")


class _KeyValue(NamedTuple):
    key: str
    value: "str | list[_KeyValue]"
    line: int


def read(text: str, name: str, note: Note) -> Table:
    graphs = [entry.value for entry in _parse(text, name) if entry.key.lower() == "graph"]
    if len(graphs) != 1 or isinstance(graphs[0], str):
        raise InputError(f"{name}: expected exactly one list 'graph [ ... ]'")
    directed = any(key.lower() == "directed" and value in ("1", "true") for key, value, _ in graphs[0])
    nodes, edges = [], []
    for key, value, line in graphs[0]:
        if key.lower() not in ("node", "edge"):
            continue
        place = f"{name}, line {line}"
        if isinstance(value, str):
            raise InputError(f"{place}: expected '[' after {shown(key)}")
        attributes = _attributes(value)
        if key.lower() == "node":
            nodes.append(GraphNode(_taken(attributes, "id"), place, attributes))
        else:
            ends = _taken(attributes, "source"), _taken(attributes, "target")
            edges.append(GraphEdge(ends, place, directed, attributes))
    crs = next((value for key, value, _ in graphs[0] if key == "crs" and isinstance(value, str)), None)
    return graph_table(name, "GML", nodes, edges, note, crs=crs)


def _taken(attributes: dict[str, Any], wanted: str) -> str:
    key = wanted if wanted in attributes else next((k for k in attributes if k.lower() == wanted), wanted)
    return label(attributes.pop(key, None))


def _attributes(entries: list[_KeyValue]) -> dict[str, Any]:
    """A key that repeats holds a list."""
    values: dict[str, list[Any]] = {}
    for key, value, _ in entries:
        values.setdefault(key, []).append(value if isinstance(value, str) else _attributes(value))
    return {key: items[0] if len(items) == 1 else items for key, items in values.items()}


def _tokens(text: str) -> Iterator[tuple[str, int]]:
    line, position = 1, 0
    for match in _TOKEN.finditer(text):
        line += text.count("\n", position, match.start())
        position = match.start()
        if not match[0].startswith("#"):
            yield match[0], line


def _parse(text: str, name: str) -> list[_KeyValue]:
    lists: list[list[_KeyValue]] = [[]]
    tokens = _tokens(text)
    for key, line in tokens:
        if key == "]" and len(lists) > 1:
            lists.pop()
            continue
        if not _KEY.fullmatch(key):
            raise InputError(f"{name}, line {line}: expected a key, not {shown(key)}")
        value, _ = next(tokens, ("]", line))
        if value == "]" or value.count('"') == 1:
            raise InputError(f"{name}, line {line}: {shown(key)} has no whole value; is the file truncated?")
        if value != "[":
            plain = _ENTITY.sub(lambda entity: html.unescape(entity[0]), value.strip('"'))
            lists[-1].append(_KeyValue(key, label(plain), line))
        elif len(lists) > _limits.EXPRESSION_DEPTH:
            raise InputError(f"{name}, line {line}: the lists are nested too deeply")
        else:
            lists.append([])
            lists[-2].append(_KeyValue(key, lists[-1], line))
    if len(lists) > 1:
        key, _, line = lists[-2][-1]
        raise InputError(
            f"{name}, line {line}: the list {shown(key)} is never closed; is the file truncated?"
        )
    return lists[0]
