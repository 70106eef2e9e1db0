"""`vitalmap curve`."""

from argparse import Namespace

from .._api.asking import tracing
from .question import answer


def run(arguments: Namespace) -> int:
    return answer(arguments, tracing())
