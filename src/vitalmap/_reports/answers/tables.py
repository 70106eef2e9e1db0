"""An answer as a table of plain cells, for CSV files and data frames."""

from collections.abc import Iterable

from gmpy2 import mpq

from ..._model.problem import Problem
from ..._questions.answers import (
    Answer,
    CurveAnswer,
    EvaluateAnswer,
    ProtectAnswer,
    RankAnswer,
    Witness,
    WorstAnswer,
)
from ..tables import Rows, joined, number_cell, place_columns


def table(answer: Answer) -> Rows:
    problem = answer.problem
    shared = [*(f"at {name}" for name in problem.space.names), "removed", "damage"]

    def cells(witness: Witness, *amounts: mpq | None) -> list[object]:
        removed = _ids(problem, witness.removal)
        return [*map(number_cell, witness.point), removed, *map(number_cell, (witness.damage, *amounts))]

    match answer:
        case EvaluateAnswer():
            lost = answer.rank_lost, joined(name for part in answer.cut_off for name in part)
            return ["case", *shared, "baseline", "bound", "rank lost", "cut off"], [
                [word, *cells(*end), *lost]
                for word, end in (("least", answer.least), ("greatest", answer.greatest))
            ]
        case RankAnswer():
            return _singles(answer) if answer.every_single else _ranked(answer)
        case WorstAnswer():
            bound = "upper bound on damage/baseline" if answer.relative else "upper bound"
            return [*shared, "baseline", bound], [cells(answer.witness, answer.baseline, answer.bound)]
        case CurveAnswer():
            rows = [[number_cell(step.budget), *cells(step.witness, step.bound)] for step in answer.steps]
            return ["budget", *shared, "upper bound"], rows
        case ProtectAnswer():
            before, after = answer.before, answer.after
            return ["case", "protected", *shared, "upper bound", "lower bound"], [
                ["before", "", *cells(before.witness, before.bound, before.witness.damage)],
                ["after", _ids(problem, answer.plan), *cells(after.witness, after.bound, answer.lower_bound)],
            ]


def _ranked(answer: RankAnswer) -> Rows:
    problem = answer.problem
    network = "source" in place_columns(problem.matroid)
    return ["rank", "removed", "cost", "damage", "cut", *["nodes cut off"] * network], [
        [
            place,
            _ids(problem, loss.removal),
            *map(number_cell, (problem.cost(loss.removal), loss.damage)),
            loss.cut,
            *[loss.stranded] * network,
        ]
        for place, loss in zip(answer.places, answer.losses, strict=True)
    ]


def _singles(answer: RankAnswer) -> Rows:
    ids, places = answer.problem.ids, place_columns(answer.problem.matroid)
    network = "source" in places
    header = [
        "element",
        *places,
        "damage",
        "replacement",
        *(["bridge", "nodes cut off"] if network else ["cut"]),
    ]
    return header, [
        [
            ids[element],
            *(column[element] for column in places.values()),
            number_cell(damage),
            "" if replacement is None else ids[replacement],
            cut,
            *[stranded] * network,
        ]
        for (element,), damage, cut, replacement, stranded in answer.losses
    ]


def _ids(problem: Problem, positions: Iterable[int]) -> str:
    return joined(problem.ids[e] for e in positions)
