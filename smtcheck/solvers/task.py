"""What an engine is asked, and what it may answer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

from smtcheck.codes.words import word_text
from smtcheck.kernel.witness import received_word
from smtcheck.results import Certificate, Witness
from smtcheck.spec.model import ListBound, Statement, Step, Word

ENGINES = ("auto", "sat", "smt", "invariant", "enumerate")


@dataclass(frozen=True)
class Task:
    """Is there a counterexample to `statement` at length n?

    Evidence goes under `folder/evidence/`, and a certificate names it relative to `folder`. The caller enforces
    `seconds` by killing the process; an engine reads it only to plan.
    """

    statement: Statement
    n: int
    folder: Path
    seconds: float = float("inf")
    cores: int = 1


@dataclass(frozen=True)
class Found:
    witness: Witness
    variables: int | None = None
    clauses: int | None = None


@dataclass(frozen=True)
class Excluded:
    """No counterexample, if the kernel accepts the certificate."""

    certificate: Certificate


@dataclass(frozen=True)
class Exhausted:
    """No counterexample, on the word of a search that leaves nothing to recheck."""

    evidence: Literal["enumeration", "solver"]


@dataclass(frozen=True)
class Undecided:
    reason: str


Finding: TypeAlias = Found | Excluded | Exhausted | Undecided


def list_witness(bound: ListBound, words: Sequence[Word], shared: Sequence[Word]) -> Witness:
    """`shared` are the received words. Under `detects`, the last of `words` is the one that the first is taken for."""
    reads = tuple(word_text(word, bound.code) for word in sorted(shared))
    codewords = tuple(word_text(word, bound.code) for word in (words if bound.detects else sorted(words)))
    received = reads[0].replace("|", "")
    return Witness(len(words[0]), codewords, received, reads=() if reads == (received,) else reads)


def step_witness(step: Step, n: int, words: Sequence[Word], values: Mapping[str, int]) -> Witness:
    codewords = tuple(word_text(word, step.code) for word in words)
    return Witness(n, codewords, received_word(step, n, list(words), dict(values)), dict(values))
