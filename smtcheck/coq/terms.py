"""Polynomials in i, n and one signal, as the terms of `Library/Checks.v`."""

from dataclasses import dataclass
from fractions import Fraction

from smtcheck.algebra.polynomial import LENGTH, POSITION, Polynomial, lift
from smtcheck.coq.parts import CodeParts
from smtcheck.coq.signals import is_read, reads_word, signal_of
from smtcheck.coq.text import NotCoveredError, common_denominator, number, polynomial
from smtcheck.coq.unfolding import constant
from smtcheck.spec.syntax import Expr, Name, Num, Op, Symbol, children

_MOST_DENOMINATOR, _MOST_POWER = 720, 12
_ZERO = Polynomial()
_I = Name("i")


@dataclass(frozen=True)
class Term:
    """(offset + slope * signal) / denominator, each as the library works it out."""

    text: str
    offset: Polynomial
    slope: Polynomial = _ZERO
    denominator: int = 1

    @property
    def value(self) -> Polynomial:
        return self.offset * Fraction(1, self.denominator)


def length_term(expr: Expr, code: CodeParts) -> Term:
    reader = Terms(code)
    try:
        term = reader.term(expr)
    except NotCoveredError:
        term = None
    if term is None or reader.signals:
        raise NotCoveredError("a modulus or a bound that is not a polynomial in n")
    return term


class Terms:
    """Reads terms, and collects the signals in them. `base` is the position at which the signals are read."""

    def __init__(self, code: CodeParts, base: Expr = _I) -> None:
        self._code, self._base = code, base
        self.signals: set[Expr] = set()

    def _is_running(self, expr: Expr) -> bool:
        if isinstance(expr, Symbol):
            return self._code.sequences[expr.sequence or ""].kind == "running"
        return any(map(self._is_running, children(expr)))

    def _is_signal(self, expr: Expr) -> bool:
        if not reads_word(expr, self._code):
            return False
        if isinstance(expr, Symbol) and self._is_running(expr):
            return True
        try:
            signal_of(expr, self._code, self._base)
        except NotCoveredError:
            if is_read(expr):
                raise
            return False
        return True

    def term(self, expr: Expr) -> Term:
        if (amount := constant(expr)) is not None:
            return Term(f"(Int {number(amount)})", lift(amount))
        if self._is_signal(expr):
            self.signals.add(expr)
            return Term("Signal", lift(0), lift(1))
        match expr:
            case Name("i" | "n" as name):
                return Term("Position", POSITION) if name == "i" else Term("Length", LENGTH)
            case Symbol(_, str(name), Name("i")) if not self._code.sequences[name].guarded:
                sequence = self._code.sequences[name]
                if sequence.kind in ("plain", "running"):
                    return (
                        _running(self.term(sequence.body)) if sequence.kind == "running" else self.term(sequence.body)
                    )
            case Op("if", (Op("<", (Name("i"), Num(0))), Num(0), otherwise)):
                a = self.term(otherwise)
                return Term(f"(Guarded {a.text})", a.offset, a.slope, a.denominator)
            case Op("neg", (operand,)):
                a = self.term(operand)
                return Term(f"(Neg {a.text})", a.offset * -1, a.slope * -1, a.denominator)
            case Op("+" | "-" | "*" as sign, (left, right)):
                return _combined(sign, self.term(left), self.term(right))
            case Op("/" | "//", (left, right)) if (divisor := constant(right) or 0) > 0:
                a = self.term(left)
                share = Fraction(1, a.denominator * divisor)
                exact = all((part * share).is_integer_valued() for part in (a.offset, a.slope))
                if exact and share.denominator <= _MOST_DENOMINATOR:
                    return Term(f"(Div {a.text} {divisor})", a.offset, a.slope, share.denominator)
            case Op("^", (base, right)) if (power := constant(right)) is not None and 0 <= power <= _MOST_POWER:
                if not (a := self.term(base)).slope:
                    return Term(f"(Pow {a.text} {power})", a.offset**power, denominator=a.denominator**power)
        raise NotCoveredError("a weight that is not a polynomial in i and n")


def _combined(sign: str, a: Term, b: Term) -> Term:
    denominator = a.denominator * b.denominator
    if sign == "*":
        if a.slope and b.slope:
            raise NotCoveredError("a product of running sums, or of weighted signals")
        return Term(
            f"(Mul {a.text} {b.text})", a.offset * b.offset, a.offset * b.slope + a.slope * b.offset, denominator
        )
    name, s, t = ("Add", b.denominator, a.denominator) if sign == "+" else ("Sub", b.denominator, -a.denominator)
    return Term(f"({name} {a.text} {b.text})", a.offset * s + b.offset * t, a.slope * s + b.slope * t, denominator)


def _running(added: Term) -> Term:
    closed = added.value.summed(1, POSITION)
    scale = common_denominator(closed)
    return Term(f"(Running {added.text} {polynomial(closed * scale)} {scale})", closed * scale, denominator=scale)
