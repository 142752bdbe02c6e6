"""Evaluate the core language on symbolic words.

An operation with no value records a fault, guarded by the conditions under which the plain evaluator reaches it.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import partial, reduce
from typing import TypeAlias, TypeVar

from smtcheck.codes.checksums import moduli, positions
from smtcheck.encoders.cnf import operations
from smtcheck.encoders.cnf.circuit import FALSE, TRUE
from smtcheck.encoders.cnf.moments import Differences
from smtcheck.encoders.cnf.numbers import Numbers
from smtcheck.encoders.cnf.sums import Ladder, Number, bounds, scale, subtract, total
from smtcheck.errors import OutOfReachError
from smtcheck.spec import limits
from smtcheck.spec.arithmetic import OPERATIONS, UndefinedError
from smtcheck.spec.lowering import lower_membership, lower_on_word
from smtcheck.spec.model import Code
from smtcheck.spec.syntax import COMPARISONS, Agree, Apply, Expr, Fold, Name, Num, Op, Symbol

Scope: TypeAlias = Mapping[str, Number]
_T = TypeVar("_T")
_LOGICAL = frozenset(("and", "or", "not", *COMPARISONS))


class Evaluator:
    def __init__(self, numbers: Numbers, code: Code, n: int, words: Mapping[str, list[Ladder]]) -> None:
        self._numbers, self._circuit, self._code, self._n = numbers, numbers.circuit, code, n
        # Atoms are numbered position by position, so that a sum over two words is added up in that order.
        columns = [[numbers.from_ladder(word[i]) for word in words.values()] for i in range(n)]
        self._symbols = {name: [column[k] for column in columns] for k, name in enumerate(words)}
        self.differences = Differences(numbers, list(self._symbols.values()))
        self._rules = {(w, s.name): lower_on_word(code, s.value, w) for w in words for s in code.sequences}
        self._sequences: dict[tuple[str, str], list[tuple[Number, int]]] = {key: [] for key in self._rules}
        self._extending: set[tuple[str, str]] = set()
        self._reads: list[Number] = []
        # For the lemmas alone: by sequence and position, what was read to get each word's value, and then that value.
        self.recurrences: dict[tuple[str, int], list[list[Number]]] = defaultdict(list)
        self._checksums: dict[str, tuple[list[Number], int]] = {}
        self._agreements: dict[Agree, int] = {}
        self._faults: list[int] = []
        self._work = 0
        self._repeats = 1  # the product of the lengths of the ranges being unrolled: it foretells the work

    def isolated(self, compute: Callable[[], _T]) -> tuple[_T, int]:
        """What `compute` returns, and the literal that says it met a fault."""
        start = len(self._faults)
        result = compute()
        fault = self._circuit.any(self._faults[start:])
        del self._faults[start:]
        return result, fault

    def _fault(self, literal: int) -> None:
        if literal != FALSE:
            self._faults.append(literal)

    def _guard(self, start: int, conditions: Iterable[int]) -> None:
        """The faults from `start` on are reached only under these conditions."""
        if len(self._faults) > start:
            self._faults[start:] = [self._circuit.all([*conditions, self._circuit.any(self._faults[start:])])]

    def truth(self, expr: Expr, scope: Scope) -> int:
        if isinstance(expr, Op) and expr.op in _LOGICAL:
            if expr.op == "not":
                return -self.truth(expr.args[0], scope)
            if expr.op in ("and", "or"):
                return self._connect(1 if expr.op == "and" else -1, expr.args, scope)
            return self._compare(expr.op, self.number(expr.args[0], scope), self.number(expr.args[1], scope))
        if isinstance(expr, Fold) and expr.kind != "sum":
            sign = 1 if expr.kind == "all" else -1
            terms = self._terms(expr, scope, self.truth)
            return sign * self._circuit.all([self._circuit.either(-inside, sign * term) for inside, term in terms])
        if isinstance(expr, Agree):
            return self.agree(expr)
        return -self._numbers.is_zero(self.number(expr, scope))

    def _connect(self, sign: int, args: tuple[Expr, ...], scope: Scope) -> int:
        earlier: list[int] = []
        for arg in args:
            start = len(self._faults)
            literal = sign * self.truth(arg, scope)
            self._guard(start, earlier)
            earlier.append(literal)
            if literal == FALSE:
                break
        return sign * self._circuit.all(earlier)

    def _compare(self, name: str, left: Number, right: Number) -> int:
        if isinstance(left, int) and isinstance(right, int):
            return TRUE if OPERATIONS[name](left, right) else FALSE
        if name in ("==", "!="):
            return self._numbers.is_zero(self.differences.shared(subtract(left, right))) * (1 if name == "==" else -1)
        larger, smaller = (left, right) if name[0] == ">" else (right, left)
        return self._numbers.at_least(self.differences.shared(subtract(larger, smaller)), 0 if name[1:] == "=" else 1)

    def number(self, expr: Expr, scope: Scope) -> Number:
        if isinstance(expr, Num):
            return expr.value
        if isinstance(expr, Name):
            return scope[expr.name]
        if isinstance(expr, Symbol):
            self._reads.append(self._read(expr, self.number(expr.index, scope)))
            return self._reads[-1]
        if isinstance(expr, Op) and expr.op == "if":
            return self._branch(expr, scope)
        if isinstance(expr, Op) and expr.op not in _LOGICAL:
            return self._operate(expr.op, [self.number(arg, scope) for arg in expr.args])
        if isinstance(expr, Apply):
            value, fault = operations.tabulate(
                self._numbers, expr.function, *(self.number(a, scope) for a in expr.args)
            )
            self._fault(fault)
            return value
        if isinstance(expr, Fold) and expr.kind == "sum":
            return self._sum(expr, scope)
        if isinstance(expr, Op | Fold | Agree):
            return self._numbers.from_truth(self.truth(expr, scope))
        raise TypeError(f"not in the core language: {expr!r}")

    def _branch(self, expr: Op, scope: Scope) -> Number:
        condition = self.truth(expr.args[0], scope)
        if abs(condition) == TRUE:
            return self.number(expr.args[1 if condition == TRUE else 2], scope)
        start = len(self._faults)
        then = self.number(expr.args[1], scope)
        self._guard(start, [condition])
        start = len(self._faults)
        otherwise = self.number(expr.args[2], scope)
        self._guard(start, [-condition])
        return self._numbers.choose(condition, then, otherwise)

    def _operate(self, name: str, args: list[Number]) -> Number:
        if isinstance(args[0], int) and all(isinstance(arg, int) for arg in args):
            try:
                return args[0] if name in ("min", "max") and len(args) == 1 else OPERATIONS[name](*args)
            except UndefinedError:
                self._fault(TRUE)
                return 0
        match name:
            case "+":
                return total(args)
            case "-":
                return subtract(*args)
            case "neg":
                return scale(args[0], -1)
            case "abs":
                return operations.absolute(self._numbers, self.differences.shared(args[0]))
            case "min" | "max":
                return reduce(partial(operations.minimum if name == "min" else operations.maximum, self._numbers), args)
        if name == "%":
            args[0] = self.differences.shared(args[0])
        value, fault = operations.apply(self._numbers, name, *args)
        self._fault(fault)
        return value

    def _terms(self, fold: Fold, scope: Scope, evaluate: Callable[[Expr, Scope], _T]) -> list[tuple[int, _T]]:
        return self._terms_between(self.number(fold.low, scope), self.number(fold.high, scope), fold, scope, evaluate)

    def _terms_between(
        self, low: Number, high: Number, fold: Fold, scope: Scope, evaluate: Callable[[Expr, Scope], _T]
    ) -> list[tuple[int, _T]]:
        """The body at each index that may lie in the range, with the literal that says it does."""
        at_least, farthest = self._numbers.at_least, limits.farthest_index(self._n)
        too_far = self._circuit.either(-at_least(low, -farthest), at_least(high, farthest + 1))
        if too_far != FALSE:
            self._fault(self._circuit.both(too_far, self._compare("<=", low, high)))
        indices = range(max(bounds(low)[0], -farthest), min(bounds(high)[1], farthest) + 1)
        self._work += len(indices)
        outer, self._repeats = self._repeats, self._repeats * len(indices)
        if max(self._work, self._repeats) > limits.CNF_TERMS:
            raise OutOfReachError(f"unrolling the ranges would pass the limit of {limits.CNF_TERMS} terms")
        inner, terms = dict(scope), []
        for index in indices:
            inside = self._circuit.both(-at_least(low, index + 1), at_least(high, index))
            if inside != FALSE:
                inner[fold.variable], start = index, len(self._faults)
                terms.append((inside, evaluate(fold.body, inner)))
                self._guard(start, [inside])
        self._repeats = outer
        return terms

    def _sum(self, fold: Fold, scope: Scope) -> Number:
        numbers, low, high = self._numbers, self.number(fold.low, scope), self.number(fold.high, scope)
        terms = self._terms_between(low, high, fold, scope, self.number)
        whole = total(term for _, term in terms)
        if all(inside == TRUE for inside, _ in terms):
            return whole
        if (isinstance(low, int) or isinstance(high, int)) and numbers.is_small(whole):
            # Choosing among the partial sums reuses their gates: u[d] is then tied to u[1], u[2], ...
            ordered = terms if isinstance(low, int) else terms[::-1]
            so_far: Number = 0
            chosen: Number = 0
            for inside, term in ordered:
                so_far = total((so_far, term))
                chosen = numbers.choose(inside, so_far, chosen)
            return chosen
        return total(numbers.choose(i, t, 0) if numbers.is_small(t) else numbers.gated(i, t) for i, t in terms)

    def _read(self, symbol: Symbol, index: Number) -> Number:
        if isinstance(index, int):
            return self._read_at(symbol, index)
        last = self._n if symbol.sequence is None else limits.farthest_index(self._n)
        first, final = (min(max(bound, 0), last + 1) for bound in bounds(index))
        chosen: Number = 0
        reached = TRUE
        for position in range(first, final + 1):
            passed = FALSE if position == final else self._numbers.at_least(index, position + 1)
            if reached != passed:
                start = len(self._faults)
                chosen = self._numbers.choose(reached, self._read_at(symbol, position), chosen)
                self._guard(start, [reached, -passed])
            reached = passed
        return chosen

    def _read_at(self, symbol: Symbol, position: int) -> Number:
        if position < 1:
            return 0
        if symbol.sequence is None:
            return self._symbols[symbol.word][position - 1] if position <= self._n else 0
        key = (symbol.word, symbol.sequence)
        values = self._sequences[key]
        if position > len(values):
            if position > limits.farthest_index(self._n) or key in self._extending:
                self._fault(TRUE)
                return 0
            self._extending.add(key)
            while len(values) < position:
                start = len(self._reads)
                value, fault = self.isolated(
                    lambda: self.number(self._rules[key], {"n": self._n, "i": len(values) + 1})
                )
                values.append((value, self._circuit.either(fault, values[-1][1] if values else FALSE)))
                self.recurrences[symbol.sequence, len(values)].append([*self._reads[start:], value])
                del self._reads[start:]
            self._extending.remove(key)
        value, fault = values[position - 1]
        self._fault(fault)
        return value

    def is_admitted(self, word: str) -> int:
        return self._connect(1, lower_membership(self._code, word), {"n": self._n})

    def checksums(self, word: str) -> list[Number]:
        """Each check's sum, unreduced. As in the plain definitions, a fault in one is a fault in all."""

        def compute() -> list[Number]:
            sums = []
            for check in self._code.checks:
                term, indices = lower_on_word(self._code, check.term, word), positions(self._code, check, self._n)
                sums.append(total([self.number(term, {"n": self._n, "i": i}) for i in indices]))
            return sums

        if word not in self._checksums:
            self._checksums[word] = self.isolated(compute)
        sums, fault = self._checksums[word]
        self._fault(fault)
        return sums

    def agree(self, pair: Agree) -> int:
        left, right = self.checksums(pair.left)[pair.check], self.checksums(pair.right)[pair.check]
        if pair not in self._agreements:
            literal = self.differences.congruent(left, right, moduli(self._code, self._n)[pair.check])
            self._circuit.label(literal, f"{pair.left} and {pair.right} agree on {self._code.checks[pair.check].name}")
            self._agreements[pair] = literal
        return self._agreements[pair]
