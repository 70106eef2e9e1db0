"""The instance file: a whole problem as a JSON document."""

import functools
import json
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from decimal import Decimal
from typing import Any

import numpy as np
from gmpy2 import mpq

from ..._bulk import bulk
from ..._errors import InputError
from ..._model.description import Description
from ..._model.exact import ONE, Affine
from ..._model.expression import parse_expression
from ..._model.matroids import Custom, Graphic, Linear, Matroid, Partition
from ..._model.numbers import TOO_LONG, exact_text, to_number, too_long
from ..._model.problem import Problem
from ..._model.risks import Risks
from ..._model.space import Space
from ..._model.wording import counted, shown, unknown
from ..files.reading import check_count
from ..geometry.shapes import FARTHEST
from ..tables.cells import cells_of, label, to_flag
from ..tables.table import encode
from ..tables.validation import check_unique, not_negative, partition, to_count, uniform

VERSION = 1

_REQUIRED = ("matroid", "elements", "budget")
_OPTIONAL = ("version", "comment", "parameters", "constraints", "penalty", "keep_rank", "target")
_DESCRIPTIVE = ("positions", "description")
_DESCRIPTION_KEYS = [field.name for field in fields(Description) if field.name != "keys"]
_MATROID_KEYS = {"graphic": (), "partition": ("take",), "uniform": ("rank",), "linear": (), "custom": ()}
_ELEMENT_KEYS = {"graphic": ("ends",), "partition": ("group",), "linear": ("vector",)}


@dataclass(frozen=True)
class Instance:
    """An instance document that has not been checked yet."""

    origin: str
    format: str
    document: Mapping[str, Any]
    is_result: bool = False

    @property
    def budget(self) -> Any:
        return self.document.get("budget")


def parse_instance(
    document: object,
    where: str,
    independent: Callable[[frozenset[str]], bool] | None = None,
    *,
    is_stored: bool = False,
) -> Problem:
    """The problem in a document. `where` names its source in messages. A result's is stored."""
    if isinstance(document, Mapping):
        check_version(document, where)
    top = _members(document, where, _REQUIRED, _OPTIONAL + _DESCRIPTIVE)
    kind = _matroid_type(top["matroid"], f"{where}: matroid")
    if independent is not None and kind != "custom":
        raise InputError(f"independent= does not apply: {where} has a {kind} matroid")
    space = _space(top, where, is_stored)
    with bulk():
        elements = _Elements.checked(top["elements"], where, kind)
        if not is_stored:
            check_count(len(elements.records), where)
        ids = elements.ids()
        coordinates = _coordinates(top.get("positions"), kind, f"{where}: positions")
        return Problem(
            ids=ids,
            matroid=(
                Custom(ids, independent or _absent_function)
                if kind == "custom"
                else _matroid(kind, top["matroid"], elements, coordinates)
            ),
            weights=elements.values("weight", functools.partial(_weight, space.names)),
            risks=Risks(
                ids,
                elements.values("cost", lambda cost: ONE if cost is None else not_negative(cost, "cost")),
                elements.values("protected", lambda value: to_flag(value, "protected")),
            ),
            space=space,
            budget=not_negative(top["budget"], f"{where}: budget"),
            penalty=_optional_number(top, "penalty", where),
            keep_rank=to_flag(top.get("keep_rank"), f"{where}: keep_rank"),
            coordinates=coordinates,
            target=_optional_number(top, "target", where),
            description=_description(top.get("description"), f"{where}: description"),
        )


def check_version(document: Mapping[str, Any], where: str) -> None:
    version = document.get("version")
    if version is not None and to_count(version, f"{where}: version") != VERSION:
        raise InputError(
            f"{where}: the file has version {shown(version)}, but this vitalmap reads version {VERSION}; "
            "a newer file needs a newer vitalmap"
        )


def _members(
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


def _items(value: object, what: str, length: int | None = None) -> Sequence[Any]:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple) or length not in (None, len(value)):
        wanted = "a list" if length is None else f"a list of {counted(length, 'item')}"
        raise InputError(f"{what}: expected {wanted}, not {shown(value)}")
    return value


def _name(value: object, what: str) -> str:
    name = "" if isinstance(value, list | tuple | Mapping | bool) else label(value)
    if not name:
        raise InputError(f"{what}: expected a name, not {shown(value)}")
    return name


def _optional_number(top: Mapping[str, Any], key: str, where: str) -> mpq | None:
    return None if top.get(key) is None else to_number(top[key], f"{where}: {key}")


def _matroid_type(matroid: object, what: str) -> str:
    kind = _name(_members(matroid, what, ["type"], ["take", "rank"])["type"], f"{what} type").lower()
    if kind not in _MATROID_KEYS:
        raise InputError(f"{what}: {unknown('type', kind, _MATROID_KEYS)}")
    _members(matroid, what, ["type", *_MATROID_KEYS[kind]], ())
    return kind


def _space(top: Mapping[str, Any], where: str, is_stored: bool) -> Space:
    ranges, constraints = top.get("parameters") or {}, top.get("constraints") or []
    try:
        if not isinstance(ranges, Mapping):
            raise InputError(f"parameters: expected an object of names and ranges, not {shown(ranges)}")
        texts = [constraints] if isinstance(constraints, str) else _items(constraints, "constraints")
        return Space.build({label(name): ends for name, ends in ranges.items()}, texts, is_stored=is_stored)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


@dataclass(frozen=True)
class _Elements:
    records: Sequence[Mapping[str, Any]]
    where: str

    @classmethod
    def checked(cls, value: object, where: str, kind: str) -> "_Elements":
        elements = cls(_items(value, f"{where}: elements"), where)
        if not elements.records:
            raise InputError(f"{where}: there are no elements")
        required, shapes = ("weight", *_ELEMENT_KEYS.get(kind, ())), set()
        for row, record in enumerate(elements.records):
            shape = tuple(record) if type(record) is dict else row
            if shape not in shapes:
                _members(record, elements.place(row), required, ("id", "cost", "protected"))
                shapes.add(shape)
        return elements

    def place(self, row: int) -> str:
        record = self.records[row]
        name = record.get("id") if isinstance(record, Mapping) else None
        return f"{self.where}, element {row + 1}" + ("" if name is None else f" ({shown(name)})")

    def values(self, key: str, meaning: Callable[[Any], Any], *, repeats: bool = True) -> list[Any]:
        """Apply `meaning` to one member of every element; equal members share their result."""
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
        given = self.values("id", lambda name: name if name is None else _name(name, "id"), repeats=False)
        ids = [name or f"e{row}" for row, name in enumerate(given)]
        check_unique(ids, self.place)
        return ids


def _spelling(value: object) -> str:
    """A key that tells 1 from true, and exists for lists."""
    try:
        return repr(value)
    except (RecursionError, ValueError):
        raise InputError(f"{shown(value)} cannot be used") from None


def _weight(parameters: Sequence[str], value: object) -> Affine:
    if isinstance(value, list | tuple | np.ndarray):
        what = "weight (the constant, then one coefficient per parameter)"
        return tuple(to_number(x, "weight") for x in _items(value, what, len(parameters) + 1))
    if not isinstance(value, str):
        return (to_number(value, "weight"), *(mpq(0) for _ in parameters))
    weight = parse_expression(value).affine(parameters)
    if any(map(too_long, weight)):
        raise InputError(f"weight: {TOO_LONG}")
    return weight


def _matroid(kind: str, matroid: Mapping[str, Any], elements: _Elements, placed: Collection[str]) -> Matroid:
    where = elements.where
    if kind == "graphic":
        pairs = elements.values("ends", _ends, repeats=False)
        nodes, codes = encode([*(node for pair in pairs for node in pair), *placed])
        return Graphic(nodes, codes[: 2 * len(pairs)].reshape(-1, 2))
    if kind == "partition":
        groups = elements.values("group", lambda group: _name(group, "group"))
        return partition(groups, matroid["take"], f"{where}: take")
    if kind == "uniform":
        return uniform(len(elements.records), matroid["rank"], f"{where}: rank")
    length = len(_items(elements.records[0]["vector"], f"{elements.place(0)}: vector")) or 1
    return Linear(
        elements.values(
            "vector", lambda row: tuple(to_number(x, "vector") for x in _items(row, "vector", length))
        )
    )


def _ends(value: object) -> tuple[str, str]:
    u, v = _items(value, "ends", 2)
    return _name(u, "ends"), _name(v, "ends")


def _absent_function(_: frozenset[str]) -> bool:
    raise InputError("a file cannot hold the function of a custom matroid; pass it again as independent=")


def _coordinates(value: object, kind: str, what: str) -> dict[str, tuple[float, float]]:
    if value is None:
        return {}
    if kind != "graphic" or not isinstance(value, Mapping):
        raise InputError(f"{what}: expected an object with a pair of coordinates per node of a graph")
    coordinates = {}
    for node, pair in value.items():
        coordinates[_name(node, what)] = _point(pair, f"{what}: node {shown(node)}")
    return coordinates


def _point(pair: object, what: str) -> tuple[float, float]:
    x, y = (x if type(x) is Decimal and x.is_finite() else to_number(x, what) for x in _items(pair, what, 2))
    if not (-FARTHEST <= x <= FARTHEST and -FARTHEST <= y <= FARTHEST):
        raise InputError(f"{what}: the coordinate is too large")
    return float(x), float(y)


def _description(value: object, what: str) -> Description:
    given = {} if value is None else _members(value, what, (), _DESCRIPTION_KEYS)
    members: dict[str, Any] = {}
    for key, member in given.items():
        place = f"{what}: {key}"
        if key in ("title", "unit", "formula", "crs"):
            members[key] = _text(member, place)
        elif key in ("files", "caveats"):
            members[key] = tuple(_text(text, place) for text in _items(member, place))
        elif not isinstance(member, Mapping):
            raise InputError(f"{place}: expected an object, not {shown(member)}")
        else:
            read = _line if key == "lines" else _text
            members[key] = {_name(name, place): read(entry, place) for name, entry in member.items()}
    return Description(**members)


def _text(value: object, what: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{what}: expected text, not {shown(value)}")
    return value


def _line(value: object, what: str) -> list[tuple[float, float]]:
    if len(points := _items(value, what)) < 2:
        raise InputError(f"{what}: a line needs two points, not {shown(value)}")
    return [_point(point, what) for point in points]


def json_number(number: mpq) -> int | str:
    """An integer where every JSON reader keeps it exact, else exact text."""
    return int(number) if number.denominator == 1 and abs(number) < 2**53 else exact_text(number)


def instance_document(problem: Problem) -> dict[str, Any]:
    """The document that `parse_instance` reads back."""
    with bulk():
        return json.loads(instance_text(problem))


def instance_text(problem: Problem, *, readable: bool = False) -> str:
    """That document as JSON: on one line of ASCII, or readable, with a line for each element."""
    encode = json.JSONEncoder(ensure_ascii=not readable, check_circular=False).encode
    quote = json.encoder.encode_basestring if readable else json.encoder.encode_basestring_ascii
    space, (outer, inner) = problem.space, ("\n ", "\n  ") if readable else ("", "")
    with bulk():
        matroid, members = _described(problem.matroid, quote)
        document: dict[str, Any] = {
            "version": VERSION,
            "matroid": matroid,
            "parameters": {
                n: list(map(json_number, r)) for n, r in zip(space.names, space.ranges, strict=True)
            },
            "constraints": list(space.constraints),
            "budget": json_number(problem.budget),
        }
        if problem.penalty is not None:
            document["penalty"] = exact_text(problem.penalty)  # as text, a penalty of 0 is not falsy
        if problem.keep_rank:
            document["keep_rank"] = True
        if problem.target is not None:
            document["target"] = json_number(problem.target)
        records = f",{inner or ' '}".join(_element_records(problem, members, quote))
    parts = [f'"{key}": {encode(value)}' for key, value in document.items()]
    parts.append(f'"elements": [{inner}{records}{outer}]')
    if problem.coordinates:
        parts.append(f'"positions": {encode(dict(problem.coordinates))}')
    if described := {key: value for key in _DESCRIPTION_KEYS if (value := getattr(problem.description, key))}:
        parts.append(f'"description": {encode(described)}')
    return "{" + outer + f",{outer or ' '}".join(parts) + outer[:1] + "}"


def _described(matroid: Matroid, quote: Callable[[str], str]) -> tuple[dict[str, Any], Sequence[str]]:
    """The `matroid` object, and as JSON, what it adds to each element."""
    if isinstance(matroid, Graphic):
        tails, heads = cells_of(map(quote, matroid.nodes))[matroid.ends.T].tolist()
        return {"type": "graphic"}, [f', "ends": [{u}, {v}]' for u, v in zip(tails, heads, strict=True)]
    if isinstance(matroid, Linear):
        return {"type": "linear"}, [f', "vector": {_row_text(vector)}' for vector in matroid.vectors]
    if not isinstance(matroid, Partition):
        return {"type": "custom"}, [""] * matroid.size
    if matroid.names is None:
        return {"type": "uniform", "rank": matroid.take[0]}, [""] * matroid.size
    groups = cells_of(f', "group": {quote(name)}' for name in matroid.names)[matroid.groups].tolist()
    return {"type": "partition", "take": dict(zip(matroid.names, matroid.take, strict=True))}, groups


def _number_text(number: mpq) -> str:
    if number.denominator == 1 and isinstance(written := json_number(number), int):
        return str(written)
    return f'"{exact_text(number)}"'


def _row_text(numbers: Sequence[mpq]) -> str:
    return "[" + ", ".join(map(_number_text, numbers)) + "]"


def _shared(values: Sequence[Any], write: Callable[[Any], str]) -> Iterator[str]:
    """Equal values are mostly one object, which is then written once."""
    values = list(values)
    identities = list(map(id, values))
    written = {
        identity: write(value) for identity, value in dict(zip(identities, values, strict=True)).items()
    }
    return map(written.__getitem__, identities)


def _element_records(problem: Problem, members: Sequence[str], quote: Callable[[str], str]) -> list[str]:
    """Put together as text, which is much quicker than encoding a dict for each."""
    weights = _shared(problem.weights, _row_text)
    costs = _shared(problem.risks.costs, lambda cost: f', "cost": {_number_text(cost)}' * (cost != ONE))
    marks = [', "protected": true' if protected else "" for protected in problem.risks.protected]
    return [
        f'{{"id": {name}{member}, "weight": {weight}{cost}{mark}}}'
        for name, member, weight, cost, mark in zip(
            map(quote, problem.ids), members, weights, costs, marks, strict=True
        )
    ]
