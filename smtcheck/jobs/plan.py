"""What a run is asked to do, validated."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

from smtcheck.errors import InputError
from smtcheck.results import Result, Verdict
from smtcheck.spec.lengths import ordered, parse_lengths
from smtcheck.spec.loader import select_claims
from smtcheck.spec.model import Claim, Length, Spec

DEFAULT_TIMEOUT = 600.0
MOST_JOBS = 1024
Lengths: TypeAlias = int | str | Iterable[int | str]


@dataclass(frozen=True, eq=False)
class Question:
    """One claim at one length: the unit that is scheduled, timed and kept."""

    claim: Claim
    n: Length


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


def plan(spec: Spec, claims: str | Iterable[str] = (), lengths: Lengths | None = None) -> tuple[Question, ...]:
    """The chosen claims in the spec's order, each at the given lengths or else at its own."""
    if not spec.claims:
        raise InputError(f"{spec.name} has no claims to check: add a [[claim]] table")
    chosen = select_claims(spec, [claims] if isinstance(claims, str) else list(claims))
    given = None if lengths is None else read_lengths(lengths)
    return tuple(Question(claim, n) for claim in chosen for n in given or claim.lengths)


def lengths_by_claim(questions: Iterable[Question]) -> dict[str, list[Length]]:
    lengths: dict[str, list[Length]] = {}
    for question in questions:
        lengths.setdefault(question.claim.id, []).append(question.n)
    return lengths


def undecided(question: Question, engine: str, reason: str, verdict: Verdict = "unknown", seconds: float = 0) -> Result:
    return Result(question.claim.id, question.n, verdict, engine, seconds=round(seconds, 3), reason=reason)
