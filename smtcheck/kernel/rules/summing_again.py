"""Summing again: if u sums to zero, the other rules may be applied to its running sums, which change sign less often.

Proof. Let v_j be the sum of u from j to N, so that v_1 = 0. Summation by parts, a second time, gives

    sum of c(j) u_j  =  sum of (c(j) - c(j-1)) v_j.

So v is orthogonal to the increments of all that u is orthogonal to. If v changes sign at most m times and those span
the polynomials of degree m, the moment rule gives v = 0. If v keeps one sign, one increment of one sign is enough. And
with v, u is zero.

The profile may give m. Also v starts and ends at 0, so u changes sign at least once more than v does.
"""

from smtcheck.algebra.facts import Facts, Profile, Reason
from smtcheck.algebra.lengths import Lengths, sign_throughout
from smtcheck.kernel.rules.bound import equations, increment, increments, orthogonal
from smtcheck.kernel.rules.moment import spans


def excludes(facts: Facts, profile: Profile, lengths: Lengths) -> Reason | None:
    known = [profile.turns, profile.changes - 1 if profile.changes else None]
    turns = min((count for count in known if count is not None), default=None)
    if turns is None:
        return None
    family = orthogonal(equations(facts, profile, lengths), profile)
    if not spans(increments(family), 0, lengths):
        return None
    rows = tuple(map(increment, increments(family)))
    has_one_sign = turns == 0 and any(sign_throughout(row, facts.extra, strict=True) for row in rows)
    return Reason(family, turns) if has_one_sign or spans(rows, turns, lengths) else None
