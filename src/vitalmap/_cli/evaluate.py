"""`vitalmap evaluate`."""

from argparse import Namespace

from .._api.asking import evaluating
from .question import answer


def run(arguments: Namespace) -> int:
    return answer(arguments, evaluating(",".join(arguments.remove)))
