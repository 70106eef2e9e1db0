"""`vitalmap worst`."""

from argparse import Namespace

from .._api.asking import peaking
from .question import answer


def run(arguments: Namespace) -> int:
    return answer(arguments, peaking(arguments.relative))
