"""The sentences of a cover that its summary, figure and page share."""

from __future__ import annotations

import math
from collections.abc import Sequence

from gmpy2 import mpq

from ..._model.wording import counted
from ..._reports.captions import percent, rounded, series, strategy_name
from ..._reports.statements import budget_cuts
from .patterns import Influence, WinningRule
from .search import CoverAnswer

_UNRELIABLE = "Unreliable, as the random walk has not mixed."


def claim(found: CoverAnswer) -> str:
    """What is proven, and apart from it, what is only promised."""
    if found.is_reliable:
        return _claim(found)
    warning = (
        "There is no promise from the random points: the walk that drew them has not mixed, so they may "
        "come from a small part of the parameter range. All shares and estimates are unreliable."
    )
    return f"{_claim(found)} {warning}" if found.guarantee else f"{warning} Nothing is proven."


def caveat(found: CoverAnswer) -> list[str]:
    """The sentence that has to stand beside each estimate, if there is one."""
    return [] if found.is_reliable else [_UNRELIABLE]


def _claim(found: CoverAnswer) -> str:
    if found.status == "cut":
        return budget_cuts(found.problem, " everywhere")
    where = "at every point, " if found.drawing.dimension else ""
    proof = ""
    if found.guarantee >= 1:
        return f"Exact: {where}no removal does more damage than the best one listed."
    if found.guarantee:
        reach = (
            found.guarantee
            if found.guarantee >= 1 - found.eps
            else mpq(math.floor(found.guarantee * 1000), 1000)
        )
        proof = f"Proven: {where}the list reaches at least {_exactly(reach)} of the greatest damage."
    if found.guarantee >= 1 - found.eps or (proof and not found.drawing.dimension):
        return proof
    points, miss, confidence = found.promise
    if miss >= 1:
        return proof or f"Nothing is proven, and {counted(points, 'random point')} are too few for a promise."
    near = f"within {_exactly(found.eps)} of the greatest damage" if found.eps else "with the greatest damage"
    walk = (
        "The points came from a random walk, so this rests on a diagnostic, which found that the walk had "
        "mixed but cannot prove it. "
    )
    return (
        f"Tested at {counted(points, 'random point')}, which is no proof: "
        f"with {_exactly(confidence)} confidence, "
        f"the list holds a removal {near} for at least {_exactly(1 - miss)} of the parameter range. "
        f"{'' if found.drawing.is_uniform else walk}"
    ) + (proof or "Elsewhere it may fall short by any amount.")


def conditions(titles: Sequence[str], rule: WinningRule) -> str:
    return " and ".join(
        f"{titles[axis]} is {'above' if is_above else 'below'} {rounded(limit, 17)}"
        for axis, is_above, limit in rule.conditions
    )


def rule_sentence(titles: Sequence[str], rule: WinningRule) -> str:
    return (
        f"{strategy_name(rule.strategy)} is worst mostly where {conditions(titles, rule)}: "
        f"at {whole_percent(rule.inside)} of those points, and {whole_percent(rule.outside)} of the others."
    )


def effects(titles: Sequence[str], influences: list[Influence]) -> str:
    """The parameters that move the damage most, with their shares of its variance."""
    moving = sorted((each for each in influences if each.on_damage), key=lambda each: -each.on_damage)
    named = [
        f"{'rises' if each.raises_damage else 'falls'} with {titles[each.axis]} "
        f"({whole_percent(each.on_damage)}{'' if place else ' of its variance'})"
        for place, each in enumerate(moving[:3])
    ]
    return f"The damage {series(named)}." if named else ""


def whole_percent(share: mpq | float) -> str:
    """For an estimate, whose decimals would be noise."""
    return f"{round(100 * share)}%" if 0.01 <= share <= 0.99 else percent(mpq(share))


def _exactly(share: mpq) -> str:
    return f"{rounded(100 * share, 17)}%"
