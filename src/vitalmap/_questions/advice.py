"""The early note of a search that has too many parameters. Beyond the hard limit, it is refused instead."""

from collections.abc import Callable

from .._model.space import Space

_TOO_MANY = {"a map": 6, "`worst`": 11}
"""From so many free parameters on, networks of a thousand edges can take minutes or more at budget 3."""


def advise(search: str, space: Space, note: Callable[[str], None]) -> None:
    if (count := space.polytope.dimension) >= _TOO_MANY[search]:
        note(
            f"with {count} free parameters, {search} is unlikely to finish unless the problem is small; "
            "the question `cover` takes any number"
        )
