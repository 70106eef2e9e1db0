"""What the stored files need of each follower."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ClassVar, Generic

from ...._model.exact import Affine
from ...._model.matroids import Matroid
from ...._model.problem import AnyFollower, Problem
from ..document import InstanceDocument
from ..matroids import MATROID_TYPES, MatroidKeys, matroid_members
from ..members import quantity_texts
from ..table_draft import TableDraft


class StoredFollower(ABC, Generic[AnyFollower]):
    """A follower's `element_quantities` and `node_quantities` are written under their own names."""

    damage: ClassVar[str]
    """The value of the member `damage` that stands for this follower."""
    matroid_types: ClassVar[Mapping[str, MatroidKeys]] = MATROID_TYPES
    """The types that the member `matroid` may have. They tell followers of the same `damage` apart."""
    quantity_noun: ClassVar[str]
    """What a message calls one of its numbers."""
    needs_network: ClassVar[bool] = False
    top_keys: ClassVar[tuple[str, ...]] = ()
    """Members of the document that only this follower has."""
    required_keys: ClassVar[tuple[str, ...]] = ()
    optional_keys: ClassVar[tuple[str, ...]] = ()
    """This and `required_keys` are members of an element."""
    node_keys: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def read(self, document: InstanceDocument) -> AnyFollower: ...

    @abstractmethod
    def version(self, problem: Problem[AnyFollower]) -> int:
        """The earliest version of the instance file that can hold the problem's follower."""

    def matroid(self, problem: Problem[AnyFollower]) -> Matroid | None:
        """The matroid of the elements, if they have one. A network's sources are not merged."""
        return problem.network

    def matroid_members(
        self, problem: Problem[AnyFollower], quote: Callable[[str], str]
    ) -> tuple[dict[str, Any], Sequence[str]]:
        """The member `matroid`, and as JSON, what it adds to each element."""
        matroid = self.matroid(problem)
        assert matroid is not None
        return matroid_members(matroid, quote)

    def members(self, problem: Problem[AnyFollower]) -> dict[str, Any]:
        """The members that it adds to the document."""
        return {"damage": self.damage}

    def element_texts(self, problem: Problem[AnyFollower]) -> list[Iterable[str]]:
        """For each of its members of an element, what that adds to each element as JSON."""
        quantities = problem.follower.element_quantities.items()
        return [quantity_texts(key, rows, problem.space.names) for key, rows in quantities]

    def node_members(self, problem: Problem[AnyFollower]) -> list[dict[str, Any]]:
        """What it adds to each node's record beside its quantities; an empty list if nothing."""
        return []

    def add_columns(self, problem: Problem[AnyFollower], table: TableDraft) -> dict[str, Any]:
        """Add its data to a table of elements, and return the options that read them back."""
        table.refuse(self.damage)

    def spanning_weights(self, problem: Problem[AnyFollower]) -> Sequence[Affine] | None:
        """The weights for a .msti file; None unless the follower of a network picks a spanning tree."""
        return None
