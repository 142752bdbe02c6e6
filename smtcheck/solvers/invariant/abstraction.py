"""A statement's machine, explored once: which profiles its runs end with, and which of those survive the rules."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from time import process_time

from oxidd.bdd import BDDFunction

from smtcheck.algebra.definedness import doubt_about_values
from smtcheck.algebra.facts import Facts, Profile
from smtcheck.algebra.lengths import Lengths
from smtcheck.allowance import at_most
from smtcheck.encoders.automaton.circuit import FALSE, Bit
from smtcheck.encoders.automaton.obligations import Exclusions
from smtcheck.encoders.automaton.profiles import Monitor
from smtcheck.encoders.automaton.system import Shape, System
from smtcheck.encoders.automaton.tables import Column, accepted_crowd, column_bits
from smtcheck.errors import OutOfReachError
from smtcheck.kernel.automaton import system_of
from smtcheck.kernel.rules import excludes
from smtcheck.solvers.invariant.diagrams import within_memory
from smtcheck.solvers.invariant.reachability import Reachable
from smtcheck.solvers.invariant.tabulate import Tabulated, tabulate
from smtcheck.spec.model import ListBound, Statement


def omissions(system: System) -> list[str]:
    return [
        *(f"{name} is of no help: {why}." for name, why in system.unused.items()),
        *(f"The automaton leaves out {name}, wholly or in part: {why}." for name, why in system.left_out.items()),
    ]


class Abstraction:
    def __init__(self, statement: Statement, shape: Shape, system: System, reachable: Reachable) -> None:
        self.statement, self.shape, self.system, self.reachable = statement, shape, system, reachable
        self.profiles = [self.profiles_in(self.reachable.final, monitor) for monitor in self.system.monitors]
        self._survivors: dict[Exclusions, BDDFunction] = {}

    def profiles_in(self, states: BDDFunction, monitor: Monitor) -> list[Profile]:
        """The tightest profile of each of these final states, where u is not zero."""
        parts: list[tuple[tuple[int | None, ...], BDDFunction]] = [((), states & self._of(monitor.nonzero))]
        for tests in monitor.tests:
            parts = [((*known, value), part) for known, whole in parts for value, part in self._split(whole, tests)]
        return [Profile(*fields) for fields, _ in parts]

    def _of(self, bit: Bit) -> BDDFunction:
        return self.reachable.function([bit])

    def _split(self, states: BDDFunction, tests: dict[int, Bit]) -> list[tuple[int | None, BDDFunction]]:
        parts: list[tuple[int | None, BDDFunction]] = []
        for value, bit in tests.items():
            parts.append((value, states & self._of(bit)))
            states &= self._of(bit ^ 1)
        return [(value, part) for value, part in [*parts, (None, states)] if part.satisfiable()]

    def excluded(self, lengths: Lengths, facts: Sequence[Facts] | None = None) -> Exclusions:
        """`facts` tries other moduli, which the machine does not depend on."""
        known = [monitor.facts for monitor in self.system.monitors] if facts is None else facts
        return tuple(
            _excluded(tuple(profiles), about, lengths) for profiles, about in zip(self.profiles, known, strict=True)
        )

    def survivors(self, excluded: Exclusions) -> BDDFunction:
        if excluded not in self._survivors:
            states = self.reachable.final
            for monitor, profiles in zip(self.system.monitors, excluded, strict=True):
                for profile in profiles:
                    states &= ~self.reachable.function(monitor.has(profile))
            self._survivors[excluded] = states
        return self._survivors[excluded]

    def closes(self, lengths: Lengths, facts: Sequence[Facts] | None = None) -> bool:
        if lengths.least < self.shape.shortest or (self.shape.length and lengths != Lengths(self.shape.length, False)):
            return False
        survivors = self.survivors(self.excluded(lengths, facts))
        return not survivors.satisfiable() and not doubt_about_values(self.statement, lengths)

    def saturates(self) -> bool:
        """Whether some sum reaches the cap, so that a higher cap might show more."""
        return any((self.reachable.states & self._of(bit)).satisfiable() for bit in self.system.saturated)

    def example(self, lengths: Lengths) -> "Abstraction":
        """Where to look for a shortest survivor with all its words."""
        return self


class Crowd(Abstraction):
    """Three words or more. `system`, `reachable` and `profiles` are those of the machine for any two of them."""

    def __init__(self, pair: Abstraction, words: int, seconds: float) -> None:
        self.statement, self.shape, self.pair = pair.statement, replace(pair.shape, words=words), pair
        self.system, self.reachable, self.profiles = pair.system, pair.reachable, pair.profiles
        self._seconds = seconds
        self._found: dict[BDDFunction, list[Column] | str | None] = {}
        self._examples: dict[Lengths, Abstraction] = {}

    def survivors(self, excluded: Exclusions) -> BDDFunction:
        """The pairs that survive, or none if no crowd can be made of them."""
        return self.reachable.function([FALSE]) if self._crowd(excluded) is None else self.pair.survivors(excluded)

    def tabulated(self, excluded: Exclusions) -> Tabulated:
        return _tabulated(self.pair, self.pair.survivors(excluded))

    def _crowd(self, excluded: Exclusions) -> list[Column] | str | None:
        """A shortest one that survives, or why that is not known."""
        if not (pairs := self.pair.survivors(excluded)).satisfiable():
            return None
        if pairs not in self._found:
            try:
                with _bounded(self._seconds):
                    table = self.tabulated(excluded).table
                    self._found[pairs] = accepted_crowd(table, self.shape.words, self.statement.code.alphabet)
            except OutOfReachError as cause:
                self._found[pairs] = f"No automaton could be built for {self.shape.words} words: {cause}."
        return self._found[pairs]

    def example(self, lengths: Lengths) -> Abstraction:
        """The machine for all the words, on a shortest crowd alone."""
        if isinstance(columns := self._crowd(self.excluded(lengths)), str):
            raise OutOfReachError("\n".join([columns, *omissions(self.system)]))
        if columns and lengths not in self._examples:
            system = system_of(self.statement, self.shape)
            reachable, parts = Reachable(system.machine), column_bits(system)
            reachable.follow([list(_spelling(parts, column)) for column in columns])
            whole = Abstraction(self.statement, self.shape, system, reachable)
            # Each pair has made its own guesses, so it may be that no one run serves them all.
            self._examples[lengths] = whole if whole.survivors(whole.excluded(lengths)).satisfiable() else self
        return self._examples.get(lengths, self)


def _spelling(parts: list[list[Bit]], column: Column) -> Iterator[Bit]:
    for bits, number in zip(parts, column, strict=True):
        yield from (bit ^ 1 ^ (number >> place & 1) for place, bit in enumerate(bits))


@lru_cache(maxsize=12)
def _tabulated(pair: Abstraction, survivors: BDDFunction) -> Tabulated:
    return tabulate(pair.system, pair.reachable, survivors)


@lru_cache(maxsize=4096)
def _excluded(profiles: tuple[Profile, ...], facts: Facts, lengths: Lengths) -> tuple[Profile, ...]:
    return tuple(profile for profile in profiles if excludes(facts, profile, lengths))


@contextmanager
def _bounded(seconds: float, spent: float = 0) -> Iterator[None]:
    try:
        with at_most(seconds, spent), within_memory():
            yield
    except RecursionError:
        raise OutOfReachError("it nests too deeply") from None


@dataclass
class _Progress:
    """No work on a machine is done twice, whatever the claim's lengths and however often its time runs out."""

    seconds: float = 0
    system: System | None = None
    reachable: Reachable | None = None
    outcome: Abstraction | None = None
    failure: str = ""  # one that more time would not mend


@lru_cache(maxsize=24)
def _progress(statement: Statement, shape: Shape) -> _Progress:
    return _Progress()


def explore(statement: Statement, shape: Shape, seconds: float) -> Abstraction:
    """Raise `OutOfReachError` if it takes more processor time than that, counting earlier tries, or too much memory."""
    if isinstance(statement, ListBound) and shape.words > 2 and not statement.detects:
        return _crowd(explore(statement, replace(shape, words=2), seconds), shape.words, seconds)
    progress, began = _progress(statement, shape), process_time()
    if progress.outcome:
        return progress.outcome
    if progress.failure:
        raise OutOfReachError(progress.failure)
    try:
        with _bounded(seconds, progress.seconds):
            system = progress.system = progress.system or system_of(statement, shape)
            reachable = progress.reachable = progress.reachable or Reachable(system.machine)
            reachable.explore()
            progress.outcome = Abstraction(statement, shape, system, reachable)
            return progress.outcome
    except OutOfReachError as cause:
        lines = [f"No automaton could be built: {cause}.", *(omissions(progress.system) if progress.system else ())]
        if progress.seconds + process_time() - began < seconds:
            progress.reachable, progress.failure = None, "\n".join(lines)
        raise OutOfReachError("\n".join(lines)) from None
    finally:
        progress.seconds += process_time() - began


_crowd = lru_cache(maxsize=24)(Crowd)
