"""Bounds on a value that hold at every length, for telling what a part of an expression can be."""

from dataclasses import dataclass
from functools import reduce
from math import inf

from smtcheck.spec import limits

_LARGEST = 1e12  # far below where floating point stops being exact


@dataclass(frozen=True)
class Bounds:
    """With m = n - 2, the value lies between low + low_slope * m and high + high_slope * m.

    The slopes show, for instance, that n + 1 - d is positive for a position d.
    """

    low: float
    high: float
    low_slope: float = 0
    high_slope: float = 0

    @property
    def least(self) -> float:
        return self.low if self.low_slope >= 0 else -inf

    @property
    def most(self) -> float:
        return self.high if self.high_slope <= 0 else inf

    @property
    def constant(self) -> float | None:
        return self.least if self.least == self.most else None

    @property
    def never_zero(self) -> bool:
        return self.least > 0.5 or self.most < -0.5

    @property
    def is_bit(self) -> bool:
        return self.least >= 0 and self.most <= 1

    def __add__(self, other: "Bounds") -> "Bounds":
        slopes = self.low_slope + other.low_slope, self.high_slope + other.high_slope
        return between(self.low + other.low, self.high + other.high, *slopes)

    def __neg__(self) -> "Bounds":
        return Bounds(-self.high, -self.low, -self.high_slope, -self.low_slope)

    def __sub__(self, other: "Bounds") -> "Bounds":
        return self + -other

    def __or__(self, other: "Bounds") -> "Bounds":
        """Bounds on a value that is one or the other."""
        slopes = min(self.low_slope, other.low_slope), max(self.high_slope, other.high_slope)
        return Bounds(min(self.low, other.low), max(self.high, other.high), *slopes)

    def __mul__(self, other: "Bounds") -> "Bounds":
        for scaled, factor in ((self, other.constant), (other, self.constant)):
            if factor is not None:
                return scaled.scaled(factor)
        corners = [a * b if a and b else 0 for a in (self.least, self.most) for b in (other.least, other.most)]
        return between(min(corners), max(corners))

    def scaled(self, factor: float) -> "Bounds":
        if factor <= 0:
            return (-self).scaled(-factor) if factor else ZERO
        return between(*(factor * part for part in (self.low, self.high, self.low_slope, self.high_slope)))

    def up_to(self, other: "Bounds") -> "Bounds":
        return Bounds(self.low, other.high, self.low_slope, other.high_slope)


def between(low: float, high: float, low_slope: float = 0, high_slope: float = 0) -> Bounds:
    return Bounds(_below(low), -_below(-high), _below(low_slope), -_below(-high_slope))


def _below(value: float) -> float:
    return _LARGEST if value > _LARGEST else value if value >= -_LARGEST else -inf


ZERO, ONE, BIT = Bounds(0, 0), Bounds(1, 1), Bounds(0, 1)
ANY, NATURAL, POSITIVE = Bounds(-inf, inf), Bounds(0, inf), Bounds(1, inf)
LENGTH = Bounds(limits.MIN_LENGTH, limits.MIN_LENGTH, 1, 1)


def of_operation(name: str, args: list[Bounds]) -> Bounds:
    """`ANY` is always a safe answer, so a new operation needs a case only to be understood better."""
    match name, args:
        case "+", [left, right]:
            return left + right
        case "-", [left, right]:
            return left - right
        case "*", [left, right]:
            return left * right
        case "neg", [value]:
            return -value
        case "abs", [value]:
            return between(max(0, value.least, -value.most), max(value.most, -value.least))
        case "/" | "//", [top, bottom] if bottom.constant is not None and bottom.constant >= 1:
            return _quotient(top, bottom.constant, exact=name == "/")
        case "/" | "//", [top, bottom] if top.least >= 0 and bottom.least >= 0:
            return (ONE if name == "/" and top.never_zero else ZERO).up_to(top)
        case "%", [_, divisor] if divisor.least >= 0:
            return ZERO.up_to(divisor - ONE)
        case "^", [base, _] if base.least >= 0:
            return BIT if base.is_bit else POSITIVE if base.never_zero else NATURAL
        case "binom", _:
            return NATURAL
        case "min" | "max", _:
            pick = min if name == "min" else max
            return between(pick(arg.least for arg in args), pick(arg.most for arg in args))
        case "if", [_, *branches]:
            return reduce(Bounds.__or__, branches)
    return ANY


def _quotient(top: Bounds, divisor: float, exact: bool) -> Bounds:
    if top.low_slope == top.high_slope == 0 and top.high - top.low < inf:
        return between(top.low // divisor, top.high // divisor)
    quotient = top.scaled(1 / divisor)
    return quotient if exact else Bounds(top.least // divisor if top.least > -inf else -inf, inf).up_to(quotient)
