"""What holds for the cheapest basis of any matroid, and the two kinds that need little more."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from ...._analysis.bridges import Bridge
from ...._damage.outcomes import FoundLoss, FoundWitness
from ...._model.effect import Effect, Response
from ...._model.exact import Point, primitive
from ...._model.followers.basis import BasisProblem
from ...._model.matroids import Linear, indices
from ...._model.names import element_label
from ...._model.numbering import Removal
from ...._model.solution import Solution
from ...marks import ElementLayer
from ..subject import Encoder, Subject, Terms
from .relevant import narrowed

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class BasisSubject(Subject, ABC):
    problem: BasisProblem

    choice = "the cheapest choice"
    total_measure = "total weight"
    reference = "the baseline"
    cuts, cuts_not = "leaves no complete choice", "leave a complete choice"
    cut_term, cut_term_infinitive = "lowers the rank", "lower the rank"
    bridge_header: Sequence[str] = ("Leaves short",)
    idle_role = "unused"
    script = "basis"
    is_listed = False

    @property
    def value_title(self) -> str:
        return f"Weight of {self.choice}"

    def definition(self) -> str:
        return f"How much more {self.choice}{self.need()} weighs after a loss than before."

    def penalty_rule(self, penalty: mpq) -> str:
        return f"a penalty of {self.amount(penalty)} can replace any {self.noun}"

    def cut_off(self, witness: FoundWitness) -> list[list[str]]:
        risks, removal = self.problem.risks, witness.removal
        return self.problem.follower.matroid.cut_off(risks.lost(removal), risks.lost_nodes(removal))

    def cut_harm(self, witness: FoundWitness) -> str:
        return self.stranding(witness) or BasisSubject.cuts

    def replacement_rows(self, effect: Effect) -> Terms:
        return super().replacement_rows(effect) or [("Replaced by", "nothing")]

    def cut_off_rows(self, witness: FoundWitness, parts: Sequence[Sequence[str]], rank_lost: int) -> Terms:
        if rank_lost > 0 and not parts:
            return [("Rank lost", f"{rank_lost:,}")]
        return super().cut_off_rows(witness, parts, rank_lost)

    def cut_off_columns(self, parts: Sequence[Sequence[str]], rank_lost: int) -> dict[str, object]:
        return {"rank lost": rank_lost, **super().cut_off_columns(parts, rank_lost)}

    def details(self, effect: Effect, point: Point) -> dict[str, object]:
        return {
            "penalties": effect.after.penalties,
            "replacements": self._ids(effect.replacements),
            "basis": self._ids(effect.after.chosen),
        }

    def gis_story(self, story: str) -> str:
        return self.risks.context(story)

    @property
    def single_columns(self) -> Sequence[str]:
        return self.risks.replacement_columns

    def single_cells(self, loss: FoundLoss) -> list[object]:
        if not self.single_columns:
            return []
        return ["" if loss.replacement is None else self.problem.ids[loss.replacement]]

    @property
    def single_title(self) -> str:
        return "replaced by" if self.single_columns else ""

    def single_remark(self, loss: FoundLoss) -> str:
        if not self.single_columns:
            return ""
        return "the penalty" if loss.replacement is None else element_label(self.problem, loss.replacement)

    def bridges(self) -> list[Bridge]:
        """Only a network and a catalogue can say who is left without."""
        return []

    def narrowed(
        self, solution: Solution, also: Callable[[], Iterable[int]], others: Iterable[Iterable[int]]
    ) -> Solution:
        problem, strategies = narrowed(self.problem, solution.strategies, also, others)
        if problem is self.problem:
            return solution
        return replace(solution, problem=problem, strategies=strategies)

    @property
    def still_chosen(self) -> str:
        return f"Still in {self.choice}"

    def draw_effect(self, ax: Axes, effect: Effect, point: Point, names: Sequence[str]) -> list[ElementLayer]:
        from .bars import draw_weights

        groups = self.place_columns().get("group")
        draw_weights(
            ax, effect, point, self.problem.follower.weights, names, groups, self.with_unit("Weight")
        )
        return self.layers(effect, point)

    def effect_remark(self, witness: FoundWitness) -> str:
        """The legend says all."""
        return ""

    def page_follower(self, encode: Encoder) -> dict[str, Any]:
        follower = self.problem.follower
        matroid = {"rank": follower.matroid.rank, **self.page_matroid()}
        return {"weights": list(map(encode, follower.weights)), "matroid": matroid}

    @abstractmethod
    def page_matroid(self) -> dict[str, Any]:
        """What `assets/greedy.js` needs to tell independent sets."""

    def page_loss(self, removal: Removal) -> dict[str, Any]:
        return {"waived": self.problem.follower.waived(self.problem.risks, removal)}


class VectorSubject(BasisSubject):
    def __init__(self, problem: BasisProblem, matroid: Linear) -> None:
        super().__init__(problem)
        self._vectors = matroid.vectors

    def page_matroid(self) -> dict[str, Any]:
        return {"kind": "linear", "vectors": [list(map(str, primitive(vector))) for vector in self._vectors]}


class CustomSubject(BasisSubject):
    """The matroid is a function of the user's, which a file cannot hold and a page cannot call."""

    is_listed = True

    def check_usable(self) -> None:
        self.problem.follower.matroid.basis(indices([0]))

    def narrowed(
        self, solution: Solution, also: Callable[[], Iterable[int]], others: Iterable[Iterable[int]]
    ) -> Solution:
        return solution

    def page_matroid(self) -> dict[str, Any]:
        return {"kind": "listed"}

    def page_responses(self, removal: Removal, responses: Iterable[Response], encode: Encoder) -> list[Any]:
        """The script weighs each basis itself."""
        return sorted({tuple(response.chosen) for response in responses})
