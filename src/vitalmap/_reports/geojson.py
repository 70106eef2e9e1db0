"""A network with its ranking, for a GIS."""

import json
import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

from .._damage.outcomes import FoundWitness
from .._errors import InputError
from .._io.options import Note
from .._model.description import DEGREES, PLANE
from .._model.effect import Effect
from .._model.exact import Point
from .._model.names import node_names, plain_names
from .._model.numbering import Removal
from .._model.problem import Problem
from .._model.solution import Solution
from .._model.wording import counted
from . import captions, statements, text
from .cells import joined
from .findings import loss_story
from .layout import is_in_degrees
from .study import Study, Vitality

Line: TypeAlias = Sequence[Sequence[float]]
Feature: TypeAlias = tuple[dict[str, Any], Line]

_UNKNOWN = 'LOCAL_CS["Unknown plane",UNIT["unknown",1]]'
"""Without a name, a reader would take the coordinates for degrees."""


def check_mappable(problem: Problem, path: object) -> None:
    if problem.network is None:
        raise InputError(f"{path}: only a network can be written as GeoJSON; a .csv holds the ranking")
    if not problem.coordinates:
        raise InputError(f"{path}: the network has no coordinates; give them to solve with --nodes FILE")


def geojson(solution: Solution, at: Point | None, note: Note) -> str:
    """A feature per edge, then one per node that has a role. Roles hold at `at`, or at the worst point."""
    study, problem = Study(solution), solution.problem
    strategy, point = (study.worst[0], study.worst[1].point) if at is None else (solution.strategy_at(at), at)
    effect, (convert, system) = study.effect(point, strategy), _system(problem, note)
    removal = tuple(study.original(r) for r in effect.removal if r not in study.padding[strategy])
    features, unplaced = [], Counter[str]()
    for kind, found in ("LineString", _links), ("Point", _nodes):
        for properties, line in found(study, effect, removal, point):
            corners = convert(line)
            is_placed = all(math.isfinite(x) for corner in corners for x in corner)
            unplaced[kind] += not is_placed
            shape = {"type": kind, "coordinates": corners[0] if kind == "Point" else corners}
            feature = {"type": "Feature", "properties": properties, "geometry": shape if is_placed else None}
            features.append(json.dumps(feature))
    if count := unplaced["LineString"]:
        note(f"the GeoJSON has no line for {counted(count, 'edge')} whose ends lack coordinates")
    about = [
        "; ".join(statements.facts(problem)) + ".",
        *statements.provenance(problem),
        statements.guarantee(solution),
        f"Shares: {study.ranking_note}.",
    ]
    if point:
        about.append(f"Roles are those at {text.place(problem, point)}.")
    if removal:
        story = loss_story(
            study.prose, FoundWitness(point, removal, effect.damage), effect.before.value, False
        )
        about.append(study.prose.subject.gis_story(story))
    head = {"type": "FeatureCollection", **({"name": title} if (title := problem.description.title) else {})}
    head |= system | {"description": " ".join(filter(None, [*about, study.prose.subject.untouched()]))}
    return json.dumps(head)[:-1] + ', "features": [\n' + ",\n".join(features) + "\n]}\n"


def _links(study: Study, effect: Effect, removal: Removal, point: Point) -> Iterator[Feature]:
    """A link has the share of its most vital risk, unless the risks are nodes, which have their own."""
    problem, graph = study.whole.problem, study.whole.problem.network
    assert graph
    subject, risks = study.prose.subject, problem.risks
    numbers = {name: edge for edge, name in enumerate(problem.ids)}
    links_of = subject.risks.marked_links
    ranked = {e: entry for entry in study.ranking[::-1] for e in links_of([study.original(entry.risk)])}
    stranded = {e: bridge.stranded for bridge in study.bridges[::-1] for e in links_of([bridge.risk])}
    short, takers = set(effect.after.short), [list[int]() for _ in problem.ids]
    for risk in range(len(risks)):
        for member in risks.lost([risk]):
            takers[member].append(risk)
    roles: dict[int, str] = {}
    for role, edges in (
        ("chosen", (numbers[study.problem.ids[e]] for e in effect.after.chosen)),
        ("bridge", stranded),
        ("short", (e for e, ends in enumerate(graph.ends.tolist()) if short.issuperset(ends))),
        ("vital", ranked),
        ("replacement", (numbers[study.problem.ids[e]] for e in effect.replacements)),
        ("removed", risks.lost(removal)),
    ):
        roles |= dict.fromkeys(edges, role)
    titles = study.prose.labels if study.problem is problem else plain_names(problem)
    for edge, (name, title) in enumerate(zip(problem.ids, titles, strict=True)):
        nodes = [graph.nodes[node] for node in graph.ends[edge].tolist()]
        properties = {"id": name, "name": title, "source": nodes[0], "target": nodes[1]}
        role = roles.get(edge, subject.idle_role)
        is_protected = all(risks.protected[risk] for risk in takers[edge])
        standing = _standing(ranked.get(edge), role, is_protected, stranded.get(edge))
        standing |= subject.risks.link_properties(takers[edge])
        yield properties | standing, problem.description.lines.get(name) or _places(problem, nodes)


def _nodes(study: Study, effect: Effect, removal: Removal, point: Point) -> Iterator[Feature]:
    problem, graph = study.whole.problem, study.whole.problem.network
    assert graph
    subject, risks = study.prose.subject, problem.risks
    sources = set(subject.sources)
    ranked = {n: entry for entry in study.ranking for n in risks.lost_nodes([study.original(entry.risk)])}
    stranded = {n: bridge.stranded for bridge in study.bridges for n in risks.lost_nodes([bridge.risk])}
    protected = set(risks.lost_nodes(risk for risk in range(len(risks)) if risks.protected[risk]))
    roles: dict[int, str] = {}
    for role, nodes in (
        ("source", sources),
        ("bridge", stranded),
        ("vital", ranked),
        ("short", effect.after.short),
        ("short before", effect.before.short),
        ("removed", risks.lost_nodes(removal)),
    ):
        roles |= dict.fromkeys(nodes, role)
    names = node_names(problem, graph)
    for node, role in sorted(roles.items()):
        standing = _standing(ranked.get(node), role, node in protected, stranded.get(node))
        standing["is_source"] = node in sources
        standing |= subject.node_properties(node, point)
        yield {"id": graph.nodes[node], "name": names[node]} | standing, _places(problem, [graph.nodes[node]])


def _standing(entry: Vitality | None, role: str, is_protected: bool, stranded: int | None) -> dict[str, Any]:
    return {
        "share": float(entry.share) if entry else 0.0,
        "role": role,
        "strategies": joined(map(captions.strategy_name, entry.strategies)) if entry else "",
        "protected": bool(is_protected),
        "cuts_off": stranded,
    }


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
