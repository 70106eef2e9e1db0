"""How a search hands out independent calls, without knowing whether there are workers."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Protocol, TypeVar

from .._stop import Stop

Result = TypeVar("Result")


class Spread(Protocol):
    def __call__(
        self, context: object, function: Callable[..., Result], calls: Iterable[tuple[Any, ...]], stop: Stop
    ) -> Iterator[Result]:
        """`function(context, *arguments, stop)` for each call, in order. After a stop it raises `Stopped`."""
        ...


def in_turn(
    context: object, function: Callable[..., Result], calls: Iterable[tuple[Any, ...]], stop: Stop
) -> Iterator[Result]:
    """The `Spread` that makes all calls here."""
    for arguments in calls:
        stop.check()
        yield function(context, *arguments, stop)
