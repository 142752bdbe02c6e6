"""Registers that record the profile of u, as `algebra/facts.py` defines it, for one signal of a pair of words."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from smtcheck.algebra.facts import Facts, Profile
from smtcheck.algebra.moments import HERE, Moment
from smtcheck.encoders.automaton.circuit import FALSE, TRUE, Bit
from smtcheck.encoders.automaton.compiler import Compiler
from smtcheck.encoders.automaton.counters import Counters
from smtcheck.encoders.automaton.machine import Machine
from smtcheck.encoders.automaton.tracks import ORIGIN
from smtcheck.encoders.automaton.values import Value
from smtcheck.spec.syntax import Name, Num, op

# The optional parts of a profile, in the order in which the search adds them, each with the fields that it records.
DETAILS = {
    "drift": ("area_sign",),
    "running sum": ("area", "turns"),
    "mass": ("mass",),
    "ends": ("plateau", "second", "last"),
}
MIRROR = "mirror"  # one more choice: count positions from the right wherever that may help
# A detail is given up if a running sum of u, its mass, or a value at its ends passes these. More would cost states.
LARGEST_AREA, LARGEST_MASS, LARGEST_AT_ENDS = 2, 6, 2
_LARGEST_DRIFT = 4

_State = tuple[int, ...]
_Letter = TypeVar("_Letter")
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


def detail_name(detail: str, facts: Facts) -> str:
    """How a shape asks for the detail on one signal, which is known by its first check."""
    return f"{detail} of {facts.checks[0].name}"


def details_among(names: tuple[str, ...], facts: Facts) -> tuple[str, ...]:
    return tuple(detail for detail in (*DETAILS, MIRROR) if detail_name(detail, facts) in names)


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
            "drift": lambda: self._drift(_numbers(u)),
            "running sum": lambda: self._running_sum(_numbers(u), max(varying - 2, 0)),
            "mass": lambda: self._mass(_numbers(u)),
            "ends": lambda: self._ends(_numbers(u)),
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

    def _drift(self, u: Tests) -> list[Tests]:
        ends = self._follow("drift", (0, 0), u, self._between(1, 0), drift_after)
        return [{s: self._circuit.any(bit for end, bit in ends.items() if sign_shown(end) == s) for s in (1, -1)}]

    def _running_sum(self, u: Tests, most_turns: int) -> list[Tests]:
        """If u sums to zero, its running sums from the two ends differ only in sign, so either end will do."""

        def move(state: _State, value: int) -> _State | None:
            area, sign, turns = state[0] + value, state[1], state[2]
            if abs(area) > LARGEST_AREA:
                return None
            return area, (area > 0) - (area < 0) or sign, min(turns + (area * sign < 0), most_turns + 1)

        ends = self._follow("running sum", (0, 0, 0), u, self._between(1, 0), move)
        turns = self._field(ends, 2)
        return [self._field(ends, 0), self._at_most(turns, range(most_turns + 1))]

    def _mass(self, u: Tests) -> list[Tests]:
        def move(state: _State, value: int) -> _State | None:
            mass = state[0] + abs(value)
            return (mass,) if mass <= LARGEST_MASS else None

        masses = self._field(self._follow("mass", (0,), u, self._between(1, 0), move), 0)
        return [self._at_most(masses, range(1, LARGEST_MASS + 1))]

    def _ends(self, u: Tests) -> list[Tests]:
        """The state lists what has been read of the three parts: the value at one end, the plateau, and the other."""
        circuit, plateau = self._circuit, self._between(3, 1)
        second = circuit.both(self._between(2, 1), plateau ^ 1)
        last = circuit.both(self._between(2, 0), self._between(2, 1) ^ 1)
        parts = [second, plateau, last] if self._mirrored else [last, plateau, second]
        letters = {
            (number, value): circuit.both(part, bit)
            for number, part in enumerate(parts)
            for value, bit in u.items()
            if abs(value) <= LARGEST_AT_ENDS
        }

        def move(state: _State, letter: tuple[int, int]) -> _State | None:
            part, value = letter
            if len(state) == part:
                return (*state, value)
            return state if len(state) == 2 and letter == (1, state[1]) else None

        ends = self._follow("ends", (), letters, circuit.any(parts), move)
        whole: dict[_State, Bit] = {state: bit for state, bit in ends.items() if len(state) == 3}
        return [self._field(whole, k) for k in ((1, 0, 2) if self._mirrored else (1, 2, 0))]

    def _follow(
        self,
        name: str,
        start: _State,
        letters: dict[_Letter, Bit],
        active: Bit,
        move: Callable[[_State, _Letter], _State | None],
    ) -> dict[_State, Bit]:
        """Run a small automaton on the active positions, and give the settled bit for each of its states.

        Where it has no move, or no letter is true, it gives up for good. All such runs share one code, the highest.
        """
        machine, circuit = self._machine, self._circuit
        states, numbers, sources = [start], {start: 0}, defaultdict(list)
        for state, letter in ((state, letter) for state in states for letter in letters):
            if (target := move(state, letter)) is not None:
                if numbers.setdefault(target, len(states)) == len(states):
                    states.append(target)
                sources[target].append((state, letter))
        registers = [machine.register(f"{name} bit {place}") for place in range(len(states).bit_length())]
        now = {state: circuit.spells(registers, numbers[state]) for state in states}
        arrives = {s: circuit.any(circuit.both(now[a], letters[b]) for a, b in pairs) for s, pairs in sources.items()}
        for place, register in enumerate(registers):
            is_clear = circuit.any(bit for state, bit in arrives.items() if not numbers[state] >> place & 1)
            machine.next[register] = circuit.either(
                circuit.both(active, is_clear ^ 1), circuit.both(active ^ 1, register)
            )
        return now

    def _field(self, states: Mapping[_State, Bit], place: int) -> Tests:
        values = sorted({state[place] for state in states})
        return {k: self._circuit.any(bit for state, bit in states.items() if state[place] == k) for k in values}

    def _at_most(self, tests: Tests, limits: range) -> Tests:
        return {most: self._circuit.any(bit for k, bit in tests.items() if k <= most) for most in limits}


def drift_after(state: _State, value: int) -> _State | None:
    """Add the value to a sum that is k if the state is (k, 0), at least k if it is (k, 1), and at most k if (k, -1)."""
    k, side = state[0] + value, state[1]
    if abs(k) <= _LARGEST_DRIFT:
        return k, side
    sign = 1 if k > 0 else -1
    return None if side == -sign else (sign * _LARGEST_DRIFT, sign)


def sign_shown(state: _State) -> int | None:
    k, side = state
    return (1 if k > 0 else -1) if k and k * side >= 0 else None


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
