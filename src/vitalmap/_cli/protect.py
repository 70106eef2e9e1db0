"""`vitalmap protect`."""

from argparse import Namespace

from .._api.asking import protecting
from .question import answer


def run(arguments: Namespace) -> int:
    return answer(
        arguments, protecting(arguments.count, arguments.protection_cost, arguments.protection_budget)
    )
