"""A network with its ranking, for a GIS."""

import json
import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from .._errors import InputError
from .._io.options import Note
from .._model.description import DEGREES, PLANE
from .._model.exact import Point
from .._model.names import plain_names
from .._model.problem import Problem
from .._model.solution import Solution
from .._model.wording import counted
from . import captions, statements, text
from .layout import is_in_degrees
from .study import Study, Vitality

Line: TypeAlias = Sequence[Sequence[float]]

_UNKNOWN = 'LOCAL_CS["Unknown plane",UNIT["unknown",1]]'
"""Without a name, a reader would take the coordinates for degrees."""


def check_mappable(problem: Problem, path: object) -> None:
    if problem.network is None:
        raise InputError(f"{path}: only a network can be written as GeoJSON; a .csv holds the ranking")
    if not problem.coordinates:
        raise InputError(f"{path}: the network has no coordinates; give them to solve with --nodes FILE")


def geojson(solution: Solution, at: Point | None, note: Note) -> str:
    """A feature per edge, one to a line. Roles are those at `at`, or else at the worst point."""
    study, problem = Study(solution), solution.problem
    graph, description = problem.network, problem.description
    assert graph
    strategy, point = (study.worst[0], study.worst[1].point) if at is None else (solution.strategy_at(at), at)
    effect = study.effect(point, strategy)
    ranked: dict[int, Vitality] = {study.original(entry.element): entry for entry in study.ranking}
    stranded = {bridge.element: bridge.stranded for bridge in study.bridges}
    roles: dict[int, str] = dict.fromkeys(map(study.original, effect.after.basis), "chosen")
    roles |= dict.fromkeys(stranded, "bridge") | dict.fromkeys(ranked, "vital")
    roles |= dict.fromkeys(map(study.original, effect.replacements), "replacement")
    lost = (e for e in study.solution.strategies[strategy] if e not in study.padding[strategy])
    roles |= dict.fromkeys(map(study.original, lost), "removed")
    convert, system = _system(problem, note)
    features, unplaced = [], 0
    for edge, (name, title, ends) in enumerate(
        zip(problem.ids, plain_names(problem), graph.ends.tolist(), strict=True)
    ):
        nodes = [graph.nodes[node] for node in ends]
        line: Line = description.lines.get(name) or [
            problem.coordinates.get(node, (math.nan,) * 2) for node in nodes
        ]
        line = convert(line)
        is_placed = all(math.isfinite(x) for corner in line for x in corner)
        unplaced += not is_placed
        entry = ranked.get(edge)
        properties = {
            "id": name,
            "name": title,
            "source": nodes[0],
            "target": nodes[1],
            "share": float(entry.share) if entry else 0.0,
            "role": roles.get(edge, "unused"),
            "strategies": "; ".join(map(captions.strategy_name, entry.strategies)) if entry else "",
            "protected": bool(problem.risks.protected[edge]),
            "cuts_off": stranded.get(edge),
        }
        geometry = {"type": "LineString", "coordinates": line} if is_placed else None
        features.append(json.dumps({"type": "Feature", "properties": properties, "geometry": geometry}))
    if unplaced:
        note(f"the GeoJSON has no line for {counted(unplaced, 'edge')} whose ends lack coordinates")
    about = [
        "; ".join(statements.facts(problem)) + ".",
        *statements.provenance(problem),
        statements.guarantee(solution),
        f"Shares: {study.ranking_note}.",
        *[f"Roles are those at {text.place(problem, point)}."] * bool(point),
    ]
    head = {
        "type": "FeatureCollection",
        **({"name": description.title} if description.title else {}),
        **system,
    }
    head["description"] = " ".join(about)
    return json.dumps(head)[:-1] + ', "features": [\n' + ",\n".join(features) + "\n]}\n"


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
