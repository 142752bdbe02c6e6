"""The difference of two words' checksums, through iterated suffix sums.

Let s0[i] = x[i] - x'[i], and let level k hold the suffix sums of level k - 1: s1 is the usual u, and
sk[1] = sum of binom(i + k - 2, k - 1) * s0[i]. Those binomials are a basis of the polynomials that take integer
values, so a checksum with polynomial weights differs by an integer combination of s1[1], s2[1], ...

This is an identity, not an assumption. It helps because the solver then learns about the difference, which is zero
almost everywhere, and not about each word. The same goes for any terms in place of x[i], such as a derived sequence.
"""

from collections.abc import Sequence
from itertools import accumulate, combinations, pairwise
from math import comb
from typing import TypeAlias

from smtcheck.encoders.cnf import binary
from smtcheck.encoders.cnf.circuit import FALSE
from smtcheck.encoders.cnf.numbers import Numbers
from smtcheck.encoders.cnf.operations import is_multiple, is_small_modulus
from smtcheck.encoders.cnf.sums import Ladder, Number, Sum, bounds, scale, subtract, total, within

_Pairs: TypeAlias = tuple[tuple[Number, Number], ...]
_DEGREE = 4
_ORDERED_MAGNITUDE = 32  # beyond it, u is binary like the levels above


class SuffixSums:
    """Each level is a list by the number of positions summed, from none to all, in two's complement."""

    def __init__(self, numbers: Numbers, pairs: _Pairs) -> None:
        self._numbers, self.circuit, self.length = numbers, numbers.circuit, len(pairs)
        steps = [0, *(subtract(left, right) for left, right in reversed(pairs))]
        self.magnitudes = [[max(map(abs, bounds(step))) for step in steps]]
        self.moduli: dict[int, int | None] = {}  # by level: what a check's multiple of it must stay under, not to wrap
        self.ladders: list[Ladder] = []
        if sum(self.magnitudes[0]) <= _ORDERED_MAGNITUDE:
            self.ladders = [numbers.ladder(u) for u in accumulate(steps, lambda u, step: total((u, step)))]
            self.magnitudes.append(list(accumulate(self.magnitudes[0])))
            self._levels = [[], self._digits(self.ladders)]
        else:
            self._levels = [self._digits([numbers.ladder(step) for step in steps])]

    def _digits(self, ladders: Sequence[Ladder]) -> list[list[int]]:
        widths = map(binary.signed_width, self.magnitudes[-1])
        return [
            [binary.digit(self.circuit, ladder, index) for index in range(width)]
            for ladder, width in zip(ladders, widths, strict=True)
        ]

    def _level(self, level: int) -> list[list[int]]:
        while len(self._levels) <= level:
            self.magnitudes.append(list(accumulate(self.magnitudes[-1])))
            sums = [[FALSE]]
            for addend, magnitude in zip(self._levels[-1][1:], self.magnitudes[-1][1:], strict=True):
                sums.append(binary.signed_add(self.circuit, sums[-1], addend, binary.signed_width(magnitude)))
            self._levels.append(sums)
        return self._levels[level]

    def whole(self, level: int) -> Number:
        """The level's sum over every position."""
        if level == 1 and self.ladders:
            return self._numbers.from_ladder(self.ladders[-1])
        *bits, sign = self._level(level)[-1]
        return subtract(self._numbers.from_bits(bits), scale(self._numbers.from_truth(sign), 1 << len(bits)))

    def at_least(self, level: int, count: int, value: int) -> int:
        if level == 1 and self.ladders:
            return self.ladders[count].at_least(value)
        return binary.signed_at_least(self.circuit, self._level(level)[count], value)


class Differences:
    def __init__(self, numbers: Numbers, words: Sequence[Sequence[Number]]) -> None:
        self._numbers, self._words = numbers, words
        self._chains: dict[tuple[tuple[int, int], ...], SuffixSums] = {}

    @property
    def chains(self) -> list[SuffixSums]:
        return list(self._chains.values())

    def congruent(self, left: Number, right: Number, modulus: int | None) -> int:
        """Whether one checksum of two words agrees."""
        numbers, difference = self._numbers, self._difference(left, right, modulus)
        return numbers.is_zero(difference) if modulus is None else is_multiple(numbers, difference, modulus)

    def _difference(self, left: Number, right: Number, modulus: int | None) -> Number:
        """Something congruent to left - right; taken term by term, if the two have the same weights."""
        if isinstance(left, int) or isinstance(right, int) or [*left.terms.values()] != [*right.terms.values()]:
            return subtract(left, right)
        numbers, weights = self._numbers, list(left.terms.values())
        atoms = tuple(zip(left.terms, right.terms, strict=True))
        steps = [subtract(numbers.atom(a), numbers.atom(b)) for a, b in atoms]
        if not all(map(numbers.is_small, steps)):
            return subtract(left, right)
        coefficients = _in_binomials(weights)
        # The plain sum, u, is small whatever the modulus, and other checks build on it.
        if len(coefficients) == 1 or (coefficients and not (modulus and is_small_modulus(modulus, len(steps)))):
            chain, moments = self._moments(atoms, coefficients)
            chain.moduli[len(coefficients)] = modulus and -(-modulus // abs(coefficients[-1]))
            return total((left.constant - right.constant, moments))
        if modulus:
            weights = [(weight + modulus // 2) % modulus - modulus // 2 for weight in weights]
        ordered = [numbers.from_ladder(numbers.ladder(step)) for step in steps]
        return total((left.constant - right.constant, *map(scale, ordered, weights)))

    def shared(self, number: Number) -> Number:
        """The same number, through the suffix sums if it is such a difference: a step's own sums then meet `agree`."""
        if isinstance(number, int) or self._numbers.is_small(number):
            return number
        columns = [
            [atom for symbol in word if isinstance(symbol, Sum) for atom in symbol.terms] for word in self._words
        ]
        for first, second in combinations([column for column in columns if column[-1] in number.terms], 2):
            weights = [number.terms.get(atom, 0) for atom in first]
            if weights == [-number.terms.get(atom, 0) for atom in second] and (coefficients := _in_binomials(weights)):
                _, moments = self._moments(tuple(zip(first, second, strict=True)), coefficients)
                replaced = {*first, *second}
                rest = [scale(self._numbers.atom(a), weight) for a, weight in number.terms.items() if a not in replaced]
                return within(total((number.constant, moments, *rest)), number.low, number.high)
        return number

    def _moments(self, atoms: tuple[tuple[int, int], ...], coefficients: list[int]) -> tuple[SuffixSums, Number]:
        if atoms[0][0] > atoms[0][1]:
            atoms, coefficients = tuple((b, a) for a, b in atoms), [-c for c in coefficients]
        if atoms not in self._chains:
            pairs = tuple((self._numbers.atom(a), self._numbers.atom(b)) for a, b in atoms)
            self._chains[atoms] = SuffixSums(self._numbers, pairs)
        chain = self._chains[atoms]
        return chain, total([scale(chain.whole(level), c) for level, c in enumerate(coefficients, 1) if c])


def _in_binomials(weights: Sequence[int]) -> list[int]:
    """The c, ending in no zero, with weights[i - 1] = sum of c[k] * binom(i + k - 1, k); empty if there is none."""
    coefficients: list[int] = []
    for degree in reversed(range(min(_DEGREE + 1, len(weights)))):
        leading = weights[: degree + 1]
        for _ in range(degree):
            leading = [after - before for before, after in pairwise(leading)]
        if coefficients or leading[0]:
            coefficients.insert(0, leading[0])
            weights = [weight - leading[0] * comb(i + degree - 1, degree) for i, weight in enumerate(weights, 1)]
    return [] if any(weights) else coefficients
