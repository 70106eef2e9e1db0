"""Networks whose nodes are the numbers."""

from collections.abc import Callable, Sequence

from ..._errors import InputError
from ..._model.matroids import indices
from ..._model.wording import shown
from ..tables.table import Network, encode


def numbered_network(count: int, ends: Sequence[str], locate: Callable[[int], str]) -> Network:
    """`ends` holds the two ends of the first edge, then those of the second, and so on."""
    numbers = {str(node): node for node in range(count)}
    try:
        codes = indices([numbers[end] for end in ends])
    except KeyError as error:
        end = error.args[0]
        raise InputError(
            f"{locate(ends.index(end) // 2)}: {shown(end)} is not a node from 0 to {count - 1}"
        ) from None
    return Network(list(numbers), list(numbers), codes.reshape(-1, 2))


def network_within(highest: int | None, ends: Sequence[str], locate: Callable[[int], str]) -> Network:
    """Only the nodes that have an edge. Files count from 0 as well as from 1, so both are allowed."""
    nodes, codes = encode(ends)
    for node in nodes:
        if not (node.isascii() and node.isdigit() and len(node) < 20) or (
            highest is not None and int(node) > highest
        ):
            limit = "" if highest is None else f" up to {highest}"
            raise InputError(f"{locate(ends.index(node) // 2)}: {shown(node)} is not a node number{limit}")
    if any(node[0] == "0" and node != "0" for node in nodes):
        nodes, codes = encode(str(int(end)) for end in ends)
    return Network(nodes, nodes, codes.reshape(-1, 2))
