"""Posts, each of which only some of the offers can fill."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from ...._damage.outcomes import FoundWitness
from ...._model.effect import Effect
from ...._model.exact import Point
from ...._model.names import element_label
from ...._model.numbers import exact_text
from ...._model.offers.posts import Move, PostChange, Roster, roster
from ...._model.offers.shortfalls import by_name
from ...._model.wording import counted
from ...captions import listed, quantity, series
from ...cells import joined
from ...marks import ElementLayer
from ...page_numbers import page_rationals
from ..subject import LISTED_NAMES, NAMES_IN_SENTENCE, Encoder, Terms
from .buyer import OffersSubject

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_POSTS = 20
"""So many posts that change, with a line each, fit a screen below the rest of an answer."""
_MOST_MOVES = 4
"""So many of those who leave a post or come to it fit its line."""


class PostsSubject(OffersSubject):
    choice = "the cost of filling the posts"
    value_title = "Cost of filling the posts"
    cuts, cuts_not = "leaves too few to fill the posts", "leave enough to fill the posts"
    cut_term, cut_term_infinitive = cuts, "leave too few to fill the posts"
    script = "posts"

    # Words.

    def extent(self) -> str:
        said, needs = f" for {counted(len(self.polymatroid.needs), 'post')}", self._need_range()
        return said if needs == "1" else f"{said} with a need of {needs} each"

    def definition(self) -> str:
        return (
            "How much more it costs to fill the posts after a loss than before, if anybody may be moved to "
            "another post that they can fill. Where several assignments cost the same, one is shown."
        )

    def stranding(self, witness: FoundWitness) -> str:
        return self._leaves_short(roster(self.polymatroid, self._effect(witness)))

    def aftermath(self, witness: FoundWitness, loss: str = "It") -> str:
        if not witness.damage:
            return ""
        filled, said = roster(self.polymatroid, self._effect(witness)), []
        coming = len({move.offer for move in filled.moves if move.source is None})
        moving = len({move.offer for move in filled.moves if None not in (move.source, move.target)})
        if coming:
            steps = "1 offer steps" if coming == 1 else f"{coming:,} offers step"
            moves = {0: "nobody moves", 1: "1 moves"}.get(moving, f"{moving:,} move")
            said.append(f"In response, {steps} in, and {moves} to another post.")
        if short := self._leaves_short(filled):
            said.append(f"{loss} {short}{self._priced()}.")
        return " ".join(said)

    def change_rows(self, effect: Effect, point: Point) -> Terms:
        filled = roster(self.polymatroid, effect)
        lines = [self._change_line(change, filled) for change in filled.changes[:_MOST_POSTS]]
        if rest := filled.changes[_MOST_POSTS:]:
            lines.append(f"... and {counted(len(rest), 'more post')}")
        rows = [("" if number else "Changes", line) for number, line in enumerate(lines)]
        for term, names in zip(("Left empty", "Left short"), self._empty_and_short(filled), strict=True):
            if names:
                rows.append((term, listed(names, LISTED_NAMES)))
        if unfilled := self._unfilled_before(filled):
            rows.append(("Unfilled before", listed(unfilled, LISTED_NAMES)))
        return rows

    def effect_remark(self, witness: FoundWitness) -> str:
        said = super().effect_remark(witness)
        if unfilled := self._unfilled_before(roster(self.polymatroid, self._effect(witness))):
            said += f" Not filled even before the loss: {series(unfilled, LISTED_NAMES)}."
        return said.strip()

    # Tables and JSON.

    def posts(self, effect: Effect) -> dict[str, dict[str, mpq]]:
        filled, ids = roster(self.polymatroid, effect), self.problem.ids
        return {
            need.name: {ids[offer]: amount for offer, amount in held.items()}
            for need, held in zip(self.polymatroid.needs, filled.after, strict=True)
        }

    def place_columns(self) -> dict[str, list[str]]:
        return {"posts": [joined(map(self._post, posts)) for posts in self.polymatroid.serves]}

    def details(self, effect: Effect, point: Point) -> dict[str, object]:
        filled = roster(self.polymatroid, effect)
        posts = {self._post(post): self._exact_by_id(held) for post, held in enumerate(filled.after)}
        moves = [
            {
                "offer": self.problem.ids[offer],
                "from": None if source is None else self._post(source),
                "to": None if target is None else self._post(target),
                "amount": exact_text(amount),
            }
            for offer, source, target, amount in filled.moves
        ]
        return super().details(effect, point) | {"posts": posts, "moves": moves}

    # Drawings.

    def draw_effect(self, ax: Axes, effect: Effect, point: Point, names: Sequence[str]) -> list[ElementLayer]:
        from .posts_figure import draw_changes

        posts = [need.name for need in self.polymatroid.needs]
        return draw_changes(ax, roster(self.polymatroid, effect), posts, names, self.is_one_each)

    def page_follower(self, encode: Encoder) -> dict[str, Any]:
        polymatroid = self.polymatroid
        amounts = [
            *polymatroid.quantities,
            *(need.amount for need in polymatroid.needs),
            self.reserves.posts.unmet,
        ]
        return super().page_follower(encode) | {
            "amounts": page_rationals(amounts),
            "serves": polymatroid.serves,
        }

    # Helpers.

    def _post(self, post: int) -> str:
        return self.polymatroid.needs[post].name

    def _empty_and_short(self, filled: Roster) -> tuple[list[str], list[str]]:
        """Of the posts that get less than before, those that get nothing, and the others."""
        shortfalls = filled.shortfalls
        empty = {post: amount for post, amount in shortfalls.items() if not filled.after[post]}
        short = {post: amount for post, amount in shortfalls.items() if filled.after[post]}
        return list(by_name(self.polymatroid, empty)), list(by_name(self.polymatroid, short))

    def _unfilled_before(self, filled: Roster) -> list[str]:
        posts = zip(self.polymatroid.needs, filled.before, strict=True)
        return [need.name for need, held in posts if sum(held.values()) < need.amount]

    def _leaves_short(self, filled: Roster) -> str:
        kinds = zip(self._empty_and_short(filled), ("empty", "short"), strict=True)
        if not (said := [f"{series(names, NAMES_IN_SENTENCE)} {word}" for names, word in kinds if names]):
            return ""
        shortfalls = filled.shortfalls.values()
        if set(shortfalls) == {1} and self.is_one_each:
            return f"leaves {', and '.join(said)}"
        return f"leaves {', and '.join(said)} ({quantity(sum(shortfalls))} less in all)"

    def _change_line(self, change: PostChange, filled: Roster) -> str:
        moves = [*(move for move in change.leaving if move.target is None), *change.arriving]
        said = list(map(self._move_words, moves[:_MOST_MOVES]))
        if len(moves) > _MOST_MOVES:
            said.append(f"{len(moves) - _MOST_MOVES:,} more")
        if not filled.after[change.post]:
            said.append("it stays empty")
        elif change.shortfall:
            said.append(f"it gets {self.plain_amount(change.shortfall)} less")
        return f"{self._post(change.post)}: {'; '.join(said)}"

    def _move_words(self, move: Move) -> str:
        name = element_label(self.problem, move.offer)
        if move.source is None:
            said = f"{name} steps in"
        elif move.target is None:
            said = f"{name} is lost"
        else:
            said = f"{name} moves here from {self._post(move.source)}"
        return said if self.is_one_each else f"{said} with {self.plain_amount(move.amount)}"
