"""Checks whose term reads only symbols near i, so that what one error does to their sum is cheap to predict."""

from collections.abc import Callable

import numpy as np

from smtcheck.codes.checksums import modulus, positions, word_scope
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.spec import limits
from smtcheck.spec.lowering import lower_on_word
from smtcheck.spec.model import Check, Code
from smtcheck.spec.syntax import Expr, Name, Num, Op, Symbol, map_children, op, substitute, walk
from smtcheck.vectors.columns import Column, Program, exact_array, type_for
from smtcheck.vectors.graph import Node, magnitude
from smtcheck.vectors.unrolling import Unroller

_REACH = 8
_NESTED_SEQUENCES = 4
_WEIGHTS = 10_000  # the longest word for which a sequence of weights is tabulated
_HEADROOM = 256  # how many terms and prefix sums may be added before they are reduced
_I = Name("i")


class NotLocalError(Exception):
    """The check has to be worked out on whole words."""


class Window:
    """One check, as a function of i and of the symbols from `behind` before i to `ahead` after it."""

    def __init__(self, code: Code, check: Check, n: int) -> None:
        self._code, self._n = code, n
        self.span, self.modulus = positions(code, check, n), modulus(code, check, n)
        unroller = Unroller(code, n)
        self._graph = unroller.graph
        self._index = self._graph.input(self.span.start, max(self.span.start, self.span.stop - 1))
        self._names = {"i": self._index}
        self._symbols: dict[int, Node] = {}
        self._weights: dict[Node, Column] = {}
        try:
            value = unroller.value(self._localised(lower_on_word(code, check.term, "x"), 0), self._names)
            term = value.term if self.modulus is None else self._graph.make("%", value.term, self.modulus)
        except (OutOfReachError, InputError):
            raise NotLocalError from None
        self._program = Program([value.fault, term])
        self.behind, self.ahead = -min([0, *self._symbols]), max([0, *self._symbols])
        largest_sum = self.modulus or (len(self.span) + 1) * magnitude(term)
        self.sum_type = type_for(max(2**32, _HEADROOM * largest_sum))

    def terms(self, indices: Column, symbol: Callable[[int], Column]) -> Column:
        """The terms at these values of i, where `symbol(k)` gives x[i + k]. Outside the check's range they are 0."""
        inside = (indices >= self.span.start) & (indices < self.span.stop)
        clipped = indices.clip(self._index.low, self._index.high)
        given = {node: symbol(offset) for offset, node in self._symbols.items()}
        given |= {node: column[clipped - self.span.start] for node, column in self._weights.items()}
        fault, term = self._program.run({self._index: clipped, **given})
        if (fault & inside).any():
            raise NotLocalError
        return np.where(inside, term.astype(self.sum_type), 0)

    def reduced(self, sums: Column) -> Column:
        return sums if self.modulus is None else sums % self.modulus

    def prefix_sums(self, terms: Column) -> Column:
        """From 0 to the whole sum, reduced often enough to stay within `sum_type`."""
        sums = np.zeros(len(terms) + 1, self.sum_type)
        step = len(sums) if self.modulus is None or self.sum_type.hasobject else 2**62 // self.modulus
        for first in range(0, len(terms), step):
            sums[first + 1 : first + 1 + step] = self.reduced(sums[first] + np.cumsum(terms[first : first + step]))
        return sums

    def _localised(self, expr: Expr, depth: int) -> Expr:
        """`expr` with a name in place of each symbol, and with sequences replaced by their definitions."""
        self._graph.spend()
        if not isinstance(expr, Symbol):
            return map_children(expr, lambda child: self._localised(child, depth))
        offset = _offset(expr.index)
        if abs(offset) > _REACH or self.span.stop + offset > limits.farthest_index(self._n):
            raise NotLocalError
        name = f"{expr.sequence or ''}@{offset}"
        if name in self._names:
            return Name(name)
        if expr.sequence is None:
            self._names[name] = self._symbols[offset] = self._graph.input(0, self._code.alphabet - 1)
        elif self._n <= _WEIGHTS and self.span and not self._reads_word(expr.sequence, set()):
            value_at = word_scope(self._code, (0,) * self._n)[expr.sequence]
            weights = [value_at(i + offset) for i in self.span]
            self._names[name] = node = self._graph.input(min(weights), max(weights))
            self._weights[node] = exact_array(weights)
        elif depth < _NESTED_SEQUENCES:
            value = substitute(self._definition(expr.sequence), "i", op("+", _I, Num(offset)))
            return op("if", op("<", Num(-offset), _I), self._localised(value, depth + 1), Num(0))
        else:
            raise NotLocalError
        return Name(name)

    def _definition(self, name: str) -> Expr:
        (sequence,) = (sequence for sequence in self._code.sequences if sequence.name == name)
        return lower_on_word(self._code, sequence.value, "x")

    def _reads_word(self, name: str, seen: set[str]) -> bool:
        seen.add(name)
        read = {node.sequence for node in walk(self._definition(name)) if isinstance(node, Symbol)}
        return any(other is None or (other not in seen and self._reads_word(other, seen)) for other in read)


def _offset(index: Expr) -> int:
    match index:
        case Name("i"):
            return 0
        case Op("+", (inner, Num(step))) | Op("+", (Num(step), inner)):
            return _offset(inner) + step
        case Op("-", (inner, Num(step))):
            return _offset(inner) - step
    raise NotLocalError


def padded_read(word: Column, indices: Column) -> Column:
    """`word[indices]`, counting from 0, and 0 outside the word."""
    return np.pad(word, 1).take(indices + 1, mode="clip")
