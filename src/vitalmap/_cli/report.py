"""`vitalmap report`."""

from argparse import Namespace

from .._api.reporting import report
from .._api.result import retitled
from .._io.files.atomic import check_writable, write_each
from .._io.stored.result_file import read_solution
from .console import finish, note
from .model_arguments import named_values


def run(arguments: Namespace) -> int:
    for output in arguments.output:
        check_writable(output, [arguments.result])
    wanted = report(
        retitled(read_solution(arguments.result), arguments.title, arguments.unit),
        arguments.output,
        note,
        at=None if arguments.at is None else named_values(arguments.at),
        **{name: getattr(arguments, name) for name in ("table", "protect", "curve", "top", "time_limit")},
    )
    return finish(None, None, write_each(arguments.output, wanted.write), arguments.output)
