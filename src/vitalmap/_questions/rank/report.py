"""How the answer of `rank` is shown."""

from __future__ import annotations

from functools import cache, cached_property
from typing import TYPE_CHECKING

from ..._analysis.bridges import bridges
from ..._bulk import bulk
from ..._damage.outcomes import Loss, Witness, size
from ..._model.numbering import Position, Removal
from ..._model.wording import counted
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
from ..._reports.cells import Rows, damage_cells, number_cell, removal_cells, removal_columns, risk_columns
from .search import RankAnswer

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..._reports.prose import Prose
    from ..._reports.study import Study

_MOST_SINGLES = 20
_MOST_BARS = 20


class RankReport(Presentation):
    def __init__(self, found: RankAnswer) -> None:
        super().__init__(found.problem, found.status)
        self.found = found

    @cached_property
    def _unsupplied(self) -> dict[Removal, int]:
        """Where demand is served: by single loss, how many nodes it cuts off from all supply."""
        if self.subject.has_basis or all(len(loss.removal) > 1 for loss in self.found.losses):
            return {}
        return {(Position(bridge.risk),): bridge.stranded for bridge in bridges(self.problem)}

    @property
    def omits_cuts(self) -> bool:
        return super().omits_cuts and not self.found.every_single

    def claim(self) -> str:
        if self.status == "partial":
            if self.found.bound is None:
                return "A removal that is not listed may do any damage."
            most = self.subject.plain_amount(self.found.bound)
            return f"Proven: a removal that is not listed does at most {most}, or is padded."
        if self.found.every_single:
            return "Exact: every single loss within the budget."
        if not self.found.losses:
            return "Exact: no removal within the budget does any damage."
        ties = " More may tie with the last; they are too many to list." if self.found.more_ties else ""
        count = counted(len(self.found.losses), "worst removal")
        noun = "element" if self.problem.risks.are_elements else self.subject.risk_noun
        return f"Exact: the {count} in which every {noun} adds damage.{ties}"

    def lines(self) -> list[str]:
        if self.found.every_single:
            return self._single_lines()
        problem, rows = self.problem, [["", "damage", "removes", ""]]
        for place, loss in zip(self.found.places, self.found.losses, strict=True):
            cells = self._damage(loss), text.risks(problem, loss.removal)
            rows.append([str(place), *cells, self._cut_word(loss)])
        return shortened(rows, max(MOST_LINES, self.found.top or 0)) if self.found.losses else []

    def _single_lines(self) -> list[str]:
        """Bridges stand apart, since there may be so many that they would hide the rest."""
        problem, lines = self.problem, []
        cuts = [loss for loss in self.found.losses if loss.cut]
        harmful = [loss for loss in self.found.losses if not loss.cut and size(loss.damage) > 0]
        names_replacements = self.subject.has_basis and problem.risks.are_elements
        if harmful:
            rows = [["damage", "loss", "replaced by" * names_replacements]]
            for loss in harmful[:_MOST_SINGLES]:
                other = (
                    "the penalty" if loss.replacement is None else text.elements(problem, [loss.replacement])
                )
                remark = other if names_replacements else self._cut_word(loss)
                rows.append([self._damage(loss), text.risks(problem, loss.removal), remark])
            lines += [*text.columns(rows), ""]
        if cuts:
            rows = [["damage", "loss", "not allowed, as the rank is kept" if problem.keep_rank else ""]]
            for loss in cuts[: _MOST_SINGLES // 2]:
                cells = self._damage(loss), text.risks(problem, loss.removal)
                rows.append([*cells, self._cut_word(loss)])
            lines += [*text.columns(rows), ""]
        noun = "bridges" if problem.network and problem.risks.are_elements else "irreplaceable"
        harmless = len(self.found.losses) - len(cuts) - len(harmful)
        tally = f"Single losses: {len(harmful):,} with damage, {harmless:,} without"
        tally += f"; {noun}: {len(cuts):,}" * self.subject.has_basis
        return [*lines, f"{tally}. -o FILE.csv lists them all."]

    def table(self) -> Rows:
        if self.found.every_single:
            with bulk():
                return self._single_table()
        problem, subject = self.problem, self.subject
        cuts = ["cut", *["nodes cut off"] * bool(problem.network)] * subject.has_basis
        return ["rank", *removal_columns(problem), "cost", "damage", *subject.share_columns, *cuts], [
            [
                place,
                *removal_cells(problem, loss.removal),
                number_cell(problem.risks.cost(loss.removal)),
                *damage_cells(subject, loss.damage, self.found.point),
                *(self._cut_cells(loss) if cuts else ()),
            ]
            for place, loss in zip(self.found.places, self.found.losses, strict=True)
        ]

    def _single_table(self) -> Rows:
        problem, subject, places = self.problem, self.subject, risk_columns(self.subject)
        replaced = subject.has_basis and problem.risks.are_elements
        cut = "bridge" if problem.network and problem.risks.are_elements else "cut"
        header = [*places, "damage", *subject.share_columns, *["replacement"] * replaced, cut]
        amounts = cache(lambda damage: damage_cells(subject, damage, self.found.point))
        where = list(zip(*places.values(), strict=True))
        return [*header, *["nodes cut off"] * bool(problem.network)], [
            [
                *where[loss.removal[0]],
                *amounts(loss.damage),
                *["" if loss.replacement is None else problem.ids[loss.replacement]] * replaced,
                *self._cut_cells(loss),
            ]
            for loss in self.found.losses
        ]

    def removals(self) -> list[Removal]:
        return [loss.removal for _, loss in (*self._listed(), *self._listed(_MOST_BARS))]

    def account(self, prose: Prose, story: Story) -> Account:
        """Cuts share the first place, so the others are counted without them."""
        found = self.found
        cuts = sum(loss.damage is None for loss in found.losses) * (not self.problem.keep_rank)
        cases = [
            Case(
                _cut_name(loss) if loss.damage is None else f"No. {place - cuts}",
                Witness(found.point, loss.removal, loss.damage),
            )
            for place, loss in self._listed()
        ]
        first, where = cases[0].witness if cases else None, prose.place(found.point)
        said = f"At {where}: " * bool(where) + story(first)
        if first and (second := next((w for _, w, _ in cases[1:] if w.damage is not None), None)):
            lead = "Next" if first.damage is not None else "The worst that can be made up for"
            if second.damage == first.damage:
                said += (
                    f" Losing {prose.listing(second.removal)} is just as bad, so they share the first place."
                )
            else:
                said += f" {lead} is {prose.listing(second.removal)}, with {prose.amount(second.damage)}."
        title = "The worst losses" + f" at {where}" * bool(where)
        return Account("rank", "Ranking", said, title, cases, len(found.losses))

    def draw(self, ax: Axes, study: Study) -> str:
        from ..._reports.answers.figures import draw_bars
        from ..._reports.plots.style import INK, REMOVED, folded

        prose, count = study.prose, len(self.found.losses)
        shown = [loss for _, loss in self._listed(_MOST_BARS)]
        labels = [folded(prose.listing(loss.removal), 64) for loss in shown]
        colours = [INK if loss.cut else REMOVED for loss in shown]
        draw_bars(ax, labels, [loss.damage for loss in shown], colours, self.subject.with_unit("Damage"))
        where = f"At {prose.place(self.found.point)}. " * bool(self.found.point)
        return where + f"{len(shown):,} of {count:,} are shown." * (len(shown) < count)

    def _cut_word(self, loss: Loss) -> str:
        if (stranded := self._unsupplied.get(loss.removal, loss.stranded)) is None:
            return "lowers the rank" * loss.cut
        is_bridge = len(loss.removal) == 1 and self.problem.risks.are_elements
        return f"{'bridge to' if is_bridge else 'cuts off'} {counted(stranded, 'node')}"

    def _cut_cells(self, loss: Loss) -> list[object]:
        if self.subject.has_basis:
            return [loss.cut, *[loss.stranded] * bool(self.problem.network)]
        return [loss.removal in self._unsupplied, self._unsupplied.get(loss.removal)]

    def _damage(self, loss: Loss) -> str:
        return text.with_share(self.subject, loss.damage, self.found.point, self.found.baseline)

    def _listed(self, room: int | None = None) -> list[tuple[int, Loss]]:
        """The losses to show, with their places. Cuts fill only a part of the room, if they are allowed."""
        placed = list(zip(self.found.places, self.found.losses, strict=True))
        allowed = [entry for entry in placed if not (entry[1].cut and self.problem.keep_rank)]
        cuts = [entry for entry in allowed if entry[1].damage is None]
        finite = [entry for entry in allowed if entry[1].damage and entry[1].damage > 0]
        room = room or max(MOST_PAGE_ROWS, self.found.top or 0)
        return (cuts[: max(room // 5, room - len(finite))] + finite)[:room]


def _cut_name(loss: Loss) -> str:
    return "Cut" if loss.stranded is None else f"Cuts off {counted(loss.stranded, 'node')}"
