"""What printed notation means in whole numbers: fractions, floor and ceiling brackets, and congruences."""

from itertools import pairwise

from smtcheck.errors import InputError
from smtcheck.spec.syntax import Call, Expr, Num, Op, Read, op, walk


class Fractions:
    """In `\\frac{1}{2} i(i+1)` only the whole product is a whole number, so a factor joins the numerator."""

    def __init__(self) -> None:
        self._made: dict[int, Op] = {}

    def of(self, top: Expr, bottom: Expr) -> Op:
        fraction = Op("/", (top, bottom), bracketed=True)
        self._made[id(fraction)] = fraction
        return fraction

    def times(self, left: Expr, right: Expr) -> Op:
        if (fraction := self._made.get(id(left))) and not _is_weight(fraction, right):
            top, bottom = fraction.args
            return self.of(right if top == Num(1) else op("*", top, right), bottom)
        if (fraction := self._made.get(id(right))) and not _is_weight(fraction, left):
            return self.of(op("*", left, fraction.args[0]), fraction.args[1])
        return op("*", left, right)


def _is_weight(fraction: Op, factor: Expr) -> bool:
    """As in `\\frac{i(i+1)}{2} x_i`, where the fraction stays whole so that the engines see a weight."""
    return _reads(factor) and not _reads(fraction) and not isinstance(fraction.args[0], Num)


def _reads(expr: Expr) -> bool:
    return any(isinstance(node, Read) for node in walk(expr))


def rounded(inner: Expr, up: bool) -> Expr:
    """One fraction of whole numbers becomes plain arithmetic."""
    match inner:
        case Op("/", (top, bottom)) if not any(map(_may_be_fractional, (*walk(top), *walk(bottom)))):
            quotient = Op("//", (op("neg", top) if up else top, bottom), bracketed=True)
            return op("neg", quotient) if up else quotient
    return Call("ceil" if up else "floor", (inner,))


def _may_be_fractional(node: Expr) -> bool:
    return (isinstance(node, Op) and node.op == "/") or (isinstance(node, Call) and node.name == "log2")


def modulo(signs: list[str], operands: list[Expr], modulus: Expr) -> Expr:
    """A trailing `(mod m)` covers all before it: each equation of a chain, or else the one value."""
    if not signs:
        return Op("%", (operands[0], modulus), bracketed=True)
    if not set(signs) <= {"==", "!="}:
        raise InputError("(mod m) after an inequality is ambiguous: write the remainder as (a) % m")
    links = tuple(
        op(sign, op("%", left if right == Num(0) else Op("-", (left, right), bracketed=True), modulus), Num(0))
        for sign, (left, right) in zip(signs, pairwise(operands), strict=True)
    )
    return links[0] if len(links) == 1 else Op("and", links)
