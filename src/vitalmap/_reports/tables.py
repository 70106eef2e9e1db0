"""A solution as tables of plain cells, for CSV files and data frames."""

from .._errors import InputError
from .._model.numbers import exact_text
from .._model.polytope import Polytope
from .._model.solution import Solution
from .captions import strategy_name
from .cells import Rows, joined, number_cell
from .formats import TABLES
from .study import Study
from .subjects.known import subject_of


def table(solution: Solution, name: str) -> Rows:
    """A header and rows. Shares run from 0 to 1; a number that no float can hold is given as text."""
    check_table(solution, name)
    builders = {"strategies": _strategies, "regions": _regions, "elements": _elements, "pieces": _pieces}
    return builders[name](solution)


def check_table(solution: Solution, name: str) -> None:
    if name not in TABLES:
        raise InputError(f"there is no table {name!r}; there are: {', '.join(TABLES)}")
    if name == "pieces" and solution.pieces is None:
        raise InputError("this result has no pieces: solve with --pieces (in Python, pieces=True)")


def _strategies(solution: Solution) -> Rows:
    """The damage is that at the centre of the strategy's largest region."""
    study = Study(solution, ranked=False)
    problem, subject = study.problem, study.held_subject
    at = [f"at {name}" for name in problem.space.names]
    rows: list[list[object]] = []
    for strategy, removal in enumerate(study.solution.strategies):
        point = study.largest[strategy].centre()
        effect, span = study.effect(point, strategy), study.spans[strategy]
        rows.append(
            [
                strategy_name(strategy),
                number_cell(solution.shares[strategy]),
                *subject.risks.removal_cells(removal),
                joined(problem.risks.named(sorted(study.padding[strategy]))),
                number_cell(problem.risks.cost(removal)),
                len(study.cells[strategy]),
                *map(number_cell, point),
                *subject.damage_cells(effect.damage, point),
                *subject.effect_cells(effect),
                *(number_cell(end.damage) for end in (span.least, span.greatest)),
                span.exact,
            ]
        )
    header = [
        "strategy",
        "share",
        *subject.risks.removal_columns,
        "padding",
        "cost",
        "regions",
        *at,
        "damage",
    ]
    header += [*subject.share_columns, *subject.effect_columns]
    return [*header, "least damage", "greatest damage", "exact range"], rows


def _elements(solution: Solution) -> Rows:
    study = Study(solution)
    places = study.prose.subject.risk_columns()
    return [*places, "share", "everywhere", "strategies", "counted", "name"], [
        [
            *(column[study.original(entry.risk)] for column in places.values()),
            number_cell(entry.share),
            entry.share == 1,
            joined(map(strategy_name, entry.strategies)),
            study.counted(entry),
            study.prose.name(study.original(entry.risk)),
        ]
        for entry in study.ranking
    ]


def _regions(solution: Solution) -> Rows:
    header, rows = _cells(solution, "region", [(tile.cell, tile.strategy) for tile in solution.tiles])
    risks = subject_of(solution.problem).risks
    for row, tile in zip(rows, solution.tiles, strict=True):
        row.extend(risks.removal_cells(solution.strategies[tile.strategy]))
    return [*header, *risks.removal_columns], rows


def _pieces(solution: Solution) -> Rows:
    assert solution.pieces is not None
    header, rows = _cells(solution, "piece", [(piece.cell, piece.strategy) for piece in solution.pieces])
    for row, piece in zip(rows, solution.pieces, strict=True):
        row.extend(map(number_cell, piece.value))
    return [*header, "constant", *(f"slope {name}" for name in solution.problem.space.names)], rows


def _cells(solution: Solution, noun: str, cells: list[tuple[Polytope, int]]) -> Rows:
    """Each cell's share, its extent in every parameter, and its exact vertices."""
    space = solution.problem.space
    whole = space.polytope.volume()
    extents = [f"{end} {name}" for name in space.names for end in ("min", "max")]
    return [noun, "strategy", "share", *extents, "vertices"], [
        [
            number,
            strategy_name(strategy),
            number_cell(cell.volume() / whole),
            *(number_cell(end(values)) for values in zip(*cell.vertices, strict=True) for end in (min, max)),
            joined(f"({', '.join(map(exact_text, vertex))})" for vertex in sorted(cell.vertices)),
        ]
        for number, (cell, strategy) in enumerate(cells, 1)
    ]
