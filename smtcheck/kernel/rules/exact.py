"""The exact rule: where the profile fixes a check's difference, that difference must be a multiple of the modulus.

Proof. The difference is w(0) u_1 plus the sum of c(j) u_j. If c is a constant, that sum is c times the area. If u is
constant from position 3 to N - 1, then D is zero except at 1, 2, N - 1 and N, and the difference has just those four
terms. Either way it is a known polynomial in n.

Divide it by the modulus M, with quotient Q and remainder R, and let L be a common denominator of the coefficients of Q.
Then L Q is a whole number at each n. So if the difference Q M + R is a multiple of M, so is L R. That is impossible if
L R lies strictly between 0 and M, or between -M and 0.
"""

from math import lcm

from smtcheck.algebra.facts import Facts, Profile, Reason
from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.polynomial import LENGTH, Polynomial
from smtcheck.kernel.rules.bound import exceeds


def excludes(facts: Facts, profile: Profile, lengths: Lengths) -> Reason | None:
    for congruence in facts.congruences:
        difference = exact_difference(facts, congruence.weight, profile, lengths)
        if difference is not None and _is_no_multiple(lengths.fix(difference), congruence.modulus, lengths):
            return Reason((congruence,), difference=difference)
    return None


def exact_difference(facts: Facts, weight: Polynomial, profile: Profile, lengths: Lengths) -> Polynomial | None:
    total, second, plateau, last = profile.total, profile.second, profile.plateau, profile.last
    if total is None:
        return None
    if weight.degree_in_i == 1 and profile.area is not None:
        return weight.coefficient(0) * total + weight.coefficient(1) * profile.area
    if second is None or plateau is None or last is None or lengths.least + facts.extra < 4:
        return None
    end = LENGTH + facts.extra
    left = weight.at(i=1) * (total - second) + weight.at(i=2) * (second - plateau)
    return left + weight.at(i=end - 1) * (plateau - last) + weight.at(i=end) * last


def _is_no_multiple(difference: Polynomial, modulus: Polynomial | None, lengths: Lengths) -> bool:
    if modulus is None:
        return lengths.sign(difference) != 0
    modulus = lengths.fix(modulus)
    if lengths.sign(modulus) <= 0:
        return False
    quotient, remainder = difference.divided_by(modulus)
    if not remainder and quotient.constant is not None:
        return quotient.constant.denominator != 1
    remainder *= lcm(*(coefficient.denominator for _, coefficient in quotient.terms))
    sign = lengths.sign(remainder)
    return sign != 0 and exceeds(modulus, remainder * sign, lengths)
