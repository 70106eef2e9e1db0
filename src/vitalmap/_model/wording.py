"""Pieces of messages. Text from a file appears only through `repr`, so it cannot steer a terminal."""

import difflib
from collections.abc import Iterable
from decimal import Decimal

_LISTED = 12
"""A message names so many things. More would bury its cause."""


def shown(value: object, width: int = 60) -> str:
    try:
        text = str(value) if isinstance(value, Decimal) else repr(value)
    except (RecursionError, ValueError):
        text = f"an oversized {type(value).__name__}"
    return text if len(text) <= width else text[: width - 3] + "..."


def listed(names: Iterable[object]) -> str:
    names = list(names)
    more = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
    return ", ".join(map(shown, names[:_LISTED])) + more


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """Say that `name` is not among the `known` ones, and which of them are nearest."""
    by_folded = {other.casefold(): other for other in known}
    wanted = str(name).casefold()[:200]
    near = difflib.get_close_matches(wanted, by_folded) or [n for n in by_folded if wanted in n][:3]
    if near:
        return f"there is no {kind} {shown(name)}; the nearest: {listed(by_folded[n] for n in near)}"
    return f"there is no {kind} {shown(name)}; there are: {listed(by_folded.values()) or 'none'}"
