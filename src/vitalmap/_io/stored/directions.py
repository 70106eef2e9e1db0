"""How an instance file spells a link's way back: `one_way`, or a weight or a capacity of its own."""

import json
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ..._errors import InputError
from ..._model.exact import Affine
from ..._model.space import Space
from ..._model.sparse import Sparse, entries_of, packed
from ..tables.cells import to_flag
from .document import InstanceDocument
from .members import RowReader, json_row, quantity_texts

_UNLIMITED = "inf"
"""A missing member says that the way back is as the way there, so an unlimited one needs a word."""


def read_reverse(
    document: InstanceDocument,
    key: str,
    there: Sequence[Sparse | None],
    closed: Sparse | None,
    check: Callable[[Sparse, Space, str], Sparse],
) -> Sequence[Any] | None:
    """The rows of the member `key`; None if all equal those `there`. A one-way link has `closed`."""
    elements, space = document.elements, document.space
    reader, back = RowReader(space.names), list(there)
    marks = elements.values("one_way", lambda value: to_flag(value, "one_way"))
    for link, (record, is_one_way) in enumerate(zip(elements.records, marks, strict=True)):
        if (given := record.get(key)) is None:
            back[link] = closed if is_one_way else there[link]
        elif is_one_way:
            raise InputError(f"{elements.place(link)}: a link that is one_way has no {key}")
        elif closed is not None and isinstance(given, str) and given == _UNLIMITED:
            back[link] = None
        else:
            what = f"{elements.place(link)}: {key}"
            back[link] = check(reader.sparse(given, what), space, what)
    return None if back == list(there) else packed(back, len(space.names))


def texts_each_way(
    key: str,
    there: Sequence[Affine | None],
    back: Sequence[Affine | None] | None,
    closed: Sparse | None,
    space: Space,
) -> list[Iterable[str]]:
    """As JSON, each link's member `key`, and what its way back adds."""

    def reverse_text(own: Sparse | None, reverse: Sparse | None) -> str:
        if reverse == own:
            return ""
        if reverse == closed:
            return ', "one_way": true'
        value = _UNLIMITED if reverse is None else json_row(reverse, space.names)
        return f', "reverse_{key}": {json.dumps(value)}'

    texts = quantity_texts(key, there, space.names)
    return [texts] if back is None else [texts, map(reverse_text, entries_of(there), entries_of(back))]
