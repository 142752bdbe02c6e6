"""Show that an expression with logarithms is at least 0 at every length from some length on.

A *curve* is a function f(n) = L(n) + c_1 log2 p_1(n) + ... + c_k log2 p_k(n), where L and the p are polynomials, the p
are positive, and the c are fractions. Its derivative times ln 2 times the product of the p is a polynomial, so the
signs of that polynomial's coefficients can show that f never falls, or never rises. If f never falls, it is at
least its first value. If it never rises and has a limit, it is at least that limit.

An expression that is no curve, such as ceil(log2(n)), is first replaced by a curve that lies below it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.polynomial import LENGTH, Polynomial, lift
from smtcheck.errors import OutOfReachError
from smtcheck.spec.printing import expression_text
from smtcheck.spec.reals import Real
from smtcheck.spec.syntax import Call, Expr, Fold, Name, Num, Op, free_names, op

BELOW, ABOVE = -1, 1
_LN_2 = (Fraction(69, 100), Fraction(70, 100))  # it lies between these
_LARGEST_DEGREE = 48


@dataclass(frozen=True)
class Curve:
    polynomial: Polynomial
    logs: tuple[tuple[Polynomial, Fraction], ...] = ()

    def __add__(self, other: "Curve") -> "Curve":
        logs = dict(self.logs)
        for p, c in other.logs:
            logs[p] = logs.get(p, 0) + c
        return Curve(self.polynomial + other.polynomial, tuple((p, c) for p, c in logs.items() if c))

    def __mul__(self, factor: Fraction | int) -> "Curve":
        return Curve(self.polynomial * factor, tuple((p, c * factor) for p, c in self.logs if factor))

    def __sub__(self, other: "Curve") -> "Curve":
        return self + other * -1

    def value(self, number: Callable[[Polynomial], Fraction]) -> Real:
        """With that number in place of each polynomial."""
        logs = (Real.of(number(p)).log2() * Real.of(c) for p, c in self.logs)
        return sum(logs, Real.of(number(self.polynomial)))


class Onwards:
    """Reasoning about every n from `least` on. Whatever is not evident raises `OutOfReachError` or is False.

    `exact` gives the value of an expression that does not mention n, and `whole` the polynomial that a sum or a
    binomial coefficient equals.
    """

    def __init__(self, least: int, exact: Callable[[Expr], Real], whole: Callable[[Expr], Polynomial]) -> None:
        self._least, self._exact, self._whole = least, exact, whole

    def log2(self, p: Polynomial) -> Curve:
        if Lengths(self._least, True).sign(p) <= 0:
            raise OutOfReachError(f"{p} is not evidently positive")
        return Curve(lift(0), ((p, Fraction(1)),))

    def is_never_negative(self, curve: Curve) -> bool:
        if self._never_falls(curve):
            return self._first_value(curve).sign() >= 0
        has_limit = curve.polynomial.degree == 0 and sum(c * p.degree for p, c in curve.logs) == 0
        # The powers of n then cancel, and the leading coefficients remain.
        return has_limit and self._never_falls(curve * -1) and curve.value(_leading).sign() >= 0

    def _first_value(self, curve: Curve) -> Real:
        return curve.value(lambda p: _leading(p.at(n=self._least)))

    def _never_falls(self, curve: Curve) -> bool:
        if curve.polynomial.degree + sum(p.degree for p, _ in curve.logs) > _LARGEST_DEGREE:
            raise OutOfReachError("its polynomials have too high a degree")
        above, below = lift(0), lift(1)  # their quotient is the sum of c p'/p
        for p, c in curve.logs:
            above, below = above * p + _derivative(p) * below * c, below * p
        slopes = (_derivative(curve.polynomial) * below * ln_2 + above for ln_2 in _LN_2)
        return all(c > 0 for slope in slopes for _, c in slope.at(n=LENGTH + self._least).terms)

    def bound(self, expr: Expr, side: int) -> Curve:
        """A curve on that side of the expression, which is also shown to have a value at all these lengths."""
        if (p := self._polynomial(expr)) is not None:
            return Curve(p)
        match expr:
            case Op("+", (left, right)):
                return self.bound(left, side) + self.bound(right, side)
            case Op("-", (left, right)):
                return self.bound(left, side) - self.bound(right, -side)
            case Op("neg", (operand,)):
                return self.bound(operand, -side) * -1
            case Op("*", (left, right)):
                return self._product(*((left, right) if "n" in free_names(left) else (right, left)), side)
            case Op("/", (left, right)) if "n" not in free_names(right) and left != Num(1):
                return self._product(left, op("/", Num(1), right), side)
            case Op("^", (base, Num(2))):
                return self._product(base, base, side)
            case Op("//", args):
                return self.bound(Call("floor", (Op("/", args),)), side)
            case Call("floor", (Call("log2", (operand,)),)) if side == BELOW and (p := self._polynomial(operand)):
                # A whole number p is below the next power of 2, so p + 1 is at most that power.
                whole = p.is_integer_valued() and Lengths(self._least, True).sign(p) > 0
                return self.log2(p + 1 if whole else p) - Curve(lift(1))
            case Call("floor" | "ceil" as name, (operand,)):
                outwards = side == (ABOVE if name == "ceil" else BELOW)
                return self.bound(operand, side) + Curve(lift(side if outwards else 0))
            case Call("log2", (operand,)):
                return self._logarithm(operand, side)
        if "n" not in free_names(expr):
            return Curve(lift(self._exact(expr).enclosure()[side == ABOVE]))
        raise OutOfReachError(f"no rule bounds {expression_text(expr)}")

    def _product(self, varying: Expr, factor: Expr, side: int) -> Curve:
        """The factor is replaced by a number."""
        if "n" not in free_names(factor):
            value = self._exact(factor)
            if (c := value.rational) is not None:
                return self.bound(varying, side if c >= 0 else -side) * c
            c = value.enclosure()[side == ABOVE]
        elif side == BELOW:
            c = self._least_value(factor)
        else:
            raise OutOfReachError(f"no rule bounds {expression_text(factor)} from above by a number")
        if not self.is_never_negative(self.bound(varying, BELOW)):
            raise OutOfReachError(f"{expression_text(varying)} may be negative")
        return self.bound(varying, side if c >= 0 else -side) * c

    def _logarithm(self, operand: Expr, side: int) -> Curve:
        if (p := self._polynomial(operand)) is not None:
            return self.log2(p)
        match operand:
            case Op("*" | "/" as sign, (left, right)):
                return self.bound(op("+" if sign == "*" else "-", Call("log2", (left,)), Call("log2", (right,))), side)
            case Op("^", (base, exponent)):
                return self.bound(op("*", exponent, Call("log2", (base,))), side)
        c = self._least_value(operand)
        at_c = self.log2(lift(c))
        # From c on, the slope of log2 is at most 1/(c ln 2).
        return at_c if side == BELOW else at_c + (self.bound(operand, ABOVE) - Curve(lift(c))) * (1 / (c * _LN_2[0]))

    def _least_value(self, expr: Expr) -> Fraction:
        curve = self.bound(expr, BELOW)
        if not self._never_falls(curve):
            raise OutOfReachError(f"{expression_text(expr)} may fall as n grows")
        return self._first_value(curve).enclosure()[0]

    def _polynomial(self, expr: Expr) -> Polynomial | None:
        if "n" not in free_names(expr):
            value = self._exact(expr).rational
            return None if value is None else lift(value)
        match expr:
            case Name("n"):
                return LENGTH
            case Fold() | Op("binom"):
                return self._whole(expr)
            case Op("neg", (operand,)):
                return self._polynomial(op("-", Num(0), operand))
            case Op(sign, (left, right)):
                p, r = self._polynomial(left), self._polynomial(right)
                return None if p is None or r is None else _combined(sign, p, r)
        return None


def _combined(sign: str, p: Polynomial, r: Polynomial) -> Polynomial | None:
    c = r.constant
    if sign in ("+", "-"):
        return p + r if sign == "+" else p - r
    if sign == "*" and p.degree + r.degree <= _LARGEST_DEGREE:
        return p * r
    if sign == "/" and c:
        return p * (1 / c)
    if sign == "^" and c is not None and c.denominator == 1 and 0 <= c * max(p.degree, 1) <= _LARGEST_DEGREE:
        return p**c.numerator
    return None


def _leading(p: Polynomial) -> Fraction:
    return p.terms[-1][1] if p else Fraction()


def _derivative(p: Polynomial) -> Polynomial:
    return Polynomial.of(((0, power - 1), c * power) for (_, power), c in p.terms if power)
