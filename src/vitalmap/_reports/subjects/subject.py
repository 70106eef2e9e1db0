"""The words for any matroid, which the other subjects refine."""

from collections.abc import Sequence
from typing import Any

from gmpy2 import mpq

from ..._analysis.bridges import Bridge
from ..._damage.outcomes import Witness
from ..._model.effect import Effect
from ..._model.exact import Point, primitive
from ..._model.matroids import Linear
from ..._model.names import element_label
from ..._model.problem import Problem
from ..._model.wording import counted
from ..captions import grouped, listed, plural, rounded


class Subject:
    """Pages and figures use everyday words, and a terminal uses those of the manual."""

    noun, term = "item", "element"
    """What a page and a terminal call an element."""
    choice = "the cheapest choice"
    formula_title, reference = "Weight", "the baseline"
    """`reference` is what a relative damage is a share of."""
    cuts, cuts_not = "leaves no complete choice", "leave a complete choice"
    """What a loss does that lowers the rank, and what those do that keep it."""
    bridge_term = "offer"
    bridge_header: Sequence[str] = ("Leaves short",)
    has_basis = True
    """Whether the follower chooses elements, so that there are weights, replacements and cuts."""
    is_listed = True
    """Whether a page needs a list of the follower's responses, as its scripts cannot find them."""
    limits = ""
    """What the model leaves out that every report has to own up to."""
    share_columns: Sequence[str] = ()
    """In a table, those that follow a damage."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    @property
    def risk_noun(self) -> str:
        """What a page calls one thing that the budget buys."""
        risks, given = self.problem.risks, self.problem.description.risk_noun
        if risks.are_elements or risks.are_nodes or not given:
            return self.noun if risks.are_elements else risks.noun
        return given.lower() if given.istitle() else given

    @property
    def risk_plural(self) -> str:
        return plural(self.risk_noun)

    def risks(self, count: int) -> str:
        return f"{count:,} {self.risk_noun if count == 1 else self.risk_plural}"

    @property
    def sources(self) -> Sequence[int]:
        """The nodes that a drawing marks as such."""
        return self.problem.sources

    def extent(self) -> str:
        """What follows the number of elements."""
        return ""

    def need(self) -> str:
        """What the follower has to have, if `choice` leaves that open."""
        return ""

    def definition(self) -> str:
        """What the damage is."""
        return f"How much more {self.choice}{self.need()} weighs after a loss than before."

    @property
    def value_title(self) -> str:
        return f"Weight of {self.choice}"

    @property
    def unit(self) -> str:
        return self.problem.description.unit

    def with_unit(self, title: str) -> str:
        return f"{title} ({self.unit})" if self.unit else title

    def amount(self, number: mpq | None) -> str:
        if number is None:
            return "infinite"
        return f"{grouped(number)}\N{NO-BREAK SPACE}{self.unit}".rstrip()

    def plain_amount(self, number: mpq | None, digits: int = 10) -> str:
        """For a terminal."""
        return "infinite" if number is None else rounded(number, digits)

    def share(self, damage: mpq | None, point: Point, baseline: mpq, digits: int = 3) -> str:
        """What follows a damage to put it in proportion."""
        if not damage or baseline <= 0:
            return ""
        return f" ({'+' * (damage > 0)}{rounded(100 * damage / baseline, digits)}%)"

    def shares(self, damage: mpq | None, point: Point) -> list[mpq]:
        """The numbers under the `share_columns`."""
        return []

    def harm(self, damage: mpq, point: Point, baseline: mpq, in_full: bool = True) -> str:
        """What a loss does, as a predicate."""
        choice = self.choice + self.need() * (not self.problem.risks.are_elements)
        said = self.amount(abs(damage)) + self.share(
            damage, point, baseline, 3 if damage >= baseline > 0 else 2
        )
        verb, preposition = ("adds", "to") if damage >= 0 else ("takes", "off")
        return f"{verb} {said}" + f" {preposition} {choice}" * (in_full or damage < 0)

    def stranding(self, removal: Sequence[int]) -> str:
        """Who is left without, as a predicate; empty if nobody can be named."""
        return ""

    def aftermath(self, witness: Witness, loss: str = "It") -> str:
        """A sentence on who bears a finite damage, or nothing."""
        stranded = self.stranding(witness.removal)
        return f"{loss} {stranded}, which is priced by the penalty." * bool(stranded)

    def untouched(self) -> str:
        """A sentence on what is amiss before any loss, or nothing."""
        return ""

    def effect_rows(self, effect: Effect, point: Point) -> list[tuple[str, str]]:
        """For a terminal, what comes between a removal and its damage."""
        rows = [("Replaced by", listed([element_label(self.problem, e) for e in effect.replacements]))]
        if effect.after.penalties:
            rows.append(("Penalty paid", counted(effect.after.penalties, "time")))
        after, before = map(self.plain_amount, (effect.after.value, effect.before.value))
        return [*rows, ("Value", f"{after} (untouched: {before})")]

    def shortage_rows(self, witness: Witness) -> list[tuple[str, str]]:
        """For a terminal, what follows the damage."""
        return []

    def bridge_cells(self, bridge: Bridge) -> list[str]:
        """Those under the `bridge_header`."""
        return ["the choice"]

    def place_columns(self) -> dict[str, list[str]]:
        """Columns that say where each element is."""
        return {}

    def structure(self) -> dict[str, Any]:
        """What the page's scripts need to find the follower's response."""
        return {"kind": "listed", "rank": self.problem.matroid.rank}


class Vectors(Subject):
    is_listed = False

    def __init__(self, problem: Problem, matroid: Linear) -> None:
        super().__init__(problem)
        self._vectors = matroid.vectors

    def structure(self) -> dict[str, Any]:
        vectors = [list(map(str, primitive(vector))) for vector in self._vectors]
        return super().structure() | {"kind": "linear", "vectors": vectors}
