"""What the page's scripts need, as JSON.

The page runs the greedy algorithm itself, in exact arithmetic and in the chart's positions. A list of
rationals travels as their common denominator followed by the numerators.
"""

from collections.abc import Sequence
from typing import Any, TypeAlias

import gmpy2
from gmpy2 import mpq

from .._analysis.relevant import is_sparse
from .._analysis.responses import cheapest_bases
from .._model.exact import ZERO, Affine, primitive
from .._model.matroids import Graphic, Linear, Partition
from . import captions
from .chart import Chart, power_of_ten
from .colours import strategy_colours
from .curve import damage_curve
from .layout import node_places
from .study import Study

Json: TypeAlias = dict[str, Any]


def page_data(study: Study) -> Json:
    solution, problem, chart = study.solution, study.problem, study.chart
    return {
        "status": solution.status,
        "guarantee": captions.guarantee(solution),
        "facts": captions.facts(study.whole.problem) + [captions.map_size(solution)] * study.has_map,
        "chart": _chart(chart),
        "hasMap": study.has_map,
        "curve": _curve(study) if study.has_map and chart.dimension == 1 else None,
        "regions": [
            {"strategy": tile.strategy, "sides": [_direction(chart.restrict(f)) for f in tile.cell.facets]}
            for tile in solution.tiles
        ],
        "strategies": _strategies(study),
        "ranking": [
            {"element": entry.element, "strategies": entry.strategies, **_share(entry.share)}
            for entry in study.ranking
        ],
        "elementCount": len(study.whole.problem.ids),
        "labels": [captions.element_label(problem, element) for element in range(len(problem.ids))],
        "weights": [_rationals(chart.restrict(weight)) for weight in problem.weights],
        "penalty": None if problem.penalty is None else _rationals([problem.penalty]),
        "matroid": {"rank": problem.matroid.rank, **_matroid(study)},
    }


def _integer(number: mpq) -> int | str:
    return int(number) if abs(number) < 2**53 else str(number)


def _rationals(numbers: Sequence[mpq]) -> list[int | str]:
    denominator = gmpy2.lcm(*(number.denominator for number in numbers))
    return [_integer(denominator), *(_integer(number * denominator) for number in numbers)]


def _direction(vector: Affine) -> list[int | str]:
    return [_integer(entry) for entry in primitive(vector)]


def _share(share: mpq) -> Json:
    return {"share": float(share), "percent": captions.percent(share), "everywhere": share == 1}


def _chart(chart: Chart) -> Json:
    """The pointer moves on a grid of short decimals, so the point shown is the very one evaluated."""
    count = len(chart.names)
    parameters = [chart.restrict((ZERO, *(mpq(i == axis) for i in range(count)))) for axis in range(count)]
    sides = []
    for side, (axis, ruler) in enumerate(zip(chart.axes, chart.rulers, strict=True)):
        step = power_of_ten(ruler.width / (400 if side < 2 else 40))
        grid = ruler.position(ruler.low // step * step), step / ruler.width
        sides.append(
            {"parameter": axis, "title": chart.title(side), "ticks": ruler.ticks(), "grid": _rationals(grid)}
        )
    return {
        "names": chart.names,
        "parameters": [_rationals(parameter) for parameter in parameters],
        "digits": max((ruler.digits for ruler in chart.rulers), default=0) + 12,
        "sides": sides,
        "corners": chart.corners,
        "blendSpan": _rationals([chart.rulers[0].high]) if chart.corners else None,
    }


def _curve(study: Study) -> Json:
    curve = damage_curve(study)
    stretches = [
        {
            "strategy": stretch.strategy,
            "points": [
                (round(float(x), 6), round(float(curve.ruler.position(y)), 6)) for x, y in stretch.points
            ],
        }
        for stretch in curve.stretches
    ]
    return {"title": curve.title, "ticks": curve.ruler.ticks(), "stretches": stretches}


def _strategies(study: Study) -> list[Json]:
    colours = strategy_colours(study)
    return [
        {
            "name": captions.strategy_name(strategy),
            "colour": colours[strategy],
            "removed": removal,
            "padding": sorted(study.padding[strategy]),
            "example": _rationals(study.chart.positions(study.examples[strategy])),
            **_share(study.whole.shares[strategy]),
        }
        for strategy, removal in enumerate(study.solution.strategies)
    ]


def _matroid(study: Study) -> Json:
    problem, matroid = study.problem, study.problem.matroid
    if isinstance(matroid, Graphic):
        return {
            "kind": "graphic",
            "nodes": matroid.nodes,
            "ends": matroid.ends.tolist(),
            "places": node_places(study, matroid).round(5).tolist(),
            "sparse": is_sparse(study.whole.problem.matroid),
        }
    if isinstance(matroid, Partition):
        groups, take = matroid.groups.tolist(), [int(count) for count in matroid.take]
        return {"kind": "partition", "names": matroid.names, "groups": groups, "take": take}
    if isinstance(matroid, Linear):
        return {"kind": "linear", "vectors": [_direction(vector) for vector in matroid.vectors]}
    after = [
        sorted({basis for cell in cells for basis in cheapest_bases(problem, removal, cell)})
        for removal, cells in zip(study.solution.strategies, study.cells, strict=True)
    ]
    return {"kind": "listed", "before": cheapest_bases(problem, (), problem.space.polytope), "after": after}
