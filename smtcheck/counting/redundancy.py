"""What a bound of r bits on the redundancy asks at one length: a class of at least q^n / 2^r words."""

from functools import lru_cache

from smtcheck.codes.evaluate import base_scope, evaluate
from smtcheck.errors import OutOfReachError
from smtcheck.spec.arithmetic import UndefinedError
from smtcheck.spec.model import Redundancy
from smtcheck.spec.reals import Real, real_value
from smtcheck.spec.syntax import Expr

_BITS_BEYOND_ALL_WORDS = 64


def part_value(claimed: Redundancy, part: Expr, n: int) -> Real:
    scope = base_scope(claimed.code, n)
    try:
        return real_value(part, lambda leaf: int(evaluate(leaf, scope)))
    except UndefinedError as cause:
        raise claimed.bits.error(f"{cause}, at n = {n}") from None


@lru_cache(maxsize=16)
def _log2_of_needed(claimed: Redundancy, n: int) -> Real:
    return Real.of(claimed.code.alphabet).log2() * Real.of(n) - part_value(claimed, claimed.bits.tree, n)


def is_large_enough(claimed: Redundancy, n: int, size: int) -> bool:
    """`OutOfReachError` if exact arithmetic cannot tell."""
    needed = _log2_of_needed(claimed, n)
    return size > 0 and (Real.of(size).log2() - needed).sign() >= 0


def needed_size(claimed: Redundancy, n: int) -> int | None:
    """The least size that is large enough; None if that is far more than all the words, or cannot be told exactly."""
    too_small, enough = 0, int(claimed.code.alphabet**n) << _BITS_BEYOND_ALL_WORDS
    try:
        if not is_large_enough(claimed, n, enough):
            return None
        while enough - too_small > 1:
            middle = (too_small + enough) // 2
            too_small, enough = (too_small, middle) if is_large_enough(claimed, n, middle) else (middle, enough)
    except OutOfReachError:
        return None
    return enough
