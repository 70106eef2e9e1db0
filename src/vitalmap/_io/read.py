"""The one way in: any source, with the user's options, as a problem."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gmpy2 import mpq

from .._bulk import bulk
from .._errors import InputError
from .._model.connectivity import count_components
from .._model.matroids import Graphic
from .._model.numbers import to_number
from .._model.problem import Problem
from .._model.wording import unknown
from .building.builder import Builder
from .building.formula import given_ranges
from .building.ids import named_positions
from .building.nodes import node_names, with_nodes
from .files.reading import path_name
from .geometry.coordinates import node_coordinates, system
from .options import Aside, ModelOptions, Note
from .sources import as_paths, read_nodes, read_source
from .stored.instance import Instance, parse_instance
from .tables.cells import label
from .tables.table import Network, Table
from .tables.validation import not_negative

_FOR_INSTANCES = {"params", "where", "budget", "penalty", "keep_rank", "independent", "protected_ids"}
_FOR_INSTANCES |= {"nodes", "coordinates", "encoding", "title", "unit"}


def read_problem(
    source: object, options: ModelOptions, note: Note, *, default_budget: mpq | None = None
) -> Problem:
    """Read paths, an instance, or a Python object that holds a network or a table.

    `note` hears of every guess and of whatever was merged or skipped; the problem's description keeps those
    that bear on the answer. `default_budget` applies if neither the source nor the options have a budget.
    """
    caveats: list[str] = []

    def record(message: str) -> None:
        note(message)
        if not isinstance(message, Aside):
            caveats.append(message)

    with bulk():
        content = read_source(source, options, record)
        problem = make_problem(content, options, record, default_budget)
        if isinstance(problem.matroid, Graphic) and (parts := count_components(problem.matroid)) > 1:
            record(f"the network has {parts:,} separate parts, so it is solved as a spanning forest")
    paths = [path_name(path) for given in (source, options.nodes) for path in as_paths(given)]
    # A saved problem goes on naming the files that it was first read from.
    earlier = problem.description
    own = (
        as_paths(source)
        if not earlier.files and not (isinstance(content, Instance) and content.is_result)
        else []
    )
    files = [os.path.basename(path_name(path)) for path in (*own, *as_paths(options.nodes))]
    description = replace(
        earlier,
        files=tuple(dict.fromkeys([*earlier.files, *files])),
        caveats=tuple(
            dict.fromkeys([*earlier.caveats, *(_without_folders(text, paths) for text in caveats)])
        ),
    )
    return titled(replace(problem, description=description), options)


def titled(problem: Problem, options: ModelOptions) -> Problem:
    given = {name: text for name in ("title", "unit") if (text := getattr(options, name)) is not None}
    return replace(problem, description=replace(problem.description, **given)) if given else problem


def _without_folders(text: str, paths: list[str]) -> str:
    for path in sorted(paths, key=len, reverse=True):
        text = text.replace(path, os.path.basename(path))
    return text


def make_problem(
    content: Table | Instance, options: ModelOptions, note: Note, default_budget: mpq | None
) -> Problem:
    budget = content.budget if options.budget is None else not_negative(options.budget, "--budget")
    if budget is None and (budget := default_budget) is None:
        raise InputError(f"{content.origin} has no budget: say how much may be removed with --budget")
    if isinstance(content, Table):
        problem = Builder(content, options, note).problem(budget)
    else:
        problem = _from_instance(content, options, note, budget)
    if options.protected_ids is None:
        return problem
    protected = list(problem.risks.protected)
    for position in named_positions(options.protected_ids, problem, "--protected-ids", note):
        protected[position] = True
    return replace(problem, risks=replace(problem.risks, protected=protected))


def _from_instance(instance: Instance, options: ModelOptions, note: Note, budget: object) -> Problem:
    options.refuse(set(options.given()) - _FOR_INSTANCES, f"{instance.origin} is a whole instance")
    document = {**instance.document, **_overrides(instance, options), "budget": budget}
    is_stored = instance.is_result and not options.constraints
    problem = parse_instance(document, instance.origin, options.independent, is_stored=is_stored)
    if not isinstance(graph := problem.matroid, Graphic):
        options.refuse(["nodes", "coordinates"], f"{instance.origin} is not a network")
        return problem
    if options.nodes is None:
        options.refuse(["coordinates"], f"{instance.origin} is a whole instance, and --nodes is not given")
        return problem
    network = Network(list(graph.nodes), list(graph.nodes), graph.ends, titles=problem.description.node_names)
    network = with_nodes(network, read_nodes(options.nodes, options, note), note)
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
