"""Polynomials in a position i and the length n, with exact rational coefficients."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from math import comb, prod


@dataclass(frozen=True)
class Polynomial:
    terms: tuple[tuple[tuple[int, int], Fraction], ...] = ()  # ((power of i, power of n), coefficient), sorted

    @staticmethod
    def of(terms: Iterable[tuple[tuple[int, int], Fraction | int]]) -> "Polynomial":
        merged: dict[tuple[int, int], Fraction] = defaultdict(Fraction)
        for powers, coefficient in terms:
            merged[powers] += coefficient
        return Polynomial(tuple(sorted(term for term in merged.items() if term[1])))

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: "Operand") -> "Polynomial":
        return Polynomial.of(self.terms + lift(other).terms)

    def __sub__(self, other: "Operand") -> "Polynomial":
        return self + lift(other) * -1

    def __mul__(self, other: "Operand") -> "Polynomial":
        pairs = product(self.terms, lift(other).terms)
        return Polynomial.of(((a + c, b + d), s * t) for ((a, b), s), ((c, d), t) in pairs)

    def __pow__(self, exponent: int) -> "Polynomial":
        return prod([self] * exponent, start=lift(1))

    @property
    def degree_in_i(self) -> int:
        return max((power for (power, _), _ in self.terms), default=0)

    @property
    def degree(self) -> int:
        return max((sum(powers) for powers, _ in self.terms), default=0)

    @property
    def constant(self) -> Fraction | None:
        """Its value, if that depends on neither i nor n."""
        return None if self.degree else sum((coefficient for _, coefficient in self.terms), Fraction())

    @property
    def unsigned(self) -> "Polynomial":
        """With every coefficient made positive. It bounds the absolute value wherever i and n are at least 0."""
        return Polynomial(tuple((powers, abs(coefficient)) for powers, coefficient in self.terms))

    def coefficient(self, power: int) -> "Polynomial":
        """Of i to that power."""
        return Polynomial.of(((0, b), coefficient) for (a, b), coefficient in self.terms if a == power)

    def at(self, i: "Operand | None" = None, n: "Operand | None" = None) -> "Polynomial":
        new_i, new_n = POSITION if i is None else lift(i), LENGTH if n is None else lift(n)
        s, t = new_i.constant, new_n.constant
        if t is not None and (s is not None or i is None):
            return Polynomial.of(
                ((0 if s is not None else a, 0), c * (1 if s is None else s) ** a * t**b) for (a, b), c in self.terms
            )
        return sum((new_i**a * new_n**b * c for (a, b), c in self.terms), Polynomial())

    def summed(self, low: "Operand", high: "Operand") -> "Polynomial":
        """The sum over i in low..high, valid when high >= low - 1."""
        # Find F with F(i) - F(i - 1) equal to this, from the highest power down.
        rest, primitive = self, Polynomial()
        while rest:
            top = rest.degree_in_i + 1
            leading = rest.coefficient(top - 1) * Fraction(1, top)
            primitive += leading * POSITION**top
            rest -= leading * Polynomial.of(((k, 0), -comb(top, k) * (-1) ** (top - k)) for k in range(top))
        return primitive.at(i=high) - primitive.at(i=lift(low) - 1)

    def divided_by(self, divisor: "Polynomial") -> tuple["Polynomial", "Polynomial"]:
        """The quotient and the remainder, for polynomials in n alone and a divisor that is not zero."""
        quotient, rest = Polynomial(), self
        while rest and rest.degree >= divisor.degree:
            term = LENGTH ** (rest.degree - divisor.degree) * (rest.terms[-1][1] / divisor.terms[-1][1])
            quotient, rest = quotient + term, rest - term * divisor
        return quotient, rest

    def is_integer_valued(self) -> bool:
        """Integer values on a grid as wide as the degree give integer finite differences, so integers everywhere."""
        grid = range(self.degree + 1)
        return all(sum(c * i**a * n**b for (a, b), c in self.terms).denominator == 1 for i in grid for n in grid)

    def __str__(self) -> str:
        def term(a: int, b: int, size: Fraction) -> str:
            factors = [name if power == 1 else f"{name}^{power}" for name, power in (("i", a), ("n", b)) if power]
            return "*".join([str(size)] * (size != 1 or not factors) + factors)

        text = " ".join(f"{'-' if c < 0 else '+'} {term(a, b, abs(c))}" for (a, b), c in reversed(self.terms))
        return text.removeprefix("+ ") or "0"


Operand = Polynomial | Fraction | int


def lift(value: Operand) -> Polynomial:
    return value if isinstance(value, Polynomial) else Polynomial((((0, 0), Fraction(value)),) if value else ())


POSITION = Polynomial.of([((1, 0), 1)])
LENGTH = Polynomial.of([((0, 1), 1)])
