"""A solution in a few lines for people."""

from itertools import pairwise

from .._analysis.worst_point import map_peak
from .._damage.outcomes import FoundWitness
from .._model.exact import Point, evaluate, sum_in_pairs
from .._model.numbers import exact_text
from .._model.polytope import Polytope
from .._model.solution import Solution
from .._model.wording import counted
from . import text
from .captions import REMEDY, map_size, percent, rounded, strategy_name
from .places import what_does_not_matter
from .statements import closing_notes, facts, guarantee, preamble
from .subjects.known import subject_of
from .subjects.subject import Subject

_MOST_LISTED = 40
"""So many strategies or breakpoints fit a screen. A table lists them all."""


def summary(solution: Solution) -> str:
    problem, polytope = solution.problem, solution.problem.space.polytope
    if solution.status == "cut":
        body = _cut(solution)
    elif polytope.dimension:
        body = _strategies(solution)
    else:
        body = text.columns(_effect(solution, 0, polytope.vertices[0]) + _bound(solution))
    names = [text.over(problem)] if problem.space.names else []
    closing = ["Go on with --resume."] if solution.status == "partial" else []
    closing += closing_notes(problem)
    head = [*preamble(problem, "; ".join(facts(problem) + names)), guarantee(solution)]
    return text.lines([*head, *text.exclusion(subject_of(problem)), "", *body, *_pieces(solution), *closing])


def outcome(solution: Solution, point: Point) -> str:
    strategy = solution.strategy_at(point)
    where = [("At", text.place(solution.problem, point))] if point else []
    return text.lines(
        text.columns([*where, ("Strategy", strategy_name(strategy)), *_effect(solution, strategy, point)])
    )


def _cut(solution: Solution) -> list[str]:
    problem, (cut,) = solution.problem, solution.strategies[:1]
    return [
        f"A cheapest cut, at cost {text.amount(problem.risks.cost(cut))}: {text.risks(problem, cut)}",
        REMEDY,
    ]


def _effect(solution: Solution, strategy: int, point: Point) -> list[tuple[str, str]]:
    subject = subject_of(solution.problem)
    effect = subject.prepared.effect(solution.strategies[strategy], point)
    return [
        *subject.risks.removal_rows(effect.removal),
        *subject.effect_rows(effect),
        ("Damage", text.with_share(subject, effect.damage, point, effect.before.value)),
        *subject.shortage_rows(FoundWitness(point, effect.removal, effect.damage)),
    ]


def _bound(solution: Solution) -> list[tuple[str, str]]:
    if solution.bound is None or solution.guarantee == 1:
        return []
    subject = subject_of(solution.problem)
    bound = subject.plain_amount(solution.bound)
    return [("Upper bound", f"no removal leaves {subject.bounded_value} above {bound}")]


def _strategies(solution: Solution) -> list[str]:
    problem, axes = solution.problem, solution.problem.space.polytope.axes
    cells: dict[int, list[Polytope]] = {}
    for tile in solution.tiles:
        cells.setdefault(tile.strategy, []).append(tile.cell)
    listed = sorted(cells)[:_MOST_LISTED]
    ranges = [problem.parameter_titles[axes[0]]] if len(axes) == 1 else []
    rows = [["", "share", *ranges, "damage", "removes"]]
    spans: dict[int, list[str]] = {}
    if ranges:
        for start, end, strategy in solution.intervals():
            spans.setdefault(strategy, []).append(
                f"{rounded(start[axes[0]], 4)} to {rounded(end[axes[0]], 4)}"
            )
        listed = [strategy for strategy in spans if strategy in listed]
    subject = subject_of(problem)
    centres = []
    for strategy in listed:
        point = max(cells[strategy], key=Polytope.volume).centre()
        effect = subject.prepared.effect(solution.strategies[strategy], point)
        centres.append((strategy, FoundWitness(point, effect.removal, effect.damage)))
        rows.append(
            [
                strategy_name(strategy),
                percent(solution.shares[strategy]),
                *([", ".join(spans[strategy])] if ranges else []),
                text.with_share(subject, effect.damage, point, effect.before.value, 6),
                text.risks(problem, effect.removal),
            ]
        )
    lines = [*_worst_case(solution, subject, centres), *text.columns(rows)]
    if rest := solution.shares[_MOST_LISTED:]:
        share = percent(sum_in_pairs(rest))
        lines.append(f"... and {len(rest):,} more on {share} of the map; -o FILE.csv lists them all")
    lines += [
        "",
        f"{map_size(solution)}. The table has the damage at the centre of a strategy's largest region.",
    ]
    return [*lines, *filter(None, [subject.untouched().replace("\N{NO-BREAK SPACE}", " ")])]


def _worst_case(solution: Solution, subject: Subject, centres: list[tuple[int, FoundWitness]]) -> list[str]:
    """The lines above the table, whose damages at the `centres` this one never falls below."""
    if not any(solution.strategies):
        return []
    problem, prepared = solution.problem, subject.prepared
    strategy, witness, is_proven = map_peak(prepared, solution, lambda: centres)
    point, removal, damage = witness
    lead = "Worst case" if is_proven and solution.guarantee == 1 else "Worst case found"
    amount = text.with_share(subject, damage, point, prepared.baseline(point), 6)
    loss = f"{strategy_name(strategy)} removes {text.risks(problem, removal)}"
    said = f"{lead}: {amount} at {text.place(problem, point)}, where {loss}."
    return [said, *filter(None, [what_does_not_matter(prepared, witness)]), ""]


def _pieces(solution: Solution) -> list[str]:
    if solution.pieces is None:
        return []
    space, pieces = solution.problem.space, solution.pieces
    if space.polytope.dimension != 1:
        return [f"The value has {counted(len(pieces), 'linear piece')}."]
    (axis,), ends = space.polytope.axes, space.polytope.vertices
    # Equally good strategies can meet without a kink.
    lines = [[evaluate(piece.value, end) for end in ends] for piece in pieces]
    kinks = [
        exact_text(min(piece.cell.vertices)[axis])
        for piece, (before, line) in zip(pieces[1:], pairwise(lines), strict=True)
        if line != before
    ]
    shown = ", ".join([*kinks[:_MOST_LISTED], "..."] if len(kinks) > _MOST_LISTED else kinks)
    where = f"; its breakpoints are at {solution.problem.parameter_titles[axis]} = {shown}" if kinks else ""
    return [f"The value has {counted(len(kinks) + 1, 'linear piece')}{where}"]
