"""Show that an expression always has a value.

The machine never evaluates a check that it leaves out, a modulus, or terms that cancel. A division by zero there must
not pass for a proof.
"""

from collections.abc import Iterator
from itertools import product

from smtcheck.algebra.moments import HERE, as_polynomial, divides_exactly, never_negative
from smtcheck.algebra.polynomial import Polynomial
from smtcheck.errors import OutOfReachError
from smtcheck.spec.arithmetic import OPERATIONS
from smtcheck.spec.lowering import lower_on_word
from smtcheck.spec.model import Code
from smtcheck.spec.syntax import (
    Apply,
    Expr,
    Fold,
    Name,
    Num,
    Op,
    Symbol,
    children,
    is_condition,
    substitute,
    walk,
)

_RESIDUES_TRIED = 5_000


def provisos(expr: Expr, first: int | None = None) -> Iterator[Polynomial]:
    """Polynomials in n. Where they are positive, the expression has a value for all words and every `HERE` >= first."""
    match expr:
        case Fold(_, variable, low, high, body):
            yield from provisos(low, first)
            yield from provisos(high, first)
            if Name(HERE) in walk(body):
                yield from provisos(body, first)
            else:
                start = low.value if isinstance(low, Num) else None
                yield from provisos(substitute(body, variable, Name(HERE)), start)
            return
        case Apply():
            raise OutOfReachError("a function in it might have no value")
        case Op("/", (dividend, divisor)):
            if not divides_exactly(expr, first) and not _always_a_multiple(dividend, divisor):
                raise OutOfReachError("a division in it is not evidently exact")
        case Op("//" | "%", (_, divisor)):
            value = _polynomial(divisor, first)
            if value is None or (value.degree_in_i and not never_negative(value - 1, first)):
                raise OutOfReachError("a divisor in it might be zero")
            if not value.degree_in_i and not value.constant:
                yield value
        case Op("^", (_, exponent)):
            value = _polynomial(exponent, first)
            if not (_is_never_negative(exponent) or (value is not None and never_negative(value, first))):
                raise OutOfReachError("an exponent in it might be negative")
    for child in children(expr):
        yield from provisos(child, first)


def sequence_provisos(code: Code) -> Iterator[Polynomial]:
    for sequence in code.sequences:
        value = substitute(lower_on_word(code, sequence.value, "x"), "i", Name(HERE))
        for node in walk(value):
            if isinstance(node, Symbol) and node.sequence == sequence.name:
                gap = _polynomial(Op("-", (Name(HERE), node.index)), 1)
                if gap is None or not never_negative(gap - 1, 1):
                    raise OutOfReachError(f"the sequence {sequence.name} does not evidently read only earlier values")
        yield from provisos(value, 1)


def _polynomial(expr: Expr, first: int | None) -> Polynomial | None:
    try:
        return as_polynomial(expr, first)
    except OutOfReachError:
        return None


def _is_never_negative(expr: Expr) -> bool:
    return is_condition(expr) or (isinstance(expr, Symbol) and expr.sequence is None)


def _always_a_multiple(dividend: Expr, divisor: Expr) -> bool:
    """A sum of products depends only on its factors' residues, so try them all."""
    if not isinstance(divisor, Num) or divisor.value < 1:
        return False
    factors = list(dict.fromkeys(_factors(dividend)))
    if divisor.value ** len(factors) > _RESIDUES_TRIED:
        return False
    choices = product(range(divisor.value), repeat=len(factors))
    return not any(_value(dividend, dict(zip(factors, choice, strict=True))) % divisor.value for choice in choices)


def _is_ring_operation(expr: Expr) -> bool:
    return isinstance(expr, Op) and expr.op in ("+", "-", "*", "neg")


def _factors(expr: Expr) -> list[Expr]:
    if _is_ring_operation(expr):
        return [factor for child in children(expr) for factor in _factors(child)]
    return [] if isinstance(expr, Num) else [expr]


def _value(expr: Expr, factors: dict[Expr, int]) -> int:
    if isinstance(expr, Op) and _is_ring_operation(expr):
        return OPERATIONS[expr.op](*(_value(arg, factors) for arg in expr.args))
    return expr.value if isinstance(expr, Num) else factors[expr]
