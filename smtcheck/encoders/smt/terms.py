"""Unbounded integers on top of SMT-LIB's bit-vectors.

Every term carries an interval that holds its value, and the interval alone decides its sort: Bool within 0..1, an
unsigned vector when it is never negative, else two's complement. Each operation works out its result's interval
first and computes at a width that holds it, so nothing overflows. Constants stay Python integers and are folded.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from smtcheck.errors import OutOfReachError
from smtcheck.spec import limits

_LISTED_MULTIPLES = 32


@dataclass(frozen=True, eq=False, slots=True)
class Term:
    """`template`, with an argument's name for each `{}`. A free variable has no template."""

    number: int  # in order of making
    name: str
    low: int
    high: int
    template: str = ""
    args: tuple["Term", ...] = ()

    @property
    def is_bool(self) -> bool:
        return (self.low, self.high) == (0, 1)

    @property
    def sort(self) -> str:
        return "Bool" if self.is_bool else f"(_ BitVec {_width(self.low, self.high)})"


Value: TypeAlias = int | Term


def bounds(value: Value) -> tuple[int, int]:
    return (value, value) if isinstance(value, int) else (value.low, value.high)


def _hull(*values: Value) -> tuple[int, int]:
    lows, highs = zip(*map(bounds, values), strict=True)
    return min(lows), max(highs)


def _width(low: int, high: int) -> int:
    width = max(high, 1).bit_length() if low >= 0 else max(high, -low - 1).bit_length() + 1
    if width > limits.SMT_BITS:
        raise OutOfReachError(f"a value that depends on the words passes the SMT limit of {limits.SMT_BITS} bits")
    return width


def _resized(value: Value, width: int) -> str:
    """A template for the value modulo 2^width."""
    if isinstance(value, int):
        return f"(_ bv{value % (1 << width)} {width})"
    if value.is_bool:
        return f"(ite {{}} (_ bv1 {width}) (_ bv0 {width}))"
    spare = width - _width(value.low, value.high)
    if spare < 0:
        return f"((_ extract {width - 1} 0) {{}})"
    return f"((_ {'sign' if value.low < 0 else 'zero'}_extend {spare}) {{}})" if spare else "{}"


class Terms:
    """Builds terms, each distinct one once. Where a truth value is wanted, any value but 0 is true."""

    def __init__(self) -> None:
        self.made: list[Term] = []  # each after its arguments
        self.domains: list[Term] = []  # these must be asserted: every interval rests on them
        self.summands: dict[Term, tuple[tuple[int, Value], ...]] = {}  # a term as a sum of multiples of others
        self._known: dict[tuple[object, ...], Term] = {}
        self._work = 0

    def spend(self, operations: int) -> None:
        self._work += operations
        self.afford(self._work)

    @staticmethod
    def afford(operations: int) -> None:
        if operations > limits.SMT_OPERATIONS:
            raise OutOfReachError(f"the instance passes the SMT limit of {limits.SMT_OPERATIONS} operations")

    def variable(self, name: str, low: int, high: int) -> Value:
        if low == high:
            return low
        term, width = Term(len(self.made), name, low, high), _width(low, high)
        self.made.append(term)
        if high - low + 1 < 1 << width:
            order = "bvsle" if low < 0 else "bvule"
            inside = f"(and ({order} {_resized(low, width)} {{}}) ({order} {{}} {_resized(high, width)}))"
            self.domains.append(self._term(inside, (term, term)))
        return term

    def truth(self, value: Value) -> Value:
        return value if isinstance(value, Term) and value.is_bool else self.not_(self.equal(value, 0))

    def not_(self, value: Value) -> Value:
        if isinstance(value, int) or not value.is_bool:
            return self.equal(value, 0)
        return value.args[0] if value.template == "(not {})" else self._term("(not {})", (value,))

    def all(self, values: Iterable[Value]) -> Value:
        return self._junction("and", 1, values)

    def any(self, values: Iterable[Value]) -> Value:
        return self._junction("or", 0, values)

    def choose(self, condition: Value, then: Value, otherwise: Value) -> Value:
        condition = self.truth(condition)
        if isinstance(condition, int) or then == otherwise:
            return then if condition else otherwise
        low, high = _hull(then, otherwise)
        if (low, high) != (0, 1):
            width = _width(low, high)
            template = f"(ite {{}} {_resized(then, width)} {_resized(otherwise, width)})"
            return self._term(template, (condition, then, otherwise), low, high)
        if isinstance(then, int):
            return self.any([condition, otherwise]) if then else self.all([self.not_(condition), otherwise])
        if isinstance(otherwise, int):
            return self.any([self.not_(condition), then]) if otherwise else self.all([condition, then])
        return self._term("(ite {} {} {})", (condition, then, otherwise))

    def equal(self, a: Value, b: Value) -> Value:
        (a_low, a_high), (b_low, b_high) = bounds(a), bounds(b)
        if a == b or a_high < b_low or b_high < a_low:
            return int(a == b)
        if _hull(a, b) != (0, 1):
            return self._compared("=", "=", a, b)
        if isinstance(a, int):
            a, b = b, a
        if isinstance(b, int):
            return a if b else self.not_(a)
        return self._term("(= {} {})", (a, b))

    def less(self, a: Value, b: Value) -> Value:
        (a_low, a_high), (b_low, b_high) = bounds(a), bounds(b)
        if a_high < b_low or a_low >= b_high:
            return int(a_high < b_low)
        if _hull(a, b) == (0, 1):
            return self.all([self.not_(a), b])
        return self._compared("bvult", "bvslt", a, b)

    def at_most(self, a: Value, b: Value) -> Value:
        return self.not_(self.less(b, a))

    def add(self, a: Value, b: Value) -> Value:
        if a == 0 or b == 0:
            return b if a == 0 else a
        (a_low, a_high), (b_low, b_high) = bounds(a), bounds(b)
        return self._noted(self._ring("bvadd", a, b, a_low + b_low, a_high + b_high), (1, a), (1, b))

    def subtract(self, a: Value, b: Value) -> Value:
        if b == 0:
            return a
        (a_low, a_high), (b_low, b_high) = bounds(a), bounds(b)
        return self._noted(self._ring("bvsub", a, b, a_low - b_high, a_high - b_low), (1, a), (-1, b))

    def multiply(self, a: Value, b: Value) -> Value:
        if isinstance(b, int):
            a, b = b, a
        if _hull(a, 0, 1) == (0, 1):
            return self.choose(a, b, 0)
        corners = [left * right for left in bounds(a) for right in bounds(b)]
        product = self.choose(b, a, 0) if bounds(b) == (0, 1) else self._ring("bvmul", a, b, *_hull(*corners))
        return self._noted(product, (a, b)) if isinstance(a, int) else product

    def total(self, values: Sequence[Value]) -> Value:
        """Added from the last, so that the suffix sums of one word share their terms."""
        result: Value = 0
        for value in reversed(values):
            result = self.add(value, result)
        return result

    def least(self, a: Value, b: Value) -> Value:
        low, high = map(min, bounds(a), bounds(b))
        return self._narrowed(self.choose(self.less(a, b), a, b), low, high)

    def greatest(self, a: Value, b: Value) -> Value:
        low, high = map(max, bounds(a), bounds(b))
        return self._narrowed(self.choose(self.less(a, b), b, a), low, high)

    def divide(self, a: Value, b: Value) -> tuple[Value, Value]:
        """Quotient and remainder, rounding down as Python does. A divisor of 0 counts as 1."""
        b = self.choose(b, b, 1)
        (a_low, a_high), (b_low, b_high) = bounds(a), bounds(b)
        divisors = [d for d in (b_low, -1, 1, b_high) if d and b_low <= d <= b_high]
        quotients = _hull(*(dividend // divisor for dividend in (a_low, a_high) for divisor in divisors))
        if isinstance(b, int) and quotients[0] == quotients[1]:
            return quotients[0], self.subtract(a, quotients[0] * b)
        remainders = min(b_low + 1, 0), max(b_high - 1, 0)
        if a_low >= 0 and b_low >= 0:
            width = _width(*_hull(a, b))
            quotient = self._applied("bvudiv", a, b, width, *quotients)
            return quotient, self._applied("bvurem", a, b, width, *remainders)
        # bvsmod takes the divisor's sign, as % does. bvsdiv rounds towards 0, so it is given an exact multiple.
        remainder = self._applied("bvsmod", a, b, _width(*_hull(a, b, -1)), *remainders)
        multiple = self.subtract(a, remainder)
        return self._applied("bvsdiv", multiple, b, _width(*_hull(multiple, b, *quotients, -1)), *quotients), remainder

    def divides(self, modulus: int, value: Value) -> Value:
        low, high = bounds(value)
        if (high - low) // modulus > _LISTED_MULTIPLES:
            return self.not_(self.divide(value, modulus)[1])
        return self.any(self.equal(value, multiple) for multiple in range(low + -low % modulus, high + 1, modulus))

    def _noted(self, result: Value, *summands: tuple[int, Value]) -> Value:
        if isinstance(result, Term):
            self.summands.setdefault(result, summands)
        return result

    def _junction(self, name: str, neutral: int, values: Iterable[Value]) -> Value:
        parts = dict.fromkeys(map(self.truth, values))
        if 1 - neutral in parts:
            return 1 - neutral
        parts.pop(neutral, None)
        if len(parts) < 2:
            return next(iter(parts), neutral)
        return self._term(f"({name}{' {}' * len(parts)})", tuple(parts))

    def _compared(self, unsigned: str, signed: str, a: Value, b: Value) -> Term:
        low, high = _hull(a, b)
        width = _width(low, high)
        return self._term(f"({signed if low < 0 else unsigned} {_resized(a, width)} {_resized(b, width)})", (a, b))

    def _ring(self, name: str, a: Value, b: Value, low: int, high: int) -> Value:
        # Sums and products commute with reduction modulo 2^width, so only the result has to fit.
        return low if low == high else self._applied(name, a, b, _width(low, high), low, high)

    def _applied(self, name: str, a: Value, b: Value, width: int, low: int, high: int) -> Value:
        return self._vector(f"({name} {_resized(a, width)} {_resized(b, width)})", (a, b), width, low, high)

    def _narrowed(self, value: Value, low: int, high: int) -> Value:
        if isinstance(value, int) or bounds(value) == (low, high):
            return value
        width = _width(low, high)
        return self._vector(_resized(value, width), (value,), width, low, high)

    def _vector(self, template: str, args: tuple[Value, ...], width: int, low: int, high: int) -> Value:
        """The value in low..high that a vector of this width, or of more than it needs, stands for."""
        if low == high:
            return low
        if (needed := _width(low, high)) < width:
            template = f"((_ extract {needed - 1} 0) {template})"
        return self._term(f"(= {template} #b1)" if (low, high) == (0, 1) else template, args, low, high)

    def _term(self, template: str, args: tuple[Value, ...], low: int = 0, high: int = 1) -> Term:
        named = tuple(arg for arg in args if isinstance(arg, Term))
        key = (template, named, low, high)
        if key not in self._known:
            self.spend(1 + len(template) // 128)
            self._known[key] = Term(len(self.made), f"t{len(self.made)}", low, high, template, named)
            self.made.append(self._known[key])
        return self._known[key]

    def script(self, goal: Value) -> list[str]:
        """The commands that declare every variable and assert `goal`."""
        goal = self.all([*self.domains, goal])
        needed = {goal}
        for term in reversed(self.made):
            if term in needed:
                needed.update(term.args)
        declared = [f"(declare-fun {term.name} () {term.sort})" for term in self.made if not term.template]
        defined = [
            f"(define-fun {term.name} () {term.sort} {term.template.format(*(arg.name for arg in term.args))})"
            for term in self.made
            if term.template and term in needed
        ]
        return [*declared, *defined, f"(assert {goal.name if isinstance(goal, Term) else str(bool(goal)).lower()})"]
