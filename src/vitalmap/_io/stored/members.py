"""Checked access to the members of a JSON document, and the text of its numbers."""

import json
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from gmpy2 import mpq

from ..._errors import InputError
from ..._model.exact import ONE, ZERO, Affine
from ..._model.expression import parse_expression
from ..._model.numbers import TOO_LONG, exact_text, to_number, too_long
from ..._model.sparse import Sparse, entries_of, is_many, packed, to_dense, to_sparse
from ..._model.wording import counted, shown, unknown
from ..tables.cells import label, to_flag
from ..tables.validation import check_unique, not_negative


def checked_object(
    value: object, what: str, required: Collection[str], optional: Collection[str]
) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{what}: expected an object, not {shown(value)}")
    for key in value:
        if key not in required and key not in optional:
            raise InputError(f"{what}: {unknown('key', key, [*required, *optional])}")
    for key in required:
        if value.get(key) is None:
            raise InputError(f"{what}: {key!r} is missing")
    return value


def items(value: object, what: str, length: int | None = None) -> Sequence[Any]:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple) or length not in (None, len(value)):
        wanted = "a list" if length is None else f"a list of {counted(length, 'item')}"
        raise InputError(f"{what}: expected {wanted}, not {shown(value)}")
    return value


def to_name(value: object, what: str) -> str:
    name = "" if isinstance(value, list | tuple | Mapping | bool) else label(value)
    if not name:
        raise InputError(f"{what}: expected a name, not {shown(value)}")
    return name


@dataclass(frozen=True)
class Records:
    """A list of objects, such as the elements. `noun` names one in messages."""

    records: Sequence[Mapping[str, Any]]
    where: str
    noun: str

    @classmethod
    def checked(
        cls, value: object, where: str, noun: str, required: Collection[str], optional: Collection[str]
    ) -> "Records":
        found = cls(items(value, f"{where}: {noun}s"), where, noun)
        shapes = set()  # Most records have the same keys, which need to be checked only once.
        for row, record in enumerate(found.records):
            shape = tuple(record) if type(record) is dict else row
            if shape not in shapes:
                checked_object(record, found.place(row), required, optional)
                shapes.add(shape)
        return found

    def place(self, row: int) -> str:
        record = self.records[row]
        name = record.get("id") if isinstance(record, Mapping) else None
        return f"{self.where}, {self.noun} {row + 1}" + ("" if name is None else f" ({shown(name)})")

    def values(self, key: str, meaning: Callable[[Any], Any], *, repeats: bool = True) -> list[Any]:
        """Apply `meaning` to one member of every record; equal members share their result."""
        results: list[Any] = []
        known: dict[str, Any] = {}
        try:
            for record in self.records:
                value = record.get(key)
                if not repeats or isinstance(value, np.ndarray):
                    results.append(meaning(value))
                elif (text := _spelling(value)) in known:
                    results.append(known[text])
                else:
                    results.append(known.setdefault(text, meaning(value)))
        except InputError as error:
            raise InputError(f"{self.place(len(results))}: {error}") from None
        return results

    def ids(self) -> list[str]:
        given = self.values("id", lambda name: name if name is None else to_name(name, "id"), repeats=False)
        ids = [name or f"e{row}" for row, name in enumerate(given)]
        check_unique(ids, self.place)
        return ids

    def costs(self) -> list[mpq]:
        return self.values("cost", lambda cost: ONE if cost is None else not_negative(cost, "cost"))

    def protected(self) -> list[bool]:
        return self.values("protected", lambda value: to_flag(value, "protected"))


def _spelling(value: object) -> str:
    """A key that tells 1 from true, and exists for lists."""
    try:
        return repr(value)
    except (RecursionError, ValueError):
        raise InputError(f"{shown(value)} cannot be used") from None


def affine(parameters: Sequence[str], value: object, what: str) -> Affine:
    if isinstance(value, list | tuple | np.ndarray):
        layout = f"{what} (the constant, then one coefficient per parameter)"
        return tuple(to_number(x, what) for x in items(value, layout, len(parameters) + 1))
    if not isinstance(value, str):
        return (to_number(value, what), *(mpq(0) for _ in parameters))
    weight = parse_expression(value).affine(parameters)
    if any(map(too_long, weight)):
        raise InputError(f"{what}: {TOO_LONG}")
    return weight


class RowReader:
    """Reads a row in any of its forms, of which the sparse one is [constant, {parameter: coefficient}]."""

    def __init__(self, parameters: Sequence[str]) -> None:
        self._parameters = parameters
        self._indices = {name: index for index, name in enumerate(parameters, 1)}

    def sparse(self, value: object, what: str) -> Sparse:
        if not _is_sparse(value):
            if isinstance(value, list | tuple | np.ndarray | str):
                return to_sparse(affine(self._parameters, value, what))
            return to_sparse((to_number(value, what),))
        constant, coefficients = items(value, what)
        entries = {0: to_number(constant, what)}
        for name, coefficient in coefficients.items():
            if (index := self._indices.get(label(name))) is None:
                raise InputError(f"{what}: {unknown('parameter', name, self._parameters)}")
            entries[index] = to_number(coefficient, what)
        return tuple(sorted(pair for pair in entries.items() if pair[1]))

    def rows(self, records: Records, key: str) -> Sequence[Affine]:
        """A member that every record has."""
        count = len(self._parameters)
        if is_many(count):
            return packed(records.values(key, lambda row: self.sparse(row, key)), count)
        return records.values(key, lambda row: self._dense(row, key))

    def _dense(self, value: object, what: str) -> Affine:
        if _is_sparse(value):
            return to_dense(self.sparse(value, what), len(self._parameters))
        return affine(self._parameters, value, what)


def _is_sparse(value: object) -> bool:
    return isinstance(value, list | tuple) and len(value) == 2 and isinstance(value[1], Mapping)


def json_row(row: Sparse, parameters: Sequence[str]) -> list[Any]:
    if not is_many(len(parameters)):
        return list(map(json_number, to_dense(row, len(parameters))))
    coefficients = {parameters[index - 1]: json_number(entry) for index, entry in row if index}
    return [json_number(row[0][1] if row and not row[0][0] else ZERO), coefficients]


def json_number(number: mpq) -> int | str:
    """An integer where every JSON reader keeps it exact, else exact text."""
    return int(number) if number.denominator == 1 and abs(number) < 2**53 else exact_text(number)


def number_text(number: mpq) -> str:
    if number.denominator == 1 and isinstance(written := json_number(number), int):
        return str(written)
    return f'"{exact_text(number)}"'


def row_text(numbers: Sequence[mpq]) -> str:
    return "[" + ", ".join(map(number_text, numbers)) + "]"


def quantity_texts(key: str, rows: Sequence[Affine | None], parameters: Sequence[str]) -> Iterator[str]:
    """An unlimited quantity is left out."""
    if is_many(len(parameters)):
        return shared_texts(
            entries_of(rows),
            lambda row: "" if row is None else f', "{key}": {json.dumps(json_row(row, parameters))}',
        )
    return shared_texts(rows, lambda row: "" if row is None else f', "{key}": {row_text(row)}')


def shared_texts(values: Sequence[Any], write: Callable[[Any], str]) -> Iterator[str]:
    """Equal values are mostly one object, which is then written once."""
    values = list(values)
    identities = list(map(id, values))
    different = dict(zip(identities, values, strict=True))
    written = {identity: write(value) for identity, value in different.items()}
    return map(written.__getitem__, identities)
