"""The values that a core expression can take for any words, at some lengths. It must evidently have one."""

from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import product
from math import ceil, gcd, inf
from typing import TypeAlias

from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.moments import HERE, as_polynomial, divides_exactly
from smtcheck.algebra.polynomial import LENGTH, POSITION
from smtcheck.algebra.recurrences import is_multiple
from smtcheck.algebra.spans import ANYTHING, NOTHING, TRUTH, Span, among, apply, between, operate
from smtcheck.errors import OutOfReachError
from smtcheck.spec.arithmetic import OPERATIONS
from smtcheck.spec.lowering import lower_on_word
from smtcheck.spec.lowering.values import N
from smtcheck.spec.model import Code
from smtcheck.spec.syntax import Agree, Apply, Expr, Fold, Name, Num, Op, Symbol, fits, free_names, op, substitute, walk

# What the ranges and conditions around an expression say of its names, and of other small parts of it.
Known: TypeAlias = Mapping[Expr, Span]
_ZERO, _I = among([0]), Name("i")
_SMALL = 5, 24  # the levels and nodes of an expression that `Known` may speak of
_ROUNDS = 70  # a sequence whose values still grow after so many positions is taken to grow for ever
_RESIDUES_TRIED = 5_000
_OPPOSITE = {"<": ">=", "<=": ">", "==": "!=", "!=": "==", ">=": "<", ">": "<="}
_MIRRORED = str.maketrans("<>", "><")


class Ranges:
    """Its methods raise `OutOfReachError` where an operation might have no value."""

    def __init__(self, code: Code, lengths: Lengths) -> None:
        self._code = code
        self.start: Known = {N: between(lengths.least, inf if lengths.onwards else lengths.least)}
        self._sequences: dict[tuple[str, float, frozenset[tuple[Expr, Span]]], Span] = {}
        self._agreed: list[Known] = []  # under each of these, the checks have been found to have values
        self._earlier: dict[str, Span] = {}  # the values so far of each sequence that is being worked out

    def of(self, expr: Expr, known: Known) -> Span:
        found = self._of(expr, known)
        # Nothing is left only where the conditions around it cannot hold, and there any answer is right.
        return _or_else(found & known[expr], found) if fits(expr, *_SMALL) and expr in known else found

    def _of(self, expr: Expr, known: Known) -> Span:
        match expr:
            case Num(value):
                return among([value])
            case Name():
                return known[expr]
            case Symbol(_, None, index):
                self.of(index, known)
                return between(0, self._code.alphabet - 1)
            case Symbol(_, str(name), index):
                return self._read(name, index, known)
            case Agree():  # the plain meaning works out every check, whichever is asked for
                if (about_n := _about_n(known)) not in self._agreed:
                    for number in range(len(self._code.checks)):
                        self.of(checksum_of(self._code, number, "x"), about_n)
                    self._agreed.append(about_n)
                return TRUTH
            case Apply(function, args):
                return apply(function, [self.closely(arg, known) for arg in args])
            case Fold():
                return self._folded(expr, known)
            case Op("if", (condition, then, otherwise)):
                branches = zip((then, otherwise), self._cases(condition, known), strict=True)
                spans = [self.of(branch, case) for branch, case in branches if case is not None]
                return spans[0] | spans[-1]
            case Op("and" | "or" as name, args):
                going_on, outcomes = int(name == "and"), set()
                for arg in args:
                    true, false = self._cases(arg, known)
                    further, stopped = (true, false) if going_on else (false, true)
                    outcomes |= set() if stopped is None else {1 - going_on}
                    if further is None:
                        return among(outcomes)
                    known = further
                return among({*outcomes, going_on})
            case Op("/" | "//" | "%" | "^" as name, (left, right)):
                spans = [self.of(left, known), self.closely(right, known)]
                found = operate(name, spans)
                if name == "/" and not _is_exact(self._code, left, spans, known):
                    raise OutOfReachError("a division in it is not evidently exact")
                return found
            case Op(name, args):
                return operate(name, [self.of(arg, known) for arg in args])
        raise TypeError(f"not a core expression: {expr!r}")

    def closely(self, expr: Expr, known: Known) -> Span:
        """As `of`, but it sees that n^2 - n or n - i is not negative."""
        found = self.of(expr, known)
        return _or_else(found & between(_least(expr, known), inf), found) if found.count > 1 else found

    def given(self, condition: Expr, known: Known) -> Known | None:
        """What is known where the condition holds. None if it never does."""
        return self._cases(condition, known)[0]

    def _cases(self, condition: Expr, known: Known) -> tuple[Known | None, Known | None]:
        found = self.of(condition, known)
        true = None if found == _ZERO else self._narrowed(condition, True, known)
        return true, self._narrowed(condition, False, known) if 0 in found else None

    def _narrowed(self, condition: Expr, holds: bool, known: Known) -> Known:
        match condition:
            case Op("not", (operand,)):
                return self._narrowed(operand, not holds, known)
            case Op("and" | "or" as name, args):
                for arg in args if holds == (name == "and") else ():
                    known = self._narrowed(arg, holds, known)
                return known
            case _ if not fits(condition, *_SMALL):
                return known
            case Op(sign, (left, right)) if sign in _OPPOSITE:
                sign = sign if holds else _OPPOSITE[sign]
            case _:
                left, right, sign = condition, Num(0), "!=" if holds else "=="
        try:
            first, second = self.of(left, known), self.of(right, known)
        except OutOfReachError:  # in a part that is never reached
            return known
        sides = {left: _compared(first, sign, second), right: _compared(second, sign.translate(_MIRRORED), first)}
        return {**known, **{side: span for side, span in sides.items() if span != NOTHING}}

    def ranging(self, name: str, low: Expr, high: Expr, known: Known) -> Known | None:
        """What is known once the name ranges over low..high. None if that range is always empty."""
        values = between(self.of(low, known).low, self.of(high, known).high)
        rest = {part: span for part, span in known.items() if name not in free_names(part)}
        to_the_end = between(0 if high == N else _least(op("-", N, high), known), inf)
        if self._earlier and _I in known:  # a sum in a sequence's formula may read its earlier values
            rest[op("-", _I, Name(name))] = between(_least(op("-", _I, high), known), inf)
        return None if values == NOTHING else {**rest, Name(name): values, op("-", N, Name(name)): to_the_end}

    def _folded(self, fold: Fold, known: Known) -> Span:
        inside = self.ranging(fold.variable, fold.low, fold.high, known)
        if inside is None:
            return among([int(fold.kind == "all")])
        term = self.of(fold.body, inside)
        if fold.kind != "sum":
            return TRUTH
        count = self.of(op("max", op("+", op("-", fold.high, fold.low), Num(1)), Num(0)), known)
        ends = operate("*", [count, term])
        return between(ends.low, ends.high)

    def _read(self, name: str, index: Expr, known: Known) -> Span:
        at = self.of(index, known)
        if at.high < 1:
            return _ZERO
        if name not in self._earlier:
            found = self.sequence(name, at.high, known)
        elif self.closely(_steps_back(index), known).low >= 1:
            found = self._earlier[name]
        else:
            raise OutOfReachError(f"the sequence {name} does not evidently read only earlier values")
        return found | _ZERO if at.low < 1 else found

    def sequence(self, name: str, last: float, known: Known) -> Span:
        """Its values at the positions 1..last, by induction on the position."""
        about_n = _about_n(known)
        key = name, last, frozenset(about_n.items())
        if key not in self._sequences:
            value = lower_on_word(self._code, next(s.value for s in self._code.sequences if s.name == name), "x")
            try:
                self._earlier[name] = _ZERO
                self._earlier[name] = found = self.of(value, {**about_n, _I: among([1])})
                later, rounds = {**about_n, _I: between(2, max(last, 2))}, 1
                while rounds < last and (more := found | self.of(value, later)) != found:
                    if (rounds := rounds + 1) > _ROUNDS:
                        more = between(
                            -inf if more.low < found.low else more.low, inf if more.high > found.high else more.high
                        )
                    self._earlier[name] = found = more
            finally:
                del self._earlier[name]
            self._sequences[key] = found
        return self._sequences[key]


@lru_cache(maxsize=256)
def checksum_of(code: Code, number: int, word: str) -> Expr:
    """The sum of `code.checks[number]` for the word variable, unreduced."""
    check = code.checks[number]
    low, high, term = (lower_on_word(code, part, word) for part in (check.low, check.high, check.term))
    return (
        substitute(term, "i", low) if low == high else Fold("sum", "#j", low, high, substitute(term, "i", Name("#j")))
    )


def _steps_back(index: Expr) -> Expr:
    return index.args[1] if isinstance(index, Op) and index.op == "-" and index.args[0] == _I else op("-", _I, index)


def _or_else(span: Span, otherwise: Span) -> Span:
    return otherwise if span == NOTHING else span


def _about_n(known: Known) -> Known:
    reads = (part for part in known if any(isinstance(node, Symbol | Agree) for node in walk(part)))
    dropped = {*reads, *(part for part in known if free_names(part) != {"n"})}
    return {part: span for part, span in known.items() if part not in dropped}


def _compared(span: Span, sign: str, other: Span) -> Span:
    """The values that stand in that relation to some value of the other."""
    if sign == "!=":
        return span.without(int(other.low)) if other.count == 1 else span
    if sign == "==":
        return span & other
    return span & (
        between(-inf, other.high - (sign == "<")) if "<" in sign else between(other.low + (sign == ">"), inf)
    )


def _least(expr: Expr, known: Known) -> float:
    """A lower bound for a polynomial in n and one more name. Shifted so that both start at 0, it may only rise."""
    name, *others = sorted(free_names(expr) - {"n"}) or [HERE]
    first, lengths = known.get(Name(name), _ZERO).low, known[N]
    bounds = [-inf]
    with suppress(OutOfReachError):
        if not others and first > -inf:
            value, position = as_polynomial(substitute(expr, name, Name(HERE)), int(first)), POSITION + int(first)
            starts = [LENGTH * (lengths.count > 1) + int(lengths.low)]
            if (to_the_end := known.get(op("-", N, Name(name)), ANYTHING).low) > -inf:
                starts.append(position + LENGTH + int(to_the_end))
            for terms in (dict(value.at(i=position, n=start).terms) for start in starts):
                constant = terms.pop((0, 0), 0)
                bounds += [ceil(constant)] * all(coefficient > 0 for coefficient in terms.values())
    return max(bounds)


def _is_exact(code: Code, dividend: Expr, spans: list[Span], known: Known) -> bool:
    tops, bottoms = spans
    if tops.count * bottoms.count <= _RESIDUES_TRIED and not any(a % b for a in tops.members for b in bottoms.members):
        return True
    if bottoms.count > 1:
        return False
    modulus, (name, *_) = abs(int(bottoms.low)), sorted(free_names(dividend) - {"n"}) or [HERE]
    first = known.get(Name(name), ANYTHING).low
    with suppress(OutOfReachError):
        if divides_exactly(substitute(dividend, name, Name(HERE)), modulus, None if first == -inf else int(first)):
            return True
    only = name if name in free_names(dividend) else "n"
    if (start := known.get(Name(only), ANYTHING).low) > -inf and is_multiple(code, dividend, modulus, only, int(start)):
        return True
    # A sum of products depends only on its factors' residues, so try them all.
    factors = list(dict.fromkeys(_factors(dividend)))
    if modulus ** len(factors) > _RESIDUES_TRIED:
        return False
    choices = product(*(_residues(factor, modulus, known) for factor in factors))
    return not any(_value(dividend, dict(zip(factors, choice, strict=True))) % modulus for choice in choices)


def _residues(expr: Expr, modulus: int, known: Known) -> list[int]:
    """Those that a condition such as n % 2 == 0 leaves."""
    residues = list(range(modulus))
    for part, span in known.items():
        match part:
            case Op("%", (dividend, Num(divisor))) if dividend == expr and span.count <= _RESIDUES_TRIED:
                left = {value % gcd(divisor, modulus) for value in span.members}
                residues = [residue for residue in residues if residue % gcd(divisor, modulus) in left]
    return residues


def _is_ring_operation(expr: Expr) -> bool:
    return isinstance(expr, Op) and expr.op in ("+", "-", "*", "neg")


def _factors(expr: Expr) -> list[Expr]:
    if isinstance(expr, Op) and _is_ring_operation(expr):
        return [factor for child in expr.args for factor in _factors(child)]
    return [] if isinstance(expr, Num) else [expr]


def _value(expr: Expr, factors: dict[Expr, int]) -> int:
    if isinstance(expr, Op) and _is_ring_operation(expr):
        return OPERATIONS[expr.op](*(_value(arg, factors) for arg in expr.args))
    return expr.value if isinstance(expr, Num) else factors[expr]
