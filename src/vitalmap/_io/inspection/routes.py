"""Signs that a network is one of roads, and the trips whose routes it could be asked about."""

import os
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._model.exact import ZERO
from ..._model.followers.routes import NEAREST_SOURCE, ShortestRoutes
from ..._model.matroids import Graphic
from ..._model.sparse import entries_of
from ..building.caveats import is_length
from ..building.supply import amount_text, network_parts
from ..follower_choice import DEFAULT_CHOICE
from ..options import ModelOptions
from ..tables.matching import folded
from ..tables.table import Table

_TRAVEL_TIME = re.compile(r"(?:travel|drive|driving|freeflow)time.*|minutes|fftt")
_OF_ROADS = re.compile(r"highway|fclass|road(?:class|type)|maxspeed|speedlimit|(?:speed)?(?:kph|kmh|mph)")
_TRIP_FILES = ("trips", "Trips", "TRIPS")


def is_for_routes(source: Table, table: Table, options: ModelOptions) -> bool:
    """`table` has the rows of the `source` that count."""
    if options.follower is not DEFAULT_CHOICE:
        return options.follower.name == "routes"
    return table.network is not None and _is_road_network(source)


def has_own_trips(table: Table, options: ModelOptions) -> bool:
    return options.follower.name == "routes" or bool(_trips_beside(table))


def _is_road_network(table: Table) -> bool:
    """A column `speed` may be a bit rate, unless the links are lines on a map or rows with a length."""
    names = set(map(folded, table.columns))
    if table.format == "TNTP" or any(map(is_travel_time, names)) or any(map(_OF_ROADS.fullmatch, names)):
        return True
    if table.format == "DIMACS":  # The shortest-path challenge has arcs with only a weight.
        return names == {"weight"} and bool(table.network and table.network.arcs is not None)
    if table.geometry and re.search("street|road", os.path.basename(table.origin), re.IGNORECASE):
        return True
    return "speed" in names and bool(table.geometry or any(map(is_length, table.columns)))


def is_travel_time(column: str) -> bool:
    return bool(_TRAVEL_TIME.fullmatch(folded(column)))


def _trips_beside(table: Table) -> str | None:
    """The trips file that is named like a TNTP net file, if there is one."""
    for path in table.origin.split(" + ") if table.format == "TNTP" else ():
        if match := re.fullmatch(r"(.*)net([^/\\]*)", path, re.IGNORECASE):
            paths = (match[1] + word + match[2] for word in _TRIP_FILES)
            return next(filter(os.path.isfile, paths), None)
    return None


def likely_trips(table: Table, options: ModelOptions) -> Iterator[tuple[dict[str, Any], str]]:
    """Options that give the network trips, each with what it does. The likeliest come first."""
    if options.trips is not None or options.route or None not in (options.demand, options.sources):
        return
    is_open = options.demand is None and options.sources is None and not options.drop_zones
    if is_open and (path := _trips_beside(table)):
        yield {"trips": path}, "measures how much longer the shortest routes of these trips become"
    changes: dict[str, Any] = {"demand": "1"} if options.demand is None else {}
    if options.sources is None:
        changes["sources"] = busiest_node(table)
    reason = (
        "is only a start: it measures how much longer each node's route from its nearest source becomes; "
        "name your own sources, by id or as 'POINT(LON, LAT)', or give --trips FILE or --route A,B instead"
    )
    yield changes, reason


def busiest_node(table: Table) -> str:
    """The node with the most links in the largest part of the network."""
    network = table.network
    assert network
    degrees = np.bincount(network.ends.ravel(), minlength=len(network.nodes))
    largest = max(network_parts(Graphic(network.nodes, network.ends)), key=len)
    return network.nodes[largest[degrees[largest].argmax()]]


def route_facts(follower: ShortestRoutes) -> list[tuple[str, str]]:
    facts = []
    if follower.reverse_weights is not None:
        facts.append(
            ("One-way links", f"{sum(row is None for row in entries_of(follower.reverse_weights)):,}")
        )
    origins, _, amounts = follower.trips
    if NEAREST_SOURCE not in origins:
        facts.append(("Trips", f"{len(amounts):,}, with an amount of {amount_text(sum(amounts, ZERO))}"))
    return facts
