"""Text to expression trees, by recursive descent. A spec is data: nothing here is executed."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from smtcheck.errors import InputError
from smtcheck.spec import limits
from smtcheck.spec.syntax import COMPARISONS, Call, Digits, Expr, Fold, Name, Num, Op, Read, children, op

KEYWORDS = frozenset({"and", "or", "not", "if", "else", "for", "in", "implies", "true", "false"})
FOLDS = frozenset({"sum", "all", "any", "word"})
OPERATOR_ARITY = {"abs": (1, 1), "binom": (2, 2), "min": (2, 64), "max": (2, 64)}
_TOKEN = re.compile(
    r"""\s*(?:(?P<number>[0-9]+)|(?P<name>[^\W\d]\w*'*)|(?P<digits>"[0-9a-f]*")"""
    r"""|(?P<sign>\*\*|//|\.\.|<=|>=|==|!=|[-+*/%^<>()\[\],]))"""
)


@dataclass(frozen=True)
class _Token:
    kind: str
    text: str
    column: int


def parse_expression(text: str) -> Expr:
    parser = _Parser(text)
    expr = parser.expression()
    parser.finish(expr)
    return expr


def parse_range(text: str) -> tuple[Expr, Expr]:
    parser = _Parser(text)
    bounds = parser.range()
    parser.finish(*bounds)
    return bounds


def _tokens(text: str) -> list[_Token]:
    if len(text) > limits.EXPRESSION_CHARACTERS:
        raise InputError(f"the expression is longer than the limit of {limits.EXPRESSION_CHARACTERS} characters")
    tokens, at, end = [], 0, len(text.rstrip())
    while at < end:
        found = _TOKEN.match(text, at)
        if not found or not found.lastgroup:
            at += len(text[at:]) - len(text[at:].lstrip())
            raise InputError(f"unexpected {text[at]!r} at character {at + 1}")
        kind, word = found.lastgroup, found[found.lastgroup]
        tokens.append(_Token("sign" if word in KEYWORDS else kind, word, found.start(kind) + 1))
        at = found.end()
    return [*tokens, _Token("end", "", end + 1)]


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens = _tokens(text)
        self._at = 0
        self._depth = 0

    @property
    def _next(self) -> _Token:
        return self._tokens[self._at]

    def _take(self, *signs: str) -> str | None:
        token = self._next
        if token.kind != "sign" or token.text not in signs:
            return None
        self._at += 1
        return token.text

    def _expect(self, sign: str) -> None:
        if not self._take(sign):
            raise self._unexpected(repr(sign))

    def _unexpected(self, wanted: str) -> InputError:
        token = self._next
        found = "the end" if token.kind == "end" else f"{token.text!r} at character {token.column}"
        return InputError(f"expected {wanted}, found {found}")

    def _nested(self, rule: Callable[[], Expr]) -> Expr:
        self._depth += 1
        if self._depth > limits.NESTING // 2:
            raise InputError(f"brackets and signs nest deeper than the limit of {limits.NESTING // 2}")
        expr = rule()
        self._depth -= 1
        return expr

    def finish(self, *trees: Expr) -> None:
        if self._next.kind != "end":
            raise self._unexpected("an operator or the end")
        level = list(trees)
        for _ in range(limits.NESTING):
            level = list({id(child): child for node in level for child in children(node)}.values())
        if level:
            raise InputError(f"operations nest deeper than the limit of {limits.NESTING}")

    def range(self) -> tuple[Expr, Expr]:
        low = self._sum()
        self._expect("..")
        return low, self._sum()

    def expression(self) -> Expr:
        value = self._implication()
        if not self._take("if"):
            return value
        condition = self._implication()
        self._expect("else")
        return op("if", condition, value, self._nested(self.expression))

    def _implication(self) -> Expr:
        premise = self._joined("or", lambda: self._joined("and", self._negation))
        return op("or", op("not", premise), self._nested(self._implication)) if self._take("implies") else premise

    def _joined(self, word: str, rule: Callable[[], Expr]) -> Expr:
        parts = [rule()]
        while self._take(word):
            parts.append(rule())
        return parts[0] if len(parts) == 1 else Op(word, tuple(parts))

    def _negation(self) -> Expr:
        return op("not", self._nested(self._negation)) if self._take("not") else self._comparison()

    def _comparison(self) -> Expr:
        operands, signs = [self._sum()], []
        while sign := self._take(*COMPARISONS):
            signs.append(sign)
            operands.append(self._sum())
        links = tuple(Op(sign, pair) for sign, pair in zip(signs, pairwise(operands), strict=True))
        return operands[0] if not links else links[0] if len(links) == 1 else Op("and", links)

    def _sum(self) -> Expr:
        value = self._product()
        while sign := self._take("+", "-"):
            value = op(sign, value, self._product())
        return value

    def _product(self) -> Expr:
        value = self._signed()
        while sign := self._take("*", "/", "//", "%"):
            value = op(sign, value, self._signed())
        return value

    def _signed(self) -> Expr:
        if sign := self._take("-", "+"):
            operand = self._nested(self._signed)
            return op("neg", operand) if sign == "-" else operand
        base = self._indexed()
        return op("^", base, self._nested(self._signed)) if self._take("^", "**") else base

    def _indexed(self) -> Expr:
        value = self._atom()
        while self._take("["):
            value = Read(value, self._nested(self.expression))
            self._expect("]")
        return value

    def _atom(self) -> Expr:
        token = self._next
        if truth := self._take("true", "false"):
            return Num(int(truth == "true"))
        if self._take("("):
            inner = self._nested(self.expression)
            self._expect(")")
            return inner
        if token.kind not in ("number", "digits", "name"):
            raise self._unexpected("a number, a name or '('")
        self._at += 1
        if token.kind == "number":
            return Num(int(token.text))
        if token.kind == "digits":
            return Digits(tuple(int(digit, 16) for digit in token.text[1:-1]))
        if not self._take("("):
            return Name(token.text)
        call = self._fold(token.text) if token.text in FOLDS else self._call(token.text)
        self._expect(")")
        return call

    def _call(self, name: str) -> Expr:
        args = [self._nested(self.expression)]
        while self._take(","):
            args.append(self._nested(self.expression))
        if name not in OPERATOR_ARITY:
            return Call(name, tuple(args))
        fewest, most = OPERATOR_ARITY[name]
        if not fewest <= len(args) <= most:
            wanted = str(fewest) if fewest == most else f"{fewest} to {most}"
            raise InputError(f"{name} takes {wanted} arguments, not {len(args)}")
        return Op(name, tuple(args))

    def _fold(self, kind: str) -> Expr:
        body = self._nested(self.expression)
        self._expect("for")
        loops = [self._loop()]
        while kind != "word" and self._take("for"):
            loops.append(self._loop())
        for variable, low, high in reversed(loops):
            body = Fold(kind, variable, low, high, body)
        return body

    def _loop(self) -> tuple[str, Expr, Expr]:
        variable = self._next
        if variable.kind != "name":
            raise self._unexpected("a name")
        self._at += 1
        self._expect("in")
        low = self._nested(self._sum)
        self._expect("..")
        return variable.text, low, self._nested(self._sum)
