"""At most how many classes a code has.

A check with modulus m sorts the words into at most m classes. One with no modulus sorts them into at most as many as
there are whole numbers from its least possible sum to its greatest. The code has at most the product of these numbers,
provided that every check has a value for every word.
"""

from dataclasses import fields

from smtcheck.algebra.definedness import sums_have_values
from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.moments import HERE, as_polynomial, never_negative
from smtcheck.algebra.polynomial import Polynomial, lift
from smtcheck.algebra.ranges import Ranges
from smtcheck.codes.checksums import moduli
from smtcheck.errors import OutOfReachError
from smtcheck.spec.lowering import lower_on_word
from smtcheck.spec.model import Check, Code
from smtcheck.spec.syntax import Expr, Fold, Name, Num, Op, Symbol, free_names, is_condition, op, substitute, walk

# Anything more that a code may say, such as a constraint or a fixed residue, leaves words out of the classes.
_OF_A_CODE = {"alphabet", "exclude_constant", "checks", "sequences", "definitions", "defined_for", "symbols"}
_OF_A_CHECK = {"name", "term", "low", "high", "modulus", "whole", "written"}


def require_understood(code: Code, exactly: bool = False) -> None:
    """The classes must hold all the words, less perhaps the constant ones, unless they are counted `exactly`."""
    understood = _OF_A_CODE | _OF_A_CHECK | ({"constraints", "residue"} if exactly else set())
    parts: list[Code | Check] = [code, *code.checks]
    for part in parts:
        for field in fields(part):
            if field.name not in understood and getattr(part, field.name) != field.default:
                key = "require" if field.name == "constraints" else field.name
                raise OutOfReachError(f"the number of classes says nothing of their sizes in a code with `{key}`")


def class_factors(code: Code, lengths: Lengths) -> list[Polynomial]:
    """For each check, a polynomial in n whose values are whole, positive, and at least its number of residues."""
    require_understood(code)
    ranges = Ranges(code, lengths)
    sums_have_values(code, ranges, ranges.start)
    factors = []
    for number, check in enumerate(code.checks):
        try:
            if check.modulus is None:
                factor = _number_of_sums(code, check, lengths)
            elif lengths.onwards:
                factor = whole_polynomial(lower_on_word(code, check.modulus, "x"), lengths)
            else:
                factor = lift(moduli(code, lengths.least)[number] or 0)
            _require_positive(factor, lengths, str(factor))
        except OutOfReachError as cause:
            what = "the range of the sum" if check.modulus is None else "the modulus"
            raise OutOfReachError(f"{what} of {check.name} is of no use to counting: {cause}") from None
        factors.append(lengths.fix(factor))
    return factors


def whole_polynomial(expr: Expr, lengths: Lengths) -> Polynomial:
    """The polynomial in n that an expression in whole numbers equals."""
    polynomial, ranges = as_polynomial(expr), Ranges(Code(), lengths)
    if free_names(expr) - {"n"} or not all(isinstance(node, Num | Name | Op | Fold) for node in walk(expr)):
        raise OutOfReachError("it is not a polynomial")  # although the other parts cancel
    ranges.of(expr, ranges.start)
    return polynomial


def _require_positive(value: Polynomial, lengths: Lengths, name: str) -> None:
    if lengths.sign(value) <= 0:
        raise OutOfReachError(f"{name} is not evidently positive")


def _lowered(code: Code, check: Check) -> tuple[Expr, Expr, Expr]:
    low, high, term = (lower_on_word(code, part, "x") for part in (check.low, check.high, check.term))
    return low, high, term


def _number_of_sums(code: Code, check: Check, lengths: Lengths) -> Polynomial:
    low, high, term = _lowered(code, check)
    first, last = as_polynomial(low), as_polynomial(high)
    _require_positive(last - first + 2, lengths, "the number of its terms")
    start = None if first.constant is None else int(first.constant)
    least, most = _extremes(code, substitute(term, "i", Name(HERE)), start)
    return (most - least).summed(first, last) + 1


def _extremes(code: Code, term: Expr, start: int | None) -> tuple[Polynomial, Polynomial]:
    """Polynomials in i and n with whole values, between which the term lies for every word and each i >= start."""
    match term:
        case Symbol(_, None, _):
            return lift(0), lift(code.alphabet - 1)
        case Symbol(_, str(name), _) if (sequence := code.sequence(name)) and is_condition(sequence.value.tree):
            return lift(0), lift(1)
        case Op("%", (_, Num(divisor))) if divisor > 0:
            return lift(0), lift(divisor - 1)
        case _ if is_condition(term):
            return lift(0), lift(1)
        case _ if not any(isinstance(node, Symbol) for node in walk(term)):
            return as_polynomial(term, start), as_polynomial(term, start)
        case Op("neg", (operand,)):
            return _extremes(code, op("-", Num(0), operand), start)
        case Op("+" | "-" | "*" as sign, (left, right)):
            (a, b), (c, d) = _extremes(code, left, start), _extremes(code, right, start)
            if sign != "*":
                return (a + c, b + d) if sign == "+" else (a - d, b - c)
            if never_negative(a, start) and never_negative(c, start):
                return a * c, b * d
    raise OutOfReachError("its terms have no evident bounds")
