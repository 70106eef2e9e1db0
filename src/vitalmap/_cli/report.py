"""`vitalmap report`."""

from argparse import Namespace

from .._io.atomic import check_writable
from .._io.result_file import read_solution
from .._reports.write import write_report


def run(arguments: Namespace) -> int:
    for output in arguments.output:
        check_writable(output, [arguments.result])
    solution = read_solution(arguments.result)
    for output in arguments.output:
        write_report(solution, output, table=arguments.table)
    return 0
