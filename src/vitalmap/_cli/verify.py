"""`vitalmap verify`."""

from argparse import Namespace

from .._api.verifying import recheck
from .console import WRONG, note


def run(arguments: Namespace) -> int:
    verification = recheck(arguments.result, arguments.samples, arguments.time_limit, None, note)
    print(verification)
    return 0 if verification.ok else WRONG
