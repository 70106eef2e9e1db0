"""`block`: the cheapest removal that reaches a target."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, Unpack

from .._damage.blocker import cheapest_blocker
from .._damage.known import prepare
from .._errors import InputError
from .._io.keywords import log, model_options, public
from .._io.options import ModelOptions, Note, Number, UnbudgetedKeywords, Where
from .._io.read import read_problem
from .._methods.settings import seconds
from .._model.exact import ZERO, extended, to_fraction
from .._model.numbers import to_number
from .._model.problem import Problem
from .._questions.answer import hidden_fields, status_of
from .._stop import Stop, delivering, heeding


@dataclass(frozen=True)
class Blocking:
    """`remove`, `cost` and `value` are None if no removal was found; `value` is `math.inf` after a cut."""

    status: Literal["complete", "partial", "cut", "unreachable"]
    """`cut`: the cheapest way is to lower the rank. `partial`: stopped before it was proven cheapest."""
    target: Fraction
    remove: tuple[str, ...] | None
    lost: tuple[str, ...] = field(default=(), kw_only=True, repr=False, compare=False)
    cost: Fraction | None
    value: Fraction | float | None
    lower_bound: Fraction | None
    """No cheaper removal reaches the target. None if none does at all."""
    interrupted: bool = False
    """Whether Ctrl-C came during the call."""


@public(UnbudgetedKeywords)
def block(
    source: object,
    *,
    target: Number | None = None,
    at: Where = None,
    time_limit: float | None = None,
    **model: Unpack[UnbudgetedKeywords],
) -> Blocking:
    """The cheapest removal after which the cheapest basis weighs at least `target`, at one point.

    With `demand`, it is the cheapest removal that leaves at least so much demand unserved.

    Parameters
    ----------
    source, **model
        As for `solve`, without a budget.
    target
        The weight to reach. A blocker file of mstisolver brings its own.
    at
        The parameters' values, as for `Result.at`.
    time_limit
        Seconds after which the cheapest removal so far is returned, with a lower bound.

    Returns
    -------
    Blocking
        The removal, its cost and what is proven about it.

    Raises
    ------
    InputError
        If the source or an option cannot be used, or there is no target.
    OracleError
        If the `independent` function fails.

    References
    ----------
    Weninger and Fukasawa, mstisolver, https://github.com/nwoeanhinnogaehr/mstisolver, calls this the
    minimum edge blocker spanning tree problem.

    Examples
    --------
    >>> found = block({"id": list("abcd"), "weight": [1, 2, 5, 9]}, take=1, target=4)
    >>> found.remove, found.value
    (('a', 'b'), Fraction(5, 1))
    """
    with delivering():
        return find_blocking(source, model_options(model), target, at, Stop(seconds(time_limit)), log)[0]


def find_blocking(
    source: object, model: ModelOptions, target: Number | None, at: Where, stop: Stop, note: Note
) -> tuple[Blocking, Problem]:
    model.refuse(["budget"], "block finds the least budget itself")
    with heeding(stop):
        problem = read_problem(source, model, note, default_budget=ZERO)
    wanted = problem.target if target is None else to_number(target, "--target")
    if wanted is None:
        raise InputError("say which weight to reach with --target")
    prepared = prepare(problem.fixed(problem.space.timely_point(at, stop)))
    with stop.on_interrupt(note):
        found = cheapest_blocker(prepared, (), wanted, stop)
    removal, least = found.removal, to_fraction(found.least_cost)
    if removal is None:
        status: Literal["unreachable", "partial"] = "unreachable" if found.finished else "partial"
        answer = Blocking(status, to_fraction(wanted), None, None, None, None if found.finished else least)
    else:
        damage = prepared.damage(removal, ())
        answer = Blocking(
            status_of(found.finished, damage),
            to_fraction(wanted),
            problem.risks.named(removal),
            to_fraction(problem.risks.cost(removal)),
            extended(None if damage is None else prepared.baseline(()) + damage),
            least,
            lost=problem.lost_ids(removal),
        )
    vars(answer).update(interrupted=stop.interrupted, _hidden=hidden_fields(problem))
    return answer, problem
