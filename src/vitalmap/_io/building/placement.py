"""Where a network's nodes and lines lie, and the column of distances that this gives."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ..._model.wording import counted, listed
from ..geometry.coordinates import DISTANCE, describe_distance, distances, doubt_of_system, ruler
from ..geometry.lines import ends_astray, false_loops, fitted, line_layout, line_lengths, read_lines
from ..geometry.shapes import shape_column
from ..options import ModelOptions, Note
from ..sources import read_nodes
from ..tables.matching import find
from ..tables.table import Layout, Network, Table
from .nodes import with_node_tables


class ComputedDistance(NamedTuple):
    """How the column `DISTANCE` came about, where the source has none of its own."""

    is_along_lines: bool

    @property
    def cause_of_blank(self) -> str:
        return "the edge has no line" if self.is_along_lines else "an end of the edge has no coordinates"

    def caveats(self, layout: Layout, coordinates: str | None) -> Iterator[str]:
        """For those who use the column. `coordinates` is the option of that name."""
        yield describe_distance(layout, coordinates, along=self.is_along_lines)
        if doubt := doubt_of_system(layout, coordinates):
            yield doubt


def with_places(
    table: Table, ends: list[str], options: ModelOptions, note: Note
) -> tuple[Table, ComputedDistance | None]:
    """The network with its tables of nodes and its lines, and with distances if there are coordinates."""
    network = table.network
    assert network
    if options.nodes is not None:
        tables = read_nodes(options.nodes, options, note)
        network = with_node_tables(network, tables, options, note, table, ends)
    lines = read_lines(table, options.coordinates, note) if network.lines is None else network.lines
    network = replace(network, lines=lines)
    is_along_lines = lines is not None and (network.layout is None or table.geometry is not None)
    if is_along_lines:
        network = replace(network, layout=line_layout(network, table.crs))
        if ends:
            _compare_ends(table, network, ends, note)
    elif lines is not None:
        network = fitted(network, table.crs)
    table = replace(table, network=network)
    if network.layout is None:
        options.refuse(["coordinates"], "the nodes have no coordinates; --nodes FILE gives them")
        return table, None
    if find(DISTANCE, table.columns):
        return table, None
    if is_along_lines and lines is not None:
        lengths = line_lengths(lines, ruler(network.layout, options.coordinates))
    else:
        lengths = distances(network, network.layout, options.coordinates)
    return table.with_columns({DISTANCE: lengths}), ComputedDistance(is_along_lines)


def _compare_ends(table: Table, network: Network, ends: list[str], note: Note) -> None:
    """Say so if the columns of the ends contradict the lines."""
    if ends_astray(network):
        note(
            f"most lines do not meet at the nodes that columns {listed(ends)} name; "
            f"--ends {shape_column(table)} joins lines where they do meet"
        )
    elif (loops := false_loops(network)).any():
        note(
            f"columns {listed(ends)} make loops of {counted(int(loops.sum()), 'open line')} "
            f"(the first: {table.place(int(loops.argmax()))}); "
            f"--ends {shape_column(table)} joins lines where they meet"
        )
