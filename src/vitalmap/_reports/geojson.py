"""A network with its ranking, for a GIS."""

import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from gmpy2 import mpq

from .._damage.outcomes import FoundLoss, FoundWitness
from .._io.options import Note
from .._model.description import DEGREES, PLANE
from .._model.effect import Effect
from .._model.exact import Point
from .._model.matroids import Graphic
from .._model.names import node_names, plain_names, risk_names
from .._model.numbering import Removal
from .._model.problem import Problem
from .._model.solution import Solution
from .._model.wording import counted
from . import captions, statements, text
from .answers.presentation import Presentation
from .bands import UNVALUED, Band, DamageBands
from .cells import joined, number_cell
from .findings import loss_story
from .layout import is_in_degrees
from .marks import GisPlan
from .singles import SingleLosses
from .study import Study, Vitality
from .subjects.known import subject_of

Line: TypeAlias = Sequence[Sequence[float]]
Feature: TypeAlias = tuple[dict[str, Any], str, Sequence[Line]]
"""Its properties, the type of its geometry, and the lines of that. A point is a line with one corner."""

_UNKNOWN = 'LOCAL_CS["Unknown plane",UNIT["unknown",1]]'
"""Without a name, a reader would take the coordinates for degrees."""


def geojson(solution: Solution, at: Point | None, note: Note) -> str:
    """A feature per edge, then one per node that has a role. Roles hold at `at`, or at the worst point."""
    study, problem = Study(solution), solution.problem
    strategy, point = (study.worst[0], study.worst[1].point) if at is None else (solution.strategy_at(at), at)
    effect = study.effect(point, strategy)
    removal = tuple(study.original(r) for r in effect.removal if r not in study.padding[strategy])
    about = [
        "; ".join(statements.facts(problem)) + ".",
        *statements.provenance(problem),
        statements.guarantee(solution),
        f"Shares: {study.ranking_note}.",
    ]
    if point:
        about.append(f"Roles and the damages of single losses are those at {text.place(problem, point)}.")
    if removal:
        story = loss_story(
            study.prose, FoundWitness(point, removal, effect.damage), effect.before.value, False
        )
        about.append(study.prose.subject.gis_story(story))
    singles = SingleLosses(study.prose.subject, point)
    features = [
        *_links(study, effect, removal, point, singles),
        *_nodes(study, effect, removal, point, singles),
    ]
    return _collection(problem, features, [*about, study.prose.subject.untouched()], note)


def answer_geojson(answer: Presentation, note: Note) -> str:
    about = [f"{answer.heading()}.", *statements.provenance(answer.problem), answer.verdict()]
    if plan := answer.gis_plan():
        return _collection(answer.problem, _plan_features(answer.problem, plan), [*about, plan.story], note)
    return _collection(answer.problem, _row_features(answer), about, note)


def _row_features(answer: Presentation) -> list[Feature]:
    """A feature per row of the answer's table, in the shape of the nodes or the links that it loses."""
    problem, risks, graph = answer.problem, answer.problem.risks, answer.problem.network
    assert graph
    (header, rows), features = answer.table(), list[Feature]()
    names = risk_names(problem)
    for row, removal, style in zip(
        rows, answer.table_removals(), _row_styles(answer, header, rows), strict=True
    ):
        properties = {
            name: None if cell == math.inf else cell for name, cell in zip(header, row, strict=True)
        }
        properties |= {"name": joined(names[risk] for risk in removal), **style}
        if nodes := risks.lost_nodes(removal):
            features.append((properties, "Point", [_places(problem, [graph.nodes[node]]) for node in nodes]))
        else:
            features.append(
                (properties, "LineString", [_course(problem, graph, e) for e in risks.lost(removal)])
            )
    return features


def _row_styles(answer: Presentation, header: list[str], rows: list[list[object]]) -> list[dict[str, str]]:
    """The band of each row's damage. A cover has a range of damages, of which the greatest counts."""
    losses = next(iter(answer.singles().values()), None)
    if losses is None:
        column = header.index("damage" if "damage" in header else "greatest damage seen")
        cells = [row[column] for row in rows]
        if None in cells:
            return [_style(UNVALUED)] * len(rows)
        losses = [FoundLoss((), None if cell == math.inf else mpq(cell), False) for cell in cells]
    bands = DamageBands(answer.subject, losses)
    return [_style(bands.of(loss)) for loss in losses]


def _style(band: Band) -> dict[str, str]:
    return {"band": band.legend.replace("\N{NO-BREAK SPACE}", " "), "colour": band.colour}


def _single_loss(singles: SingleLosses, risks: Sequence[int]) -> dict[str, Any]:
    """What the worst of these risks does alone. Without any risks, the feature cannot be lost by itself."""
    if not risks:
        return dict.fromkeys(("damage", "band", "colour"))
    loss = singles.by_risk.get(risk := singles.worst(risks))
    damage = None if loss is None or loss.damage is None else number_cell(loss.damage)
    return {"damage": damage, **_style(singles.band(risk))}


def _plan_features(problem: Problem, plan: GisPlan) -> Iterator[Feature]:
    """A feature per link that exists or is built, and then one per node that is protected or lost.

    What only other steps of a frontier build or protect is among them.
    """
    risks, graph = problem.risks, problem.network
    assert graph
    marked_links = subject_of(problem).risks.marked_links
    links: dict[str, set[int]] = {
        "built": set(plan.built),
        "protected": set(marked_links(plan.secured)),
        "lost_after": set(risks.lost(plan.after)),
        "lost_before": {link for link in risks.lost(plan.before) if link < plan.existing},
    }
    link_steps: dict[int, list[mpq]] = {}
    node_steps: dict[int, list[mpq]] = {}
    for spend, built, secured in plan.steps:
        for link in {*built, *marked_links(secured)}:
            link_steps.setdefault(link, []).append(spend)
        for node in risks.lost_nodes(secured):
            node_steps.setdefault(node, []).append(spend)
    titles = plain_names(problem)
    others = sorted({link for _, built, _ in plan.steps for link in built}.difference(plan.built))
    for link in (*range(plan.existing), *plan.built, *others):
        source, target = (graph.nodes[node] for node in graph.ends[link].tolist())
        properties = {"id": problem.ids[link], "name": titles[link], "source": source, "target": target}
        properties |= _plan_standing(link, links, link_steps if plan.steps else None)
        if link in others:
            properties["role"] = "unbuilt"
        yield properties, "LineString", [_course(problem, graph, link)]
    marked = (), plan.secured, plan.after, plan.before
    nodes = {key: set(risks.lost_nodes(own)) for key, own in zip(links, marked, strict=True)}
    titles = node_names(problem, graph)
    for node in sorted(set(node_steps).union(*nodes.values())):
        properties = {"id": graph.nodes[node], "name": titles[node]}
        properties |= _plan_standing(node, nodes, node_steps if plan.steps else None)
        yield properties, "Point", [_places(problem, [graph.nodes[node]])]


def _plan_standing(
    member: int, marked: Mapping[str, set[int]], steps: Mapping[int, Sequence[mpq]] | None
) -> dict[str, Any]:
    """A flag for each mark. The role is the first that holds, so that a style needs only one property.

    For a frontier, `steps` has the spends of the plans that build or protect each member.
    """
    flags = {key: member in members for key, members in marked.items()}
    standing = {"role": next((key.replace("_", " ") for key in flags if flags[key]), "other"), **flags}
    if steps is None:
        return standing
    spends = steps.get(member, ())
    first = number_cell(min(spends)) if spends else None
    return standing | {"first_step": first, "steps": joined(map(captions.rounded, spends))}


def _collection(problem: Problem, features: Iterable[Feature], about: Sequence[str], note: Note) -> str:
    (convert, system), texts, unplaced = _system(problem, note), [], 0
    for properties, kind, lines in features:
        converted = list(map(convert, lines))
        placed = [line for line in converted if all(math.isfinite(x) for corner in line for x in corner)]
        if kind == "LineString":
            unplaced += len(lines) - len(placed)
        texts.append(
            json.dumps({"type": "Feature", "properties": properties, "geometry": _geometry(kind, placed)})
        )
    if unplaced:
        note(f"the GeoJSON has no line for {counted(unplaced, 'edge')} whose ends lack coordinates")
    head = {"type": "FeatureCollection", **({"name": title} if (title := problem.description.title) else {})}
    head |= system | {"description": " ".join(filter(None, about))}
    return json.dumps(head)[:-1] + ', "features": [\n' + ",\n".join(texts) + "\n]}\n"


def _geometry(kind: str, lines: Sequence[Line]) -> dict[str, Any] | None:
    parts = [line[0] if kind == "Point" else line for line in lines]
    if len(parts) > 1:
        return {"type": f"Multi{kind}", "coordinates": parts}
    return {"type": kind, "coordinates": parts[0]} if parts else None


def _links(
    study: Study, effect: Effect, removal: Removal, point: Point, singles: SingleLosses
) -> Iterator[Feature]:
    """A link has the share of its most vital risk, unless the risks are nodes, which have their own."""
    problem, graph = study.whole.problem, study.whole.problem.network
    assert graph
    subject, risks = study.prose.subject, problem.risks
    numbers = {name: edge for edge, name in enumerate(problem.ids)}
    links_of = subject.risks.marked_links
    ranked = {e: entry for entry in study.ranking[::-1] for e in links_of([study.original(entry.risk)])}
    stranded = {e: bridge.stranded for bridge in study.bridges[::-1] for e in links_of([bridge.risk])}
    short, takers = set(subject.shaded(removal, effect.after)), [list[int]() for _ in problem.ids]
    for risk in range(len(risks)):
        for member in risks.lost([risk]):
            takers[member].append(risk)
    roles: dict[int, str] = {}
    for role, edges in (
        ("chosen", (numbers[study.problem.ids[e]] for e in effect.after.chosen)),
        (subject.bridge_role, stranded),
        ("short", (e for e, ends in enumerate(graph.ends.tolist()) if short.issuperset(ends))),
        ("vital", ranked),
        (subject.replacement_role, (numbers[study.problem.ids[e]] for e in effect.replacements)),
        ("removed", risks.lost(removal)),
    ):
        roles |= dict.fromkeys(edges, role)
    titles = study.prose.labels if study.problem is problem else plain_names(problem)
    columns = subject.link_columns(effect, point)
    for edge, (name, title) in enumerate(zip(problem.ids, titles, strict=True)):
        nodes = [graph.nodes[node] for node in graph.ends[edge].tolist()]
        properties = {"id": name, "name": title, "source": nodes[0], "target": nodes[1]}
        role = roles.get(edge, subject.idle_role)
        is_protected = all(risks.protected[risk] for risk in takers[edge])
        standing = _standing(ranked.get(edge), role, is_protected, stranded.get(edge))
        standing |= subject.risks.link_properties(takers[edge])
        standing |= _single_loss(singles, [risk for risk in takers[edge] if not risks.lost_nodes([risk])])
        standing |= {key: column[edge] for key, column in columns.items()}
        yield properties | standing, "LineString", [_course(problem, graph, edge)]


def _nodes(
    study: Study, effect: Effect, removal: Removal, point: Point, singles: SingleLosses
) -> Iterator[Feature]:
    problem, graph = study.whole.problem, study.whole.problem.network
    assert graph
    subject, risks = study.prose.subject, problem.risks
    sources = set(subject.sources)
    ranked = {n: entry for entry in study.ranking for n in risks.lost_nodes([study.original(entry.risk)])}
    stranded = {n: bridge.stranded for bridge in study.bridges for n in risks.lost_nodes([bridge.risk])}
    takers = {node: [risk] for risk in range(len(risks)) for node in risks.lost_nodes([risk])}
    protected = set(risks.lost_nodes(risk for risk in range(len(risks)) if risks.protected[risk]))
    roles: dict[int, str] = {}
    for role, nodes in (
        ("other", takers),
        ("source", sources),
        (subject.bridge_role, stranded),
        ("vital", ranked),
        ("short", subject.shaded(removal, effect.after)),
        ("short before", subject.shaded((), effect.before)),
        ("removed", risks.lost_nodes(removal)),
    ):
        roles |= dict.fromkeys(nodes, role)
    names = node_names(problem, graph)
    for node, role in sorted(roles.items()):
        standing = _standing(ranked.get(node), role, node in protected, stranded.get(node))
        standing["is_source"] = node in sources
        standing |= subject.node_properties(node, point)
        standing |= _single_loss(singles, takers.get(node, ()))
        properties = {"id": graph.nodes[node], "name": names[node]} | standing
        yield properties, "Point", [_places(problem, [graph.nodes[node]])]


def _standing(entry: Vitality | None, role: str, is_protected: bool, stranded: int | None) -> dict[str, Any]:
    return {
        "share": float(entry.share) if entry else 0.0,
        "role": role,
        "strategies": joined(map(captions.strategy_name, entry.strategies)) if entry else "",
        "protected": bool(is_protected),
        "cuts_off": stranded,
    }


def _course(problem: Problem, graph: Graphic, edge: int) -> Line:
    ends = [graph.nodes[node] for node in graph.ends[edge].tolist()]
    return problem.description.lines.get(problem.ids[edge]) or _places(problem, ends)


def _places(problem: Problem, nodes: Sequence[str]) -> Line:
    return [problem.coordinates.get(node, (math.nan,) * 2) for node in nodes]


def _system(problem: Problem, note: Note) -> tuple[Callable[[Line], Line], dict[str, Any]]:
    """How to get longitude and latitude; or, failing that, the member that names the system."""
    if is_in_degrees(problem):
        return list, {}
    if (crs := problem.description.crs) in ("", PLANE):
        note("the coordinates have no known system; in a GIS, assign theirs to the GeoJSON")
        name = _UNKNOWN
    else:
        try:
            import pyproj

            transformer = pyproj.Transformer.from_crs(crs, DEGREES, always_xy=True)
        except (ImportError, RuntimeError) as error:
            reason = (
                "pyproj is not installed" if isinstance(error, ImportError) else "pyproj cannot convert it"
            )
            note(f"the GeoJSON names the input's coordinate system and stays in it, as {reason}")
            name = "urn:ogc:def:crs:" + crs.replace(":", "::") if crs.startswith(("EPSG:", "ESRI:")) else crs
        else:
            return lambda line: [[round(x, 8) for x in transformer.transform(*corner)] for corner in line], {}
    return list, {"crs": {"type": "name", "properties": {"name": name}}}
