"""`--route`: trips as pairs of nodes."""

import csv
from collections.abc import Sequence
from typing import Any

from ...._errors import InputError
from ...._model.wording import shown
from ...shell import pair_text
from ...tables.cells import label
from ..node_choice import NodeIndex


def route_ends(given: str | Sequence[object], index: NodeIndex) -> list[tuple[str, str]]:
    """The names of each trip's origin and destination. `given` is one trip or a list of them."""
    routes = [given] if isinstance(given, str) or _is_pair(given, index) else given
    return [_split(route, index) if isinstance(route, str) else _pair(route) for route in routes]


def _is_pair(given: Sequence[object], index: NodeIndex) -> bool:
    """Two trips have a length of two as well, and a node may be a tuple or have a comma in its name."""
    return len(given) == 2 and any(
        index.is_known(label(item)) or not (isinstance(item, list | tuple) or "," in label(item))
        for item in given
    )


def _pair(route: Any) -> tuple[str, str]:
    if not isinstance(route, list | tuple) or len(route) != 2:
        raise InputError(f"--route: expected an origin and a destination, not {shown(route)}")
    return label(route[0]), label(route[1])


def _split(text: str, index: NodeIndex) -> tuple[str, str]:
    """At the one comma that leaves a node on each side. Double quotes settle any doubt."""
    parts = text.split(",")
    pairs = [(label(",".join(parts[:k])), label(",".join(parts[k:]))) for k in range(1, len(parts))]
    if '"' in text and len(cells := next(csv.reader([" ".join(text.split())], skipinitialspace=True))) == 2:
        pairs.append(_pair(cells))
    known = [pair for pair in dict.fromkeys(pairs) if all(map(index.is_known, pair))]
    if len(known) > 1:
        raise InputError(
            f"--route {shown(text)} can be split in several ways; quote the names, as in "
            f"{pair_text(*known[0])!r}"
        )
    if not known and (not pairs or all(index.is_known(label(part)) for part in parts)):
        raise InputError(
            f"--route {shown(text)}: expected one origin and one destination; give each trip its own --route"
        )
    return max(pairs, key=lambda pair: sum(map(index.is_known, pair)))
