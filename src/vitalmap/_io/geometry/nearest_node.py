"""The node nearest to a point that the user gives by its coordinates."""

import math
import re

import numpy as np

from ..._errors import InputError
from ..._model.description import DEGREES
from ..._model.wording import shown
from ..tables.table import Layout, Network
from .coordinates import fits_globe, in_degrees, ruler
from .points import in_system
from .shapes import Points

POINT_EXAMPLE = "POINT(LON, LAT)"
_NUMBER = r"([-+]?[0-9]{1,30}(?:\.[0-9]*)?(?:e[-+]?[0-9]{1,2})?)"
_POINT = re.compile(rf"point\s*\(\s*{_NUMBER}(?:\s*,\s*|\s+){_NUMBER}\s*\)", re.IGNORECASE)
_NEARER = 10
"""A point beyond the map counts as swapped if swapping brings it so many times nearer. Less would refuse more
points that lie just beside a map whose two coordinates are alike."""


def written_point(text: str) -> tuple[float, float] | None:
    """The x and y of a point in well-known text, in which a comma is forgiven."""
    match = _POINT.fullmatch(text.replace("\N{MINUS SIGN}", "-"))
    return (float(match[1]), float(match[2])) if match else None


def nearest_node(
    point: tuple[float, float], network: Network, coordinates: str | None, what: str
) -> tuple[int, str]:
    """The nearest node that has a link, and its distance in words. `coordinates` is that option."""
    layout, nodes = network.layout, np.unique(network.ends)
    if layout is None or not len(nodes := nodes[~np.isnan(layout.points[nodes, 0])]):
        raise InputError(f"{what}: the nodes have no coordinates; --nodes FILE gives them")
    places, measure = layout.points[nodes], ruler(layout, coordinates)
    is_in_degrees = in_degrees(layout, coordinates)

    def gaps(place: Points) -> Points:
        if np.isnan(place).any() or (is_in_degrees and not fits_globe(Layout(place, True))):
            return np.full(len(places), math.inf)
        return measure(np.broadcast_to(place, places.shape), places)

    own, swapped = (_on_map(pair, layout, what) for pair in (point, point[::-1]))
    nearest, gap = int(gaps(own).argmin()), float(gaps(own).min())
    is_beyond = not ((places.min(axis=0) <= own) & (own <= places.max(axis=0))).all()
    if is_beyond and gaps(swapped).min() * _NEARER < gap:
        raise InputError(
            f"{what} lies outside the network, and seems to be swapped; longitude or x comes first, as in "
            f"{shown(f'POINT({point[1]} {point[0]})')}"
        )
    if is_beyond and gap > gaps(places[nearest]).max():
        x, y = places[nearest].tolist()
        raise InputError(f"{what} lies far outside the network, which has a node at POINT({x} {y})")
    if is_in_degrees:
        return int(nodes[nearest]), f"{1000 * gap:,.0f} m"
    return int(nodes[nearest]), f"{gap:,.6g} map units"


def _on_map(point: tuple[float, float], layout: Layout, what: str) -> Points:
    """Beside a projected map, small numbers are longitude and latitude."""
    given = Layout(np.array([point]), True, DEGREES)
    return given.points[0] if fits_globe(layout) else in_system(given, layout, what)[0]
