"""What a follower says about a cell."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

from gmpy2 import mpq

from ..._model.exact import ZERO, Affine, evaluate, subtract
from ..._model.matroids import Indices, Mask
from ..._model.numbering import Removal
from ..._model.polytope import Polytope
from ..._oracles.risks.relaxation import Relaxation
from ..bracket import Bracket
from ..prepared import PreparedProblem


class FollowerOnCell(ABC):
    """A subclass supplies the `relaxation`. The rest follows from the follower's responses, and may be
    overridden by something tighter or quicker. Vertices are addressed by number.
    """

    elements: Indices | None = None
    """Those that can matter on the cell, or None for all. The engine hands them on to the cell's parts."""

    def __init__(self, prepared: PreparedProblem, cell: Polytope) -> None:
        self.prepared = prepared
        self.cell = cell
        self.vertices = range(len(cell.vertices))
        self._brackets: dict[Removal, Bracket] = {}

    @abstractmethod
    def relaxation(self, vertex: int) -> Relaxation:
        """Each removal's values at the vertices are at least those of one convex bound on its damage.

        The engine uses one relaxation at a time, so a new one may take over the arrays of the last.
        """

    def bracket(self, removal: Removal) -> Bracket:
        """The bounds on the damage of a legal removal."""
        if removal not in self._brackets:
            self._brackets[removal] = self.new_bracket(removal)
        return self._brackets[removal]

    def new_bracket(self, removal: Removal) -> Bracket:
        return TangentBracket(self._untouched, Tangents(self.prepared, removal, self.cell))

    def lead(self, rival: Removal, champion: Removal, vertex: int) -> Sequence[Affine]:
        """Functions whose sum at the vertex is that of a convex bound on the rival's lead over the champion.

        They are among finitely many, and none is positive at the centre unless the rival leads there. So one
        that is positive at the vertex cuts the cell.
        """
        theirs, ours = self.bracket(rival), self.bracket(champion)
        return subtract(theirs.linear, ours.linear), ours.fall(vertex)

    def greatest_lead(self, rival: Removal, champion: Removal, vertex: int) -> mpq:
        """The sum of `lead` at the vertex, or a little more that has the same sign."""
        point = self.cell.vertices[vertex]
        return sum(evaluate(term, point) for term in self.lead(rival, champion, vertex))

    def baseline(self, vertex: int) -> mpq:
        return self.prepared.baseline(self.cell.vertices[vertex])

    @property
    def bend(self) -> Affine | None:
        """One of finitely many planes that cut the cell where the follower's responses change, if known."""
        drops = [self._untouched.drop(vertex) for vertex in self.vertices]
        height, plane = max(zip(map(evaluate, drops, self.cell.vertices), drops, strict=True))
        return plane if height > 0 else None

    def trimmed(self) -> FollowerOnCell:
        """The same with fewer `elements`, for a cell whose rivals are still to be listed."""
        return self

    def is_rival(self, removal: Removal, vertex: int, margin: int, threshold: mpq) -> bool:
        """A second look at a removal whose value in the last relaxation passed the threshold by this margin.

        It may be dropped by a convex bound that is nowhere above the relaxation's.
        """
        return True

    def active(self, removal: Removal) -> Mask | None:
        """The risks without one of which no extension does more damage anywhere on the cell, if known."""
        return None

    @cached_property
    def _untouched(self) -> Tangents:
        return Tangents(self.prepared, (), self.cell)


class JointCell(FollowerOnCell):
    """For a follower whose convex bound on a removal depends on the node of the search that rules it out.

    Searches at different vertices would then use different bounds, so all vertices have to share one.
    """

    @abstractmethod
    def joint_relaxation(self, thresholds: Sequence[mpq]) -> Relaxation:
        """A removal's value is at least the most by which one convex bound exceeds a vertex's threshold."""

    def relaxation(self, vertex: int) -> Relaxation:
        """The greatest value at any vertex is a constant bound."""
        return self.joint_relaxation([ZERO] * len(self.vertices))


class Tangents:
    """The value after one removal is concave, so it lies below the cost of each single response."""

    def __init__(self, prepared: PreparedProblem, removal: Removal, cell: Polytope) -> None:
        self.cell = cell
        self.at_centre = prepared.respond(removal, cell.centre()).function
        self._prepared = prepared
        self._removal = removal
        self._drops: dict[int, Affine] = {}

    def drop(self, vertex: int) -> Affine:
        """How much the response at a vertex saves on that of the centre."""
        if vertex not in self._drops:
            there = self._prepared.respond(self._removal, self.cell.vertices[vertex])
            self._drops[vertex] = subtract(self.at_centre, there.function)
        return self._drops[vertex]


class TangentBracket(Bracket):
    """The convex bound keeps the centre's response after the loss, and the concave one that before it."""

    def __init__(self, before: Tangents, after: Tangents) -> None:
        super().__init__(before.cell, subtract(after.at_centre, before.at_centre))
        self._before = before
        self._after = after

    def rise(self, vertex: int) -> Affine:
        return self._before.drop(vertex)

    def fall(self, vertex: int) -> Affine:
        return self._after.drop(vertex)
