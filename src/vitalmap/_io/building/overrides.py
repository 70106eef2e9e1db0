"""What the options may change in an instance or a result, which is a whole problem already."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._model.description import PLANE
from ..._model.matroids import Graphic
from ..._model.numbers import to_number
from ..._model.problem import Problem
from ..._model.risks import ElementRisks, NodeRisks
from ..._model.wording import shown, unknown
from ..geometry.coordinates import node_coordinates, placed, system
from ..options import ModelOptions, Note, flag, is_file
from ..sources import read_nodes
from ..stored.instance import Instance, parse_instance
from ..tables.cells import label
from ..tables.table import Layout, Network, Table
from .followers.known import builder_of
from .formula import given_ranges
from .lists import with_lists
from .node_columns import NodeColumns
from .nodes import node_names, with_node_tables
from .removals import RiskSources
from .risks import with_lost_nodes, with_shared_risks
from .supply import source_nodes, with_other_sources

_FOR_INSTANCES = {"params", "where", "budget", "penalty", "keep_rank", "independent", "protected_ids"}
_FOR_INSTANCES |= {"nodes", "node_key", "node_sheet", "node_rows", "coordinates", "encoding", "title", "unit"}
_FOR_INSTANCES |= {"sources", "lose_by", "lose_nodes", "cost", "protected", "decimal", "trips", "route"}


def instance_problem(instance: Instance, options: ModelOptions, note: Note, budget: object) -> Problem:
    whole = f"{instance.origin} is a whole instance"
    options.refuse(set(options.given()) - _FOR_INSTANCES, whole)
    if not options.files:
        options.refuse(["decimal"], whole)
    for name in ("cost", "protected"):
        given = getattr(options, name)
        if given is not None and not is_file(given) and not (name == "cost" and hasattr(given, "items")):
            raise InputError(
                f"{flag(name)} does not apply: {whole}, without columns; give a table of two columns"
            )
    document = {**instance.document, **_overrides(instance, options), "budget": budget}
    is_stored = instance.is_result and not options.constraints
    problem = parse_instance(document, instance.origin, options.independent, is_stored=is_stored)
    nodes = None
    if problem.network is None:
        options.refuse(
            ["nodes", "coordinates", "sources", "lose_nodes", "trips", "route"],
            f"{instance.origin} is not a network",
        )
    else:
        problem, nodes = _with_node_options(problem, problem.network, instance.origin, options, note)
    if options.risk_sources:
        problem = _losing_by(problem, nodes, instance.origin, options, note)
    if options.cost is None and options.protected is None:
        return problem
    return with_lists(problem, options.cost, options.protected, options, note)


def _with_node_options(
    problem: Problem, graph: Graphic, origin: str, options: ModelOptions, note: Note
) -> tuple[Problem, NodeColumns]:
    names, titles = list(graph.nodes), problem.description.node_names
    network = Network(names, names, graph.ends, titles=titles)
    if options.nodes is None:
        options.refuse(["coordinates"], f"{origin} is a whole instance, and --nodes is not given")
    else:
        network = with_node_tables(network, read_nodes(options.nodes, options, note), options, note)
        problem = _placed(problem, network, options)
    nodes = NodeColumns(replace(network, layout=stored_layout(problem, names)), origin, options, note)
    if options.trips is not None or options.route:
        problem = builder_of(problem).with_trips(problem, nodes, options)
    if options.sources is not None:
        sources = source_nodes(nodes, options.sources)
        follower = builder_of(problem).with_sources(problem, sources)
        description = with_other_sources(problem.description, options.sources)
        problem = replace(problem, follower=follower, description=description)
    return _losing_nodes(problem, origin) if options.lose_nodes else problem, nodes


def stored_layout(problem: Problem, nodes: list[str]) -> Layout | None:
    if not problem.coordinates:
        return None
    points = np.array([problem.coordinates.get(node, (np.nan, np.nan)) for node in nodes])
    crs = problem.description.crs
    return placed(points, "" if crs == PLANE else crs)


def _losing_by(
    problem: Problem, nodes: NodeColumns | None, origin: str, options: ModelOptions, note: Note
) -> Problem:
    if not isinstance(problem.risks, ElementRisks):
        raise InputError(
            f"--lose-by does not apply: the budget of {origin} counts {problem.risks.noun}s already"
        )
    without_columns = Table(origin, "", {}, np.arange(0), str)
    others = RiskSources(without_columns, nodes, options).others(problem, lambda: None, note)
    return with_shared_risks(problem, [], others, _place(problem, origin), None, note)


def _place(problem: Problem, origin: str) -> Callable[[int], str]:
    return lambda element: f"{origin}, element {shown(problem.ids[element])}"


def _losing_nodes(problem: Problem, origin: str) -> Problem:
    match problem.risks:
        case NodeRisks():
            return problem
        case ElementRisks():
            return with_lost_nodes(problem, _place(problem, origin))
    raise InputError(f"--lose-nodes does not apply: the budget of {origin} counts shared risks")


def _placed(problem: Problem, network: Network, options: ModelOptions) -> Problem:
    description = replace(problem.description, node_names=node_names(network))
    if network.layout is None:
        return replace(problem, description=description)
    description = replace(description, lines={}, crs=system(network.layout, options.coordinates))
    return replace(problem, coordinates=node_coordinates(network), description=description)


def _overrides(instance: Instance, options: ModelOptions) -> dict[str, Any]:
    """New ranges replace the file's; new constraints add to its. Malformed members are left to the parser."""
    changes: dict[str, Any] = {}
    if options.penalty is not None:
        changes["penalty"] = to_number(options.penalty, "--penalty")
    if options.keep_rank is not None:
        changes["keep_rank"] = bool(options.keep_rank)
    if isinstance(ranges := instance.document.get("parameters") or {}, Mapping):
        own = {label(name): ends for name, ends in ranges.items()}
        for name in given_ranges(options):
            if name not in own:
                raise InputError(f"{instance.origin}: --param: {unknown('parameter', name, own)}")
        changes["parameters"] = own | given_ranges(options)
    if isinstance(texts := instance.document.get("constraints") or [], list | tuple | str):
        changes["constraints"] = [*([texts] if isinstance(texts, str) else texts), *options.constraints]
    return changes
