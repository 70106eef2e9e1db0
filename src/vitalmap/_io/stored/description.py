"""The members of an instance file on which no answer depends: the positions and the description."""

from collections.abc import Mapping
from dataclasses import fields
from decimal import Decimal
from typing import Any

from ..._errors import InputError
from ..._model.description import Description
from ..._model.numbers import to_number
from ..._model.problem import Problem
from ..._model.wording import shown
from ..geometry.shapes import FARTHEST
from .members import checked_object, items, to_name

DESCRIPTIVE_KEYS = ("positions", "description")
_DESCRIPTION_KEYS = [field.name for field in fields(Description) if field.name != "keys"]


def descriptive_members(problem: Problem) -> dict[str, Any]:
    members: dict[str, Any] = {}
    if problem.coordinates:
        members["positions"] = dict(problem.coordinates)
    if described := {key: value for key in _DESCRIPTION_KEYS if (value := getattr(problem.description, key))}:
        members["description"] = described
    return members


def read_positions(value: object, kind: str, what: str) -> dict[str, tuple[float, float]]:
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


def read_description(value: object, what: str) -> Description:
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
