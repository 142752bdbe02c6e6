"""Which automaton to try first, and which next when words survive. Coarse ones come first: their proofs are smaller."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from math import inf

from smtcheck.algebra.agreement import Agreement
from smtcheck.algebra.definedness import where_defined
from smtcheck.algebra.facts import Profile, profile_of
from smtcheck.algebra.lengths import Lengths
from smtcheck.codes.checksums import moduli
from smtcheck.encoders.automaton.conditions import conditions_of
from smtcheck.encoders.automaton.residues import is_small_modulus
from smtcheck.encoders.automaton.system import EXACT, Shape
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.kernel.automaton import system_of
from smtcheck.kernel.implications import IMPLICATIONS
from smtcheck.kernel.rules.bound import cannot_wrap
from smtcheck.solvers.invariant.abstraction import Abstraction
from smtcheck.solvers.invariant.breaches import meets
from smtcheck.solvers.invariant.details import helpful_details, hidden_by_the_cap, u_of
from smtcheck.solvers.invariant.survivors import Survivor, shortest_survivor
from smtcheck.spec import limits
from smtcheck.spec.arithmetic import UndefinedError
from smtcheck.spec.functions import next_prime
from smtcheck.spec.model import Code, ListBound, Statement

LATEST_START = 64  # an argument for every n must take over by this length
_CAPS = (7, 15, 31, 63)  # the last only for a constraint that counts
_SHORTEST = (5, 9)
_FIRST_READS = 8
_MANY_STATES = 50_000  # from here on a wasted try costs more than a step that was not needed


def first_shapes(statement: Statement, lengths: Lengths) -> Iterator[Shape]:
    """A machine for every length, whose certificate many lengths can share, and then one for these lengths alone."""
    is_list, code = isinstance(statement, ListBound), statement.code
    omitted = tuple(k for k, condition in enumerate(conditions_of(code)) if is_list or condition.is_residue)
    shape = Shape(_CAPS[0], words=min(_most_words(statement), 3), reads=_FIRST_READS * is_list, omitted=omitted)
    if lengths.onwards and code.defined_for is not None:
        beyond = (n for n in range(lengths.least, LATEST_START + 1) if not where_defined(code, Lengths(n, True)))
        shape = replace(shape, shortest=next(beyond, shape.shortest))
    yield shape
    if lengths.onwards and max(shape.shortest, _SHORTEST[0]) < lengths.least <= LATEST_START:
        yield replace(shape, shortest=lengths.least)
    if not lengths.onwards and (_length_may_help(statement, shape) or _shares_a_prime(code, lengths.least)):
        yield replace(shape, length=lengths.least)


@lru_cache(maxsize=256)
def _length_may_help(statement: Statement, shape: Shape) -> bool:
    try:
        system = system_of(statement, replace(shape, omitted=()) if statement.code.is_constrained else shape)
    except (OutOfReachError, RecursionError):
        return True
    return system.wants_length or bool(system.left_out)


def _shares_a_prime(code: Code, n: int) -> bool:
    """Whether two checks have the same prime modulus at this length."""
    try:
        small = [m for m in moduli(code, n) if m and m <= limits.PRIME]
    except InputError:
        return False
    return any(small.count(m) > 1 and next_prime(m - 1) == m for m in small)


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
    if not latest.survivors(latest.excluded(lengths)).satisfiable():
        return None  # the statement may have no value, and no machine can mend that
    shapes = (step(latest, lengths) for step in _STEPS)
    return next((shape for shape in shapes if shape != latest.shape), None)


def _more_words(latest: Abstraction, _: Lengths) -> Shape:
    return replace(latest.shape, words=min(latest.shape.words + 1, _most_words(latest.statement)))


def _cap_just_too_low(latest: Abstraction, lengths: Lengths) -> Shape:
    """Where u is bounded, following it exactly costs fewer states than following its residue as well."""
    tracks = survivor_of(latest, lengths).tracks
    is_too_low = latest.shape.cap == _CAPS[0] and hidden_by_the_cap(latest.system.monitors, tracks, lengths)
    return replace(latest.shape, cap=_CAPS[1]) if is_too_low else latest.shape


def _what_is_broken(latest: Abstraction, lengths: Lengths) -> Shape:
    """Implications of checks, and one condition on codewords. A fixed residue costs more than agreement does."""
    shape, unused = latest.shape, latest.system.unused
    for agreement in latest.system.agreements:
        needs_exact = _name(agreement) in unused or is_small_modulus(agreement.modulus)
        others = [rule for rule in IMPLICATIONS if rule not in EXACT]
        for rules in (*([rule] for rule in others), *[EXACT] * needs_exact):
            if wider := _with_implication(latest, lengths, shape, agreement, rules):
                shape = wider
                break
    conditions = conditions_of(latest.statement.code)
    unmet = survivor_of(latest, lengths).unmet if shape.omitted else ()
    wanted = [k for k in unmet if shape == latest.shape or not conditions[k].is_residue]
    if not wanted:
        return shape
    first_only = _most_words(latest.statement) == 2 and (shape.first_only or len(shape.omitted) == len(conditions))
    shape = replace(shape, omitted=tuple(k for k in shape.omitted if k != wanted[0]), first_only=first_only)
    return _with_drifting_sums(latest, lengths, shape) if latest.reachable.count() > _MANY_STATES else shape


def _drifting_sums(latest: Abstraction, lengths: Lengths) -> Shape:
    return _with_drifting_sums(latest, lengths, latest.shape)


def _with_drifting_sums(latest: Abstraction, lengths: Lengths, shape: Shape) -> Shape:
    """A constraint often works by making a sum drift, which no profile shows. So follow the sum itself."""
    conditions = conditions_of(latest.statement.code)
    if any(k not in shape.omitted and not condition.is_residue for k, condition in enumerate(conditions)):
        for agreement in latest.system.agreements:
            if _can_spare_its_profile(latest, lengths, _name(agreement)):
                shape = _with_implication(latest, lengths, shape, agreement, EXACT) or shape
    return shape


def _can_spare_its_profile(latest: Abstraction, lengths: Lengths, check: str) -> bool:
    """No other check helps it there, and a modulus that wraps is not what lets the words survive."""
    for monitor in latest.system.monitors:
        varying = [congruence for congruence in monitor.facts.congruences if congruence.weight.degree_in_i]
        if [c.name for c in varying] == [check] and any(u := u_of(monitor, survivor_of(latest, lengths).tracks)):
            return cannot_wrap(monitor.facts, varying[0], Profile(*profile_of(u)[:3]), lengths)
    return False


def _conditions_on_every_word(latest: Abstraction, _: Lengths) -> Shape:
    return replace(latest.shape, first_only=False)


def _more_detail(latest: Abstraction, lengths: Lengths) -> Shape:
    tracks, details = survivor_of(latest, lengths).tracks, latest.shape.details
    return replace(latest.shape, details=details + helpful_details(latest.system.monitors, details, tracks, lengths))


def _higher_cap(latest: Abstraction, _: Lengths) -> Shape:
    caps = _CAPS if latest.statement.code.constraints else _CAPS[:-1]
    cap = next((cap for cap in caps if cap > latest.shape.cap), None)
    return replace(latest.shape, cap=cap) if cap and latest.saturates() else latest.shape


def _more_reads(latest: Abstraction, _: Lengths) -> Shape:
    are_few = isinstance(latest.statement, ListBound) and latest.shape.reads < latest.statement.reads
    return replace(latest.shape, reads=latest.shape.reads * (1 + are_few))


def _later_start(latest: Abstraction, lengths: Lengths) -> Shape:
    """Some survivors exist only among the shortest words, which can be left to an exact engine."""
    for shortest in _SHORTEST[:1] if isinstance(latest.statement, ListBound) else _SHORTEST:
        if latest.shape.shortest < shortest <= lengths.least and survivor_of(latest, lengths).length < shortest:
            return replace(latest.shape, shortest=shortest)
    return latest.shape


# Each gives the same shape if it has nothing to add. The first that has something decides.
_STEPS = (
    _more_words,
    _cap_just_too_low,
    _what_is_broken,
    _drifting_sums,
    _conditions_on_every_word,
    _more_detail,
    _higher_cap,
    _more_reads,
    _later_start,
)


def _with_implication(
    latest: Abstraction, lengths: Lengths, shape: Shape, agreement: Agreement, rules: Sequence[str]
) -> Shape | None:
    """With the cheapest of these rules that the surviving words break, unless the check has one of them already."""
    uses = [(agreement.check, rule) for rule in rules]
    if not set(uses).isdisjoint(shape.implied):
        return None
    broken = (use for use in uses if _breaks(survivor_of(latest, lengths), agreement, use[1]))
    wider = (replace(shape, implied=tuple(sorted((*shape.implied, use)))) for use in broken)
    costs = {each: _cost(latest.statement, each, _name(agreement)) for each in wider}
    return min((each for each in costs if costs[each] < inf), key=costs.__getitem__, default=None)


def _cost(statement: Statement, shape: Shape, check: str) -> float:
    """The registers, with those that are guessed counted twice. Infinite if the machine cannot follow the check."""
    try:
        system = system_of(statement, shape)
    except (OutOfReachError, RecursionError):
        return inf
    return inf if check in system.left_out else 2 * len(system.machine.next) - len(system.machine.initial)


def _name(agreement: Agreement) -> str:
    return agreement.code.checks[agreement.check].name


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
