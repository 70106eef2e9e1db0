"""How each matroid is spelled in an instance file, and in a table."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._errors import InputError
from ..._model.matroids import Custom, Graphic, Linear, Matroid, Partition
from ..._model.numbers import to_number
from ..._model.wording import unknown
from ..tables.cells import cells_of
from ..tables.table import encode
from ..tables.validation import partition, uniform
from .document import InstanceDocument
from .members import checked_object, items, row_text, to_name
from .table_draft import TableDraft


class MatroidKeys(NamedTuple):
    """The members that go with one type of matroid: beside `type`, and in each element."""

    required: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    element_required: tuple[str, ...] = ()
    element_optional: tuple[str, ...] = ()


MATROID_TYPES = {
    "graphic": MatroidKeys(element_required=("ends",)),
    "partition": MatroidKeys(required=("take",), element_required=("group",)),
    "uniform": MatroidKeys(required=("rank",)),
    "linear": MatroidKeys(element_required=("vector",)),
    "custom": MatroidKeys(),
}


def matroid_type(matroid: object, types: Mapping[str, MatroidKeys], what: str) -> str:
    possible = dict.fromkeys(key for keys in types.values() for key in (*keys.required, *keys.optional))
    kind = to_name(checked_object(matroid, what, ["type"], possible)["type"], f"{what} type").lower()
    if kind not in types:
        raise InputError(f"{what}: {unknown('type', kind, types)}")
    checked_object(matroid, what, ["type", *types[kind].required], types[kind].optional)
    return kind


def read_matroid(document: InstanceDocument) -> Matroid:
    given, elements = document.top["matroid"], document.elements
    match document.matroid_type:
        case "graphic":
            return read_network(document)
        case "partition":
            groups = elements.values("group", lambda group: to_name(group, "group"))
            return partition(groups, given["take"], f"{document.where}: take")
        case "uniform":
            return uniform(len(elements.records), given["rank"], f"{document.where}: rank")
        case "linear":
            length = len(items(elements.records[0]["vector"], f"{elements.place(0)}: vector")) or 1
            return Linear(elements.values("vector", lambda row: _vector(row, length)))
    return Custom(document.ids, document.independent or _absent_function)


def read_network(document: InstanceDocument) -> Graphic:
    listed = document.nodes.ids()
    pairs = document.elements.values("ends", _ends, repeats=False)
    nodes, codes = encode([*listed, *(node for pair in pairs for node in pair), *document.coordinates])
    return Graphic(nodes, codes[len(listed) :][: 2 * len(pairs)].reshape(-1, 2))


def _vector(value: object, length: int) -> tuple[Any, ...]:
    return tuple(to_number(entry, "vector") for entry in items(value, "vector", length))


def _ends(value: object) -> tuple[str, str]:
    u, v = items(value, "ends", 2)
    return to_name(u, "ends"), to_name(v, "ends")


def _absent_function(_: frozenset[str]) -> bool:
    raise InputError("a file cannot hold the function of a custom matroid; pass it again as independent=")


def matroid_members(matroid: Matroid, quote: Callable[[str], str]) -> tuple[dict[str, Any], Sequence[str]]:
    """The `matroid` object, and as JSON, what it adds to each element."""
    if isinstance(matroid, Graphic):
        tails, heads = cells_of(map(quote, matroid.nodes))[matroid.ends.T].tolist()
        return {"type": "graphic"}, [f', "ends": [{u}, {v}]' for u, v in zip(tails, heads, strict=True)]
    if isinstance(matroid, Linear):
        return {"type": "linear"}, [f', "vector": {row_text(vector)}' for vector in matroid.vectors]
    if not isinstance(matroid, Partition):
        return {"type": "custom"}, [""] * matroid.size
    if matroid.names is None:
        return {"type": "uniform", "rank": matroid.take[0]}, [""] * matroid.size
    groups = cells_of(f', "group": {quote(name)}' for name in matroid.names)[matroid.groups].tolist()
    return {"type": "partition", "take": dict(zip(matroid.names, matroid.take, strict=True))}, groups


def add_matroid_columns(matroid: Matroid, table: TableDraft) -> dict[str, Any]:
    """Add the columns that describe the matroid, and return the options that name them."""
    if isinstance(matroid, Graphic):
        source, target = np.array(matroid.nodes, dtype=object)[matroid.ends.T]
        return {"ends": [table.add("source", source), table.add("target", target)]}
    if isinstance(matroid, Linear):
        axes = zip(*matroid.vectors, strict=True)
        return {"vector": [table.add(f"v{axis}", entries) for axis, entries in enumerate(axes, 1)]}
    if not isinstance(matroid, Partition):
        raise InputError(f"{table.path}: a table cannot hold a matroid that is given by a function")
    if matroid.names is None:
        return {"take": matroid.take[0]}
    group = table.add("group", np.array(matroid.names, dtype=object)[matroid.groups])
    if len(set(matroid.take)) > 1:
        return {"group": group, "needs": table.add("need", np.array(matroid.take)[matroid.groups].tolist())}
    return {"group": group, "take": matroid.take[0]}
