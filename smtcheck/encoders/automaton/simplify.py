"""Rewrite an expression into an equal one that asks less of the compiler."""

from contextlib import suppress
from dataclasses import replace
from itertools import product

from smtcheck.algebra.linear import ONE, linear, total, written
from smtcheck.algebra.moments import as_polynomial
from smtcheck.codes.evaluate import evaluate
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.spec import limits
from smtcheck.spec.lowering.values import N
from smtcheck.spec.syntax import (
    COMPARISONS,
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
_MOST_CASES = 16


def with_constants(expr: Expr, n: int | None) -> Expr:
    """Work out the parts that mention no name or, at one length, only n.

    What may be a position near the right end, or a polynomial weight, keeps its n: n - ceil(log2(n)) becomes n - 10.
    """
    if not reads_words(expr):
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
    parts = (node for node in walk(expr) if _may_be_beyond(node) and not reads_words(node))
    return any(free_names(part) == {"n"} and _is_beyond_polynomials(part) for part in parts)


def reads_words(expr: Expr) -> bool:
    return any(isinstance(node, Symbol | Agree) for node in walk(expr))


def on_word(expr: Expr, word: str) -> Expr:
    """The same expression, reading only that word."""
    expr = map_children(expr, lambda child: on_word(child, word))
    return replace(expr, word=word) if isinstance(expr, Symbol) else expr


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
    if _is_sliding_window(expr, moving):
        return expr
    if (moving or _is_more_than_a_position(expr)) and (terms := _terms(expr)) is not None:
        whole = total(terms) if expr.kind == "sum" else op("and" if expr.kind == "all" else "or", *terms)
        if fits(whole, limits.UNFOLDED_NESTING, _SIZE_LIMIT):
            return with_short_folds_written_out(with_constants(_collected(whole), None), outer)
    return map_children(expr, lambda child: with_short_folds_written_out(child, outer | {expr.variable}))


def width(low: Expr, high: Expr) -> int | None:
    """How many values low..high has, if that is a constant."""
    form = linear(op("-", high, low))
    return max(int(form.get(ONE, 0)) + 1, 0) if form.keys() <= {ONE} else None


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


def _is_sliding_window(fold: Fold, moving: frozenset[str]) -> bool:
    """`all` or `any` over a wide window at the outer position, with a body that does not mention that position."""
    is_plain = not moving & free_names(fold.body) and not any(isinstance(node, Fold) for node in walk(fold.body))
    return fold.kind != "sum" and is_plain and len(moving) == 1 and (width(fold.low, fold.high) or 0) > _NARROW


def with_windows_cut_off(expr: Expr) -> Expr:
    """Where `all` or `any` slides a wide window along the word, the window itself looks out for the last position.

    Then i need not be compared with a position as far from n as the window is wide.
    """
    expr = map_children(expr, with_windows_cut_off)
    if not isinstance(expr, Fold) or expr.kind == "sum" or free_names(expr.high) != {"n"} or expr.variable == "n":
        return expr
    variable, last, further = expr.variable, expr.high, [0]

    def cut_off(body: Expr, idle: bool) -> Expr:
        """Equal to the body up to `last`. If it has a window, it has the truth value `idle` after that."""
        match body:
            case Op("not", (operand,)):
                return op("not", cut_off(operand, not idle))
            case Op("if", (condition, then, Num(otherwise))) if bool(otherwise) == idle:
                return op("if", condition, cut_off(then, idle), Num(otherwise))
            case Fold(kind, inner, low, high, test) if (kind == "any") == idle and inner != "n":
                moving = frozenset({variable}) & free_names(body)
                if _is_sliding_window(body, moving) and linear(op("-", high, Name(variable))).keys() <= {ONE}:
                    further[0] = (width(low, high) or 1) - 1
                    beyond = op(">", Name(inner), _collected(substitute(high, variable, last)))
                    return replace(body, body=op("if", beyond, Num(int(idle)), test))
        return body

    body = cut_off(expr.body, expr.kind == "all")
    return replace(expr, high=_collected(op("+", last, Num(further[0]))), body=body) if further[0] else expr


def _collected(expr: Expr) -> Expr:
    """With like terms collected in each part that is linear in names."""
    form = linear(expr)
    is_linear = all(isinstance(part, Name) or part == ONE for part in form)
    return written(form) if is_linear else map_children(expr, _collected)


def with_outer_symbols_apart(expr: Expr, alphabet: int, outer: frozenset[str] = frozenset()) -> Expr:
    """An inner fold that reads a symbol at an outer position, as in counting inversions, splits by that symbol."""
    if not isinstance(expr, Fold):
        return map_children(expr, lambda child: with_outer_symbols_apart(child, alphabet, outer))
    bound = {node.variable for node in walk(expr) if isinstance(node, Fold)}
    plain = (node for node in walk(expr.body) if isinstance(node, Symbol) and node.sequence is None)
    reads = list(dict.fromkeys(node for node in plain if free_names(node) & outer and not free_names(node) & bound))
    # Quantifiers over fixed ranges stay nested, since the compiler takes them together.
    is_nested_quantifier = expr.kind != "sum" and not outer & (free_names(expr.low) | free_names(expr.high))
    if not reads or is_nested_quantifier or alphabet ** len(reads) > _MOST_CASES:
        return map_children(expr, lambda child: with_outer_symbols_apart(child, alphabet, outer | {expr.variable}))
    cases = (replace(expr, body=_replaced(expr.body, reads[0], Num(symbol))) for symbol in range(alphabet))
    apart = (with_outer_symbols_apart(case, alphabet, outer) for case in cases)
    return total([op("if", op("==", reads[0], Num(symbol)), case, Num(0)) for symbol, case in enumerate(apart)])


def _replaced(expr: Expr, old: Expr, new: Expr) -> Expr:
    return new if expr == old else map_children(expr, lambda child: _replaced(child, old, new))


def within_the_word(expr: Expr) -> Expr:
    """A sum, less the terms at either end that are 0 because they read only beyond the word."""
    if not isinstance(expr, Fold) or expr.kind != "sum":
        return expr
    for _ in range(_WIDEST):
        if _is_past_the_end(expr.high) and _reads_nothing(expr.body, expr.variable, expr.high):
            expr = replace(expr, high=_collected(op("-", expr.high, ONE)))
        elif _is_before_the_start(expr.low) and _reads_nothing(expr.body, expr.variable, expr.low):
            expr = replace(expr, low=_collected(op("+", expr.low, ONE)))
        else:
            break
    return expr


def _is_past_the_end(index: Expr) -> bool:
    return bool(width(op("+", N, ONE), index))


def _is_before_the_start(index: Expr) -> bool:
    return bool(width(index, Num(0)))


def _reads_nothing(term: Expr, variable: str, value: Expr) -> bool:
    """Whether the term is 0, whatever its weight, when the variable has this value."""

    def with_zeros(expr: Expr) -> Expr:
        match expr := expr if isinstance(expr, Fold) else map_children(expr, with_zeros):
            case Symbol(_, None, index):
                at = substitute(index, variable, value)
                return Num(0) if _is_before_the_start(at) or _is_past_the_end(at) else expr
            case Op("if", (_, then, otherwise)) if is_zero(then) and is_zero(otherwise):
                return Num(0)
        return expr

    def is_zero(expr: Expr) -> bool:
        return not linear(with_constants(expr, None))

    return is_zero(with_zeros(term))


def with_sequences_compared_in_passing(expr: Expr) -> Expr:
    """A comparison of sequences at one position, such as n, is made there. Otherwise their values must be stored."""
    if isinstance(expr, Fold):
        return expr
    if isinstance(expr, Op) and expr.op in COMPARISONS and not any(isinstance(node, Fold) for node in walk(expr)):
        reads = [node for node in walk(expr) if isinstance(node, Symbol)]
        at = reads[0].index if reads else N
        if any(read.sequence for read in reads) and all(read.index == at for read in reads) and free_names(at) <= {"n"}:
            for read in reads:
                expr = _replaced(expr, read, replace(read, index=Name("#there")))
            return Fold("any", "#there", at, at, expr)
    return map_children(expr, with_sequences_compared_in_passing)
