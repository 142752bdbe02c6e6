"""The rule of one sign: if u never changes sign, one check whose weights always rise, or always fall, is enough.

Proof. The bound rule gives w(1) u_1 + c(2) u_2 + ... + c(N) u_N = 0, since w(0) + c(1) = w(1). Let every c(j) be
positive, and w(1) as well unless u_1 = 0; or let them all be negative. Then the terms of that sum have one sign. So
each is zero, and so is u. But a profile describes a u that is not zero.
"""

from smtcheck.algebra.facts import Facts, Profile, Reason
from smtcheck.algebra.lengths import Lengths, sign_throughout
from smtcheck.kernel.rules.bound import equations, increment


def excludes(facts: Facts, profile: Profile, lengths: Lengths) -> Reason | None:
    if profile.changes != 0:
        return None
    for equation in equations(facts, profile, lengths):
        weight = equation.weight
        sign = sign_throughout(increment(weight), facts.extra, strict=True)
        if sign and (profile.total == 0 or not weight.coefficient(0) or lengths.sign(weight.at(i=1)) == sign):
            return Reason((equation,))
    return None
