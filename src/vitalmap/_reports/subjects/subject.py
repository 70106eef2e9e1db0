"""What reports say and show of any follower."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

from gmpy2 import mpq

from ..._analysis.bridges import Bridge, by_trial
from ..._analysis.singles import affordable_singles
from ..._damage.known import prepare
from ..._damage.outcomes import FoundLoss, FoundWitness
from ..._damage.prepared import PreparedProblem
from ..._model.effect import Effect, Response, short_parts
from ..._model.exact import Affine, Point
from ..._model.names import element_label
from ..._model.numbering import Removal
from ..._model.polytope import Polytope
from ..._model.problem import Problem
from ..._model.solution import Solution
from ..._model.wording import counted
from ..captions import grouped, listed, rounded, series
from ..cells import joined, number_cell
from ..marks import FAINT, REMOVED, REPLACEMENT, SHORT, SHORT_BEFORE, ElementLayer, NodeArea
from ..risk_views import view_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Terms: TypeAlias = list[tuple[str, str]]
"""Rows for a terminal, each a term and its text."""
Encoder: TypeAlias = Callable[[Affine], list[int | str]]
"""It turns a function of the parameters into what `affine` in the page's scripts takes."""

LISTED_NAMES = 12
"""So many names of those who go without fit a line or two of a terminal."""
NAMES_IN_SENTENCE = 4
"""More names than these make a sentence hard to read, so the rest are counted."""


class Subject:
    """It needs only the `Follower` and the `PreparedProblem`. A subclass overrides what it can say better.

    Pages and figures use everyday words, and a terminal uses those of the manual.
    """

    choice = "the least cost"
    """What a damage adds to."""
    value_label = "Value"
    """The term of a terminal's row with the value."""
    bounded_value = "a value"
    """What an upper bound is on."""
    total_measure = "value"
    """What a guarantee is about under `--measure total`."""
    formula_title = "Weight"
    loss_noun, losing = "loss", "Losing"
    """What reports call a removal, and the word with which a sentence on one begins."""

    cuts, cuts_not = "leaves a need unmet", "leave no need unmet"
    """What a cut does, and what the other losses do."""
    cut_term, cut_term_infinitive = "leaves a need unmet", "leave a need unmet"
    """What a cut does, in the words of the manual."""
    irreplaceable = "nothing can replace"
    """What follows "that" or "which", of the risks whose loss alone is a cut."""
    no_cuts_fact, no_cuts_reason = "rank kept", "the rank is kept"
    """How a terminal says that cuts are forbidden: among the rules, and after "as"."""
    penalty_fact = "penalty {}"
    """How it states the penalty among the rules."""

    share_columns: Sequence[str] = ()
    """In a table, those that follow a damage."""
    effect_columns: Sequence[str] = ("replacements",)
    """In the table of strategies, those that say how the follower responds."""
    amount_columns: Sequence[str] = ()
    """In the table of `query`, those with further amounts of the response."""
    loss_columns: Sequence[str] = ()
    """In a ranking, those with further amounts of each loss. They are fields of a `Loss` too."""
    foreign_fields = frozenset({"flow", "stranded", "detours"})
    """The fields of public answers that are meant for other followers. JSON and reprs leave them out."""
    bridge_header: Sequence[str] = ("What its loss does",)
    listed_bridges = 500
    """A large network has thousands, and each row makes the page longer and slower to open."""
    idle_role, replacement_role, bridge_role = "intact", "replacement", "bridge"
    """What a GIS calls a link that has no other role, a replacement, and a cut that is not counted."""
    zooms_in = False
    """Whether the figure of a large network shows only the part that a loss changes."""

    survey_thinning = 1
    """The ranking of a map is sampled at so many times fewer points. That is quicker, and coarser."""

    script = "any"
    """The key of its twin in `assets/followers/known.js`."""
    is_listed = True
    """Whether a page needs a list of the follower's responses, as its script cannot find them."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.risks = view_of(problem, self.noun, self.term)
        self.singles: dict[Point, Sequence[FoundLoss]] = {}
        """The `single_losses` at the points where they are known."""

    @cached_property
    def prepared(self) -> PreparedProblem:
        return prepare(self.problem)

    def __getstate__(self) -> dict[str, Any]:
        """An answer that is pickled takes its subjects along, and a prepared problem may hold closures."""
        return {name: member for name, member in vars(self).items() if name != "prepared"}

    # The problem in words.

    @property
    def noun(self) -> str:
        """What a page calls an element."""
        return "link" if self.problem.network else "item"

    @property
    def term(self) -> str:
        """What a terminal calls an element."""
        return "edge" if self.problem.network else "element"

    @property
    def reference(self) -> str:
        """What a relative damage is a share of."""
        return self.problem.follower.reference_name

    @property
    def value_title(self) -> str:
        """The title of an axis with the value."""
        return "Least cost"

    @property
    def limits(self) -> str:
        """What the model leaves out that every report has to own up to."""
        return ""

    def extent(self) -> str:
        """What follows the number of elements."""
        if (graph := self.problem.network) is None:
            return ""
        nodes = f" on {counted(len(graph.nodes), 'node')}"
        return f"{nodes}, with {counted(len(self.sources), 'source')}" if self.sources else nodes

    def need(self) -> str:
        """What the follower has to have, if `choice` leaves that open."""
        return ""

    def definition(self) -> str:
        """What the damage is."""
        return f"How much greater {self.choice}{self.need()} is after a loss than before."

    def penalty_rule(self, penalty: mpq) -> str:
        return f"a penalty of {self.amount(penalty)} for each unit that is done without"

    @property
    def cuts_title(self) -> str:
        """What stands before the number of the single losses that are cuts."""
        return self.risks.cuts_title

    def counted_cuts(self, count: int) -> str:
        return self.risks.counted_cuts(count)

    def cut_remark(self, nodes: int, removal: Removal = ()) -> str:
        """What a cut does, by the number of nodes that it leaves without."""
        return self.risks.cutting_off(removal, nodes)

    def worst_bridge(self, bridge: Bridge) -> str:
        """What the first of several `bridges` does, as a predicate; empty if that is not worth saying."""
        if self.problem.network is None or bridge.stranded <= 1:
            return ""
        return f"would cut off the most: {bridge.stranded:,} nodes"

    def untouched(self) -> str:
        """A sentence on what is amiss before any loss, or nothing."""
        return ""

    # Amounts.

    @property
    def unit(self) -> str:
        return self.problem.description.unit

    def with_unit(self, title: str) -> str:
        return f"{title} ({self.unit})" if self.unit else title

    def amount(self, number: mpq | None) -> str:
        if number is None:
            return "infinite"
        return f"{grouped(number)}\N{NO-BREAK SPACE}{self.unit}".rstrip()

    def plain_amount(self, number: mpq | None, digits: int = 10) -> str:
        """For a terminal."""
        return "infinite" if number is None else rounded(number, digits)

    def share(self, damage: mpq | None, point: Point, baseline: mpq, digits: int = 3) -> str:
        """What follows a damage to put it in proportion."""
        if not damage or baseline <= 0:
            return ""
        sign = "+" if damage > 0 else ""
        return f" ({sign}{rounded(100 * damage / baseline, digits)}%)"

    def shares(self, damage: mpq | None, point: Point) -> list[mpq]:
        """The numbers under the `share_columns`."""
        return []

    # A loss in words.

    def harm(self, damage: mpq, point: Point, baseline: mpq, in_full: bool = True) -> str:
        """What a loss does, as a predicate."""
        digits = 3 if damage >= baseline > 0 else 2
        said = self.amount(abs(damage)) + self.share(damage, point, baseline, digits)
        choice = self.choice + self.risks.context(self.need())
        if damage < 0:
            return f"takes {said} off {choice}"
        return f"adds {said} to {choice}" if in_full else f"adds {said}"

    def cut_off(self, witness: FoundWitness) -> list[list[str]]:
        """As `PreparedProblem.cut_off`."""
        return self.prepared.cut_off(witness.removal, witness.point)

    def left_short(self, effect: Effect) -> list[list[str]]:
        """The nodes of each area, or each need alone, that a response gives less than before."""
        return short_parts(self.problem, effect.removal, effect.after.short)

    def posts(self, effect: Effect) -> dict[str, dict[str, mpq]]:
        """If the follower fills posts, what each element gives to each of them after the loss, by name."""
        return {}

    def stranding(self, witness: FoundWitness) -> str:
        """Who is left without, as a predicate; empty if nobody can be named."""
        if not (names := [name for part in self.cut_off(witness) for name in part]):
            return ""
        if self.problem.network is None:
            return f"leaves {series(names)} short"
        return f"cuts off {counted(len(names), 'node')} ({self._some(names, len(names))})"

    def cut_harm(self, witness: FoundWitness) -> str:
        """As `harm`, for an infinite damage."""
        return self.stranding(witness) or self.cuts

    def aftermath(self, witness: FoundWitness, loss: str = "It") -> str:
        """A sentence on who bears a finite damage, or nothing."""
        if not (stranded := self.stranding(witness)):
            return ""
        priced = "" if self.problem.penalty is None else ", which is priced by the penalty"
        return f"{loss} {stranded}{priced}."

    # Rows for a terminal.

    def effect_rows(self, effect: Effect) -> Terms:
        """What comes between a removal and its damage."""
        rows = self.replacement_rows(effect)
        if effect.after.penalties:
            rows.append(("Penalty paid", counted(effect.after.penalties, "time")))
        return [*rows, self.value_row(effect)]

    def value_row(self, effect: Effect) -> tuple[str, str]:
        after, before = map(self.plain_amount, (effect.after.value, effect.before.value))
        return self.value_label, f"{after} (untouched: {before})"

    def replacement_rows(self, effect: Effect) -> Terms:
        return [("Replaced by", self.replaced_by(effect))] if effect.replacements else []

    def replaced_by(self, effect: Effect) -> str:
        return listed([element_label(self.problem, e) for e in effect.replacements])

    def baseline_rows(self, baseline: mpq) -> Terms:
        """What follows the greatest damage, if that is finite."""
        return [("Baseline", self.plain_amount(baseline))]

    def shortage_rows(self, witness: FoundWitness) -> Terms:
        """What follows any damage."""
        return []

    def cut_off_rows(
        self, witness: FoundWitness, parts: Sequence[Sequence[str]], rank_lost: int | mpq
    ) -> Terms:
        """What follows the damage of a loss that the user named. The `parts` are its `cut_off`."""
        if not parts:
            return self.shortage_rows(witness)
        if self.problem.network is None:
            return [("Running short", listed([name for part in parts for name in part], LISTED_NAMES))]
        said = [self._counted_nodes(part) for part in parts[:LISTED_NAMES]]
        if rest := parts[LISTED_NAMES:]:
            said.append(f"{counted(sum(map(len, rest)), 'more node')} in {counted(len(rest), 'part')}")
        return [("Cut off", line) for line in said]

    # Tables and JSON.

    def damage_cells(self, damage: mpq | None, point: Point) -> list[float | str]:
        """Those under "damage" and the `share_columns`."""
        return list(map(number_cell, (damage, *self.shares(damage, point))))

    def effect_cells(self, effect: Effect) -> list[object]:
        """Those under the `effect_columns`."""
        return [joined(self._ids(effect.replacements))]

    def effect_amounts(self, effect: Effect) -> list[mpq]:
        """Those under the `amount_columns`."""
        return []

    def cut_off_columns(self, parts: Sequence[Sequence[str]], rank_lost: int | mpq) -> dict[str, object]:
        """As `cut_off_rows`, with a cell for each column."""
        return {"cut off": joined(name for part in parts for name in part)}

    def place_columns(self) -> dict[str, list[str]]:
        """Columns that say where each element is."""
        if (graph := self.problem.network) is None:
            return {}
        sources, targets = ([graph.nodes[node] for node in end] for end in graph.ends.T.tolist())
        return {"source": sources, "target": targets}

    def risk_columns(self) -> dict[str, Sequence[str]]:
        """Columns that name each risk, and say where it is or what it takes."""
        return self.risks.columns(self.place_columns())

    def details(self, effect: Effect, point: Point) -> dict[str, object]:
        """What the JSON of `query` holds beside the amounts."""
        return {
            "penalties": effect.after.penalties,
            "replacements": self._ids(effect.replacements),
            "chosen": self._ids(effect.after.chosen),
            "cut_off": self.left_short(effect),
        }

    def own_fields(self, removal: Removal, point: Point) -> dict[str, Any]:
        """The fields of an `Outcome` and of an `Evaluation` that only this follower fills."""
        return {}

    def link_columns(self, effect: Effect, point: Point) -> dict[str, Sequence[object]]:
        """What a GIS is told of each link, beside its role and its place in the ranking."""
        if not self.directions:
            return {}
        return {"direction": [self.directions.get(link, 0) for link in range(len(self.problem.ids))]}

    def node_properties(self, node: int, point: Point) -> dict[str, object]:
        """What a GIS is told of a node, beside its role and its place in the ranking."""
        return {}

    def gis_story(self, story: str) -> str:
        """What a GIS is told of the `story` of the loss."""
        return story

    # A ranking.

    def loss_amounts(self, loss: FoundLoss) -> list[mpq | None]:
        """Those under the `loss_columns`. None is unknown."""
        return []

    def single_layers(self, losses: Sequence[FoundLoss]) -> list[ElementLayer]:
        """If a figure is to colour the network by these single losses, the layers, which hold risks."""
        return []

    @property
    def single_columns(self) -> Sequence[str]:
        """In the table of all single losses, those that say how the follower responds."""
        return ()

    def single_cells(self, loss: FoundLoss) -> list[object]:
        """Those under the `single_columns`."""
        return []

    @property
    def single_title(self) -> str:
        """The heading of the `single_remark`."""
        return ""

    def single_remark(self, loss: FoundLoss) -> str:
        """As `single_cells`, for a terminal, and for a loss that does damage and is no cut."""
        return ""

    def cut_columns(self, first: str = "cut") -> list[str]:
        """One for whether a loss is a cut, if any can be; and in a network, one for the nodes cut off."""
        if not self.problem.follower.has_cuts:
            return []
        return [first, "nodes cut off"] if self.problem.network else [first]

    def single_cut_columns(self) -> list[str]:
        """As `cut_columns`, in the table of all single losses."""
        return self.cut_columns(self.risks.cut_column)

    def severed(self, losses: Sequence[FoundLoss]) -> Mapping[Removal, int]:
        """Those of the losses that cut nodes off although they are no cuts, each with the number of nodes."""
        return {}

    # What has to be worked out.

    @property
    def most_responses(self) -> float:
        """If a response is slow, at about how many points a drawing of a map may ask for one."""
        return math.inf

    def check_usable(self) -> None:
        """Raises if the follower cannot respond, as when a saved one lacks a function of the user's."""

    def single_losses(self, point: Point) -> Sequence[FoundLoss]:
        """Those within the budget, in any order. Some or all are missing if they take too long."""
        if point not in self.singles:
            self.singles[point] = self._find_singles(point)
        return self.singles[point]

    def _find_singles(self, point: Point) -> list[FoundLoss]:
        return affordable_singles(self.prepared, point)

    def bridges(self) -> list[Bridge]:
        """The single losses within the budget that leave somebody without."""
        return by_trial(self.prepared) if self.problem.follower.has_cuts else []

    def bridge_risks(self) -> list[int]:
        """The risks of the `bridges` in any order, for which there may be a quicker way."""
        return [bridge.risk for bridge in self.bridges()]

    def bridge_cells(self, bridge: Bridge) -> list[str]:
        """Those under the `bridge_header`."""
        return [self.cuts]

    def narrowed(
        self, solution: Solution, also: Callable[[], Iterable[int]], others: Iterable[Iterable[int]]
    ) -> Solution:
        """The solution without elements that cannot matter. Each strategy has the same effect everywhere.

        So has each of the `others`, which are removals too. `also` names more risks whose elements stay,
        and is called only if any might go.
        """
        return solution

    # Figures.

    @property
    def sources(self) -> Sequence[int]:
        """The nodes that a drawing marks as such."""
        return self.problem.follower.sources

    @cached_property
    def directions(self) -> dict[int, int]:
        """For each one-way link, 1 if it leads from its first end to its second, and else -1."""
        return {}

    @property
    def is_assignment(self) -> bool:
        """Whether each link leads from one of the `sources` to a node that is none, and nothing passes on."""
        return False

    @property
    def is_drawn_whole(self) -> bool:
        """Whether a drawing of the network has all links, and not only those in use."""
        return True

    @property
    def still_chosen(self) -> str:
        """What a legend calls the elements that the follower keeps."""
        return "Still in use"

    def layers(self, effect: Effect, point: Point) -> list[ElementLayer]:
        """What a figure shows of the follower's responses, in the order of the legend."""
        return [
            ElementLayer(effect.replacements, REPLACEMENT, 2.0, "Replacements", is_change=True),
            ElementLayer(effect.after.chosen, FAINT, 0.9, self.still_chosen),
        ]

    def shaded(self, removal: Removal, response: Response) -> Sequence[int]:
        """Those of the nodes that are short in the response to a removal which a drawing marks as such."""
        return response.short

    def areas(self, effect: Effect) -> list[NodeArea]:
        """What a figure of the network shades."""
        lost = self.problem.risks.lost_nodes(effect.removal)
        before = self.shaded((), effect.before)
        short = sorted(set(self.shaded(effect.removal, effect.after)).difference(before, lost))
        return [
            NodeArea(short, SHORT, "Cut off or short", is_change=True),
            NodeArea(before, SHORT_BEFORE, "Short before any loss"),
        ]

    def draw_effect(self, ax: Axes, effect: Effect, point: Point, names: Sequence[str]) -> list[ElementLayer]:
        """The figure where there is no network. It returns the layers for the legend to explain."""
        from ..plots.bars import draw_amounts

        labels, values = ["Before the loss"], [effect.before.value]
        if effect.after.value is not None:
            labels.append("After the loss")
            values.append(effect.after.value)
        draw_amounts(ax, labels, values, [FAINT, REMOVED], self.with_unit(self.value_title))
        return []

    def penalty_legend(self, effect: Effect) -> str:
        """The last line of the legend of a loss, or nothing."""
        return f"Penalties paid: {effect.after.penalties}" if effect.after.penalties else ""

    def effect_remark(self, witness: FoundWitness) -> str:
        """What stands below the figure of a loss."""
        return self.aftermath(witness, "The loss") if witness.damage else ""

    def map_remarks(self, worst_case: Callable[[], str]) -> list[str]:
        """What stands below the figure of a map. Telling the `worst_case` takes a search."""
        return []

    # The page.

    def page_follower(self, encode: Encoder) -> dict[str, Any]:
        """What the follower's script needs to know once."""
        return {"isConvex": self.problem.follower.is_convex}

    def page_loss(self, removal: Removal) -> dict[str, Any]:
        """What it needs to know of each loss."""
        return {}

    def page_snapshots(
        self, removal: Removal, points: Sequence[Point], cells: Sequence[Polytope], encode: Encoder
    ) -> dict[str, Any]:
        """What it needs to know to show a loss at these points, and under the pointer within these cells."""
        return {}

    def page_responses(self, removal: Removal, responses: Iterable[Response], encode: Encoder) -> list[Any]:
        """Each once, as an affine piece of the value. After a cut there is no such function."""
        pieces = {
            (each.value is None, each.function, tuple(each.short), tuple(each.chosen), each.penalties)
            for each in responses
        }
        return [
            {"row": None if is_cut else encode(row), "short": short, "chosen": chosen, "penalties": penalties}
            for is_cut, row, short, chosen, penalties in sorted(pieces)
        ]

    # Helpers for the subclasses too.

    def _ids(self, elements: Iterable[int]) -> list[str]:
        return [self.problem.ids[element] for element in elements]

    def _titles(self, nodes: Iterable[str]) -> list[str]:
        """The names that people know these nodes by."""
        names = self.problem.description.node_names
        return [names.get(node, node) for node in nodes]

    def _some(self, nodes: Sequence[str], total: int) -> str:
        """For a sentence. The `nodes` may be only the first of the `total`."""
        titles = self._titles(nodes[:NAMES_IN_SENTENCE])
        said = series(titles, NAMES_IN_SENTENCE, total)
        # After nodes that are numbered, "11 and 39 more" would read as two of them.
        if (rest := total - len(titles)) > 0 and titles and titles[-1].isdigit():
            return f"{said} node{'' if rest == 1 else 's'}"
        return said

    def _counted_nodes(self, nodes: Sequence[str]) -> str:
        """For a terminal."""
        return f"{counted(len(nodes), 'node')}: {listed(self._titles(nodes), LISTED_NAMES)}"
