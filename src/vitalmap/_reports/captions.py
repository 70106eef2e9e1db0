"""Words and rounded numbers that pages, figures and tables share."""

import math
from decimal import Context, Decimal

from gmpy2 import mpq

from .._model.matroids import Graphic, Partition
from .._model.problem import Problem
from .._model.solution import Solution
from .._model.wording import counted


def strategy_name(strategy: int) -> str:
    return f"S{strategy + 1}"


def rounded(number: mpq, digits: int = 6) -> str:
    """A number of any size to so many significant digits."""
    context = Context(prec=digits)
    value = context.divide(Decimal(int(number.numerator)), Decimal(int(number.denominator))).normalize(
        context
    )
    return format(value, "f" if -5 < value.adjusted() < 12 else "e")


def percent(share: mpq) -> str:
    """Only the whole reads as 100%, and only nothing as 0%."""
    if 0 < share < mpq(1, 1000):
        return "<0.1%"
    if mpq(999, 1000) < share < 1:
        return ">99.9%"
    return f"{float(100 * share):.1f}".removesuffix(".0") + "%"


def facts(problem: Problem) -> list[str]:
    """The size of a problem and its rules."""
    matroid = problem.matroid
    if isinstance(matroid, Graphic):
        found = [f"{counted(matroid.size, 'edge')} on {counted(len(matroid.nodes), 'node')}"]
    elif isinstance(matroid, Partition) and matroid.names is not None:
        found = [f"{counted(matroid.size, 'element')} in {counted(len(matroid.names), 'group')}"]
    else:
        found = [counted(matroid.size, "element")]
    found.append(f"budget {rounded(problem.budget, 20)}")
    if protected := sum(problem.protected):
        found.append(f"{protected:,} protected")
    if problem.penalty is not None:
        found.append(f"penalty {rounded(problem.penalty, 20)}")
    return found + ["rank kept"] * problem.keep_rank


def map_size(solution: Solution) -> str:
    count = len(solution.strategies)
    return (
        f"{count:,} {'strategy' if count == 1 else 'strategies'} in {counted(len(solution.tiles), 'region')}"
    )


def guarantee(solution: Solution) -> str:
    """What the run proved, rounded down."""
    if solution.status == "cut":
        return "The budget can lower the rank, so the damage is infinite everywhere."
    if solution.guarantee >= 1:
        claim = "Exact: at every point, no removal does more damage than the one shown."
    else:
        ratio = rounded(mpq(math.floor(solution.guarantee * 10**6), 10**4))
        measure = "damage" if solution.measure == "damage" else "total weight"
        claim = f"Proven at every point: at least {ratio}% of the greatest possible {measure}."
    return f"Partial result, stopped early. {claim}" if solution.status == "partial" else claim


def element_label(problem: Problem, element: int) -> str:
    """The id, and an edge's ends unless the id already spells them out."""
    name, matroid = problem.ids[element], problem.matroid
    if not isinstance(matroid, Graphic):
        return name
    first, second = (matroid.nodes[node] for node in matroid.ends[element])
    if name.startswith((f"{first}-{second}", f"{second}-{first}")):
        return name
    return f"{name} ({first}\N{EN DASH}{second})"
