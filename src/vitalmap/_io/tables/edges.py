"""Making a network of a table's rows."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..._errors import InputError
from ..._model.wording import listed
from ..options import Note
from .cells import labels_of, node_key
from .matching import folded
from .table import Network, Table, encode

_SIDES = [("source", "target"), ("from", "to"), ("src", "dst"), ("tail", "head"), ("init", "term")]
_SIDES += [("origin", "destination"), ("start", "end")]
_USUAL_ENDS = [
    *((f"{u}{noun}", f"{v}{noun}") for noun in ("", "node", "bus", "id", "nodeid") for u, v in _SIDES),
    *((f"{noun}{u}", f"{noun}{v}") for noun in ("node", "bus", "end") for u, v in ("01", "12", "ab")),
    ("u", "v"),
    ("i", "j"),
    ("fbus", "tbus"),
    ("anode", "bnode"),
]
_SIDES += [(u, v) for u in ("source", "src", "origin") for v in ("destination", "dest", "dst", "sink")]
_SIDES += [("upstream", "downstream"), ("von", "nach"), ("begin", "end")]
_SHORT_SIDES = [("0", "1"), ("1", "2"), ("a", "b"), ("f", "t"), ("u", "v"), ("us", "ds")]
_NOUN = (
    "(?:node|bus|junction|jct|vertex|city|town|station|substation|site|stop|place|point|manhole|airport|port"
    "|location|router|host|terminal|intersection|knoten)"
)
_TAG = "(?:id|name|no|nr|num|number|code|key|label|idx|index)"
_FRACTIONAL = re.compile(r"[0-9]+\.[0-9]*[1-9][0-9]*")


def usual_ends(columns: Collection[str]) -> list[str] | None:
    """Two columns that are named as the ends of an edge, such as from_junction and to_junction."""
    known: dict[str, str | None] = {}
    for name in columns:
        known[folded(name)] = None if folded(name) in known else name
    known |= {name: name for name in columns}
    pairs = list(_USUAL_ENDS)
    for sides, rest in ((_SIDES, f"{_NOUN}?{_TAG}?"), (_SHORT_SIDES, f"{_NOUN}{_TAG}?")):
        for u, v in sides:
            for name in known:
                if name.startswith(u) and re.fullmatch(rest, name[len(u) :]):
                    pairs.append((name, v + name[len(u) :]))
                elif name.endswith(u) and re.fullmatch(rest, name[: -len(u)]):
                    pairs.append((name, name[: -len(u)] + v))
    for u, v in pairs:
        if (first := known.get(u)) and (second := known.get(v)):
            return [first, second]
    return None


def with_network(table: Table, ends: list[str], note: Note) -> Table:
    """The table as a list of undirected edges between the nodes that two columns name."""
    if len(ends) != 2 or ends[0] == ends[1]:
        raise InputError(f"--ends needs two different columns, not {listed(ends)}")
    (tails, tail_codes), (heads, head_codes) = map(table.distinct, ends)
    names, codes = encode(_node_names(tails + heads, table.typed, note))
    pairs = np.column_stack([codes[tail_codes], codes[len(tails) + head_codes]])
    first = np.full(len(names), pairs.size)
    np.minimum.at(first, pairs.ravel(), np.arange(pairs.size))
    order = first.argsort()
    nodes = [names[node] for node in order.tolist()]
    note_lookalikes(nodes, "nodes", note)
    return replace(table, network=Network(nodes, nodes, order.argsort()[pairs].astype(np.int64)))


def _node_names(cells: list[object], typed: bool, note: Note) -> list[str]:
    """7.0 is node 7, unless both are text: by their type, or as their company of 7.1 and the like shows."""
    names = labels_of(cells)
    if not (floated := [name for name in names if name.endswith(".0") and name[:-2].isdigit()]):
        return names
    texts = {name for name, cell in zip(names, cells, strict=True) if isinstance(cell, str)}
    if twins := next(([name[:-2], name] for name in floated if name[:-2] in texts), None):
        if typed or any(map(_FRACTIONAL.fullmatch, names)):
            note(f"nodes such as {listed(twins)} are kept apart, as their names are text")
            return names
        note(f"nodes such as {listed(twins)} are read as one, as their names are numbers")
    return list(map(node_key, names))


def note_lookalikes(names: list[str], things: str, note: Note) -> None:
    if "".join(names).isdigit() and "".join(names).isascii():
        return
    first: dict[str, str] = {}
    for name in names:
        other = first.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)
        if other != name:
            note(f"{things} with nearly the same name are kept apart: {listed([other, name])}")
            return
