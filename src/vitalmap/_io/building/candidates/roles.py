"""What the candidates' columns are for, and how their links run."""

from dataclasses import replace

import numpy as np

from ...._errors import InputError
from ...._model.matroids import Indices
from ...._model.problem import Problem
from ...._model.risks import NodeRisks
from ...._model.wording import listed, shown
from ...geometry.coordinates import DISTANCE
from ...options import ModelOptions, Note, silent
from ...tables.arcs import as_arcs
from ...tables.matching import find, unique
from ...tables.table import BOTH_WAYS, FORWARD, Network, Table
from ..directions import has_two_way_rows
from ..naming import element_names
from ..network import connected
from ..node_columns import NodeColumns
from ..one_way_tags import is_from_osm, tagged_directions
from ..overrides import stored_layout
from ..roles import ColumnRoles
from .attachment import attached, with_distances


class CandidateRoles(ColumnRoles):
    """The network has the problem's nodes. `existing` is the source's table, which an instance lacks."""

    def __init__(
        self, table: Table, options: ModelOptions, note: Note, problem: Problem, existing: ColumnRoles | None
    ) -> None:
        self.problem = problem
        self.existing = existing
        super().__init__(table, options, note)
        self.selection.ruled.update(table.columns)  # A status such as "planned" is no reason for doubt.

    def names(self, table: Table, numeric: list[str]) -> tuple[list[str], dict[str, str]]:
        """An id that the user gave must be free. One that was made up gives way."""
        problem = self.problem
        ids, labels = element_names(table, self.id, [*self.taken(), *numeric], self.group, self.note)
        taken = dict.fromkeys(problem.ids, "an element")
        if not isinstance(problem.risks, NodeRisks):  # A link may be called like a node.
            taken = dict.fromkeys(problem.risks.names, "a risk") | taken
        if self.id or (table.ids is not None and table.ids.dtype == object):
            for row, name in enumerate(ids):
                if name in taken:
                    fault = f"the id {shown(name)} is already taken by {taken[name]} of the source"
                    raise InputError(f"{table.place(row)}: {fault}")
            return ids, labels
        wanted = [f"candidate {name}" if name.isdigit() else name for name in ids]
        renamed = dict(zip(ids, unique([*taken, *wanted])[len(taken) :], strict=True))
        return list(renamed.values()), {renamed[name]: text for name, text in labels.items()}

    def _check_matroid_options(self) -> None:
        """The options have served the source already."""
        if self.table.network and self.problem.network is None and self.options.independent is None:
            raise InputError(f"{self.table.origin} is a network, but the source is none")

    def _find_network(self) -> None:
        if self.problem.network is None:
            return
        options, existing, table = self.options, self.existing, self.table
        if table.network is None:
            table, self.ends = connected(table, self.selection, replace(options, snap=None), silent)
        if table.network is None:
            raise InputError(
                f"{table.origin}: no columns name the ends of the links; call them 'source' and 'target', or "
                f"as in the source; the columns are {listed(table.columns)}"
            )
        self.table = attached(table, self._existing_nodes(), options)
        if existing and existing.distance and not find(DISTANCE, table.columns):
            self.table, self.distance = with_distances(self.table, existing.distance, options)

    def _existing_nodes(self) -> NodeColumns:
        graph = self.problem.network
        assert graph
        if self.existing:
            network = self.existing.nodes().network
        else:
            names, titles = list(graph.nodes), self.problem.description.node_names
            network = Network(
                names, names, graph.ends, layout=stored_layout(self.problem, names), titles=titles
            )
        return NodeColumns(network, self.table.origin, self.options, self.note)

    def _find_arcs(self) -> None:
        """Rows are arcs if those of the source are. Then two opposite candidates are one link."""
        existing = self.existing
        if self.problem.network is None or existing is None:
            return
        if not self.from_graph and existing.nodes().network.arcs is not None:
            self.table = as_arcs(self.table)
        network = self.table.network
        assert network
        if self.options.directed and not self._states_directions(network):
            directions = self._usual_directions(existing)
            self.table = replace(self.table, network=replace(network, directions=directions))

    def _states_directions(self, network: Network) -> bool:
        if self.from_graph:
            return network.arcs is not None or network.directions is not None
        return find("directed", self.table.columns) is not None

    def _usual_directions(self, existing: ColumnRoles) -> Indices | None:
        """Under `--directed` a row is one-way, unless the source has two-way rows as a matter of course."""
        if not self.from_graph and is_from_osm(existing.table) and find("oneway", self.table.columns):
            return tagged_directions(self.table, existing.source, self.note)
        if self.from_graph or has_two_way_rows(existing):
            self.note("--directed: each candidate carries both ways; a column 'directed' marks one-way rows")
            return np.full(len(self.table), BOTH_WAYS)
        self.note("--directed: each row carries only from its first end, unless a column 'directed' says no")
        return np.full(len(self.table), FORWARD)
