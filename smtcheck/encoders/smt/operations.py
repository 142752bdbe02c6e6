"""The operators that evaluate all their arguments, on values that may depend on the words."""

import math
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import NamedTuple

from smtcheck.encoders.smt.linear import collected
from smtcheck.encoders.smt.terms import Terms, Value, bounds
from smtcheck.spec import limits
from smtcheck.spec.arithmetic import OPERATIONS, UndefinedError
from smtcheck.spec.syntax import COMPARISONS


class Outcome(NamedTuple):
    """Where `fault` is true the plain evaluator stops with an error, and `value` means nothing."""

    value: Value
    fault: Value = 0


UNDEFINED = Outcome(0, 1)

_TOTAL: dict[str, Callable[..., Value]] = {
    "+": Terms.add,
    "-": Terms.subtract,
    "*": Terms.multiply,
    "neg": lambda terms, a: terms.subtract(0, a),
    "abs": lambda terms, a: terms.greatest(terms.greatest(a, terms.subtract(0, a)), 0),
    "min": lambda terms, *args: reduce(terms.least, args),
    "max": lambda terms, *args: reduce(terms.greatest, args),
    "not": Terms.not_,
    "<": Terms.less,
    "<=": Terms.at_most,
    "==": Terms.equal,
    "!=": lambda terms, a, b: terms.not_(terms.equal(a, b)),
    ">=": lambda terms, a, b: terms.at_most(b, a),
    ">": lambda terms, a, b: terms.less(b, a),
}


def operate(terms: Terms, name: str, args: Sequence[Value]) -> Outcome:
    if all(isinstance(arg, int) for arg in args):
        return listed(terms, OPERATIONS[name], args)
    if name == "abs":
        args = [collected(terms, args[0])]
    if name in COMPARISONS and any(arg in terms.summands for arg in args):
        args = [collected(terms, terms.subtract(*args)), 0]
    if name in _TOTAL:
        return Outcome(_TOTAL[name](terms, *args))
    a, b = args
    if name == "^":
        return _power(terms, a, b)
    if name == "binom":
        return _binomial(terms, a, b)
    quotient, remainder = terms.divide(a, b)
    value = {"/": quotient, "//": quotient, "%": remainder}[name]
    return Outcome(value, terms.any([terms.not_(b), remainder if name == "/" else 0]))


def listed(terms: Terms, function: Callable[..., int], args: Sequence[Value]) -> Outcome:
    """Any function, by listing its value for each choice of the arguments."""
    if all(isinstance(arg, int) for arg in args):
        try:
            return Outcome(function(*args))
        except UndefinedError:
            return UNDEFINED
    terms.afford(math.prod(high - low + 1 for low, high in map(bounds, args)))
    first, *rest = args
    return by_cases(terms, first, *bounds(first), lambda k: listed(terms, partial(function, k), rest), UNDEFINED)


def by_cases(
    terms: Terms, selector: Value, first: int, last: int, case: Callable[[int], Outcome], otherwise: Outcome
) -> Outcome:
    """`case(selector)` where the selector lies in first..last, and `otherwise` elsewhere."""
    low, high = bounds(selector)
    choices = range(max(low, first), min(high, last) + 1)
    terms.spend(max(choices.stop - choices.start, 0))
    if first <= low and high <= last:
        choices, otherwise = choices[1:], case(low)
    value, fault = otherwise
    for choice in choices:
        chosen, outcome = terms.equal(selector, choice), case(choice)
        value, fault = terms.choose(chosen, outcome.value, value), terms.choose(chosen, outcome.fault, fault)
    return Outcome(value, fault)


def _power(terms: Terms, base: Value, exponent: Value) -> Outcome:
    def raised(times: int) -> Outcome:
        if isinstance(base, int):
            return operate(terms, "^", [base, times])
        value: Value = 1
        for digit in f"{times:b}":
            value = terms.multiply(terms.multiply(value, value), base if digit == "1" else 1)
        return Outcome(value)

    return by_cases(terms, exponent, 0, limits.EXPONENT, raised, UNDEFINED)


def _binomial(terms: Terms, top: Value, bottom: Value) -> Outcome:
    def chosen(count: int) -> Outcome:
        if isinstance(top, int):
            return operate(terms, "binom", [top, count])
        falling: Value = terms.at_most(count, top)
        for step in range(count):
            falling = terms.multiply(falling, terms.greatest(terms.subtract(top, step), 0))
        return Outcome(terms.divide(falling, math.factorial(count))[0])

    return by_cases(terms, bottom, 0, bounds(top)[1], chosen, Outcome(0))
