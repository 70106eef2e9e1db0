"""`vitalmap verify`."""

from argparse import Namespace

from .._api.verifying import verify
from .console import WRONG


def run(arguments: Namespace) -> int:
    verification = verify(arguments.result, samples=arguments.samples, time_limit=arguments.time_limit)
    print(verification)
    return 0 if verification.ok else WRONG
