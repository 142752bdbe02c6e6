"""Another clock: the value of a running sum that never falls can stand in for the position.

Proof. Let u_j = r_j - r'_j, where r and r' never fall. Then g(r_j) - g(r'_j) is the sum of c(k) = g(k) - g(k-1) over
the *levels* k that lie above the smaller of r_j and r'_j and not above the larger, with the sign of u_j. So

    sum of g(r_j) - g(r'_j)  =  sum of c(k) U_k,

where U_k counts, with those signs, the positions that have the level k. The sum of U is the sum of u. If j < l and u_j
and u_l have opposite signs, the larger of r_j and r'_j is at most the smaller of r_l and r'_l. So the levels of j all
lie below those of l. Hence nothing cancels in U: it is not zero, and it changes sign just as often as u does.

The moment rule and the rule of one sign now apply to U. So does this: if U changes sign at most once and sums to zero,
a c that always rises or always falls is enough, since c less some constant changes sign just where U does.

For the bound rule, position j has at most `peak` levels, and none of them passes j times the most that r rises by.
"""

from functools import lru_cache

from smtcheck.algebra.facts import Clock, Congruence, Facts, Profile, Reason
from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.polynomial import LENGTH, POSITION, Polynomial, lift
from smtcheck.kernel.rules.bound import equations, exceeds, increment, increments, orthogonal
from smtcheck.kernel.rules.moment import spans


def excludes(facts: Facts, profile: Profile, lengths: Lengths) -> Reason | None:
    if profile.changes is None or not facts.clocks:
        return None
    plain = orthogonal(equations(facts, profile, lengths), profile)
    sums_to_zero = spans(increments(plain), 0, lengths)
    for clock in facts.clocks:
        exact = tuple(check for check in clock.congruences if cannot_wrap(facts, clock, check, profile, lengths))
        rows = increments(exact) + (lift(1),) * sums_to_zero
        if (profile.total == 0 or not clock.needs_zero_total) and _leave_only_zero(rows, profile.changes, lengths):
            return Reason(plain * sums_to_zero + exact, profile.changes)
    return None


def _leave_only_zero(rows: tuple[Polynomial, ...], changes: int, lengths: Lengths) -> bool:
    """For a U on the levels 1, 2, ... that is orthogonal to the rows."""
    has_one_sign = any(lengths.sign(row.at(i=POSITION + 1)) for row in rows)
    is_monotone = any(lengths.sign(increment(row).at(i=POSITION + 2)) for row in rows)
    return (
        (changes == 0 and has_one_sign)
        or (changes == 1 and is_monotone and spans(rows, 0, lengths))
        or spans(rows, changes, lengths)
    )


def cannot_wrap(facts: Facts, clock: Clock, congruence: Congruence, profile: Profile, lengths: Lengths) -> bool:
    if congruence.modulus is None:
        return True
    bound = largest_difference(facts, clock, congruence.weight, profile, lengths)
    return bound is not None and exceeds(congruence.modulus, bound, lengths)


def largest_difference(
    facts: Facts, clock: Clock, weight: Polynomial, profile: Profile, lengths: Lengths
) -> Polynomial | None:
    if profile.peak is None or lengths.least + facts.extra < 1:
        return None
    return _largest_levels(weight, clock.rise, facts.extra) * profile.peak


@lru_cache(maxsize=256)
def _largest_levels(weight: Polynomial, rise: int, extra: int) -> Polynomial:
    """The sum over j of a bound on |c(k)| for k in 1..rise * j. It is made of powers of k - 1, so it rises with k."""
    return increment(weight).at(i=POSITION + 1).unsigned.at(i=POSITION * rise - 1).summed(1, LENGTH + extra)
