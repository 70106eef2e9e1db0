"""What turns a file or a table into a problem. The command line imports this, so it stays light."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, fields
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias, TypedDict

from .._errors import InputError
from .._model.wording import listed, shown

Number: TypeAlias = int | float | str | Fraction | Decimal
Columns: TypeAlias = str | Sequence[str]
"""Column names, as a sequence or separated by commas."""
Note: TypeAlias = Callable[[str], None]

CHOICES = {
    "opposite": ("mean", "min", "max", "keep"),
    "coordinates": ("degrees", "plane"),
    "decimal": (".", ","),
}


class UnbudgetedKeywords(TypedDict, total=False):
    """`ModelOptions` as keywords for editors and type checkers, which cannot derive them from it."""

    weight: Number | None
    params: Mapping[str, Sequence[Number | None]] | None
    where: str | Sequence[str] | None
    blend: Columns | None
    cost: str | None
    protected: str | None
    keep_rank: bool | None
    penalty: Number | None
    id: str | None
    ends: Columns | None
    group: str | None
    take: int | str | Mapping[Any, int] | None
    vector: Columns | None
    independent: Callable[[frozenset[str]], bool] | None
    opposite: str | None
    skip_incomplete: bool
    nodes: str | os.PathLike[str] | None
    coordinates: str | None
    encoding: str | None
    decimal: str | None
    sheet: str | None


class ModelKeywords(UnbudgetedKeywords, total=False):
    budget: Number | None


@dataclass(frozen=True, kw_only=True)
class ModelOptions:
    """None means "not given": the file's own value, or a default, applies."""

    weight: Number | None = None
    """An expression over columns and parameters."""
    params: Mapping[str, Sequence[Number | None]] | None = None
    """Each parameter's lower and upper end."""
    where: str | Sequence[str] | None = None
    """Further linear constraints on the parameters."""
    blend: Columns | None = None
    """Columns whose convex combination is the weight."""
    budget: Number | None = None
    cost: str | None = None
    """The column of removal costs."""
    protected: str | None = None
    """The column that marks elements which cannot be removed."""
    keep_rank: bool | None = None
    """False, unlike None, overrides an instance file."""
    penalty: Number | None = None
    id: str | None = None
    ends: Columns | None = None
    group: str | None = None
    take: int | str | Mapping[Any, int] | None = None
    """How many elements to take from each group, or overall."""
    vector: Columns | None = None
    """The columns that make each row a vector of a linear matroid."""
    independent: Callable[[frozenset[str]], bool] | None = None
    """The caller's own matroid: whether a set of ids is independent."""
    opposite: str | None = None
    """How the two directions of a link are merged."""
    skip_incomplete: bool = False
    nodes: str | os.PathLike[str] | None = None
    """A file of node coordinates."""
    coordinates: str | None = None
    """Whether coordinates are degrees of longitude and latitude, or lie in a plane."""
    encoding: str | None = None
    decimal: str | None = None
    """The decimal mark of a table."""
    sheet: str | None = None

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in (None, *choices):
                raise InputError(f"{flag(name)} is one of {listed(choices)}, not {shown(value)}")
        for name, (kind, wanted) in _KINDS.items():
            if (value := getattr(self, name)) is not None and not isinstance(value, kind):
                raise InputError(f"{name} must be {wanted}, not {shown(value)}")

    @property
    def constraints(self) -> list[str]:
        return [self.where] if isinstance(self.where, str) else list(self.where or ())

    def given(self) -> list[str]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return [
            name
            for name, value in values.items()
            if value is not None and value is not False and (name not in ("params", "where") or value)
        ]

    def refuse(self, names: Collection[str], reason: str) -> None:
        """Stop if any of these options was given, since it would have no effect."""
        for name in self.given():
            if name in names:
                raise InputError(f"{flag(name)} does not apply: {reason}")

    def arguments(self) -> list[str]:
        """The same options as words of a command line."""
        words = []
        for name in self.given():
            value = getattr(self, name)
            if value is True:
                words.append(flag(name))
                continue
            for text in self._texts(name, value):
                words += [f"{flag(name)}={text}"] if text.startswith("-") else [flag(name), text]
        return words

    def _texts(self, name: str, value: Any) -> list[str]:
        if name == "params":
            return [f"{key}={':'.join('' if x is None else str(x) for x in value[key])}" for key in value]
        if name == "where":
            return self.constraints
        return [",".join(value) if isinstance(value, list | tuple) else str(value)]


_KINDS: dict[str, tuple[Any, str]] = {
    "params": (Mapping, "a mapping from names to ranges"),
    "where": (Sequence, "a constraint or a list of them"),
    "independent": (Callable, "a function of a set of ids"),
    "nodes": (str | os.PathLike, "a path"),
    "encoding": (str, "the name of an encoding"),
}


def flag(name: str) -> str:
    """An option's name as a message spells it."""
    return {"params": "--param", "independent": "independent="}.get(name, "--" + name.replace("_", "-"))
