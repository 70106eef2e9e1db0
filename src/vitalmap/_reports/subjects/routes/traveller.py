"""What reports say and show of shortest routes."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, cast

import numpy as np
from gmpy2 import mpq

from ...._analysis.bridges import Bridge, of_single_losses
from ...._analysis.responses import telling_points
from ...._damage.detours import FEW_TRIPS, Detour, TripChanges, TripReporter
from ...._damage.outcomes import FoundLoss, FoundWitness
from ...._model.effect import Effect
from ...._model.exact import Point, to_fraction
from ...._model.followers.routes import RoutesProblem
from ...._model.names import element_label
from ...._model.numbering import Removal
from ...._model.numbers import exact_text
from ...._model.polytope import Polytope
from ...._model.sparse import entries_of
from ...._model.wording import counted
from ...._stop import Stop
from ...bands import DamageBands
from ...captions import listed, quantity
from ...cells import number_cell
from ...marks import SHORT, ElementLayer, NodeArea
from ...page_numbers import page_rationals
from ..subject import NAMES_IN_SENTENCE, Encoder, Subject, Terms
from .layers import damage_layers, flow_layers, route_layers
from .words import TripWords

_TRIP_END = "#7fd1c7"
_MOST_REPAIRS = 100_000_000
"""A report values every single closure only if that repairs about so many labels at most. With more, it
colours larger networks, and keeps the reader waiting for what was not asked.
"""
_MAP_WORK, _MOST_ROUTINGS = 20_000_000, 1_500
"""A drawing of a map routes all trips at so many points, and at fewer if their origins times links would add
up to more than the work. More points keep more pages exact, and make them slower and larger.
"""
_FIXED_ORIGINS = 20
"""In that work, weighing the links at a point counts as so many more origins."""


class RoutesSubject(Subject):
    problem: RoutesProblem

    choice = "the total travel"
    value_label = value_title = "Total travel"
    bounded_value = "a total travel"
    total_measure = "total travel"
    reference = "the baseline"
    term = "link"
    loss_noun, losing = "closure", "Closing"
    limits = "Congestion is not modelled: each trip takes its shortest route, however much else uses it."
    cuts, cuts_not = "strands a trip", "strand no trip"
    cut_term, cut_term_infinitive = "strands a trip", "strand a trip"
    cuts_title = "stranding trips"
    irreplaceable = "no detour gets round"
    no_cuts_fact, no_cuts_reason = "no trip stranded", "no trip may be stranded"
    penalty_fact = "penalty {} per trip"
    effect_columns = ("stranded",)
    amount_columns = ("stranded",)
    loss_columns = ("flow", "stranded")
    foreign_fields = frozenset({"basis", "replacements", "rank_lost"})
    bridge_header = ("Stranded", "Flow", "Destinations")
    listed_bridges = 50  # Each row of a page holds the routes after its closure.
    idle_role, replacement_role, bridge_role = "unused", "detour", "cut"
    survey_thinning = 4  # Each point costs a search that may take as long as the whole map.
    zooms_in = True
    script = "routes"
    is_listed = False

    def __init__(self, problem: RoutesProblem) -> None:
        super().__init__(problem)
        self._follower = problem.follower
        self._changes = functools.lru_cache(1)(self._find_changes)

    def __reduce__(self) -> tuple[Any, ...]:
        """An answer holds its subject, and has to bear pickling, which the caches do not."""
        return type(self), (self.problem,)

    # Words.

    def extent(self) -> str:
        trips = counted(len(self._follower.trips.amounts), "trip")
        return f"{super().extent()} and {trips}" if self.sources else f"{super().extent()}, with {trips}"

    def definition(self) -> str:
        start = " from the nearest source" if self.sources else ""
        return (
            f"The travel that a closure adds: how much more the shortest route of each trip{start} weighs, "
            "times its amount. A trip that has no route before any closure does not count."
        ) + self.risks.node_rule("A closed node takes its links, and strands the trips to and from it.")

    def penalty_rule(self, penalty: mpq) -> str:
        return f"no trip counts for more than {self.amount(penalty)}, even if it is stranded"

    def counted_cuts(self, count: int) -> str:
        return self.risks.counted(count)

    def cut_remark(self, nodes: int, removal: Removal = ()) -> str:
        return f"strands trips to {counted(nodes, 'node')}"

    def worst_bridge(self, bridge: Bridge) -> str:
        return f"would strand the most: an amount of {quantity(bridge.size)}"

    def left_short(self, effect: Effect) -> list[list[str]]:
        """The destinations of the stranded trips, as one part."""
        names = [self._follower.graph.nodes[node] for node in effect.after.short]
        return [names] if names else []

    def stranding(self, witness: FoundWitness) -> str:
        changes = self._changes(witness.removal, witness.point)
        if changes.stranded.trips == 1 and changes.detours[0].after is None:
            return f"strands the {self._words.phrase(changes.detours[0])}"
        return f"strands {self._words.trips(changes.stranded)}" if changes.stranded.trips else ""

    def aftermath(self, witness: FoundWitness, loss: str = "It") -> str:
        changes, words = self._changes(witness.removal, witness.point), self._words
        if not changes.detours:
            return ""
        said = [f"delays {words.trips(changes.delayed)}"] if changes.delayed.trips else []
        if changes.stranded.trips:
            priced = "" if self.problem.penalty is None else ", which is priced by the penalty"
            said.append(self.stranding(witness) + priced)
        sentences = [f"{loss} {', and '.join(said)}."]
        if changes.delayed.trips or changes.stranded.trips > 1:
            sentences.append(words.hardest_hit(changes.detours, self.amount))
        return " ".join(sentences)

    # Rows for a terminal.

    def effect_rows(self, effect: Effect) -> Terms:
        rows = [self.value_row(effect)]
        if paid := effect.after.penalties:
            rows.append(("Penalty paid", f"on an amount of {quantity(paid)}"))
        return rows

    def replaced_by(self, effect: Effect) -> str:
        """The `shortage_rows` have the detours."""
        return ""

    def shortage_rows(self, witness: FoundWitness) -> Terms:
        changes, words = self._changes(witness.removal, witness.point), self._words
        rows = words.tallies(changes)
        if changes.short and words.is_access:
            rows[-1] = "Stranded", f"{rows[-1][1]}: {self._few([words.nodes[n] for n in changes.short])}"
        for place, detour in enumerate(changes.detours[:FEW_TRIPS]):
            rows.append(("" if place else "Hit hardest", words.line(detour)))
        if changes.origins and changes.delayed.trips + changes.stranded.trips > FEW_TRIPS:
            totals = [f"{words.nodes[o.origin]}: {self.plain_amount(o.damage, 6)}" for o in changes.origins]
            rows.append(("By origin", listed(totals[:FEW_TRIPS])))
        if links := _gaining(changes):
            rows.append(("Detours over", self._few([element_label(self.problem, link) for link in links])))
        return rows

    def cut_off_rows(self, witness: FoundWitness, parts: Sequence[Sequence[str]], rank_lost: mpq) -> Terms:
        return self.shortage_rows(witness)

    # Tables, JSON and a GIS.

    def effect_cells(self, effect: Effect) -> list[object]:
        return list(map(number_cell, self.effect_amounts(effect)))

    def effect_amounts(self, effect: Effect) -> list[mpq]:
        return [self.prepared.rank_lost(effect.removal)]

    def cut_off_columns(self, parts: Sequence[Sequence[str]], rank_lost: mpq) -> dict[str, object]:
        return {"stranded": number_cell(rank_lost), **super().cut_off_columns(parts, rank_lost)}

    def details(self, effect: Effect, point: Point) -> dict[str, object]:
        return {
            "penalties": exact_text(effect.after.penalties),
            "cut_off": self.left_short(effect),
            **self._trip_fields(effect.removal, point, exact_text),
            "flows": {self.problem.ids[link]: exact_text(x) for link, x in effect.after.bought.items()},
        }

    def own_fields(self, removal: Removal, point: Point) -> dict[str, Any]:
        return self._trip_fields(removal, point, to_fraction)

    def link_columns(self, effect: Effect, point: Point) -> dict[str, Sequence[object]]:
        """A link strands what the worst risk that takes it does."""
        links = range(len(self.problem.ids))
        singles = sorted(self.single_losses(point), key=lambda loss: (loss.damage is None, loss.damage or 0))
        worst = {link: loss for loss in singles for link in self.risks.marked_links(loss.removal)}
        columns: dict[str, Mapping[int, mpq | None]] = {
            "flow": dict.fromkeys(links, 0) | effect.before.bought,
            "flow_after": dict.fromkeys(links, 0) | effect.after.bought,
            "stranded": {link: loss.rank_lost for link, loss in worst.items()},
        }
        return super().link_columns(effect, point) | {
            name: [None if (x := column.get(link)) is None else number_cell(x) for link in links]
            for name, column in columns.items()
        }

    # Single closures.

    def loss_amounts(self, loss: FoundLoss) -> list[mpq | None]:
        return [loss.flow, loss.rank_lost]

    def single_cut_columns(self) -> list[str]:
        return self.cut_columns()

    def bridges(self) -> list[Bridge]:
        return of_single_losses(self.problem, self._singles_anywhere)

    def bridge_cells(self, bridge: Bridge) -> list[str]:
        """Of these, only the flow depends on the parameters."""
        space = self.problem.space
        loss = next(loss for loss in self._singles_anywhere if loss.removal[0] == bridge.risk)
        flow = "varies" if space.varies else quantity(loss.flow)
        return [quantity(bridge.size), flow, f"{bridge.stranded:,}"]

    def single_layers(self, losses: Sequence[FoundLoss]) -> list[ElementLayer]:
        return damage_layers(DamageBands(self, losses), losses)

    # Figures.

    @cached_property
    def directions(self) -> dict[int, int]:
        reverse = entries_of(self._follower.reverse_weights or ())
        return {link: 1 for link, row in enumerate(reverse) if row is None}

    def layers(self, effect: Effect, point: Point) -> list[ElementLayer]:
        return self._layers(self._changes(effect.removal, point))

    def areas(self, effect: Effect) -> list[NodeArea]:
        dots = functools.partial(NodeArea, is_change=True, has_links=False)
        return [
            dots(self._trip_ends, _TRIP_END, "End of a route"),
            dots(effect.after.short, SHORT, "Destination of a stranded trip"),
        ]

    def penalty_legend(self, effect: Effect) -> str:
        paid = effect.after.penalties
        return f"Penalty paid on an amount of {quantity(paid)}" if paid else ""

    def effect_remark(self, witness: FoundWitness) -> str:
        return self.aftermath(witness, "The closure")

    # The page.

    def page_follower(self, encode: Encoder) -> dict[str, Any]:
        return {"ends": self._trip_ends}

    def page_snapshots(
        self, removal: Removal, points: Sequence[Point], cells: Sequence[Polytope], encode: Encoder
    ) -> dict[str, Any]:
        inner, is_complete = telling_points(self.prepared, removal, cells, self.most_responses)
        snapshots = [self._snapshot(removal, point, encode) for point in dict.fromkeys([*points, *inner])]
        return {"snapshots": snapshots, "isComplete": is_complete}

    def _snapshot(self, removal: Removal, point: Point, encode: Encoder) -> dict[str, Any]:
        changes = self._changes(removal, point)
        return {
            "point": page_rationals(point),
            "rows": list(map(encode, changes.functions)),
            "isInfinite": bool(changes.short) and self.problem.penalty is None,
            "short": changes.short,
            "tallies": list(map(": ".join, self._words.tallies(changes))),
            "layers": [layer._asdict() for layer in self._layers(changes)],
            "tables": self._words.tables(changes),
        }

    # What has to be worked out.

    @property
    def most_responses(self) -> float:
        origins = self._follower.passes + _FIXED_ORIGINS
        return min(_MOST_ROUTINGS, _MAP_WORK // (origins * len(self.problem.ids)))

    @cached_property
    def _words(self) -> TripWords:
        return TripWords(self.problem)

    @property
    def _is_large(self) -> bool:
        """Each label is repaired once for each link of its route, which in a plane has about root n."""
        return self._follower.passes * len(self._follower.graph.nodes) ** 1.5 > _MOST_REPAIRS

    @cached_property
    def _trip_ends(self) -> list[int]:
        """Those of a few trips. A source has a mark of its own."""
        origins, destinations, _ = self._follower.trips
        if len(origins) > FEW_TRIPS:
            return []
        return np.unique(destinations if self.sources else [origins, destinations]).tolist()

    def _find_changes(self, removal: Removal, point: Point) -> TripChanges:
        prepared, place = self.prepared.located(point)
        return cast(TripReporter, prepared).trip_changes(removal, place)

    @property
    def _singles_anywhere(self) -> Sequence[FoundLoss]:
        """What a closure strands is the same at all points, so any will do at which that is known."""
        return self.single_losses(next(iter(self.singles), self.problem.space.centre))

    def _find_singles(self, point: Point) -> list[FoundLoss]:
        """All or none, since the `bridges` have to be complete."""
        return [] if self._is_large else self.prepared.single_losses(point, Stop())[0]

    def _layers(self, changes: TripChanges) -> list[ElementLayer]:
        if self._trip_ends:
            return route_layers([*changes.detours, *changes.unharmed])
        return flow_layers(changes)

    def _few(self, names: Sequence[str]) -> str:
        return listed(names, 2 * NAMES_IN_SENTENCE)

    def _trip_fields(self, removal: Removal, point: Point, number: Callable[[mpq], object]) -> dict[str, Any]:
        changes, nodes = self._changes(removal, point), self._follower.graph.nodes

        def record(detour: Detour) -> dict[str, object]:
            destination, amount, before, after, damage = detour
            return {
                "origin": nodes[before.origin],
                "destination": nodes[destination],
                "amount": number(amount),
                "before": number(before.weight),
                "after": after and number(after.weight),
                "damage": None if damage is None else number(damage),
                "new_origin": after and nodes[after.origin],
                "new_route": after and tuple(self._ids(after.links)),
            }

        return {"stranded": number(changes.stranded.amount), "detours": tuple(map(record, changes.detours))}


def _gaining(changes: TripChanges) -> list[int]:
    """The links that gain most flow come first. Equal ones follow the route of the trip that loses most."""
    routes = [link for detour in changes.detours[:1] if detour.after for link in detour.after.links]
    links = [link for link in dict.fromkeys([*routes, *changes.shifts]) if changes.shifts.get(link, 0) > 0]
    return sorted(links, key=changes.shifts.__getitem__, reverse=True)
