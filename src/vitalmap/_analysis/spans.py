"""The least and the greatest damage of each strategy on its own regions."""

from collections.abc import Sequence
from typing import NamedTuple

from .._damage.inquiry import Inquiry
from .._damage.outcomes import FoundWitness, size
from .._effort import metering, tell_progress
from .._model.numbering import Removal
from .._model.polytope import Polytope
from .._stop import Stop

_EFFORT = 2.0
"""In nominal seconds, for all strategies."""
_WEIGHINGS = 2_000_000
"""Elements times points, for the first look at all strategies."""
_MOST_POINTS = 32
"""The corners of one strategy's regions in that first look. More would leave the search less to improve."""


class Span(NamedTuple):
    least: FoundWitness
    greatest: FoundWitness
    exact: bool
    """If not, the damage may go beyond the two."""


def spans(inquiry: Inquiry, removals: Sequence[Removal], cells: Sequence[Sequence[Polytope]]) -> list[Span]:
    """Some corners first. Then the search between them, most harmful strategy first, within `_EFFORT`."""
    count = min(_MOST_POINTS, 2 + _WEIGHINGS // (len(removals) * len(inquiry.problem.ids) + 1))
    seen = []
    for removal, own in zip(removals, cells, strict=True):
        points = list(dict.fromkeys(vertex for cell in own for vertex in cell.vertices))
        seen.append([inquiry.witness(point, removal) for point in points[:: -(-len(points) // count)]])
    exact = set()

    def is_spent() -> bool:
        tell_progress("the ranges of damage", meter.spent / _EFFORT)
        return meter.exceeds(_EFFORT)

    with metering(len(inquiry.problem.ids)) as meter:
        search = inquiry.until(Stop(poll=is_spent))
        for strategy in sorted(range(len(seen)), key=lambda s: -max(map(_damage, seen[s]))):
            for cell in cells[strategy] if removals[strategy] else ():
                if search.stop.due():
                    break
                least, greatest = search.extremes(removals[strategy], cell)
                seen[strategy] += [least.witness, greatest.witness]
                if not (least.finished and greatest.finished):
                    break
            else:
                exact.add(strategy)
    return [
        Span(min(found, key=_damage), max(found, key=_damage), strategy in exact)
        for strategy, found in enumerate(seen)
    ]


def _damage(witness: FoundWitness) -> float:
    return size(witness.damage)
