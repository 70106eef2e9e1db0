"""Trips in words, for sentences, a terminal and the tables of a page."""

from collections.abc import Callable, Sequence
from typing import Any

from gmpy2 import mpq

from ...._damage.detours import Detour, TripChanges, TripTally
from ...._model.followers.routes import RoutesProblem
from ...._model.names import node_names
from ...._model.wording import counted
from ...captions import grouped, quantity, rounded


class TripWords:
    """A trip from the nearest source goes by its destination, and its amount is that node's demand."""

    def __init__(self, problem: RoutesProblem) -> None:
        self.nodes = node_names(problem, problem.follower.graph)
        self.is_access = bool(problem.follower.sources)
        self._has_choice = len(problem.follower.sources) > 1
        self._noun, self._amount = ("node", "demand") if self.is_access else ("trip", "amount")

    def tally(self, tally: TripTally) -> str:
        said = counted(tally.trips, self._noun)
        if tally.amount == tally.trips:
            return said
        return f"{said} with {'a' if self.is_access else 'an'} {self._amount} of {quantity(tally.amount)}"

    def tallies(self, changes: TripChanges) -> list[tuple[str, str]]:
        terms = {"Delayed": changes.delayed, "Stranded": changes.stranded}
        return [(term, self.tally(tally)) for term, tally in terms.items() if tally.trips]

    def trips(self, tally: TripTally) -> str:
        """As `tally`, within a sentence."""
        return f"the trips to {self.tally(tally)}" if self.is_access else self.tally(tally)

    def trip(self, detour: Detour) -> str:
        destination = self.nodes[detour.destination]
        return destination if self.is_access else f"{self.nodes[detour.before.origin]} to {destination}"

    def phrase(self, detour: Detour) -> str:
        """The trip within a sentence, after its article."""
        return f"trip {'to' if self.is_access else 'from'} {self.trip(detour)}"

    def new_source(self, detour: Detour) -> str:
        """The source that a trip changes to, if it does."""
        after = detour.after
        return "" if after is None or after.origin == detour.before.origin else self.nodes[after.origin]

    def hardest_hit(self, detours: Sequence[Detour], weight: Callable[[mpq], str]) -> str:
        """A sentence on the first of these trips."""
        first, fate = detours[0], "has no route left"
        if first.after is not None:
            fate = f"takes {weight(first.after.weight)} instead of {weight(first.before.weight)}"
        if source := self.new_source(first):
            fate += f", now from {source}"
        if len(detours) > 1:
            fate = f"loses most: it {fate}"
        return f"The {self.phrase(first)} {fate}."

    def line(self, detour: Detour) -> str:
        """For a terminal."""
        amount = "" if detour.amount == 1 else f", {self._amount} {quantity(detour.amount)}"
        before = rounded(detour.before.weight)
        after = "no route" if detour.after is None else rounded(detour.after.weight)
        if source := self.new_source(detour):
            before += f" from {self.nodes[detour.before.origin]}"
            after += f" from {source}"
        return f"{self.trip(detour)}{amount}: {after} instead of {before}"

    def tables(self, changes: TripChanges) -> list[dict[str, Any]]:
        """For a page: the trips that lose most, and the origins that do."""
        detours, harmed = changes.detours, changes.delayed.trips + changes.stranded.trips
        header = [self._noun.capitalize(), self._amount.capitalize(), "Before", "After", "Damage"]
        rows = list(map(self._cells, [*detours, *changes.unharmed]))
        note = f"These are the first {len(detours)} of {harmed:,}." if len(detours) < harmed else ""
        if self._has_choice:
            header.append("Source")
        origins = [
            [self.nodes[origin], quantity(amount), _finite(damage)]
            for origin, amount, damage in changes.origins
        ]
        return [
            {"title": "Who loses most", "header": header, "items": rows, "note": note},
            {
                "title": "The origins that lose most",
                "header": ["Origin", "Amount affected", "Damage"],
                "items": [] if len(origins) == harmed else origins,
                "note": "",
            },
        ]

    def _cells(self, detour: Detour) -> list[str]:
        after = "no route" if detour.after is None else grouped(detour.after.weight)
        weights = grouped(detour.before.weight), after
        cells = [self.trip(detour), quantity(detour.amount), *weights, _finite(detour.damage)]
        if self._has_choice:
            sources = filter(None, [self.nodes[detour.before.origin], self.new_source(detour)])
            cells.append(" \N{RIGHTWARDS ARROW} ".join(sources))
        return cells


def _finite(damage: mpq | None) -> str:
    return "infinite" if damage is None else grouped(damage)
