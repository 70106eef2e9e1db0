"""`vitalmap block`."""

import json
import math
from argparse import Namespace
from dataclasses import asdict
from fractions import Fraction

from gmpy2 import mpq

from .._api.blocking import Blocking, find_blocking
from .._methods.settings import seconds
from .._model.numbers import exact_text
from .._reports import text
from .._stop import Stop
from .console import INTERRUPTED, note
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
    print(_json(found) if arguments.json else _summary(found))
    return INTERRUPTED if stop.interrupted else 0


def _json(found: Blocking) -> str:
    """Numbers are exact strings; an infinite one is null."""
    fields = {key: None if value == math.inf else value for key, value in asdict(found).items()}
    return json.dumps(fields, default=lambda number: exact_text(mpq(number)), indent=1)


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
