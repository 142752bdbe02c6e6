"""List facts that any counterexample to a step must meet. To leave one out is always safe.

Each number in the step becomes a form that equals it wherever it is evaluated. Every form made here is a whole number
for all words and all whole i and n, even where the number has no value: a function counts as 0 where it has none.

The first facts are the negation of the conclusion, and the premises, with `not` pushed inwards. Between whole numbers
a < b says that b - a - 1 >= 0. An `all` or `any` over a few constants is written out. Any other `all` holds at each
position of its range, and any other `any` gives a new unknown for a position at which it holds.

The other facts are *notes* on the unknowns, which are true at every i, whatever the words.

- A symbol lies in 0..q - 1, and a condition in 0..1.
- |a| is at least a and -a, and at most one of them.
- If m is positive and Q = a // m, then the remainder a - m Q lies in 0..m - 1. Either Q >= 1, Q = 0 or Q <= -1.

Stored proofs name the facts by number, so a change to the list calls for a new `ENCODING`.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from itertools import count
from math import factorial, prod

from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.polynomial import LENGTH, POSITION, Polynomial, lift
from smtcheck.algebra.ranges import checksum_of
from smtcheck.errors import OutOfReachError
from smtcheck.kernel.sums.forms import Form, known, summed, unknown
from smtcheck.spec.arithmetic import OPERATIONS, UndefinedError
from smtcheck.spec.lowering import lower_on_word, lower_step
from smtcheck.spec.model import Code, Step
from smtcheck.spec.syntax import COMPARISONS, Agree, Apply, Expr, Fold, Name, Num, Op, Symbol, is_condition, op

HIGHEST_DEGREE, _FEW, _MOST_CONDITIONS = 16, 8, 2_000
_OPPOSITE = {"<": ">=", "<=": ">", "==": "!=", "!=": "==", ">=": "<", ">": "<="}
_ONE = known(1)

Range = tuple[Polynomial, Polynomial]


@dataclass(frozen=True)
class Inequality:
    """form >= 0 at each i in the range `over` or, with no range, at every i."""

    form: Form
    over: Range | None = None


@dataclass(frozen=True)
class Choice:
    """The facts of at least one case all hold."""

    cases: tuple[tuple["Fact", ...], ...]


Fact = Inequality | Choice


@lru_cache(maxsize=64)
def facts_of(step: Step, least: int) -> tuple[Fact, ...]:
    """For a counterexample of any length from `least` on."""
    core, reader = lower_step(step), _Reader(step.code, least)
    exists: Expr = op("and", *reversed(core.conditions))
    for variable, low, high in reversed(core.ranges):
        exists = Fold("any", variable, low, high, exists)
    return (*reader.facts(exists, True, _OUTSIDE), *reader.notes)


def is_evident(value: Polynomial, least: int, ranges: tuple[Range, ...] = ()) -> bool:
    """Whether a whole number is plainly not negative, for n >= least and i in the last of some nested ranges.

    If it is linear in i, it is least at an end of that range. Those ends may mention the i of the range before.
    """
    if not value.degree_in_i:
        return Lengths(least, True).sign(value + 1) == 1
    ends = ranges[-1] if ranges and value.degree_in_i == 1 else ()
    return bool(ends) and all(is_evident(value.at(i=end), least, ranges[:-1]) for end in ends)


@dataclass(frozen=True)
class _Scope:
    values: Mapping[str, Form]
    ranges: tuple[Range, ...] = ()  # of the folds around, outermost first

    def having(self, name: str, value: Form) -> "_Scope":
        return replace(self, values={**self.values, name: value})

    def inside(self, name: str, ends: Range) -> "_Scope":
        """From here on i is the new fold's position, so whatever mentions the old one is out of reach."""
        kept = {other: value for other, value in self.values.items() if not value.moves}
        return _Scope({**kept, name: known(POSITION)}, (*self.ranges, ends))


_OUTSIDE = _Scope({"n": known(LENGTH)})


class _Reader:
    def __init__(self, code: Code, least: int) -> None:
        self._code, self._least, self._serial = code, least, count()
        self.notes: dict[Fact, None] = {}  # a set that keeps its order, since proofs name facts by number

    def facts(self, condition: Expr, holds: bool, scope: _Scope) -> list[Fact]:
        """What follows if the condition holds, or else if it fails."""
        with suppress(OutOfReachError, UndefinedError):
            return self._facts(condition, holds, scope) if next(self._serial) < _MOST_CONDITIONS else []
        return []

    def _facts(self, condition: Expr, holds: bool, scope: _Scope) -> list[Fact]:
        match condition:
            case Op("not", (operand,)):
                return self.facts(operand, not holds, scope)
            case Op("and" | "or" as word, args):
                return _joined((word == "and") == holds, (self.facts(arg, holds, scope) for arg in args), scope)
            case Fold("all" | "any"):
                return self._quantified(condition, holds, scope)
            case Agree(left, right, number):
                gap = op("-", checksum_of(self._code, number, left), checksum_of(self._code, number, right))
                if (modulus := self._code.checks[number].modulus) is not None:
                    gap = op("%", gap, lower_on_word(self._code, modulus, left))
                return self.facts(gap, not holds, replace(scope, values=_OUTSIDE.values))
            case Op(sign, (first, second)) if sign in COMPARISONS:
                more = self._form(op("-", first, second), scope)
                less, over = more * -1, scope.ranges[-1] if scope.ranges else None
                cases = {">=": [[more]], "<=": [[less]], "==": [[more, less]], ">": [[more - _ONE]]}
                cases |= {"<": [[less - _ONE]], "!=": [[more - _ONE], [less - _ONE]]}
                chosen = cases[sign if holds else _OPPOSITE[sign]]
                return _joined(False, ([Inequality(form, over) for form in case] for case in chosen), scope)
        return self.facts(op("!=", condition, Num(0)), holds, scope)

    def _quantified(self, fold: Fold, holds: bool, scope: _Scope) -> list[Fact]:
        every, (low, high) = (fold.kind == "all") == holds, self._range(fold, scope)
        if low.constant is not None and high.constant is not None and high.constant - low.constant < _FEW:
            values = map(known, range(int(low.constant), int(high.constant) + 1))
            return _joined(every, (self.facts(fold.body, holds, scope.having(fold.variable, v)) for v in values), scope)
        if scope.ranges:
            return []
        if every:
            return self.facts(fold.body, holds, scope.inside(fold.variable, (low, high)))
        chosen = unknown(next(self._serial))
        rest = self.facts(fold.body, holds, scope.having(fold.variable, chosen))
        return [*rest, Inequality(chosen - known(low)), Inequality(known(high) - chosen)]

    def _range(self, fold: Fold, scope: _Scope) -> Range:
        low, high = (self._form(end, scope).polynomial for end in (fold.low, fold.high))
        if low is None or high is None:
            raise OutOfReachError("an end of a range is no polynomial")
        return low, high

    def _form(self, expr: Expr, scope: _Scope) -> Form:
        match expr:
            case Num(value):
                return known(value)
            case Name(name) if name in scope.values:
                return scope.values[name]
            case Symbol(word, sequence, index):
                symbol = unknown((word, sequence), self._form(index, scope))
                return symbol if sequence else self._up_to(self._code.alphabet - 1, symbol)
            case Op("!=", (Symbol(_, None, _) as bit, Num(0))) if self._code.alphabet == 2:
                return self._form(bit, scope)
            case Op(sign, args):
                form = self._operation(sign, [self._form(arg, scope) for arg in args], scope)
                if all(times.degree <= HIGHEST_DEGREE for _, times in form.parts):
                    return self._up_to(1, form) if is_condition(expr) else form
            case Apply(function, args):
                return unknown(function, *(self._form(arg, scope) for arg in args))
            case Fold("sum", variable, _, _, body):
                low, high = ends = self._range(expr, scope)
                if is_evident(high - low + 1, self._least, scope.ranges):
                    for end in () if scope.ranges else ends:  # only for the notes on its first and last terms
                        self._form(body, replace(scope.having(variable, known(end)), ranges=(ends,)))
                    return summed(self._form(body, scope.inside(variable, ends)), low, high)
        raise OutOfReachError("a number has no form")

    def _operation(self, sign: str, args: list[Form], scope: _Scope) -> Form:
        constants = [int(c) for arg in args if (c := _constant(arg)) is not None]
        if len(constants) == len(args) and sign in OPERATIONS:
            return known(OPERATIONS[sign](*constants))
        a, b = args[0], args[-1]
        left, right, k = a.polynomial, b.polynomial, _constant(b)
        is_small_power = left is not None and k is not None and 0 <= k * max(left.degree, 1) <= HIGHEST_DEGREE
        match sign:
            case "+" | "-" | "neg":
                return a + b if sign == "+" else a - b if sign == "-" else a * -1
            case "*" if left is not None:
                return b * left
            case "*" if right is not None:
                return a * right
            case "^" if is_small_power and left is not None:
                return known(left ** constants[-1])
            case "binom" if is_small_power and left is not None and is_evident(left, self._least, scope.ranges):
                falling = prod((left - less for less in range(constants[-1])), start=lift(1))
                return known(falling * Fraction(1, factorial(constants[-1])))
            case "/" if k and all((times * (1 / k)).is_integer_valued() for _, times in a.parts):
                return a * (1 / k)
            case "/" | "//" | "%" if right is not None and is_evident(right - 1, self._least):
                quotient = unknown("//", a, b)
                remainder, opposite = a - quotient * right, quotient * -1
                self._note([remainder, b - _ONE - remainder])
                self._note([quotient - _ONE], [quotient, opposite], [opposite - _ONE])
                return remainder if sign == "%" else quotient
            case "abs":
                size = unknown("abs", a)
                self._note([size - a, size + a])
                self._note([a - size], [a * -1 - size])
                return size
        return unknown(sign, *args)

    def _up_to(self, most: int, form: Form) -> Form:
        self._note([form, known(most) - form])
        return form

    def _note(self, *cases: list[Form]) -> None:
        """No choice is noted that might go another way at each i."""
        if len(cases) == 1 or not any(form.moves for case in cases for form in case):
            self.notes |= dict.fromkeys(_joined(False, ([*map(Inequality, case)] for case in cases), _OUTSIDE))


def _constant(form: Form) -> Fraction | None:
    return None if form.polynomial is None else form.polynomial.constant


def _joined(every: bool, parts: Iterable[list[Fact]], scope: _Scope) -> list[Fact]:
    """That every part holds, or else that one does. Inside a fold, which one may change with i, so that is left out."""
    cases = tuple(map(tuple, parts))
    if every or len(cases) == 1:
        return [fact for case in cases for fact in case]
    return [] if scope.ranges else [Choice(cases)]
