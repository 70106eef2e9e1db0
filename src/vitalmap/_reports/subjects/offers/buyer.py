"""What holds for any buyer of amounts, with groups and caps or with posts."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from gmpy2 import mpq

from ...._analysis.bridges import Bridge, by_shortage
from ...._damage.outcomes import FoundWitness
from ...._model.effect import Effect, Response
from ...._model.exact import ZERO, Point
from ...._model.followers.offers import OffersProblem
from ...._model.names import element_label
from ...._model.numbers import exact_text
from ...._model.offers.shortfalls import Reserves, short_needs
from ...captions import listed, quantity
from ...cells import joined, number_cell
from ..subject import LISTED_NAMES, Encoder, Subject, Terms


class OffersSubject(Subject, ABC):
    problem: OffersProblem

    noun = term = "offer"
    value_label = "Total spend"
    bounded_value = "a total spend"
    total_measure = "total spend"
    formula_title = "Price per unit"
    reference = "the baseline"
    no_cuts_fact, no_cuts_reason = "supply kept", "the supply is kept"
    penalty_fact = "penalty {} per unit"
    effect_columns = ("replacements", "unmet")
    amount_columns = ("unmet",)
    bridge_header: Sequence[str] = ("Can no longer be had",)
    survey_thinning = 4  # Listing the ties at 256 points would take several times as long as the map.
    is_listed = False

    def __init__(self, problem: OffersProblem) -> None:
        super().__init__(problem)
        self.polymatroid = problem.follower.polymatroid
        self.reserves = Reserves(self.polymatroid)

    # What a subclass supplies.

    @abstractmethod
    def change_rows(self, effect: Effect, point: Point) -> Terms:
        """For a terminal, how the purchase changes."""

    # Words.

    def penalty_rule(self, penalty: mpq) -> str:
        return f"a penalty of {self.amount(penalty)} for each unit that goes unmet"

    def left_short(self, effect: Effect) -> list[list[str]]:
        return short_needs(self.polymatroid, effect)

    def effect_remark(self, witness: FoundWitness) -> str:
        if witness.damage is None:
            return f"The loss {self.cut_harm(witness)}."
        return self.aftermath(witness, "The loss")

    def penalty_legend(self, effect: Effect) -> str:
        if not effect.after.penalties:
            return ""
        return f"Penalty: {self.amount(self.problem.penalty)} per unit, on {quantity(effect.after.penalties)}"

    # Rows for a terminal.

    def effect_rows(self, effect: Effect) -> Terms:
        spend = self._before_and_after(effect.before.value, effect.after.value)
        return [*self.replacement_rows(effect), (self.value_label, spend)]

    def replaced_by(self, effect: Effect) -> str:
        """The greatest increases come first."""
        increases = sorted(effect.increases.items(), key=lambda entry: -entry[1])
        said = [element_label(self.problem, offer) for offer, _ in increases]
        if not self.is_one_each:
            said = [f"{name} +{self.plain_amount(x)}" for name, (_, x) in zip(said, increases, strict=True)]
        return listed(said, LISTED_NAMES)

    def shortage_rows(self, witness: FoundWitness) -> Terms:
        effect = self._effect(witness)
        rows = self.change_rows(effect, witness.point)
        if unmet := self._unmet(effect.after):
            rows.append(("Unmet", self._before_and_after(self._unmet(effect.before), unmet)))
        if effect.after.penalties:
            penalty, amount = map(self.plain_amount, (self.problem.penalty, effect.after.penalties))
            rows.append(("Penalty", f"{penalty} per unit, on {amount}"))
        return rows

    def cut_off_rows(self, witness: FoundWitness, parts: Sequence[Sequence[str]], rank_lost: mpq) -> Terms:
        return self.shortage_rows(witness)

    # Tables and JSON.

    def effect_cells(self, effect: Effect) -> list[object]:
        return [*super().effect_cells(effect), number_cell(self._unmet(effect.after))]

    def effect_amounts(self, effect: Effect) -> list[mpq]:
        return [self._unmet(effect.after)]

    def cut_off_columns(self, parts: Sequence[Sequence[str]], rank_lost: mpq) -> dict[str, object]:
        return {"supply lost": number_cell(rank_lost), "short": joined(name for (name,) in parts)}

    def details(self, effect: Effect, point: Point) -> dict[str, object]:
        return {
            "unmet": exact_text(self._unmet(effect.after)),
            "penalties": exact_text(effect.after.penalties),
            "cut_off": self.left_short(effect),
            "replacements": self._ids(effect.replacements),
            "amounts": self._exact_by_id(effect.after.bought),
        }

    # What has to be worked out.

    def bridges(self) -> list[Bridge]:
        return by_shortage(self.problem, self.reserves.supply_lost)

    def bridge_cells(self, bridge: Bridge) -> list[str]:
        return [quantity(self.reserves.supply_lost(self.problem.risks.lost([bridge.risk])))]

    def page_follower(self, encode: Encoder) -> dict[str, Any]:
        return {
            "weights": list(map(encode, self.problem.follower.weights)),
            "needNames": [need.name for need in self.polymatroid.needs],
            "isOneEach": self.is_one_each,
        }

    # Helpers for the subclasses too.

    @cached_property
    def is_one_each(self) -> bool:
        """Whether an offer gives either one unit or nothing, so that its amount goes without saying."""
        limits = [
            *(need.amount for need in self.polymatroid.needs),
            *(cap.amount for cap in self.polymatroid.caps),
        ]
        return set(self.polymatroid.quantities) <= {0, 1} and all(limit.denominator == 1 for limit in limits)

    @cached_property
    def _needed(self) -> mpq:
        return sum((need.amount for need in self.polymatroid.needs), ZERO)

    def _unmet(self, response: Response) -> mpq:
        return self._needed - sum(response.amounts, ZERO)

    def _effect(self, witness: FoundWitness) -> Effect:
        return self.prepared.effect(witness.removal, witness.point)

    def _need_range(self) -> str:
        least, most = (end(need.amount for need in self.polymatroid.needs) for end in (min, max))
        return quantity(most) if least == most else f"{quantity(least)} to {quantity(most)}"

    def _priced(self) -> str:
        """What follows words on an amount that goes unmet."""
        penalty = self.problem.penalty
        return "" if penalty is None else f", at a penalty of {self.amount(penalty)} per unit"

    def _before_and_after(self, before: mpq | None, after: mpq | None) -> str:
        return f"{self.plain_amount(after)} (untouched: {self.plain_amount(before)})"

    def _exact_by_id(self, amounts: Mapping[int, mpq]) -> dict[str, str]:
        return {self.problem.ids[offer]: exact_text(amount) for offer, amount in amounts.items()}
