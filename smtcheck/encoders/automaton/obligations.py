"""The three formulas that make a set of states an inductive invariant. Each must be unsatisfiable.

The set is given by what it forbids: a list of patterns, each a list of register numbers from 1, negated where the
register is false. The patterns may come from anywhere, since the transitions come from the statement.
"""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from smtcheck.algebra.facts import Profile
from smtcheck.encoders.automaton.circuit import Bit
from smtcheck.encoders.automaton.system import System
from smtcheck.encoders.dimacs import Cnf

Patterns: TypeAlias = Sequence[Sequence[int]]
Exclusions: TypeAlias = tuple[tuple[Profile, ...], ...]  # for each monitor


def fails_at_the_start(system: System, forbidden: Patterns) -> Cnf:
    formula = Clauses(system)
    formula.require(system.machine.initial)
    formula.match_some(forbidden, list(system.machine.next))
    return formula.cnf()


def is_not_preserved(system: System, forbidden: Patterns) -> Cnf:
    """Its last variables stand for the patterns, in order: each implies that the next state matches its pattern."""
    formula = Clauses(system)
    formula.require(system.machine.rules)
    formula.match_none(forbidden, list(system.machine.next))
    formula.match_some(forbidden, list(system.machine.next.values()))
    return formula.cnf()


def admits_a_survivor(system: System, forbidden: Patterns, excluded: Exclusions) -> Cnf:
    formula = Clauses(system)
    survival = formula.survival(excluded)
    formula.clauses += survival
    formula.match_none(forbidden, list(system.machine.next))
    return formula.cnf()


class Clauses:
    """A growing formula, with a variable for each node of the circuit that it mentions."""

    def __init__(self, system: System) -> None:
        self._system, self._circuit = system, system.machine.circuit
        self._numbers = {0: 1}  # node -> variable; variable 1 is the constant false
        self._count = 1
        self.clauses = [[-1]]

    def cnf(self) -> Cnf:
        names = {
            self._numbers[bit >> 1]: name for bit, name in self._circuit.names.items() if bit >> 1 in self._numbers
        }
        return Cnf(self._count, self.clauses, names)

    def _fresh(self) -> int:
        self._count += 1
        return self._count

    def _literal(self, bit: Bit) -> int:
        return -self._numbers[bit >> 1] if bit & 1 else self._numbers[bit >> 1]

    def literals(self, bits: Iterable[Bit]) -> list[int]:
        bits = list(bits)
        for node in self._circuit.cone(bits):
            if node not in self._numbers:
                gate = self._numbers[node] = self._fresh()
                if inputs := [self._literal(bit) for bit in self._circuit.gates[node]]:
                    self.clauses += [[-gate, literal] for literal in inputs]
                    self.clauses.append([gate, *(-literal for literal in inputs)])
        return [self._literal(bit) for bit in bits]

    def require(self, bits: Iterable[Bit]) -> None:
        self.clauses += [[literal] for literal in self.literals(bits)]

    def survival(self, excluded: Exclusions) -> list[list[int]]:
        """Clauses for a final state in which no monitor shows one of its excluded profiles."""
        clauses = [[literal] for literal in self.literals(self._system.machine.final)]
        for monitor, profiles in zip(self._system.monitors, excluded, strict=True):
            clauses += [[-literal for literal in self.literals(monitor.has(profile))] for profile in profiles]
        return clauses

    def match_none(self, patterns: Patterns, state: list[Bit]) -> None:
        registers = self.literals(state)
        self.clauses += [[-literal for literal in spelled(pattern, registers)] for pattern in patterns]

    def match_some(self, patterns: Patterns, state: list[Bit]) -> None:
        registers = self.literals(state)
        matches = [self._fresh() for _ in patterns]
        for matched, pattern in zip(matches, patterns, strict=True):
            self.clauses += [[-matched, literal] for literal in spelled(pattern, registers)]
        self.clauses.append(matches)


def spelled(pattern: Sequence[int], registers: list[int]) -> list[int]:
    """The literals that say that the registers match the pattern."""
    return [registers[k - 1] if k > 0 else -registers[-k - 1] for k in pattern]
