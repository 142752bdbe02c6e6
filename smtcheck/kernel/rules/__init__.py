"""The arithmetic rules, in exact arithmetic: which profiles of u the checks make impossible.

`algebra/facts.py` defines D, u and a profile. Each rule is a file that opens with its proof, and a line of `RULES`.
The scripts in `kernel/inductions/` state those proofs as inductions for an SMT solver.
"""

from collections.abc import Callable

from smtcheck.algebra.facts import Facts, Profile
from smtcheck.algebra.lengths import Lengths
from smtcheck.kernel.rules import moment, one_sign, total

__all__ = ["RULES", "excludes"]

# Each is true only if, at each of the lengths, no u with the profile satisfies all the congruences.
RULES: dict[str, Callable[[Facts, Profile, Lengths], bool]] = {
    "total": total.excludes,
    "one sign": one_sign.excludes,
    "moment": moment.excludes,
}


def excludes(facts: Facts, profile: Profile, lengths: Lengths) -> bool:
    return any(rule(facts, profile, lengths) for rule in RULES.values())
