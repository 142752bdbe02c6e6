"""The `invariant` engine: incomplete, never wrong."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from smtcheck.algebra.lengths import Lengths
from smtcheck.encoders.automaton.system import Shape
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.results import Certificate
from smtcheck.solvers.invariant.abstraction import Abstraction, explore
from smtcheck.solvers.invariant.certify import certify
from smtcheck.solvers.invariant.refinement import LATEST_START, alternatives, finer, first_shapes, survivor_of
from smtcheck.solvers.invariant.survivors import Survivor
from smtcheck.solvers.stretch import replays, stretch
from smtcheck.spec import limits
from smtcheck.spec.model import ListBound, Statement

QUICK, THOROUGH = 3.0, 60.0  # seconds of processor time for each automaton
_CERTIFYING = 180.0  # and for its certificate, once the proof is all but won
_MANY_STATES, _MANY_WORDS = 100_000, 1 << 26
_latest: dict[Statement, Abstraction] = {}  # it often serves the claim's next length too


@dataclass(frozen=True)
class Closed:
    """The certificate covers the lengths asked for, from `start` on."""

    certificate: Certificate
    start: int


def prove(statement: Statement, lengths: Lengths, folder: Path, seconds: float) -> Closed | Survivor:
    latest = None if lengths.onwards else _latest.get(statement)  # the proof for every n is always the same one
    if latest and (start := _start_onwards(latest)) is not None and start <= lengths.least:
        abstraction = latest
    else:
        abstraction = best_abstraction(statement, lengths, seconds, until_refuted=True)
        _latest.clear()
        _latest[statement] = abstraction
    # A large automaton's certificate may take a minute, which is too long where another engine can try every word.
    is_long = lengths.onwards or statement.code.alphabet**lengths.least > _MANY_WORDS
    insist = is_long or abstraction.reachable.count() < _MANY_STATES
    start, seconds = _start_onwards(abstraction), max(seconds, _CERTIFYING * insist)
    if start is not None and (lengths.onwards or start <= lengths.least):
        certificate = certify(abstraction, Lengths(start, True), folder, seconds, insist)
        return Closed(certificate, max(start, lengths.least))
    if not lengths.onwards and abstraction.closes(lengths):
        return Closed(certify(abstraction, lengths, folder, seconds, insist), lengths.least)
    return survivor_of(abstraction.example(hardest_of(lengths)), hardest_of(lengths))


def best_abstraction(
    statement: Statement, lengths: Lengths, seconds: float, until_refuted: bool = False
) -> Abstraction:
    """The first that closes, or else the finest that could be explored."""
    best, failure, hardest = None, None, hardest_of(lengths)
    for first in first_shapes(statement, lengths):
        finest = None
        try:
            for finest in refinements(statement, first, hardest, seconds):
                if finest.closes(hardest):
                    return _without_needless_details(finest, hardest, seconds)
                if until_refuted and _refutes(finest, lengths):
                    return finest
        except OutOfReachError as cause:
            failure = cause
        if finest and not (isinstance(statement, ListBound) and finest.shape.words <= statement.size):
            best = finest
    if best is None:
        assert failure is not None
        raise failure
    return best


def _without_needless_details(closed: Abstraction, lengths: Lengths, seconds: float) -> Abstraction:
    """A later detail may do the work of an earlier one, which would make the certificate many times larger."""
    for detail in closed.shape.details[:-1]:
        fewer = replace(closed.shape, details=tuple(kept for kept in closed.shape.details if kept != detail))
        with suppress(OutOfReachError):
            if (coarser := explore(closed.statement, fewer, seconds)).closes(lengths):
                closed = coarser
    return closed


def _refutes(abstraction: Abstraction, lengths: Lengths) -> bool:
    """Whether its shortest survivor gives a counterexample, which no finer machine could rule out."""
    statement, hardest = abstraction.statement, hardest_of(lengths)
    if (words := survivor_of(abstraction.example(hardest), hardest).candidate) is None:
        return False
    with suppress(InputError):  # the statement need not have a value at the survivor's own length
        if lengths.onwards:
            return words.length >= lengths.least and replays(statement, words)
        return stretch(statement, words, lengths.least) is not None
    return False


def first_open_length(statement: Statement, least: int, seconds: float) -> int | None:
    """Where the rules stop working after they have worked: a modulus starts to wrap there."""
    abstraction = best_abstraction(statement, Lengths(least, True), seconds)
    samples = [n for n in (*range(2, 17), *(2**k for k in range(5, 12)), limits.CHECK_LENGTH) if n >= least]
    closed = [n for n in samples if abstraction.closes(Lengths(n, False))]
    if not closed or closed[-1] == samples[-1]:
        return None
    low, high = closed[-1], samples[samples.index(closed[-1]) + 1]
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if abstraction.closes(Lengths(middle, False)) else (low, middle)
    return high


def hardest_of(lengths: Lengths) -> Lengths:
    """Where an argument for these lengths must close. Shorter ones can be proved apart."""
    return Lengths(max(lengths.least, LATEST_START), True) if lengths.onwards else lengths


@lru_cache(maxsize=12)
def _start_onwards(abstraction: Abstraction) -> int | None:
    if not abstraction.closes(Lengths(LATEST_START, True)):
        return None
    return next(n for n in range(limits.MIN_LENGTH, LATEST_START + 1) if abstraction.closes(Lengths(n, True)))


def refinements(statement: Statement, shape: Shape, lengths: Lengths, seconds: float) -> Iterator[Abstraction]:
    yield (latest := _first_that_fits(statement, shape, seconds))
    while following := finer(latest.example(lengths), lengths):
        yield (latest := explore(statement, following, seconds))


def _first_that_fits(statement: Statement, shape: Shape, seconds: float) -> Abstraction:
    try:
        return explore(statement, shape, seconds)
    except OutOfReachError:
        for other in alternatives(statement, shape):
            with suppress(OutOfReachError):
                return explore(statement, other, seconds)
        raise
