"""How the answer of `curve` is shown."""

from __future__ import annotations

from typing import TYPE_CHECKING

from gmpy2 import mpq

from ..._damage.outcomes import FoundWitness, size
from ..._model.exact import ONE, ZERO
from ..._model.numbering import Removal
from ..._reports import text
from ..._reports.answers.presentation import (
    MOST_LINES,
    MOST_PAGE_ROWS,
    Account,
    Case,
    Presentation,
    Story,
    shortened,
)
from ..._reports.captions import rounded
from ..._reports.cells import Rows, number_cell
from ..._reports.marks import FAINT
from ..._reports.text import amount
from .search import CurveAnswer, Step

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..._reports.prose import Prose
    from ..._reports.study import Study


class CurveReport(Presentation):
    figure_height = 5.0

    def __init__(self, found: CurveAnswer) -> None:
        super().__init__(found.problem, found.status)
        self.found = found
        self.is_exact = all(step.bound == step.witness.damage for step in found.steps)

    def claim(self) -> str:
        thinned = " Budgets that change nothing are left out." if self.found.thinned else ""
        if self.is_exact:
            return f"Exact: within each budget, no removal does more damage{self.anywhere}.{thinned}"
        return f"Proven: within each budget, no removal exceeds the bound{self.anywhere}.{thinned}"

    def lines(self) -> list[str]:
        titles = ["budget", "damage"] if self.is_exact else ["budget", "damage", "bound"]
        rows = [[*titles, *self.where_columns, "removes"]]
        for budget, witness, bound in self._changes(MOST_LINES):
            amounts = [amount(budget), self.damage(witness)]
            if not self.is_exact:
                amounts.append(amount(bound))
            rows.append([*amounts, *self.where(witness), text.risks(self.problem, witness.removal)])
        return shortened(rows)

    def table(self) -> Rows:
        rows = [
            [number_cell(step.budget), *self.cells(step.witness, step.bound)] for step in self.found.steps
        ]
        return ["budget", *self.witness_columns, "upper bound"], rows

    def table_removals(self) -> list[Removal]:
        return [step.witness.removal for step in self.found.steps]

    def removals(self) -> list[Removal]:
        return [step.witness.removal for step in self._page_steps()]

    def account(self, prose: Prose, story: Story) -> Account:
        cases = [Case(f"Budget {rounded(step.budget)}", step.witness) for step in self._page_steps()]
        ends = cases[min(1, len(cases) - 1)], cases[-1]

        def worded(witness: FoundWitness) -> str:
            """A share depends on the point, which only the table names."""
            point, _, damage = witness
            return prose.amount(damage) if self.varies else prose.damage(damage, point, ZERO)

        amounts = dict.fromkeys(f"{worded(witness)} with {name.lower()}" for name, witness, _ in ends)
        said = f"The greatest damage{'' if self.is_exact else ' found'} is {' and '.join(amounts)}."
        return Account(
            "curve", "By budget", said, "The greatest damage by budget", cases, len(self.found.steps)
        )

    def draw(self, ax: Axes, study: Study) -> str:
        from ..._reports.chart import Ruler
        from ..._reports.plots.steps import StepPlot

        steps = [step for step in self.found.steps if step.witness.damage is not None]
        last, loose = self.found.steps[-1].budget or ONE, [step for step in steps if step.bound is not None]
        top = (
            max((size(x) for step in steps for x in (step.witness.damage, step.bound or ZERO)), default=ONE)
            or ONE
        )
        damages = Ruler(ZERO, top * mpq(21, 20)), self.subject.with_unit("Greatest damage")
        plot = StepPlot(ax, (Ruler(ZERO, last * mpq(41, 40)), "Budget"), damages)
        if any(step.bound != step.witness.damage for step in loose):
            xs, ys = [plot.across(step.budget) for step in loose], [plot.up(step.bound) for step in loose]
            ax.step(xs, ys, where="pre", color=FAINT, linestyle="dashed", label="Upper bound")
        plot.draw([(step.budget, step.witness.damage) for step in self.found.steps], "upper left")
        return ""

    def _changes(self, room: int) -> list[Step]:
        """All steps if there is room for them, and else those at which the removal changes."""
        steps = self.found.steps
        return [
            s for i, s in enumerate(steps) if len(steps) <= room or not i or s.witness != steps[i - 1].witness
        ]

    def _page_steps(self) -> list[Step]:
        steps = self._changes(MOST_PAGE_ROWS)
        return steps[: -1 : -(-len(steps) // MOST_PAGE_ROWS)] + steps[-1:]
