"""Write sums in a standard way, so that those which differ by a rearrangement become the same.

A *form* is a polynomial in a position i and the length n, plus *unknowns* that are multiplied by such polynomials. An
unknown is a whole number that is not taken apart, such as a symbol. Its value depends only on its label and on the
values of its arguments, once the words and n are fixed.

One kind of unknown has a form t for its label. This *total* is the function T on all whole numbers with T(0) = 0 and
T(e) - T(e - 1) = t(e), so T(e) = t(1) + ... + t(e) if e >= 0. A total at e + c, for a small constant c, is written as
the total at e and the terms between.

If F(i) - F(i - 1) = g(i) and b >= a - 1, then the sum of g over a..b telescopes to F(b) - F(a - 1). We find such an F
for each part p(i) U of g, where U is an unknown or 1. Let P be the polynomial with P(i) = p(1) + ... + p(i).

1. If U does not depend on i, take P(i) U.
2. If U is the total T(i) of t, take P(i) T(i) - G(i), where G serves for P(i - 1) t(i). This is summation by parts: as
   T(i - 1) = T(i) - t(i), the step of P T from i - 1 to i is p(i) T(i) + P(i - 1) t(i).
3. Otherwise take the totals of i^k U, each times the coefficient of i^k in p.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

from smtcheck.algebra.polynomial import POSITION, Operand, Polynomial, lift

_FARTHEST_SHIFT = 64


class Unknown(NamedTuple):
    label: Hashable
    args: tuple["Form", ...] = ()


@dataclass(frozen=True)
class Form:
    parts: frozenset[tuple[Unknown | None, Polynomial]] = frozenset()  # None stands for 1

    @staticmethod
    def of(parts: Iterable[tuple[Unknown | None, Polynomial]]) -> "Form":
        merged: dict[Unknown | None, Polynomial] = {}
        for key, times in parts:
            merged[key] = merged[key] + times if key in merged else times
        return Form(frozenset(part for part in merged.items() if part[1]))

    def __add__(self, other: "Form") -> "Form":
        return Form.of([*self.parts, *other.parts])

    def __sub__(self, other: "Form") -> "Form":
        return self + other * -1

    def __mul__(self, factor: Operand) -> "Form":
        return Form.of((key, times * factor) for key, times in self.parts)

    @cached_property
    def polynomial(self) -> Polynomial | None:
        """None if it has an unknown."""
        return None if any(key for key, _ in self.parts) else dict(self.parts).get(None, Polynomial())

    @cached_property
    def moves(self) -> bool:
        """Whether it mentions i. The i in the label of a total is that total's own."""
        return any(times.degree_in_i or _moves(key) for key, times in self.parts)


def known(value: Operand) -> Form:
    return Form.of([(None, lift(value))])


def unknown(label: Hashable, *args: Form) -> Form:
    return Form.of([(Unknown(label, args), lift(1))])


@lru_cache(maxsize=4096)
def at(form: Form, position: Polynomial) -> Form:
    """With the position for i."""
    found = Form()
    for key, times in form.parts:
        if key is None:
            there = known(1)
        elif isinstance(key.label, Form):
            there = _total(key.label, at(key.args[0], position))
        else:
            there = unknown(key.label, *(at(arg, position) for arg in key.args))
        found += there * times.at(i=position)
    return found


def summed(form: Form, low: Polynomial, high: Polynomial) -> Form:
    """Its sum over i in low..high, wherever high >= low - 1."""
    return at(form, low) if low == high else at(_primitive(form), high) - at(_primitive(form), low - 1)


@lru_cache(maxsize=4096)
def _primitive(form: Form) -> Form:
    found = Form()
    for key, times in form.parts:
        alone, rising = Form.of([(key, lift(1))]), times.summed(1, POSITION)
        if key is None or not _moves(key):
            found += alone * rising
        elif isinstance(key.label, Form) and key.args == (known(POSITION),):
            found += alone * rising - _primitive(key.label * rising.at(i=POSITION - 1))
        else:
            for k in range(times.degree_in_i + 1):
                found += unknown(alone * POSITION**k, known(POSITION)) * times.coefficient(k)
    return found


def _total(term: Form, end: Form) -> Form:
    last = dict(end.parts).get(None, Polynomial())  # the end of a sum has no unknown
    shift = int(dict(last.terms).get((0, 0), Fraction()))
    if abs(shift) > _FARTHEST_SHIFT:
        return unknown(term, end)
    base = last - shift
    between = sum((at(term, base + k) for k in range(min(shift, 0) + 1, max(shift, 0) + 1)), Form())
    return (unknown(term, known(base)) if base else Form()) + between * (1 if shift > 0 else -1)


def _moves(key: Unknown | None) -> bool:
    return key is not None and any(arg.moves for arg in key.args)
