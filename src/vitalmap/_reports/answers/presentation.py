"""How the answer to a question is shown. Each question has a subclass that supplies its own words."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, NamedTuple, TypeAlias

from gmpy2 import mpq

from ..._damage.outcomes import FoundLoss, FoundWitness
from ..._model.exact import ZERO, Point
from ..._model.numbering import Removal
from ..._model.numbers import exact_text
from ..._model.problem import Problem
from ..._model.solution import Status
from .. import text
from ..captions import REMEDY, plural
from ..cells import Rows, joined, number_cell
from ..content import Scene
from ..marks import GisPlan
from ..places import by_exceptions
from ..statements import closing_notes, facts, preamble
from ..subjects.known import subject_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..page_data import Json
    from ..prose import Prose
    from ..study import Study
    from ..subjects.subject import Subject

Story: TypeAlias = Callable[[FoundWitness | None], str]
"""It says in a sentence what a loss does."""

MOST_LINES = 40
"""So many rows of an answer fit a screen. A table lists them all."""
MOST_PAGE_ROWS = 50
"""Each row of a page's table carries the data to draw its loss, so more rows make a larger page."""
_MOST_COLUMNS = 100
"""A table has a column for each of so many parameters. More would bury the answer, so one cell holds them."""
UNBOUNDED = "there was no time to rule out a cut"


class Case(NamedTuple):
    """A row of the answer's table on a page."""

    name: str
    witness: FoundWitness
    secured: Removal = ()

    @property
    def scene(self) -> Scene:
        return Scene(self.name, self.witness.point, self.witness.removal, self.secured)


class Account(NamedTuple):
    """What a page says about an answer: a finding with `lead` and `text`, and a table with a `title`."""

    key: str
    lead: str
    text: str
    title: str
    cases: list[Case]
    total: int = 0
    """The number of cases, if that may be more than are listed."""
    columns: Sequence[tuple[str, Sequence[str]]] = ()
    """Further ones, each a title and a cell for each case."""


class Presentation(ABC):
    is_budgeted: ClassVar[bool] = True
    """False if the loss is given, so that the budget and the protection have no bearing on it."""
    figure_height: ClassVar[float] = 6.2
    failures: Sequence[str] = ()
    """Why the machine could not go on with the search."""
    further_facts: Sequence[str] = ()
    """They follow the size of the problem, wherever that is stated."""
    has_given_up = False
    """Whether a search ended without a proof, although there was time left."""

    def __init__(self, problem: Problem, status: Status) -> None:
        self.problem = problem
        self.today = problem
        """The problem without any candidates. Headings describe it, and a `Study` is about it."""
        self.status = status
        self.subject = subject_of(problem)
        self.varies = problem.space.varies
        self.anywhere = " anywhere" if self.varies else ""

    @cached_property
    def subject_today(self) -> Subject:
        return self.subject if self.today is self.problem else subject_of(self.today)

    @abstractmethod
    def claim(self) -> str:
        """What is proven, in a sentence."""

    @abstractmethod
    def lines(self) -> list[str]:
        """The body of the summary on a terminal."""

    @abstractmethod
    def table(self) -> Rows: ...

    def table_removals(self) -> list[Removal]:
        """The loss in each row of the `table`, for a GIS."""
        return self.removals()

    def singles(self) -> dict[Point, Sequence[FoundLoss]]:
        """If the answer is the table of all single losses, those under their point."""
        return {}

    def gis_plan(self) -> GisPlan | None:
        """If the answer is a plan, a GIS gets that in place of the rows."""
        return None

    @abstractmethod
    def removals(self) -> list[Removal]:
        """Every set of risks that `account` or `draw` names."""

    @abstractmethod
    def account(self, prose: Prose, story: Story) -> Account: ...

    @abstractmethod
    def draw(self, ax: Axes, study: Study) -> str:
        """Returns what there is to say about the drawing."""

    def amend(self, page: Json, study: Study) -> Json:
        """The data of the answer's own page, with what it has to add."""
        return page

    @property
    def omits_cuts(self) -> bool:
        """Whether the answer leaves out the losses that keeping the rank forbids."""
        return self.is_budgeted and self.problem.keep_rank

    def verdict(self) -> str:
        """The `qualified_claim` in the everyday words of pages and figures."""
        noun = self.subject.loss_noun
        return self.qualified_claim().replace("removals", plural(noun)).replace("removal", noun)

    def qualified_claim(self) -> str:
        """The claim, with what it leaves out and why it may fall short."""
        claim = self.claim()
        if self.omits_cuts:
            claim += f" Only removals that {self.subject.cuts_not} count."
        if self.status != "partial":
            return claim
        return f"{'No proof is within reach' if self.lacks_proof else 'Stopped early'}. {claim}"

    @property
    def lacks_proof(self) -> bool:
        """Whether more time would not make a partial answer complete."""
        return self.has_given_up

    def advised(self, verdict: str) -> str:
        """The verdict on a terminal, where it may name an option."""
        return verdict

    def summary(self) -> str:
        lines = [*preamble(self.problem, self.heading()), self.advised(self.qualified_claim())]
        if self.omits_cuts:
            lines += text.exclusion(self.subject_today)
        if body := self.lines():
            lines += ["", *body]
        if self.status == "cut" and self.is_budgeted:
            lines.append(REMEDY)
        return text.lines([*lines, *closing_notes(self.problem)])

    def damage(self, witness: FoundWitness, baseline: mpq = ZERO) -> str:
        """For a terminal, with its share of the demand or of the baseline, if one is given."""
        return text.with_share(self.subject, witness.damage, witness.point, baseline)

    def where(self, witness: FoundWitness) -> list[str]:
        """A cell with the witness's point, blank if that makes no difference; none at a fixed point."""
        if not self.varies:
            return []
        matters = witness.removal and witness.damage is not None
        return [text.place(self.problem, witness.point) if matters else ""]

    @property
    def where_columns(self) -> list[str]:
        return ["at"] if self.varies else []

    @property
    def witness_columns(self) -> list[str]:
        at = ["at"] if self._is_crowded else [f"at {name}" for name in self.problem.space.names]
        return [*at, *self.subject.risks.removal_columns, "damage", *self.subject.share_columns]

    def cells(self, witness: FoundWitness, *amounts: mpq | None) -> list[object]:
        """A witness under the `witness_columns`, and then the amounts."""
        point, removal, damage = witness
        loss = [*self.subject.risks.removal_cells(removal), *self.subject.damage_cells(damage, point)]
        at: list[object] = list(map(number_cell, point))
        if self._is_crowded:
            space = self.problem.space
            at = [by_exceptions(space, space.names, point, most=len(point), number=exact_text)]
        return [*at, *loss, *map(number_cell, amounts)]

    @property
    def _is_crowded(self) -> bool:
        return not self.problem.space.has_vertices and len(self.problem.space.names) > _MOST_COLUMNS

    def names(self, removal: Sequence[int]) -> str:
        return joined(self.problem.risks.names[risk] for risk in removal)

    def heading(self) -> str:
        """The problem's size and rules, and where the question was asked."""
        space, found = self.problem.space, facts(self.today)
        found[1:1] = self.further_facts
        if not self.is_budgeted:
            found = [found[0], *(fact for fact in found if fact.startswith("penalty"))]
        if space.varies:
            found.append(text.over(self.problem, is_counted=not space.has_vertices))
        elif space.names:
            found.append(f"at {text.place(self.problem, space.polytope.vertices[0])}")
        return "; ".join(found)


def shortened(rows: list[list[str]], most: int = MOST_LINES) -> list[str]:
    """A header and at most so many rows, as aligned lines."""
    lines = text.columns(rows[: most + 1])
    if (rest := len(rows) - 1 - most) > 0:
        lines.append(f"... and {rest:,} more; -o FILE.csv lists them all")
    return lines
