"""Making a network of a table's rows, and links of a directed network's arcs."""

import unicodedata
from collections import defaultdict, deque
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from .._errors import InputError
from .._model.matroids import Indices, indices
from .._model.wording import counted, listed
from .cells import cells_of, node_key
from .formula import combinations
from .names import find
from .options import Note
from .table import Coded, Network, Table, encode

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
_RULES = {"mean": lambda a, b: (a + b) / 2, "min": np.minimum, "max": np.maximum}


def usual_ends(table: Table) -> list[str] | None:
    for pair in _USUAL_ENDS:
        if (u := find(pair[0], table.columns)) and (v := find(pair[1], table.columns)):
            return [u, v]
    return None


def with_network(table: Table, ends: list[str], note: Note) -> Table:
    """The table as a list of undirected edges between the nodes that two columns name."""
    if len(ends) != 2 or ends[0] == ends[1]:
        raise InputError(f"--ends needs two different columns, not {listed(ends)}")
    sides = [table.convert(name, lambda cell, _: node_key(cell)).expand() for name in ends]
    nodes, codes = encode(node for pair in zip(*sides, strict=True) for node in pair)
    note_lookalikes(nodes, "nodes", note)
    return replace(table, network=Network(nodes, nodes, codes.reshape(-1, 2)))


def note_lookalikes(names: list[str], things: str, note: Note) -> None:
    first: dict[str, str] = {}
    for name in names:
        if (
            other := first.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)
        ) != name:
            note(f"{things} with nearly the same name are kept apart: {listed([other, name])}")
            return


def pair_opposites(network: Network) -> tuple[Indices, Indices]:
    """For each link its first arc and the opposite one, or the first again if there is none."""
    assert network.arcs is not None
    partner: dict[int, int] = {}
    waiting: defaultdict[tuple[int, int], deque[int]] = defaultdict(deque)
    for row, ((u, v), directed) in enumerate(zip(network.ends.tolist(), network.arcs.tolist(), strict=True)):
        if directed and u != v and waiting.get((v, u)):
            partner[waiting[v, u].popleft()] = row
        else:
            partner[row] = row
            if directed:
                waiting[u, v].append(row)
    return indices(list(partner)), indices(list(partner.values()))


def merge_opposites(
    numbers: Mapping[str, Coded], first: Indices, second: Indices, rule: str, note: Note
) -> dict[str, Coded]:
    merged, differ = {}, np.zeros(len(first), dtype=np.bool_)
    for name, (values, codes) in numbers.items():
        examples, pairs = combinations([codes[first], codes[second]], len(first))
        there, back = values[codes[first[examples]]], values[codes[second[examples]]]
        merged[name] = Coded(cells_of(_RULES[rule](there, back)), pairs)  # type: ignore[operator]
        differ |= (there != back)[pairs]
    if count := int((first != second).sum()):
        note(
            f"merged {counted(count, 'pair')} of opposite arcs into one link each; "
            f"{int(differ.sum()):,} differed in the columns used (--opposite {rule})"
        )
    return merged
