"""The damage of each single loss, as far as a report can afford it."""

from .._damage.outcomes import FoundLoss
from .._damage.prepared import PreparedProblem
from .._effort import metering, tell_progress
from .._model.exact import Point
from .._stop import Stop

_EFFORT, _EFFORT_PER_ELEMENT = 1.0, 1e-4
"""In nominal seconds. With more, a page colours more of a network whose losses are slow, and takes longer."""


def affordable_singles(prepared: PreparedProblem, point: Point) -> list[FoundLoss]:
    """As `PreparedProblem.single_losses`. Those for which the effort does not suffice are missing."""
    elements = len(prepared.problem.ids)
    effort = _EFFORT + _EFFORT_PER_ELEMENT * elements

    def is_spent() -> bool:
        tell_progress("the single losses", meter.spent / effort)
        return meter.exceeds(effort)

    # A follower that values losses in batches needs no pass over all elements between two looks at the stop.
    own, place = prepared.located(point)
    with metering(elements // own.singles_per_batch) as meter:
        return own.single_losses(place, Stop(poll=is_spent))[0]
