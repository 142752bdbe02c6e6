"""Polynomials and expressions of the core language, as the trees that a spec's own formulas have."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from itertools import product
from math import lcm

from smtcheck.algebra.moments import HERE, as_polynomial, never_negative
from smtcheck.algebra.polynomial import Polynomial
from smtcheck.encoders.automaton.sequences import track_name, unfold_sequences
from smtcheck.encoders.automaton.simplify import with_constants
from smtcheck.encoders.automaton.strides import reads_backwards
from smtcheck.errors import OutOfReachError
from smtcheck.spec.functions import Lookup, Rounded
from smtcheck.spec.lowering import lower_on_word
from smtcheck.spec.model import Code
from smtcheck.spec.syntax import (
    Apply,
    Call,
    Expr,
    Fold,
    Name,
    Num,
    Op,
    Read,
    Symbol,
    is_condition,
    map_children,
    op,
    substitute,
    walk,
)

_BOUND_NAMES = "lkmst"
_NEARBY = (0, -1, 1)  # the distances from i at which a sequence is recognised


def polynomial_tree(value: Polynomial, position: str = "j") -> Expr:
    """Highest degree first, over a common denominator, and with a positive term in front if there is one."""
    denominator = lcm(*(coefficient.denominator for _, coefficient in value.terms))
    terms = sorted(value.terms, key=lambda term: (-sum(term[0]), term[0]))
    leading = next((term for term in terms if term[1] > 0), None)
    terms.sort(key=lambda term: term != leading)
    total: Expr = Num(0)
    for (a, b), coefficient in terms:
        powers = [Name(name) if k == 1 else op("^", Name(name), Num(k)) for name, k in (("n", b), (position, a)) if k]
        factors: list[Expr] = [Num(int(coefficient * denominator)), *powers]
        total = _plus(total, reduce(times, factors))
    return total if denominator == 1 else op("/", total, Num(denominator))


def times(left: Expr, right: Expr) -> Expr:
    if Num(1) in (left, right):
        return right if left == Num(1) else left
    if (size := _negated(left)) is not None:
        return op("neg", times(size, right))
    return op("*", left, right)


def _plus(left: Expr, right: Expr) -> Expr:
    if left == Num(0):
        return right
    return op("+", left, right) if (size := _negated(right)) is None else op("-", left, size)


def _negated(expr: Expr) -> Expr | None:
    """e, if this is written as -e."""
    if isinstance(expr, Num) and expr.value < 0:
        return Num(-expr.value)
    return expr.args[0] if isinstance(expr, Op) and expr.op == "neg" else None


def signal_tree(signal: Expr, first: int, names: Mapping[str, str], code: Code) -> Expr:
    """Equal to the signal at each position i from `first` on, with its words renamed and its sequences named."""
    sequences: dict[Expr, Expr] = {}
    for sequence, word, shift in product(code.sequences, names, _NEARBY):
        read = Symbol(word, sequence.name, op("+", Name(HERE), Num(shift)))
        with suppress(OutOfReachError):
            spelt = _tidied(with_constants(unfold_sequences(code, read), None), first, names, code)
            if not isinstance(spelt, Read) and any(isinstance(node, Read) for node in walk(spelt)):
                sequences.setdefault(spelt, _tidied(read, first, names, code))

    def named(tree: Expr) -> Expr:
        return sequences.get(tree) or map_children(tree, named)

    return named(_tidied(signal, first, names, code))


def _tidied(signal: Expr, first: int, names: Mapping[str, str], code: Code) -> Expr:
    tracks = {track_name(sequence.name, word): (word, sequence) for sequence in code.sequences for word in names}

    def tidy(expr: Expr, depth: int) -> Expr:
        if isinstance(expr, Symbol) and expr.word in tracks:
            word, own = tracks[expr.word]
            is_backwards = reads_backwards(lower_on_word(code, own.value, word))
            index = op("-", op("+", Name("n"), Num(1)), expr.index) if is_backwards else expr.index
            expr = Symbol(word, own.name, index)
        if isinstance(expr, Op) and not is_condition(expr):
            with suppress(OutOfReachError):
                return polynomial_tree(as_polynomial(expr, first), "i")
        if isinstance(expr, Op) and expr.op == ">=":
            with suppress(OutOfReachError):
                if never_negative(as_polynomial(op("-", *expr.args), first), first):
                    return Num(1)
        if isinstance(expr, Fold):
            name = _BOUND_NAMES[depth % len(_BOUND_NAMES)] + "'" * (depth // len(_BOUND_NAMES))
            expr = replace(expr, variable=name, body=substitute(expr.body, expr.variable, Name(name)))
            depth += 1
        match expr := map_children(expr, lambda child: tidy(child, depth)):
            case Name(name) if name == HERE:
                return Name("i")
            case Symbol(word, sequence, index):
                return Read(Name(names[word]) if sequence is None else Call(sequence, (Name(names[word]),)), index)
            case Op("*", (left, right)):
                return times(left, right)
            case Op("+", (left, right)):
                return _plus(left, right)
            case Op("!=", (truth, Num(0))) if is_condition(truth) or truth == Num(1):
                return truth
            case Op("and", parts) if Num(1) in parts and all(
                map(is_condition, kept := [p for p in parts if p != Num(1)])
            ):
                return op("and", *kept) if len(kept) > 1 else kept[0] if kept else Num(1)
            case Op("or", (Op("<", (Name("n"), Num(0))), *cases)) if len(cases) > 1:
                return op("or", *cases)
            case Op("if", (Num(1), then, _)):
                return then
            case Apply(Lookup(table), args):
                named = (Name(d.name) for d in code.definitions if d.body.tree == table and not d.parameters)
                base: Expr = next(named, table)
                for arg in args:
                    base = Read(base, arg)
                return base
            case Apply(Rounded(formula), args):
                return reduce(lambda tree, k: substitute(tree, str(k), args[k]), range(len(args)), formula)
            case Apply(function, args):
                return Call(function.__name__, args)
        return expr

    return tidy(signal, 0)
