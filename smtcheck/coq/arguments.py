"""Find the arguments that `Library/Rules.v` checks. Each test here repeats one there, so as to foresee its answer."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from math import gcd

from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.polynomial import LENGTH, POSITION, Polynomial, lift
from smtcheck.coq.text import common_denominator, listed, number, polynomial

_Row = tuple[Polynomial, list[Polynomial]]  # a combination of increments, and its factors


@cache
def is_evident(value: Polynomial, lengths: Lengths, low: int = 0) -> bool:
    """Whether it is evidently not negative for i >= low."""
    length = LENGTH + lengths.least if lengths.onwards else lengths.least
    return all(c >= 0 for _, c in value.at(i=POSITION + low, n=length).terms)


def increment(weight: Polynomial) -> Polynomial:
    return weight.at(i=POSITION + 1) - weight


@dataclass(frozen=True)
class Situation:
    """u runs from `first`, at low - 1, to `last`, at n + beyond."""

    lengths: Lengths
    low: int
    beyond: int
    congruences: tuple[tuple[Polynomial, Polynomial], ...]
    first: int
    last: int
    stride: int

    @cached_property
    def _support(self) -> tuple[int, int]:
        return self.low - (self.first != 0), self.beyond - (self.last == 0)

    def _positive(self, value: Polynomial) -> bool:
        return is_evident(value - 1, self.lengths)

    def _throughout(self, value: Polynomial) -> bool:
        a, b = self._support
        inside = value.at(i=POSITION + a, n=POSITION + LENGTH + (a - b))
        return is_evident(value, self.lengths, a) or all(c >= 0 for _, c in inside.terms)

    def _ends(self, weight: Polynomial) -> Polynomial:
        return weight.at(i=LENGTH + self.beyond + 1) * self.last - weight.at(i=self.low - 1) * self.first

    def wrong_total(self) -> str | None:
        for k, (weight, modulus) in enumerate(self.congruences):
            if self.lengths.fix(increment(weight)):
                continue
            total = self._ends(weight)
            there = [int(part.at(n=self.lengths.least).constant or 0) for part in (total, modulus)]
            if not self.lengths.fix(modulus):
                z = 1 if there[0] > 0 else -1
                found = self._positive(total * z)
            else:
                z = there[0] // (there[1] or 1)
                found = self._positive(total - modulus * z) and self._positive(modulus * (z + 1) - total)
            if found:
                return f"Total {k} {number(z)}"
        return None

    def _magnitudes(self, change: Polynomial) -> list[Polynomial]:
        """Polynomials that are at least |change|: itself, its negative, or its terms' sizes counted from either end."""
        found = [change, change * -1]
        for there, back in [
            (POSITION + (self.low - 2), POSITION - (self.low - 2)),
            (LENGTH + self.beyond + 1 - POSITION,) * 2,
        ]:
            found.append(Polynomial.of((powers, abs(c)) for powers, c in change.at(i=there).terms).at(i=back))
        return [
            size for size in dict.fromkeys(found) if self._throughout(size - change) and self._throughout(size + change)
        ]

    def _exact_row(self, k: int, peak: int) -> str | None:
        weight, modulus = self.congruences[k]
        if self.lengths.fix(self._ends(weight)) or not self.lengths.fix(increment(weight)):
            return None
        if not self.lengths.fix(modulus):
            return f"Row {k} (Const 0) 1 0 0"
        (a, b), stride = self._support, self.stride
        room = self.lengths.least + b - a + 1
        for size in self._magnitudes(increment(weight)):
            primitive = size.summed(1, POSITION)
            scale = common_denominator(primitive)
            for near, far in {
                (j, min(peak, room - j)) for j in range(min(peak, room), -1, -1) if room - j <= peak or j == peak
            }:
                bound = (primitive.at(i=LENGTH + b - far) - primitive.at(i=a + near - 1)) * peak
                for i in range(a, a + near):
                    bound += size.at(i=i) * min(peak, abs(self.first) + stride * (i - self.low + 1))
                for j in range(b - far + 1, b + 1):
                    bound += size.at(i=LENGTH + j) * min(peak, abs(self.last) + stride * (self.beyond - j))
                if self._positive((modulus - bound) * scale):
                    return f"Row {k} {polynomial(primitive * scale)} {scale} {near} {far}"
        return None

    def summed(self, peak: int) -> tuple[list[str], tuple[tuple[Polynomial, Polynomial], ...]]:
        """A row for each congruence, and the congruence on u itself that it gives if u starts and ends at 0."""
        exact = _exact_rows(self, peak)
        rows = [exact.get(k, f"Row {k} (Const 0) 0 0 0") for k in range(len(self.congruences))]
        return rows, tuple((increment(w), lift(0) if k in exact else m) for k, (w, m) in enumerate(self.congruences))

    def enough_moments(self, peak: int, changes: int) -> str | None:
        exact = _exact_rows(self, peak)
        increments = [self.lengths.fix(increment(self.congruences[k][0])) for k in exact]
        for text, change in zip(exact.values(), increments, strict=True):
            for sign in (1, -1) * (changes == 0):
                if self._throughout(change * sign - 1):
                    return f"Moments [{text}] {polynomial(change * sign)} [[Const {number(sign)}]]"
        rows = [(change, [lift(int(j == k)) for j in range(len(exact))]) for k, change in enumerate(increments)]
        if (pivots := self._pivots(rows, changes)) is None:
            return None
        measure, powers = lift(1), list[_Row]()
        for degree in range(changes + 1):
            pivot = pivots[degree]
            row = _mixed(pivot, measure, pivot, lift(0))
            for lower, known in enumerate(powers):
                row = _mixed(row, lift(1), known, pivot[0].coefficient(lower) * -1)
            leading = pivot[0].coefficient(degree)
            measure, powers = measure * leading, [*(_mixed(known, leading, known, lift(0)) for known in powers), row]
        combinations = listed(listed(map(polynomial, factors)) for _, factors in powers)
        return f"Moments {listed(exact.values())} {polynomial(measure)} {combinations}"

    def _pivots(self, rows: list[_Row], changes: int) -> dict[int, _Row] | None:
        """For each degree up to `changes`, a combination of that degree whose leading coefficient is positive."""
        pivots = {}
        for degree in range(max([changes, *(row[0].degree_in_i for row in rows)]), -1, -1):
            signed = (_mixed(row, lift(sign), row, lift(0)) for row in rows for sign in (1, -1))
            if pivot := next((row for row in signed if self._positive(row[0].coefficient(degree))), None):
                pivots[degree], leading = pivot, pivot[0].coefficient(degree)
                rows = [_reduced(_mixed(row, leading, pivot, row[0].coefficient(degree) * -1)) for row in rows]
            elif degree <= changes:
                return None
            rows = [row for row in rows if row[0] and not row[0].coefficient(degree)]
        return pivots


@cache
def _exact_rows(situation: Situation, peak: int) -> dict[int, str]:
    rows = {k: situation._exact_row(k, peak) for k in range(len(situation.congruences))}
    return {k: row for k, row in rows.items() if row}


def _mixed(first: _Row, a: Polynomial, second: _Row, b: Polynomial) -> _Row:
    return first[0] * a + second[0] * b, [s * a + t * b for s, t in zip(first[1], second[1], strict=True)]


def _reduced(row: _Row) -> _Row:
    divisor = gcd(*(int(c) for factor in row[1] for _, c in factor.terms)) or 1
    share = Fraction(1, divisor)
    return _mixed(row, lift(share), row, lift(0))
