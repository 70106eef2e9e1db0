"""`vitalmap block`."""

from argparse import Namespace
from fractions import Fraction

from gmpy2 import mpq

from .._api.blocking import Blocking, find_blocking
from .._methods.settings import seconds
from .._questions.answer import as_json
from .._reports import text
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
    found = find_blocking(arguments.files, model_options(arguments), arguments.target, point, stop, note)
    return finish(as_json(found) if arguments.json else _summary(found), stop)


def _summary(found: Blocking) -> str:
    def amount(number: Fraction | float | None) -> str:
        return text.amount(mpq(number) if isinstance(number, Fraction) else None)

    lines = [
        _VERDICTS[found.status].format(target=amount(found.target), lower_bound=amount(found.lower_bound))
    ]
    if found.remove is not None:
        removed = ", ".join(found.remove) or "nothing"
        lines += [
            "",
            *text.columns(
                [("Remove", removed), ("Cost", amount(found.cost)), ("Value", amount(found.value))]
            ),
        ]
    return text.lines(lines)
