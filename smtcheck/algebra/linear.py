"""An expression as a sum of rational multiples of its parts. The two are equal wherever the expression has a value."""

from collections import defaultdict
from fractions import Fraction
from functools import reduce
from math import floor, lcm
from typing import TypeAlias

from smtcheck.spec.syntax import Expr, Name, Num, Op, op

ONE = Num(1)
Linear: TypeAlias = dict[Expr, Fraction]  # each part that is no sum or multiple itself, or `ONE`, with its coefficient


def linear(expr: Expr) -> Linear:
    form: Linear = defaultdict(Fraction)
    pending = [(Fraction(1), expr)]
    while pending:
        match pending.pop():
            case factor, Num(value):
                form[ONE] += factor * value
            case factor, Op("+" | "-" as sign, (left, right)):
                pending += [(factor if sign == "+" else -factor, right), (factor, left)]
            case factor, Op("neg", (operand,)):
                pending.append((-factor, operand))
            case (factor, Op("*", (Num(times), operand))) | (factor, Op("*", (operand, Num(times)))):
                pending.append((factor * times, operand))
            case factor, Op("/", (operand, Num(divisor))) if divisor:
                pending.append((factor / divisor, operand))
            case factor, part:
                form[part] += factor
    return {part: k for part, k in form.items() if k}


def combined(*multiples: tuple[Fraction | int, Linear]) -> Linear:
    form: Linear = defaultdict(Fraction)
    for factor, other in multiples:
        for part, k in other.items():
            form[part] += factor * k
    return {part: k for part, k in form.items() if k}


def denominator(form: Linear) -> int:
    return lcm(*(k.denominator for k in form.values()))


def written(form: Linear, division: str = "/") -> Expr:
    """The form as an expression, if its value is whole. With the division `//`, its value rounded down."""
    whole = {part: k for part, k in form.items() if k.denominator == 1 and part != ONE}
    constant = floor(form.get(ONE, 0))
    rest = combined((1, form), (-1, whole), (-constant, linear(ONE)))
    terms = [part if k == 1 else op("*", Num(int(k)), part) for part, k in whole.items()]
    if rest and (rest.keys() != {ONE} or division == "/"):
        common = denominator(rest)
        terms.append(op(division, written(combined((common, rest))), Num(common)))
    return total([*terms, Num(constant)] if constant else terms)


def unrounded(form: Linear) -> Linear:
    """A form that, when rounded down, gives this one. It is rid of a quotient `//`, if there is one to be rid of."""
    for part, k in form.items():
        match part:
            case Op("//", (dividend, Num(divisor))) if divisor > 0 and abs(k) == 1:
                # Rounding -a/d up is rounding (d - 1 - a)/d down.
                exact = dividend if k == 1 else op("-", Num(divisor - 1), dividend)
                return combined((1, form), (-k, {part: Fraction(1)}), (Fraction(1, divisor), linear(exact)))
    return form


def at_most(form: Linear) -> Linear:
    """A form that is at most this one, with each quotient `//` by a constant replaced by a bound on it."""
    bounds = []
    for part, k in form.items():
        match part:
            case Op("//", (dividend, Num(divisor))) if divisor > 0:
                bounds.append((k / divisor, linear(op("-", dividend, Num(divisor - 1)) if k > 0 else dividend)))
            case _:
                bounds.append((k, {part: Fraction(1)}))
    return combined(*bounds)


def is_a_share_of_n(part: Expr) -> bool:
    """Whether it is n // d, for a positive constant d."""
    match part:
        case Op("//", (Name("n"), Num(divisor))):
            return divisor > 0
    return False


def total(terms: list[Expr]) -> Expr:
    return reduce(lambda left, right: op("+", left, right), terms) if terms else Num(0)
