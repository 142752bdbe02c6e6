"""The arithmetic rules, in exact arithmetic: which profiles of u the checks make impossible.

With u_j the sum of D from j to N, summation by parts turns a check's difference into

    sum of w(j) D(j)  =  w(0) u_1 + sum of c(j) u_j,     where c(j) = w(j) - w(j-1).

Bound rule: if the profile keeps that strictly inside the modulus, it is zero.
Moment rule: if u changes sign at most m times and is orthogonal to every polynomial of degree m, it is zero.
`inductions/` states both as inductions for an SMT solver.
"""

from dataclasses import dataclass
from functools import lru_cache

from smtcheck.encoders.automaton.polynomial import LENGTH, POSITION, Polynomial, lift
from smtcheck.encoders.automaton.profiles import MOST_SIGN_CHANGES, Congruence, Facts, Profile


@dataclass(frozen=True)
class Lengths:
    """n = `least` alone or, if `onwards`, every n from there."""

    least: int
    onwards: bool

    def fix(self, value: Polynomial) -> Polynomial:
        return value if self.onwards else value.at(n=self.least)

    def sign(self, value: Polynomial) -> int:
        """1 or -1 if a polynomial in n has that sign at all these lengths; 0 if that is not evident."""
        return _evident_sign(value.at(n=LENGTH + self.least if self.onwards else self.least), strict=True)


def _evident_sign(value: Polynomial, strict: bool) -> int:
    """The sign that the coefficients force when both variables are at least 0; unless `strict`, it may also be 0."""
    signs = {1 if coefficient > 0 else -1 for _, coefficient in value.terms}
    return signs.pop() if len(signs) == 1 and (value.terms[0][0] == (0, 0) or not strict) else 0


@lru_cache(maxsize=4096)
def _increment(weight: Polynomial) -> Polynomial:
    return weight - weight.at(i=POSITION - 1)


@lru_cache(maxsize=4096)
def _sign_throughout(value: Polynomial, extra: int, strict: bool) -> int:
    """The sign of a polynomial in j and n for all 1 <= j <= n + extra: put j = 1 + a and n + extra = j + b."""
    return _evident_sign(value.at(i=POSITION + 1, n=POSITION + LENGTH + (1 - extra)), strict)


@lru_cache(maxsize=4096)
def _magnitude(weight: Polynomial, extra: int) -> tuple[Polynomial, Polynomial]:
    """A polynomial that is at least |c(j)| for j in 1..N, and its sum over them."""
    increment = _increment(weight)
    sign = _sign_throughout(increment, extra, strict=False)
    size = increment * sign if sign else Polynomial.of((powers, abs(c)) for powers, c in increment.terms)
    return size, size.summed(1, LENGTH + extra)


@lru_cache(maxsize=65536)
def _largest_difference(weight: Polynomial, facts: Facts, peak: int, total: int | None, room: int) -> Polynomial:
    """A bound on |sum of w(j) D(j)|, when N is at least `room`. Near either end, u cannot yet be at its peak."""
    size, size_sum = _magnitude(weight, facts.extra)
    start = peak if total is None else min(abs(total), peak)
    at_zero = Polynomial.of((powers, abs(c)) for powers, c in weight.at(i=0).terms)
    bound = size_sum * peak + at_zero * start
    from_right = min(peak, room)
    for k in range(1, from_right + 1):
        bound -= size.at(i=LENGTH + facts.extra + 1 - k) * max(0, peak - facts.stride * k)
    for j in range(1, min(peak, room - from_right) + 1):
        bound -= size.at(i=j) * max(0, peak - start - facts.stride * (j - 1))
    return bound


def largest_difference(facts: Facts, weight: Polynomial, profile: Profile, lengths: Lengths) -> Polynomial | None:
    room = lengths.least + facts.extra
    if room < 1:
        return None
    if not weight.degree_in_i and profile.total is not None:
        return Polynomial.of((powers, abs(c * profile.total)) for powers, c in weight.terms)
    if profile.peak is None:
        return None
    return _largest_difference(weight, facts, profile.peak, profile.total, min(room, 2 * profile.peak))


@lru_cache(maxsize=65536)
def _exceeds(modulus: Polynomial, bound: Polynomial, lengths: Lengths) -> bool:
    return lengths.sign(modulus - bound) > 0


def cannot_wrap(facts: Facts, congruence: Congruence, profile: Profile, lengths: Lengths) -> bool:
    """The bound rule."""
    if congruence.modulus is None:
        return True
    bound = largest_difference(facts, congruence.weight, profile, lengths)
    return bound is not None and _exceeds(congruence.modulus, bound, lengths)


def _total_is_wrong(facts: Facts, congruence: Congruence, profile: Profile, lengths: Lengths) -> bool:
    """With the same weight at every position, the difference is exactly that weight times u_1."""
    if congruence.weight.degree_in_i or not profile.total:
        return False
    difference = lengths.fix(congruence.weight * profile.total)
    if cannot_wrap(facts, congruence, profile, lengths):
        return lengths.sign(difference) != 0
    value, modulus = difference.constant, lengths.fix(congruence.modulus or lift(0)).constant
    return value is not None and modulus is not None and modulus > 0 and value % modulus != 0


@lru_cache(maxsize=65536)
def _spans(rows: tuple[Polynomial, ...], degree: int, lengths: Lengths) -> bool:
    """Whether the rows combine to every polynomial in j up to that degree: eliminate from the highest power down."""
    left = [lengths.fix(row) for row in rows]
    for power in range(max([degree, *(row.degree_in_i for row in left)]), -1, -1):
        pivot = next((row for row in left if lengths.sign(row.coefficient(power))), None)
        if pivot is not None:
            left = [row * pivot.coefficient(power) - pivot * row.coefficient(power) for row in left]
        elif power <= degree:
            return False
        left = [row for row in left if row and not row.coefficient(power)]
    return True


def excludes(facts: Facts, profile: Profile, lengths: Lengths) -> bool:
    """True only if, at each of these lengths, no u with the profile satisfies all the congruences."""
    if any(_total_is_wrong(facts, congruence, profile, lengths) for congruence in facts.congruences):
        return True
    if profile.changes is None or not 0 <= profile.changes <= MOST_SIGN_CHANGES:
        return False
    # u is orthogonal to each of these.
    rows = tuple(
        _increment(congruence.weight)
        for congruence in facts.congruences
        if (profile.total == 0 or not congruence.weight.coefficient(0))
        and cannot_wrap(facts, congruence, profile, lengths)
    )
    if profile.changes == 0 and any(_sign_throughout(row, facts.extra, strict=True) for row in rows):
        return True
    return _spans(rows, profile.changes, lengths)
