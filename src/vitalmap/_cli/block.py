"""`vitalmap block`."""

from argparse import Namespace
from fractions import Fraction

from gmpy2 import mpq

from .._api.blocking import Blocking, find_blocking
from .._methods.settings import seconds
from .._questions.answer import as_json
from .._reports import text
from .._reports.captions import listed
from .._reports.subjects.supply import SupplyNetwork
from .._stop import Stop
from .console import finish, note
from .model_arguments import model_options, named_values

_VERDICTS = {
    "complete": "Exact: no cheaper removal reaches {target}.",
    "cut": "Exact: a cut is the cheapest way to reach {target}; --keep-rank or --penalty W rule cuts out.",
    "partial": "Stopped early. Proven: a removal that reaches {target} costs at least {lower_bound}.",
    "unreachable": "No removal reaches {target}.",
}


def run(arguments: Namespace) -> int:
    stop = Stop(seconds(arguments.time_limit))
    point = named_values(arguments.at)
    model = model_options(arguments)
    found = find_blocking(arguments.files, model, arguments.target, point, stop, note)
    return finish(as_json(found) if arguments.json else _summary(found, model.demand is not None), stop)


def _summary(found: Blocking, is_demand: bool) -> str:
    def amount(number: Fraction | float | None) -> str:
        return text.amount(mpq(number) if isinstance(number, Fraction) else None)

    lines = [
        _VERDICTS[found.status].format(target=amount(found.target), lower_bound=amount(found.lower_bound))
    ]
    lines += [SupplyNetwork.limits] * is_demand
    if found.remove is not None:
        rows = [("Remove", listed(found.remove))]
        if found.lost and sorted(found.lost) != sorted(found.remove):
            rows.append(("Lost", listed(found.lost, 12)))
        rows += [("Cost", amount(found.cost)), ("Unserved" if is_demand else "Value", amount(found.value))]
        lines += ["", *text.columns(rows)]
    return text.lines(lines)
