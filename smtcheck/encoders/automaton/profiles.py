"""Registers that record the profile of u, as `algebra/facts.py` defines it, for one signal of a pair of words."""

from collections.abc import Callable
from dataclasses import dataclass, field

from smtcheck.algebra.facts import Facts, Profile
from smtcheck.algebra.moments import HERE, Moment
from smtcheck.encoders.automaton.circuit import FALSE, TRUE, Bit
from smtcheck.encoders.automaton.compiler import Compiler
from smtcheck.encoders.automaton.counters import Counters
from smtcheck.encoders.automaton.machine import Machine
from smtcheck.encoders.automaton.tracks import ORIGIN
from smtcheck.encoders.automaton.values import Form, Value, gather
from smtcheck.spec.syntax import Name, Num, op

# The optional parts of a profile, in the order in which the search adds them, each with the fields that it records.
DETAILS = {"running sum": ("area", "turns"), "mass": ("mass",), "ends": ("plateau", "second", "last")}
MIRROR = "mirror"  # one more choice: count positions from the right wherever that may help
# What the details can show. Each further value makes more states.
LARGEST_AREA, LARGEST_MASS, LARGEST_AT_ENDS = 2, 6, 2
_LARGEST_SUMMED = 4  # the running sum of u is followed only while |u| is at most this

Tests = dict[int, Bit]  # for a field of the profile: the values that it can be given, tightest first, and when


@dataclass(frozen=True)
class Monitor:
    """Settled bits that give u's profile.

    D is the signal of `moment` along its range. If `mirrored`, position 1 is the right end of that range.
    """

    words: tuple[str, ...]
    facts: Facts
    moment: Moment
    mirrored: bool
    nonzero: Bit
    changes_within: list[Bit]
    peak_within: list[Bit]
    total_is: Tests
    details: dict[str, Tests] = field(default_factory=dict)  # by the name of the field
    may_mirror: bool = False  # the weights suit the rules better if it is mirrored

    @property
    def tests(self) -> list[Tests]:
        """For each field of a profile in turn."""
        always = {"changes": dict(enumerate(self.changes_within)), "peak": dict(enumerate(self.peak_within))}
        named = always | {"total": self.total_is} | self.details
        return [named.get(name, {}) for name in Profile._fields]

    def has(self, profile: Profile) -> list[Bit]:
        """Bits that are all true only if u has the profile."""
        given = zip(profile, self.tests, strict=True)
        return [self.nonzero, *(tests.get(value, FALSE) for value, tests in given if value is not None)]


def signal_of(compiler: Compiler, moment: Moment) -> Value:
    here, last = Name(HERE), op("+", Name("n"), Num(moment.beyond))
    inside = op("and", op("<=", Num(moment.first), here), op("<=", here, last))
    return compiler.value(op("if", inside, moment.signal, Num(0)), live=True)


class Recorder:
    """Makes the monitor of one signal."""

    def __init__(self, compiler: Compiler, counters: Counters, moment: Moment, mirrored: bool) -> None:
        self._machine, self._circuit, self._tracks = compiler.machine, compiler.circuit, compiler.tracks
        self._counters, self._moment, self._mirrored = counters, moment, mirrored
        self._signal = signal_of(compiler, moment)

    def monitor(self, words: tuple[str, ...], facts: Facts, details: tuple[str, ...]) -> Monitor:
        total_is = _numbers(self._counters.counter(self._signal, prefix=False).held)
        # Each check whose weights vary answers for one sign change, but the first, which answers for none.
        varying = sum(bool(congruence.weight.degree_in_i) for congruence in facts.congruences)
        varying += sum(len(clock.congruences) for clock in facts.clocks)
        if not varying:
            return Monitor(words, facts, self._moment, self._mirrored, total_is[0] ^ 1, [], [], total_is)
        u = self._counters.counter(self._signal, prefix=self._mirrored).running
        peaks = [self._never(self._beyond(u, size), f"|u| > {size}") for size in range(self._counters.cap)]
        # A known area is as good as one more check.
        changes = _changes_within(self._machine, u, varying - 1 + ("running sum" in details))
        makers: dict[str, Callable[[], list[Tests]]] = {
            "running sum": lambda: self._running_sum(u, max(varying - 2, 0)),
            "mass": lambda: self._mass(u),
            "ends": lambda: self._ends(u),
        }
        recorded = {
            name: tests
            for detail, names in DETAILS.items()
            if detail in details
            for name, tests in zip(names, makers[detail](), strict=True)
        }
        return Monitor(words, facts, self._moment, self._mirrored, peaks[0] ^ 1, changes, peaks, total_is, recorded)

    def _never(self, stream: Bit, name: str) -> Bit:
        return self._machine.ever(stream, name) ^ 1

    def _beyond(self, u: Value, size: int) -> Bit:
        return self._circuit.any(bit for form, bit in u.items() if abs(form.constant) > size or not form.is_number)

    def _between(self, low: int, short_of_the_end: int) -> Bit:
        """The stream that is true at the positions j from `low` to N - `short_of_the_end`."""
        left, right = (short_of_the_end, low - 1) if self._mirrored else (low - 1, short_of_the_end)
        past_the_left = self._tracks.up_to(ORIGIN, self._moment.first + left - 1) ^ 1
        return self._circuit.both(past_the_left, self._tracks.up_to("n", self._moment.beyond - right))

    def _summed(self, u: Value, term: Callable[[int], int], cap: int) -> tuple[Value, Value]:
        """The sum of term(u_j) so far, and settled. It saturates at the cap."""
        inside = self._between(1, 0)
        terms = [(Form(term(form.constant)), self._circuit.both(inside, bit)) for form, bit in u.items()]
        summand = gather(self._circuit, [*terms, (Form(0), inside ^ 1)])
        counter = Counters(self._machine, cap).counter(summand, prefix=False)
        return counter.running, counter.held

    def _running_sum(self, u: Value, most_turns: int) -> list[Tests]:
        """If u sums to zero, its running sums from the two ends differ only in sign, so either end will do."""
        running, area = self._summed(u, lambda k: k if abs(k) <= _LARGEST_SUMMED else 0, LARGEST_AREA + 1)
        followed = self._never(self._beyond(u, _LARGEST_SUMMED), "u is too large to sum")
        fields = _numbers(area), dict(enumerate(_changes_within(self._machine, running, most_turns)))
        return [{value: self._circuit.both(followed, bit) for value, bit in tests.items()} for tests in fields]

    def _mass(self, u: Value) -> list[Tests]:
        cap = min(LARGEST_MASS + 1, self._counters.cap)  # so that a u that saturates takes the mass with it
        masses = _numbers(self._summed(u, lambda k: min(abs(k), cap), cap)[1])
        return [{most: self._circuit.any(masses[k] for k in range(most + 1)) for most in range(1, cap)}]

    def _ends(self, u: Value) -> list[Tests]:
        circuit = self._circuit
        small = {value: bit for value, bit in _numbers(u).items() if abs(value) <= LARGEST_AT_ENDS}

        def throughout(places: Bit, name: str) -> Tests:
            return {k: self._never(circuit.both(places, bit ^ 1), f"{name} is not {k}") for k, bit in small.items()}

        plateau = throughout(self._between(3, 1), "the plateau")
        second = throughout(circuit.both(self._between(2, 0), self._between(3, 0) ^ 1), "u_2")
        last = throughout(circuit.both(self._between(1, 0), self._between(1, 1) ^ 1), "u_N")
        # The values at the ends are of no use without a plateau, and would only split the profiles.
        is_flat = circuit.any(plateau.values())
        return [plateau, *({k: circuit.both(is_flat, bit) for k, bit in end.items()} for end in (second, last))]


def _numbers(value: Value) -> Tests:
    return {form.constant: bit for form, bit in value.items() if form.is_number}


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
