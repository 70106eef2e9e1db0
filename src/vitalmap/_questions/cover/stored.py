"""A saved cover. Beside the public answer it holds its problem, and the sample that its reports rest on."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any, get_args

import numpy as np
from gmpy2 import mpq

from ..._errors import InputError
from ..._io.stored.cover_file import PROBLEM_KEY, cover_instance
from ..._io.stored.instance import instance_text, parse_instance
from ..._model.matroids import indices
from ..._model.numbering import Removal
from ..._model.numbers import to_number
from ..._model.problem import Problem
from ..._model.solution import Status
from ..._model.weights import Floats
from .drawing import KeptDrawing
from .patterns import CoverPatterns
from .promise import Promise
from .sampling import Finding
from .search import CoverAnswer


def saved_text(public: str, patterns: CoverPatterns) -> str:
    """`public` is the answer as a JSON object, to which this adds two members of one line each."""
    found, names = patterns.answer, patterns.answer.problem.space.names
    sample = {
        "eps": str(found.eps),
        "is_unprovable": found.is_unprovable,
        "dimension": found.drawing.dimension,
        "centre": list(map(str, found.drawing.centre())),
        "findings": [
            [strategies.tolist(), ratios.tolist(), str(damage), str(reference)]
            for strategies, ratios, damage, reference in found.findings
        ],
        "positions": {names[axis]: column.tolist() for axis, column in patterns.columns.items()},
    }
    members = [
        public.removesuffix("}").rstrip(),
        f' "sample": {json.dumps(sample, separators=(",", ":"))}',
        f' "{PROBLEM_KEY}": {instance_text(found.problem)}',
    ]
    return ",\n".join(members) + "\n}"


def read_cover(document: Mapping[str, Any], origin: str) -> CoverAnswer:
    """This checks the form of a file, not its claims."""
    problem = parse_instance(cover_instance(document, origin).document, f"{origin}: {PROBLEM_KEY}")
    try:
        return _answer(document, problem)
    except KeyError as error:
        cause = f"{error} is missing or unknown"
    except (InputError, ArithmeticError, AttributeError, TypeError, ValueError) as error:
        cause = str(error)
    raise InputError(f"{origin}: the cover is damaged: {cause}")


def _answer(document: Mapping[str, Any], problem: Problem) -> CoverAnswer:
    sample, sampled, listed = document["sample"], document["sampled"], document["strategies"]
    if document["status"] not in get_args(Status) or not listed:
        raise InputError("it needs a status and a strategy")
    findings = [_finding(record, len(listed)) for record in sample["findings"]]
    drawing = KeptDrawing(
        int(sample["dimension"]),
        bool(sampled["uniform"]),
        problem.space.point(sample["centre"]),
        _columns(sample["positions"], problem),
    )
    return CoverAnswer(
        problem,
        document["status"],
        _share(sample["eps"]),
        [_removal(record, problem) for record in listed],
        [_share(record["share"]) for record in listed],
        _share(document["guarantee"]),
        Promise(int(sampled["points"]), _share(sampled["miss"]), _share(sampled["confidence"])),
        drawing,
        findings,
        is_unprovable=bool(sample["is_unprovable"]),
        is_reliable=bool(sampled["reliable"]),
    )


def _share(text: object) -> mpq:
    if not 0 <= (share := to_number(text, "a share")) <= 1:
        raise InputError(f"the share {text} is not between 0 and 1")
    return share


def _removal(record: Mapping[str, Any], problem: Problem) -> Removal:
    return tuple(sorted({problem.risks.numbers[name] for name in record["remove"]}))


def _finding(record: Any, count: int) -> Finding:
    """`count` is the number of strategies."""
    strategies, ratios, damage, reference = record
    if len(strategies) != len(ratios) or not all(0 <= strategy < count for strategy in strategies):
        raise InputError("a finding does not fit the strategies")
    return Finding(indices(strategies), _floats(ratios), mpq(str(damage)), mpq(str(reference)))


def _columns(positions: Mapping[str, Any], problem: Problem) -> dict[int, Floats]:
    axes = {name: axis for axis, name in enumerate(problem.space.names)}
    return {axes[name]: _floats(column) for name, column in positions.items()}


def _floats(values: Any) -> Floats:
    floats = np.array(list(map(float, values)))
    if not np.isfinite(floats).all():
        raise InputError("a number is not finite")
    return floats
