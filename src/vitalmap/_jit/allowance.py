"""How long this process may run kernels as plain Python. That depends on its problems, never on the cache."""

_SMALL = 300
"""A problem of more elements gets machine code at once.

A higher limit spares more problems the wait for numba, and lets more spend their seconds in vain first.
"""
_SMALL_SECONDS = 1.5
"""A small problem gets so long in plain Python.

With more, a problem that turns out hard is delayed longer. With less, more runs have to load numba.
"""
_TINY = 50
"""A problem of up to so many elements gets `_TINY_SECONDS`.

A higher limit spares more first runs the compiler, and slows more runs whose code is cached already.
"""
_TINY_SECONDS = 8.0
"""A tiny problem gets so long in plain Python, which is a little less than compiling would take.

With more, compiling would have been quicker. With less, a first try on an example may wait for the compiler.
"""
_MOST_WORK = 4_000
"""A problem gets no seconds if its elements, passes, squared removals and parameters multiply to more.

With a higher limit, more problems spend their seconds in vain. With a lower one, more quick ones load numba.
"""
_MANY_PARAMETERS = 3
"""That product counts at most so many parameters.

With more, small covers load numba although they need not. With fewer, long maps start in plain Python.
"""

_granted: float | None = None
_spent = 0.0


def for_problem(elements: int, removals: int, parameters: int, passes: int = 1) -> float:
    """Return the seconds for a problem with so many elements, of which a removal takes at most `removals`.

    One response of its follower goes through the elements `passes` times.
    """
    work = elements * passes * removals**2 * (1 + min(parameters, _MANY_PARAMETERS))
    if elements > _SMALL or work > _MOST_WORK:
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
