"""The greatest damage by spend, in words and as a step chart."""

from __future__ import annotations

from typing import TYPE_CHECKING

from gmpy2 import mpq

from ..._model.exact import ONE, ZERO
from ..._model.wording import counted
from ..._reports.captions import quantity
from ..._reports.chart import Ruler
from ..._reports.marks import FAINT, REMOVED, SECURED
from .plans import Means
from .search import PlanStep

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..._reports.page_data import Json
    from ..._reports.subjects.subject import Subject

_GAP = "Where the best plan's damage lies"


def is_settled(step: PlanStep) -> bool:
    """Whether its damage is exact, and no plan for its spend leaves less."""
    return step.lower_bound == step.after.bound == step.after.witness.damage


class Frontier:
    """Each of the `steps` holds up to the next, and the last up to the limit of the `means`."""

    def __init__(self, steps: list[PlanStep], means: Means, subject: Subject) -> None:
        self._steps, self._means, self._subject = steps, means, subject
        self._is_priced = means.prices is not None
        self._limit = means.funds if self._is_priced else steps[-1].spend
        last = steps[-1].after
        self._enough = next(
            step
            for step in steps
            if (step.after.witness.damage, step.after.bound) == (last.witness.damage, last.bound)
        )
        """The first step that is as good as the last."""
        self._levels_off = last.witness.damage is not None and self._enough.spend < self._limit

    def verdict(self) -> str:
        """Which spends leave a cut, and where more stops helping."""
        return " ".join(filter(None, [self._cuts(), self._end()]))

    def _spend(self, spend: mpq) -> str:
        return f"a cost of {quantity(spend)}" if self._is_priced else counted(int(spend), "measure")

    def _cuts(self) -> str:
        steps, subject = self._steps, self._subject
        first = next((i for i, step in enumerate(steps) if step.after.witness.damage is not None), 0)
        if not first:
            return ""
        plans = "every plan" if steps[first - 1].lower_bound is None else "every plan that was found"
        cut = f"a {subject.loss_noun} that {subject.cuts}"
        return f"Below {self._spend(steps[first].spend)}, {plans} allows {cut}."

    def _end(self) -> str:
        best, amount = self._steps[-1], self._subject.amount
        if best.after.witness.damage is None or not self._limit:
            return ""
        enough, limit = self._spend(self._enough.spend), self._spend(self._limit)
        if self._is_priced and self._means.count is not None:
            limit += f" and {counted(self._means.count, 'measure')}"
        least = f"With up to {limit}, no plan leaves a damage below {amount(best.lower_bound)}."
        if not is_settled(best):
            return f"No better plan was found beyond {enough}. {least}" if self._levels_off else least
        if self._levels_off:
            return f"Spending stops helping at {enough}. {least}"
        return f"Spending helps right up to the limit. {least}"

    def _sides(self) -> tuple[tuple[Ruler, str], tuple[Ruler, str]]:
        amounts = [
            x for step in self._steps for x in (step.after.witness.damage, step.after.bound, step.lower_bound)
        ]
        low, high = (extreme([ZERO, *filter(None, amounts)]) for extreme in (min, max))
        margin = (high - low or ONE) / 12
        spends = Ruler(ZERO, (self._limit or ONE) * mpq(41, 40))
        damages = Ruler(low - margin if low else ZERO, high + margin)
        title = "Cost of the plan" if self._is_priced else "Number of measures"
        return (spends, title), (damages, self._subject.with_unit("Greatest damage"))

    def _gaps(self, across: Ruler, up: Ruler) -> list[tuple[mpq, mpq, mpq, mpq]]:
        """For each step that is not settled: its left and right end, and its lower and upper bound."""
        ends = [*(step.spend for step in self._steps[1:]), across.high]
        return [
            (step.spend, end, step.lower_bound, up.high if step.after.bound is None else step.after.bound)
            for step, end in zip(self._steps, ends, strict=True)
            if step.lower_bound is not None and not is_settled(step)
        ]

    @property
    def _enough_words(self) -> str:
        return "More does not help" if is_settled(self._steps[-1]) else "Nothing better was found"

    def draw(self, ax: Axes) -> None:
        from ..._reports.plots.steps import StepPlot

        across, up = self._sides()
        plot = StepPlot(ax, across, up)
        for number, (left, right, low, high) in enumerate(self._gaps(across[0], up[0])):
            xs, label = [plot.across(left), plot.across(right)], "" if number else _GAP
            ax.fill_between(
                xs, plot.up(low), plot.up(high), color=REMOVED, alpha=0.12, linewidth=0, label=label
            )
        if up[0].low < 0:
            ax.axhline(
                plot.up(ZERO), color=FAINT, linewidth=0.6, linestyle="dotted", label="Today, without a loss"
            )
        if self._levels_off:
            xs = [plot.across(self._enough.spend), plot.across(self._limit)]
            ys = [plot.up(self._enough.after.witness.damage)] * 2
            ax.plot(xs, ys, color=SECURED, linewidth=5, alpha=0.5, clip_on=False, label=self._enough_words)
        plot.draw([(step.spend, step.after.witness.damage) for step in self._steps], "best")

    def page_data(self, listed: list[PlanStep]) -> Json:
        """Places run from 0 to 1. The `listed` steps are the rows of the page's table."""
        (across, across_title), (up, up_title) = self._sides()

        def spot(step: PlanStep) -> tuple[float, float | None]:
            damage = step.after.witness.damage
            return float(across.position(step.spend)), None if damage is None else float(up.position(damage))

        ticks = [tick for tick in across.ticks() if self._is_priced or tick[1].isdigit()]
        gaps = [
            [float(ruler.position(x)) for ruler, x in zip((across, across, up, up), gap, strict=True)]
            for gap in self._gaps(across, up)
        ]
        key = [
            ("cut", "a cut remains", any(step.after.witness.damage is None for step in self._steps)),
            ("gap", _GAP.lower(), gaps),
            ("enough", self._enough_words.lower(), self._levels_off),
            ("today", "today, without a loss", up.low < 0),
        ]
        return {
            "across": {"title": across_title, "ticks": ticks},
            "up": {"title": up_title, "ticks": up.ticks()},
            "steps": list(map(spot, self._steps)),
            "rows": list(map(spot, listed)),
            "gaps": gaps,
            "limit": float(across.position(self._limit)),
            "enough": spot(self._enough) if self._levels_off else None,
            "zero": float(up.position(ZERO)),
            "key": [(role, words) for role, words, is_shown in key if is_shown],
        }
