"""The weights, trips and zones of a follower that takes shortest routes."""

import functools
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from gmpy2 import mpq

from ...._errors import InputError
from ...._model.exact import ONE, ZERO
from ...._model.followers.routes import NEAREST_SOURCE, RoutesProblem, ShortestRoutes, Trips
from ...._model.matroids import Graphic, indices
from ...._model.numbers import exact_text
from ...._model.sparse import entries_of, is_constant
from ...._model.wording import shown, unknown
from ...shell import pair_text
from ...tables.cells import to_flag
from ...tables.validation import FIXED_AMOUNTS, check_amount, check_weight, check_weights, not_negative
from ..directions import read_reverse, texts_each_way
from ..document import InstanceDocument
from ..matroids import add_matroid_columns, read_network
from ..members import RowReader, json_number, to_name
from ..table_draft import TableDraft
from ..weight_columns import add_weight_columns
from .follower import StoredFollower

_MOST_ROUTES = 100
"""A table's trips are options of the command that reads it. More would make that too long to paste."""


class StoredRoutes(StoredFollower[ShortestRoutes]):
    damage = "routes"
    quantity_noun = "a weight"
    needs_network = True
    top_keys = ("trips",)
    required_keys = ("weight",)
    optional_keys = ("reverse_weight", "one_way")
    node_keys = ("demand", "zone")

    def read(self, document: InstanceDocument) -> ShortestRoutes:
        network, elements = read_network(document), document.elements
        weights = RowReader(document.space.names).rows(elements, "weight")
        rows = entries_of(weights)
        check_weights(rows, document.space, lambda link: f"{elements.place(link)}: the weight")
        not_negative(document.penalty or ZERO, f"{document.where}: penalty")
        marks = document.nodes.values("zone", lambda value: to_flag(value, "zone"))
        return ShortestRoutes(
            network,
            weights,
            _read_trips(document, network),
            read_reverse(document, "reverse_weight", rows, None, check_weight),
            depots=document.sources(),
            zones=[node for node, is_zone in enumerate(marks) if is_zone],
        )

    def version(self, problem: RoutesProblem) -> int:
        return 3

    def members(self, problem: RoutesProblem) -> dict[str, Any]:
        names, spelled = problem.follower.graph.nodes, functools.cache(json_number)
        trips: dict[str, dict[str, int | str]] = {}
        for origin, destination, amount in _trip_list(problem.follower.trips):
            if origin != NEAREST_SOURCE:
                trips.setdefault(names[origin], {})[names[destination]] = spelled(amount)
        return super().members(problem) | ({"trips": trips} if trips else {})

    def element_texts(self, problem: RoutesProblem) -> list[Iterable[str]]:
        follower = problem.follower
        return texts_each_way("weight", follower.weights, follower.reverse_weights, None, problem.space)

    def node_members(self, problem: RoutesProblem) -> list[dict[str, Any]]:
        """All nodes are listed, since a trip may end at one that has no link."""
        follower = problem.follower
        members: list[dict[str, Any]] = [{} for _ in follower.graph.nodes]
        for origin, destination, amount in _trip_list(follower.trips):
            if origin == NEAREST_SOURCE:
                members[destination]["demand"] = json_number(amount)
        for node in follower.zones:
            members[node]["zone"] = True
        return members

    def add_columns(self, problem: RoutesProblem, table: TableDraft) -> dict[str, Any]:
        follower = problem.follower
        if follower.zones:
            table.refuse("zones")
        table.require_links(follower.graph)
        options = _trip_options(follower, table) | add_matroid_columns(follower.graph, table)
        if follower.reverse_weights is not None:
            pairs = zip(entries_of(follower.weights), entries_of(follower.reverse_weights), strict=True)
            if any(back not in (None, there) for there, back in pairs):
                table.refuse("a link with another weight each way")
            marks = [back is None for back in entries_of(follower.reverse_weights)]
            options["one_way"] = f"`{table.add('one_way', marks)}` = true"
        return options | add_weight_columns(problem, table)


def _trip_list(trips: Trips) -> Iterator[tuple[int, int, mpq]]:
    return zip(trips.origins.tolist(), trips.destinations.tolist(), trips.amounts, strict=True)


def _trip_options(follower: ShortestRoutes, table: TableDraft) -> dict[str, Any]:
    """Options can give one demand for all nodes, or a few trips of amount 1."""
    names, trips = follower.graph.nodes, follower.trips
    amounts, is_from_source = set(trips.amounts), trips.origins == NEAREST_SOURCE
    if is_from_source.all() and len(trips.amounts) == len(names) and len(amounts) == 1:
        return {"demand": exact_text(amounts.pop())}
    if follower.sources or amounts != {ONE} or len(trips.amounts) > _MOST_ROUTES:
        table.refuse("these trips")
    return {"route": [pair_text(names[origin], names[end]) for origin, end, _ in _trip_list(trips)]}


def _read_trips(document: InstanceDocument, network: Graphic) -> Trips:
    reader = RowReader(document.space.names)

    def demand(given: object) -> mpq:
        row = () if given is None else reader.sparse(given, "demand")
        if not is_constant(row):
            raise InputError(f"demand: {FIXED_AMOUNTS}")
        return check_amount(row, document.space, "demand")[0][1] if row else ZERO

    demands = enumerate(document.nodes.values("demand", demand))
    trips = [(NEAREST_SOURCE, node, amount) for node, amount in demands if amount]
    if trips and not document.sources():
        raise InputError(f"{document.where}: nodes have demand, but none is a source")
    trips += _between_nodes(document.top.get("trips"), network, f"{document.where}: trips")
    if not trips:
        raise InputError(f"{document.where}: there are no trips, and no node has demand")
    origins, destinations, amounts = zip(*sorted(trips), strict=True)
    return Trips(indices(origins), indices(destinations), list(amounts))


def _between_nodes(given: object, network: Graphic, what: str) -> Iterator[tuple[int, int, mpq]]:
    """A trip that ends where it starts costs nothing, and is left out."""
    numbers = {name: node for node, name in enumerate(network.nodes)}

    def by_node(value: object, place: str) -> dict[int, Any]:
        if not isinstance(value, Mapping):
            raise InputError(f"{place}: expected an object with nodes as its keys, not {shown(value)}")
        found = {}
        for key, member in value.items():
            if (name := key if key in numbers else to_name(key, place)) not in numbers:
                raise InputError(f"{place}: {unknown('node', name, numbers)}")
            if numbers[name] in found:
                raise InputError(f"{place}: {shown(name)} is given twice")
            found[numbers[name]] = member
        return found

    parsed: dict[str, mpq] = {}  # Amounts repeat, and most are stored as text.
    for origin, row in by_node({} if given is None else given, what).items():
        place = f"{what} from {shown(network.nodes[origin])}"
        for destination, value in by_node(row, place).items():
            if (amount := parsed.get(value) if isinstance(value, str) else None) is None:
                amount = not_negative(value, f"{place} to {shown(network.nodes[destination])}")
                parsed[str(value)] = amount
            if amount and origin != destination:
                yield origin, destination, amount
