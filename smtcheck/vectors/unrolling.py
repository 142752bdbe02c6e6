"""Write the core language out at one length, as a `Graph` over the symbols of the words."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from smtcheck.codes.checksums import moduli, positions
from smtcheck.spec import limits
from smtcheck.spec.arithmetic import OPERATIONS, UndefinedError
from smtcheck.spec.functions import xor
from smtcheck.spec.lowering import lower_membership, lower_on_word
from smtcheck.spec.model import Code
from smtcheck.spec.syntax import Agree, Apply, Expr, Fold, Name, Num, Op, Symbol, free_names
from smtcheck.vectors.graph import Graph, Node, Term, Total, bounds, inputs_of

BUDGET = 600_000
_MULTIPLIED_OUT = 8  # powers up to this become products


class Value(NamedTuple):
    """`term` is meaningless where `fault` is 1: there the plain evaluator would find no value."""

    term: Term
    fault: Term = 0


_NO_VALUE = Value(0, 1)


class Unroller:
    def __init__(self, code: Code, n: int) -> None:
        self.graph = Graph(BUDGET)
        self._code, self._n = code, n
        self._words: dict[str, list[Node]] = {}
        self._sequences: dict[tuple[str, str], list[Value]] = {}
        self._computing: set[tuple[str, str]] = set()
        self._terms: dict[tuple[str, int], list[Value]] = {}
        self._residues: dict[tuple[str, int], Value] = {}
        self._lowered = lru_cache(maxsize=None)(self._lower_sequence)

    def word(self, name: str) -> list[Node]:
        if name not in self._words:
            self._words[name] = [self.graph.input(0, self._code.alphabet - 1) for _ in range(self._n)]
        return self._words[name]

    def terms(self, word: str, number: int) -> list[Value]:
        """What one check adds up."""
        if (word, number) not in self._terms:
            check = self._code.checks[number]
            term = lower_on_word(self._code, check.term, word)
            self._terms[word, number] = [self.value(term, {"i": i}) for i in positions(self._code, check, self._n)]
        return self._terms[word, number]

    def residue(self, word: str, number: int) -> Value:
        if (word, number) not in self._residues:
            terms, modulus = self.terms(word, number), moduli(self._code, self._n)[number]
            total = self.graph.chain("+", (value.term for value in terms), 0)
            reduced = total if modulus is None else self.graph.make("%", total, modulus)
            self._residues[word, number] = Value(reduced, self._any_fault(*terms))
        return self._residues[word, number]

    def value(self, expr: Expr, names: Mapping[str, Term]) -> Value:
        self.graph.spend()
        match expr:
            case Num(number):
                return Value(number)
            case Name(name):
                return Value(self._n if name == "n" else names[name])
            case Op("if", (condition, then, otherwise)):
                return self._choice(self.value(condition, names), then, otherwise, names)
            case Op("and" | "or" as name, args):
                return self._connective(name, args, names)
            case Op(name, args):
                values = [self.value(arg, names) for arg in args]
                result = self._operation(name, [value.term for value in values])
                return Value(result.term, self._any_fault(*values, result))
            case Apply(function, args):
                values = [self.value(arg, names) for arg in args]
                result = self._application(function, [value.term for value in values])
                return Value(result.term, self._any_fault(*values, result))
            case Symbol(word, sequence, index):
                return self._read(word, sequence, self.value(index, names))
            case Fold():
                return self._fold(expr, names)
            case Agree(left, right, number):
                # The plain definitions work out all of a word's residues at once.
                every = [self.residue(word, k) for word in (left, right) for k in range(len(self._code.checks))]
                same = self.graph.make("==", self.residue(left, number).term, self.residue(right, number).term)
                return Value(same, self._any_fault(*every))
        raise TypeError(f"not in the core language: {expr!r}")

    def _any_fault(self, *values: Value) -> Term:
        return self.graph.chain("or", (value.fault for value in values if value.fault != 0), 0)

    def _choice(self, condition: Value, then: Expr, otherwise: Expr, names: Mapping[str, Term]) -> Value:
        make, holds = self.graph.make, self.graph.truth(condition.term)
        first = self.value(then, names) if holds != 0 else Value(0)
        second = self.value(otherwise, names) if holds != 1 else Value(0)
        fault = make("or", condition.fault, make("if", holds, first.fault, second.fault))
        return Value(make("if", holds, first.term, second.term), fault)

    def _connective(self, name: str, args: tuple[Expr, ...], names: Mapping[str, Term]) -> Value:
        make = self.graph.make
        so_far: Term = int(name == "and")
        fault: Term = 0
        for arg in args:
            reached = so_far if name == "and" else make("not", so_far)
            if reached == 0:
                break
            value = self.value(arg, names)
            fault = make("or", fault, make("and", reached, value.fault))
            so_far = make(name, so_far, self.graph.truth(value.term))
        return Value(so_far, fault)

    def _operation(self, name: str, args: list[Term]) -> Value:
        make = self.graph.make
        if all(isinstance(arg, int) for arg in args):
            try:
                return Value(OPERATIONS[name](*args))
            except UndefinedError:
                return _NO_VALUE
        left, right = args[0], args[-1]
        match name:
            case "/" | "//" | "%":
                by_zero = make("==", right, 0)
                divisor = make("if", by_zero, 1, right)
                inexact = self.graph.truth(make("%", left, divisor)) if name == "/" else 0
                return Value(make("%" if name == "%" else "//", left, divisor), make("or", by_zero, inexact))
            case "^" if isinstance(right, int) and 0 <= right <= _MULTIPLIED_OUT:
                return Value(self.graph.chain("*", [left] * right, 1))
            case "^" | "binom":
                return self._application(OPERATIONS[name], args)
            case "min" | "max":
                return Value(self.graph.chain(name, args[1:], left))
            case "neg":
                return Value(make("-", 0, left))
            case "not":
                return Value(make("not", self.graph.truth(left)))
            case ">":
                return Value(make("<", right, left))
            case "<=":
                return Value(make("not", make("<", right, left)))
            case ">=":
                return Value(make("not", make("<", left, right)))
            case "!=":
                return Value(make("not", make("==", left, right)))
        return Value(make(name, *args))

    def _application(self, function: Callable[..., int], args: Sequence[Term]) -> Value:
        make, total, fails = self.graph.make, Total(function), Total(function, fails=True)
        if all(isinstance(arg, int) for arg in args):
            numbers = [bounds(arg)[0] for arg in args]
            return Value(total(*numbers), fails(*numbers))
        if function is xor:  # too wide to list, in a running parity of weights
            sides = [arg if bounds(arg)[0] >= 0 else make("max", arg, 0) for arg in args]
            return Value(make("xor", *sides), make("<", make("min", *args), 0))
        return Value(make(total, *args), make(fails, *args))

    def _fold(self, fold: Fold, names: Mapping[str, Term]) -> Value:
        make, farthest = self.graph.make, limits.farthest_index(self._n)
        low, high = self.value(fold.low, names), self.value(fold.high, names)
        too_far = make("or", make("<", low.term, -farthest), make("<", farthest, high.term))
        fault = make("and", too_far, make("not", make("<", high.term, low.term)))
        fault = make("or", fault, self._any_fault(low, high))
        span = range(max(bounds(low.term)[0], -farthest), min(bounds(high.term)[1], farthest) + 1)
        op, neutral = {"sum": ("+", 0), "all": ("and", 1), "any": ("or", 0)}[fold.kind]
        total: Term = neutral
        # Starting from the end that stays put lets the sums over 1..i, or over i..n, share their parts.
        for position in span if free_names(fold.low) <= {"n"} else reversed(span):
            outside = make("or", make("<", position, low.term), make("<", high.term, position))
            body = self.value(fold.body, {**names, fold.variable: position})
            term = body.term if fold.kind == "sum" else self.graph.truth(body.term)
            total = make(op, total, make("if", outside, neutral, term))
            fault = make("or", fault, make("if", outside, 0, body.fault))
        return Value(total, fault)

    def _read(self, word: str, sequence: str | None, index: Value) -> Value:
        make, (low, high) = self.graph.make, bounds(index.term)
        last = self._n if sequence is None else limits.farthest_index(self._n)
        term: Term = 0
        fault = 0 if sequence is None else make("<", last, index.term)
        for position in range(max(low, 1), min(high, last) + 1):
            here = make("==", index.term, position)
            if here != 0:
                symbol = self._element(word, sequence, position) if sequence else Value(self.word(word)[position - 1])
                term, fault = make("if", here, symbol.term, term), make("if", here, symbol.fault, fault)
        return Value(term, make("or", index.fault, fault))

    def _element(self, word: str, sequence: str, position: int) -> Value:
        key = word, sequence
        known = self._sequences.setdefault(key, [])
        if position > len(known):
            if key in self._computing:
                return _NO_VALUE
            self._computing.add(key)
            while len(known) < position:
                value = self.value(self._lowered(word, sequence), {"i": len(known) + 1})
                # A sequence is computed from its start, so an early fault spoils all that follows.
                known.append(Value(value.term, self._any_fault(*known[-1:], value)))
            self._computing.remove(key)
        return known[position - 1]

    def _lower_sequence(self, word: str, name: str) -> Expr:
        (sequence,) = (sequence for sequence in self._code.sequences if sequence.name == name)
        return lower_on_word(self._code, sequence.value, word)


@dataclass(frozen=True)
class UnrolledCode:
    """The checks of one word, whose symbols are the graph's only inputs."""

    symbols: list[Node]
    terms: list[list[Term]]
    residues: list[Term]
    admitted: Term  # 1 for a codeword
    fault: Term  # 1 if a test of membership that is reached has no value, or a check of a codeword has none


@lru_cache(maxsize=2)
def unroll_code(code: Code, n: int, fixed_residues: bool = True) -> UnrolledCode:
    """Without `fixed_residues`, a word is admitted whatever its residues."""
    unroller = Unroller(code, n)
    graph, symbols, checks = unroller.graph, unroller.word("x"), range(len(code.checks))
    terms = [unroller.terms("x", number) for number in checks]
    faults = sorted((value.fault for values in terms for value in values), key=lambda f: inputs_of(f).bit_length())
    member = unroller.value(Op("and", lower_membership(code, "x", fixed_residues)), {})
    fault = graph.make("or", member.fault, graph.make("and", member.term, graph.chain("or", faults, 0)))
    residues = [unroller.residue("x", number).term for number in checks]
    return UnrolledCode(symbols, [[value.term for value in values] for values in terms], residues, member.term, fault)
