"""`vitalmap rank`."""

from argparse import Namespace

from .._api.asking import ranking
from .question import answer


def run(arguments: Namespace) -> int:
    return answer(arguments, ranking(arguments.top))
