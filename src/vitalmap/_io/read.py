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
from .._model.wording import shown, unknown
from .building.builder import Builder
from .building.formula import given_ranges
from .building.ids import named_positions
from .building.nodes import node_names, with_node_tables
from .files.reading import path_name
from .geometry.coordinates import node_coordinates, system
from .options import Aside, ModelOptions, Note, flag, is_file
from .sources import as_paths, read_nodes, read_source
from .stored.instance import Instance, parse_instance
from .tables.cells import label
from .tables.table import Network, Table
from .tables.validation import not_negative

_FOR_INSTANCES = {"params", "where", "budget", "penalty", "keep_rank", "independent", "protected_ids"}
_FOR_INSTANCES |= {"nodes", "node_key", "node_sheet", "node_rows", "coordinates", "encoding", "title", "unit"}
_FOR_INSTANCES |= {"sources", "lose_nodes", "cost", "protected", "decimal"}


def read_problem(
    source: object, options: ModelOptions, note: Note, *, default_budget: mpq | None = None
) -> Problem:
    """Read paths, an instance, or a Python object that holds a network or a table.

    `note` hears of every guess and of whatever was merged or skipped; the problem's description keeps those
    that bear on the answer. `default_budget` applies if neither the source nor the options have a budget.
    """
    if options.demand is None and options.sources is None:
        options.refuse(["node_rows"], "there is neither --demand nor --sources")
    caveats: list[str] = []

    def record(message: str) -> None:
        note(message)
        if not isinstance(message, Aside):
            caveats.append(message)

    with bulk():
        content = read_source(source, options, record)
        problem = make_problem(content, options, record, default_budget)
        problem = titled(problem, options)
        if problem.demand is not None or problem.sources:
            from .building.supply import shortages

            for shortage in shortages(problem):
                record(shortage)
        elif isinstance(problem.matroid, Graphic) and (parts := count_components(problem.matroid)) > 1:
            record(f"the network has {parts:,} separate parts, so it is solved as a spanning forest")
    paths = [path_name(path) for path in (*as_paths(source), *options.files)]
    # A saved problem goes on naming the files that it was first read from.
    earlier = problem.description
    own = (
        as_paths(source)
        if not earlier.files and not (isinstance(content, Instance) and content.is_result)
        else []
    )
    files = [os.path.basename(path_name(path)) for path in (*own, *options.files)]
    description = replace(
        earlier,
        files=tuple(dict.fromkeys([*earlier.files, *files])),
        caveats=tuple(
            dict.fromkeys([*earlier.caveats, *(_without_folders(text, paths) for text in caveats)])
        ),
    )
    return replace(problem, description=description)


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
    whole = f"{instance.origin} is a whole instance"
    options.refuse(set(options.given()) - _FOR_INSTANCES, whole)
    options.refuse(["decimal"] * (not options.files), whole)
    for name in ("cost", "protected"):
        given = getattr(options, name)
        if given is not None and not is_file(given) and not (name == "cost" and hasattr(given, "items")):
            raise InputError(
                f"{flag(name)} does not apply: {whole}, without columns; give a table of two columns"
            )
    document = {**instance.document, **_overrides(instance, options), "budget": budget}
    is_stored = instance.is_result and not options.constraints
    problem = parse_instance(document, instance.origin, options.independent, is_stored=is_stored)
    if problem.network is None:
        options.refuse(
            ["nodes", "coordinates", "sources", "lose_nodes"], f"{instance.origin} is not a network"
        )
    else:
        problem = _with_node_options(problem, problem.network, instance.origin, options, note)
    if options.cost is None and options.protected is None:
        return problem
    from .building.lists import with_lists

    return with_lists(problem, options.cost, options.protected, options, note)


def _with_node_options(
    problem: Problem, graph: Graphic, origin: str, options: ModelOptions, note: Note
) -> Problem:
    network = Network(list(graph.nodes), list(graph.nodes), graph.ends, titles=problem.description.node_names)
    if options.nodes is None:
        options.refuse(["coordinates"], f"{origin} is a whole instance, and --nodes is not given")
    else:
        network = with_node_tables(network, read_nodes(options.nodes, options, note), options, note)
        problem = _placed(problem, network, options)
    if options.sources is not None:
        from .building.node_columns import NodeColumns
        from .building.supply import with_sources

        problem = with_sources(problem, NodeColumns(network, origin, options, note), options.sources)
    if not options.lose_nodes or problem.risks.are_nodes:
        return problem
    if not problem.risks.are_elements:
        options.refuse(["lose_nodes"], f"the budget of {origin} counts shared risks")
    from .building.risks import with_lost_nodes

    return with_lost_nodes(problem, lambda link: f"{origin}, element {shown(problem.ids[link])}")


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
