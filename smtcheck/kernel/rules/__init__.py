"""The arithmetic rules, in exact arithmetic: which profiles of u the checks make impossible.

`algebra/facts.py` defines D, u and a profile. Each rule is a file that opens with its proof, and a line of `RULES`.
"""

from collections.abc import Callable

from smtcheck.algebra.facts import Facts, Profile, Reason
from smtcheck.algebra.lengths import Lengths
from smtcheck.kernel.rules import area, clock, exact, moment, one_sign, summing_again, total

__all__ = ["RULES", "excludes"]

# Each gives a reason only if, at each of the lengths, no u with the profile satisfies all the congruences.
RULES: dict[str, Callable[[Facts, Profile, Lengths], Reason | None]] = {
    "total": total.excludes,
    "one sign": one_sign.excludes,
    "moment": moment.excludes,
    "summing again": summing_again.excludes,
    "clock": clock.excludes,
    "area": area.excludes,
    "exact": exact.excludes,
}


def excludes(facts: Facts, profile: Profile, lengths: Lengths) -> bool:
    return any(rule(facts, profile, lengths) for rule in RULES.values())
