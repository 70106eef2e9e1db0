"""The matroid, the weights and the sources of a follower that picks the cheapest basis."""

from collections.abc import Sequence
from typing import Any

from ...._model.exact import Affine
from ...._model.followers.basis import BasisProblem, CheapestBasis
from ...._model.matroids import Matroid, Rooted
from ..document import InstanceDocument
from ..matroids import add_matroid_columns, read_matroid
from ..members import RowReader
from ..table_draft import TableDraft
from ..weight_columns import add_weight_columns
from .follower import StoredFollower


class StoredBasis(StoredFollower[CheapestBasis]):
    damage = "weight"
    quantity_noun = "a weight"
    required_keys = ("weight",)

    def read(self, document: InstanceDocument) -> CheapestBasis:
        matroid = read_matroid(document)
        weights = RowReader(document.space.names).rows(document.elements, "weight")
        if matroid.network and (sources := document.sources()):
            matroid = Rooted.of(matroid.network, sources)
        return CheapestBasis(matroid, weights)

    def version(self, problem: BasisProblem) -> int:
        return 2 if problem.follower.sources else 1

    def matroid(self, problem: BasisProblem) -> Matroid:
        return problem.network or problem.follower.matroid

    def members(self, problem: BasisProblem) -> dict[str, Any]:
        """A document without `damage` has this follower."""
        return {}

    def add_columns(self, problem: BasisProblem, table: TableDraft) -> dict[str, Any]:
        options = add_matroid_columns(self.matroid(problem), table)
        return options | add_weight_columns(problem, table)

    def spanning_weights(self, problem: BasisProblem) -> Sequence[Affine]:
        return problem.follower.weights
