"""Lower bounds, read from its form, on an expression in `HERE` = m and on how fast it grows. It reads no word."""

from contextlib import suppress
from itertools import takewhile
from math import inf

from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.moments import HERE
from smtcheck.algebra.ranges import Known, Ranges
from smtcheck.algebra.recurrences import as_line, is_never_negative
from smtcheck.algebra.spans import between
from smtcheck.errors import OutOfReachError
from smtcheck.spec.lowering import lower_on_word
from smtcheck.spec.model import Code
from smtcheck.spec.syntax import Expr, Name, Num, Op, Symbol, map_children, op, substitute

_RATIOS = range(1, 33)
_M, _I, _ZERO, _ONE = Name(HERE), Name("i"), Num(0), Num(1)


def following(expr: Expr) -> Expr:
    return substitute(expr, HERE, op("+", _M, _ONE))


def is_at_least(code: Code, large: Expr, small: Expr, first: int) -> bool:
    """True only if it is, for every m from `first` on. `small` must not be negative there."""
    if _spelled_alike(large) == _spelled_alike(small) or is_never_negative(code, op("-", large, small), HERE, first):
        return True
    match large:
        case Op("max", args):
            return any(is_at_least(code, arg, small, first) for arg in args)
        case Op("+" | "*" as sign, (left, right)):
            neutral = _ZERO if sign == "+" else _ONE
            orders = ((left, right), (right, left))
            return any(is_at_least(code, a, small, first) and is_at_least(code, b, neutral, first) for a, b in orders)
    return False


def _spelled_alike(expr: Expr) -> Expr:
    with suppress(OutOfReachError):
        slope, offset = as_line(expr)
        return op("+", op("*", Num(slope), _M), Num(offset))
    expr = map_children(expr, _spelled_alike)
    return Symbol("x", expr.sequence, expr.index) if isinstance(expr, Symbol) else expr


def least_ratio(code: Code, lengths: Lengths, expr: Expr) -> int:
    """An r >= 1 such that v(m) >= 1 and v(m + 1) >= r v(m) for every m >= 0, or else 0."""
    if is_never_negative(code, op("-", expr, _ONE)):
        rises = (is_never_negative(code, op("-", following(expr), op("*", Num(r), expr))) for r in _RATIOS)
        return sum(takewhile(bool, rises))
    ranges = Ranges(code, lengths)
    with suppress(OutOfReachError):
        match expr:
            case Op("+" | "*" as sign, (left, right)):
                a, b = least_ratio(code, lengths, left), least_ratio(code, lengths, right)
                return min(a, b) if sign == "+" else a * b
            case Op("^", (base, exponent)) if least_ratio(code, lengths, base):
                rise = op("-", following(exponent), exponent)
                if is_never_negative(code, exponent) and is_never_negative(code, op("-", rise, _ONE)):
                    return int(max(ranges.closely(following(base), {**ranges.start, _M: between(0, inf)}).low, 1))
            case Symbol(_, str(name), index) if (line := as_line(index))[0] == 1 and line[1] >= 1:
                if ranges.sequence(name, inf, ranges.start).low >= 1:
                    formula = lower_on_word(code, next(s.value for s in code.sequences if s.name == name), "x")
                    later = {**ranges.start, _I: between(line[1] + 1, inf)}
                    return _times(ranges, formula, Symbol("x", name, op("-", _I, _ONE)), later)
    return 0


def _times(ranges: Ranges, expr: Expr, part: Expr, known: Known) -> int:
    """A c >= 0 such that the expression is at least c times the part, which is positive."""
    if ranges.closely(expr, known).low < 0:
        raise OutOfReachError("its weights may be negative")
    match expr:
        case Op("+" | "max" as name, args):
            return (sum if name == "+" else max)(_times(ranges, arg, part, known) for arg in args)
        case Op("*", (left, right)):
            orders = ((left, right), (right, left))
            return max(_times(ranges, a, part, known) * int(max(ranges.closely(b, known).low, 0)) for a, b in orders)
        case Op("if", (condition, then, otherwise)):
            cases = (ranges.given(condition, known), then), (ranges.given(op("not", condition), known), otherwise)
            return min((_times(ranges, branch, part, case) for case, branch in cases if case is not None), default=0)
    return int(expr == part)
