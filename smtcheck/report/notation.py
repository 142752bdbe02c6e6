"""Parsed expressions in a paper's notation: sums with limits, subscripts, fractions, cases and quantifiers.

Where print has two readings, the formula gets brackets. A condition that is used as a number stands in square
brackets, and a number that is used as a condition is compared with 0. What has no notation is written as a call.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from smtcheck.report.latex import Node, is_tall
from smtcheck.report.text import plain
from smtcheck.spec.syntax import Call, Digits, Expr, Fold, Name, Num, Op, Read, Table, children, is_condition

# How tightly a formula holds together, loosest first.
_LOOSE, _CONNECTED, _COMPARISON, _MOD, _SUM, _PRODUCT, _POWER, _ATOM = range(8)
_RELATIONS = {"<": "<", "<=": "≤", "==": "=", "!=": "≠", ">=": "≥", ">": ">"}
_FENCES = {"abs": "||", "ceil": "⌈⌉", "floor": "⌊⌋"}
_QUANTIFIERS = {"all": "for all ", "any": "for some "}
_NEVER_FUNCTIONS = (Name("i"), Name("n"), Name("q"))  # so i(i + 1) is plainly a product


def row(*parts: Node | str) -> Node:
    """Side by side. A string is an operator."""
    nodes = (Node("mo", part) if isinstance(part, str) else part for part in parts)
    return Node("mrow", children=tuple(n for node in nodes for n in (node.children if node.tag == "mrow" else [node])))


def fenced(inner: Node, fences: str = "()") -> Node:
    """Brackets of ordinary height stay in the row, so that a line can break between them."""
    nodes = row(fences[0], inner, fences[1:])
    return replace(nodes, tag="fenced") if is_tall(inner) else nodes


def separated(parts: Iterable[Node], sign: Node | str = ",") -> Node:
    return row(*[node for part in parts for node in (sign, part)][1:])


def words(text: str) -> Node:
    return Node("mtext", text)


def _node(tag: str, *children: Node) -> Node:
    return Node(tag, children=children)


def _is_sum(expr: Expr) -> bool:
    return isinstance(expr, Fold) and expr.kind == "sum"


def head_name(expr: Expr) -> str:
    """The u of u, u[i], u(x) and u(x)[i]."""
    while isinstance(expr, Read):
        expr = expr.base
    return expr.name if isinstance(expr, Name | Call) else ""


@dataclass(frozen=True)
class Notation:
    """Sets expressions, knowing which names stand for conditions and which take a subscript."""

    conditions: frozenset[str] = frozenset({"agree", "codewords", "constant"})
    subscripted: frozenset[str] = frozenset()

    def hiding(self, names: Iterable[str]) -> "Notation":
        return replace(self, conditions=self.conditions - set(names))

    def is_condition(self, expr: Expr) -> bool:
        if isinstance(expr, Op) and expr.op == "if":
            return all(map(self.is_condition, expr.args[1:]))
        if isinstance(expr, Fold):
            return expr.kind in _QUANTIFIERS
        return is_condition(expr) or head_name(expr) in self.conditions

    def number(self, expr: Expr, level: int = _LOOSE) -> Node:
        """Or a word. It is bracketed unless it holds together as tightly as `level`."""
        if self.is_condition(expr):
            return fenced(self.condition(expr), "[]")
        node, binding = self._value(expr)
        return node if binding >= level else fenced(node)

    def factor(self, expr: Expr) -> Node:
        return self.number(expr, _PRODUCT)

    def condition(self, expr: Expr, level: int = _LOOSE) -> Node:
        node, binding = self._truth(expr)
        return node if binding >= level else fenced(node)

    def conditions_in(self, expr: Expr) -> list[Node]:
        """The parts of a conjunction, to be listed one by one."""
        is_list = isinstance(expr, Op) and expr.op == "and" and not self._chain(expr.args)
        return [self.condition(part) for part in (children(expr) if is_list else [expr])]

    def name(self, text: str, subscript: Node | None = None) -> Node:
        """d1 and d_1 are set as d with the subscript 1, unless that could be taken for d[1]."""
        stem = text.rstrip("'") or text
        primes = Node("mi", "′" * (len(text) - len(stem)))
        lowered = re.fullmatch(r"([^\W\d_])(?:_?(\d+)|_([^\W_]+))", stem)
        if lowered and subscript is None and lowered[1] + text[len(stem) :] not in self.subscripted:
            stem, subscript = lowered[1], Node("mn", lowered[2]) if lowered[2] else self.name(lowered[3])
        base = Node("mi" if len(stem) == 1 else "upright", plain(stem))
        if subscript is None:
            return _node("msup", base, primes) if primes.text else base
        return _node("msubsup", base, subscript, primes) if primes.text else _node("msub", base, subscript)

    def interval(self, low: Expr, high: Expr) -> Node:
        return fenced(separated([self.number(low, _SUM), self.number(high, _SUM)]), "[]")

    def modulo(self, modulus: Expr) -> Node:
        return row(Node("mspace"), fenced(row(words("mod "), self.number(modulus, _SUM))))

    def _truth(self, expr: Expr) -> tuple[Node, int]:
        match expr:
            case Num(0 | 1 as value):
                return words("true" if value else "false"), _ATOM
            case Fold(kind, variable, low, high, body) if kind in _QUANTIFIERS:
                scope = row(words(_QUANTIFIERS[kind]), self.name(variable), "∈", self.interval(low, high))
                return row(scope, Node("connective", ":"), self.hiding([variable]).condition(body)), _LOOSE
            case Op("or", (Op("not", (premise,)), conclusion)):
                return self._connected("implies", (premise, conclusion))
            case Op("and", args) if chain := self._chain(args):
                return chain, _COMPARISON
            case Op("and" | "or" as word, args):
                return self._connected(word, args)
            case Op("not", (operand,)):
                return row(words("not "), self.condition(operand, _ATOM)), _COMPARISON
            case Op("==" | "!=" as sign, (Op("%", (dividend, modulus)), Num(0))):
                sides = dividend.args if isinstance(dividend, Op) and dividend.op == "-" else (dividend, Num(0))
                congruence = separated((self.number(side, _SUM) for side in sides), "≡" if sign == "==" else "≢")
                return row(congruence, self.modulo(modulus)), _COMPARISON
            case Op(sign, (left, right)) if sign in _RELATIONS:
                return row(self.number(left, _SUM), _RELATIONS[sign], self.number(right, _SUM)), _COMPARISON
        if self.is_condition(expr):
            return self._value(expr)
        return row(self.number(expr, _SUM), "≠", Node("mn", "0")), _COMPARISON

    def _connected(self, word: str, args: Sequence[Expr]) -> tuple[Node, int]:
        return separated((self.condition(arg, _COMPARISON) for arg in args), Node("connective", word)), _CONNECTED

    def _chain(self, args: Sequence[Expr]) -> Node | None:
        """Such as a < b ≤ c. Nobody reads a ≠ b ≠ c as just two conditions, so that stays apart."""
        links = [arg for arg in args if isinstance(arg, Op) and arg.op in _RELATIONS and arg.op != "!="]
        if not links or len(links) < len(args) or any(one.args[1] != two.args[0] for one, two in pairwise(links)):
            return None
        rest = (row(_RELATIONS[link.op], self.number(link.args[1], _SUM)) for link in links)
        return row(self.number(links[0].args[0], _SUM), *rest)

    def _value(self, expr: Expr) -> tuple[Node, int]:
        match expr:
            case Num(value):
                return (Node("mn", str(value)), _ATOM) if value >= 0 else (row("−", Node("mn", str(-value))), _SUM)
            case Name(name):
                return self.name(name), _ATOM
            case Digits(symbols):
                return words(f"“{''.join(f'{symbol:x}' for symbol in symbols)}”"), _ATOM
            case Table():
                return self._table(expr), _ATOM
            case Read():
                return self._subscripted(expr), _ATOM
            case Fold():
                return self._fold(expr)
            case Op(name, args) | Call(name, args):
                return self._operation(name, args, expr)
        raise TypeError(f"not a parsed expression: {expr!r}")

    def _table(self, table: Table) -> Node:
        """Two indices give a matrix, and any other number a list."""

        def entries(of: Table) -> list[Node]:
            return [self.number(entry if isinstance(entry, Table) else Num(entry)) for entry in of.entries]

        if table.depth != 2:
            return fenced(separated(entries(table)))
        lines = (entries(line) for line in table.entries if isinstance(line, Table))
        return fenced(_node("numbers", *(_node("mtr", *(_node("mtd", cell) for cell in line)) for line in lines)))

    def _subscripted(self, expr: Expr) -> Node:
        indices: list[Node] = []
        while isinstance(expr, Read):
            indices.insert(0, self.number(expr.index, _MOD))
            expr = expr.base
        if isinstance(expr, Name):
            return self.name(expr.name, separated(indices))
        return _node("msub", self.hiding([head_name(expr)]).number(expr, _ATOM), separated(indices))

    def _fold(self, fold: Fold) -> tuple[Node, int]:
        limits = row(self.name(fold.variable), "=", self.number(fold.low, _SUM)), self.number(fold.high, _SUM)
        inner = self.hiding([fold.variable])
        if fold.kind == "word":
            return _node("msubsup", fenced(inner.number(fold.body)), *limits), _POWER
        sign = Node("mo", "∑") if fold.kind == "sum" else Node("upright", fold.kind)
        body = inner.number(fold.body, _SUM if _is_sum(fold.body) else _PRODUCT)
        return row(_node("munderover", sign, *limits), body), _SUM

    def _operation(self, name: str, args: Sequence[Expr], whole: Expr) -> tuple[Node, int]:
        match name, args:
            case "+" | "-", (_, _):
                return self._terms(whole), _SUM
            case "*", (_, _):
                return self._factors(whole), _PRODUCT
            case "neg", (operand,):
                return row("−", self.number(operand, _PRODUCT)), _SUM
            case "/", (top, bottom):
                return _node("mfrac", self.number(top), self.number(bottom)), _POWER
            case "//", (top, bottom):
                return fenced(_node("mfrac", self.number(top), self.number(bottom)), "⌊⌋"), _ATOM
            case "%", (left, right):
                return row(self.number(left, _POWER), "mod", self.number(right, _PRODUCT)), _MOD
            case "xor", (left, right):
                return row(self.number(left, _POWER), "⊕", self.number(right, _POWER)), _MOD
            case "^", (base, exponent):
                return _node("msup", self.number(base, _ATOM), self.number(exponent)), _POWER
            case "binom", (top, bottom):
                return fenced(_node("binom", self.number(top), self.number(bottom))), _ATOM
            case "abs" | "ceil" | "floor", (operand,):
                return fenced(self.number(operand), _FENCES[name]), _ATOM
            case "log2", (operand,):
                return row(
                    _node("msub", Node("upright", "log"), Node("mn", "2")), self.number(operand, _ATOM)
                ), _PRODUCT
            case "if", (_, _, _):
                return self._cases(whole), _LOOSE
        return self._call(name, args), _ATOM

    def _call(self, name: str, args: Iterable[Expr]) -> Node:
        return row(self.name(name), fenced(separated(map(self.number, args))))

    def _terms(self, expr: Expr) -> Node:
        """A ∑ could be thought to reach over the next term, so it is bracketed unless that is a ∑ too."""
        parts: list[Node | str] = []
        is_sum_safe = True
        while isinstance(expr, Op) and expr.op in ("+", "-"):
            sign, term = expr.op.replace("-", "−"), expr.args[1]
            expr = expr.args[0]
            parts[:0] = [sign, self.number(term, _SUM if _is_sum(term) and is_sum_safe else _PRODUCT)]
            is_sum_safe = _is_sum(term)
        return row(self.number(expr, _PRODUCT if _is_sum(expr) and not is_sum_safe else _SUM), *parts)

    def _factors(self, expr: Expr) -> Node:
        factors: list[Expr] = []
        while isinstance(expr, Op) and expr.op == "*":
            factors.insert(0, expr.args[1])
            expr = expr.args[0]
        factors.insert(0, expr)
        # Only the last factor may be a bare logarithm, which would seem to take in what follows it.
        is_last_log = isinstance(factors[-1], Call | Op) and _operator_of(factors[-1]) == "log2"
        nodes = [self.number(factor, _POWER) for factor in factors[:-1]]
        nodes.append(self.number(factors[-1], _PRODUCT if is_last_log else _POWER))
        parts: list[Node | str] = [nodes[0]]
        for (left, right), (before, node) in zip(pairwise(factors), pairwise(nodes), strict=True):
            parts += [node] if _may_touch(left, before, node) and not isinstance(right, Digits) else ["⋅", node]
        return row(*parts)

    def _cases(self, expr: Expr) -> Node:
        branch = self.condition if self.is_condition(expr) else self.number
        lines: list[tuple[Node, Node]] = []
        while isinstance(expr, Op) and expr.op == "if":
            test, then, expr = expr.args
            lines.append((branch(then), row(words("else if " if lines else "if "), self.condition(test))))
        lines.append((branch(expr), words("otherwise")))
        rows = (_node("mtr", *(_node("mtd", cell) for cell in line)) for line in lines)
        return fenced(_node("mtable", *rows), "{")


def _operator_of(expr: Op | Call) -> str:
    return expr.op if isinstance(expr, Op) else expr.name


def _first(node: Node) -> Node:
    return _first(node.children[0]) if node.children and node.tag != "mfrac" else node


def _may_touch(left: Expr, before: Node, after: Node) -> bool:
    """Whether two factors read as a product with no dot between them, and not as a call, a name or a number."""
    first, second = _first(before), _first(after)
    if second.tag == "upright":
        return isinstance(left, Num)
    if second.text in ("(", "[", "⌈", "⌊"):
        return not isinstance(left, Name | Read) or left in _NEVER_FUNCTIONS
    return second.tag == "mi" and first.tag != "upright"
