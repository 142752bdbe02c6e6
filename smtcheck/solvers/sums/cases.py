"""Take cases until each has a contradiction, and write the proof as the kernel reads it."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import count
from typing import Any

from smtcheck.allowance import check_time
from smtcheck.kernel.sums.facts import Choice, Fact, Inequality, facts_of
from smtcheck.kernel.sums.forms import Form
from smtcheck.solvers.sums.lines import Line, as_pair, contradiction
from smtcheck.spec.model import Step

_MOST_CASES = 300


@dataclass(frozen=True)
class _Proof:
    """Lines that add up, or else a proof for each case of a choice."""

    used: set[Fact]
    lines: dict[Line, int] = field(default_factory=dict)
    choice: Choice | None = None
    cases: Sequence["_Proof"] = ()


@lru_cache(maxsize=256)
def proof_of(step: Step, least: int) -> dict[str, Any] | None:
    """Taking cases never hurts, so the first case that stays open with no choice left ends the search."""
    tried = count()

    def search(known: list[Fact], taken: set[Fact]) -> _Proof | None:
        check_time()
        if next(tried) > _MOST_CASES:
            return None
        related = _related(known)
        if lines := contradiction(tuple(fact for fact in related if isinstance(fact, Inequality)), least):
            return _Proof({line.fact for line in lines}, lines)
        choice = next((fact for fact in related if isinstance(fact, Choice) and fact not in taken), None)
        if choice is None:
            return None
        proofs = []
        for case in choice.cases:
            proof = search([*case, *known], taken | {choice})
            if proof is None or proof.used.isdisjoint(set(case).difference(known)):
                return proof  # it failed, or did not need the case
            proofs.append(proof)
        return _Proof({choice}.union(*(proof.used for proof in proofs)), {}, choice, proofs)

    facts = facts_of(step, least)
    proof = search(list(facts), set())
    return _written(proof, facts) if proof else None


def _related(facts: list[Fact]) -> list[Fact]:
    """Those linked to the first, which comes from the conclusion, by what they speak of. Those about n alone stay."""
    topics: set[Hashable] = set(next(filter(None, map(_topics, facts)), ()))
    while more := {topic for fact in facts if topics & _topics(fact) for topic in _topics(fact)} - topics:
        topics |= more
    return [fact for fact in dict.fromkeys(facts) if _topics(fact) <= topics]


@lru_cache(maxsize=4096)
def _topics(part: Fact | Form) -> frozenset[Hashable]:
    if isinstance(part, Inequality):
        return _topics(part.form)
    if isinstance(part, Choice):
        return frozenset().union(*(_topics(fact) for case in part.cases for fact in case))
    labels = [key.label for key, _ in part.parts if key]
    return frozenset().union(*(_topics(label) if isinstance(label, Form) else {label} for label in labels))


def _written(proof: _Proof, facts: Sequence[Fact]) -> dict[str, Any]:
    if proof.choice is not None:
        pairs = zip(proof.choice.cases, proof.cases, strict=True)
        return {"choice": facts.index(proof.choice), "cases": [_written(rest, [*facts, *case]) for case, rest in pairs]}
    return {
        "add": [
            {"fact": facts.index(fact), "times": times, "powers": [*powers], "low": as_pair(low), "high": as_pair(high)}
            for (fact, (low, high), powers), times in proof.lines.items()
        ]
    }
