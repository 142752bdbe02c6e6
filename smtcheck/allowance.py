"""A share of processor time for one search. The search looks at the clock now and then, and stops itself.

Processor time, and not the wall clock, so that a busy machine takes the same course as an idle one.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import inf
from time import process_time

from smtcheck.errors import OutOfReachError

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


@contextmanager
def at_most(seconds: float, spent: float = 0) -> Iterator[None]:
    """A bound on one part of a search, within any share that is in force. Passing it raises `OutOfReachError`."""
    share = time_left()
    try:
        with allowance(min(seconds - spent, share)):
            check_time()
            yield
    except OutOfTimeError:
        if share < seconds - spent:
            raise
        raise OutOfReachError(f"the time ran out, after {seconds:.3g} s") from None


def time_left() -> float:
    return _end.get() - process_time()


def check_time() -> None:
    if time_left() < 0:
        raise OutOfTimeError
