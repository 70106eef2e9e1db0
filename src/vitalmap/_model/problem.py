"""An interdiction problem."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Generic, Self, TypeVar

from gmpy2 import mpq

from .description import Description
from .exact import Point
from .followers.follower import Follower
from .matroids import Graphic, Indices
from .names import naming_of
from .risks import Risks
from .space import Space

if TYPE_CHECKING:  # A bare `Problem` has any follower. Python's own TypeVar takes a default from 3.13 on.
    import typing_extensions

    AnyFollower = typing_extensions.TypeVar("AnyFollower", bound=Follower, default=Follower, covariant=True)
else:
    AnyFollower = TypeVar("AnyFollower")


@dataclass(frozen=True, eq=False)
class Problem(Generic[AnyFollower]):
    """The adversary buys risks, which take elements from the follower. The readers have checked all data."""

    ids: Sequence[str]
    """The elements. All data by element are in this order."""
    follower: AnyFollower
    risks: Risks
    space: Space
    budget: mpq
    penalty: mpq | None = None
    """What the follower pays for each unit that it has to, or prefers to, do without."""
    keep_rank: bool = False
    """Whether cuts are forbidden."""
    coordinates: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """Where to draw the nodes of a graph that have coordinates: (x, y) or (longitude, latitude)."""
    target: mpq | None = None
    """The weight to reach, from a blocker file."""
    description: Description = field(default_factory=Description)

    @property
    def network(self) -> Graphic | None:
        """The graph whose edges the elements are, if there is one."""
        return self.follower.network

    @property
    def has_infinite_cuts(self) -> bool:
        """Whether a cut, if the budget buys one, is legal and does infinite damage."""
        return self.follower.has_cuts and self.penalty is None and not self.keep_rank

    @cached_property
    def parameter_titles(self) -> list[str]:
        """For people to read. Options, JSON and the columns of tables use the space's `names`."""
        return self.description.parameter_titles(self.space.names)

    def lost_ids(self, removal: Iterable[int]) -> tuple[str, ...]:
        return tuple(map(self.ids.__getitem__, self.risks.lost(removal)))

    def described(self, removal: Sequence[int]) -> dict[str, tuple[str, ...]]:
        """A removal as JSON holds it. It lists the lost elements only where they are not what is removed."""
        return naming_of(self).described(removal)

    def fixed(self, point: Point) -> Self:
        """The problem without parameters that has the data of this point."""
        return replace(self, follower=self.follower.fixed(point), space=Space.build({}))

    def select(self, elements: Indices) -> Self:
        """The problem with only these elements, which ascend."""
        ids, risks = [self.ids[element] for element in elements.tolist()], self.risks.select(elements)
        return replace(self, ids=ids, follower=self.follower.select(elements), risks=risks)

    @cached_property
    def lone_risks(self) -> dict[int, int]:
        """Beside shared risks, those that are a single element under its own id, each with that element."""
        return naming_of(self).find_lone()
