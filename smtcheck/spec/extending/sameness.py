"""Whether two specs say the same thing. Each function gives a value that is equal only if the meanings are."""

from collections.abc import Sequence as Ordered
from fractions import Fraction
from itertools import product
from typing import TypeAlias

from smtcheck.spec.lowering import lower_on_word, lower_with
from smtcheck.spec.model import Channel, Claim, Code, Formula, Rule, Step
from smtcheck.spec.readers.names import used_names
from smtcheck.spec.syntax import Apply, Expr, Fold, Name, Num, Op, Symbol

_MULTIPLIED_OUT = 200  # terms
_Polynomial: TypeAlias = dict[tuple[int, ...], Fraction]  # a product of numbered parts, and its coefficient


def statement_meaning(claim: Claim) -> object:
    """Apart from the code and the channel, and from definitions that it does not use."""
    step = claim.statement
    if not isinstance(step, Step):
        return type(step), {key: value for key, value in vars(step).items() if key not in ("code", "channels")}
    ranges = [end for variable in step.variables for end in (variable.low, variable.high)]
    wanted = {name for part in (*ranges, *step.premises, step.conclusion) if part for name in used_names(part.tree)}
    used = []
    for definition in reversed(step.definitions):
        if definition.name in wanted:
            used.append(definition)
            wanted |= set(used_names(definition.body.tree))
    sequences = [sequence for sequence in step.code.sequences if sequence.name in wanted]
    return step.words, step.variables, used, sequences, step.premises, step.conclusion


def same_code(one: Code, other: Code) -> bool:
    """Whatever the names and the order of its parts, and however their polynomials are written."""
    numbers: dict[object, int] = {}
    return one == other or _Reading(one, numbers).code() == _Reading(other, numbers).code()


def same_channels(one: tuple[Code, Ordered[Channel]], other: tuple[Code, Ordered[Channel]]) -> bool:
    """Each comes with the code whose definitions it reads. The letters and the order of alternatives do not count."""
    numbers: dict[object, int] = {}
    first, second = (set(map(_Reading(code, numbers).channel, channels)) for code, channels in (one, other))
    return first == second


class _Reading:
    """Gives each expression a number, the same for two that are equal as polynomials in their other parts.

    It reads the core language, in which definitions are unfolded. A field that it does not know is compared as it is.
    """

    def __init__(self, code: Code, numbers: dict[object, int]) -> None:
        self._code, self._numbers = code, numbers
        self._sequences: dict[str, int] = {}
        self._within: list[str] = []
        self._loops: list[str] = []

    def code(self) -> object:
        code = self._code
        checks = {
            tuple(map(self._formula, (check.term, check.low, check.high, check.modulus, check.residue)))
            for check in code.checks
        }
        return vars(code) | {
            "checks": checks,
            "constraints": set(map(self._formula, code.constraints)),
            "defined_for": self._formula(code.defined_for),
            **dict.fromkeys(("sequences", "definitions", "symbols")),
        }

    def channel(self, channel: Channel) -> object:
        errors = tuple((frozenset(map(self._rule, error.rules)), error.least, error.most) for error in channel.errors)
        return tuple((vars(channel) | {"errors": errors, "within": self._formula(channel.within)}).items())

    def _rule(self, rule: Rule) -> object:
        names = {"i": Name("i")} | {letter: Name(f"letter {at}") for at, letter in enumerate(rule.letters)}
        return rule.shape, rule.where and self._expression(lower_with(self._code, rule.where, names))

    def _formula(self, formula: Formula | None) -> int | None:
        return None if formula is None else self._expression(lower_on_word(self._code, formula, "x"))

    def _number(self, key: object) -> int:
        return self._numbers.setdefault(key, len(self._numbers))

    def _expression(self, expr: Expr) -> int:
        return self._number(frozenset(term for term in self._polynomial(expr).items() if term[1]))

    def _sequence(self, name: str) -> int:
        if name in self._within:
            return self._number("itself")
        if name not in self._sequences:
            sequence, loops = self._code.sequence(name), self._loops
            self._within.append(name)
            self._loops = []
            self._sequences[name] = self._number(("sequence", self._formula(sequence.value if sequence else None)))
            self._loops = loops
            self._within.pop()
        return self._sequences[name]

    def _part(self, expr: Expr) -> object:
        """What is no polynomial. A loop's variable is known by its depth."""
        match expr:
            case Name(name):
                return ("loop", self._loops[::-1].index(name)) if name in self._loops else name
            case Symbol(_, sequence, index):
                return "symbol", sequence and self._sequence(sequence), self._expression(index)
            case Fold(kind, variable, low, high, body):
                ends = self._expression(low), self._expression(high)
                self._loops.append(variable)
                inner = self._expression(body)
                self._loops.pop()
                return kind, ends, inner
            case Op(label, args) | Apply(label, args):
                return label, tuple(map(self._expression, args))
        return expr

    def _polynomial(self, expr: Expr) -> _Polynomial:
        match expr:
            case Num(value):
                return {(): Fraction(value)}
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
        return {(self._number(self._part(expr)),): Fraction(1)}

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
