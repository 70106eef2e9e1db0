"""Reprs that fit on a screen."""

from dataclasses import fields
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from .captions import rounded

_ITEMS = 6
"""A longer tuple shows only its first item, so that a repr stays within a few lines."""
_LONGEST_FRACTION = 9
"""A fraction with about so many digits in all is harder to read than its rounded decimal."""
_FIRST = ("damage", "strategy")
UNLESS_EMPTY = {"is_optional": True}
"""The metadata of a field that a repr shows only if it holds anything."""


class Brief:
    """For a dataclass: the damage first, long tuples cut short, and long fractions as ~decimals.

    It leaves out the fields that the instance names in `_hidden`.
    """

    def __repr__(self) -> str:
        record: Any = self
        hidden = vars(self).get("_hidden", ())
        names = [each.name for each in fields(record) if each.repr and each.name not in hidden]
        optional = {each.name for each in fields(record) if each.metadata == UNLESS_EMPTY}
        names = [name for name in names if name not in optional or getattr(self, name)]
        names.sort(key=lambda name: _FIRST.index(name) if name in _FIRST else len(_FIRST))
        return f"{type(self).__name__}({', '.join(f'{n}={_short(getattr(self, n))}' for n in names)})"


def _short(value: object) -> str:
    if isinstance(value, Fraction) and abs(value.numerator) * value.denominator >= 10**_LONGEST_FRACTION:
        return f"~{rounded(mpq(value))}"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {_short(entry)}" for key, entry in value.items()) + "}"
    if not isinstance(value, tuple):
        return repr(value)
    if len(value) > _ITEMS:
        return f"({_short(value[0])}, ... {len(value) - 1:,} more)"
    items = ", ".join(map(_short, value))
    return f"({items},)" if len(value) == 1 else f"({items})"
