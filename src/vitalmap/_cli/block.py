"""`vitalmap block`."""

from argparse import Namespace
from fractions import Fraction

from gmpy2 import mpq

from .._api.blocking import Blocking, find_blocking
from .._methods.settings import seconds
from .._questions.answer import as_json
from .._reports import text
from .._reports.captions import listed
from .._reports.subjects.known import subject_of
from .._reports.subjects.subject import Subject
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
    stop, point = Stop(seconds(arguments.time_limit)), named_values(arguments.at)
    found, problem = find_blocking(
        arguments.files, model_options(arguments), arguments.target, point, stop, note
    )
    return finish(as_json(found) if arguments.json else _summary(found, subject_of(problem)), stop)


def _summary(found: Blocking, subject: Subject) -> str:
    target, value = (subject.plain_amount(_exact(amount)) for amount in (found.target, found.value))
    lines = [
        _VERDICTS[found.status].format(target=target, lower_bound=text.amount(_exact(found.lower_bound)))
    ]
    lines += filter(None, [subject.limits])
    if found.remove is not None:
        rows = [
            ("Remove", listed(found.remove)),
            *subject.risks.lost_rows(found.lost),
            ("Cost", text.amount(_exact(found.cost))),
            (subject.value_label, value),
        ]
        lines += ["", *text.columns(rows)]
    return text.lines(lines)


def _exact(number: Fraction | float | None) -> mpq | None:
    return mpq(number) if isinstance(number, Fraction) else None
