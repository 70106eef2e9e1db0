"""The prices of protection, from a column of the source, a table of their own, or a mapping."""

from dataclasses import replace

from gmpy2 import mpq

from ..._errors import InputError
from ..._io.building.lists import Entry, amounts, by_risk
from ..._io.options import ModelOptions, is_file
from ..._io.options import Prices as Prices
from ..._io.read import make_problem
from ..._io.solved import Solved
from ..._io.sources import read_source
from ..._io.tables.table import Table
from ..._model.problem import Problem
from ..._model.wording import counted, shown
from ..asking import Reading
from .plans import Plan

_OPTION = "--protection-cost"


def measure_prices(given: Prices, candidates: object, reading: Reading, barred: Plan) -> dict[int, mpq]:
    """What has no price cannot be protected or built. The `barred` measures need none."""
    problem, source, model, note, added = reading
    if hasattr(given, "items") or is_file(given):
        entries = amounts(given, _OPTION, problem, ModelOptions(), note)
    elif isinstance(given, str):
        entries = _from_column(given, problem, source, model)
    else:
        raise InputError(
            f"{_OPTION} needs a column, a file or a mapping of ids to prices, not {shown(given)}"
        )
    risks, first = problem.risks, len(problem.ids) - added
    building = {name: len(risks) + element for element, name in enumerate(problem.ids[first:], first)}
    prices = by_risk([entry for entry in entries if entry.name not in building], problem, note)
    prices |= {building[entry.name]: entry.value for entry in entries if entry.name in building}
    exposed = (risk for risk, protected in enumerate(risks.protected) if not protected and risk not in barred)
    for noun, measures in (risks.noun, exposed), ("candidate", building.values()):
        if missing := sum(measure not in prices for measure in measures):
            note(
                f"no price of protection is given for {counted(missing, noun)}, so no plan holds any of them"
            )
    return prices


def _from_column(column: str, problem: Problem, source: object, model: ModelOptions) -> list[Entry]:
    """Reading the source again with the column as its costs keeps every rule for rows, ids and numbers."""
    table = None if isinstance(source, Solved) else read_source(source, model, lambda _: None)
    if not isinstance(table, Table):
        raise InputError(
            f"{_OPTION}: there is no file {shown(column)}, and an instance or a result has no columns; "
            "give a table of ids and prices"
        )
    try:
        risks = make_problem(table, replace(model, cost=column), lambda _: None, problem.budget).risks
    except InputError as error:
        raise InputError(str(error).replace(": --cost:", f": {_OPTION}:")) from None
    return [Entry(name, cost, lambda: _OPTION) for name, cost in zip(risks.names, risks.costs, strict=True)]
