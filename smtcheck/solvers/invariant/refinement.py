"""Which automaton to try first, and which next when words survive. Coarse ones come first: their proofs are smaller."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import product

from smtcheck.algebra.agreement import Agreement
from smtcheck.algebra.definedness import where_defined
from smtcheck.algebra.lengths import Lengths
from smtcheck.encoders.automaton.conditions import conditions_of
from smtcheck.encoders.automaton.system import Shape
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.kernel.automaton import system_of
from smtcheck.kernel.implications import IMPLICATIONS
from smtcheck.solvers.invariant.abstraction import Abstraction
from smtcheck.solvers.invariant.breaches import meets
from smtcheck.solvers.invariant.details import helpful_details
from smtcheck.solvers.invariant.survivors import Survivor, shortest_survivor
from smtcheck.spec.arithmetic import UndefinedError
from smtcheck.spec.model import ListBound, Statement

LATEST_START = 64  # an argument for every n must take over by this length
_CAPS = (7, 15, 31)


def first_shapes(statement: Statement, lengths: Lengths) -> Iterator[Shape]:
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
        system = system_of(statement, replace(shape, omitted=()) if statement.code.is_constrained else shape)
    except (OutOfReachError, RecursionError):
        return True
    return system.wants_length or bool(system.left_out)


def _most_words(statement: Statement) -> int:
    return statement.size + 1 if isinstance(statement, ListBound) else 0


def alternatives(statement: Statement, shape: Shape) -> list[Shape]:
    """A constraint or a window may make the machine larger or smaller, so if it is too large, try the other way."""
    count = len(conditions_of(statement.code)) if statement.code.is_constrained else 0
    others = [replace(shape, omitted=() if len(shape.omitted) == count else tuple(range(count)))] * bool(count)
    if isinstance(statement, ListBound) and any(channel.within for channel in statement.channels):
        others.append(replace(shape, windows=False))
    return others


def finer(latest: Abstraction, lengths: Lengths) -> Shape | None:
    shape, most_words = latest.shape, _most_words(latest.statement)
    if not latest.survivors(latest.excluded(lengths)).satisfiable():
        return None  # the statement may have no value, and no machine can mend that
    if shape.words < most_words:
        return replace(shape, words=shape.words + 1)
    if unmet := shape.omitted and survivor_of(latest, lengths).unmet:
        return replace(shape, omitted=tuple(k for k in shape.omitted if k != unmet[0]))
    for rule, agreement in product(IMPLICATIONS, latest.system.agreements):
        if (use := (agreement.check, rule)) not in shape.implied and _breaks(
            survivor_of(latest, lengths), agreement, rule
        ):
            return replace(shape, implied=(*shape.implied, use))
    if more := helpful_details(latest.system.monitors, shape.details, survivor_of(latest, lengths).words, lengths):
        return replace(shape, details=shape.details + more)
    if shape.cap < _CAPS[-1] and latest.saturates():
        return replace(shape, cap=_CAPS[_CAPS.index(shape.cap) + 1])
    # Some survivors exist only among the shortest words, which can be left to an exact engine.
    for shortest in (5,) if most_words else (5, 9):
        if shape.shortest < shortest <= lengths.least and survivor_of(latest, lengths).length < shortest:
            return replace(shape, shortest=shortest)
    return None


@lru_cache(maxsize=256)
def survivor_of(abstraction: Abstraction, lengths: Lengths) -> Survivor:
    return shortest_survivor(abstraction, lengths)


def _breaks(survivor: Survivor, agreement: Agreement, rule: str) -> bool:
    try:
        return not meets(IMPLICATIONS[rule](agreement), agreement.code, survivor.words)
    except OutOfReachError:
        return False
    except (InputError, UndefinedError):  # at the survivor's own length, which may not be one of those claimed
        return True
