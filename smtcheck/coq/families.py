"""Checks in the form of `Library/Checks.v`: polynomial weights on signals, grouped by signal and range.

Nothing here is trusted. Coq unfolds the data, and finds the statement's own checks or else fails.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from smtcheck.algebra.polynomial import LENGTH, POSITION, Polynomial, lift
from smtcheck.coq import formulas
from smtcheck.coq.parts import Checksum, CodeParts
from smtcheck.coq.text import NotCoveredError, common_denominator, number, polynomial, stacked
from smtcheck.coq.unfolding import constant, evaluated, shifted
from smtcheck.spec.syntax import (
    Call,
    Expr,
    Fold,
    Name,
    Num,
    Op,
    Read,
    Symbol,
    Table,
    children,
    map_children,
    substitute,
)

BEFORE, AFTER = -3, -2  # the cells outside a word
Cells = Callable[[int], int]  # by position, relative to the signal's own
_MOST_DENOMINATOR, _MOST_POWER = 720, 12
_ZERO = Polynomial()


@dataclass(frozen=True)
class Signal:
    text: str
    offsets: frozenset[int]  # of the cells that it reads
    value: Callable[[Cells], int]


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


@dataclass(frozen=True)
class Congruence:
    number: int  # of the check
    text: str
    weight: Polynomial
    modulus: Polynomial  # zero if there is none


@dataclass(frozen=True)
class Family:
    name: str
    signal: Signal
    low: int
    beyond: int
    congruences: list[Congruence]

    @property
    def offsets(self) -> frozenset[int]:
        return self.signal.offsets | {1 - self.low, -self.beyond}

    def masked(self, cells: Cells) -> int:
        return 0 if cells(1 - self.low) == BEFORE or cells(-self.beyond) == AFTER else self.signal.value(cells)

    @property
    def definition(self) -> str:
        checks = stacked(congruence.text for congruence in self.congruences)
        return f"Definition {self.name} := Family {self.signal.text} {self.low} {number(self.beyond)} {checks}."


def families_of(code: CodeParts) -> tuple[list[Family], list[str]]:
    """The families, and for each check that is in none, the reason."""
    families: dict[tuple[str, int, int], Family] = {}
    left_out = []
    for k, check in enumerate(code.checks):
        try:
            signal, low, beyond, congruence = _recognised(k, check, code)
        except NotCoveredError as cause:
            left_out.append(f"{cause} (the check {check.label})")
            continue
        family = Family(f"family{len(families) + 1}", signal, low, beyond, [])
        families.setdefault((signal.text, low, beyond), family).congruences.append(congruence)
    return list(families.values()), left_out


def _recognised(k: int, check: Checksum, code: CodeParts) -> tuple[Signal, int, int, Congruence]:
    total = check.total
    if isinstance(total, Symbol) and (sequence := code.sequences[total.sequence or ""]).kind == "running":
        total = Fold("sum", "i", Num(1), total.index, sequence.body)
    if not isinstance(total, Fold) or total.kind != "sum":
        raise NotCoveredError("a check that is not a sum over positions")
    low, (end, beyond) = constant(total.low), shifted(total.high) or ("", 0)
    if low is None or low < 0 or end != "n":
        raise NotCoveredError("a range that does not run from a constant to n plus a constant")
    reader = _Terms(code)
    term = reader.term(substitute(total.body, total.variable, Name("i")))
    if len(reader.signals) != 1:
        raise NotCoveredError("a term that is not one polynomial weight times one signal")
    (source,) = reader.signals
    weight, scale, tail = term.slope, 1, "None"
    if isinstance(source, Symbol) and (sequence := code.sequences[source.sequence or ""]).kind == "running":
        if low != 1 or source.index != Name("i"):
            raise NotCoveredError("a running sum that is not read at each position from 1 on")
        source, weight = sequence.body, term.slope.summed(POSITION, LENGTH + beyond)
        scale = common_denominator(weight)
        weight, tail = weight * scale, f"(Some ({polynomial(weight * scale)}, {scale}))"
    modulus = Term("", lift(0)) if check.modulus is None else length_term(check.modulus, code)
    text = f"Check {term.text} {'None' if check.modulus is None else f'(Some {modulus.text})'} {tail}"
    congruence = Congruence(k, text, weight * modulus.denominator, modulus.offset * (scale * term.denominator))
    return _signal(source, code), low, beyond, congruence


def length_term(expr: Expr, code: CodeParts) -> Term:
    reader = _Terms(code)
    try:
        term = reader.term(expr)
    except NotCoveredError:
        term = None
    if term is None or reader.signals:
        raise NotCoveredError("a modulus or a bound that is not a polynomial in n")
    return term


def _reads_word(expr: Expr, code: CodeParts) -> bool:
    if isinstance(expr, Symbol):
        return _reads_word(code.sequences[expr.sequence or ""].body, code)
    return expr == Name("x") or any(_reads_word(child, code) for child in children(expr))


def _is_local(expr: Expr, code: CodeParts) -> bool:
    """Whether it mentions the position only to read the word."""
    if isinstance(expr, Symbol) or (isinstance(expr, Read) and expr.base == Name("x")):
        return _reads_word(expr, code)
    return not isinstance(expr, Name) and all(_is_local(child, code) for child in children(expr))


class _Terms:
    def __init__(self, code: CodeParts) -> None:
        self._code = code
        self.signals: set[Expr] = set()

    def _is_running(self, expr: Expr) -> bool:
        if isinstance(expr, Symbol):
            return self._code.sequences[expr.sequence or ""].kind == "running"
        return any(map(self._is_running, children(expr)))

    def term(self, expr: Expr) -> Term:
        if (amount := constant(expr)) is not None:
            return Term(f"(Int {number(amount)})", lift(amount))
        whole = isinstance(expr, Symbol) or not self._is_running(expr)
        if whole and _is_local(expr, self._code) and _reads_word(expr, self._code):
            self.signals.add(expr)
            return Term("Signal", lift(0), lift(1))
        match expr:
            case Name("i" | "n" as name):
                return Term("Position", POSITION) if name == "i" else Term("Length", LENGTH)
            case Symbol(_, str(name), Name("i")) if not self._code.sequences[name].guarded:
                sequence = self._code.sequences[name]
                if sequence.kind != "recursive":
                    return (
                        _running(self.term(sequence.body)) if sequence.kind == "running" else self.term(sequence.body)
                    )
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


def _signal(expr: Expr, code: CodeParts) -> Signal:
    if isinstance(expr, Symbol) or (isinstance(expr, Read) and expr.base == Name("x")):
        name, shift = shifted(expr.index) or ("", 0)
        if name != "i":
            raise NotCoveredError("a signal that reads other positions than i plus a constant")
        inner = _sequence_signal(expr, code) if isinstance(expr, Symbol) else _SYMBOL
        return _shift(inner, shift) if shift else inner
    leaves: dict[Expr, int] = {}

    def named(part: Expr, spelling: str) -> Expr:
        if isinstance(part, Symbol) or (isinstance(part, Read) and part.base == Name("x")):
            return Name(spelling.format(leaves.setdefault(part, len(leaves))))
        if not isinstance(part, Num | Op | Read | Table | Call):
            raise NotCoveredError("a signal that is not a formula in nearby symbols")
        return map_children(part, lambda child: named(child, spelling))

    text, formula = f"(Formula (fun v => {formulas.value(named(expr, '(nth {} v 0)'))}))", named(expr, "{}")
    parts = [_signal(leaf, code) for leaf in leaves]
    for part in parts:
        text = f"(Bind {part.text} {text})"

    @cache
    def apply(*values: int) -> int:
        return evaluated(formula, {str(k): value for k, value in enumerate(values)})

    offsets = frozenset[int]().union(*(part.offsets for part in parts))
    return Signal(text, offsets, lambda cells: apply(*(part.value(cells) for part in parts)))


_SYMBOL = Signal("Symbol", frozenset([0]), lambda cells: max(0, cells(0)))


def _shift(inner: Signal, k: int) -> Signal:
    offsets = frozenset(offset + k for offset in inner.offsets)
    return Signal(f"(Shift {number(k)} {inner.text})", offsets, lambda cells: inner.value(lambda p: cells(p + k)))


def _sequence_signal(read: Symbol, code: CodeParts) -> Signal:
    sequence = code.sequences[read.sequence or ""]
    if sequence.kind != "plain":
        raise NotCoveredError("a signal with memory, or a running sum that is not used linearly")
    inner = _signal(sequence.body, code)
    if not sequence.guarded:
        return inner
    return Signal(
        f"(Started {inner.text})", inner.offsets | {0}, lambda cells: 0 if cells(0) == BEFORE else inner.value(cells)
    )
