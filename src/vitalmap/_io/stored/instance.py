"""The instance file: a whole problem as a JSON document."""

import json
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from decimal import Decimal
from typing import Any

from gmpy2 import mpq

from ..._bulk import bulk
from ..._errors import InputError
from ..._model.description import Description
from ..._model.exact import ONE
from ..._model.followers.basis import CheapestBasis
from ..._model.matroids import Custom, Graphic, Linear, Matroid, Partition
from ..._model.numbers import exact_text, to_number
from ..._model.problem import Problem
from ..._model.risks import ElementRisks
from ..._model.space import Space
from ..._model.sparse import entries_of, is_many
from ..._model.wording import shown, unknown
from ..files.reading import check_count
from ..geometry.shapes import FARTHEST
from ..tables.cells import cells_of, label, to_flag
from ..tables.table import encode
from ..tables.validation import not_negative, partition, to_count, uniform
from . import version_2
from .members import Records, RowReader, checked_object, items, json_number, json_row, to_name

VERSION = 2
"""The latest. A problem that version 1 can hold is written as that, so that earlier releases read it."""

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
    top = checked_object(document, where, _REQUIRED, _OPTIONAL + _DESCRIPTIVE + version_2.KEYS)
    kind = _matroid_type(top["matroid"], f"{where}: matroid")
    if independent is not None and kind != "custom":
        raise InputError(f"independent= does not apply: {where} has a {kind} matroid")
    space = _space(top, where, is_stored)
    is_demand = version_2.is_demand(top, where)
    with bulk():
        required = (*["weight"] * (not is_demand), *_ELEMENT_KEYS.get(kind, ()))
        optional = ("id", "cost", "protected", *["capacity"] * is_demand)
        nodes = version_2.node_records(top, where, kind)
        elements = Records.checked(top["elements"], where, "element", required, optional)
        if not elements.records:
            raise InputError(f"{where}: there are no elements")
        if not is_stored:
            check_count(len(elements.records), where)
        ids = elements.ids()
        coordinates = _coordinates(top.get("positions"), kind, f"{where}: positions")
        problem = Problem(
            ids=ids,
            follower=CheapestBasis(
                Custom(ids, independent or _absent_function)
                if kind == "custom"
                else _matroid(kind, top["matroid"], elements, nodes.ids(), coordinates),
                [] if is_demand else RowReader(space.names).weights(elements),
            ),
            risks=ElementRisks(ids, elements.costs(), elements.protected()),
            space=space,
            budget=not_negative(top["budget"], f"{where}: budget"),
            penalty=_optional_number(top, "penalty", where),
            keep_rank=to_flag(top.get("keep_rank"), f"{where}: keep_rank"),
            coordinates=coordinates,
            target=_optional_number(top, "target", where),
            description=_description(top.get("description"), f"{where}: description"),
        )
        return version_2.completed(problem, top, elements, nodes)


def check_version(document: Mapping[str, Any], where: str) -> None:
    version = document.get("version")
    if version is not None and not 1 <= to_count(version, f"{where}: version") <= VERSION:
        raise InputError(
            f"{where}: the file has version {shown(version)}, but this vitalmap reads up to version "
            f"{VERSION}; a newer file needs a newer vitalmap"
        )


def _optional_number(top: Mapping[str, Any], key: str, where: str) -> mpq | None:
    return None if top.get(key) is None else to_number(top[key], f"{where}: {key}")


def _matroid_type(matroid: object, what: str) -> str:
    kind = to_name(checked_object(matroid, what, ["type"], ["take", "rank"])["type"], f"{what} type").lower()
    if kind not in _MATROID_KEYS:
        raise InputError(f"{what}: {unknown('type', kind, _MATROID_KEYS)}")
    checked_object(matroid, what, ["type", *_MATROID_KEYS[kind]], ())
    return kind


def _space(top: Mapping[str, Any], where: str, is_stored: bool) -> Space:
    ranges, constraints = top.get("parameters") or {}, top.get("constraints") or []
    try:
        if not isinstance(ranges, Mapping):
            raise InputError(f"parameters: expected an object of names and ranges, not {shown(ranges)}")
        texts = [constraints] if isinstance(constraints, str) else items(constraints, "constraints")
        return Space.build({label(name): ends for name, ends in ranges.items()}, texts, is_stored=is_stored)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _matroid(
    kind: str, matroid: Mapping[str, Any], elements: Records, listed: Sequence[str], placed: Collection[str]
) -> Matroid:
    where = elements.where
    if kind == "graphic":
        pairs = elements.values("ends", _ends, repeats=False)
        nodes, codes = encode([*listed, *(node for pair in pairs for node in pair), *placed])
        return Graphic(nodes, codes[len(listed) :][: 2 * len(pairs)].reshape(-1, 2))
    if kind == "partition":
        groups = elements.values("group", lambda group: to_name(group, "group"))
        return partition(groups, matroid["take"], f"{where}: take")
    if kind == "uniform":
        return uniform(len(elements.records), matroid["rank"], f"{where}: rank")
    length = len(items(elements.records[0]["vector"], f"{elements.place(0)}: vector")) or 1
    return Linear(
        elements.values(
            "vector", lambda row: tuple(to_number(x, "vector") for x in items(row, "vector", length))
        )
    )


def _ends(value: object) -> tuple[str, str]:
    u, v = items(value, "ends", 2)
    return to_name(u, "ends"), to_name(v, "ends")


def _absent_function(_: frozenset[str]) -> bool:
    raise InputError("a file cannot hold the function of a custom matroid; pass it again as independent=")


def _coordinates(value: object, kind: str, what: str) -> dict[str, tuple[float, float]]:
    if value is None:
        return {}
    if kind != "graphic" or not isinstance(value, Mapping):
        raise InputError(f"{what}: expected an object with a pair of coordinates per node of a graph")
    coordinates = {}
    for node, pair in value.items():
        coordinates[to_name(node, what)] = _point(pair, f"{what}: node {shown(node)}")
    return coordinates


def _point(pair: object, what: str) -> tuple[float, float]:
    x, y = (x if type(x) is Decimal and x.is_finite() else to_number(x, what) for x in items(pair, what, 2))
    if not (-FARTHEST <= x <= FARTHEST and -FARTHEST <= y <= FARTHEST):
        raise InputError(f"{what}: the coordinate is too large")
    return float(x), float(y)


def _description(value: object, what: str) -> Description:
    given = {} if value is None else checked_object(value, what, (), _DESCRIPTION_KEYS)
    members: dict[str, Any] = {}
    for key, member in given.items():
        place = f"{what}: {key}"
        if key in ("title", "unit", "formula", "crs", "risk_noun", "element_noun", "group_noun"):
            members[key] = _text(member, place)
        elif key in ("files", "caveats"):
            members[key] = tuple(_text(text, place) for text in items(member, place))
        elif not isinstance(member, Mapping):
            raise InputError(f"{place}: expected an object, not {shown(member)}")
        else:
            read = _line if key == "lines" else _text
            members[key] = {to_name(name, place): read(entry, place) for name, entry in member.items()}
    return Description(**members)


def _text(value: object, what: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{what}: expected text, not {shown(value)}")
    return value


def _line(value: object, what: str) -> list[tuple[float, float]]:
    if len(points := items(value, what)) < 2:
        raise InputError(f"{what}: a line needs two points, not {shown(value)}")
    return [_point(point, what) for point in points]


def version_of(problem: Problem) -> int:
    is_plain = problem.demand is None and problem.risks.are_elements and not problem.sources
    return 1 if is_plain and not is_many(len(problem.space.names)) else VERSION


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
        matroid, members = _described(problem.network or problem.matroid, quote)
        document: dict[str, Any] = {
            "version": version_of(problem),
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
    for key, value in version_2.written(problem).items():
        listed = isinstance(value, list) and f",{inner or ' '}".join(map(encode, value))
        parts.append(f'"{key}": [{inner}{listed}{outer}]' if listed else f'"{key}": {encode(value)}')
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
    names, key = problem.space.names, "weight" if problem.demand is None else "capacity"
    rows = problem.weights if problem.demand is None else problem.demand.capacities
    if is_many(len(names)):
        weights = _shared(
            entries_of(rows),
            lambda row: "" if row is None else f', "{key}": {json.dumps(json_row(row, names))}',
        )
    else:
        weights = _shared(rows, lambda row: f', "{key}": {_row_text(row)}' if row else "")
    own = version_2.single_elements(problem)
    costs = _shared(own.costs, lambda cost: f', "cost": {_number_text(cost)}' * (cost != ONE))
    marks = [', "protected": true' if protected else "" for protected in own.protected]
    return [
        f'{{"id": {name}{member}{weight}{cost}{mark}}}'
        for name, member, weight, cost, mark in zip(
            map(quote, problem.ids), members, weights, costs, marks, strict=True
        )
    ]
