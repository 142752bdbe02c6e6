"""What a run is asked to do, validated."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice
from typing import TypeAlias

from smtcheck.codes.membership import defined_lengths, is_defined_for
from smtcheck.errors import InputError
from smtcheck.results import Result, Verdict
from smtcheck.spec import limits
from smtcheck.spec.lengths import format_lengths, ordered, parse_lengths
from smtcheck.spec.loader import select_claims
from smtcheck.spec.model import Claim, Length, Spec

DEFAULT_TIMEOUT = 600.0
DISCOVERY_SECONDS = 100.0
MOST_JOBS = 1024
Lengths: TypeAlias = int | str | Iterable[int | str]


@dataclass(frozen=True, eq=False)
class Question:
    """One claim at one length: the unit that is scheduled, timed and kept."""

    claim: Claim
    n: Length


class Plan(tuple[Question, ...]):
    """The questions to answer. The `skipped` ones were asked at lengths for which the code is not defined."""

    skipped: tuple[Question, ...] = ()

    def skipped_lengths(self) -> dict[str, list[int]]:
        return {claim: list(map(int, lengths)) for claim, lengths in lengths_by_claim(self.skipped).items()}


@dataclass(frozen=True)
class Options:
    engine: str = "auto"
    timeout: float = DEFAULT_TIMEOUT
    jobs: int | None = None
    memory: int | None = None  # megabytes for each worker
    scheduler: str | None = None

    def __post_init__(self) -> None:
        from smtcheck.solvers.task import ENGINES

        if self.engine not in ENGINES:
            raise InputError(f"there is no engine {self.engine!r}: choose from {', '.join(ENGINES)}")
        if type(self.timeout) not in (int, float) or not self.timeout > 0:
            raise InputError(f"the timeout must be a positive number of seconds or inf, not {self.timeout!r}")
        if self.jobs is not None and (type(self.jobs) is not int or not 1 <= self.jobs <= MOST_JOBS):
            raise InputError(f"the number of jobs must be from 1 to {MOST_JOBS}, not {self.jobs!r}")
        if self.memory is not None and (type(self.memory) is not int or self.memory < 1):
            raise InputError(f"the memory cap must be a positive number of megabytes, not {self.memory!r}")
        if self.scheduler is not None and not self.scheduler.strip():
            raise InputError("the scheduler's address is empty")

    @property
    def cores(self) -> int:
        if self.jobs is not None:
            return self.jobs
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def read_lengths(lengths: Lengths) -> tuple[Length, ...]:
    """Accept `12`, `"3..12,all"` or `range(3, 13)`."""
    parts = lengths if isinstance(lengths, Iterable) and not isinstance(lengths, str) else [lengths]
    found = ordered(n for part in parts for n in parse_lengths(str(part)))
    if not found:
        raise InputError("no length is given")
    return found


def plan(spec: Spec, claims: str | Iterable[str] = (), lengths: Lengths | None = None) -> Plan:
    """The chosen claims in the spec's order, each at the given lengths or else at its own."""
    if not spec.claims:
        raise InputError(f"{spec.name} has no claims to check: add a [[claim]] table")
    chosen = select_claims(spec, [claims] if isinstance(claims, str) else list(claims))
    given = None if lengths is None else read_lengths(lengths)
    claims_asked = [replace(claim, lengths=given or claim.lengths) for claim in chosen]
    asked = [Question(claim, n) for claim in claims_asked for n in claim.lengths]
    undefined = {n for n in {question.n for question in asked} if n != "all" and not is_defined_for(spec.code, n)}
    questions = Plan(question for question in asked if question.n not in undefined)
    questions.skipped = tuple(question for question in asked if question.n in undefined)
    if not questions:
        raise InputError(f"nothing is left to check: {why_skipped(spec, undefined)}; {_where_defined(spec)}")
    for question in questions:
        shortest_length(question)
    return questions


def shortest_length(question: Question) -> int:
    """The first length that the question is about."""
    claim, code = question.claim, question.claim.statement.code
    n = next(defined_lengths(code, claim.min_length), None) if question.n == "all" else question.n
    if n is None:
        assert code.defined_for is not None
        cause = f"this holds at no length from {claim.min_length} to the limit of {limits.CHECK_LENGTH}"
        raise code.defined_for.error(f"{cause}, so {claim.id} cannot be checked for all n")
    return n


def why_skipped(spec: Spec, lengths: Iterable[Length]) -> str:
    assert spec.code.defined_for is not None
    shown = format_lengths(lengths)
    shown = shown if len(shown) <= 60 else f"{shown[:50].rpartition(',')[0]},...,{shown.rpartition(',')[2]}"
    return f"the code is not defined for n = {shown} (defined_for: {spec.code.defined_for.text})"


def _where_defined(spec: Spec) -> str:
    if first := list(islice(defined_lengths(spec.code, limits.MIN_LENGTH), 3)):
        return f"try -n {first[0]}" + f" or {first[-1]}" * (len(first) > 1)
    return f"nor is it for any length up to the limit of {limits.CHECK_LENGTH}"


def lengths_by_claim(questions: Iterable[Question]) -> dict[str, list[Length]]:
    lengths: dict[str, list[Length]] = {}
    for question in questions:
        lengths.setdefault(question.claim.id, []).append(question.n)
    return lengths


def undecided(question: Question, engine: str, reason: str, verdict: Verdict = "unknown", seconds: float = 0) -> Result:
    return Result(question.claim.id, question.n, verdict, engine, seconds=round(seconds, 3), reason=reason)
