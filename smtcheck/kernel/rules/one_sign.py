"""The rule of one sign: if u never changes sign, one check whose weights always rise, or always fall, is enough.

Proof. The bound rule gives sum of c(j) u_j = 0. If every c(j) is positive, or every one negative, the terms of that sum
have one sign. So each is zero, and so is u. But a profile describes a u that is not zero.

Induction: `positive_weights`.
"""

from smtcheck.algebra.facts import Facts, Profile
from smtcheck.algebra.lengths import Lengths, sign_throughout
from smtcheck.kernel.rules.bound import orthogonal_to


def excludes(facts: Facts, profile: Profile, lengths: Lengths) -> bool:
    return profile.changes == 0 and any(
        sign_throughout(row, facts.extra, strict=True) for row in orthogonal_to(facts, profile, lengths)
    )
