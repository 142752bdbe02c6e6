"""A share of processor time for one search. The search looks at the clock now and then, and stops itself.

Processor time, and not the wall clock, so that a busy machine takes the same course as an idle one.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf
from time import process_time

_end = ContextVar("end", default=inf)


class OutOfTimeError(Exception):
    """The share is used up. Unlike a limit on size, this says nothing of a later try, so it is never remembered."""


@contextmanager
def allowance(seconds: float) -> Iterator[None]:
    """It replaces any share that is in force, so `allowance(inf)` lets a search finish what it has all but won."""
    token = _end.set(process_time() + seconds)
    try:
        yield
    finally:
        _end.reset(token)


def time_left() -> float:
    return _end.get() - process_time()


def check_time() -> None:
    if time_left() < 0:
        raise OutOfTimeError
