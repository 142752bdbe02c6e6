"""Merge the profiles that a certificate lists into a few shapes, each of which one of the kernel's rules excludes.

`algebra/facts.py` defines u and a profile. Whatever is merged or weakened is put to the kernel's rule again.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

from smtcheck.algebra.facts import Congruence, Facts, Profile
from smtcheck.algebra.lengths import Lengths
from smtcheck.errors import EvidenceError
from smtcheck.kernel.rules import RULES

# The parts of a profile. Swapping the two words negates u, which keeps the limits and negates the values.
LIMITS = ("changes", "peak", "turns", "mass")
VALUES = ("total", "area", "second", "plateau", "last", "area_sign")


@dataclass(frozen=True)
class Case:
    """u is not zero and keeps to the `limits`, and its `known` parts have one of the `values`, up to one sign."""

    rule: str
    facts: Facts  # with only the congruences that the rule needs
    limits: tuple[tuple[str, int], ...]
    known: tuple[str, ...]
    values: frozenset[tuple[int, ...]]

    @property
    def profiles(self) -> list[Profile]:
        """Those with the largest total come last."""
        limited = Profile(None, None, None)._replace(**dict(self.limits))
        signed = (dict(zip(self.known, side, strict=True)) for v in sorted(self.values) for side in (_negated(v), v))
        return list(dict.fromkeys(limited._replace(**parts) for parts in signed))

    def covers(self, profile: Profile) -> bool:
        values = tuple(getattr(profile, name) for name in self.known)
        within = (getattr(profile, name) is not None and getattr(profile, name) <= most for name, most in self.limits)
        return all(within) and None not in values and max(values, _negated(values)) in self.values

    def checks(self, lengths: Lengths) -> tuple[Congruence, ...] | None:
        """What the rule draws on, if it excludes each of the profiles in the same way."""
        return _checks(self, lengths)

    def without(self, name: str) -> "Case":
        kept = [at for at, part in enumerate(self.known) if part != name]
        values = (tuple(value[at] for at in kept) for value in self.values)
        return replace(
            self,
            limits=tuple(limit for limit in self.limits if limit[0] != name),
            known=tuple(self.known[at] for at in kept),
            values=frozenset(max(value, _negated(value)) for value in values),
        )


@lru_cache(maxsize=1024)
def _checks(case: Case, lengths: Lengths) -> tuple[Congruence, ...] | None:
    found = set()
    for profile in reversed(case.profiles):
        if (reason := RULES[case.rule](case.facts, profile, lengths)) is None:
            return None
        found.add(reason.checks)
    return found.pop() if len(found) == 1 else None


def merged(facts: Facts, profiles: Iterable[Profile], lengths: Lengths) -> list[Case]:
    """Cases that cover all these profiles, in the order of the kernel's rules."""
    listed = sorted(set(profiles), key=lambda profile: [(part is None, abs(part or 0), part or 0) for part in profile])
    cases: list[Case] = []
    for profile in listed:
        if not any(case.covers(profile) for case in cases):
            # The total is given up last, since a bound that holds without it may be too weak for a larger peak.
            single = _weakest(_case_of(facts, profile, lengths), (*VALUES[:0:-1], *LIMITS[::-1]), lengths)
            unions = ((at, union) for at, case in enumerate(cases) if (union := _union(case, single)))
            at, union = next((pair for pair in unions if pair[1].checks(lengths)), (len(cases), single))
            cases[at : at + 1] = [union]
    cases = [_weakest(_with_fewest_checks(case, lengths), VALUES[:1], lengths) for case in cases]
    cases.sort(key=lambda case: list(RULES).index(case.rule))
    for case in list(cases):
        others = [other for other in cases if other is not case]
        if all(any(other.covers(profile) for other in others) for profile in listed):
            cases = others
    return cases


def _negated(values: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(-value for value in values)


def _case_of(facts: Facts, profile: Profile, lengths: Lengths) -> Case:
    parts = {name: value for name, value in profile._asdict().items() if value is not None}
    known = tuple(name for name in VALUES if name in parts)
    limits, values = tuple((k, parts[k]) for k in LIMITS if k in parts), tuple(parts[name] for name in known)
    for rule in RULES:
        if (case := Case(rule, facts, limits, known, frozenset([max(values, _negated(values))]))).checks(lengths):
            return case
    raise EvidenceError(f"no rule excludes {profile}")


def _union(first: Case, second: Case) -> Case | None:
    if (first.rule, first.known) != (second.rule, second.known):
        return None
    other = dict(second.limits)
    limits = tuple((name, max(most, other[name])) for name, most in first.limits if name in other)
    return replace(first, limits=limits, values=first.values | second.values)


def _weakest(case: Case, names: Iterable[str], lengths: Lengths) -> Case:
    for name in names:
        if (weaker := case.without(name)) != case and weaker.checks(lengths):
            case = weaker
    return case


def _with_fewest_checks(case: Case, lengths: Lengths) -> Case:
    for check in sorted(case.facts.checks, key=lambda check: check.weight.degree_in_i)[::-1]:
        clocks = (replace(clock, congruences=_less(clock.congruences, check)) for clock in case.facts.clocks)
        facts = replace(case.facts, congruences=_less(case.facts.congruences, check), clocks=tuple(clocks))
        case = weaker if (weaker := replace(case, facts=facts)).checks(lengths) else case
    return case


def _less(checks: tuple[Congruence, ...], check: Congruence) -> tuple[Congruence, ...]:
    return tuple(other for other in checks if other != check)
