"""Recognise a quantity as one moment: the sum of weight(i, n) * signal(i), with a polynomial weight."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce
from math import factorial, gcd, lcm, prod
from typing import TypeAlias

from smtcheck.algebra.polynomial import LENGTH, POSITION, Polynomial, lift
from smtcheck.errors import OutOfReachError
from smtcheck.spec.syntax import Expr, Fold, Name, Num, Op, Symbol, free_names, map_children, op, substitute, walk

HERE = "#i"  # the name of the position, in an expression
_DEGREE_LIMIT = 12
_NEARBY = 8  # positions by which two ranges may differ
_ONE = Num(1)
# A sum of polynomial multiples of expressions that are not polynomials themselves, and of `_ONE`.
_Combination: TypeAlias = dict[Expr, Polynomial]


@dataclass(frozen=True)
class Moment:
    """The sum runs from `first` to n + `beyond`. The signal is an expression in `HERE`."""

    weight: Polynomial
    signal: Expr
    first: int
    beyond: int

    def on_range_of(self, other: "Moment", words: tuple[str, ...]) -> "Moment":
        """The same sum on the other's range, if the terms that come or go are evidently zero; or else this.

        Only the `words` are 0 outside 1..n. The track of a sequence is read like a word, but need not be.
        """
        left, right = range(*sorted((self.first, other.first))), range(*sorted((self.beyond, other.beyond)))
        if len(left) + len(right) > _NEARBY:
            return self
        ends: list[Expr] = [*map(Num, left), *(op("+", Name("n"), Num(k + 1)) for k in right)]
        is_same = all(self._vanishes_at(end, words) for end in ends)
        return replace(self, first=other.first, beyond=other.beyond) if is_same else self

    def _vanishes_at(self, position: Expr, words: tuple[str, ...]) -> bool:
        signal = _without_padding(substitute(self.signal, HERE, position), words)
        return not self.weight.at(i=as_polynomial(position)) or not _combination(signal, None)

    @property
    def lead(self) -> int:
        """How far to the left of its own position the signal reads."""
        places = (offset(node.index, POSITION) for node in walk(self.signal) if isinstance(node, Symbol))
        return -min((place for place in places if place is not None), default=0)

    def shifted(self, by: int) -> "Moment":
        """The same sum, with what was position i + `by` now called i."""
        return Moment(self.weight.at(i=POSITION + by), shifted(self.signal, by), self.first - by, self.beyond - by)


def shifted(signal: Expr, by: int) -> Expr:
    return substitute(signal, HERE, op("+", Name(HERE), Num(by))) if by else signal


def _without_padding(expr: Expr, words: tuple[str, ...]) -> Expr:
    """With 0 for each symbol of these words that lies before position 1 or after position n."""
    if isinstance(expr, Symbol) and expr.word in words and not expr.sequence:
        place, past_the_end = offset(expr.index, lift(0)), offset(expr.index, LENGTH)
        if (place is not None and place < 1) or (past_the_end is not None and past_the_end > 0):
            return Num(0)
    return map_children(expr, lambda child: _without_padding(child, words))


def as_moment(quantity: Expr) -> Moment:
    parts: dict[tuple[Expr, int, int], Polynomial] = {}
    for fold, factor in as_sums(quantity).items():
        for weight, signal, first, beyond in _parts(fold):
            parts[signal, first, beyond] = parts.get((signal, first, beyond), Polynomial()) + weight * factor
    parts = {key: weight for key, weight in parts.items() if weight}
    if not parts:
        raise OutOfReachError("it is the same for all words")
    (_, first, beyond), base = next(iter(parts.items()))
    ratios = {key: weight.terms[0][1] / base.terms[0][1] for key, weight in parts.items()}
    if any(key[1:] != (first, beyond) or weight != base * ratios[key] for key, weight in parts.items()):
        raise OutOfReachError("it mixes sums with different weights or ranges")
    unit = Fraction(gcd(*(r.numerator for r in ratios.values())), lcm(*(r.denominator for r in ratios.values())))
    terms = (op("*", Num(int(ratio / unit)), signal) for (signal, _, _), ratio in ratios.items())
    return Moment(base * unit, reduce(lambda a, b: op("+", a, b), terms), first, beyond)


def as_sums(quantity: Expr) -> dict[Fold, Polynomial]:
    """The quantity as a combination of sums, each with its factor."""
    combination = _combination(quantity, 0)
    sums = {atom: factor for atom, factor in combination.items() if isinstance(atom, Fold) and atom.kind == "sum"}
    if len(sums) < len(combination):
        raise OutOfReachError("it is not a sum over positions")
    return sums


def as_polynomial(expr: Expr, first: int | None = None) -> Polynomial:
    """`first` is the least value of `HERE`."""
    combination = _combination(expr, first)
    if not combination.keys() <= {_ONE}:
        raise OutOfReachError("it is not a polynomial")
    return combination.get(_ONE, Polynomial())


def divides_exactly(dividend: Expr, divisor: int, first: int | None) -> bool:
    return all((factor * Fraction(1, divisor)).is_integer_valued() for factor in _combination(dividend, first).values())


def offset(expr: Expr, base: Polynomial) -> int | None:
    """c, if the expression is base + c."""
    combination = _combination(expr, None)
    difference = (combination.get(_ONE, Polynomial()) - base).constant
    return int(difference) if combination.keys() <= {_ONE} and difference is not None and not difference % 1 else None


def _parts(fold: Fold) -> list[tuple[Polynomial, Expr, int, int]]:
    first, beyond = offset(fold.low, lift(0)), offset(fold.high, LENGTH)
    if first is None or beyond is None:
        raise OutOfReachError("its range does not run from a constant to n plus a constant")
    parts = []
    for signal, weight in _combination(substitute(fold.body, fold.variable, Name(HERE)), first).items():
        inner = signal if isinstance(signal, Fold) and signal.kind == "sum" else None
        if inner and HERE not in free_names(inner.body):
            start, reach = offset(inner.low, lift(0)), offset(inner.high, POSITION)
            if start is not None and reach is not None and first + reach <= start:
                # Exchange the sums: the inner term at l counts for every i from l - reach on.
                tail = weight.summed(POSITION - reach, LENGTH + beyond)
                terms = _combination(substitute(inner.body, inner.variable, Name(HERE)), start)
                parts += [(tail * factor, term, start, beyond + reach) for term, factor in terms.items()]
                continue
        parts.append((weight, signal, first, beyond))
    return parts


def _plus(left: _Combination, right: _Combination) -> _Combination:
    merged = {atom: left.get(atom, Polynomial()) + right.get(atom, Polynomial()) for atom in left | right}
    return {atom: factor for atom, factor in merged.items() if factor}


def _times(left: _Combination, right: _Combination) -> _Combination:
    if len(left) * len(right) > 256 or any(
        s.degree + t.degree > _DEGREE_LIMIT for s in left.values() for t in right.values()
    ):
        raise OutOfReachError("it is too large a polynomial")
    products = (
        {b if a == _ONE else a if b == _ONE else op("*", a, b): s * t}
        for a, s in left.items()
        for b, t in right.items()
    )
    return reduce(_plus, products, {})


def _combination(expr: Expr, first: int | None) -> _Combination:
    """Equal to the expression wherever that has a value and `HERE` is at least `first`, if there is a `first`."""

    def part(inner: Expr) -> _Combination:
        return _combination(inner, first)

    def constant(inner: Expr) -> int | None:
        return offset(inner, lift(0))

    match expr:
        case Num(value):
            return _plus({_ONE: lift(value)}, {})
        case Name(name) if name in (HERE, "n"):
            return {_ONE: POSITION if name == HERE else LENGTH}
        case Op("+", (left, right)):
            return _plus(part(left), part(right))
        case Op("-", (left, right)):
            return _plus(part(left), part(op("neg", right)))
        case Op("neg", (operand,)):
            return _times(part(operand), {_ONE: lift(-1)})
        case Op("*", (left, right)):
            return _times(part(left), part(right))
        case Op("/" | "//" as sign, (left, right)) if divisor := constant(right):
            quotient = _times(part(left), {_ONE: lift(Fraction(1, divisor))})
            is_exact = sign == "/" and quotient.keys() <= {_ONE}  # or else it has no value
            if is_exact or all(factor.is_integer_valued() for factor in quotient.values()):
                return quotient
        case Op("^", (left, right)) if (power := constant(right)) is not None and 0 <= power <= _DEGREE_LIMIT:
            if (base := part(left)).keys() <= {_ONE}:
                return reduce(_times, [base] * power, {_ONE: lift(1)})
        case Op("binom", (left, right)) if (k := constant(right)) is not None and 0 <= k <= _DEGREE_LIMIT:
            top = part(left)
            if top.keys() == {_ONE} and top[_ONE].degree == 1 and never_negative(top[_ONE], first):
                return {_ONE: prod((top[_ONE] - j for j in range(k)), start=lift(Fraction(1, factorial(k))))}
        case Op("if", (condition, then, otherwise)):
            if always_holds(condition, first):
                return part(then)
            taken, skipped = op("!=", condition, Num(0)), op("not", condition)
            return _plus(_times({taken: lift(1)}, part(then)), _times({skipped: lift(1)}, part(otherwise)))
        case Fold("sum", variable, low, high, body) if free_names(body) <= {variable, "n"}:
            ends, terms = (part(low), part(high)), _combination(substitute(body, variable, Name(HERE)), None)
            if all(combination.keys() <= {_ONE} for combination in (*ends, terms)):
                start, end, summand = (combination.get(_ONE, Polynomial()) for combination in (*ends, terms))
                if never_negative(end - start + 1, first):
                    return _plus({_ONE: summand.summed(start, end)}, {})
    return {expr: lift(1)}


def always_holds(condition: Expr, first: int | None) -> bool:
    """Whether it evidently does from `HERE` = `first` on. Each read of a sequence stands under a test like i >= 1."""
    match condition:
        case Op(">=", (left, right)):
            gap = _combination(op("-", left, right), first)
            return gap.keys() <= {_ONE} and never_negative(gap.get(_ONE, Polynomial()), first)
    return False


def never_negative(value: Polynomial, first: int | None) -> bool:
    if value.degree_in_i and first is None:
        return False
    return all(c >= 0 for _, c in value.at(i=POSITION + (first or 0), n=LENGTH + 2).terms)
