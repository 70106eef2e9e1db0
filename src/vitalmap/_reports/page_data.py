"""What the page's scripts need, as JSON.

The page works in exact arithmetic and in the chart's positions. Unless the follower's script finds the
responses itself, it gets a list of them.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeAlias

from gmpy2 import mpq

from .._analysis.responses import responses
from .._effort import tell_progress
from .._model.effect import Response
from .._model.exact import ZERO, Affine, Point, primitive
from .._model.names import node_names
from .._model.numbering import Position, Removal
from .._model.polytope import Polytope
from .._model.weights import Floats
from . import captions, statements
from .cells import number_cell
from .chart import Chart, SceneChart, power_of_ten
from .colours import strategy_colours
from .content import Paragraph, Scene, Section
from .curve import damage_curve
from .layout import arrows, node_layout
from .page_numbers import page_integer, page_rationals
from .singles import SingleLosses
from .study import Study
from .subjects.subject import Encoder

Json: TypeAlias = dict[str, Any]

_GRID = 10**6
"""The steps across a drawing of the network. More allow a closer zoom, and lengthen every coordinate."""


def page_data(
    study: Study,
    said: Sequence[Paragraph],
    sections: Sequence[Section],
    start: Scene | None = None,
    budgeted: bool = True,
) -> Json:
    """All but the map."""
    prose, whole, held = study.prose, study.whole.problem, study.held_subject
    return {
        "title": whole.description.title or f"Which {captions.plural(prose.subject.loss_noun)} hurt most",
        "facts": statements.rules(prose, budgeted),
        "findings": [finding._asdict() for finding in said],
        "caveats": statements.page_caveats(whole),
        "background": statements.background(prose, budgeted),
        "sections": [section._asdict() | {"rows": list(_rows(study, section))} for section in sections],
        "start": start and _scene(study, start),
        "noun": prose.subject.noun,
        "riskNoun": prose.subject.risks.noun,
        "risks": held.risks.page_data(list(prose.by_id.values())),
        "choice": prose.subject.choice,
        "unit": prose.subject.unit,
        "chart": _chart(study.page_chart),
        "hasMap": False,
        "regions": [],
        "strategies": [],
        "ranking": [],
        "bridges": [study.held(bridge.risk) for bridge in study.bridges] if budgeted else [],
        "elementCount": len(whole.ids),
        "labels": prose.labels,
        "penalty": None if whole.penalty is None else page_rationals([whole.penalty]),
        "follower": {"name": held.script, **held.page_follower(_encoder(study))},
        "network": _network(study),
    }


def map_data(study: Study, strategy: int, point: Point) -> Json:
    """The page opens with this strategy at this point."""
    chart, (worst, witness) = study.chart, study.worst
    sides = [[_direction(chart.restrict(f)) for f in tile.cell.facets] for tile in study.solution.tiles]
    exact = all(span.exact for span in study.spans)
    return {
        "hasMap": study.has_map,
        "curve": _curve(study) if study.has_map and chart.dimension == 1 else None,
        "regions": [
            {"strategy": tile.strategy, "sides": own}
            for tile, own in zip(study.solution.tiles, sides, strict=True)
        ],
        "strategies": _strategies(study, strategy, point),
        "before": _responses(study, (), [chart.polytope]) if study.prose.subject.is_listed else None,
        "rangeNote": "Its damage is the least and the greatest "
        + ("there." if exact else "that were found there."),
        "ranking": [
            {"risk": entry.risk, "strategies": entry.strategies, **_share(entry.share)}
            for entry in study.ranking
        ],
        "rankingNote": study.ranking_note,
        "sampled": study.is_sampled,
        "worst": {"strategy": worst, "point": page_rationals(chart.positions(witness.point))},
        "start": {"strategy": strategy, "point": page_rationals(chart.positions(point))},
        "damageRange": _damage_range(study) if study.has_map else None,
        **singles_data(study, point),
    }


def _damage_range(study: Study) -> list[float | str]:
    """That of the whole map, so that all its slices share one scale of colours."""
    damages = [end.damage or ZERO for span in study.spans for end in (span.least, span.greatest)]
    return [number_cell(min(damages)), number_cell(max(damages))]


def singles_data(study: Study, point: Point, opens: bool = False) -> Json:
    """The single losses of a network at a point. If it `opens`, the page starts in their colours."""
    if study.problem.network is None:
        return {}
    subject, place = study.prose.subject, study.prose.place(point)
    found = SingleLosses(subject, point).page_data(map(study.original, range(len(study.problem.risks))))
    words = {"losing": subject.losing.lower(), "losses": captions.plural(subject.loss_noun)}
    return {"singles": found | words | {"where": place and f" at {place}", "opens": opens}}


def _rows(study: Study, section: Section) -> Iterator[Json]:
    for number, row in enumerate(section.rows):
        tell_progress("a table", number / len(section.rows))
        yield row._asdict() | {"scene": _scene(study, row.scene)}


def _scene(study: Study, scene: Scene) -> Json:
    removal = tuple(Position(study.held(risk)) for risk in scene.removal)
    found = {
        "name": scene.name,
        "point": page_rationals(study.page_chart.positions(scene.point)),
        **_loss(study, removal, [scene.point]),
        "secured": list(map(study.held, scene.secured)),
    }
    if not study.problem.space.has_vertices:
        found["place"] = f"at {study.prose.place(scene.point)}"
    if not study.prose.subject.is_listed:
        return found
    effect = study.prepared.effect(removal, scene.point)
    return found | {
        "before": _listed(study, (), [effect.before]),
        "after": _listed(study, removal, [effect.after]),
    }


def _loss(study: Study, removal: Removal, points: Sequence[Point], cells: Sequence[Polytope] = ()) -> Json:
    """The page goes to the `points` by itself, and follows the pointer within the `cells`."""
    subject = study.held_subject
    own = subject.page_loss(removal) | subject.page_snapshots(removal, points, cells, _encoder(study))
    return {"removed": removal, "padding": [], "secured": [], **own}


def _listed(study: Study, removal: Removal, found: Iterable[Response]) -> list[Any]:
    return study.held_subject.page_responses(removal, found, _encoder(study))


def _responses(study: Study, removal: Removal, cells: Sequence[Polytope]) -> list[Any]:
    return _listed(
        study, removal, (found for cell in cells for found in responses(study.prepared, removal, cell))
    )


def _encoder(study: Study) -> Encoder:
    return lambda function: page_rationals(study.page_chart.restrict(function))


def _direction(vector: Affine) -> list[int | str]:
    return [page_integer(entry) for entry in primitive(vector)]


def _share(share: mpq) -> Json:
    return {"share": float(share), "percent": captions.percent(share), "everywhere": share == 1}


def _chart(chart: Chart | SceneChart) -> Json:
    """The pointer moves on a grid of short decimals, so the point shown is the very one evaluated."""
    if isinstance(chart, SceneChart):
        return {"names": [], "parameters": [], "sides": []}
    count = len(chart.names)
    parameters = [chart.restrict((ZERO, *(mpq(i == axis) for i in range(count)))) for axis in range(count)]
    sides = []
    for side, (axis, ruler) in enumerate(zip(chart.axes, chart.rulers, strict=True)):
        step = power_of_ten(ruler.width / (400 if side < 2 else 40))
        grid = ruler.position(ruler.low // step * step), step / ruler.width
        sides.append(
            {
                "parameter": axis,
                "title": chart.title(side),
                "ticks": ruler.ticks(),
                "grid": page_rationals(grid),
            }
        )
    return {
        "names": chart.names,
        "parameters": [page_rationals(parameter) for parameter in parameters],
        "digits": max((ruler.digits for ruler in chart.rulers), default=0) + 12,
        "sides": sides,
        "corners": chart.corners,
        "blendSpan": page_rationals([chart.rulers[0].high]) if chart.corners else None,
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


def _strategies(study: Study, first: int, start: Point) -> list[Json]:
    colours, found = strategy_colours(study), []
    for strategy, (removal, span) in enumerate(zip(study.solution.strategies, study.spans, strict=True)):
        greatest = study.peak.witness if strategy == study.peak.strategy else span.greatest
        example = study.examples[strategy]
        points = [start, example] if strategy == first else [example]
        tell_progress("the losses of the map", strategy / len(study.spans))
        record = {
            "name": captions.strategy_name(strategy),
            "colour": colours[strategy],
            **_loss(study, removal, points, study.cells[strategy] if study.has_map else ()),
            "padding": sorted(study.padding[strategy]),
            "example": page_rationals(study.chart.positions(example)),
            # A share of the demand or the baseline depends on the point, which this table does not name.
            "range": list(map(study.prose.amount, dict.fromkeys([span.least.damage, greatest.damage]))),
            **_share(study.whole.shares[strategy]),
        }
        if study.prose.subject.is_listed:
            record["after"] = _responses(study, removal, study.cells[strategy])
        found.append(record)
    return found


def _pixels(points: Floats) -> list[int]:
    """x, y, x, y, ... on a grid that is fine enough for any zoom."""
    return (points * _GRID).round().astype(int).ravel().tolist()


def _other_ids(ids: Sequence[str], names: Sequence[str]) -> dict[int, str]:
    """The ids that the names do not hold, for the search box."""
    return {i: own for i, (own, name) in enumerate(zip(ids, names, strict=True)) if own not in name}


def _network(study: Study) -> Json | None:
    if (graph := study.problem.network) is None:
        return None
    layout, subject = node_layout(study, graph), study.prose.subject
    names = node_names(study.problem, graph)
    return {
        "nodes": names,
        "nodeIds": _other_ids(graph.nodes, names),
        "linkIds": _other_ids(study.problem.ids, study.prose.labels),
        "metres": [step / _GRID for step in layout.metres],
        "ends": graph.ends.tolist(),
        "sources": subject.sources,
        "places": _pixels(layout.places),
        "lines": {edge: _pixels(line) for edge, line in layout.lines.items()},
        "invented": [] if layout.is_schematic else layout.invented.tolist(),
        "remark": layout.remark,
        "sparse": subject.is_drawn_whole,
        **({"arrows": arrows(graph, subject.directions)} if subject.directions else {}),
    }
