"""How the answer of `protect` is shown if it has candidates or a frontier."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from gmpy2 import mpq

from ..._model.exact import ONE, Point
from ..._model.names import element_label
from ..._model.numbering import Removal
from ..._model.wording import counted
from ..._reports import text
from ..._reports.answers.presentation import MOST_LINES, MOST_PAGE_ROWS, Account, Story, shortened
from ..._reports.captions import listed, quantity, series
from ..._reports.content import Paragraph
from ..._reports.marks import REMOVED, REPLACEMENT, PlanMarks
from ..._reports.prose import Prose
from ..._reports.text import amount
from .frontier import Frontier, is_settled
from .plans import Means
from .report import ProtectReport
from .search import PlanStep, ProtectAnswer
from .views import PlanView

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..._reports.page_data import Json
    from ..._reports.study import Study

_NAMED = 12
"""So many names fit a sentence or a cell. The rest are counted."""
_CHART, _BEFORE, _AFTER = (0, 0.8, 1, 0.2), (0, 0.385, 0.7, 0.35), (0, 0, 0.7, 0.35)
"""The boxes of the chart, and of the worst loss today and with the plan. Legends stand to their right."""
_BOTH = (0, 0.0, 0.7, 0.735)
"""Where there is no plan, today's worst loss takes the room of both."""
_PANELS_HEIGHT = 8
"""In inches. On lower axes the three would be too small to read, so the chart stands alone."""
_OWN_BASELINE = (
    " These damages are counted from today. The drawing and any further tables show what the loss changes "
    "once the plan is built."
)


class SpendingReport(ProtectReport):
    figure_height = 13.0

    def __init__(self, found: ProtectAnswer, means: Means) -> None:
        super().__init__(found)
        self._today = PlanView(found)
        self.today = self._today.problem
        if candidates := len(found.problem.ids) - found.existing:
            self.further_facts = [counted(candidates, "candidate")]
        self._protects = len(means.barred) < len(found.problem.risks)
        self._priced = len(means.prices or ())
        self._unpriced = len(found.problem.risks) - len(means.barred) + candidates - self._priced
        self._baselines: dict[Point, mpq] = {}
        self._frontier = Frontier(found.frontier, means, self.subject) if found.frontier else None
        self._is_settled = all(map(is_settled, found.frontier))

    def _baseline(self, point: Point) -> mpq:
        """That of today."""
        if point not in self._baselines:
            self._baselines[point] = self.subject_today.prepared.baseline(point)
        return self._baselines[point]

    # Words.

    def claim(self) -> str:
        if not self._frontier or self.status == "cut":
            return super().claim()
        each = f"for each {self.spend_name}"
        if self._is_settled:
            return f"Exact: {each}, no plan leaves a smaller greatest damage."
        return f"Proven: {each}, the greatest damage that the best plan leaves lies between the bounds."

    def _remarks(self) -> list[str]:
        """The sentences that follow the plan on a terminal and in a figure."""
        return list(filter(None, [self._enough(), *self._explanations()]))

    def _enough(self) -> str:
        return self._frontier.verdict() if self._frontier else ""

    def _explanations(self) -> list[str]:
        said = [self._gain()]
        if self.found.is_priced and self._unpriced > 0:
            said.append(f"A plan can hold only what has a price: {counted(self._priced, 'measure')}.")
        if self.omits_cuts and self.best.build:
            noun = self.subject.loss_noun
            said.append(f"A {noun} that is not counted today counts once what is built makes up for it.")
        return list(filter(None, said))

    def _gain(self) -> str:
        subject, (witness, bound, _) = self.subject, self.best.after
        if witness.damage is None or witness.damage >= 0:
            return ""
        loss = subject.loss_noun if bound == witness.damage else f"{subject.loss_noun} found"
        return (
            f"A negative damage is a gain: even after the worst {loss}, {subject.choice} comes to "
            f"{subject.amount(-witness.damage)} less than it does today without any."
        )

    @functools.cached_property
    def _prose(self) -> Prose:
        """It can name all candidates."""
        return Prose(self.subject, self.problem)

    def _measures(self, step: PlanStep, protect: str = "protect", build: str = "build") -> str:
        """The plan as a phrase, with these two verbs."""
        said = [f"{protect} {self._prose.listing(step.protect, _NAMED)}"] if step.protect else []
        if step.build:
            said.append(f"{build} {series([self._prose.labels[e] for e in step.build], _NAMED)}")
        return ", and ".join(said) or "nothing"

    def _action(self, prose: Prose) -> str:
        said = self._measures(self.best, "protecting", "building")
        return said[0].upper() + said[1:]

    def _damage(self, step: PlanStep) -> str:
        point, _, damage = step.after.witness
        said = self._prose.damage(damage, point, self._baseline(point))
        return said if step.after.finished or damage is None else f"{said} or more"

    def _place(self, step: PlanStep, place: Callable[[Point], str]) -> list[str]:
        """What is built saves more at one point than at another, so the point matters even without a loss."""
        point, removal, damage = step.after.witness
        if not self.varies:
            return []
        return [place(point) if (removal or step.build) and damage is not None else ""]

    def _listed(self, room: int) -> list[PlanStep]:
        """The steps to show. If there are too many, those that repeat a plan go first."""
        if not (steps := self.found.frontier):
            return [self.unplanned, self.best]
        if len(steps) > room:
            plans = [(step.protect, step.build) for step in steps]
            steps = [step for i, step in enumerate(steps) if not i or plans[i] != plans[i - 1]]
        return steps

    # The terminal.

    def lines(self) -> list[str]:
        if self._frontier:
            lines = self._frontier_lines()
        else:
            lines = super().lines() if self.status == "cut" else self._plan_lines()
        remarks = [remark.replace("\N{NO-BREAK SPACE}", " ") for remark in self._remarks()]
        return [*lines, "", *remarks] if remarks else lines

    def _plan_cells(self, step: PlanStep) -> dict[str, str]:
        cells = {"protect": text.risks(self.problem, step.protect)} if self._protects else {}
        if self.has_candidates:
            cells["build"] = listed([element_label(self.problem, element) for element in step.build])
        return cells

    def _worst_cells(self, step: PlanStep) -> tuple[str, list[str]]:
        """The damage; and where it is done, by which removal."""
        witness = step.after.witness
        damage = self.damage(witness, self._baseline(witness.point))
        if not step.after.finished and witness.damage is not None:
            damage += " or more"
        place = self._place(step, functools.partial(text.place, self.problem))
        return damage, [*place, text.risks(self.problem, witness.removal)]

    def _plan_lines(self) -> list[str]:
        plan = [(term.capitalize(), names) for term, names in self._plan_cells(self.best).items()]
        plan += [("Cost", amount(self.best.spend))] if self.found.is_priced else []
        rows = [["", "damage", *self.where_columns, "worst removal"]]
        for word, step in ("Before", self.unplanned), ("After", self.best):
            damage, loss = self._worst_cells(step)
            rows.append([word, damage, *loss])
        return [*text.columns(plan), "", *text.columns(rows)]

    def _frontier_lines(self) -> list[str]:
        bounds = [] if self._is_settled else ["at least", "at most"]
        header = [self.spend_name, "damage", *bounds, *self._plan_cells(self.best), *self.where_columns]
        rows = [[*header, "worst removal"]]
        for step in self._listed(MOST_LINES):
            damage, loss = self._worst_cells(step)
            limits = [amount(step.lower_bound), amount(step.after.bound)] if bounds else []
            rows.append([amount(step.spend), damage, *limits, *self._plan_cells(step).values(), *loss])
        return shortened(rows)

    # The page. It is today's, and `amend` adds the plans that build.

    @functools.cached_property
    def _rows(self) -> list[PlanStep]:
        steps = self._listed(MOST_PAGE_ROWS)
        steps = steps[: -1 : -(-len(steps) // MOST_PAGE_ROWS)] + steps[-1:]
        return [self.unplanned, *steps] if steps[0].protect or steps[0].build else steps

    def _name(self, step: PlanStep) -> str:
        if step is self._rows[0]:
            return "Today"
        if not self._frontier:
            return "With the plan"
        return f"Cost {quantity(step.spend)}" if self.found.is_priced else counted(int(step.spend), "measure")

    def removals(self) -> list[Removal]:
        return self._today.removals([self.unplanned, *(step for step in self._rows if not step.build)])

    def account(self, prose: Prose, story: Story) -> Account:
        cases = [self._today.case(self._name(step), step) for step in self._rows if not step.build]
        said = " ".join([self.advice(prose), *self._explanations()])
        title = (
            f"The best plan for each {self.spend_name}"
            if self._frontier
            else "The worst case today and with the plan"
        )
        return Account("protect", "Where to spend", said, title, cases)

    def amend(self, page: Json, study: Study) -> Json:
        from .plan_page import plan_page

        steps, table = self._rows, page["sections"][0]
        scenes: dict[Sequence[int], list[Json]] = {(): [row["scene"] for row in table["rows"]]}
        plans: list[Json | None] = []
        for build in dict.fromkeys(tuple(step.build) for step in steps if step.build):
            own = [step for step in steps if tuple(step.build) == build]
            changes, found = plan_page(PlanView(self.found, build), own, study, page)
            scenes[build] = [scene | {"plan": len(plans)} for scene in found]
            plans.append(changes)
        top = max(
            (abs(step.after.witness.damage) for step in steps if step.after.witness.damage), default=ONE
        )
        table["rows"] = [self._page_row(step, scenes[tuple(step.build)].pop(0), top) for step in steps]
        bounds = [] if self._is_settled else ["At least", "At most"]
        table["header"] = ["Case", "Damage", *bounds, "Plan", "Lost", *(["At"] if self.varies else [])]
        table["note"] += " A click on a row shows its plan and its worst case."
        if len(steps) < len(self.found.frontier):
            table["note"] += f" {len(steps):,} of {len(self.found.frontier):,} steps are listed."
        if plans:
            table["note"] += _OWN_BASELINE
        if enough := self._enough():
            page["findings"].insert(1, Paragraph("enough", "How much to spend", enough)._asdict())
        page["title"] = self.problem.description.title or "Where the money should go"
        page["facts"][1:1] = self.further_facts
        best = next(
            i
            for i, step in enumerate(steps)
            if (step.protect, step.build) == (self.best.protect, self.best.build)
        )
        spending = {"frontier": self._frontier and self._frontier.page_data(steps)}
        return page | {"plans": plans, "opening": (0, best), "spending": spending}

    def _page_row(self, step: PlanStep, scene: Json, top: mpq) -> Json:
        prose, (_, removal, damage) = self._prose, step.after.witness
        bounds = [] if self._is_settled else [prose.amount(step.lower_bound), prose.amount(step.after.bound)]
        cells = [
            self._name(step),
            self._damage(step),
            *bounds,
            self._measures(step),
            prose.listing(removal, _NAMED),
        ]
        bar = 1.0 if damage is None else float(max(damage, 0) / top)
        scene |= {"name": self._name(step), "measures": self._measures(step)}
        return {"cells": cells + self._place(step, prose.place), "bar": bar, "scene": scene}

    # The figure.

    def draw(self, ax: Axes, study: Study) -> str:
        if ax.bbox.height < _PANELS_HEIGHT * ax.figure.dpi:
            self._draw_chart(ax)
            return " ".join([self.advice(study.prose), *self._remarks()])
        ax.set_axis_off()
        self._draw_chart(ax.inset_axes(_CHART))
        panels = [("Today", self.unplanned, _BOTH)]
        if self.best.protect or self.best.build:
            panels = [("Today", self.unplanned, _BEFORE), ("With the plan", self.best, _AFTER)]
        *_, remark = (self._draw_worst(ax.inset_axes(box), name, step, study) for name, step, box in panels)
        return " ".join([*self._remarks(), remark])

    def _draw_chart(self, ax: Axes) -> None:
        from ..._reports.plots.bars import draw_damages

        if self._frontier:
            self._frontier.draw(ax)
        else:
            damages = self.found.before.witness.damage, self.best.after.witness.damage
            title = self.subject.with_unit("Greatest damage")
            draw_damages(ax, ["Today", "With the plan"], damages, [REMOVED, REPLACEMENT], title)

    def _draw_worst(self, ax: Axes, name: str, step: PlanStep, today: Study) -> str:
        from ..._reports.plots.removal import draw_removal

        view = PlanView(self.found, step.build)
        study, title = view.study([step], today), f"{name}\nDamage: {self._damage(step)}"
        marks = PlanMarks(title, list(map(study.held, view.own(step.protect))), view.built(study))
        return draw_removal(ax, study, step.after.witness.point, 0, study.bridges, marks)
