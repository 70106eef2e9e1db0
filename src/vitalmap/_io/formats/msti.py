"""The instance files of mstisolver: interdiction (`msti`) and edge blocker (`mebsp`) problems."""

import numpy as np

from ..._errors import InputError
from ..._model.numbers import to_number
from ..._model.wording import shown, unknown
from ..files.reading import check_count
from ..options import Note
from ..tables.cells import cells_of
from ..tables.table import Table, by_line
from ..tables.validation import not_negative, to_count
from .numbered import numbered_network

_KEYS = ("problem_type", "n_verts", "n_edges", "cap", "target_weight")


def read(text: str, name: str, note: Note) -> Table:
    header: dict[str, tuple[str, str]] = {}
    """Each key's value, and its place for messages."""
    rows, lines = [], []
    for line, words in enumerate(map(str.split, text.lower().split("\n")), 1):
        if len(words) == 5 and words[0] == "edge":
            rows.append(words)
            lines.append(line)
        elif words and not words[0].startswith("#"):
            place = f"{name}, line {line}"
            _check_setting(words, place, repeated=words[0] in header)
            header[words[0]] = words[1], f"{place}: {words[0]}"
    for key in ("n_verts", "n_edges"):
        if key not in header:
            raise InputError(f"{name}: {key} is missing; is the file truncated?")
    nodes, edges = to_count(*header["n_verts"]), to_count(*header["n_edges"])
    check_count(nodes, name, "nodes")
    if len(rows) != edges:
        raise InputError(
            f"{header['n_edges'][1]} is {edges}, but {len(rows)} edges follow; is the file truncated?"
        )
    locate = by_line(name, lines)
    return Table(
        name,
        "mstisolver",
        {"weight": cells_of(row[3] for row in rows), "cost": cells_of(row[4] for row in rows)},
        np.arange(edges),
        locate,
        numbered_network(nodes, [end for row in rows for end in row[1:3]], locate),
        weight="weight",
        cost="cost",
        budget=not_negative(*header["cap"]) if "cap" in header else None,
        target=to_number(*header["target_weight"]) if "target_weight" in header else None,
    )


def _check_setting(words: list[str], place: str, *, repeated: bool) -> None:
    key = words[0]
    if key == "edge":
        raise InputError(
            f"{place}: an edge needs two ends, a weight and a cost, not {shown(' '.join(words))}"
        )
    if key not in _KEYS:
        raise InputError(f"{place}: {unknown('keyword', key, [*_KEYS, 'edge'])}")
    if len(words) != 2 or repeated:
        raise InputError(f"{place}: {key} needs exactly one value")
    if key == "problem_type" and words[1] not in ("msti", "mebsp"):
        raise InputError(f"{place}: {unknown('problem type', words[1], ['msti', 'mebsp'])}")
