"""The bound rule: a multiple of the modulus that is smaller than the modulus is zero.

It excludes no profile itself. It turns congruences into equations, from which the other rules start.

Proof. Since D(j) = u_j - u_(j+1), summation by parts gives

    sum of w(j) D(j)  =  w(0) u_1 + sum of c(j) u_j,     where c(j) = w(j) - w(j-1).

No |u_j| passes the peak. Also u is 0 just past the right end, is the total at the left end, and moves by at most the
stride at each position, so near either end it is smaller still. Putting these bounds in, with |c(j)| for c(j), bounds
the sum by a polynomial in n. If the modulus exceeds that polynomial, the sum is zero.

Where the mass, which is the sum of the |u_j|, is known, there is a second bound of lower degree: the sum of c(j) u_j
is at most the mass times the largest |c(j)|.
"""

from collections.abc import Iterator
from functools import lru_cache

from smtcheck.algebra.facts import Congruence, Facts, Profile
from smtcheck.algebra.lengths import Lengths, sign_throughout
from smtcheck.algebra.polynomial import LENGTH, POSITION, Polynomial

# The sum of j D(j) is the sum of the u_j, so a profile whose area is 0 gives this equation without any check.
NO_AREA = Congruence("the sum of u", POSITION, None)


@lru_cache(maxsize=4096)
def increment(weight: Polynomial) -> Polynomial:
    return weight - weight.at(i=POSITION - 1)


@lru_cache(maxsize=4096)
def _magnitude(weight: Polynomial, extra: int) -> tuple[Polynomial, Polynomial]:
    """A polynomial that is at least |c(j)| for j in 1..N, and its sum over them."""
    change = increment(weight)
    sign = sign_throughout(change, extra, strict=False)
    size = change * sign if sign else change.unsigned
    return size, size.summed(1, LENGTH + extra)


@lru_cache(maxsize=65536)
def _largest_difference(weight: Polynomial, facts: Facts, peak: int, total: int | None, room: int) -> Polynomial:
    """A bound on |sum of w(j) D(j)|, when N is at least `room`. Near either end, u cannot yet be at its peak."""
    size, size_sum = _magnitude(weight, facts.extra)
    start = peak if total is None else min(abs(total), peak)
    bound = size_sum * peak + weight.at(i=0).unsigned * start
    from_right = min(peak, room)
    for k in range(1, from_right + 1):
        bound -= size.at(i=LENGTH + facts.extra + 1 - k) * max(0, peak - facts.stride * k)
    for j in range(1, min(peak, room - from_right) + 1):
        bound -= size.at(i=j) * max(0, peak - start - facts.stride * (j - 1))
    return bound


@lru_cache(maxsize=4096)
def _largest_by_mass(weight: Polynomial, extra: int, mass: int, total: int | None) -> Polynomial:
    size, _ = _magnitude(weight, extra)
    if direction := sign_throughout(increment(size), extra, strict=False):
        largest = size.at(i=LENGTH + extra if direction > 0 else 1)
    else:
        largest = size.unsigned.at(i=LENGTH + extra)
    return largest * mass + weight.at(i=0).unsigned * (mass if total is None else abs(total))


def bounds(facts: Facts, weight: Polynomial, profile: Profile, lengths: Lengths) -> Iterator[Polynomial]:
    """Bounds on |sum of w(j) D(j)|, with the one that is least for long words first."""
    room = lengths.least + facts.extra
    if room < 1:
        return
    if not weight.degree_in_i and profile.total is not None:
        yield (weight * profile.total).unsigned
        return
    if profile.mass is not None:
        yield _largest_by_mass(weight, facts.extra, profile.mass, profile.total)
    if profile.peak is not None:
        yield _largest_difference(weight, facts, profile.peak, profile.total, min(room, 2 * profile.peak))


def largest_difference(facts: Facts, weight: Polynomial, profile: Profile, lengths: Lengths) -> Polynomial | None:
    return next(bounds(facts, weight, profile, lengths), None)


@lru_cache(maxsize=65536)
def exceeds(modulus: Polynomial, bound: Polynomial, lengths: Lengths) -> bool:
    return lengths.sign(modulus - bound) > 0


def cannot_wrap(facts: Facts, congruence: Congruence, profile: Profile, lengths: Lengths) -> bool:
    """Whether congruent sums are equal."""
    modulus = congruence.modulus
    return modulus is None or any(
        exceeds(modulus, bound, lengths) for bound in bounds(facts, congruence.weight, profile, lengths)
    )


def equations(facts: Facts, profile: Profile, lengths: Lengths) -> tuple[Congruence, ...]:
    """The congruences whose sums are zero, and whose weights vary."""
    varying = (congruence for congruence in facts.congruences if congruence.weight.degree_in_i)
    exact = tuple(congruence for congruence in varying if cannot_wrap(facts, congruence, profile, lengths))
    return (*exact, NO_AREA) if profile.area == 0 else exact


def orthogonal(exact: tuple[Congruence, ...], profile: Profile) -> tuple[Congruence, ...]:
    """The equations with w(0) u_1 = 0. They say that the sum of c(j) u_j is zero."""
    return tuple(equation for equation in exact if profile.total == 0 or not equation.weight.coefficient(0))


def increments(congruences: tuple[Congruence, ...]) -> tuple[Polynomial, ...]:
    return tuple(increment(congruence.weight) for congruence in congruences)
