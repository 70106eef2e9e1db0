"""How the answer of `rank` is shown."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..._damage.outcomes import Loss, Witness
from ..._model.numbering import Removal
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
from ..._reports.captions import with_unit
from ..._reports.cells import Rows, number_cell
from ..._reports.text import amount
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

    @property
    def omits_cuts(self) -> bool:
        return super().omits_cuts and not self.found.every_single

    def claim(self) -> str:
        if self.status == "partial":
            if self.found.bound is None:
                return "A removal that is not listed may do any damage."
            return (
                f"Proven: a removal that is not listed does at most {amount(self.found.bound)}, or is padded."
            )
        if self.found.every_single:
            return "Exact: every single loss within the budget."
        if not self.found.losses:
            return "Exact: no removal within the budget does any damage."
        ties = " More may tie with the last; they are too many to list." if self.found.more_ties else ""
        count = counted(len(self.found.losses), "worst removal")
        return f"Exact: the {count} in which every element adds damage.{ties}"

    def lines(self) -> list[str]:
        if self.found.every_single:
            return self._single_lines()
        problem, rows = self.problem, [["", "damage", "removes", ""]]
        for place, loss in zip(self.found.places, self.found.losses, strict=True):
            cells = self._damage(loss), text.risks(problem, loss.removal)
            rows.append([str(place), *cells, _cut_word(loss)])
        return shortened(rows, max(MOST_LINES, self.found.top or 0)) if self.found.losses else []

    def _single_lines(self) -> list[str]:
        """Bridges stand apart, since there may be so many that they would hide the rest."""
        problem, lines = self.problem, []
        cuts = [loss for loss in self.found.losses if loss.cut]
        harmful = [loss for loss in self.found.losses if loss.damage and not loss.cut]
        if harmful:
            rows = [["damage", "loss", "replaced by"]]
            for loss in harmful[:_MOST_SINGLES]:
                other = (
                    "the penalty" if loss.replacement is None else text.elements(problem, [loss.replacement])
                )
                rows.append([self._damage(loss), text.risks(problem, loss.removal), other])
            lines += [*text.columns(rows), ""]
        if cuts:
            rows = [["damage", "loss", "not allowed, as the rank is kept" if problem.keep_rank else ""]]
            for loss in cuts[: _MOST_SINGLES // 2]:
                cells = self._damage(loss), text.risks(problem, loss.removal)
                rows.append([*cells, _cut_word(loss)])
            lines += [*text.columns(rows), ""]
        noun = "bridges" if problem.network else "irreplaceable"
        harmless = len(self.found.losses) - len(cuts) - len(harmful)
        tally = f"Single losses: {len(harmful):,} with damage, {harmless:,} without; {noun}: {len(cuts):,}."
        return [*lines, f"{tally} -o FILE.csv lists them all."]

    def table(self) -> Rows:
        if self.found.every_single:
            return self._single_table()
        cost, is_network = self.problem.risks.cost, self.problem.network is not None
        return ["rank", "removed", "cost", "damage", "cut", *["nodes cut off"] * is_network], [
            [
                place,
                self.names(removal),
                *map(number_cell, (cost(removal), damage)),
                cut,
                *[stranded] * is_network,
            ]
            for place, (removal, damage, cut, _, stranded) in zip(
                self.found.places, self.found.losses, strict=True
            )
        ]

    def _single_table(self) -> Rows:
        ids, places = self.problem.ids, self.subject.place_columns()
        network = "source" in places
        header = [
            "element",
            *places,
            "damage",
            "replacement",
            *(["bridge", "nodes cut off"] if network else ["cut"]),
        ]
        return header, [
            [
                ids[element],
                *(column[element] for column in places.values()),
                number_cell(damage),
                "" if replacement is None else ids[replacement],
                cut,
                *[stranded] * network,
            ]
            for (element,), damage, cut, replacement, stranded in self.found.losses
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
        draw_bars(ax, labels, [loss.damage for loss in shown], colours, with_unit(self.problem, "Damage"))
        where = f"At {prose.place(self.found.point)}. " * bool(self.found.point)
        return where + f"{len(shown):,} of {count:,} are shown." * (len(shown) < count)

    def _damage(self, loss: Loss) -> str:
        return text.with_share(self.problem, loss.damage, self.found.point, self.found.baseline)

    def _listed(self, room: int | None = None) -> list[tuple[int, Loss]]:
        """The losses to show, with their places. Cuts fill only a part of the room, if they are allowed."""
        placed = list(zip(self.found.places, self.found.losses, strict=True))
        allowed = [entry for entry in placed if not (entry[1].cut and self.problem.keep_rank)]
        cuts, finite = [e for e in allowed if e[1].damage is None], [e for e in allowed if e[1].damage]
        room = room or max(MOST_PAGE_ROWS, self.found.top or 0)
        return (cuts[: max(room // 5, room - len(finite))] + finite)[:room]


def _cut_word(loss: Loss) -> str:
    if loss.stranded is not None:
        return f"{'bridge to' if len(loss.removal) == 1 else 'cuts off'} {counted(loss.stranded, 'node')}"
    return "lowers the rank" * loss.cut


def _cut_name(loss: Loss) -> str:
    return "Cut" if loss.stranded is None else f"Cuts off {counted(loss.stranded, 'node')}"
