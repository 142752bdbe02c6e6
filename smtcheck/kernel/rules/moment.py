"""The moment rule: if u changes sign at most m times and is orthogonal to every polynomial of degree m, it is zero.

Proof. Say that u changes sign just after p_1, ..., p_k, with k <= m. The product P(j) of the (2j - 2p - 1) over these p
has degree k, is never zero, and changes sign at just the same places. So its products with u_j all have one sign. They
sum to zero, so each is zero, and so is u. But a profile describes a u that is not zero.

A check's difference has the further term w(0) u_1, which is absent if u_1 = 0 or if the weights vanish at 0. It does no
harm if they all vanish at one real number a < 0 instead. They then combine to a W with W(j) - W(j-1) = P(j) and
W(a) = 0. Since W(p + 1/2) = W(p - 1/2) for each p, all k roots of its derivative lie beyond 1/2. So W is monotone up to
there, and W(0) = W(0) - W(a) has the sign of P(0), which is that of P(1). The further term has the sign of the others.
"""

from collections.abc import Iterator
from functools import lru_cache

from smtcheck.algebra.facts import Congruence, Facts, Profile, Reason
from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.polynomial import Polynomial
from smtcheck.kernel.rules.bound import equations, increments, orthogonal


def excludes(facts: Facts, profile: Profile, lengths: Lengths) -> Reason | None:
    if profile.changes is None:
        return None
    for family in _families(equations(facts, profile, lengths), profile, lengths):
        if spans(increments(family), profile.changes, lengths):
            return Reason(family, profile.changes)
    return None


def _families(exact: tuple[Congruence, ...], profile: Profile, lengths: Lengths) -> Iterator[tuple[Congruence, ...]]:
    """The equations with no further term, and then those whose weights share the negative root of a linear one."""
    yield orthogonal(exact, profile)
    for weight in (equation.weight for equation in exact if equation.weight.degree_in_i == 1):
        slope = weight.coefficient(1).constant
        if slope and lengths.sign(root := weight.coefficient(0) * (-1 / slope)) < 0:
            yield tuple(equation for equation in exact if not equation.weight.at(i=root))


@lru_cache(maxsize=65536)
def spans(rows: tuple[Polynomial, ...], degree: int, lengths: Lengths) -> bool:
    """Whether the rows combine to every polynomial in j up to that degree: eliminate from the highest power down."""
    if not 0 <= degree < len(rows):
        return False
    left = [lengths.fix(row) for row in rows]
    for power in range(max([degree, *(row.degree_in_i for row in left)]), -1, -1):
        pivot = next((row for row in left if lengths.sign(row.coefficient(power))), None)
        if pivot is not None:
            left = [_without(power, row, pivot) for row in left]
        elif power <= degree:
            return False
        left = [row for row in left if row and not row.coefficient(power)]
    return True


def _without(power: int, row: Polynomial, pivot: Polynomial) -> Polynomial:
    factor = row.coefficient(power)
    return row * pivot.coefficient(power) - pivot * factor if factor else row
