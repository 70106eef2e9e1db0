"""Points beside lines that do not name their ends: each point belongs to the end at which it lies."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..._errors import InputError
from ..._model.wording import counted, listed, shown
from ..geometry.junctions import Plane, snap_distance
from ..geometry.lines import line_layout, read_lines, tips
from ..geometry.points import in_system, nearest
from ..options import Aside, ModelOptions, Note
from ..tables.cells import is_nameless, node_keys
from ..tables.matching import folded, unique
from ..tables.table import Layout, Network, NodeData, Table
from .node_roles import amount_columns, names_counter, names_id, names_node, names_place

_ROUNDING = 1e-4
"""A point within this share of the median line's span lies at an end. More would forgive coarser
coordinates, but might take a point beside an end for one on it."""


class LineEnds:
    def __init__(self, links: Table, options: ModelOptions, note: Note) -> None:
        network = links.network
        assert network
        assert network.lines is not None
        self._options = options
        self._note = note
        self._size = len(network.nodes)
        self._layout = line_layout(network, links.crs)
        self._plane = Plane.of(network.lines, links.crs, options.coordinates)
        self._ends, self._nodes = self._layout.points, np.arange(self._size)
        self._reach = _ROUNDING * float(np.median(self._plane.apart(*self._ends[network.ends.T])))
        if options.snap is not None:
            self._reach = max(self._reach, snap_distance(options.snap))
            # A point may lie where an end was before it was moved.
            drawn = read_lines(links, options.coordinates, note, lenient=True)
            assert drawn is not None
            whole = np.array([not line.gaps for line in drawn])
            self._ends = np.vstack([self._ends, tips(drawn)[whole].reshape(-1, 2)])
            self._nodes = np.concatenate([self._nodes, network.ends[whole].ravel()])

    def joined(self, table: Table, layout: Layout, key: str | None) -> NodeData:
        """`key` is the column that names the points, if the user has chosen one."""
        plane = self._plane
        points = in_system(layout, self._layout, table.origin)
        found, gaps = nearest(points, self._ends, self._reach, plane)
        nodes = np.where(found >= 0, self._nodes[found], -1)
        key = key or _naming_column(table, amount_columns(self._options, table.columns))
        names = node_keys(table.labels(key)) if key else [""] * len(table)
        if len(astray := np.flatnonzero((nodes < 0) & ~np.isnan(points).any(axis=1))):
            gap = plane.apart(np.broadcast_to(points[astray[0]], self._ends.shape), self._ends).min()
            cause = (
                f"the first, at {table.place(int(astray[0]))}, is {plane.worded(gap)} from the nearest; "
                "--snap DISTANCE joins points and ends that are so close"
            )
            if (nodes < 0).all():
                raise InputError(f"{table.origin}: no point lies at the end of a line; {cause}")
            known = listed(filter(None, (names[row] for row in astray.tolist())))
            self._note(
                f"{table.origin}: no line ends at {counted(len(astray), 'point')}"
                f"{f' ({known})' if known else ''}; {cause}"
            )
        elif (nodes < 0).all():
            raise InputError(f"{table.origin}: no row has coordinates")
        farthest = float(gaps[nodes >= 0].max())
        within = f", at most {plane.worded(farthest)} away" if farthest else ""
        naming = f", and column {shown(key)} names them; --node-key chooses another" if key else ""
        message = f"{table.origin}: points are joined to the line ends by position{within}{naming}"
        self._note(message if farthest and self._options.snap is not None else Aside(message))
        return NodeData.joined(table, names, nodes, self._size)._replace(by_position=True)


def _naming_column(table: Table, amounts: Collection[str]) -> str | None:
    columns = [name for name in table.columns if name not in amounts and any(table.labels(name))]
    for is_usual in (names_node, names_id, names_place, _ends_as_id):
        if usual := list(filter(is_usual, columns)):
            return max(usual, key=lambda name: len(table.distinct(name)[0]))
    return None


def _ends_as_id(column: str) -> bool:
    return folded(column).endswith(("id", "name")) and not names_counter(column)


def named_by_points(network: Network, points: list[NodeData]) -> Network:
    """A node takes the name of its first point, unless points elsewhere have that name too."""
    pairs = dict.fromkeys(
        (node, name)
        for data in points
        for node, name in zip(data.nodes.tolist(), data.names, strict=True)
        if node >= 0 and not is_nameless(name)
    )
    if not pairs:
        return network
    uses = Counter(name for _, name in pairs)
    own = {node: name for node, name in reversed(pairs) if uses[name] == 1}
    # A bare number could pass for the id of a point.
    nodes = unique([own.get(node, f"end {number}") for node, number in enumerate(network.nodes)])
    titles = {nodes[node]: name for node, name in reversed(pairs) if node not in own}
    return replace(network, nodes=nodes, keys=nodes, titles=titles)
