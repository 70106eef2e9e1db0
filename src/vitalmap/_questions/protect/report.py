"""How the answer of `protect` is shown."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..._model.numbering import Removal
from ..._reports import text
from ..._reports.answers.presentation import UNBOUNDED, Account, Case, Presentation, Story
from ..._reports.captions import percent, rounded
from ..._reports.cells import Rows
from ..._reports.marks import REMOVED, REPLACEMENT
from ..._reports.text import amount
from .search import ProtectAnswer

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..._reports.prose import Prose
    from ..._reports.study import Study


class ProtectReport(Presentation):
    figure_height = 3.4

    def __init__(self, found: ProtectAnswer) -> None:
        super().__init__(found.problem, found.status)
        self.found = found

    def claim(self) -> str:
        if self.status == "cut":
            return "No plan stops every cut, so the damage stays infinite."
        if self.found.after.bound == self.found.lower_bound:
            return "Exact: no plan leaves a smaller greatest damage."
        own = UNBOUNDED if self.found.after.witness.damage is not None else "this one leaves a cut"
        if self.found.after.bound is not None:
            own = f"this one leaves at most {self.subject.plain_amount(self.found.after.bound)}"
        least = self.subject.plain_amount(self.found.lower_bound)
        return f"Proven: every plan leaves a damage of at least {least}; {own}."

    def lines(self) -> list[str]:
        problem, before, after = self.problem, self.found.before.witness, self.found.after.witness
        if self.status == "cut":
            return [f"A cheapest cut: {text.risks(problem, before.removal)}"]
        plan = [("Protect", text.risks(problem, self.found.plan))]
        plan += [] if self.found.cost is None else [("Cost", amount(self.found.cost))]
        saved = ""
        if before.damage and after.damage is not None and self.found.plan and self.found.after.finished:
            saved = f" (-{rounded(100 * (1 - after.damage / before.damage), 3)}%)"
        rows = [["", "damage", *self.where_columns, "worst removal"]]
        for word, found, remark in ("Before", self.found.before, ""), ("After", self.found.after, saved):
            damage = self.damage(found.witness) + (remark if found.finished else " or more")
            rows.append(
                [word, damage, *self.where(found.witness), text.risks(problem, found.witness.removal)]
            )
        return [*text.columns(plan), "", *text.columns(rows)]

    def table(self) -> Rows:
        found, before, after = self.found, self.found.before, self.found.after
        return ["case", "protected", *self.witness_columns, "upper bound", "lower bound"], [
            ["before", "", *self.cells(before.witness, before.bound, before.witness.damage)],
            ["after", self.names(found.plan), *self.cells(after.witness, after.bound, found.lower_bound)],
        ]

    def removals(self) -> list[Removal]:
        return [self.found.before.witness.removal, self.found.after.witness.removal, self.found.plan]

    def account(self, prose: Prose, story: Story) -> Account:
        found, title = self.found, "The worst case before and after protecting"
        cases = [
            Case("Unprotected", found.before.witness),
            Case("Protected", found.after.witness, found.plan),
        ]
        return Account("protect", "What to protect", self._advice(prose), title, cases)

    def draw(self, ax: Axes, study: Study) -> str:
        from ..._reports.plots.bars import draw_damages
        from ..._reports.plots.style import folded

        labels = ["Unprotected", folded(f"Protecting {study.prose.listing(self.found.plan, 12)}")]
        damages = self.found.before.witness.damage, self.found.after.witness.damage
        draw_damages(ax, labels, damages, [REMOVED, REPLACEMENT], self.subject.with_unit("Greatest damage"))
        return ""

    def _advice(self, prose: Prose) -> str:
        before, after = self.found.before.witness.damage, self.found.after.witness.damage
        if self.status == "cut":
            return "No plan within the means stops every loss that nothing can make up for."
        if not self.found.plan:
            return "No plan was found that lowers the greatest damage."
        price = "" if self.found.cost is None else f", at a cost of {rounded(self.found.cost)},"
        is_proven = (
            after is not None and self.found.after.bound == after and self.found.before.bound == before
        )
        said = f"Protecting {prose.listing(self.found.plan, 12)}{price} lowers the greatest damage"
        said += f"{'' if is_proven else ' found'} from {prose.amount(before)} to {prose.amount(after)}"
        if before and is_proven:
            said += f", which saves {prose.amount(before - after)} ({percent(1 - after / before)})"
        if is_proven and after == self.found.lower_bound:
            return f"{said}. No other plan does better."
        return f"{said}."
