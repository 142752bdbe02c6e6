"""The bound rule: a multiple of the modulus that is smaller than the modulus is zero.

It excludes no profile itself. It turns congruences into equations, from which the other rules start.

Proof. Since D(j) = u_j - u_(j+1), summation by parts gives

    sum of w(j) D(j)  =  w(0) u_1 + sum of c(j) u_j,     where c(j) = w(j) - w(j-1).

No |u_j| passes the peak. Also u is 0 just past the right end, is the total at the left end, and moves by at most the
stride at each position, so near either end it is smaller still. Putting these bounds in, with |c(j)| for c(j), bounds
the sum by a polynomial in n. If the modulus exceeds that polynomial, the sum is zero.

Inductions: `summation_by_parts`, `bound_envelope` and `bound_sum`.
"""

from functools import lru_cache

from smtcheck.algebra.facts import Congruence, Facts, Profile
from smtcheck.algebra.lengths import Lengths, sign_throughout
from smtcheck.algebra.polynomial import LENGTH, POSITION, Polynomial


@lru_cache(maxsize=4096)
def increment(weight: Polynomial) -> Polynomial:
    return weight - weight.at(i=POSITION - 1)


@lru_cache(maxsize=4096)
def _magnitude(weight: Polynomial, extra: int) -> tuple[Polynomial, Polynomial]:
    """A polynomial that is at least |c(j)| for j in 1..N, and its sum over them."""
    change = increment(weight)
    sign = sign_throughout(change, extra, strict=False)
    size = change * sign if sign else Polynomial.of((powers, abs(c)) for powers, c in change.terms)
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
    """Whether congruent sums are equal."""
    if congruence.modulus is None:
        return True
    bound = largest_difference(facts, congruence.weight, profile, lengths)
    return bound is not None and _exceeds(congruence.modulus, bound, lengths)


def orthogonal_to(facts: Facts, profile: Profile, lengths: Lengths) -> tuple[Polynomial, ...]:
    """Polynomials c for which the sum of c(j) u_j is zero: those whose check cannot wrap, and has w(0) u_1 = 0."""
    return tuple(
        increment(congruence.weight)
        for congruence in facts.congruences
        if (profile.total == 0 or not congruence.weight.coefficient(0))
        and cannot_wrap(facts, congruence, profile, lengths)
    )
