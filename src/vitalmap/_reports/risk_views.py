"""How reports show what the adversary buys. Each type of risks has a class, and `view_of` chooses it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, cast

from .._analysis.bridges import Bridge
from .._model.effect import Effect
from .._model.names import risk_label
from .._model.problem import Problem
from .._model.risks import ElementRisks, NodeRisks, SharedRisks
from .._model.wording import counted
from .captions import listed, plural, series
from .cells import joined

_LISTED_IDS, _LISTED_LONG_IDS = 12, 4
"""So many of the lost elements fit a line of a terminal."""
_LONG_ID = 12
"""The letters from which an id counts as long."""


class RiskView:
    """This shows shared risks. Elements and nodes are special cases, with a subclass each."""

    script = "shared"
    """The key of its twin in `assets/risks.js`."""
    removal_columns: Sequence[str] = ("removed", "lost")
    replacement_columns: Sequence[str] = ()
    """In a table of single losses from a basis. Only the loss of one element has one replacement."""
    nodes_left = "the nodes"
    """Those that a network still has after a loss."""

    def __init__(self, problem: Problem, element_noun: str, element_term: str) -> None:
        self.problem = problem
        self._element_noun = element_noun
        self._element_term = element_term

    # Words.

    @property
    def noun(self) -> str:
        """What a page calls one thing that the budget buys."""
        given = self.problem.description.risk_noun or self.problem.risks.noun
        return given.lower() if given.istitle() else given

    @property
    def term(self) -> str:
        """What a statement of a guarantee calls it."""
        return self.noun

    @property
    def plural(self) -> str:
        return plural(self.noun)

    def counted(self, count: int) -> str:
        return f"{count:,} {self.noun if count == 1 else self.plural}"

    def context(self, words: str) -> str:
        """Words that a reader needs only where the name of a risk does not say what is lost."""
        return words

    def node_rule(self, sentence: str) -> str:
        """A sentence on what becomes of a lost node, if nodes can be lost."""
        return ""

    def series(self, names: Sequence[str], most: int = 6) -> str:
        """Bare numbers are introduced by their noun."""
        if not names or not all(map(str.isdigit, names)):
            return series(names, most)
        return f"{self.noun if len(names) == 1 else self.plural} {series(names, most)}"

    def loss(self, removal: Sequence[int], names: Sequence[str]) -> str:
        """The risks of these names, with how much they take."""
        said, lone = self.series(names), [risk in self.problem.lone_risks for risk in removal]
        if all(lone):
            return said
        taken = counted(len(self.problem.risks.lost(removal)), self._element_noun)
        if any(lone):
            detail = f"{taken} in all"
        elif said.startswith(names[0]):
            detail = f"{self.counted(len(removal))} with {taken}"
        else:
            detail = f"with {taken}"
        return f"{said}, {detail}," if ")" in said else f"{said} ({detail})"

    # A terminal.

    def removal_rows(self, removal: Sequence[int]) -> list[tuple[str, str]]:
        """What is removed, and the elements that it takes if those are something else."""
        rows = [("Remove", listed([risk_label(self.problem, risk) for risk in removal]))]
        if lost := self.problem.described(removal).get("lost"):
            names = listed(lost, _LISTED_IDS if len(lost[0]) < _LONG_ID else _LISTED_LONG_IDS)
            rows.append(("Lost", f"{counted(len(lost), self._element_term)}: {names}"))
        return rows

    def lost_rows(self, ids: Sequence[str]) -> list[tuple[str, str]]:
        """The lost elements alone, if they are not what is removed."""
        return [("Lost", listed(ids, _LISTED_IDS))] if ids else []

    # Single losses that are cuts.

    @property
    def cut_column(self) -> str:
        return "cut"

    @property
    def cuts_title(self) -> str:
        return "irreplaceable"

    def counted_cuts(self, count: int) -> str:
        return self.counted(count)

    def cutting_off(self, removal: Sequence[int], nodes: int) -> str:
        return f"cuts off {counted(nodes, 'node')}"

    # Tables.

    def removal_cells(self, removal: Sequence[int]) -> list[str]:
        """Those under the `removal_columns`."""
        return list(map(joined, self.problem.described(removal).values()))

    def columns(self, places: Mapping[str, Sequence[str]]) -> dict[str, Sequence[str]]:
        """Columns that name each risk, and say what it takes or, with the elements' `places`, where it is."""
        problem, risks = self.problem, self.problem.risks
        return {risks.noun: risks.names, "lost": [joined(problem.lost_ids([r])) for r in range(len(risks))]}

    def link_properties(self, takers: Sequence[int]) -> dict[str, str]:
        """What a GIS is told of the risks that take a link."""
        return {"risks": joined(self.problem.risks.named(takers))}

    # Drawings.

    def marked_links(self, risks: Sequence[int]) -> Sequence[int]:
        """The links that stand for these risks in a drawing. `Risks.lost_nodes` has the nodes that do."""
        return self.problem.risks.lost(risks)

    def lost_in_dense(self, effect: Effect) -> Sequence[int]:
        """The links to draw as lost in a network that is too dense to draw whole."""
        return effect.lost

    def held_bridges(self, bridges: Callable[[], Sequence[Bridge]]) -> list[int]:
        """Those of the bridges of which a narrowed problem has to be told to keep all elements."""
        return [bridge.risk for bridge in bridges()]

    def page_data(self, names: Sequence[str]) -> dict[str, Any]:
        members = cast(SharedRisks, self.problem.risks).members
        return {"type": self.script, "names": names, "members": members}


class _ElementView(RiskView):
    script = "elements"
    removal_columns = ("removed",)
    replacement_columns = ("replacement",)

    @property
    def noun(self) -> str:
        return self._element_noun

    @property
    def term(self) -> str:
        return "element" if self.problem.network else self._element_term

    def context(self, words: str) -> str:
        return ""

    def series(self, names: Sequence[str], most: int = 6) -> str:
        return series(names, most)

    def loss(self, removal: Sequence[int], names: Sequence[str]) -> str:
        return self.series(names)

    def lost_rows(self, ids: Sequence[str]) -> list[tuple[str, str]]:
        return []

    @property
    def cut_column(self) -> str:
        return "bridge" if self.problem.network else super().cut_column

    @property
    def cuts_title(self) -> str:
        return "bridges" if self.problem.network else super().cuts_title

    def counted_cuts(self, count: int) -> str:
        return counted(count, "bridge") if self.problem.network else super().counted_cuts(count)

    def cutting_off(self, removal: Sequence[int], nodes: int) -> str:
        if len(removal) == 1:
            return f"bridge to {counted(nodes, 'node')}"
        return super().cutting_off(removal, nodes)

    def columns(self, places: Mapping[str, Sequence[str]]) -> dict[str, Sequence[str]]:
        return {"element": self.problem.ids, **places}

    def link_properties(self, takers: Sequence[int]) -> dict[str, str]:
        return {}

    def held_bridges(self, bridges: Callable[[], Sequence[Bridge]]) -> list[int]:
        """An element that nothing can replace is always chosen, so it stays anyway."""
        return []

    def page_data(self, names: Sequence[str]) -> dict[str, Any]:
        return {"type": self.script}


class _NodeView(RiskView):
    script = "nodes"
    nodes_left = "the other nodes"

    @property
    def noun(self) -> str:
        return self.problem.risks.noun

    def node_rule(self, sentence: str) -> str:
        return f" {sentence}"

    def link_properties(self, takers: Sequence[int]) -> dict[str, str]:
        return {}

    def marked_links(self, risks: Sequence[int]) -> Sequence[int]:
        return []

    def lost_in_dense(self, effect: Effect) -> Sequence[int]:
        """Only those that were in use, as the rest would hide everything."""
        return sorted(set(effect.lost).intersection(effect.before.chosen))


_VIEWS = {ElementRisks: _ElementView, SharedRisks: RiskView, NodeRisks: _NodeView}


def view_of(problem: Problem, element_noun: str, element_term: str) -> RiskView:
    """The two words are what a page and a terminal call an element."""
    return _VIEWS[type(problem.risks)](problem, element_noun, element_term)
