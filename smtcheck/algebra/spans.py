"""Arithmetic on sets of possible values. A result may hold too many values, but never too few.

Where an operation might have no value, it raises `OutOfReachError`.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from math import inf, prod

from smtcheck.errors import OutOfReachError
from smtcheck.spec import limits
from smtcheck.spec.arithmetic import OPERATIONS, UndefinedError
from smtcheck.spec.functions import Rounded, next_prime, xor
from smtcheck.spec.syntax import COMPARISONS, Call, Expr, Name, Op

_LISTED = 64  # more values than this are kept as their two ends
_LARGE = 2**200  # an end beyond this is moved outwards, so that it can meet infinity in a sum


@dataclass(frozen=True)
class Span:
    """Whole numbers from `low` to `high`, either of which may be infinite. If any are `listed`, only those."""

    low: float
    high: float
    listed: frozenset[int] = frozenset()

    @property
    def count(self) -> float:
        return len(self.listed) or max(self.high - self.low + 1, 0)

    @property
    def members(self) -> Collection[int]:
        return self.listed or range(int(self.low), int(self.high) + 1)

    def __contains__(self, value: int) -> bool:
        return value in self.listed if self.listed else self.low <= value <= self.high

    def __or__(self, other: "Span") -> "Span":
        if self.count + other.count <= 2 * _LISTED:
            return among([*self.members, *other.members])
        return between(min(self.low, other.low), max(self.high, other.high))

    def __and__(self, other: "Span") -> "Span":
        common = between(max(self.low, other.low), min(self.high, other.high))
        for span in (self, other):
            if span.count <= _LISTED:
                return among(value for value in span.members if value in self and value in other)
        return common

    def without(self, value: int) -> "Span":
        if self.count <= _LISTED:
            return among(set(self.members) - {value})
        return between(self.low + (self.low == value), self.high - (self.high == value))


NOTHING, TRUTH, ANYTHING = Span(1, 0), Span(0, 1), Span(-inf, inf)


def between(low: float, high: float) -> Span:
    if low > high:
        return NOTHING
    return Span(-inf if low < -_LARGE else min(low, _LARGE), inf if high > _LARGE else max(high, -_LARGE))


def among(values: Iterable[int]) -> Span:
    listed = frozenset(values)
    ends = between(min(listed, default=1), max(listed, default=0))
    has_gaps = len(listed) < ends.count < inf
    return Span(ends.low, ends.high, listed) if has_gaps and len(listed) <= _LISTED else ends


def operate(name: str, args: Sequence[Span]) -> Span:
    """An operator of `OPERATIONS`. The caller sees to it that `/` is exact."""
    if prod(arg.count for arg in args) <= _LISTED and (name not in ("^", "binom") or args[1].high <= _LISTED):
        return _listing(OPERATIONS["//" if name == "/" else name], args)
    return _enclosure(name, args)


def apply(function: Callable[..., int], args: Sequence[Span]) -> Span:
    few = _LISTED if isinstance(function, Rounded) or function in (xor, next_prime) else limits.TABLE_ENTRIES
    if prod(arg.count for arg in args) <= few:
        return _listing(function, args)
    match function:
        case Rounded(Call("ceil" | "floor") as formula):
            return _real_enclosure(formula, args)
    if function is next_prime:
        return between(max(args[0].low + 1, 2), max(2 * args[0].high, 2))  # Bertrand's postulate
    if function is xor and min(arg.low for arg in args) >= 0:
        most = max(arg.high for arg in args)
        return between(0, most if most == inf else 2 ** int(most).bit_length() - 1)
    raise OutOfReachError("a table or function in it might be given a number for which it has no whole value")


def _listing(function: Callable[..., int], args: Sequence[Span]) -> Span:
    try:
        return among(function(*values) for values in product(*(arg.members for arg in args)))
    except UndefinedError as cause:
        raise OutOfReachError(f"it might come to this: {cause}") from None


def _enclosure(name: str, args: Sequence[Span]) -> Span:
    """It uses only the ends, so except for `%` and `binom` it holds of real numbers too."""
    first, last = args[0], args[-1]
    if name in ("/", "//", "%") and last.low <= 0 <= last.high:
        raise OutOfReachError("a divisor in it might be zero")
    match name:
        case "+":
            return between(first.low + last.low, first.high + last.high)
        case "-":
            return between(first.low - last.high, first.high - last.low)
        case "neg":
            return between(-first.high, -first.low)
        case "abs":
            return between(max(first.low, -first.high, 0), max(first.high, -first.low))
        case "min" | "max":
            return between(OPERATIONS[name]([arg.low for arg in args]), OPERATIONS[name]([arg.high for arg in args]))
        case "*":
            corners = [a * b if a and b else 0 for a in (first.low, first.high) for b in (last.low, last.high)]
            return between(min(corners), max(corners))
        case "/" | "//" if last.low > 0:
            least = min(_rounded_down(first.low, divisor) for divisor in (last.low, last.high))
            return between(least, -min(_rounded_down(-first.high, divisor) for divisor in (last.low, last.high)))
        case "%":
            return between(min(last.low + 1, 0), max(last.high - 1, 0))
        case "^":
            if last.low < 0:
                raise OutOfReachError("an exponent in it might be negative")
            return _power(first, last)
        case "binom":
            return between(0, inf)
        case "not":
            return among([int(0 in first), int(first == among([0]))])
        case _ if name in COMPARISONS:
            gap = _enclosure("-", args)
            signs = [sign for sign, possible in ((-1, gap.low < 0), (0, 0 in gap), (1, gap.high > 0)) if possible]
            return among(OPERATIONS[name](sign, 0) for sign in signs)
    return ANYTHING


def _rounded_down(dividend: float, divisor: float) -> float:
    """At most the quotient, for a positive divisor."""
    return dividend if abs(dividend) == inf else 0 if divisor == inf else dividend // divisor


def _power(base: Span, exponent: Span) -> Span:
    if base.low < 0:
        return between(0, inf) if exponent.count == 1 and exponent.low % 2 == 0 else ANYTHING
    least = base.low ** min(exponent.low, _LISTED) if base.low else 0
    return between(least, max(base.high, 1) ** max(exponent.high, 1) if exponent.high <= _LISTED else inf)


def _real_enclosure(formula: Expr, args: Sequence[Span]) -> Span:
    """Whole numbers below and above the formula of a `Rounded`. Rounding it stays between them."""
    match formula:
        case Name(name):
            return between(args[int(name)].low, args[int(name)].high)
        case Call("ceil" | "floor", (operand,)):
            return _real_enclosure(operand, args)
        case Call("log2", (operand,)) if (inner := _real_enclosure(operand, args)).low > 0:
            most = inner.high if inner.high == inf else int(inner.high - 1).bit_length()
            return between(int(inner.low).bit_length() - 1, most)
        case Op(name, parts) if name != "^" or isinstance(parts[1], Name):
            return _enclosure(name, [_real_enclosure(part, args) for part in parts])
    raise OutOfReachError("a logarithm or a power in it might have no value")
