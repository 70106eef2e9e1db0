"""Words and rounded numbers that pages, figures and tables share."""

import math
from decimal import ROUND_HALF_UP, Context, Decimal

from gmpy2 import mpq

from .._model.matroids import Graphic, Partition
from .._model.problem import Problem
from .._model.solution import Solution
from .._model.wording import counted

REMEDY = "For a finite answer, forbid cuts with --keep-rank, or put a price on them with --penalty W."


def strategy_name(strategy: int) -> str:
    return f"S{strategy + 1}"


def rounded(number: mpq, digits: int = 6) -> str:
    """A number of any size to so many significant digits. Halves go up, as in the page's scripts."""
    context = Context(prec=digits, rounding=ROUND_HALF_UP)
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


def size(problem: Problem, noun: str | None = None) -> str:
    matroid = problem.matroid
    if isinstance(matroid, Graphic):
        return f"{counted(matroid.size, noun or 'edge')} on {counted(len(matroid.nodes), 'node')}"
    elements = counted(matroid.size, noun or "element")
    if isinstance(matroid, Partition) and matroid.names is not None:
        return f"{elements} in {counted(len(matroid.names), 'group')}"
    return elements


def facts(problem: Problem) -> list[str]:
    """The size of a problem and its rules."""
    found = [size(problem)]
    found.append(f"budget {rounded(problem.budget, 20)}")
    if protected := sum(problem.risks.protected):
        found.append(f"{protected:,} protected")
    if problem.penalty is not None:
        found.append(f"penalty {rounded(problem.penalty, 20)}")
    return found + ["rank kept"] * problem.keep_rank


def with_unit(problem: Problem, title: str) -> str:
    return f"{title} ({problem.description.unit})" if problem.description.unit else title


def map_size(solution: Solution) -> str:
    count = len(solution.strategies)
    return (
        f"{count:,} {'strategy' if count == 1 else 'strategies'} in {counted(len(solution.tiles), 'region')}"
    )


def cut_phrases(problem: Problem) -> tuple[str, str]:
    """What a loss does that lowers the rank, and what those do that keep it."""
    if isinstance(problem.matroid, Graphic):
        return "cuts a node off", "cut no node off"
    if isinstance(problem.matroid, Partition):
        return "leaves too few offers", "leave enough offers"
    return "leaves no complete choice", "leave a complete choice"


def scope(problem: Problem) -> str:
    """The end of any claim about all removals."""
    return f", among those that {cut_phrases(problem)[1]}" if problem.keep_rank else ""


def guarantee(solution: Solution, noun: str = "removal") -> str:
    """What the run proved."""
    problem = solution.problem
    if solution.status == "cut":
        return "The budget can lower the rank, so the damage is infinite everywhere."
    where = "at every point, " * (problem.space.polytope.dimension > 0)
    if solution.guarantee >= 1:
        claim = f"Exact: {where}no {noun} does more damage than the one shown"
    else:
        measure = "damage" if solution.measure == "damage" else "total weight"
        reach = f"at least {_proven(solution)}% of the greatest {measure}"
        claim = f"Proven: {where}the {noun} shown reaches {reach}"
    return f"{'Partial result, stopped early. ' * (solution.status == 'partial')}{claim}{scope(problem)}."


def _proven(solution: Solution) -> str:
    """In percent, rounded down: to one decimal, or as many as it takes to show that eps is met."""
    ratio, scale = solution.guarantee, 1000
    while scale < 10**18 and mpq(math.floor(ratio * scale), scale) < 1 - solution.eps <= ratio:
        scale *= 10
    return rounded(mpq(100 * math.floor(ratio * scale), scale), 20)


def provenance(problem: Problem) -> list[str]:
    """What was read and how, with every caveat."""
    description = problem.description
    weight = ", in ".join(filter(None, [description.formula, description.unit]))
    parts = [f"From {', '.join(description.files)}."] * bool(description.files) + [
        f"Weight: {weight}."
    ] * bool(weight)
    return [" ".join(parts)] * bool(parts) + [f"Caveat: {caveat}." for caveat in description.caveats]
