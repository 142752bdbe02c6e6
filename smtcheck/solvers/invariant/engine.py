"""The `invariant` engine: incomplete, never wrong."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from smtcheck.algebra.definedness import where_defined
from smtcheck.algebra.lengths import Lengths
from smtcheck.encoders.automaton.conditions import conditions_of
from smtcheck.encoders.automaton.statements import build_system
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
    best, failure, hardest = None, None, _hardest(lengths)
    for first in _first_shapes(statement, lengths):
        finest = None
        try:
            for finest in _refinements(statement, first, hardest, node_limit):
                if finest.closes(hardest):
                    return finest
        except OutOfReachError as cause:
            failure = cause
        if finest and not (isinstance(statement, ListBound) and finest.shape.words <= statement.size):
            best = finest
    if best is None:
        assert failure is not None
        raise failure
    return best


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


def _first_shapes(statement: Statement, lengths: Lengths) -> Iterator[Shape]:
    """A machine for every length, whose certificate many lengths can share, and then one for this length alone."""
    is_list, code = isinstance(statement, ListBound), statement.code
    omitted = tuple(k for k, condition in enumerate(conditions_of(code)) if is_list or condition.is_residue)
    shape = Shape(_CAPS[0], words=min(_most_words(statement), 3), omitted=omitted)
    if lengths.onwards and code.defined_for is not None:
        beyond = (n for n in range(lengths.least, LATEST_START + 1) if not where_defined(code, Lengths(n, True)))
        shape = replace(shape, shortest=next(beyond, shape.shortest))
    yield shape
    if not lengths.onwards and _length_may_help(statement, shape):
        yield replace(shape, length=lengths.least)


@lru_cache(maxsize=256)
def _length_may_help(statement: Statement, shape: Shape) -> bool:
    try:
        system = build_system(statement, replace(shape, omitted=()) if statement.code.is_constrained else shape)
    except (OutOfReachError, RecursionError):
        return True
    return system.wants_length or bool(system.left_out)


def _most_words(statement: Statement) -> int:
    return statement.size + 1 if isinstance(statement, ListBound) else 0


def _refinements(statement: Statement, shape: Shape, lengths: Lengths, node_limit: int) -> Iterator[Abstraction]:
    """Coarse machines first: their proofs are smaller."""
    yield (latest := _first_that_fits(statement, shape, node_limit))
    while finer := _finer(latest, lengths):
        yield (latest := explore(statement, finer, node_limit))


def _first_that_fits(statement: Statement, shape: Shape, node_limit: int) -> Abstraction:
    """A constraint or a window may make the machine larger or smaller, so if it is too large, try the other way."""
    count = len(conditions_of(statement.code)) if statement.code.is_constrained else 0
    others = [replace(shape, omitted=() if len(shape.omitted) == count else tuple(range(count)))] * bool(count)
    if isinstance(statement, ListBound) and any(channel.within for channel in statement.channels):
        others.append(replace(shape, windows=False))
    try:
        return explore(statement, shape, node_limit)
    except OutOfReachError:
        for other in others:
            with suppress(OutOfReachError):
                return explore(statement, other, node_limit)
        raise


def _finer(latest: Abstraction, lengths: Lengths) -> Shape | None:
    shape, most_words = latest.shape, _most_words(latest.statement)
    if not latest.survivors(latest.excluded(lengths)).satisfiable():
        return None  # the statement may have no value, and no machine can mend that
    if shape.words < most_words:
        return replace(shape, words=shape.words + 1)
    if unmet := shape.omitted and _survivor(latest, lengths).unmet:
        return replace(shape, omitted=tuple(k for k in shape.omitted if k != unmet[0]))
    if shape.cap < _CAPS[-1] and latest.saturates():
        return replace(shape, cap=_CAPS[_CAPS.index(shape.cap) + 1])
    # Some survivors exist only among the shortest words, which can be left to an exact engine.
    for shortest in (5,) if most_words else (5, 9):
        if shape.shortest < shortest <= lengths.least and _survivor(latest, lengths).length < shortest:
            return replace(shape, shortest=shortest)
    return None


@lru_cache(maxsize=256)
def _survivor(abstraction: Abstraction, lengths: Lengths) -> Survivor:
    return shortest_survivor(abstraction, lengths)
