"""Rewrite reads of derived sequences into reads of the word itself."""

from dataclasses import replace
from itertools import count

from smtcheck.errors import OutOfReachError
from smtcheck.spec import limits
from smtcheck.spec.lowering import lower_on_word
from smtcheck.spec.model import Code
from smtcheck.spec.syntax import Expr, Fold, Name, Num, Op, Symbol, fits, map_children, op, substitute, walk

_SIZE_LIMIT = 20_000
_INLINED_LIMIT = 1_000


def track_name(sequence: str, word: str) -> str:
    return f"{sequence}({word})"


def unfold_sequences(code: Code, expr: Expr) -> Expr:
    """A sequence s[i] = s[i-1] + g(i) becomes a sum of g; one that never reads itself, its own formula.

    Reads of a sequence with any other recursion stay as they are.
    """
    fresh, work = count(), count()

    def renamed(node: Expr) -> Expr:
        # Bound names from separate lowerings may coincide, and must not capture one another.
        node = map_children(node, renamed)
        if not isinstance(node, Fold):
            return node
        name = f"#s{next(fresh)}"
        return replace(node, variable=name, body=substitute(node.body, node.variable, Name(name)))

    def unfolded(node: Expr) -> Expr:
        node = map_children(node, unfolded)
        if next(work) > _SIZE_LIMIT:
            raise OutOfReachError("its sequences are too deeply nested")
        sequence = code.sequence(node.sequence or "") if isinstance(node, Symbol) else None
        if not isinstance(node, Symbol) or sequence is None:
            return node
        value = renamed(lower_on_word(code, sequence.value, node.word))
        previous = Symbol(node.word, sequence.name, op("-", Name("i"), Num(1)))
        terms = _terms(value)
        is_running_sum = previous in terms
        if is_running_sum:
            terms.remove(previous)
            value = _total(terms)
        if any(isinstance(part, Symbol) and part.sequence == sequence.name for part in walk(value)):
            return node
        if is_running_sum:
            name = f"#s{next(fresh)}"
            return Fold("sum", name, Num(1), node.index, substitute(inlined(value), "i", Name(name)))
        return op("if", op(">=", node.index, Num(1)), substitute(inlined(value), "i", node.index), Num(0))

    def inlined(value: Expr) -> Expr:
        value = unfolded(value)
        if not fits(value, limits.UNFOLDED_NESTING, _INLINED_LIMIT):
            raise OutOfReachError("its sequences are too deeply nested")
        return value

    return unfolded(expr)


def _terms(expr: Expr) -> list[Expr]:
    match expr:
        case Op("+", (left, right)):
            return _terms(left) + _terms(right)
        case Op("-", (left, right)):
            return [*_terms(left), op("neg", right)]
    return [expr]


def _total(terms: list[Expr]) -> Expr:
    return Num(0) if not terms else terms[0] if len(terms) == 1 else op("+", terms[0], _total(terms[1:]))
