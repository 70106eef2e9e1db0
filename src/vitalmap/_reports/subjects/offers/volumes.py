"""A volume that is bought in merit order, perhaps for each of several groups and within caps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from ...._analysis.bridges import Bridge
from ...._damage.outcomes import FoundWitness
from ...._model.effect import Effect
from ...._model.exact import ZERO, Point
from ...._model.numbers import exact_text
from ...._model.offers.caps import NestedCaps
from ...._model.offers.shortfalls import by_name, shortfalls
from ...._model.offers.volumes import GroupEffect, GroupPurchase, group_effects, hit_hardest
from ...._model.wording import counted
from ...captions import listed, plural, quantity, series
from ...marks import ElementLayer
from ...page_numbers import page_rationals
from ..subject import LISTED_NAMES, NAMES_IN_SENTENCE, Encoder, Terms
from .buyer import OffersSubject

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class VolumesSubject(OffersSubject):
    choice = "the cost of the purchase"
    value_title = "Cost of the purchase"
    cuts, cuts_not = "leaves too little supply", "leave enough supply"
    cut_term, cut_term_infinitive = cuts, "leave too little supply"
    script = "volumes"

    @property
    def caps(self) -> NestedCaps:
        return self.reserves.caps

    # Words.

    def extent(self) -> str:
        needs, caps = self.polymatroid.needs, self.polymatroid.caps
        said = f" for a need of {self._need_range()}"
        if len(needs) > 1:
            said += f" in each of {len(needs):,} {plural(self._group_noun)}"
        return f"{said}, within {counted(len(caps), 'cap')}" if caps else said

    def definition(self) -> str:
        within = ", as far as the caps allow" if self.polymatroid.caps else ""
        return (
            f"How much more the purchase costs after a loss than before. The cheapest offers are bought first"
            f"{within}, and each is paid its own price. The marginal price is that of the last unit."
        )

    def stranding(self, witness: FoundWitness) -> str:
        unmet = self._newly_unmet(self._effect(witness))
        return f"leaves {unmet}" if unmet else ""

    def aftermath(self, witness: FoundWitness, loss: str = "It") -> str:
        if not witness.damage:
            return ""
        effect = self._effect(witness)
        groups = self._groups(effect, witness.point)
        hardest = hit_hardest(groups)
        before, after = (self.amount(own.marginal_price) for own in (hardest.before, hardest.after))
        change = f"stays at {after}" if before == after else f"goes from {before} to {after}"
        if self.unit:  # It is that of a whole purchase.
            change += " per unit"
        said = f"The marginal price {change}."
        if len(groups) > 1:
            hit = sum(bool(own.damage) for own in groups)
            name = self.polymatroid.needs[hardest.group].name
            where = f"only {name}" if hit == 1 else f"{hit:,} {plural(self._group_noun)}, and {name} hardest"
            said = f"{loss} hits {where}, where the marginal price {change}."
        if unmet := self._newly_unmet(effect):
            said += f" {loss} leaves {unmet}{self._priced()}."
        return said

    def change_rows(self, effect: Effect, point: Point) -> Terms:
        """The marginal price and the caps are those of the group that is hit hardest."""
        groups, rows = self._groups(effect, point), []
        hardest, there = hit_hardest(groups), ""
        if len(groups) > 1:
            if hardest.damage == 0:
                return []
            name, there = self.polymatroid.needs[hardest.group].name, " there"
            damage = (
                "" if hardest.damage is None else f", with a damage of {self.plain_amount(hardest.damage)}"
            )
            rows.append(("Hit hardest", name + damage))
        if hardest.after.marginal_price is not None:
            prices = self._before_and_after(hardest.before.marginal_price, hardest.after.marginal_price)
            rows.append((f"Marginal price{there}", prices))
        if self.polymatroid.caps:
            before, after = (listed(self._binding(own) or ["none"], LISTED_NAMES) for own in hardest[1:])
            rows.append((f"Binding caps{there}", f"{after} (untouched: {before})"))
        if short := by_name(self.polymatroid, shortfalls(self.polymatroid, effect)):
            said = [f"{name} by {self.plain_amount(amount)}" for name, amount in short.items()]
            rows.append(("Running short", listed(said, LISTED_NAMES)))
        return rows

    # Tables and JSON.

    def place_columns(self) -> dict[str, list[str]]:
        names = [need.name for need in self.polymatroid.needs]
        return {"group": [names[group] for group in self.caps.groups]} if any(names) else {}

    def details(self, effect: Effect, point: Point) -> dict[str, object]:
        groups = [
            {
                "name": need.name,
                "damage": _exact_or_none(own.damage),
                "unmet": exact_text(need.amount - sum(own.after.amounts.values(), ZERO)),
                "marginal_price": _exact_or_none(own.after.marginal_price),
                "binding_caps": self._binding(own.after),
            }
            for need, own in zip(self.polymatroid.needs, self._groups(effect, point), strict=True)
        ]
        return super().details(effect, point) | {"groups": groups}

    def bridge_cells(self, bridge: Bridge) -> list[str]:
        shortages = self.caps.shortages(self.problem.risks.lost([bridge.risk]))
        return [quantity(sum(shortages.values(), ZERO)) + self._in_groups(shortages)]

    # Drawings.

    def draw_effect(self, ax: Axes, effect: Effect, point: Point, names: Sequence[str]) -> list[ElementLayer]:
        from .volumes_figure import VolumesFigure

        groups = self._groups(effect, point)
        hardest, where = hit_hardest(groups), ""
        if len(groups) > 1:
            where = f" of {self.polymatroid.needs[hardest.group].name}"
            where += "" if hardest.damage == 0 else ", which is hit hardest"
        figure = VolumesFigure(self.problem, self.caps, hardest, effect.lost, point)
        return figure.draw(ax, f"Supply curve{where}", self.with_unit(self.formula_title), names)

    def page_follower(self, encode: Encoder) -> dict[str, Any]:
        caps = self.caps
        return super().page_follower(encode) | {
            "amounts": page_rationals([*caps.quantities, *caps.limits, *caps.supplies]),
            "nodes": caps.nodes,
            "parents": caps.parents,
            "capNames": [cap.name for cap in caps.caps],
            "groupNoun": self._group_noun,
        }

    # Helpers.

    @property
    def _group_noun(self) -> str:
        return self.problem.description.group_noun or "group"

    def _groups(self, effect: Effect, point: Point) -> list[GroupEffect]:
        return group_effects(self.problem, self.caps, effect, point)

    def _binding(self, purchase: GroupPurchase) -> list[str]:
        usage = self.caps.usage(purchase.amounts.items())
        return [self.caps.cap(node).name for node in self.caps.binding(usage)]

    def _newly_unmet(self, effect: Effect) -> str:
        if not (missing := shortfalls(self.polymatroid, effect)):
            return ""
        another = "another " if self._unmet(effect.before) else ""
        amount = quantity(sum(missing.values(), ZERO))
        return f"{another}{amount} of the need unmet{self._in_groups(missing)}"

    def _in_groups(self, by_group: dict[int, mpq]) -> str:
        names = list(by_name(self.polymatroid, by_group))
        return f" in {series(names, NAMES_IN_SENTENCE)}" if names else ""


def _exact_or_none(number: mpq | None) -> str | None:
    return None if number is None else exact_text(number)
