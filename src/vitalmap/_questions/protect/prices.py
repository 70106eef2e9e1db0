"""The prices of protecting and building, from a column, a table of their own, or a mapping."""

from dataclasses import replace

import numpy as np
from gmpy2 import mpq

from ..._errors import InputError
from ..._io.building.ids import name_test
from ..._io.building.list_files import ListSubject
from ..._io.building.lists import Entry, amounts, by_risk
from ..._io.candidates import candidate_prices, source_table
from ..._io.options import ModelOptions, is_file, silent
from ..._io.options import Prices as Prices
from ..._io.read import make_problem
from ..._io.tables.cells import label, node_key
from ..._io.tables.table import Table
from ..._model.problem import Problem
from ..._model.risks import NodeRisks
from ..._model.wording import counted, shown
from ..asking import Reading
from .plans import Plan

_OPTION = "--protection-cost"


def measure_prices(given: Prices, candidates: object, reading: Reading, barred: Plan) -> dict[int, mpq]:
    """What has no price cannot be protected or built. The `barred` measures need none."""
    risks, size = reading.problem.risks, len(reading.problem.ids)
    building = range(len(risks) + size - reading.added, len(risks) + size)
    exposed = [risk for risk, protected in enumerate(risks.protected) if not protected and risk not in barred]
    if hasattr(given, "items") or is_file(given):
        protect, build = _by_name(given, reading, bool(exposed))
    elif isinstance(given, str):
        protect, build = _by_column(given, candidates, reading, bool(exposed))
    else:
        raise InputError(
            f"{_OPTION} needs a column, a file or a mapping of ids to prices, not {shown(given)}"
        )
    prices = {risk: price for risk, price in protect.items() if risk not in barred}
    prices |= {building[candidate]: price for candidate, price in build.items()}
    for noun, measures in (risks.noun, exposed), ("candidate", building):
        if missing := sum(measure not in prices for measure in measures):
            reading.note(
                f"no price of protection is given for {counted(missing, noun)}, so no plan holds any of them"
            )
    return prices


def _by_name(given: Prices, reading: Reading, may_protect: bool) -> tuple[dict[int, mpq], dict[int, mpq]]:
    """The prices by risk, and by the number of each candidate. A name that both kinds share means both."""
    problem, note, added = reading.problem, reading.note, reading.added
    subject = ListSubject.of_risks(problem)
    if not added:
        return by_risk(amounts(given, _OPTION, subject, ModelOptions(), note), problem, note), {}
    new = problem.select(np.arange(len(problem.ids) - added, len(problem.ids)))
    new = replace(new, risks=new.risks.as_elements(new.ids))
    is_risk, is_candidate = subject.is_known, name_test(new)
    either = subject._replace(is_known=lambda name: is_risk(name) or is_candidate(name))
    protect, build = [], []
    for entry in amounts(given, _OPTION, either, ModelOptions(), note):
        name = label(entry.name)
        spellings = {name, node_key(name)}
        has_candidate_id = any(text in new.risks.numbers for text in spellings)
        has_risk_id = any(text in problem.risks.numbers for text in spellings)
        if has_candidate_id and has_risk_id and isinstance(problem.risks, NodeRisks) and may_protect:
            raise InputError(
                f"{entry.place()}: {shown(name)} is both a node and a candidate; rename the candidate"
            )
        is_built = has_candidate_id or (is_candidate(name) and not has_risk_id)
        if is_built:
            build.append(entry)
        if not is_built or (is_risk(name) and not has_candidate_id):
            protect.append(entry)
    return by_risk(protect, problem, note), by_risk(build, new, note)


def _by_column(
    column: str, candidates: object, reading: Reading, may_protect: bool
) -> tuple[dict[int, mpq], dict[int, mpq]]:
    """As `_by_name`. The source needs the column only if anything of it can be protected."""
    (problem, source, model, note, _), added = reading, reading.added
    table = source_table(source, model)
    entries = _of_source(column, table, problem, model) if may_protect or not added else []
    protect = by_risk(entries, problem, note)
    if not added:
        return protect, {}
    today = problem.select(np.arange(len(problem.ids) - added))
    prices = candidate_prices(candidates, today, table, model, column, _OPTION)
    return protect, {candidate: price for candidate, price in enumerate(prices) if price is not None}


def _of_source(column: str, table: Table | None, problem: Problem, model: ModelOptions) -> list[Entry]:
    """Reading the source again with the column as its costs keeps every rule for rows, ids and numbers."""
    if table is None:
        raise InputError(
            f"{_OPTION}: there is no file {shown(column)}, and an instance or a result has no columns; "
            "give a table of ids and prices"
        )
    try:
        risks = make_problem(table, replace(model, cost=column), silent, problem.budget).risks
    except InputError as error:
        raise InputError(str(error).replace(": --cost:", f": {_OPTION}:")) from None
    return [Entry(name, cost, lambda: _OPTION) for name, cost in zip(risks.names, risks.costs, strict=True)]
