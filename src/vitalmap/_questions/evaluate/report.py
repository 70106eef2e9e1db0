"""How the answer of `evaluate` is shown."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..._model.numbering import Removal
from ..._reports import text
from ..._reports.answers.presentation import Account, Case, Presentation, Story
from ..._reports.cells import Rows
from .search import EvaluateAnswer

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..._reports.prose import Prose
    from ..._reports.study import Study


class EvaluateReport(Presentation):
    is_budgeted = False

    def __init__(self, found: EvaluateAnswer) -> None:
        super().__init__(found.problem, found.status)
        self.found = found

    def claim(self) -> str:
        least, greatest = self.found.least, self.found.greatest
        if self.status == "cut":
            return f"This {self.subject.loss_noun} {self.subject.cut_term}, so the damage is infinite."
        exact = (least.bound, greatest.bound) == (least.witness.damage, greatest.witness.damage)
        amount = self.subject.plain_amount
        span = f"between {amount(least.bound)} and {amount(greatest.bound)}"
        if least.bound == greatest.bound:
            span = amount(least.bound) + self.anywhere
        return f"{'Exact' if exact else 'Proven'}: the damage is {span}."

    def advised(self, verdict: str) -> str:
        return f"{verdict[:-1]}; --penalty W puts a price on that." if self.status == "cut" else verdict

    def lines(self) -> list[str]:
        found, problem = self.found, self.problem
        rows = self.subject.risks.removal_rows(found.removal)
        if self.varies and self.status != "cut":
            for word, (witness, *_), baseline in zip(
                ("Least", "Greatest"), (found.least, found.greatest), found.baselines, strict=True
            ):
                where = text.place(problem, witness.point)
                rows.append((f"{word} damage", f"{self.damage(witness, baseline)} at {where}"))
        else:
            rows.append(("Damage", self.damage(found.greatest.witness, found.baselines[1])))
        is_replaced = found.effect.replacements and self.status != "cut"
        if is_replaced and (names := self.subject.replaced_by(found.effect)):
            rows.append(("Replaced there by" if self.varies else "Replaced by", names))
        rows += self.subject.cut_off_rows(found.greatest.witness, found.cut_off, found.rank_lost)
        return text.columns(rows)

    def table(self) -> Rows:
        found = self.found
        lost = self.subject.cut_off_columns(found.cut_off, found.rank_lost)
        ends = zip(("least", "greatest"), (found.least, found.greatest), found.baselines, strict=True)
        return ["case", *self.witness_columns, "baseline", "bound", *lost], [
            [word, *self.cells(end.witness, baseline, end.bound), *lost.values()]
            for word, end, baseline in ends
        ]

    def table_removals(self) -> list[Removal]:
        return [self.found.removal] * 2

    def removals(self) -> list[Removal]:
        return [self.found.removal]

    def account(self, prose: Prose, story: Story) -> Account:
        least, greatest = self.found.least.witness, self.found.greatest.witness
        cases, said = [Case("At worst", greatest)], story(greatest)
        if least.damage != greatest.damage:
            cases.append(Case("At best", least))
            best = self.subject.harm(least.damage, least.point, self.found.baselines[0], in_full=False)
            said += f" That is its worst; at best it {best}."
        noun = self.subject.loss_noun
        return Account("evaluate", f"This {noun}", said, f"The damage of this {noun}", cases)

    def draw(self, ax: Axes, study: Study) -> str:
        from ..._reports.plots.removal import draw_removal

        return draw_removal(ax, study, self.found.greatest.witness.point, 0, [])
