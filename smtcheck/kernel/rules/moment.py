"""The moment rule: if u changes sign at most m times and is orthogonal to every polynomial of degree m, it is zero.

Proof. Say that u changes sign just after p_1, ..., p_k, with k <= m. The product of the (2j - 2p - 1) over these p has
degree k, is never zero, and changes sign at just the same places. So its products with u_j all have one sign. They sum
to zero, so each is zero, and so is u. But a profile describes a u that is not zero.

Inductions: `moment_0` to `moment_3`.
"""

from functools import lru_cache

from smtcheck.algebra.facts import MOST_SIGN_CHANGES, Facts, Profile
from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.polynomial import Polynomial
from smtcheck.kernel.rules.bound import orthogonal_to


def excludes(facts: Facts, profile: Profile, lengths: Lengths) -> bool:
    if profile.changes is None or not 0 <= profile.changes <= MOST_SIGN_CHANGES:
        return False
    return _spans(orthogonal_to(facts, profile, lengths), profile.changes, lengths)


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
