"""A statement's machine, explored once: which profiles its runs end with, and which of those survive the rules."""

from collections.abc import Sequence
from functools import lru_cache

from oxidd.bdd import BDDFunction

from smtcheck.algebra.definedness import doubt_about_values
from smtcheck.algebra.facts import Facts, Profile
from smtcheck.algebra.lengths import Lengths
from smtcheck.encoders.automaton.circuit import Bit
from smtcheck.encoders.automaton.obligations import Exclusions
from smtcheck.encoders.automaton.profiles import Monitor
from smtcheck.encoders.automaton.system import Shape, System
from smtcheck.errors import OutOfReachError
from smtcheck.kernel.automaton import system_of
from smtcheck.kernel.rules import excludes
from smtcheck.solvers.invariant.reachability import Reachable
from smtcheck.spec.model import Statement


def omissions(system: System) -> list[str]:
    return [
        *(f"{name} is of no help: {why}." for name, why in system.unused.items()),
        *(f"The automaton leaves out {name}, wholly or in part: {why}." for name, why in system.left_out.items()),
    ]


class Abstraction:
    def __init__(self, statement: Statement, shape: Shape, node_limit: int) -> None:
        self.statement, self.shape = statement, shape
        self.system = system_of(statement, shape)
        try:
            self.reachable = Reachable(self.system.machine, node_limit)
        except OutOfReachError as cause:
            raise OutOfReachError("\n".join([f"{cause}.", *omissions(self.system)])) from None
        self.profiles = [self.profiles_in(self.reachable.final, monitor) for monitor in self.system.monitors]
        self._survivors: dict[Exclusions, BDDFunction] = {}

    def profiles_in(self, states: BDDFunction, monitor: Monitor) -> list[Profile]:
        """The tightest profile of each of these final states, where u is not zero."""
        return [
            Profile(changes, peak, total)
            for changes, first in self._split(
                states & self._of(monitor.nonzero), dict(enumerate(monitor.changes_within))
            )
            for peak, second in self._split(first, dict(enumerate(monitor.peak_within)))
            for total, _ in self._split(second, monitor.total_is)
        ]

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


@lru_cache(maxsize=4096)
def _excluded(profiles: tuple[Profile, ...], facts: Facts, lengths: Lengths) -> tuple[Profile, ...]:
    return tuple(profile for profile in profiles if excludes(facts, profile, lengths))


def explore(statement: Statement, shape: Shape, node_limit: int) -> Abstraction:
    outcome = _explore(statement, shape, node_limit)
    if isinstance(outcome, str):
        raise OutOfReachError(outcome)
    return outcome


@lru_cache(maxsize=12)
def _explore(statement: Statement, shape: Shape, node_limit: int) -> Abstraction | str:
    """Failures are remembered too: every length of a claim would repeat them."""
    try:
        return Abstraction(statement, shape, node_limit)
    except OutOfReachError as cause:
        return f"No automaton could be built: {cause}"
    except MemoryError:
        return "No automaton could be built: its decision diagrams ran out of room"
    except RecursionError:
        return "No automaton could be built: it nests too deeply"
