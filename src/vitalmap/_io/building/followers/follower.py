"""What the readers need of each follower."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar, Generic, NamedTuple

import numpy as np

from ...._errors import InputError
from ...._model.exact import Affine
from ...._model.followers.follower import Follower
from ...._model.matroids import Graphic
from ...._model.problem import AnyFollower, Problem
from ...._model.risks import SharedRisks
from ...._model.space import Space
from ...._model.sparse import Sparse, entries_of, is_many, packed
from ...options import ModelOptions
from ...tables.table import Coded, Table
from ..elements import Elements
from ..node_columns import NodeColumns
from ..roles import ColumnRoles
from ..rules import RowRule


class BuiltFollower(NamedTuple):
    follower: Follower
    space: Space
    formula: str
    unit: str = ""
    """This and the formula go into the problem's description."""


class FollowerBuilder(ABC, Generic[AnyFollower]):
    """Making one parses the follower's options, before any cell is read as a number."""

    follower_type: ClassVar[type[Follower]]
    can_be_directed: ClassVar[bool] = False
    """Whether the follower heeds `Elements.ways`."""
    zones_caveat: ClassVar[str] = (
        "zone centroids serve as junctions, and their {connectors} as roads; --drop-zones leaves them out"
    )
    columns: list[str]
    """The elements' columns that it needs as numbers."""
    rules: Mapping[str, RowRule] = {}
    """Those of the `columns` that are to be computed: 1 where a row meets the rule, and else 0."""

    def __init__(self, roles: ColumnRoles) -> None:
        self.roles = roles
        self.options = roles.options
        self.note = roles.note

    def usable_rows(self, table: Table) -> Table:
        """Those of the complete rows that become elements."""
        return table

    def numbers(self, table: Table, name: str) -> Coded:
        """One of those columns, before opposite arcs are merged."""
        return table.numbers(name)

    @abstractmethod
    def build(self, elements: Elements) -> BuiltFollower: ...

    def extended(self, problem: Problem[AnyFollower], elements: Elements) -> tuple[Follower, Space]:
        """The problem's follower with these candidates after its own elements, and the space of them all."""
        raise InputError("--candidates does not apply to this model")

    @staticmethod
    def stored_options(problem: Problem[AnyFollower], table: Table) -> dict[str, Any]:
        """The options that read a table of candidates for an instance, but for their `element_quantities`."""
        return {}

    @staticmethod
    @abstractmethod
    def with_sources(problem: Problem[AnyFollower], sources: Sequence[int]) -> Follower:
        """The follower of a stored network, with the nodes of `--sources` in place of its own sources."""

    @staticmethod
    def with_trips(problem: Problem[AnyFollower], nodes: NodeColumns, options: ModelOptions) -> Problem:
        """A stored network with the trips of `--trips` or `--route` in place of its own."""
        option = "--route" if options.trips is None else "--trips"
        raise InputError(
            f"{option} does not apply: {nodes.origin} is a whole instance, and not one of routes"
        )

    @staticmethod
    @abstractmethod
    def shortcomings(problem: Problem[AnyFollower]) -> Iterator[str]:
        """Notes on what is amiss before any loss. Those that the sources affect open with `BEFORE_LOSS`."""


def exposed_nodes(problem: Problem) -> dict[str, Sequence[int]]:
    """The nodes of each unprotected risk that takes the links of some."""
    risks = problem.risks
    named = risks.nodes if isinstance(risks, SharedRisks) else {}
    return {name: nodes for name, nodes in named.items() if not risks.protected[risks.numbers[name]]}


def extended_graph(graph: Graphic, elements: Elements) -> Graphic:
    assert elements.table.network
    return Graphic(graph.nodes, np.vstack([graph.ends, elements.table.network.ends]))


def extended_rows(
    rows: Sequence[Affine | None], more: Sequence[Sparse | None], space: Space
) -> Sequence[Any]:
    """The space may have gained parameters, after its earlier ones."""
    count = len(space.names)
    if not is_many(count) and all(row is None or len(row) == count + 1 for row in rows):
        return [*rows, *packed(more, count)]
    return packed([*entries_of(rows), *more], count)


def extended_ways(
    there: Sequence[Affine | None],
    back: Sequence[Affine | None] | None,
    more: tuple[Sequence[Sparse | None], Sequence[Sparse | None] | None],
    space: Space,
) -> tuple[Sequence[Any], Sequence[Any] | None]:
    """As `extended_rows`, for the links' values there and back. None says that they are alike both ways."""
    more_there, more_back = more
    forward = extended_rows(there, more_there, space)
    if back is None and more_back is None:
        return forward, None
    return forward, extended_rows(back or there, more_back or more_there, space)
