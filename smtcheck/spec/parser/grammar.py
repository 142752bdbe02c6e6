"""Text to expression trees, by recursive descent. A spec is data: nothing here is executed.

Notation that mathematicians read in two ways, such as 1/2n, is refused rather than guessed.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

from smtcheck.errors import InputError
from smtcheck.spec import limits
from smtcheck.spec.parser import typeset
from smtcheck.spec.parser.tokens import Token, position, tokenize
from smtcheck.spec.syntax import (
    COMPARISONS,
    Call,
    Digits,
    Expr,
    Fold,
    Name,
    Num,
    Op,
    Read,
    fits,
    is_condition,
    op,
    walk,
)

FOLDS = frozenset({"sum", "all", "any", "word"})
OPERATOR_ARITY = {"abs": (1, 1), "binom": (2, 2), "min": (2, 64), "max": (2, 64)}
_CLOSING = {"(": ")", "{": "}", "[": "]", "|": "|", "⌊": "⌋", "⌈": "⌉"}
_TYPESET = ("\\frac", "\\binom", "\\sum", "\\indicator", "⌊", "⌈")  # each opens a factor; see `latex`
_CONGRUENCES = {"≡": "==", "≢": "!="}


@dataclass(frozen=True)
class Vocabulary:
    """The names in scope. They tell the product i(i+1) from the call f(i+1), and x_i from a name."""

    values: frozenset[str] = frozenset()
    others: frozenset[str] = frozenset()  # functions, and what takes an index
    hidden: frozenset[str] = frozenset()  # built-in functions whose names the spec uses for something else
    symbols: str = ""  # their names in written words


_CHECK_NAMES = Vocabulary(frozenset("nqi"), frozenset("x"))


def parse_expression(text: str, vocabulary: Vocabulary = _CHECK_NAMES) -> Expr:
    parser = _Parser(text, vocabulary)
    expr = parser.expression()
    parser.finish(expr)
    return expr


def parse_range(text: str, vocabulary: Vocabulary = _CHECK_NAMES) -> tuple[Expr, Expr]:
    parser = _Parser(text, vocabulary)
    bounds = parser.range()
    parser.finish(*bounds)
    return bounds


def _is_comparison(expr: Expr) -> bool:
    return isinstance(expr, Op) and expr.op in COMPARISONS


def _is_equation(expr: Expr) -> bool:
    """One that is not in brackets, alone or at the end of a conjunction."""
    if not isinstance(expr, Op) or expr.bracketed:
        return False
    return _is_equation(expr.args[-1]) if expr.op == "and" else expr.op in ("==", "!=")


def _folded(kind: str, loops: list[tuple[str, Expr, Expr]], body: Expr) -> Expr:
    for variable, low, high in reversed(loops):
        body = Fold(kind, variable, low, high, body)
    return body


def _written_word(text: str, symbols: str) -> Digits:
    if len(text) > limits.WRITTEN_WORD:
        raise InputError(f"a written word is longer than the limit of {limits.WRITTEN_WORD} symbols")
    # Digits stand for the numbers, unless one of them names another symbol.
    numbers = "0123456789" if symbols else "0123456789abcdef"
    is_clear = all(symbols.index(name) == numbers.index(name) for name in set(symbols) & set(numbers))
    for names in (symbols, numbers * is_clear):
        if set(text) <= set(names):
            return Digits(tuple(map(names.index, text)), text=text)
    wanted = (
        f"the names {symbols}" if symbols else 'the digits 0-9 and a-f, such as "0110", unless `symbols` gives names'
    )
    raise InputError(f'"{text}" is not a word: a word is written in {wanted}')


class _Parser:
    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        self._tokens = tokenize(text, vocabulary.values | vocabulary.others, vocabulary.hidden)
        bound = {name.text for before, name in pairwise(self._tokens) if before.text == "for"}
        self._values = (vocabulary.values | bound) - FOLDS - OPERATOR_ARITY.keys()
        self._vocabulary = vocabulary
        self._at = 0
        self._depth = 0
        # Token positions of loose notation at the present depth, for the rules above it to judge.
        self._last_mod = self._last_spaced_product = self._last_open_exponent = -1
        self._last_logarithm = self._last_congruence = -1  # where one ends
        self._congruence_depth = -1  # where `mod` belongs to a ≡ that is being read
        self._fractions = typeset.Fractions()

    @property
    def _next(self) -> Token:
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
        found = "the end" if token.kind == "end" else repr(token.text[:40])
        advice = "; a check's modulus has a key of its own, and a remainder is (a) mod m" if token.text == "mod" else ""
        return InputError(f"expected {wanted} {position(self._tokens[: self._at])}, found {found}{advice}")

    def _ambiguous(self, what: str, advice: str) -> InputError:
        return InputError(f"{what} {position(self._tokens[: self._at])} is ambiguous: {advice}")

    def _nested(self, rule: Callable[[], Expr]) -> Expr:
        self._depth += 1
        if self._depth > limits.BRACKETS:
            raise InputError(f"brackets and signs nest deeper than the limit of {limits.BRACKETS}")
        outer = self._last_mod, self._last_spaced_product
        expr = rule()
        self._last_mod, self._last_spaced_product = outer
        self._depth -= 1
        return expr

    def finish(self, *trees: Expr) -> None:
        if self._next.kind != "end":
            raise self._unexpected("an operator or the end")
        if not all(fits(tree, limits.NESTING, limits.UNFOLDED_SIZE) for tree in trees):
            raise InputError(
                f"operations nest deeper than the limit of {limits.NESTING}, or number more than {limits.UNFOLDED_SIZE}"
            )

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
        while True:
            end = self._at
            if not self._take(word):
                break
            is_open = _is_equation(parts[-1]) and self._last_congruence != end
            parts.append(rule())
            if is_open and self._last_congruence == self._at:
                raise self._ambiguous("the reach of (mod m)", "give each equation its own, or put each in brackets")
            if _is_comparison(parts[-2]) and isinstance(parts[-1], Num) and self._tokens[self._at - 1].kind == "number":
                raise self._ambiguous(
                    f"the number after `{word}`", f"repeat the comparison, as in d == 1 {word} d == 2"
                )
        return parts[0] if len(parts) == 1 else Op(word, tuple(parts))

    def _negation(self) -> Expr:
        if not (sign := self._take("not", "¬")):
            return self._comparison()
        opens = self._next.text == "("
        operand = self._nested(self._negation)
        first = operand.args[0] if isinstance(operand, Op) and _is_comparison(operand) else operand
        is_bracketed = opens and self._tokens[self._at - 1].text == ")"
        # `not` takes all that follows, as in Python. In print, ¬ takes only the next factor.
        if sign == "¬" and not is_bracketed and isinstance(first, Op) and first.op in ("+", "-", "*", "/", "//", "%"):
            raise self._ambiguous("the reach of ¬", "use brackets, as in (¬a)*b or ¬(a*b)")
        return op("not", operand)

    def _comparison(self) -> Expr:
        start = self._at
        operands, signs = [self._sum()], list[str]()
        left_is_reduced = self._last_mod >= start
        if self._next.text in _CONGRUENCES:
            return self._congruence(operands[0])
        while sign := self._take(*COMPARISONS):
            if signs and self._last_spaced_product >= start:
                raise self._ambiguous("the gap between two comparisons", "write `and`, or * for a product")
            start = self._at
            signs.append(sign)
            operands.append(self._sum())
            if sign in ("==", "!=") and self._last_mod >= start and not left_is_reduced:
                raise self._ambiguous("`a == b mod m`", "write (a - b) % m == 0, or a == b % m")
        if self._take("\\pmod"):
            congruence, self._last_congruence = typeset.modulo(signs, operands, self._modulus()), self._at
            return congruence
        links = tuple(Op(sign, pair) for sign, pair in zip(signs, pairwise(operands), strict=True))
        return operands[0] if not links else links[0] if len(links) == 1 else Op("and", links)

    def _congruence(self, first: Expr) -> Expr:
        operands, signs = [first], []
        outer, self._congruence_depth = self._congruence_depth, self._depth
        while sign := self._take(*_CONGRUENCES):
            signs.append(_CONGRUENCES[sign])
            operands.append(self._sum())
        self._congruence_depth = outer
        if not self._take("mod", "\\pmod"):
            raise self._unexpected("the modulus of ≡, as in a ≡ b (mod m),")
        congruence, self._last_congruence = typeset.modulo(signs, operands, self._modulus()), self._at
        return congruence

    def _sum(self) -> Expr:
        start = self._at
        value, signs = self._product(), set[str]()
        while sign := self._take("+", "-", "⊕"):
            signs.add(sign)
            if "⊕" in signs and len(signs) > 1:
                raise self._ambiguous("⊕ beside + or -", "use brackets, as in (a ⊕ b) + c")
            right = self._product()
            value = self._built_in(Call("xor", (value, right)), sign) if sign == "⊕" else op(sign, value, right)
            if self._last_mod >= start:
                raise self._ambiguous("`mod` in a sum", "use brackets, as in (a + b) mod m or a mod (n + 1)")
        return value

    def _built_in(self, expr: Expr, sign: str) -> Expr:
        if isinstance(expr, Call) and expr.name in self._vocabulary.hidden:
            raise InputError(f"{sign} means the built-in {expr.name}, which your own {expr.name} hides; rename yours")
        return expr

    def _product(self, is_summand: bool = False) -> Expr:
        value, sign = self._signed(), None
        while True:
            if self._at_factor():
                value = self._juxtaposed(value, after_division=sign in ("/", "//", "%"))
            elif sign := self._take("*", "/", "//", "%"):
                if is_summand and sign in ("//", "%"):
                    raise self._ambiguous("the reach of the sum", "put the sum or its term in brackets")
                right = self._signed()
                value = self._fractions.times(value, right) if sign == "*" else op(sign, value, right)
            elif not is_summand and self._depth != self._congruence_depth and self._take("mod"):
                return op("%", value, self._modulus())
            else:
                return value

    def _modulus(self) -> Expr:
        self._last_mod = self._at
        divisor = self._signed()
        while self._at_factor():
            divisor = self._juxtaposed(divisor, after_division=False)
        if self._take("*", "/", "//", "%", "mod"):
            raise self._ambiguous("the modulus", "put it in brackets, as in a mod (2*n)")
        return divisor

    def _at_factor(self) -> bool:
        return self._next.kind in ("name", "number") or self._next.text in ("(", *_TYPESET)

    def _juxtaposed(self, left: Expr, after_division: bool) -> Expr:
        token, start = self._next, self._at
        if token.kind == "number":
            raise self._ambiguous(f"the number {token.text[:40]}", "write *, ^ or [...] before it")
        if self._last_logarithm == start:
            raise self._ambiguous("the reach of log2", "write log2(a*b), or log2(a) * b")
        if "\n" in token.gap:
            raise self._ambiguous("the line break", "write `and`, or * for a product")
        if self._last_open_exponent == start and not token.gap:
            raise self._ambiguous("the exponent", "for 2^2n write 2^(2*n) or 2^2 * n")
        right = self._signed()
        # Papers write i(i+1)/2 x_i, where a fraction's bar plainly ends before the symbol.
        fraction = isinstance(left, Op) and left.op == "/" and isinstance(left.args[1], Num)
        if after_division and not (fraction and token.gap and isinstance(right, Read)):
            raise self._ambiguous("the divisor", "for 1/2n write 1/(2*n) or 1/2 * n")
        if token.gap and token.text == "(" and is_condition(right) and not is_condition(left):
            raise self._ambiguous("the condition in brackets", "write `and` or `implies`, or * for a product")
        if token.text == "\\frac" and isinstance(left, Num) and not any(isinstance(n, Name) for n in walk(right)):
            raise self._ambiguous("the number before the fraction", "write + or *")
        if token.gap and token.text not in _TYPESET:
            self._last_spaced_product = start
        product = self._fractions.times(left, right)
        return replace(product, side_by_side=True) if product.op == "*" else product

    def _signed(self) -> Expr:
        if sign := self._take("-", "+"):
            operand = self._nested(self._signed)
            return op("neg", operand) if sign == "-" else operand
        base = self._indexed()
        if not self._take("^"):
            return base
        exponent = self._nested(self._signed)
        if self._tokens[self._at - 1].kind != "sign":
            self._last_open_exponent = self._at
        return op("^", base, exponent)

    def _indexed(self) -> Expr:
        value = self._atom()
        while sign := self._take("[", "_"):
            value = Read(value, self._enclosed("[") if sign == "[" else self._subscript())
        return value

    def _subscript(self) -> Expr:
        if opening := self._take("{", "("):
            return self._enclosed(opening)
        token = self._next
        if token.kind not in ("number", "name") or token.gap:
            raise self._unexpected("a subscript")
        self._at += 1
        return Num(int(token.text)) if token.kind == "number" else Name(token.text)

    def _enclosed(self, opening: str) -> Expr:
        inner = self._nested(self.expression)
        self._expect(_CLOSING[opening])
        return replace(inner, bracketed=True) if isinstance(inner, Op) else inner

    def _atom(self) -> Expr:
        token = self._next
        if truth := self._take("true", "false"):
            return Num(int(truth == "true"), is_truth=True)
        if sign := self._take(*_TYPESET):
            return self._typeset(sign)
        if opening := self._take(*_CLOSING):
            inner = self._enclosed(opening)
            if opening == "[" and not is_condition(inner):
                raise InputError("on their own, square brackets hold a condition, as in [x[i] != x[i-1]]")
            return op("abs", inner) if opening == "|" else inner
        if token.kind not in ("number", "digits", "name"):
            raise self._unexpected("a number, a name or '('")
        self._at += 1
        if token.kind == "number":
            return Num(int(token.text))
        if token.kind == "digits":
            return _written_word(token.text[1:-1], self._vocabulary.symbols)
        if token.text in self._values or not self._take("("):
            return Name(token.text)
        call = self._fold(token.text) if token.text in FOLDS else self._call(token.text)
        self._expect(")")
        if token.text == "log2" and token.text not in self._vocabulary.hidden:
            self._last_logarithm = self._at
        return call

    def _typeset(self, sign: str) -> Expr:
        if sign in _CLOSING:
            return self._built_in(typeset.rounded(self._enclosed(sign), up=sign == "⌈"), sign)
        if sign == "\\indicator":
            self._take("_")
            if not is_condition(condition := self._nested(self._atom)):
                raise InputError("an indicator takes a condition in brackets, as in \\mathbb{1}[x_i = 1]")
            return condition
        self._expect("{")
        if sign == "\\sum":
            self._expect("for")
            loops = self._loops(several=True)
            self._expect("}")
            return _folded("sum", loops, self._nested(lambda: self._product(is_summand=True)))
        top = self._enclosed("{")
        self._expect("{")
        bottom = self._enclosed("{")
        return self._fractions.of(top, bottom) if sign == "\\frac" else op("binom", top, bottom)

    def _call(self, name: str) -> Expr:
        args = [self._nested(self.expression)]
        while self._take(","):
            args.append(self._nested(self.expression))
        if name not in OPERATOR_ARITY:
            return Call(name, tuple(args))
        fewest, most = OPERATOR_ARITY[name]
        if not fewest <= len(args) <= most:
            wanted = str(fewest) if fewest == most else f"{fewest} to {most}"
            raise InputError(f"{name} takes {wanted} argument{'s' * (most > 1)}, not {len(args)}")
        return Op(name, tuple(args))

    def _fold(self, kind: str) -> Expr:
        body = self._nested(self.expression)
        self._expect("for")
        return _folded(kind, self._loops(several=kind != "word"), body)

    def _loops(self, several: bool) -> list[tuple[str, Expr, Expr]]:
        loops = [self._loop()]
        while several and self._take("for"):
            loops.append(self._loop())
        return loops

    def _loop(self) -> tuple[str, Expr, Expr]:
        variable = self._next
        if variable.kind != "name":
            raise self._unexpected("a name")
        self._at += 1
        self._expect("in")
        low = self._nested(self._sum)
        self._expect("..")
        return variable.text, low, self._nested(self._sum)
