"""Whether two specs say the same thing. Each function gives a value that is equal only if the meanings are."""

from fractions import Fraction
from itertools import product
from typing import TypeAlias

from smtcheck.spec.model import Claim, Code, Step
from smtcheck.spec.readers.names import used_names
from smtcheck.spec.syntax import Expr, Fold, Name, Num, Op, children

_MULTIPLIED_OUT = 200  # terms
_Polynomial: TypeAlias = dict[tuple[int, ...], Fraction]  # a product of numbered parts, and its coefficient


def statement_meaning(claim: Claim) -> object:
    """Apart from the code and the channel, and from definitions that it does not use."""
    step = claim.statement
    if not isinstance(step, Step):
        return type(step), {key: value for key, value in vars(step).items() if key not in ("code", "channels")}
    wanted = {name for part in (*step.premises, step.conclusion) if part for name in used_names(part.tree)}
    used = []
    for definition in reversed(step.definitions):
        if definition.name in wanted:
            used.append(definition)
            wanted |= set(used_names(definition.body.tree))
    sequences = [sequence for sequence in step.code.sequences if sequence.name in wanted]
    return step.words, step.variables, used, sequences, step.premises, step.conclusion


def same_code(one: Code, other: Code) -> bool:
    """Whatever the names and the order of the checks and sequences, and however their polynomials are written."""
    if one == other:
        return True
    numbers: dict[object, int] = {}
    return _Reading(one, numbers).meaning() == _Reading(other, numbers).meaning()


class _Reading:
    """Gives each expression a number, the same for two that are equal as polynomials in their other parts."""

    def __init__(self, code: Code, numbers: dict[object, int]) -> None:
        self._code, self._numbers = code, numbers
        self._sequences: dict[str, int] = {}
        self._within: list[str] = []

    def meaning(self) -> object:
        checks = {
            tuple(part and self._expression(part.tree) for part in (check.term, check.low, check.high, check.modulus))
            for check in self._code.checks
        }
        return vars(self._code) | {"checks": checks, "sequences": None}

    def _number(self, key: object) -> int:
        return self._numbers.setdefault(key, len(self._numbers))

    def _expression(self, expr: Expr) -> int:
        return self._number(frozenset(term for term in self._polynomial(expr).items() if term[1]))

    def _sequence(self, name: str, value: Expr) -> int:
        if name in self._within:
            return self._number("itself")
        if name not in self._sequences:
            self._within.append(name)
            self._sequences[name] = self._number(("sequence", self._expression(value)))
            self._within.pop()
        return self._sequences[name]

    def _polynomial(self, expr: Expr) -> _Polynomial:
        match expr:
            case Num(value):
                return {(): Fraction(value)}
            case Name("q"):
                return {(): Fraction(self._code.alphabet)}
            case Name(name) if sequence := self._code.sequence(name):
                return {(self._sequence(name, sequence.value.tree),): Fraction(1)}
            case Op("+" | "-" as sign, (left, right)):
                total = self._polynomial(left)
                for term, size in self._polynomial(right).items():
                    total[term] = total.get(term, 0) + (size if sign == "+" else -size)
                return total
            case Op("neg", (operand,)):
                return {term: -size for term, size in self._polynomial(operand).items()}
            case Op("/", (top, Num(bottom))) if bottom:
                return {term: size / bottom for term, size in self._polynomial(top).items()}
            case Op("*", factors):
                return self._product([self._polynomial(factor) for factor in factors])
            case Op("^", (base, Num(exponent))) if 1 <= exponent <= 8 and not isinstance(base, Op):
                return self._product([self._polynomial(base)] * exponent)
        parts = tuple(map(self._expression, children(expr)))
        label = expr.op if isinstance(expr, Op) else (expr.kind, expr.variable) if isinstance(expr, Fold) else None
        key = type(expr), label or getattr(expr, "name", None), parts or expr
        return {(self._number(key),): Fraction(1)}

    def _product(self, factors: list[_Polynomial]) -> _Polynomial:
        total = factors[0]
        for factor in factors[1:]:
            if len(total) * len(factor) > _MULTIPLIED_OUT:
                return {(self._number(("product", *(frozenset(f.items()) for f in factors))),): Fraction(1)}
            terms: _Polynomial = {}
            for (left, a), (right, b) in product(total.items(), factor.items()):
                term = tuple(sorted(left + right))
                terms[term] = terms.get(term, 0) + a * b
            total = terms
        return total
