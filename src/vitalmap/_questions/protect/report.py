"""How the answer of `protect` is shown."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..._damage.outcomes import size
from ..._model.exact import ZERO
from ..._model.numbering import Removal
from ..._reports import text
from ..._reports.answers.presentation import UNBOUNDED, Account, Case, Presentation, Story
from ..._reports.captions import percent, rounded
from ..._reports.cells import Rows, joined, number_cell
from ..._reports.marks import REMOVED, REPLACEMENT, GisPlan
from ..._reports.text import amount
from .search import PlanStep, ProtectAnswer

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..._reports.prose import Prose
    from ..._reports.study import Study


class ProtectReport(Presentation):
    figure_height = 3.4

    def __init__(self, found: ProtectAnswer) -> None:
        super().__init__(found.problem, found.status)
        self.found, self.best = found, found.best
        self.unplanned = PlanStep(ZERO, (), [], found.before, found.before.witness.damage)

    def claim(self) -> str:
        if self.status == "cut":
            return "No plan stops every cut, so the damage stays infinite."
        if self.best.after.bound == self.best.lower_bound:
            return "Exact: no plan leaves a smaller greatest damage."
        own = UNBOUNDED if self.best.after.witness.damage is not None else "this one leaves a cut"
        if self.best.after.bound is not None:
            own = f"this one leaves at most {self.subject.plain_amount(self.best.after.bound)}"
        least = self.subject.plain_amount(self.best.lower_bound)
        return f"Proven: every plan leaves a damage of at least {least}; {own}."

    def lines(self) -> list[str]:
        problem, best = self.problem, self.best
        before, after = self.found.before.witness, best.after.witness
        if self.status == "cut":
            return [f"A cheapest cut: {text.risks(problem, before.removal)}"]
        plan = [("Protect", text.risks(problem, best.protect))]
        plan += [("Cost", amount(best.spend))] if self.found.is_priced else []
        saved = ""
        if before.damage and after.damage is not None and best.protect and best.after.finished:
            saved = f" (-{rounded(100 * (1 - after.damage / before.damage), 3)}%)"
        rows = [["", "damage", *self.where_columns, "worst removal"]]
        for word, found, remark in ("Before", self.found.before, ""), ("After", best.after, saved):
            damage = self.damage(found.witness) + (remark if found.finished else " or more")
            rows.append(
                [word, damage, *self.where(found.witness), text.risks(problem, found.witness.removal)]
            )
        return [*text.columns(plan), "", *text.columns(rows)]

    @property
    def has_candidates(self) -> bool:
        return self.found.existing < len(self.problem.ids)

    @property
    def spend_name(self) -> str:
        return "cost" if self.found.is_priced else "count"

    def table(self) -> Rows:
        """Without a frontier, the rows are the worst cases before and after the plan."""
        first, steps = self.spend_name, [(number_cell(step.spend), step) for step in self.found.frontier]
        if not steps:
            first = "case"
            steps = [("before", self.unplanned), ("after", self.best)]
        built, rows = ["built"] if self.has_candidates else [], []
        for name, (_, protect, build, after, lower_bound) in steps:
            plan = [self.names(protect)]
            plan += [joined(self.problem.ids[element] for element in build)] if built else []
            rows.append([name, *plan, *self.cells(after.witness, after.bound, lower_bound)])
        return [first, "protected", *built, *self.witness_columns, "upper bound", "lower bound"], rows

    def gis_plan(self) -> GisPlan:
        before, after = self.found.before.witness, self.best.after.witness
        damages = " and ".join(self.subject.plain_amount(witness.damage) for witness in (before, after))
        story = f"The greatest damages found before and after the plan are {damages}."
        best, steps = self.best, [(step.spend, step.build, step.protect) for step in self.found.frontier]
        return GisPlan(
            self.found.existing, best.build, best.protect, before.removal, after.removal, story, steps
        )

    def removals(self) -> list[Removal]:
        return [self.found.before.witness.removal, self.best.after.witness.removal, self.best.protect]

    def account(self, prose: Prose, story: Story) -> Account:
        found, title = self.found, "The worst case before and after protecting"
        cases = [
            Case("Unprotected", found.before.witness),
            Case("Protected", self.best.after.witness, self.best.protect),
        ]
        return Account("protect", "What to protect", self.advice(prose), title, cases)

    def draw(self, ax: Axes, study: Study) -> str:
        from ..._reports.plots.bars import draw_damages
        from ..._reports.plots.style import folded

        labels = ["Unprotected", folded(self._action(study.prose))]
        damages = self.found.before.witness.damage, self.best.after.witness.damage
        draw_damages(ax, labels, damages, [REMOVED, REPLACEMENT], self.subject.with_unit("Greatest damage"))
        return ""

    def _action(self, prose: Prose) -> str:
        """The plan as the subject of a sentence."""
        return f"Protecting {prose.listing(self.best.protect, 12)}"

    def advice(self, prose: Prose) -> str:
        before, after = self.found.before.witness.damage, self.best.after.witness.damage
        if self.status == "cut":
            return "No plan within the means stops every loss that nothing can make up for."
        if not (self.best.protect or self.best.build):
            return "No plan was found that lowers the greatest damage."
        price = "" if not self.found.is_priced else f", at a cost of {rounded(self.best.spend)},"
        is_proven = after is not None and self.best.after.bound == after and self.found.before.bound == before
        said = f"{self._action(prose)}{price} lowers the greatest damage"
        said += f"{'' if is_proven else ' found'} from {prose.amount(before)} to {prose.amount(after)}"
        if before and is_proven:
            said += f", which saves {prose.amount(before - after)}"
            if size(after) >= 0:
                said += f" ({percent(1 - after / before)})"
        if is_proven and after == self.best.lower_bound:
            return f"{said}. No other plan does better."
        return f"{said}."
