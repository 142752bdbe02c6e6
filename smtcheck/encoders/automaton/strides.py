"""Strides: make the variable of a sum or a quantifier the position that it reads.

If v reads the word only near the position j = a*v + b, then v runs through its range just as j runs through those
positions of another range at which a divides j - b. So let j be the variable, put (j - b)/a for v, and pass over the
other positions. The sum of v * x[2*v] for v in 1..n/2 becomes that of j/2 * x[j] over the even j in 2..n, which has a
polynomial weight. With a = -1, the word is read backwards.

The change of variable is right for any whole a and b with a not 0, so their choice needs no proof.
"""

from collections.abc import Iterator
from fractions import Fraction

from smtcheck.algebra.linear import ONE, Linear, combined, denominator, linear, unrounded, written
from smtcheck.spec import limits
from smtcheck.spec.lowering.values import N
from smtcheck.spec.syntax import (
    COMPARISONS,
    Expr,
    Fold,
    Name,
    Num,
    Op,
    Symbol,
    free_names,
    map_children,
    op,
    substitute,
    walk,
)


def over_positions(expr: Expr) -> Expr:
    expr = map_children(expr, over_positions)
    if not isinstance(expr, Fold) or (position := _position_read(expr)) is None:
        return expr
    variable = Name(expr.variable)
    stride, offset = int(position[variable]), {part: k for part, k in position.items() if part != variable}
    size = abs(stride)
    # Each end says that v, or -v, is at most something.
    above, below = linear(_without_idle_max(expr.high)), linear(op("neg", expr.low))
    if stride < 0:
        above, below = below, above
    high = written(combined((size, unrounded(above)), (1, offset)), "//")
    low = written(linear(op("neg", written(combined((size, unrounded(below)), (-1, offset)), "//"))))
    steps = combined((1, linear(variable)), (-1, offset))
    body = _tidied(substitute(expr.body, expr.variable, written(combined((Fraction(1, stride), steps)))), variable)
    if size > 1:
        remainder = op("%", written({part: k % size for part, k in steps.items() if k % size}), Num(size))
        body = op("if", op("==", remainder, Num(0)), body, Num(int(expr.kind == "all")))
    return Fold(expr.kind, expr.variable, low, high, body)


def reads_backwards(formula: Expr) -> bool:
    """Whether a formula in i reads a word further to the left as i grows."""
    symbols = (node for node in walk(formula) if isinstance(node, Symbol) and node.sequence is None)
    return any(linear(symbol.index).get(Name("i"), 0) < 0 for symbol in symbols)


def _position_read(fold: Fold) -> Linear | None:
    """The leftmost position that the variable reads, if the others are near it and it is not near the variable."""
    variable, usable = Name(fold.variable), {ONE, Name(fold.variable), *map(Name, free_names(fold))}
    forms = (form for form in map(linear, _indices(fold.body)) if variable in form)
    reads = [{part: k for part, k in form.items() if part in usable} for form in forms]
    moving = [{part: k for part, k in form.items() if part != ONE} for form in reads]
    if not reads or moving[0] == linear(variable) or any(form != moving[0] for form in moving):
        return None
    if abs(moving[0][variable]) == 1 and any(_is_extreme(end) for end in (fold.low, _without_idle_max(fold.high))):
        return None  # it may be short enough to write out, which would no longer be evident
    leftmost = min(reads, key=lambda form: form.get(ONE, 0))
    return leftmost if denominator(leftmost) == 1 else None


def _indices(expr: Expr) -> Iterator[Expr]:
    for node in walk(expr):
        if isinstance(node, Symbol):
            yield node.index
        elif isinstance(node, Fold) and any(isinstance(inner, Symbol) for inner in walk(node.body)):
            yield from (node.low, node.high)


def _is_extreme(expr: Expr) -> bool:
    return isinstance(expr, Op) and expr.op in ("min", "max")


def _without_idle_max(expr: Expr) -> Expr:
    """The length of a word that is built from another is written max(a, 0), even where a is never negative."""
    match expr:
        case Op("max", (length, Num(0))) if (form := unrounded(linear(length))).keys() <= {N, ONE}:
            slope = form.get(N, 0)
            return length if slope >= 0 and slope * limits.MIN_LENGTH + form.get(ONE, 0) >= 0 else expr
        case Op("+" | "-"):
            return map_children(expr, _without_idle_max)
    return expr


def _tidied(expr: Expr, variable: Name) -> Expr:
    """With like terms collected in the positions that mention the variable, and no fractions in their comparisons."""

    def collected(position: Expr) -> Expr:
        return written(linear(position)) if variable.name in free_names(position) else position

    match expr := map_children(expr, lambda child: _tidied(child, variable)):
        case Symbol(word, sequence, index):
            return Symbol(word, sequence, collected(index))
        case Fold(kind, inner, low, high, body):
            return Fold(kind, inner, collected(low), collected(high), body)
        case Op(sign, (left, right)) if sign in COMPARISONS and variable in linear(op("-", left, right)):
            gap = linear(op("-", right, left) if "<" in sign else op("-", left, right))
            if sign not in ("==", "!="):
                sign, gap = ">=", unrounded(combined((1, gap), (-(sign in ("<", ">")), linear(ONE))))
            return op(sign, written(combined((denominator(gap), gap))), Num(0))
    return expr
