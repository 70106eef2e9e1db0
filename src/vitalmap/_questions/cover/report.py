"""How the answer of `cover` is shown.

Names and drawings come from the problem fixed at one inner point, so nothing here needs the polytope.
"""

from __future__ import annotations

import itertools
from functools import cached_property
from typing import TYPE_CHECKING

from gmpy2 import mpq

from ..._damage.known import prepare
from ..._model.description import Description
from ..._model.exact import Point
from ..._model.names import risk_label
from ..._model.numbering import Removal
from ..._model.wording import counted
from ..._reports import places, text
from ..._reports.answers.presentation import MOST_PAGE_ROWS, Account, Case, Presentation, Story, shortened
from ..._reports.captions import grouped, listed, percent, rounded, series, strategy_name
from ..._reports.cells import Rows, joined, number_cell
from ..._reports.content import Paragraph
from ..._reports.statements import facts
from . import wording
from .patterns import CoverPatterns
from .search import CoverAnswer
from .wording import whole_percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..._reports.page_data import Json
    from ..._reports.prose import Prose
    from ..._reports.study import Study

_MOST_LINES = 15
"""So many strategies fit a screen below the estimates. A table lists them all."""
_MOST_NAMED = 6
"""So many vital risks, with their shares, fit a sentence."""
_MOST_RULES = 4
"""Each rule takes a long line of the summary, and the later ones are about ever rarer strategies."""


class CoverReport(Presentation):
    figure_height = 9.5

    def __init__(self, found: CoverAnswer, at: Point | None = None, is_alone: bool = True) -> None:
        """Losses are drawn `at` this point. Unless it `is_alone`, its page shows other points too."""
        self._at, point = at, found.drawing.centre() if at is None else at
        super().__init__(found.problem.fixed(point) if is_alone else found.problem, found.status)
        self._point = () if is_alone else point
        self.varies, self.anywhere = False, ""
        self.found, self.failures, self._space = found, found.failures, found.problem.space

    @property
    def lacks_proof(self) -> bool:
        return self.found.is_unprovable and self.found.is_reliable

    @cached_property
    def patterns(self) -> CoverPatterns:
        return CoverPatterns(self.found)

    def claim(self) -> str:
        return wording.claim(self.found)

    def qualified_claim(self) -> str:
        said = super().qualified_claim()
        return said if self.found.is_reliable else said.removeprefix("Stopped early. ")

    def lines(self) -> list[str]:
        found, problem = self.found, self.problem
        if not found.findings:
            witness = prepare(problem).witness(self._point, found.strategies[0])
            damage = self.damage(witness)
            if witness.damage is not None and found.drawing.dimension:
                damage += f" {self._centre}"
            return text.columns([*self.subject.risks.removal_rows(witness.removal), ("Damage", damage)])
        vital = [
            f"{risk_label(problem, r)}: {whole_percent(share)}" for r, share in self.patterns.vital.items()
        ]
        rows = [("Damage", self._spread())]
        if vital:
            rows.append(("Vital", listed(vital, _MOST_NAMED)))
        rows += zip(itertools.chain(["Decisive"], itertools.repeat("")), self._explanations(), strict=False)
        table = [["", "share", "so far", "removes"]] + [
            [strategy_name(i), percent(share), percent(total), text.risks(problem, removal)]
            for i, (removal, share, total) in enumerate(self._strategies())
        ]
        heading = f"Estimated from {counted(len(found.findings), 'random point')}:"
        return [*wording.caveat(found), heading, *text.columns(rows), "", *shortened(table, _MOST_LINES)]

    def table(self) -> Rows:
        risks, patterns = self.subject.risks, self.patterns
        # Programs read this table, so a numbered class does not gain the name of its column here.
        names = Description().parameter_titles(self._space.names)
        rules = {rule.strategy: wording.conditions(names, rule) for rule in patterns.rules}
        header = ["strategy", "share", "share so far", *risks.removal_columns, "share of points with each"]
        header += ["least damage seen", "greatest damage seen", "worst mostly where"]
        caveat = wording.caveat(self.found)
        return [*header, *("warning" for _ in caveat)], [
            [
                strategy_name(i),
                *map(number_cell, (share, total)),
                *risks.removal_cells(removal),
                joined(rounded(patterns.vital.get(r, mpq(0)), 3) for r in removal if self.found.findings),
                *(map(number_cell, patterns.spans[i]) if i in patterns.spans else (None, None)),
                rules.get(i, ""),
                *caveat,
            ]
            for i, (removal, share, total) in enumerate(self._strategies())
        ]

    def table_removals(self) -> list[Removal]:
        return list(self.found.strategies)

    def removals(self) -> list[Removal]:
        strategies = self.found.strategies
        return [*strategies[:MOST_PAGE_ROWS], *((risk,) for risk in sorted(set().union(*strategies)))]

    def account(self, prose: Prose, story: Story) -> Account:
        found, prepared = self.found, prepare(self.problem)
        shown = found.strategies[:MOST_PAGE_ROWS]
        cases = [
            Case(strategy_name(i), prepared.witness(self._point, removal)) for i, removal in enumerate(shown)
        ]
        if not found.findings:
            said = story(cases[0].witness)
            if self.status != "cut" and found.drawing.dimension:
                said += f" That is {self._centre}."
            return Account("cover", "Worst case found", said, "The loss", cases)
        said = self._qualified(f"The damage is {self._spread()}.")
        return Account("cover", "How bad", said, "The listed losses", cases, len(found.strategies))

    def amend(self, page: Json, study: Study) -> Json:
        from .charts import panels

        found, prose = self.found, study.prose
        if self._space.names:
            page["facts"].append(counted(len(self._space.names), "parameter"))
            if "singles" in page:
                page["singles"]["where"] = f" {self._centre}"
            if not self._point:
                ranges = places.with_typed_names(found.problem, places.ranges(found.problem))
                page["background"].insert(-2, ("Parameters", ranges))
        if not found.findings:
            return page
        page["findings"][1:1] = [
            finding._replace(text=self._qualified(finding.text))._asdict()
            for finding in self._findings(prose)
        ]
        table = page["sections"][0]
        table["header"] = ["Loss", "Share", "Damage where it is worst", "Lost"]
        table["note"] = (
            "A share is the estimated part on which the loss is the first of the list to come within "
            f"{rounded(100 * found.eps)}% of the worst. A click shows the loss above, {self._centre}."
        )
        if len(found.shares) > MOST_PAGE_ROWS:
            table["note"] += f" {len(table['rows'])} of {len(found.shares):,} are listed."
        table["note"] = self._qualified(table["note"])
        for i, (row, share) in enumerate(zip(table["rows"], found.shares, strict=False)):
            span = dict.fromkeys(map(prose.amount, self.patterns.spans.get(i, ())))
            row["cells"][1:2] = percent(share), " to ".join(span)
            row["bar"] = float(share / max(found.shares))
        page["start"] = table["rows"][0]["scene"]
        page["patterns"] = [
            panel._replace(note=self._qualified(panel.note))._asdict()
            | {"sides": [side._asdict() for side in panel.sides or ()]}
            | {"groups": [group._asdict() for group in panel.groups or ()]}
            for panel in panels(self.patterns, prose)
        ]
        return page

    def draw(self, ax: Axes, study: Study) -> str:
        from ..._reports.plots.removal import draw_removal
        from .charts import list_panel, panels
        from .figure import draw_panels

        if not (shown := panels(self.patterns, study.prose)):
            where = f"This is {self._centre}. " if self.found.drawing.dimension else ""
            return where + draw_removal(ax, study, self._point, 0, study.bridges)
        draw_panels(ax, [*shown, list_panel(self.found)])
        source = self._qualified(f"The panels are estimates from {len(self.found.findings):,} points.")
        return " ".join([source, *self._explanations()[:3]])

    def _qualified(self, estimate: str) -> str:
        return " ".join([*wording.caveat(self.found), estimate])

    def heading(self) -> str:
        whole, varies = self.found.problem, self.found.drawing.dimension
        where = text.over(whole, is_counted=True) if varies else f"at {places.ranges(whole)}"
        said = facts(self.problem)
        return "; ".join([*said, where] if self._space.names else said)

    @property
    def _centre(self) -> str:
        if self._at is not None:
            return f"at {text.place(self.found.problem, self._at)}"
        if self._space.constraints:
            return "at one point that meets the constraints"
        return "with every parameter in the middle of its range"

    def _strategies(self) -> list[tuple[Removal, mpq, mpq]]:
        """Each with its share, and the sum of the shares up to it."""
        found = self.found
        return list(zip(found.strategies, found.shares, itertools.accumulate(found.shares), strict=True))

    def _spread(self) -> str:
        least, low, median, high, greatest = map(self.patterns.quantile, (0, 0.05, 0.5, 0.95, 1))
        typical = self.subject.amount(median.damage).replace("\N{NO-BREAK SPACE}", " ")
        if median.damage and median.reference > 0:
            typical += f" ({rounded(100 * median.damage / median.reference, 2)}% of {self.subject.reference})"
        if self.patterns.histogram is None:
            return f"{typical} at every point that was drawn"
        ends = [grouped(finding.damage) for finding in (low, high, least, greatest)]
        return (
            f"typically {typical}; {ends[0]} to {ends[1]} at 90% of the points, {ends[2]} to {ends[3]} at all"
        )

    def _explanations(self) -> list[str]:
        titles = self.found.problem.parameter_titles
        rules = [wording.rule_sentence(titles, rule) for rule in self.patterns.rules[:_MOST_RULES]]
        return list(filter(None, [wording.effects(titles, self.patterns.influences), *rules]))

    def _findings(self, prose: Prose) -> list[Paragraph]:
        vital, count = list(self.patterns.vital.items())[:_MOST_NAMED], len(self.found.strategies)
        often = series([f"{prose.listing([risk])} ({whole_percent(share)})" for risk, share in vital])
        most = next((i + 1 for i, (*_, total) in enumerate(self._strategies()) if total >= mpq(9, 10)), count)
        said = f"It holds {count:,} {'loss' if count == 1 else 'losses'}."
        if most < count:
            said += f" The first {f'{most:,} serve' if most > 1 else 'serves'} 90% of the points or more."
        decisive = " ".join(self._explanations()[:2]) or "No parameter stands out."
        findings = [
            Paragraph("decides", "What decides", decisive),
            Paragraph("list", "The list", f"{said} Losses are drawn {self._centre}."),
        ]
        if vital:
            findings.insert(0, Paragraph("vital", "Most vital", f"Most often part of a worst loss: {often}."))
        return findings
