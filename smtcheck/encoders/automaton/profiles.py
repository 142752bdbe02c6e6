"""Registers that record the profile of u, as `algebra/facts.py` defines it, for one signal of a pair of words.

Where the weights vanish at the right end, positions count from the right instead.
"""

from dataclasses import dataclass

from smtcheck.algebra.facts import MOST_SIGN_CHANGES, Congruence, Facts, Profile
from smtcheck.algebra.moments import HERE, Moment
from smtcheck.algebra.polynomial import LENGTH, POSITION, Polynomial
from smtcheck.encoders.automaton.circuit import FALSE, TRUE, Bit
from smtcheck.encoders.automaton.compiler import Compiler
from smtcheck.encoders.automaton.counters import Counters
from smtcheck.encoders.automaton.machine import Machine
from smtcheck.encoders.automaton.values import Value
from smtcheck.spec.syntax import Name, Num, op

DETAILS: tuple[str, ...] = ()  # the optional parts of a profile, in the order in which the search adds them


@dataclass(frozen=True)
class Premise:
    """A moment that is zero, or zero modulo something, for the named words."""

    name: str
    words: tuple[str, ...]
    moment: Moment
    modulus: Polynomial | None


@dataclass(frozen=True)
class Monitor:
    """Settled bits that give u's profile."""

    words: tuple[str, ...]
    facts: Facts
    nonzero: Bit
    changes_within: list[Bit]
    peak_within: list[Bit]
    total_is: dict[int, Bit]

    def has(self, profile: Profile) -> list[Bit]:
        """Bits that are all true only if u has the profile."""
        changes, peak, total = profile
        return [
            self.nonzero,
            TRUE if changes is None else dict(enumerate(self.changes_within)).get(changes, FALSE),
            TRUE if peak is None else dict(enumerate(self.peak_within)).get(peak, FALSE),
            TRUE if total is None else self.total_is.get(total, FALSE),
        ]


def signal_of(compiler: Compiler, moment: Moment) -> Value:
    here, last = Name(HERE), op("+", Name("n"), Num(moment.beyond))
    inside = op("and", op("<=", Num(moment.first), here), op("<=", here, last))
    return compiler.value(op("if", inside, moment.signal, Num(0)), live=True)


def monitor_signal(compiler: Compiler, counters: Counters, premises: list[Premise]) -> Monitor:
    """The premises share a range and, up to its sign, a signal."""
    machine, circuit, moment = compiler.machine, compiler.circuit, premises[0].moment
    signal, weights = signal_of(compiler, moment), [premise.moment.weight for premise in premises]
    varying = [weight for weight in weights if weight.degree_in_i]
    past_the_end = LENGTH + moment.beyond + 1
    mirrored = any(w.at(i=moment.first - 1) for w in varying) and not any(w.at(i=past_the_end) for w in varying)
    position = past_the_end - POSITION if mirrored else POSITION + moment.first - 1
    congruences = tuple(Congruence(p.name, p.moment.weight.at(i=position), p.modulus) for p in premises)

    whole = counters.counter(signal, prefix=False)
    facts = Facts(moment.beyond - moment.first + 1, whole.stride, congruences)
    total_is = {form.constant: bit for form, bit in whole.held.items() if form.is_number}
    if not varying:
        return Monitor(premises[0].words, facts, total_is[0] ^ 1, [], [], total_is)
    u = counters.counter(signal, prefix=mirrored).running
    reached = [
        machine.ever(circuit.any(bit for form, bit in u.items() if abs(form.constant) > size), f"|u| > {size}") ^ 1
        for size in range(counters.cap)
    ]
    changes = _changes_within(machine, u, min(len(varying) - 1, MOST_SIGN_CHANGES))
    return Monitor(premises[0].words, facts, reached[0] ^ 1, changes, reached, total_is)


def _changes_within(machine: Machine, u: Value, most: int) -> list[Bit]:
    """Entry k: u changes sign at most k times."""
    circuit = machine.circuit
    signs = [circuit.any(bit for form, bit in u.items() if form.constant * sign > 0) for sign in (1, -1)]
    # After round k, ends[s] says that k + 1 values of alternating sign were seen, the last of sign s.
    ends, within = [TRUE, TRUE], []
    for k in range(most + 1):
        ends = [machine.ever(circuit.both(signs[s], ends[1 - s]), f"{k} changes, then {'+-'[s]}") for s in (0, 1)]
        within.append(machine.ever(circuit.any(map(circuit.both, signs, reversed(ends))), f"over {k} changes") ^ 1)
    return within
