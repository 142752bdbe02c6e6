"""Rewrite an expression into an equal one that asks less of the compiler."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from itertools import product

from smtcheck.algebra.moments import as_polynomial
from smtcheck.codes.evaluate import evaluate
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.spec import limits
from smtcheck.spec.syntax import (
    Agree,
    Apply,
    Expr,
    Fold,
    Name,
    Num,
    Op,
    Symbol,
    fits,
    free_names,
    map_children,
    op,
    substitute,
    walk,
)

_WIDEST = 32  # terms that are written out
_NARROW = 4  # a window up to this width is written out, even if it could slide
_SIZE_LIMIT = 5_000
_ONE = ""  # in a linear form, the name of the constant term


def with_constants(expr: Expr, n: int | None) -> Expr:
    """Work out the parts that mention no name or, at one length, only n.

    What may be a position near the right end, or a polynomial weight, keeps its n: n - ceil(log2(n)) becomes n - 10.
    """
    if not _reads_words(expr):
        names = free_names(expr)
        if not names or (n is not None and names == {"n"} and any(map(_is_beyond_polynomials, walk(expr)))):
            with suppress(InputError):
                value = evaluate(expr, {"n": n, "#n": n or limits.MIN_LENGTH})
                is_choice = isinstance(expr, Op) and expr.op in ("min", "max", "if") and abs(value) <= _WIDEST
                if not names or is_choice or _is_beyond_polynomials(expr):
                    return Num(value)
    return map_children(expr, lambda child: with_constants(child, n))


def has_part_to_fix(expr: Expr) -> bool:
    """Whether `with_constants` would do more at one length."""
    parts = (node for node in walk(expr) if _may_be_beyond(node) and not _reads_words(node))
    return any(free_names(part) == {"n"} and _is_beyond_polynomials(part) for part in parts)


def _reads_words(expr: Expr) -> bool:
    return any(isinstance(node, Symbol | Agree) for node in walk(expr))


def _may_be_beyond(expr: Expr) -> bool:
    return isinstance(expr, Apply) or (isinstance(expr, Op) and expr.op in ("/", "//", "%", "^", "binom"))


def _is_beyond_polynomials(expr: Expr) -> bool:
    try:
        return _may_be_beyond(expr) and not as_polynomial(expr).is_integer_valued()
    except OutOfReachError:
        return True


def with_short_folds_written_out(expr: Expr, outer: frozenset[str] = frozenset()) -> Expr:
    """A sum or quantifier over a few values becomes its terms, where the compiler could not take it whole.

    `outer` has the names that the folds around it bind.
    """
    if not isinstance(expr, Fold):
        return map_children(expr, lambda child: with_short_folds_written_out(child, outer))
    moving = outer & free_names(expr)
    if moving and (sliding := _as_sliding_window(expr, moving)):
        return sliding
    if (moving or _is_more_than_a_position(expr)) and (terms := _terms(expr)) is not None:
        total = _sum(terms) if expr.kind == "sum" else op("and" if expr.kind == "all" else "or", *terms)
        if fits(total, limits.UNFOLDED_NESTING, _SIZE_LIMIT):
            return with_short_folds_written_out(with_constants(_collected(total), None), outer)
    return map_children(expr, lambda child: with_short_folds_written_out(child, outer | {expr.variable}))


def width(low: Expr, high: Expr) -> int | None:
    """How many values low..high has, if that is a constant."""
    form = _linear(op("-", high, low))
    return max(form.get(_ONE, 0) + 1, 0) if form is not None and form.keys() <= {_ONE} else None


def _is_more_than_a_position(fold: Fold) -> bool:
    """Whether its variable is a weight, indexes a table, or is read inside another fold."""
    users = (
        node
        for node in walk(fold.body)
        if isinstance(node, Apply | Fold) or (isinstance(node, Op) and node.op in ("*", "/", "//", "^", "binom"))
    )
    return any(fold.variable in free_names(node) for node in users)


def _terms(fold: Fold) -> list[Expr] | None:
    """A range such as max(1, i-3)..i lies within one of constant width, whose terms are then guarded."""
    neutral = Num(int(fold.kind == "all"))
    for low, high in product(_choices(fold.low, "max"), _choices(fold.high, "min")):
        if (count := width(low, high)) is not None and count <= _WIDEST:
            inside = op("and", op("<=", fold.low, Name("#at")), op("<=", Name("#at"), fold.high))
            body = substitute(fold.body, fold.variable, Name("#at"))
            term = body if (low, high) == (fold.low, fold.high) else op("if", inside, body, neutral)
            return [substitute(term, "#at", op("+", low, Num(k))) for k in range(count)] or [neutral]
    return None


def _choices(end: Expr, name: str) -> tuple[Expr, ...]:
    return end.args if isinstance(end, Op) and end.op == name else (end,)


def _as_sliding_window(fold: Fold, moving: frozenset[str]) -> Fold | None:
    """`all` or `any` over a wide window at the outer position, with a body that does not mention that position."""
    nests = any(isinstance(node, Fold) for node in walk(fold.body))
    if fold.kind == "sum" or nests or len(moving) > 1 or (width(fold.low, fold.high) or 0) <= _NARROW:
        return None
    (name,) = moving
    for shift in (Num(0), Name(name)):
        body = _collected(substitute(fold.body, fold.variable, op("-", Name(fold.variable), shift)))
        if name not in free_names(body):
            return replace(fold, low=op("+", fold.low, shift), high=op("+", fold.high, shift), body=body)
    return None


def _sum(terms: list[Expr]) -> Expr:
    return reduce(lambda left, right: op("+", left, right), terms)


def _collected(expr: Expr) -> Expr:
    """With like terms collected in each linear part."""
    if (form := _linear(expr)) is None:
        return map_children(expr, _collected)
    names = (Name(name) if k == 1 else op("*", Num(k), Name(name)) for name, k in form.items() if name != _ONE)
    return _sum([*names, Num(form.get(_ONE, 0))])


def _linear(expr: Expr) -> dict[str, int] | None:
    """Each name's coefficient, unless it is zero."""
    form, pending = Counter[str](), [(1, expr)]
    while pending:
        match pending.pop():
            case factor, Num(value):
                form[_ONE] += factor * value
            case factor, Name(name):
                form[name] += factor
            case factor, Op("+" | "-" as sign, (left, right)):
                pending += [(factor, left), (factor if sign == "+" else -factor, right)]
            case factor, Op("neg", (operand,)):
                pending.append((-factor, operand))
            case factor, Op("*", (Num(times), operand)) | Op("*", (operand, Num(times))):
                pending.append((factor * times, operand))
            case _:
                return None
    return {name: k for name, k in sorted(form.items()) if k}
