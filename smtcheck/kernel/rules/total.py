"""The total rule: a check with the same weight w at every position fixes the total u_1.

Proof. The check's difference is w times the sum of D, which is exactly w u_1. The profile gives u_1, so the difference
is known. It breaks the congruence if it is not zero and cannot wrap, or if it is a number that the modulus, also a
number, does not divide.
"""

from smtcheck.algebra.facts import Congruence, Facts, Profile, Reason
from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.polynomial import lift
from smtcheck.kernel.rules.bound import cannot_wrap


def excludes(facts: Facts, profile: Profile, lengths: Lengths) -> Reason | None:
    for congruence in facts.congruences:
        if profile.total and _total_is_wrong(facts, congruence, profile, lengths):
            return Reason((congruence,), difference=congruence.weight * profile.total)
    return None


def _total_is_wrong(facts: Facts, congruence: Congruence, profile: Profile, lengths: Lengths) -> bool:
    if congruence.weight.degree_in_i or not profile.total:
        return False
    difference = lengths.fix(congruence.weight * profile.total)
    if cannot_wrap(facts, congruence, profile, lengths):
        return lengths.sign(difference) != 0
    value, modulus = difference.constant, lengths.fix(congruence.modulus or lift(0)).constant
    return value is not None and modulus is not None and modulus > 0 and value % modulus != 0
