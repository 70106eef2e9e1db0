"""How the answer of `rank` is shown."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache, cached_property
from typing import TYPE_CHECKING

from gmpy2 import mpq

from ..._bulk import bulk
from ..._damage.outcomes import FoundLoss, FoundWitness, size
from ..._model.exact import Point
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
from ..._reports.captions import plural, quantity
from ..._reports.cells import Rows, number_cell
from ..._reports.marks import REMOVED
from .search import RankAnswer

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..._reports.prose import Prose
    from ..._reports.study import Study

_MOST_SINGLES = 20
"""So many harmful single losses, and half as many cuts, fit a screen together."""
_MOST_BARS = 20
"""With more, the names beside the bars would overlap."""
_MOST_RINGS = 5
"""So many of the worst single losses are ringed on a coloured network. More rings would hide the colours."""


class RankReport(Presentation):
    def __init__(self, found: RankAnswer) -> None:
        super().__init__(found.problem, found.status)
        self.found = found

    @cached_property
    def _severed(self) -> Mapping[Removal, int]:
        return self.subject.severed(self.found.losses)

    @cached_property
    def amount_columns(self) -> dict[str, list[mpq]]:
        """Those of the subject's `loss_columns` that are known, each with an amount for each loss."""
        rows = list(map(self.subject.loss_amounts, self.found.losses))
        columns = {name: [row[i] for row in rows] for i, name in enumerate(self.subject.loss_columns)}
        return {name: column for name, column in columns.items() if not column or column[0] is not None}

    @property
    def omits_cuts(self) -> bool:
        return super().omits_cuts and not self.found.every_single

    def claim(self) -> str:
        if self.status == "partial":
            if self.found.bound is None:
                return "A removal that is not listed may do any damage."
            most = self.subject.plain_amount(self.found.bound)
            return f"Proven: a removal that is not listed does at most {most}, or a part of it adds nothing."
        if self.found.every_single:
            return f"Exact: every single {self.subject.loss_noun} within the budget."
        if not self.found.losses:
            return "Exact: no removal within the budget does any damage."
        ties = " More may tie with the last; they are too many to list." if self.found.more_ties else ""
        count = counted(len(self.found.losses), "worst removal")
        return f"Exact: the {count} in which every {self.subject.risks.term} adds damage.{ties}"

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
        problem, noun, lines = self.problem, self.subject.loss_noun, []
        cuts = [loss for loss in self.found.losses if loss.cut]
        harmful = [loss for loss in self.found.losses if not loss.cut and size(loss.damage) > 0]
        if harmful:
            shown = harmful[:_MOST_SINGLES]
            remarks = [self.subject.single_remark(loss) or self._cut_word(loss) for loss in shown]
            lines += self._single_block(shown, [self.subject.single_title, *remarks])
        if cuts:
            shown = cuts[: _MOST_SINGLES // 2]
            title = f"not allowed, as {self.subject.no_cuts_reason}" if problem.keep_rank else ""
            lines += self._single_block(shown, [title, *map(self._cut_word, shown)])
        harmless = len(self.found.losses) - len(cuts) - len(harmful)
        tally = f"Single {plural(noun)}: {len(harmful):,} with damage, {harmless:,} without"
        if problem.follower.has_cuts:
            tally += f"; {self.subject.cuts_title}: {len(cuts):,}"
        return [*lines, f"{tally}. -o FILE.csv lists them all."]

    def _single_block(self, losses: list[FoundLoss], last_column: list[str]) -> list[str]:
        columns = [
            ["damage", *map(self._damage, losses)],
            [self.subject.loss_noun, *(text.risks(self.problem, loss.removal) for loss in losses)],
            *([name, *cells] for name, cells in self._shown_amounts(losses)),
            last_column,
        ]
        return [*text.columns(list(zip(*columns, strict=True))), ""]

    def _shown_amounts(self, losses: list[FoundLoss]) -> list[tuple[str, list[str]]]:
        """The `loss_columns` in which any of these losses has an amount, each with its cells."""
        columns = zip(*map(self.subject.loss_amounts, losses), strict=True)
        named = zip(self.subject.loss_columns, columns, strict=False)
        return [(name, list(map(quantity, column))) for name, column in named if any(column)]

    def table(self) -> Rows:
        with bulk():
            header, rows = self._single_table() if self.found.every_single else self._top_table()
        for column in self.amount_columns.values():
            for row, cell in zip(rows, map(cache(number_cell), column), strict=True):
                row.append(cell)
        return [*header, *self.amount_columns], rows

    def table_removals(self) -> list[Removal]:
        return [loss.removal for loss in self.found.losses]

    def singles(self) -> dict[Point, Sequence[FoundLoss]]:
        is_complete = self.found.every_single and self.status != "partial"
        return {self.found.point: self.found.losses} if is_complete else {}

    def _top_table(self) -> Rows:
        problem, subject = self.problem, self.subject
        cuts = subject.cut_columns()
        return ["rank", *subject.risks.removal_columns, "cost", "damage", *subject.share_columns, *cuts], [
            [
                place,
                *subject.risks.removal_cells(loss.removal),
                number_cell(problem.risks.cost(loss.removal)),
                *subject.damage_cells(loss.damage, self.found.point),
                *self._cut_cells(loss, cuts),
            ]
            for place, loss in zip(self.found.places, self.found.losses, strict=True)
        ]

    def _single_table(self) -> Rows:
        subject = self.subject
        places, cuts = subject.risk_columns(), subject.single_cut_columns()
        amounts = cache(lambda damage: subject.damage_cells(damage, self.found.point))
        where = list(zip(*places.values(), strict=True))
        return [*places, "damage", *subject.share_columns, *subject.single_columns, *cuts], [
            [
                *where[loss.removal[0]],
                *amounts(loss.damage),
                *subject.single_cells(loss),
                *self._cut_cells(loss, cuts),
            ]
            for loss in self.found.losses
        ]

    def removals(self) -> list[Removal]:
        return [loss.removal for _, loss in (*self._listed(), *self._listed(_MOST_BARS))]

    def account(self, prose: Prose, story: Story) -> Account:
        """Cuts share the first place, so the others are counted without them."""
        found, subject, listed = self.found, self.subject, self._listed()
        cuts = 0 if self.problem.keep_rank else sum(loss.damage is None for loss in found.losses)
        cases = [
            Case(
                self._cut_name(loss) if loss.damage is None else f"No. {place - cuts}",
                FoundWitness(found.point, loss.removal, loss.damage),
            )
            for place, loss in listed
        ]
        first, where = cases[0].witness if cases else None, prose.place(found.point)
        said = f"At {where}: {story(first)}" if where else story(first)
        if first and (second := next((w for _, w, _ in cases[1:] if w.damage is not None), None)):
            lead = "Next" if first.damage is not None else "The worst that can be made up for"
            if second.damage == first.damage:
                losing = f"{subject.losing} {prose.listing(second.removal)}"
                said += f" {losing} is just as bad, so they share the first place."
            else:
                said += f" {lead} is {prose.listing(second.removal)}, with {prose.amount(second.damage)}."
        title = f"The worst {plural(subject.loss_noun)}" + (f" at {where}" if where else "")
        columns = [(name.capitalize(), cells) for name, cells in self._shown_amounts([x for _, x in listed])]
        return Account("rank", "Ranking", said, title, cases, len(found.losses), columns)

    def draw(self, ax: Axes, study: Study) -> str:
        from ..._reports.plots.removal import draw_singles

        found, marked = self.found, self.subject.risks.marked_links
        where = f"At {study.prose.place(found.point)}. " if found.point else ""
        layers = self.subject.single_layers(found.losses) if found.every_single else []
        layers = [layer._replace(elements=marked(layer.elements)) for layer in layers]
        if not any(layer.elements for layer in layers):
            return where + self._draw_bars(ax, study)
        worst = tuple(loss.removal[0] for _, loss in self._listed(_MOST_RINGS))
        return where + draw_singles(ax, study, found.point, layers, worst)

    def _draw_bars(self, ax: Axes, study: Study) -> str:
        from ..._reports.plots.bars import draw_damages
        from ..._reports.plots.style import INK, folded

        prose, count = study.prose, len(self.found.losses)
        shown = [loss for _, loss in self._listed(_MOST_BARS)]
        labels = [folded(prose.listing(loss.removal), 64) for loss in shown]
        colours = [INK if loss.cut else REMOVED for loss in shown]
        draw_damages(ax, labels, [loss.damage for loss in shown], colours, self.subject.with_unit("Damage"))
        return f"{len(shown):,} of {count:,} are shown." if len(shown) < count else ""

    def _cut_name(self, loss: FoundLoss) -> str:
        return "Cut" if loss.stranded is None else self.subject.cut_remark(loss.stranded).capitalize()

    def _cut_word(self, loss: FoundLoss) -> str:
        if (stranded := self._severed.get(loss.removal, loss.stranded)) is not None:
            return self.subject.cut_remark(stranded, loss.removal)
        return self.subject.cut_term if loss.cut else ""

    def _cut_cells(self, loss: FoundLoss, columns: list[str]) -> list[object]:
        """The `columns` are none, the first or both of those that `Subject.cut_columns` describes."""
        if not columns:
            return []
        stranded = self._severed.get(loss.removal, loss.stranded)
        cells: list[object] = [loss.cut or loss.removal in self._severed, stranded]
        return cells[: len(columns)]

    def _damage(self, loss: FoundLoss) -> str:
        return text.with_share(self.subject, loss.damage, self.found.point, self.found.baseline)

    def _listed(self, room: int | None = None) -> list[tuple[int, FoundLoss]]:
        """The losses to show, with their places. Cuts fill only a part of the room, if they are allowed."""
        placed = list(zip(self.found.places, self.found.losses, strict=True))
        allowed = [entry for entry in placed if not (entry[1].cut and self.problem.keep_rank)]
        cuts = [entry for entry in allowed if entry[1].damage is None]
        finite = [entry for entry in allowed if entry[1].damage and entry[1].damage > 0]
        room = room or max(MOST_PAGE_ROWS, self.found.top or 0)
        return (cuts[: max(room // 5, room - len(finite))] + finite)[:room]
