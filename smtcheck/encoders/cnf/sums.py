"""Integers that depend on the inputs, before any circuit adds them up.

A `Ladder` is the order encoding of a number with few values. A `Sum` is a linear form in ladders. Keeping sums
unevaluated lets equal terms cancel, and lets each use choose between the order encoding and binary.
"""

from bisect import bisect_left
from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from smtcheck.encoders.cnf.circuit import FALSE, TRUE


class Ladder(NamedTuple):
    """`values` increase. `thresholds[k]` says that the number is at least `values[k + 1]`."""

    values: tuple[int, ...]
    thresholds: tuple[int, ...]

    def at_least(self, value: int) -> int:
        index = bisect_left(self.values, value)
        return TRUE if index == 0 else FALSE if index == len(self.values) else self.thresholds[index - 1]

    def scaled(self, factor: int, offset: int = 0) -> "Ladder":
        values = tuple(offset + factor * value for value in self.values)
        if factor > 0:
            return Ladder(values, self.thresholds)
        return Ladder(values[::-1], tuple(-literal for literal in reversed(self.thresholds)))


class Sum(NamedTuple):
    """`constant` plus weight * atom for each entry of `terms`. In every model it lies in `low..high`.

    An atom is the index of a ladder in `Numbers.atoms`.
    """

    constant: int
    terms: dict[int, int]
    low: int
    high: int


Number: TypeAlias = int | Sum


def bounds(number: Number) -> tuple[int, int]:
    return (number, number) if isinstance(number, int) else (number.low, number.high)


def within(number: Number, low: int, high: int) -> Number:
    """The same number, which the caller knows to lie in `low..high` in every model."""
    if isinstance(number, int):
        return number
    low, high = max(low, number.low), min(high, number.high)
    return low if low == high else Sum(number.constant, number.terms, low, high)


def scale(number: Number, factor: int) -> Number:
    if isinstance(number, int):
        return number * factor
    if factor == 0:
        return 0
    low, high = (number.low, number.high) if factor > 0 else (number.high, number.low)
    terms = {atom: weight * factor for atom, weight in number.terms.items()}
    return Sum(number.constant * factor, terms, low * factor, high * factor)


def total(numbers: Iterable[Number]) -> Number:
    constant = low = high = 0
    terms: dict[int, int] = {}
    for number in numbers:
        if isinstance(number, int):
            constant, low, high = constant + number, low + number, high + number
            continue
        constant, low, high = constant + number.constant, low + number.low, high + number.high
        for atom, weight in number.terms.items():
            terms[atom] = terms.get(atom, 0) + weight
    if 0 in terms.values():
        terms = {atom: weight for atom, weight in terms.items() if weight}
    return Sum(constant, terms, low, high) if terms else constant


def subtract(left: Number, right: Number) -> Number:
    return total((left, scale(right, -1)))
