"""Networks whose nodes are the numbers from 0."""

from collections.abc import Callable, Sequence

from ..._errors import InputError
from ..._model.matroids import indices
from ..._model.wording import shown
from ..table import Network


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
