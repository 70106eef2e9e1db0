"""`vitalmap query`."""

import csv
import json
import os
import sys
from argparse import Namespace

from .._errors import InputError
from .._io.files.csv_writer import safe_cell
from .._io.points import PointRow, read_points
from .._io.stored.result_file import read_solution
from .._io.tables.matching import unique
from .._model.effect import Effect
from .._model.exact import Point
from .._model.numbers import exact_text
from .._model.solution import Solution
from .._reports.captions import rounded, strategy_name
from .._reports.subjects.known import subject_of
from .._reports.subjects.subject import Subject
from .._reports.summary import outcome
from .._reports.terminal import printable
from .console import note
from .model_arguments import named_values


def run(arguments: Namespace) -> int:
    solution = read_solution(arguments.result)
    space, subject = solution.problem.space, subject_of(solution.problem)
    files = [path for path in (arguments.points, *filter(os.path.isfile, arguments.at)) if path is not None]
    rows = [PointRow(space.point(named_values(text)), {}) for text in arguments.at if text not in files]
    rows += [row for path in files for row in read_points(path, space, note)]
    if not rows:
        if space.polytope.dimension:
            raise InputError(
                f"say where with --at, such as --at {space.names[0]}=VALUE, or with --points FILE"
            )
        rows = [PointRow(space.polytope.vertices[0], {})]
    if solution.status == "partial":
        note(f"the result is partial, with the guarantee {exact_text(solution.guarantee)}")
    if arguments.json:
        records = [
            _record(solution, subject, point) | ({"columns": cells} if cells else {}) for point, cells in rows
        ]
        print(json.dumps(records if files or len(records) > 1 else records[0], indent=1))
    elif files:
        others = list(dict.fromkeys(name for row in rows for name in row.others))
        numbers = ["value", "baseline", "damage", *subject.share_columns, *subject.amount_columns]
        header = unique([*space.names, "strategy", *subject.risks.removal_columns, *numbers, *others])
        lines = [
            [*_row(solution, subject, point), *(cells.get(name, "") for name in others)]
            for point, cells in rows
        ]
        csv.writer(sys.stdout, lineterminator="\n").writerows(
            [safe_cell(printable(c)) for c in line] for line in [header, *lines]
        )
    else:
        print(
            "\n\n".join([*(outcome(solution, point) for point, _ in rows), *filter(None, [subject.limits])])
        )
    return 0


def _effect(solution: Solution, subject: Subject, point: Point) -> tuple[str, Effect]:
    """The name of the map's strategy at the point, and what it does there."""
    strategy = solution.strategy_at(point)
    return strategy_name(strategy), subject.prepared.effect(solution.strategies[strategy], point)


def _record(solution: Solution, subject: Subject, point: Point) -> dict[str, object]:
    """Numbers are exact strings; an infinite one is null."""
    name, effect = _effect(solution, subject, point)
    numbers = {"value": effect.after.value, "baseline": effect.before.value, "damage": effect.damage}
    return {
        "point": dict(zip(solution.problem.space.names, map(exact_text, point), strict=True)),
        "strategy": name,
        **solution.problem.described(effect.removal),
        **{key: None if number is None else exact_text(number) for key, number in numbers.items()},
        **subject.details(effect, point),
    }


def _row(solution: Solution, subject: Subject, point: Point) -> list[str]:
    name, effect = _effect(solution, subject, point)
    shares = subject.shares(effect.damage, point)
    numbers = (
        effect.after.value,
        effect.before.value,
        effect.damage,
        *shares,
        *subject.effect_amounts(effect),
    )
    amounts = ("inf" if number is None else rounded(number, 17) for number in numbers)
    return [*map(exact_text, point), name, *subject.risks.removal_cells(effect.removal), *amounts]
