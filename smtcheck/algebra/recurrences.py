"""Sequences v(0), v(1), ... that obey a linear recurrence with constant coefficients, and their signs.

A sequence has *order* at most d if v(m) = a_1 v(m-1) + ... + a_d v(m-d) for every m >= d, with whole numbers a. The
last a may be 0, so irregular first terms only raise the order. The form of an expression bounds its order. Any
combination of a sequence's shifts has the same bound d, and so is zero if its first d terms are. A recurrence that is
fitted to enough terms therefore holds for ever.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import TypeAlias

from smtcheck.algebra.moments import HERE, as_polynomial
from smtcheck.algebra.polynomial import POSITION
from smtcheck.codes.checksums import word_scope
from smtcheck.codes.evaluate import evaluate
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.spec.lowering import lower_on_word
from smtcheck.spec.model import Code
from smtcheck.spec.syntax import (
    COMPARISONS,
    Agree,
    Expr,
    Fold,
    Name,
    Num,
    Op,
    Read,
    Symbol,
    free_names,
    map_children,
    op,
    substitute,
    walk,
)

Terms: TypeAlias = tuple[int, ...]
_LARGEST_BOUND, _LARGEST_ORDER = 100, 16
_LOOKAHEAD = 8  # terms that are looked at one by one, before an induction takes over
_RATIOS = range(1, 17)
_ANY_LENGTH = 256  # for the evaluator, which limits a sequence's index by the length


@dataclass(frozen=True)
class Recurrence:
    """A sequence that obeys it is given by its first terms, as many as there are coefficients."""

    coefficients: tuple[int, ...]

    def extended(self, terms: Sequence[int], count: int) -> list[int]:
        """With so many more terms."""
        found = list(terms)
        for _ in range(count):
            found.append(sum(a * v for a, v in zip(self.coefficients, reversed(found), strict=False)))
        return found

    def never_negative(self, terms: Sequence[int]) -> bool:
        """True only if no term of the sequence is negative, however far out."""
        return _stays_up(self.extended(terms, _LOOKAHEAD), self.coefficients)


def _stays_up(terms: Sequence[int], coefficients: Sequence[int]) -> bool:
    """Whether no term is negative, if each further one is at least what the recurrence gives.

    That is plain if no coefficient is negative. Otherwise take a ratio r, and put h(m) = v(m) - r v(m-1), b_0 = -1 and
    b_k = r b_(k-1) + a_k. Then h(m) >= b_1 h(m-1) + ... + b_(d-1) h(m-d+1) + b_d v(m-d). If b_d >= 0, then h obeys a
    shorter inequality for as long as v is not negative, and v is not negative for as long as h is not.
    """
    if min(terms, default=0) < 0:
        return False
    if min(coefficients, default=0) >= 0:
        return True
    for ratio in _RATIOS:
        b = [-1]
        for a in coefficients:
            b.append(ratio * b[-1] + a)
        if b[-1] >= 0:
            return _stays_up([v - ratio * u for u, v in pairwise(terms[-len(coefficients) :])], b[1:-1])
    return False


@lru_cache(maxsize=256)
def common_recurrence(code: Code, *exprs: Expr) -> tuple[Recurrence, tuple[Terms, ...]]:
    """The shortest that 1, 1, 1, ... and all these expressions in `HERE` = m obey, and the first terms of each."""
    behind = [part for expr in exprs for part in formulas_behind(code, expr)]
    nodes = (node for part in (*exprs, *behind) for node in walk(part))
    reads_a_word = any(isinstance(node, Agree) or (isinstance(node, Symbol) and not node.sequence) for node in nodes)
    names = frozenset().union(*map(free_names, exprs), *(free_names(part) - {"i"} for part in behind))
    if reads_a_word or names - {HERE}:
        raise OutOfReachError("its weights depend on more than the position")
    bounds = [1, *(_order(code, expr, None) for expr in exprs)]
    tables = [_terms(code, expr, d + _LARGEST_ORDER) for expr, d in zip((Num(1), *exprs), bounds, strict=True)]
    for order in range(1, _LARGEST_ORDER + 1):
        shifts = [
            [v for terms, d in zip(tables, bounds, strict=True) for v in terms[k : k + d]] for k in range(order + 1)
        ]
        found = combination(shifts[:-1], shifts[-1])
        if found is not None and all(a.denominator == 1 for a in found):
            return Recurrence(tuple(map(int, reversed(found)))), tuple(tuple(terms[:order]) for terms in tables[1:])
    raise OutOfReachError(f"its weights obey no recurrence of at most {_LARGEST_ORDER} terms")


def is_never_negative(code: Code, expr: Expr, name: str = HERE, first: int = 0) -> bool:
    """True only if the expression is not negative, for any value of its one name from `first` on."""
    try:
        recurrence, (terms,) = common_recurrence(code, _counted(expr, name, first))
    except OutOfReachError:
        return False
    return recurrence.never_negative(terms)


def is_multiple(code: Code, expr: Expr, divisor: int, name: str, first: int) -> bool:
    """Likewise, true only if the divisor divides it."""
    try:
        _, (terms,) = common_recurrence(code, _counted(expr, name, first))
    except OutOfReachError:
        return False
    return not any(term % divisor for term in terms)


def _counted(expr: Expr, name: str, first: int) -> Expr:
    """With `HERE` counting 0, 1, 2, ... as the name runs from `first`."""
    if free_names(expr) - {name}:
        raise OutOfReachError("it has more than one name")
    return substitute(expr, name, op("+", Name(HERE), Num(first)))


def combination(vectors: Sequence[Sequence[int | Fraction]], target: Sequence[int | Fraction]) -> list[Fraction] | None:
    """Factors with which the vectors add up to the target, if there are any. By Gauss's elimination."""
    rows = [list(map(Fraction, row)) for row in zip(*vectors, target, strict=True)]
    pivots: dict[int, list[Fraction]] = {}
    for k in range(len(vectors)):
        if pivot := next((row for row in rows if row[k]), None):
            unit = [value / pivot[k] for value in pivot]
            for row in (*rows, *pivots.values()):
                row[:] = [value - row[k] * part for value, part in zip(row, unit, strict=True)]
            pivots[k] = unit
    if any(row[-1] for row in rows):
        return None
    return [pivots[k][-1] if k in pivots else Fraction(0) for k in range(len(vectors))]


def _terms(code: Code, expr: Expr, count: int) -> list[int]:
    def plain(node: Expr) -> Expr:
        node = map_children(node, plain)
        return Read(Name(str(node.sequence)), node.index) if isinstance(node, Symbol) else node

    scope, formula = word_scope(code, (0,) * _ANY_LENGTH), plain(expr)
    try:
        return [evaluate(formula, scope | {HERE: m}) for m in range(count)]
    except InputError as cause:
        raise OutOfReachError(f"its weights may have no value: {cause}") from None


def formulas_behind(code: Code, expr: Expr) -> Iterator[Expr]:
    """The formula of each sequence that the expression reads, itself or through others."""
    pending, seen = [expr], set[str]()
    while pending:
        for node in walk(pending.pop()):
            sequence = code.sequence(node.sequence or "") if isinstance(node, Symbol) else None
            if sequence and sequence.name not in seen:
                seen.add(sequence.name)
                pending.append(lower_on_word(code, sequence.value, "x"))
                yield pending[-1]


def _formula(code: Code, name: str) -> Expr:
    """For the sequence's term at position m + 1."""
    value = next(sequence.value for sequence in code.sequences if sequence.name == name)
    return substitute(lower_on_word(code, value, "x"), "i", op("+", Name(HERE), Num(1)))


@lru_cache(maxsize=1024)
def _order(code: Code, expr: Expr, own: str | None) -> int:
    """A bound on the order.

    In the formula of the sequence `own`, the expression must be a fixed combination of that sequence's last l terms,
    plus a sequence of some order d. The bound is then at least l + d, which bounds the order of `own`.
    """
    if (bound := _by_form(code, expr, own)) > _LARGEST_BOUND:
        raise OutOfReachError("its weights are too intricate")
    return bound


def _by_form(code: Code, expr: Expr, own: str | None) -> int:
    def order(part: Expr) -> int:
        return _order(code, part, own)

    def recurs(part: Expr) -> bool:
        return any(isinstance(node, Symbol) and node.sequence == own for node in walk(part))

    def is_constant(part: Expr) -> bool:
        return not recurs(part) and HERE not in free_names(part)

    if is_constant(expr):
        return 1
    with suppress(OutOfReachError):
        return as_polynomial(expr, 0).degree_in_i + 1
    match expr:
        case Op("+" | "-" | "neg", args):
            return sum(map(order, args))
        case Op("*", (left, right)) if is_constant(left) or is_constant(right) or not recurs(expr):
            return order(left) * order(right)
        case Op("if", (condition, then, otherwise)):
            settled = _settled_from(condition)
            return settled + order(then if _terms(code, condition, settled + 1)[-1] else otherwise)
        case Op(name) if name in (*COMPARISONS, "and", "or", "not"):
            return _settled_from(expr) + 1
        case Symbol(_, str(name), index) if name != own:
            return _order(code, _formula(code, name), name) + max(0, 1 - as_line(index)[1])
        case Symbol(_, str(), index) if (line := as_line(index))[0] == 1 and line[1] <= 0:
            return 1 - line[1]
        case Fold("sum", variable, low, high, body):
            (rise, start), (slope, end) = as_line(low), as_line(high)
            if rise == slope and end - start < _LARGEST_BOUND:
                terms = (substitute(body, variable, op("+", low, Num(k))) for k in range(end - start + 1))
                return 1 + sum(map(order, terms))
            if not rise and HERE not in free_names(body) and not recurs(body):
                return order(substitute(body, variable, op("+", Name(HERE), low))) + 1 + max(0, start - 1 - end)
        case _ if recurs(expr):
            pass
        case Op("^", (base, exponent)) if is_constant(base):
            return 1 + max(0, -as_line(exponent)[1])
        case Op("^", (base, Num(power))) if 0 <= power <= _LARGEST_ORDER:
            return int(order(base) ** power)
        case Op("/" | "//", (dividend, divisor)) if is_constant(divisor):
            # Less a fixed remainder, the dividend is divisible for ever if its first terms are.
            bound = order(dividend) + 1
            if len(set(_terms(code, op("%", dividend, divisor), bound))) == 1:
                return bound
    raise OutOfReachError("its weights do not evidently obey a linear recurrence")


def as_line(expr: Expr) -> tuple[int, int]:
    """Whole numbers a >= 0 and b for which it is a m + b."""
    value = as_polynomial(expr)
    slope, offset = value.coefficient(1).constant, (value - value.coefficient(1) * POSITION).constant
    if slope is None or offset is None or slope < 0 or slope % 1 or offset % 1:
        raise OutOfReachError("an index or an exponent in its weights does not grow steadily")
    return int(slope), int(offset)


def _settled_from(condition: Expr) -> int:
    """An m from which the condition keeps its value."""
    match condition:
        case Op("and" | "or" | "not", args):
            return max(map(_settled_from, args))
        case Op(sign, (left, right)) if sign in COMPARISONS:
            if (settled := abs(as_line(left)[1] - as_line(right)[1]) + 1) <= _LARGEST_BOUND:
                return settled
    raise OutOfReachError("a condition in its weights does not evidently settle")
