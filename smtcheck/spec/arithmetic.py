"""What each operator means on integers. Every evaluator and encoder takes its arithmetic from here."""

import math
import operator
from collections.abc import Callable

from smtcheck.errors import InputError
from smtcheck.spec import limits


class UndefinedError(InputError):
    """An operation has no value, or one past a limit. Whoever knows the formula's place adds it."""


class PastLimitError(UndefinedError):
    """A value would be too large to work with."""


def _brief(value: int) -> str:
    return str(value) if value.bit_length() <= 64 else f"a number of {value.bit_length()} bits"


def _within_limit(bits: int) -> None:
    if bits > limits.INTEGER_BITS:
        raise PastLimitError(f"a value would pass the limit of {limits.INTEGER_BITS} bits")


def _divisor(value: int) -> int:
    if value == 0:
        raise UndefinedError("division by zero")
    return value


def _multiply(left: int, right: int) -> int:
    _within_limit(left.bit_length() + right.bit_length())
    return left * right


def _divide_exactly(dividend: int, divisor: int) -> int:
    if dividend % _divisor(divisor):
        raise UndefinedError(f"{_brief(dividend)} / {_brief(divisor)} is not a whole number (// rounds down)")
    return dividend // divisor


def _reduce(value: int, modulus: int) -> int:
    if modulus < 1:
        raise UndefinedError(f"a modulus must be positive, and for some word this one is {_brief(modulus)}")
    return value % modulus


def _power(base: int, exponent: int) -> int:
    if not 0 <= exponent <= limits.EXPONENT:
        failure = UndefinedError if exponent < 0 else PastLimitError
        raise failure(f"the exponent is {_brief(exponent)}; the limit is 0 to {limits.EXPONENT}")
    _within_limit((base.bit_length() - 1) * exponent)
    return int(base**exponent)


def _binomial(top: int, bottom: int) -> int:
    if not 0 <= bottom <= top:
        return 0
    _within_limit(top.bit_length() * min(bottom, top - bottom))
    return math.comb(top, bottom)


# `if`, `and` and `or` are absent: they do not evaluate every argument.
OPERATIONS: dict[str, Callable[..., int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": _multiply,
    "/": _divide_exactly,
    "//": lambda a, b: a // _divisor(b),
    "%": lambda a, b: a % _divisor(b),
    "reduce": _reduce,  # by a check's modulus that reads the word; `lowering` writes it with %
    "^": _power,
    "binom": _binomial,
    "neg": operator.neg,
    "abs": abs,
    "min": min,
    "max": max,
    "not": lambda a: int(not a),
    "<": lambda a, b: int(a < b),
    "<=": lambda a, b: int(a <= b),
    "==": lambda a, b: int(a == b),
    "!=": lambda a, b: int(a != b),
    ">=": lambda a, b: int(a >= b),
    ">": lambda a, b: int(a > b),
}


def span(low: int, high: int, n: int) -> range:
    """The values of `low..high`; none when low > high."""
    if low <= high and max(-low, high) > limits.farthest_index(n):
        raise PastLimitError(f"the range {_brief(low)}..{_brief(high)} passes the limit of {limits.farthest_index(n)}")
    return range(low, high + 1) if low <= high else range(0)
