"""The core language, evaluated on symbolic words at one length."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache

from smtcheck.codes.checksums import moduli, positions
from smtcheck.encoders.smt.operations import UNDEFINED, Outcome, by_cases, listed, operate
from smtcheck.encoders.smt.terms import Terms, Value, bounds
from smtcheck.errors import OutOfReachError
from smtcheck.spec import limits
from smtcheck.spec.lowering import lower_membership, lower_on_word
from smtcheck.spec.model import Code
from smtcheck.spec.syntax import Agree, Apply, Expr, Fold, Name, Num, Op, Symbol

Scope = Mapping[str, Value]


class Evaluator:
    def __init__(self, terms: Terms, code: Code, n: int, words: Mapping[str, Sequence[Value]]) -> None:
        self._terms, self._code, self._n, self._words = terms, code, n, words
        self._farthest = limits.farthest_index(n)
        self._lowered = cache(lambda formula, word: lower_on_word(code, formula, word))
        self._summands = cache(self._evaluate_summands)
        self._symbol = cache(self._read_symbol)
        self._sequences: dict[tuple[str, str], list[Outcome]] = {}
        self._extending: list[tuple[str, str]] = []
        self._repeats = 1  # of the enclosing ranges, multiplied

    def evaluate(self, expr: Expr, scope: Scope) -> Outcome:
        terms = self._terms
        terms.spend(1)
        match expr:
            case Num(value):
                return Outcome(value)
            case Name(name):
                return Outcome(self._n if name == "n" else scope[name])
            case Op("if", (condition, then, otherwise)):
                return self._conditional(self.evaluate(condition, scope), then, otherwise, scope)
            case Op("and", args):
                return self.in_turn(self.evaluate(arg, scope) for arg in args)
            case Op("or", args):
                return self._negated(self.in_turn(self._negated(self.evaluate(arg, scope)) for arg in args))
            case Op(name, args):
                inputs = [self.evaluate(arg, scope) for arg in args]
                return self._after(inputs, operate(terms, name, [outcome.value for outcome in inputs]))
            case Apply(function, args):
                inputs = [self.evaluate(arg, scope) for arg in args]
                return self._after(inputs, listed(terms, function, [outcome.value for outcome in inputs]))
            case Fold():
                return self._fold(expr, scope)
            case Symbol(word, None, index):
                at = self.evaluate(index, scope)
                return self._after([at], self._symbol(word, at.value))
            case Symbol(word, str(sequence), index):
                at = self.evaluate(index, scope)
                return self._after([at], self._read_sequence(word, sequence, at.value))
            case Agree(left, right, check):
                fault = terms.any([self.checksum_fault(left), self.checksum_fault(right)])
                return Outcome(self.agree(left, right, check), fault)
        raise TypeError(f"not a core expression: {expr!r}")

    def in_turn(self, conditions: Iterable[Outcome]) -> Outcome:
        """Their conjunction. Each is evaluated only where those before it hold."""
        terms = self._terms
        values: list[Value] = []
        faults: list[Value] = []
        for value, fault in conditions:
            if fault != 0:
                faults.append(terms.all([*values, fault]))
            values.append(value)
            if value == 0:
                break
        return Outcome(terms.all(values), terms.any(faults))

    def is_admitted(self, word: str) -> Outcome:
        return self.in_turn(self.evaluate(condition, {}) for condition in lower_membership(self._code, word))

    def agree(self, left: str, right: str, check: int) -> Value:
        # Summing the differences, not subtracting the sums, leaves 0 wherever the words coincide.
        terms, modulus = self._terms, moduli(self._code, self._n)[check]
        pairs = zip(self._summands(left, check), self._summands(right, check), strict=True)
        difference = terms.total([terms.subtract(a.value, b.value) for a, b in pairs])
        return terms.not_(difference) if modulus is None else terms.divides(modulus, difference)

    def checksum_fault(self, word: str) -> Value:
        checks = range(len(self._code.checks))
        return self._terms.any(summand.fault for check in checks for summand in self._summands(word, check))

    def _evaluate_summands(self, word: str, number: int) -> list[Outcome]:
        check = self._code.checks[number]
        term = self._lowered(check.term, word)
        return [self.evaluate(term, {"i": i}) for i in positions(self._code, check, self._n)]

    def _after(self, inputs: Iterable[Outcome], result: Outcome) -> Outcome:
        faults = [outcome.fault for outcome in inputs if outcome.fault != 0]
        return Outcome(result.value, self._terms.any([*faults, result.fault])) if faults else result

    def _negated(self, outcome: Outcome) -> Outcome:
        return Outcome(self._terms.not_(outcome.value), outcome.fault)

    def _conditional(self, condition: Outcome, then: Expr, otherwise: Expr, scope: Scope) -> Outcome:
        terms = self._terms
        test = terms.truth(condition.value)
        if isinstance(test, int):
            return self._after([condition], self.evaluate(then if test else otherwise, scope))
        yes, no = self.evaluate(then, scope), self.evaluate(otherwise, scope)
        chosen = Outcome(terms.choose(test, yes.value, no.value), terms.choose(test, yes.fault, no.fault))
        return self._after([condition], chosen)

    def _fold(self, fold: Fold, scope: Scope) -> Outcome:
        terms, farthest = self._terms, self._farthest
        ends = self.evaluate(fold.low, scope), self.evaluate(fold.high, scope)
        low, high = ends[0].value, ends[1].value
        too_far = terms.any([terms.less(low, -farthest), terms.less(farthest, high)])
        faults = [terms.all([terms.at_most(low, high), too_far])] if too_far != 0 else []
        indices = range(max(bounds(low)[0], -farthest), min(bounds(high)[1], farthest) + 1)

        outer, values = self._repeats, []
        self._repeats *= len(indices)
        terms.afford(self._repeats)
        for index in indices:
            inside = terms.all([terms.at_most(low, index), terms.at_most(index, high)])
            value, fault = self.evaluate(fold.body, {**scope, fold.variable: index})
            value = value if fold.kind == "sum" else terms.truth(value)
            values.append(terms.choose(inside, value, int(fold.kind == "all")))
            if fault != 0:
                faults.append(terms.all([inside, fault]))
        self._repeats = outer

        combined = (
            terms.total(values) if fold.kind == "sum" else {"all": terms.all, "any": terms.any}[fold.kind](values)
        )
        return self._after(ends, Outcome(combined, terms.any(faults)))

    def _read_symbol(self, word: str, index: Value) -> Outcome:
        symbols = self._words[word]
        return by_cases(self._terms, index, 1, self._n, lambda i: Outcome(symbols[i - 1]), Outcome(0))

    def _read_sequence(self, word: str, name: str, index: Value) -> Outcome:
        beyond = Outcome(0, self._terms.less(self._farthest, index))
        return by_cases(self._terms, index, 1, self._farthest, lambda i: self._sequence_value(word, name, i), beyond)

    def _sequence_value(self, word: str, name: str, position: int) -> Outcome:
        """A sequence is computed in order from position 1, so a fault stays with every later value."""
        key = word, name
        known = self._sequences.setdefault(key, [])
        if position > len(known):
            if key in self._extending[-1:]:
                return UNDEFINED
            if key in self._extending:
                raise OutOfReachError(f"the sequences {name} and {self._extending[-1][1]} may need each other")
            rule = self._lowered(next(s.value for s in self._code.sequences if s.name == name), word)
            self._extending.append(key)
            while len(known) < position:
                known.append(self._after(known[-1:], self.evaluate(rule, {"i": len(known) + 1})))
            self._extending.pop()
        return known[position - 1]
