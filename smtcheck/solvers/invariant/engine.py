"""The `invariant` engine: incomplete, never wrong."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from smtcheck.algebra.lengths import Lengths
from smtcheck.encoders.automaton.system import Shape
from smtcheck.errors import OutOfReachError
from smtcheck.results import Certificate
from smtcheck.solvers.invariant.abstraction import Abstraction, explore
from smtcheck.solvers.invariant.certify import certify
from smtcheck.solvers.invariant.survivors import Survivor, shortest_survivor
from smtcheck.spec import limits
from smtcheck.spec.model import ListBound, Statement

QUICK, THOROUGH = 40_000, 400_000  # nodes in a decision diagram
LATEST_START = 64  # an argument for every n must take over by this length
_CAPS = (7, 15, 31)


@dataclass(frozen=True)
class Closed:
    """The certificate covers the lengths asked for, from `start` on."""

    certificate: Certificate
    start: int


def prove(statement: Statement, lengths: Lengths, folder: Path, node_limit: int) -> Closed | Survivor:
    abstraction = best_abstraction(statement, lengths, node_limit)
    start = _start_onwards(abstraction)
    if start is not None and (lengths.onwards or start <= lengths.least):
        return Closed(
            certify(abstraction, abstraction.excluded(Lengths(start, True)), folder), max(start, lengths.least)
        )
    if not lengths.onwards and abstraction.closes(lengths):
        return Closed(certify(abstraction, abstraction.excluded(lengths), folder), lengths.least)
    return _survivor(abstraction, _hardest(lengths))


def best_abstraction(statement: Statement, lengths: Lengths, node_limit: int) -> Abstraction:
    """The first that closes, or else the finest that could be explored."""
    finest = None
    try:
        for finest in _refinements(statement, _hardest(lengths), node_limit):
            if finest.closes(_hardest(lengths)):
                break
    except OutOfReachError:
        if finest is None or (isinstance(statement, ListBound) and finest.shape.words <= statement.size):
            raise
    assert finest is not None
    return finest


def first_open_length(statement: Statement, least: int, node_limit: int) -> int | None:
    """Where the rules stop working after they have worked: a modulus starts to wrap there."""
    abstraction = best_abstraction(statement, Lengths(least, True), node_limit)
    samples = [n for n in (*range(2, 17), *(2**k for k in range(5, 12)), limits.CHECK_LENGTH) if n >= least]
    closed = [n for n in samples if abstraction.closes(Lengths(n, False))]
    if not closed or closed[-1] == samples[-1]:
        return None
    low, high = closed[-1], samples[samples.index(closed[-1]) + 1]
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if abstraction.closes(Lengths(middle, False)) else (low, middle)
    return high


def _hardest(lengths: Lengths) -> Lengths:
    return Lengths(max(lengths.least, LATEST_START), True) if lengths.onwards else lengths


@lru_cache(maxsize=12)
def _start_onwards(abstraction: Abstraction) -> int | None:
    if not abstraction.closes(Lengths(LATEST_START, True)):
        return None
    return next(n for n in range(limits.MIN_LENGTH, LATEST_START + 1) if abstraction.closes(Lengths(n, True)))


def _refinements(statement: Statement, lengths: Lengths, node_limit: int) -> Iterator[Abstraction]:
    """Coarse machines first: their proofs are smaller."""
    most_words = statement.size + 1 if isinstance(statement, ListBound) else 0
    shape = Shape(_CAPS[0], words=min(most_words, 3))
    yield (latest := explore(statement, shape, node_limit))
    while shape.words < most_words:
        yield (latest := explore(statement, shape := replace(shape, words=shape.words + 1), node_limit))
    for cap in _CAPS[1:]:
        if latest.saturates():
            yield (latest := explore(statement, shape := replace(shape, cap=cap), node_limit))
    if most_words and statement.code.exclude_constant and _survivor_is_constant(latest, lengths):
        yield (latest := explore(statement, shape := replace(shape, constant_words=False), node_limit))
    # Some survivors exist only among the shortest words, which can be left to an exact engine.
    for shortest in (5,) if most_words else (5, 9):
        if shortest <= lengths.least and _survivor_length(latest, lengths) < shortest:
            yield (latest := explore(statement, replace(shape, shortest=shortest), node_limit))


@lru_cache(maxsize=256)
def _survivor(abstraction: Abstraction, lengths: Lengths) -> Survivor:
    return shortest_survivor(abstraction, lengths)


def _survivor_length(abstraction: Abstraction, lengths: Lengths) -> int:
    candidate = _survivor(abstraction, lengths).candidate
    return candidate.length if candidate else 0


def _survivor_is_constant(abstraction: Abstraction, lengths: Lengths) -> bool:
    candidate = _survivor(abstraction, lengths).candidate
    return candidate is not None and any(len(set(word)) == 1 for word in candidate.codewords)
