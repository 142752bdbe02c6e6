"""The difference between a check's two sums as the sum of weight(j) * D(j), whatever the form of the weights.

A weight does not read the word. D(j) is the difference between the two words' signals at position j.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

from smtcheck.algebra.agreement import Agreement
from smtcheck.algebra.moments import HERE, as_polynomial, never_negative
from smtcheck.algebra.polynomial import LENGTH, Polynomial
from smtcheck.algebra.ranges import Ranges
from smtcheck.algebra.recurrences import as_line, formulas_behind
from smtcheck.algebra.spans import Span
from smtcheck.errors import OutOfReachError
from smtcheck.spec.lowering import lower_on_word
from smtcheck.spec.lowering.values import N
from smtcheck.spec.model import Code
from smtcheck.spec.syntax import Expr, Fold, Name, Num, Op, Symbol, free_names, map_children, op, substitute, walk

_ZERO, _ONE = Num(0), Num(1)
_LARGEST_STRIDE = 32


@dataclass(frozen=True)
class Weighted:
    """The weight and D are expressions in `HERE`, which runs from `first` to n + `beyond`."""

    weight: Expr
    difference: Expr
    first: int
    beyond: int

    @property
    def last(self) -> Expr:
        return op("+", N, Num(self.beyond))

    def counted(self, from_the_right: bool) -> Expr:
        """The weight, with `HERE` counting 0, 1, 2, ... from one end of the range."""
        position = op("-", self.last, Name(HERE)) if from_the_right else op("+", Name(HERE), Num(self.first))
        return _without_n(substitute(self.weight, HERE, position))

    def by_count(self, expr: Expr) -> Expr:
        """An expression in n, with `HERE` standing for the number of positions instead."""
        return substitute(expr, "n", op("-", Name(HERE), Num(self.beyond - self.first + 1)))

    def fewest(self, agreement: Agreement) -> int:
        """The least number of positions."""
        return max(agreement.lengths.least + self.beyond - self.first + 1, 0)

    def stride(self, agreement: Agreement) -> int:
        """A bound on |D|."""
        values = self.values(self.difference, agreement)
        if (most := max(values.high, -values.low)) > _LARGEST_STRIDE:
            raise OutOfReachError("its signal takes too many values")
        return int(most)

    def over(self, kind: str, body: Expr, low: Expr | None = None, high: Expr | None = None) -> Fold:
        """The `sum`, `all` or `any` of an expression in `HERE`, over the range or a part of it."""
        name = "#part" if low or high else "#whole"
        return Fold(kind, name, low or Num(self.first), high or self.last, substitute(body, HERE, Name(name)))

    def values(self, expr: Expr, agreement: Agreement) -> Span:
        """Those that an expression in `HERE` can take in the range."""
        ranges = Ranges(agreement.code, agreement.lengths)
        if (known := ranges.ranging(HERE, Num(self.first), self.last, ranges.start)) is None:
            raise OutOfReachError("its range is empty")
        return ranges.closely(expr, known)


def as_weighted(agreement: Agreement) -> Weighted:
    """With a modulus, the result is only congruent to the difference."""
    first, second = (_one_sum(_without_common_part(agreement.code, total), agreement) for total in agreement.sums)
    if replace(first, difference=_ZERO) != replace(second, difference=_ZERO):
        raise OutOfReachError("its weights differ from word to word")
    return replace(first, difference=op("-", first.difference, second.difference))


def _without_n(expr: Expr) -> Expr:
    """Where it cancels, as in n - (n - j)."""
    if "n" not in free_names(expr):
        return expr
    with suppress(OutOfReachError):
        slope, offset = as_line(expr)
        return op("+", op("*", Num(slope), Name(HERE)), Num(offset))
    return map_children(expr, _without_n)


def reads_a_word(code: Code, expr: Expr) -> bool:
    nodes = (node for formula in (expr, *formulas_behind(code, expr)) for node in walk(formula))
    return any(isinstance(node, Symbol) and node.sequence is None for node in nodes)


def _one_sum(total: Expr, agreement: Agreement) -> Weighted:
    total = _as_a_sum(agreement.code, total)
    if not isinstance(total, Fold) or total.kind != "sum":
        raise OutOfReachError("it is not a sum over positions")
    first, beyond = (_whole(as_polynomial(total.low)), _whole(as_polynomial(total.high) - LENGTH))
    term = _unreduced(_in_range(substitute(total.body, total.variable, Name(HERE)), first), agreement.modulus)
    weight, signal = _factored(agreement.code, _without_common_part(agreement.code, term))
    return Weighted(_of_no_word(weight), signal, first, beyond)


def _as_a_sum(code: Code, total: Expr) -> Expr:
    """Horner's scheme: if s[i] = c s[i-1] + g(i), then s[n] is the sum of c^(n-j) g(j)."""
    if isinstance(total, Symbol) and total.index == N and (sequence := code.sequence(total.sequence or "")):
        previous, j = replace(total, index=op("-", Name("i"), _ONE)), Name("#digit")
        match lower_on_word(code, sequence.value, total.word):
            case Op("+", (Op("*", (Num() as c, scaled) | (scaled, Num() as c)), g)) if scaled == previous:
                if not any(isinstance(node, Symbol) and node.sequence for node in walk(g)):
                    return Fold("sum", "#digit", _ONE, N, op("*", op("^", c, op("-", N, j)), substitute(g, "i", j)))
    return total


def _whole(value: Polynomial) -> int:
    if value.constant is None or value.constant % 1:
        raise OutOfReachError("its range does not run from a constant to n plus a constant")
    return int(value.constant)


def _in_range(term: Expr, first: int) -> Expr:
    """Without the tests, such as j >= 1, that every position of the range passes."""
    match term:
        case Op("if", (Op(">=", (left, right)), then, _)):
            with suppress(OutOfReachError):
                if never_negative(as_polynomial(op("-", left, right)), first):
                    return _in_range(then, first)
    return map_children(term, lambda child: _in_range(child, first))


def _unreduced(term: Expr, modulus: Expr | None) -> Expr:
    match term:
        case Op("%", (dividend, divisor)) if modulus and _of_no_word(divisor) == _of_no_word(modulus):
            return _unreduced(dividend, modulus)
        case Op("+" | "-" | "*" | "neg"):
            return map_children(term, lambda child: _unreduced(child, modulus))
    return term


def _without_common_part(code: Code, term: Expr) -> Expr:
    """What is added for both words alike does not count."""
    match term:
        case Op("+" | "-", (kept, common)) | Op("+", (common, kept)) if not reads_a_word(code, common):
            return _without_common_part(code, kept)
    return term


def _factored(code: Code, term: Expr) -> tuple[Expr, Expr]:
    """A weight and a signal whose product is the term."""
    if not reads_a_word(code, term):
        return term, _ONE
    match term:
        case Op("*" | "+" | "-" as sign, (left, right)):
            (v, s), (w, t) = _factored(code, left), _factored(code, right)
            if sign == "*":
                return _times(v, w), _times(s, t)
            if v == w:
                return v, op(sign, s, t)
            if s == t:
                return op(sign, v, w), s
        case Op("neg", (operand,)):
            weight, signal = _factored(code, operand)
            return weight, op("neg", signal)
        case Op("/", (dividend, Num() as divisor)) if (parts := _factored(code, dividend))[0] != _ONE:
            return op("/", parts[0], divisor), parts[1]
        case Op("if", (condition, then, otherwise)) if _ZERO in (then, otherwise):
            weight, signal = _factored(code, otherwise if then == _ZERO else then)
            return weight, op("if", condition, *((_ZERO, signal) if then == _ZERO else (signal, _ZERO)))
    return _ONE, term


def _times(left: Expr, right: Expr) -> Expr:
    return right if left == _ONE else left if right == _ONE else op("*", left, right)


def _of_no_word(weight: Expr) -> Expr:
    """Spelled alike for both words."""
    weight = map_children(weight, _of_no_word)
    return replace(weight, word="x") if isinstance(weight, Symbol) else weight
