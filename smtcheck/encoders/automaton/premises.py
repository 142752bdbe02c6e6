"""Equations and congruences between weighted sums, grouped by the signal that they weigh."""

from collections import defaultdict

from smtcheck.algebra.moments import as_moment
from smtcheck.algebra.polynomial import Polynomial
from smtcheck.encoders.automaton.compiler import Compiler
from smtcheck.encoders.automaton.counters import Counters
from smtcheck.encoders.automaton.profiles import Monitor, Premise, monitor_signal, signal_of
from smtcheck.errors import OutOfReachError
from smtcheck.spec.syntax import Expr, Fold, Symbol, walk


class Premises:
    def __init__(self, compiler: Compiler, counters: Counters, details: tuple[str, ...]) -> None:
        self._compiler, self._counters, self._details = compiler, counters, details
        self._signals: dict[tuple[int, int, int], list[Premise]] = defaultdict(list)

    def add(self, name: str, words: tuple[str, ...], difference: Expr, modulus: Polynomial | None) -> None:
        """The difference is a multiple of the modulus or, without one, zero."""
        moment = as_moment(difference)
        for node in walk(moment.signal):
            if isinstance(node, Fold):
                raise OutOfReachError("it is not linear in a running sum, so its differences are unbounded")
            if isinstance(node, Symbol) and node.sequence:
                raise OutOfReachError(f"the sequence {node.sequence} is recursive, and not a running sum")
        counter = self._counters.counter(signal_of(self._compiler, moment), prefix=False)
        self._signals[counter.number, moment.first, moment.beyond].append(Premise(name, words, moment, modulus))

    def monitors(self) -> list[Monitor]:
        return [monitor_signal(self._compiler, self._counters, premises) for premises in self._signals.values()]
