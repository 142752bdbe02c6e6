"""The area rule: u cannot have a positive or a negative sum if the checks make that sum zero.

Proof. The bound rule gives equations that say that u is orthogonal to their increments. If those combine to the
constant 1, the sum of the u_j is zero. But the profile says that it is not. It does not matter how u changes sign.
"""

from smtcheck.algebra.facts import Facts, Profile, Reason
from smtcheck.algebra.lengths import Lengths
from smtcheck.kernel.rules.bound import equations, increments, orthogonal
from smtcheck.kernel.rules.moment import spans


def excludes(facts: Facts, profile: Profile, lengths: Lengths) -> Reason | None:
    if not profile.area_sign:
        return None
    family = orthogonal(equations(facts, profile, lengths), profile)
    return Reason(family, 0) if spans(increments(family), 0, lengths) else None
