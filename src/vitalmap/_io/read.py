"""The one way in: any source, with the user's options, as a problem."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from gmpy2 import mpq

from .._errors import InputError
from .._model.matroids import Graphic
from .._model.numbers import to_number
from .._model.problem import Problem
from .._model.wording import unknown
from .build import Builder
from .bulk import bulk
from .cells import label
from .checks import not_negative
from .formula import given_ranges
from .instance import Instance, parse_instance
from .layout import node_coordinates, with_nodes
from .options import ModelOptions, Note
from .sources import read_nodes, read_source
from .table import Network, Table

_FOR_INSTANCES = {"params", "where", "budget", "penalty", "keep_rank", "independent", "nodes", "encoding"}


def read_problem(
    source: object, options: ModelOptions, note: Note, *, default_budget: mpq | None = None
) -> Problem:
    """Read paths, an instance, a NetworkX graph, a data frame or a mapping of columns.

    `note` hears of every guess and of whatever was merged or skipped. `default_budget` applies if neither
    the source nor the options have a budget.
    """
    with bulk():
        problem = make_problem(read_source(source, options, note), options, note, default_budget)
        if isinstance(problem.matroid, Graphic) and (parts := _components(problem.matroid)) > 1:
            note(f"the network has {parts:,} separate parts, so it is solved as a spanning forest")
    return problem


def make_problem(
    content: Table | Instance, options: ModelOptions, note: Note, default_budget: mpq | None
) -> Problem:
    budget = content.budget if options.budget is None else not_negative(options.budget, "--budget")
    if budget is None and (budget := default_budget) is None:
        raise InputError(f"{content.origin} has no budget: say how much may be removed with --budget")
    if isinstance(content, Table):
        return Builder(content, options, note).problem(budget)
    options.refuse(set(options.given()) - _FOR_INSTANCES, f"{content.origin} is a whole instance")
    document = {**content.document, **_overrides(content, options), "budget": budget}
    problem = parse_instance(document, content.origin, options.independent)
    if not isinstance(graph := problem.matroid, Graphic):
        options.refuse(["nodes"], f"{content.origin} is not a network")
    elif options.nodes is not None:
        network = Network(list(graph.nodes), list(graph.nodes), graph.ends)
        located = with_nodes(network, read_nodes(options.nodes, options, note), note)
        return replace(problem, coordinates=node_coordinates(located))
    return problem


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


def _components(graph: Graphic) -> int:
    """In a dense graph the first few edges mostly span it already."""
    nodes = len(graph.nodes)
    if graph.size > 10 * nodes and graph.select(np.arange(10 * nodes)).rank == nodes - 1:
        return 1
    return nodes - graph.rank
