"""Turn sums into circuits: the order encoding where it is small, since it propagates well, and binary elsewhere."""

from collections.abc import Container, Sequence
from itertools import groupby, pairwise
from math import gcd
from typing import TypeAlias

from smtcheck.encoders.cnf import binary
from smtcheck.encoders.cnf.circuit import FALSE, TRUE, Circuit
from smtcheck.encoders.cnf.sums import Ladder, Number, Sum, bounds, scale, subtract, total, within
from smtcheck.errors import OutOfReachError
from smtcheck.spec import limits

_Terms: TypeAlias = tuple[tuple[int, int], ...]
_LADDER_GATES = 40_000  # a sum whose order encoding would cost more goes to binary
_FEW_VALUES = 12


class Numbers:
    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self.atoms: list[Ladder] = []  # each starts at 0
        self._indices: dict[Ladder, int] = {}
        self._ladders: dict[_Terms, Ladder] = {(): Ladder((0,), ())}
        self._bits: dict[tuple[_Terms, int, int], list[int]] = {}

    def unknown(self, name: str, values: Sequence[int]) -> Ladder:
        """A new input that takes any of these increasing values."""
        thresholds = tuple(self.circuit.input(f"{name} >= {value}") for value in values[1:])
        for weaker, stronger in pairwise(thresholds):
            self.circuit.add_clause([weaker, -stronger])
        return Ladder(tuple(values), thresholds)

    def binary_unknown(self, name: str, low: int, high: int) -> Number:
        bits = [self.circuit.input(f"bit {k} of {name} - ({low})") for k in range((high - low).bit_length())]
        self.circuit.require(-binary.at_least(self.circuit, bits, high - low + 1))
        return within(total((low, self.from_bits(bits))), low, high)

    def from_truth(self, literal: int) -> Number:
        if abs(literal) == TRUE:
            return int(literal == TRUE)
        atom = self._intern(Ladder((0, 1), (abs(literal),)))
        return Sum(0, {atom: 1}, 0, 1) if literal > 0 else Sum(1, {atom: -1}, 0, 1)

    def from_bits(self, bits: Sequence[int]) -> Number:
        return total(scale(self.from_truth(bit), 1 << index) for index, bit in enumerate(bits))

    def from_ladder(self, ladder: Ladder) -> Number:
        steps = zip(ladder.values, pairwise((TRUE, *ladder.thresholds, FALSE)), strict=True)
        possible = [(value, reached) for value, (reached, passed) in steps if reached != passed]
        (low, _), (high, literal) = possible[0], possible[-1]
        if len(possible) <= 2:
            return total((low, scale(self.from_truth(literal), high - low)))
        unit = gcd(*(value - low for value, _ in possible))
        atom = Ladder(tuple((v - low) // unit for v, _ in possible), tuple(reached for _, reached in possible[1:]))
        return Sum(low, {self._intern(atom): unit}, low, high)

    def atom(self, index: int) -> Sum:
        return Sum(0, {index: 1}, 0, self.atoms[index].values[-1])

    def _intern(self, ladder: Ladder) -> int:
        index = self._indices.setdefault(ladder, len(self.atoms))
        if index == len(self.atoms):
            self.atoms.append(ladder)
        return index

    def count(self, number: Number) -> int:
        """An upper bound on how many values it takes."""
        if isinstance(number, int):
            return 1
        spread, combinations = (number.high - number.low) // gcd(*number.terms.values()) + 1, 1
        for atom in number.terms:
            combinations *= len(self.atoms[atom].values)
            if combinations >= spread:
                return spread
        return combinations

    def is_small(self, number: Number) -> bool:
        """Whether the order encoding suits it."""
        if isinstance(number, int) or len(number.terms) == 1:
            return True
        unit = gcd(*number.terms.values())
        steps = sum(len(self.atoms[atom].thresholds) for atom in number.terms)
        spread = sum(abs(weight) * self.atoms[atom].values[-1] for atom, weight in number.terms.items()) // unit
        if len(number.terms) == 2:
            spread = min(spread, steps * steps // 4)
        return spread <= max(2 * steps, _FEW_VALUES) and spread * steps <= _LADDER_GATES

    def ladder(self, number: Number) -> Ladder:
        if isinstance(number, int):
            return Ladder((number,), ())
        if self.is_small(number):
            terms = sorted(number.terms.items())
            unit = gcd(*number.terms.values()) * (1 if terms[0][1] > 0 else -1)
            return self._added(tuple((atom, weight // unit) for atom, weight in terms)).scaled(unit, number.constant)
        if number.high - number.low > limits.CNF_CASES:
            raise OutOfReachError(f"an operand would be split into more than the limit of {limits.CNF_CASES} values")
        values = tuple(range(number.low, number.high + 1))
        return Ladder(
            values, tuple(binary.at_least(self.circuit, self.bits(number), v - values[0]) for v in values[1:])
        )

    def _added(self, terms: _Terms) -> Ladder:
        """Add one atom at a time, keeping each partial sum: all the suffix sums, or prefix sums, then share gates."""
        if terms in self._ladders:
            return self._ladders[terms]
        prefix = next((k for k in range(len(terms) - 1, max(len(terms) - 5, 1), -1) if terms[:k] in self._ladders), 0)
        if prefix:
            ladder, parts = self._ladders[terms[:prefix]], [(terms[: k + 1], k) for k in range(prefix, len(terms))]
        else:
            suffix = next(k for k in range(len(terms) + 1) if terms[k:] in self._ladders)
            ladder, parts = self._ladders[terms[suffix:]], [(terms[k:], k) for k in reversed(range(suffix))]
        for part, added in parts:
            atom, weight = terms[added]
            ladder = self._ladders[part] = self._add(ladder, self.atoms[atom].scaled(weight))
        return ladder

    def _add(self, a: Ladder, b: Ladder) -> Ladder:
        if len(a.values) < len(b.values):
            a, b = b, a
        if not b.thresholds:
            return a.scaled(1, b.values[0])
        values = tuple(sorted({x + y for x in a.values for y in b.values}))
        thresholds = []
        for value in values[1:]:
            literal = a.at_least(value - b.values[0])
            for addend, reached in zip(b.values[1:], b.thresholds, strict=True):
                literal = self.circuit.ite(reached, a.at_least(value - addend), literal)
            thresholds.append(literal)
        self.circuit.descending(thresholds)
        return Ladder(values, tuple(thresholds))

    def bits(self, number: Number) -> list[int]:
        """The number less its lower bound, in binary."""
        if isinstance(number, int):
            return []
        terms, width = tuple(sorted(number.terms.items())), (number.high - number.low).bit_length()
        if width > limits.CNF_BITS:
            raise OutOfReachError(f"a value would pass the CNF's limit of {limits.CNF_BITS} bits")
        key = (terms, number.constant - number.low, width)
        if key not in self._bits:
            weighted = [
                (weight * part, literal) for atom, weight in terms for part, literal in self.parts(self.atoms[atom])
            ]
            self._bits[key] = binary.weighted_sum(self.circuit, key[1], weighted, width)
        return self._bits[key]

    def parts(self, ladder: Ladder) -> list[tuple[int, int]]:
        """Weighted literals that add up to the number less its least value."""
        if len(ladder.values) <= 3:
            return [(b - a, t) for (a, b), t in zip(pairwise(ladder.values), ladder.thresholds, strict=True)]
        shifted = ladder.scaled(1, -ladder.values[0])
        return [(1 << k, binary.digit(self.circuit, shifted, k)) for k in range(shifted.values[-1].bit_length())]

    def cases(self, number: Number) -> list[tuple[int, int]]:
        """Each value, with the literal that says the number has it."""
        ladder = self.ladder(number)
        steps = zip(ladder.values, pairwise((TRUE, *ladder.thresholds, FALSE)), strict=True)
        return [(value, self.circuit.both(reached, -passed)) for value, (reached, passed) in steps]

    def at_least(self, number: Number, value: int) -> int:
        low, high = bounds(number)
        if isinstance(number, int) or not low < value <= high:
            return TRUE if value <= low else FALSE
        if len(number.terms) == 2:
            # Comparing two ladders is linear in their sizes, where adding them is quadratic.
            first, second = sorted(number.terms.items())
            if first[1] < 0:
                return -self.at_least(scale(number, -1), 1 - value)
            a, b = self.atoms[first[0]].scaled(first[1], number.constant), self.atoms[second[0]].scaled(second[1])
            return self.circuit.any([self.circuit.both(a.at_least(v), b.at_least(value - v)) for v in a.values])
        if self.is_small(number):
            return self.ladder(number).at_least(value)
        if number.terms[min(number.terms)] < 0:
            return -self.at_least(scale(number, -1), 1 - value)
        return binary.at_least(self.circuit, self.bits(number), value - low)

    def is_zero(self, number: Number) -> int:
        if isinstance(number, int) or not number.low <= 0 <= number.high:
            return TRUE if number == 0 else FALSE
        if len(number.terms) == 2:
            (first, weight), (second, other_weight) = sorted(number.terms.items())
            return self.same(
                self.atoms[first].scaled(weight, number.constant), self.atoms[second].scaled(-other_weight)
            )
        if self.is_small(number):
            ladder = self.ladder(number)
            return self.circuit.both(ladder.at_least(0), -ladder.at_least(1))
        if number.terms[min(number.terms)] < 0:
            return self.is_zero(scale(number, -1))
        return binary.equals(self.circuit, self.bits(number), -number.low)

    def same(self, a: Ladder, b: Ladder) -> int:
        values = sorted({*a.values, *b.values})[1:]
        return self.circuit.all([-self.circuit.xor(a.at_least(value), b.at_least(value)) for value in values])

    def among(self, ladder: Ladder, values: Container[int]) -> int:
        """Whether it has one of these values. Neighbouring values share a gate."""
        runs = (list(run) for is_among, run in groupby(ladder.values, values.__contains__) if is_among)
        return self.circuit.any([self.circuit.both(ladder.at_least(r[0]), -ladder.at_least(r[-1] + 1)) for r in runs])

    def choose_ladder(self, condition: int, then: Ladder, otherwise: Ladder) -> Ladder:
        values = tuple(sorted({*then.values, *otherwise.values}))
        thresholds = tuple(self.circuit.ite(condition, then.at_least(v), otherwise.at_least(v)) for v in values[1:])
        return Ladder(values, thresholds)

    def choose(self, condition: int, then: Number, otherwise: Number) -> Number:
        if abs(condition) == TRUE or then == otherwise:
            return otherwise if condition == FALSE else then
        if self.is_small(then) and self.is_small(otherwise):
            return self.from_ladder(self.choose_ladder(condition, self.ladder(then), self.ladder(otherwise)))
        chosen = total((otherwise, self.gated(condition, subtract(then, otherwise))))
        (low, high), (other_low, other_high) = bounds(then), bounds(otherwise)
        return within(chosen, min(low, other_low), max(high, other_high))

    def gated(self, condition: int, number: Number) -> Number:
        """The number where the condition holds and 0 elsewhere, term by term."""
        if isinstance(number, int):
            return scale(self.from_truth(condition), number)
        terms = [scale(self.from_truth(condition), number.constant)]
        for atom, weight in number.terms.items():
            values, thresholds = self.atoms[atom]
            gated = Ladder(values, tuple(self.circuit.both(condition, literal) for literal in thresholds))
            terms.append(scale(self.from_ladder(gated), weight))
        return within(total(terms), min(number.low, 0), max(number.high, 0))

    def value(self, number: Number, true: frozenset[int]) -> int:
        """What a sum of inputs is in a model."""
        if isinstance(number, int):
            return number
        return number.constant + sum(w * ladder_value(self.atoms[atom], true) for atom, w in number.terms.items())


def ladder_value(ladder: Ladder, true: frozenset[int]) -> int:
    return ladder.values[sum(literal in true for literal in ladder.thresholds)]
