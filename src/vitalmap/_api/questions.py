"""The decision questions as functions."""

from __future__ import annotations

from collections.abc import Collection
from typing import Unpack

from .._io.keywords import log, model_options, public
from .._io.options import ModelKeywords, Number
from .._methods.settings import seconds
from .._stop import Stop
from . import asking
from .answers import Curve, Evaluation, Protection, Ranking, Worst
from .prices import Prices
from .result import Where


@public(ModelKeywords)
def evaluate(
    source: object,
    *,
    remove: str | Collection[object],
    at: Where = None,
    eps: Number | None = None,
    time_limit: float | None = None,
    progress: bool = False,
    **model: Unpack[ModelKeywords],
) -> Evaluation:
    """How bad a given loss is, at best and at worst over the polytope.

    Parameters
    ----------
    source, **model
        As for `solve`. The source may also be a `Result` or its file.
    remove
        The ids that are lost. They need not be within any budget, may be protected, and may be a cut.
    at
        Answer at this point alone, given as for `Result.at`, and not for the whole polytope.
    eps
        The relative error allowed; the default is exact.
    time_limit
        Seconds after which the best so far is returned with true bounds, as it is on Ctrl-C.
    progress
        Show a progress line.

    Returns
    -------
    Evaluation
        The least and the greatest damage, each with its point, and who is cut off.

    Raises
    ------
    InputError
        If the source or an option cannot be used, or an id is unknown.
    OracleError
        If the `independent` function fails.

    Examples
    --------
    >>> offers = {"id": list("abcd"), "fixed": [1, 2, 5, 9], "rate": [4, 0, 0, 0]}
    >>> model = {"weight": "fixed + t*rate", "params": {"t": (0, 1)}, "take": 1}
    >>> found = evaluate(offers, remove=["a", "b"], **model)
    >>> found.least.damage, found.greatest.damage, found.greatest.at
    (Fraction(3, 1), Fraction(4, 1), {'t': Fraction(0, 1)})
    """
    question, stop = asking.evaluating(remove), Stop(seconds(time_limit))
    return asking.ask(question, source, model_options(model), at, eps, stop, progress, log)


@public(ModelKeywords)
def rank(
    source: object,
    *,
    top: int | None = None,
    at: Where = None,
    time_limit: float | None = None,
    progress: bool = False,
    **model: Unpack[ModelKeywords],
) -> Ranking:
    """The worst removals at one point, of those in which every element adds damage.

    Parameters
    ----------
    source, **model
        As for `evaluate`. The default budget is 1.
    top
        How many to list, besides those that tie with the last. The default is 10; but if the budget
        pays for one element only, every single loss is listed, with bridges and harmless ones.
    at, time_limit, progress
        As for `evaluate`. If there are parameters, `at` is needed.

    Returns
    -------
    Ranking
        The removals, worst first.

    Raises
    ------
    InputError
        If the source or an option cannot be used, or the point is missing.
    OracleError
        If the `independent` function fails.

    Examples
    --------
    >>> offers = {"id": list("abcd"), "fixed": [1, 2, 5, 9], "rate": [4, 0, 0, 0]}
    >>> model = {"weight": "fixed + t*rate", "params": {"t": (0, 1)}, "take": 1}
    >>> [(loss.remove, int(loss.damage)) for loss in rank(offers, at=0, budget=2, **model).removals]
    [(('a', 'b'), 4), (('a',), 1)]
    """
    question, stop = asking.ranking(top), Stop(seconds(time_limit))
    return asking.ask(question, source, model_options(model), at, None, stop, progress, log)


@public(ModelKeywords)
def worst(
    source: object,
    *,
    relative: bool = False,
    at: Where = None,
    eps: Number | None = None,
    time_limit: float | None = None,
    progress: bool = False,
    **model: Unpack[ModelKeywords],
) -> Worst:
    """The greatest damage over all points and all removals within the budget. No map is made.

    Parameters
    ----------
    source, **model
        As for `evaluate`, with a budget.
    relative
        Maximise the damage divided by the baseline.
    at, eps, time_limit, progress
        As for `evaluate`.

    Returns
    -------
    Worst
        The point, the removal, its damage and a bound.

    Raises
    ------
    InputError
        If the source or an option cannot be used, or `relative` meets a baseline that is not above 0.
    OracleError
        If the `independent` function fails.

    Examples
    --------
    >>> offers = {"id": list("abcd"), "fixed": [1, 2, 5, 9], "rate": [4, 0, 0, 0]}
    >>> model = {"weight": "fixed + t*rate", "params": {"t": (0, 1)}, "take": 1}
    >>> found = worst(offers, budget=1, **model)
    >>> found.remove, found.damage
    (('b',), Fraction(3, 1))
    """
    question, stop = asking.peaking(relative), Stop(seconds(time_limit))
    return asking.ask(question, source, model_options(model), at, eps, stop, progress, log)


@public(ModelKeywords)
def curve(
    source: object,
    *,
    at: Where = None,
    eps: Number | None = None,
    time_limit: float | None = None,
    progress: bool = False,
    **model: Unpack[ModelKeywords],
) -> Curve:
    """The greatest damage for each budget from 0 to the given one, in steps of the costs' common divisor.

    Parameters
    ----------
    source, **model
        As for `evaluate`, with a budget.
    at, eps, time_limit, progress
        As for `evaluate`.

    Returns
    -------
    Curve
        Per budget the point, the removal, its damage and a bound.

    Raises
    ------
    InputError
        If the source or an option cannot be used.
    OracleError
        If the `independent` function fails.

    Examples
    --------
    >>> offers = {"id": list("abcd"), "fixed": [1, 2, 5, 9], "rate": [4, 0, 0, 0]}
    >>> model = {"weight": "fixed + t*rate", "params": {"t": (0, 1)}, "take": 1}
    >>> [int(step.damage) for step in curve(offers, budget=3, **model).steps]
    [0, 3, 4, 8]
    """
    question, stop = asking.tracing(), Stop(seconds(time_limit))
    return asking.ask(question, source, model_options(model), at, eps, stop, progress, log)


@public(ModelKeywords)
def protect(
    source: object,
    *,
    count: int | None = None,
    protection_cost: Prices | None = None,
    protection_budget: Number | None = None,
    at: Where = None,
    eps: Number | None = None,
    time_limit: float | None = None,
    progress: bool = False,
    **model: Unpack[ModelKeywords],
) -> Protection:
    """The elements whose protection leaves the least greatest damage over the polytope.

    A plan that stops every cut beats one that does not. No element of the plan can be spared.

    Parameters
    ----------
    source, **model
        As for `evaluate`, with the adversary's budget.
    count
        Protect at most so many.
    protection_cost, protection_budget
        The prices of protection, and what may be spent. The prices are a column of the source, a mapping
        from ids, or the file of a table with ids and prices. What has no price cannot be protected.
    at, eps, time_limit, progress
        As for `evaluate`.

    Returns
    -------
    Protection
        The plan, the worst removal before and after, and a bound for all plans.

    Raises
    ------
    InputError
        If the source or an option cannot be used, or nothing limits the plan.
    OracleError
        If the `independent` function fails.

    Examples
    --------
    >>> offers = {"id": list("abcd"), "fixed": [1, 2, 5, 9], "rate": [4, 0, 0, 0]}
    >>> model = {"weight": "fixed + t*rate", "params": {"t": (0, 1)}, "take": 1}
    >>> found = protect(offers, count=1, budget=2, **model)
    >>> found.protect, found.before.damage, found.damage
    (('b',), Fraction(4, 1), Fraction(1, 1))
    """
    question, stop = asking.protecting(count, protection_cost, protection_budget), Stop(seconds(time_limit))
    return asking.ask(question, source, model_options(model), at, eps, stop, progress, log)
