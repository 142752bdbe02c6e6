"""Written words, equality of words and runs, in terms of single symbols."""

from smtcheck.errors import InputError
from smtcheck.spec.lowering.values import Fresh, Function, Indexed, N, Value, WordValue
from smtcheck.spec.syntax import (
    Expr,
    Fold,
    Num,
    op,
)


def written_word(symbols: tuple[int, ...], alphabet: int) -> WordValue:
    if any(symbol >= alphabet for symbol in symbols):
        raise InputError(f"a written word has a symbol outside 0..{alphabet - 1}")

    def at(index: Expr, low: int = 0, high: int = len(symbols) + 1) -> Expr:
        if low == high:
            return Num(symbols[low - 1] if 1 <= low <= len(symbols) else 0)
        middle = (low + high) // 2
        return op("if", op("<=", index, Num(middle)), at(index, low, middle), at(index, middle + 1, high))

    return WordValue(Num(len(symbols)), at)


def equality(sign: str, left: Value, right: Value, bound: Fresh) -> Expr:
    if isinstance(left, WordValue) and isinstance(right, WordValue):
        at = bound("i")
        symbols = Fold("all", at.name, Num(1), left.length, op("==", left.at(at), right.at(at)))
        lengths = op("==", left.length, right.length)
        same = symbols if left.length == right.length else op("and", lengths, symbols)
        return same if sign == "==" else op("not", same)
    if isinstance(left, WordValue | Indexed | Function) or isinstance(right, WordValue | Indexed | Function):
        raise InputError(f"{sign} compares two numbers or two words")
    return op(sign, left, right)


def _has_run(word: Value, length: Expr, bound: Fresh) -> Expr:
    """Whether the longest run has at least this length."""
    if not isinstance(word, WordValue):
        raise InputError("longest_run takes a word")
    first, step, one = bound("i"), bound("j"), Num(1)
    here = op("+", first, step)
    same = Fold("all", step.name, one, op("-", length, one), op("==", word.at(op("-", here, one)), word.at(here)))
    somewhere = Fold("any", first.name, one, op("+", op("-", word.length, length), one), same)
    return op("or", op("<=", length, Num(0)), somewhere)


def longest_run(word: Value, bound: Fresh) -> Expr:
    length = bound("k")
    return Fold(
        "sum", length.name, Num(1), word.length if isinstance(word, WordValue) else N, _has_run(word, length, bound)
    )


def run_compared(word: Value, sign: str, length: Expr, bound: Fresh) -> Expr:
    """To compare the longest run with a number, it is enough to look for runs of about that length."""
    reaches, passes = _has_run(word, length, bound), _has_run(word, op("+", length, Num(1)), bound)
    equals = op("and", reaches, op("not", passes))
    holds = {">=": reaches, "<": reaches, ">": passes, "<=": passes}.get(sign, equals)
    return op("not", holds) if sign in ("<", "<=", "!=") else holds
