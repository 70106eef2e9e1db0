"""The result file: a solution, with its whole problem, as a JSON document."""

import functools
import json
import os
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias, get_args
from weakref import WeakKeyDictionary

from gmpy2 import mpq

from ..._bulk import bulk
from ..._errors import InputError
from ..._model.exact import ONE, Affine, Point
from ..._model.numbering import Position
from ..._model.numbers import to_number
from ..._model.polytope import Polytope
from ..._model.problem import Problem
from ..._model.solution import Measure, OracleName, Removal, Solution, Status, Tile, ValuePiece
from ..._model.wording import counted, shown
from ..files.atomic import replacing
from ..files.json_text import load_json
from ..tables.validation import to_count
from .cover_file import is_cover
from .instance import check_version, instance_document, instance_text, later_keys, parse_instance, version_of

CellMaker: TypeAlias = Callable[[list[Point], list[Affine]], Polytope]

_RATIONAL = re.compile(r"-?[0-9]+(/[1-9][0-9]*)?")
_instance_texts: WeakKeyDictionary[Problem, str] = WeakKeyDictionary()
"""Checkpoints write the same, possibly large, instance again and again."""


def write_solution(solution: Solution, path: str | os.PathLike[str]) -> None:
    with bulk(), replacing(path) as stream:
        stream.write(("{\n" + ",\n".join(_members(solution)) + "\n}\n").encode())


def _members(solution: Solution) -> Iterator[str]:
    """The answer first and one region to a line, so that the head of a file can be read."""
    problem = solution.problem
    head: dict[str, object] = {
        "version": version_of(problem),
        "status": solution.status,
        "measure": solution.measure,
    }
    head |= {} if solution.oracle is None else {"oracle": solution.oracle}
    numbers = {"guarantee": solution.guarantee, "eps": solution.eps, "upper_bound": solution.bound}
    for key, value in (head | {key: str(x) for key, x in numbers.items() if x is not None}).items():
        yield f'"{key}": {json.dumps(value)}'
    rows = _RowTexts()
    lists = {
        "strategies": [json.dumps(problem.described(removal)) for removal in solution.strategies],
        "regions": [_record(tile, f'"guarantee": "{tile.ratio}"', rows) for tile in solution.tiles],
    }
    if solution.pieces is not None:
        lists["pieces"] = [_record(p, f'"value": {rows.text(p.value)}', rows) for p in solution.pieces]
    for key, records in lists.items():
        yield f'"{key}": [\n' + ",\n".join(records) + "\n]"
    if problem not in _instance_texts:
        _instance_texts[problem] = instance_text(problem)
    yield f'"instance": {_instance_texts[problem]}'


class _RowTexts:
    """Neighbouring regions hold the same objects as vertices and as coordinates, so each is spelled once."""

    def __init__(self) -> None:
        self._texts: dict[int, str] = {}
        """By identity, which is safe while the solution lives."""

    def text(self, row: tuple[mpq, ...]) -> str:
        texts = self._texts
        if (text := texts.get(id(row))) is None:
            numbers = [texts.get(id(x)) or texts.setdefault(id(x), _number_text(x)) for x in row]
            text = texts[id(row)] = f"[{', '.join(numbers)}]"
        return text


def _record(part: Tile | ValuePiece, member: str, rows: _RowTexts) -> str:
    vertices = ", ".join(map(rows.text, part.cell.vertices))
    sides = ", ".join(map(rows.text, part.cell.halfspaces))
    return f'{{"strategy": {part.strategy}, {member}, "vertices": [{vertices}], "halfspaces": [{sides}]}}'


def _number_text(number: mpq) -> str:
    """An integer that every JSON reader keeps exact stays a number, and all else is a string."""
    text = str(number)
    return text if len(text) < 16 and "/" not in text else f'"{text}"'


def read_solution(
    path: str | os.PathLike[str],
    independent: Callable[[frozenset[str]], bool] | None = None,
    shape: CellMaker = Polytope.described,
) -> Solution:
    """Checks the form of a file, not its claims. `shape` makes a cell of vertices and half-spaces."""
    return parse_solution(load_json(path), path, independent, shape)


def parse_solution(
    document: Any,
    path: str | os.PathLike[str],
    independent: Callable[[frozenset[str]], bool] | None = None,
    shape: CellMaker = Polytope.described,
) -> Solution:
    """`read_solution` for the document that a file holds."""
    if is_cover(document):
        raise InputError(f"{path} is a cover, which has no map; `vitalmap report` and the questions take one")
    if not isinstance(document, Mapping) or not {"regions", "instance"} <= document.keys():
        raise InputError(f"{path} is not a result file; `vitalmap solve ... -o FILE` writes one")
    check_version(document, str(path))
    problem = parse_instance(document["instance"], f"{path}: instance", independent, is_stored=True)
    try:
        with bulk():
            return _Reader(problem, shape).solution(document)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


class _Reader:
    def __init__(self, problem: Problem, shape: CellMaker) -> None:
        self.problem, self.shape = problem, shape
        self.positions = {name: position for position, name in enumerate(problem.risks.names)}
        self.strategies: list[Removal] = []

    def solution(self, document: Mapping[str, Any]) -> Solution:
        guarantee = _ratio(_member(document, "guarantee"), "guarantee")
        self.strategies = _each(document, "strategies", self._removal)
        tiles = _each(document, "regions", functools.partial(self._tile, guarantee))
        bound = document.get("upper_bound")
        return Solution(
            self.problem,
            _choice(document, "status", get_args(Status)),
            _choice(document, "measure", get_args(Measure)),
            _ratio(document.get("eps", ONE - guarantee), "eps"),
            guarantee,
            self.strategies,
            tiles,
            _each(document, "pieces", self._piece) if "pieces" in document else None,
            None if bound is None else _number(bound, "upper_bound"),
            _choice(document, "oracle", get_args(OracleName)) if "oracle" in document else None,
        )

    def _removal(self, record: object) -> Removal:
        names = _list(_member(record, "remove"), "remove")
        for name in names:
            if not isinstance(name, str) or name not in self.positions:
                raise InputError(f"the instance has no {self.problem.risks.noun} {shown(name)}")
        if len(set(names)) < len(names):
            raise InputError("an element is removed twice")
        return tuple(sorted(Position(self.positions[name]) for name in names))

    def _tile(self, guarantee: mpq, record: Any) -> Tile:
        return Tile(*self._part(record), _ratio(record.get("guarantee", guarantee), "guarantee"))

    def _piece(self, record: object) -> ValuePiece:
        value = _row(_member(record, "value"), "value", len(self.problem.space.names) + 1)
        return ValuePiece(*self._part(record), value)

    def _part(self, record: object) -> tuple[Polytope, int]:
        strategy, size = to_count(_member(record, "strategy"), "strategy"), len(self.problem.space.names)
        if strategy >= len(self.strategies):
            raise InputError(f"there is no strategy number {shown(strategy)}")
        vertices, halfspaces = (
            [_row(row, key, length) for row in _list(_member(record, key), key)]
            for key, length in (("vertices", size), ("halfspaces", size + 1))
        )
        if not vertices:
            raise InputError("there are no vertices")
        return self.shape(vertices, halfspaces), strategy


def _each(document: Mapping[str, Any], key: str, read: Callable[[Any], Any]) -> list[Any]:
    results = []
    for number, record in enumerate(_list(_member(document, key), key)):
        try:
            results.append(read(record))
        except InputError as error:
            raise InputError(f"{key}[{number}]: {error}") from None
    if not results:
        raise InputError(f"there are no {key}")
    return results


def _member(record: object, key: str) -> Any:
    if not isinstance(record, Mapping) or key not in record:
        raise InputError(f"{key!r} is missing")
    return record[key]


def _list(value: object, what: str) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{what}: expected a list, not {shown(value)}")
    return value


def _row(value: object, what: str, length: int) -> tuple[mpq, ...]:
    if len(row := _list(value, what)) != length:
        raise InputError(f"{what}: expected {counted(length, 'number')}, not {shown(value)}")
    return tuple(_number(x, what) for x in row)


def _number(value: object, what: str) -> mpq:
    """Coordinates are determinants of the input, so they may be longer than an input number."""
    if type(value) is int or (isinstance(value, str) and _RATIONAL.fullmatch(value)):
        return mpq(value) if type(value) is int else mpq(value, 10)
    return to_number(value, what)


def _ratio(value: object, what: str) -> mpq:
    if not 0 <= (ratio := _number(value, what)) <= 1:
        raise InputError(f"{what}: {shown(value)} is not between 0 and 1")
    return ratio


def _choice(document: Mapping[str, Any], key: str, allowed: tuple[str, ...]) -> Any:
    if (value := _member(document, key)) not in allowed:
        raise InputError(f"{key}: expected {' or '.join(allowed)}, not {shown(value)}")
    return value


def check_same(earlier: Problem, problem: Problem, origin: str) -> None:
    """Refuse to resume from a result of another instance. Coordinates and descriptions may differ."""
    first, second = instance_document(earlier), instance_document(problem)
    for document, source in (first, earlier), (second, problem):
        document["parameters"] = source.space.names, set(source.space.polytope.vertices)
    for key in ("matroid", "parameters", "budget", "penalty", "keep_rank", "elements", *later_keys()):
        if first.get(key) != second.get(key):
            raise InputError(f"{origin} is the result of another instance: they differ in {key}")
