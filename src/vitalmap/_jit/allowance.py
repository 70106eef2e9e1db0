"""How long this process may run kernels as plain Python. That depends on its problems, never on the cache."""

_TINY, _SMALL = 50, 300
"""Numbers of elements."""
_TINY_SECONDS, _SMALL_SECONDS = 8.0, 1.5
"""Once kernels have taken so long, the work is not small after all. Compiling would take over ten seconds."""
_MOST_WORK = 4_000
_MANY_PARAMETERS = 3

_granted: float | None = None
_spent = 0.0


def for_problem(elements: int, removals: int, parameters: int) -> float:
    """The seconds for a problem with so many elements, of which a removal takes at most `removals`."""
    if elements > _SMALL or elements * removals**2 * (1 + min(parameters, _MANY_PARAMETERS)) > _MOST_WORK:
        return 0.0
    return _TINY_SECONDS if elements <= _TINY else _SMALL_SECONDS


def grant(seconds: float) -> None:
    """Call this before a problem's first kernel. The least grant holds, so a large problem ends it."""
    global _granted
    _granted = seconds if _granted is None else min(_granted, seconds)


def spend(seconds: float) -> None:
    global _spent
    _spent += seconds


def left() -> float:
    return max((_granted or 0.0) - _spent, 0.0)
