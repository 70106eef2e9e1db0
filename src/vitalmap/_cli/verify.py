"""`vitalmap verify`."""

from argparse import Namespace

from .._api.verifying import recheck
from .console import WRONG


def run(arguments: Namespace) -> int:
    verification = recheck(arguments.result, arguments.samples, arguments.time_limit, None)
    print(verification)
    return 0 if verification.ok else WRONG
