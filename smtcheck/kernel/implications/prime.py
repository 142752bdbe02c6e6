"""The rule of primes: equal power sums modulo a prime keep two words far apart.

Let D(j) be the difference between the words' signals. Let the prime p be at least the number of positions, and let
each position j have a *locator* z, such as j itself, that differs from the others modulo p. Suppose that the checks
combine to show that the sum of z^k D is a multiple of p for t consecutive exponents k, and that these start at 0 or no
locator is a multiple of p.

1. Either every D(j) is a multiple of p, or more than t of them are not zero. For on at most t positions the
   congruences form a Vandermonde system, which has only the zero solution.
2. Let the exponents include 1, ..., r, where r < p. Either D is zero, or its positive values or its negative values add
   up to more than r in size. For list each locator |D(j)| times, in a list A if D(j) > 0 and in a list B if D(j) < 0.
   The lists have the same first r power sums. Newton's identities divide only by 1, ..., r, so the lists have the same
   first r elementary symmetric functions. If neither has more than r members, then the products of 1 - zX over A and
   over B are one polynomial modulo p. So the lists have the same nonzero locators. They share none, and so have none.
   A locator 0 could remain, but then the exponent 0 shows that it is listed a multiple of p times, and so not at all.
3. If the exponents include 0, the sum of D is a multiple of p, and so is 0 or large.
4. Suppose instead that the exponents 1, 3, ..., 2t - 1 are given, where 2t < p, and that the locators lie strictly
   between 0 and p/2. Then D is zero, or the |D(j)| add up to more than 2t. For list z or -z, by the sign of D(j),
   |D(j)| times. This list and its negation have the same first 2t power sums, and share no member. Now argue as in 2.

Combining the checks may divide by some numbers, which must be below p too. Where p is too small, nothing is claimed.
"""

from contextlib import suppress
from itertools import takewhile
from math import factorial, inf, lcm

from smtcheck.algebra.agreement import Agreement
from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.moments import as_polynomial
from smtcheck.algebra.polynomial import LENGTH, POSITION, Polynomial, lift
from smtcheck.algebra.recurrences import combination
from smtcheck.algebra.weighted import Weighted, as_weighted
from smtcheck.encoders.automaton.conditions import conjuncts
from smtcheck.errors import OutOfReachError
from smtcheck.spec import limits
from smtcheck.spec.functions import next_prime
from smtcheck.spec.lowering import lower_with
from smtcheck.spec.lowering.values import N
from smtcheck.spec.syntax import Apply, Expr, Num, Op, op

_EXPONENTS = range(13)
_SMALL = range(1, 65)
_ZERO = Num(0)


def implied(agreement: Agreement) -> Expr:
    floors, total, lengths = _floors(agreement), as_weighted(agreement), agreement.lengths

    def exceeds(value: Polynomial, lengths: Lengths = lengths) -> bool:
        return any(lengths.sign(floor - value) > 0 for floor in floors)

    def unless_p_is_at_most(most: float, *cases: Expr) -> Expr:
        starts = (n for n in _SMALL if most < inf and exceeds(lift(int(most)), Lengths(n, onwards=True)))
        start = 0 if most < inf and exceeds(lift(int(most))) else next(starts, None)
        return Num(1) if start is None else op("or", op("<", N, Num(start)), *cases)

    if not exceeds(LENGTH + total.beyond - total.first):
        raise OutOfReachError("its prime may be less than the number of positions")
    weights, runs, odd_runs = _weights(agreement, total), [], []
    for locator in (POSITION, *filter(_is_locator, weights)):
        divisors = {k: divisor for k in _EXPONENTS if (divisor := _divisor(weights, locator**k))}
        ends = (locator.at(i=total.first), locator.at(i=LENGTH + total.beyond))
        divisor = max([abs(int(locator.coefficient(1).constant or 0)), *divisors.values()])
        if 0 in divisors or all(lengths.sign(end) > 0 and exceeds(end) for end in ends):
            runs.append((list(takewhile(divisors.__contains__, _EXPONENTS[min(divisors, default=0) :])), divisor))
        if all(lengths.sign(end) > 0 and exceeds(end + end) for end in ends):
            odd_runs.append((2 * len(list(takewhile(divisors.__contains__, _EXPONENTS[1::2]))), divisor))
    exponents, divisor = max(runs, key=lambda found: len(found[0]), default=([], 0))
    if not exponents:
        raise OutOfReachError("its weights do not combine to give powers of the position")

    d, t, values = total.difference, len(exponents), total.values(total.difference, agreement)
    equal = total.over("all", op("==", d, _ZERO))
    apart = op(">", total.over("sum", op("!=", d, _ZERO)), Num(t))
    conditions = [unless_p_is_at_most(max(divisor, values.high, -values.low), equal, apart)]
    if 1 in exponents:
        units = (total.over("sum", op("max", part, _ZERO)) for part in (d, op("neg", d)))
        r = exponents[-1]
        conditions.append(unless_p_is_at_most(max(divisor, r), equal, *(op(">", unit, Num(r)) for unit in units)))
    if 0 in exponents:
        size = op("abs", total.over("sum", d))
        conditions.append(
            unless_p_is_at_most(max(divisor, 2 * t - 1), op("==", size, _ZERO), op(">=", size, Num(2 * t)))
        )
    size_ruled_out, divisor = max(odd_runs, default=(0, 0))
    if size_ruled_out > t:
        far = op(">", total.over("sum", op("abs", d)), Num(size_ruled_out))
        conditions.append(unless_p_is_at_most(max(divisor, size_ruled_out), equal, far))
    return op("and", *conditions)


def _floors(agreement: Agreement) -> list[Polynomial]:
    """Polynomials in n that the modulus is at least as large as. It must evidently be a prime."""
    code, modulus = agreement.code, agreement.modulus
    match modulus:
        case Num(value) if value <= limits.PRIME and next_prime(value - 1) == value:
            return [lift(value)]
        case Apply(function, (argument,)) if function is next_prime:
            return [lift(2), *(floor + 1 for floor in _polynomials_below(argument))]
    for condition in conjuncts(lower_with(code, code.defined_for, {})) if code.defined_for and modulus else ():
        match condition:
            case Op("==", (Apply(function), p) | (p, Apply(function))) if function is next_prime:
                if as_polynomial(p) == as_polynomial(modulus or _ZERO):
                    return [lift(2), as_polynomial(p)]
    raise OutOfReachError("its modulus is not evidently a prime")


def _polynomials_below(expr: Expr) -> list[Polynomial]:
    if isinstance(expr, Op) and expr.op == "max":
        return [floor for arg in expr.args for floor in _polynomials_below(arg)]
    if isinstance(expr, Apply) and expr.function is next_prime:
        return [floor + 1 for floor in _polynomials_below(expr.args[0])]
    with suppress(OutOfReachError):
        return [as_polynomial(expr)]
    return []


def _factors(modulus: Expr) -> list[Expr]:
    match modulus:
        case Op("*", args):
            return [modulus, *(factor for arg in args for factor in _factors(arg))]
        case Op("^", (base, Num(power))) if power >= 1:
            return [modulus, *_factors(base)]
    return [modulus]


def _weights(agreement: Agreement, total: Weighted) -> list[Polynomial]:
    """Of every check on the same signal and range that holds modulo the prime."""
    weights = [as_polynomial(total.weight, total.first)]
    for other in agreement.others:
        with suppress(OutOfReachError):
            its = as_weighted(other)
            same_sum = (its.difference, its.first, its.beyond) == (total.difference, total.first, total.beyond)
            if same_sum and (other.modulus is None or agreement.modulus in _factors(other.modulus)):
                weights.append(as_polynomial(its.weight, total.first))
    return weights


def _is_locator(weight: Polynomial) -> bool:
    """Its values differ modulo a prime that exceeds its slope."""
    return weight.degree == weight.degree_in_i == 1 and weight.is_integer_valued()


def _divisor(weights: list[Polynomial], wanted: Polynomial) -> int | None:
    """The weights combine to give the polynomial, dividing by no prime above this. None if they do not."""
    tables = [dict(polynomial.terms) for polynomial in (*weights, wanted)]
    monomials = sorted({powers for table in tables for powers in table})
    *vectors, target = ([table.get(powers, 0) for powers in monomials] for table in tables)
    if (factors := combination(vectors, target)) is None:
        return None
    denominator = lcm(*(factor.denominator for factor in factors))
    return next((k for k in _SMALL if pow(factorial(k), denominator.bit_length(), denominator) == 0), None)
