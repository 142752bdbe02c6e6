"""Expressions whose value need not be whole, such as 3/2*log2(n), with no floating point.

Sums of rational multiples of logarithms are kept exactly. Anything else, such as log2(log2(3)), is kept between two
close fractions. A question that those leave open raises `OutOfReachError`; it is never rounded to an answer.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cmp_to_key, lru_cache
from math import floor, lcm, prod

from smtcheck.errors import OutOfReachError
from smtcheck.spec.arithmetic import OPERATIONS, UndefinedError
from smtcheck.spec.syntax import COMPARISONS, Call, Expr, Num, Op

_DIGITS = 128  # binary digits of a logarithm
_POWER_BITS = 4_000_000
_LARGEST_POWER = 16  # of an irrational number


@dataclass(frozen=True)
class Real:
    """Some number from `low` to `high`, plus c*log2(a) for each (a, c) in `logs`."""

    low: Fraction
    high: Fraction
    logs: tuple[tuple[int, Fraction], ...] = ()

    @staticmethod
    def of(value: Fraction | int) -> "Real":
        return Real(Fraction(value), Fraction(value))

    @property
    def rational(self) -> Fraction | None:
        """Its value, if that is evidently a fraction."""
        return self.low if self.low == self.high and not self.logs else None

    def enclosure(self) -> tuple[Fraction, Fraction]:
        parts = [sorted(c * end for end in _log2_enclosure(a)) for a, c in self.logs]
        return self.low + sum(low for low, _ in parts), self.high + sum(high for _, high in parts)

    def __add__(self, other: "Real") -> "Real":
        logs = dict(self.logs)
        for a, c in other.logs:
            logs[a] = logs.get(a, 0) + c
        return Real(self.low + other.low, self.high + other.high, tuple((a, c) for a, c in logs.items() if c))

    def __sub__(self, other: "Real") -> "Real":
        return self + other * Real.of(-1)

    def __mul__(self, other: "Real") -> "Real":
        for value, factor in ((self, other.rational), (other, self.rational)):
            if factor is not None:
                low, high = sorted((value.low * factor, value.high * factor))
                return Real(low, high, tuple((a, c * factor) for a, c in value.logs if factor))
        corners = [a * b for a in self.enclosure() for b in other.enclosure()]
        return Real(min(corners), max(corners))

    def __truediv__(self, other: "Real") -> "Real":
        if other.sign() == 0:
            raise UndefinedError("division by zero")
        low, high = other.enclosure()
        if low <= 0 <= high:
            raise OutOfReachError("a divisor is too close to zero")
        quotient = self * Real(1 / high, 1 / low)
        if low < high and self.low == self.high and other.low == other.high:
            # A change of base may come out exactly, as log2(9)/log2(3) does.
            guess = Real.of(quotient.enclosure()[0].limit_denominator(64))
            if (self - other * guess).sign() == 0:
                return guess
        return quotient

    def sign(self) -> int:
        low, high = self.enclosure()
        if low > 0 or high < 0 or low == high:
            return (low > 0) - (high < 0)
        # Clear the denominators, raise 2 to the result, and compare whole numbers.
        terms = ((2, self.low), *self.logs)
        scale = lcm(*(c.denominator for _, c in terms))
        if self.low != self.high or sum(abs(c) * scale * a.bit_length() for a, c in terms) > _POWER_BITS:
            raise OutOfReachError("two numbers are too close to compare exactly")
        above, below = (prod(a ** int(side * c * scale) for a, c in terms if side * c > 0) for side in (1, -1))
        return int(above > below) - int(above < below)

    def floor(self) -> int:
        least, most = map(floor, self.enclosure())
        if most > least + 1:
            raise OutOfReachError("a number is too large to round exactly")
        return most if least == most or (self - Real.of(most)).sign() >= 0 else least

    def ceil(self) -> int:
        return -(self * Real.of(-1)).floor()

    def log2(self) -> "Real":
        if self.sign() <= 0:
            raise UndefinedError("log2 takes a positive number")
        if (value := self.rational) is not None:
            return _log2(value.numerator) - _log2(value.denominator)
        low, high = self.enclosure()
        if low <= 0:
            raise OutOfReachError("the argument of log2 is too close to zero")
        return Real(Real.of(low).log2().enclosure()[0], Real.of(high).log2().enclosure()[1])


def _log2(whole: int) -> Real:
    twos = (whole & -whole).bit_length() - 1
    odd = whole >> twos
    return Real(Fraction(twos), Fraction(twos), ((odd, Fraction(1)),) if odd > 1 else ())


@lru_cache(maxsize=4096)
def _log2_enclosure(whole: int) -> tuple[Fraction, Fraction]:
    """Square it again and again: log2(a^k) is within 1 of the number of binary digits of a^k."""
    low, high, dropped = whole, whole, 0  # the power lies between low and high, times 2^dropped
    for _ in range(_DIGITS):
        drop = max(0, low.bit_length() - 2 * _DIGITS)
        low, high, dropped = (low >> drop) ** 2, (-(-high >> drop)) ** 2, 2 * (dropped + drop)
    return Fraction(dropped + low.bit_length() - 1, 2**_DIGITS), Fraction(dropped + high.bit_length(), 2**_DIGITS)


def real_value(expr: Expr, whole: Callable[[Expr], int]) -> Real:
    """Here `/` is true division. `whole` gives the value of what is no arithmetic: a name, a symbol or a sum."""

    def value(part: Expr) -> Real:
        return real_value(part, whole)

    match expr:
        case Num(number):
            return Real.of(number)
        case Call("log2", (Op("^", (base, exponent)),)) if value(base).sign() > 0:
            return value(exponent) * value(base).log2()
        case Call("log2", (operand,)):
            return value(operand).log2()
        case Call("floor" | "ceil" as name, (operand,)):
            return Real.of(value(operand).floor() if name == "floor" else value(operand).ceil())
        case Op("if", (condition, then, otherwise)):
            return value(then if value(condition).sign() else otherwise)
        case Op("and" | "or" as name, args):
            return Real.of((all if name == "and" else any)(value(arg).sign() for arg in args))
        case Op(name, args):
            return _operation(name, list(map(value, args)))
    return Real.of(whole(expr))


def _operation(name: str, args: list[Real]) -> Real:
    match name, args:
        case "+" | "-", [left, right]:
            return left + right if name == "+" else left - right
        case "*" | "/", [left, right]:
            return left * right if name == "*" else left / right
        case "//", [left, right]:
            return Real.of((left / right).floor())
        case "^", [base, exponent]:
            return _power(base, exponent.rational)
        case "neg" | "abs", [operand]:
            return operand * Real.of(-1 if name == "neg" else operand.sign())
        case "min" | "max", _:
            return (min if name == "min" else max)(args, key=cmp_to_key(_compare))
        case _, [left, right] if name in COMPARISONS:
            return Real.of(OPERATIONS[name](_compare(left, right), 0))
    if any(arg.floor() != arg.ceil() for arg in args):
        raise UndefinedError(f"{name} takes whole numbers")
    return Real.of(OPERATIONS[name](*(arg.floor() for arg in args)))


def _compare(left: Real, right: Real) -> int:
    return (left - right).sign()


def _power(base: Real, exponent: Fraction | None) -> Real:
    if exponent is None or exponent.denominator != 1:
        raise OutOfReachError("an exponent is not a whole number")
    times = abs(exponent.numerator)
    if (value := base.rational) is not None:
        power = Real.of(Fraction(*(OPERATIONS["^"](part, times) for part in value.as_integer_ratio())))
    elif times <= _LARGEST_POWER and max(end.denominator for end in base.enclosure()).bit_length() <= 16 * _DIGITS:
        power = Real.of(1)
        for _ in range(times):
            power *= base
    else:
        raise OutOfReachError("a logarithm is raised to too high a power")
    return power if exponent >= 0 else Real.of(1) / power
