"""How the answer of `worst` is shown."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..._model.numbering import Removal
from ..._reports import text
from ..._reports.answers.presentation import UNBOUNDED, Account, Case, Presentation, Story
from ..._reports.captions import rounded
from ..._reports.cells import Rows
from ..._reports.places import what_does_not_matter
from ..._reports.statements import budget_cuts
from .search import WorstAnswer

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..._reports.prose import Prose
    from ..._reports.study import Study


class WorstReport(Presentation):
    def __init__(self, found: WorstAnswer) -> None:
        super().__init__(found.problem, found.status)
        self.found = found

    def claim(self) -> str:
        if self.status == "cut":
            return budget_cuts(self.problem, self.anywhere)
        if self.found.bound is None:
            return f"Nothing is proven: {UNBOUNDED}."
        if self.found.bound == self.found.objective:
            measure = f" relative to {self.subject.reference}" if self.found.relative else ""
            return f"Exact: no removal does more damage{measure}{self.anywhere}."
        limit = (
            f"{rounded(100 * self.found.bound, 10)}% of {self.subject.reference}"
            if self.found.relative
            else self.subject.plain_amount(self.found.bound)
        )
        return f"Proven: no removal does more damage than {limit}{self.anywhere}."

    def lines(self) -> list[str]:
        witness = self.found.witness
        rows = [("At", cell) for cell in self.where(witness) if cell]
        if (
            rows
            and self.status == "complete"
            and (idle := what_does_not_matter(self.subject.prepared, witness))
        ):
            rows.append(("", idle))
        rows += self.subject.risks.removal_rows(witness.removal)
        rows.append(("Damage", self.damage(witness, self.found.baseline)))
        if witness.damage is not None:
            rows += self.subject.baseline_rows(self.found.baseline)
        return text.columns(rows + self.subject.shortage_rows(witness))

    def table(self) -> Rows:
        found = self.found
        (ratio,) = self.subject.share_columns or ["damage/baseline"]
        bound = f"upper bound on {ratio}" if found.relative else "upper bound"
        return [*self.witness_columns, "baseline", bound], [
            self.cells(found.witness, found.baseline, found.bound)
        ]

    def removals(self) -> list[Removal]:
        return [self.found.witness.removal]

    def account(self, prose: Prose, story: Story) -> Account:
        found = self.found
        lead = "Worst case in percent" if found.relative else "Worst case"
        if found.bound != found.objective:
            lead += " found"
        return Account("peak", lead, story(found.witness), "The worst case", [Case("Worst", found.witness)])

    def draw(self, ax: Axes, study: Study) -> str:
        from ..._reports.plots.removal import draw_removal

        return draw_removal(ax, study, self.found.witness.point, 0, study.bridges)
