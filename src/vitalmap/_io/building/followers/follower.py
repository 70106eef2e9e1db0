"""What the readers need of each follower."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import ClassVar, Generic, NamedTuple

from ...._errors import InputError
from ...._model.followers.follower import Follower
from ...._model.problem import AnyFollower, Problem
from ...._model.space import Space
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
