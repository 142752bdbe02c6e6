"""Straight-line integer arithmetic over bounded inputs, as a graph in which equal subexpressions are one node.

Every node carries bounds that hold for all inputs, so whoever evaluates it can pick a width that cannot overflow.
Every operation is total; `unrolling` says separately where the spec's own arithmetic has no value.
"""

import math
import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import TypeAlias

from smtcheck.errors import OutOfReachError
from smtcheck.spec.arithmetic import OPERATIONS, UndefinedError

VALUE_BITS = 8_192
INPUTS = 8_192
_TABULATED_INPUT = 16
_TABULATED_PAIRS = 1_024
LISTED_CASES = 2**17


@dataclass(frozen=True)
class Total:
    """A function with 0 where it has no value; or, with `fails`, 1 there and 0 elsewhere."""

    function: Callable[..., int]
    fails: bool = False

    def __call__(self, *args: int) -> int:
        try:
            value = self.function(*args)
        except UndefinedError:
            return int(self.fails)
        return 0 if self.fails else value


Operation: TypeAlias = str | Total


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Node:
    number: int  # larger than its arguments' numbers
    op: Operation
    args: tuple["Term", ...]
    low: int
    high: int
    inputs: int  # bit k is set if it depends on the k-th input
    table: tuple[int, ...] | None = None  # its value for each value of its one small input


Term: TypeAlias = Node | int


# `and`, `or`, `not` and the condition of `if` take 0 or 1. A divisor is never 0, nor a side of `xor` negative.
MEANINGS: dict[str, Callable[..., int]] = {
    **{name: OPERATIONS[name] for name in ("+", "-", "*", "//", "%", "abs", "min", "max", "<", "==", "not")},
    "and": min,
    "or": max,
    "if": lambda condition, then, otherwise: then if condition else otherwise,
    "xor": operator.xor,
}


def meaning(op: Operation) -> Callable[..., int]:
    return MEANINGS[op] if isinstance(op, str) else op


def bounds(term: Term) -> tuple[int, int]:
    return (term, term) if isinstance(term, int) else (term.low, term.high)


def magnitude(term: Term) -> int:
    low, high = bounds(term)
    return max(-low, high)


def inputs_of(term: Term) -> int:
    return 0 if isinstance(term, int) else term.inputs


def cone(outputs: Iterable[Term], known: Callable[[Node], bool] = lambda node: False) -> list[Node]:
    """The nodes behind `outputs`, arguments first, looking no further back than the known ones."""
    seen: set[Node] = set()
    pending = list(outputs)
    while pending:
        term = pending.pop()
        if isinstance(term, Node) and term not in seen:
            seen.add(term)
            if not known(term):
                pending.extend(term.args)
    return sorted(seen, key=lambda node: node.number)


class Graph:
    def __init__(self, budget: int) -> None:
        self._nodes: dict[tuple[Operation, tuple[Term, ...]], Term] = {}
        self._budget, self._spent, self._input_count = budget, 0, 0

    def spend(self, work: int = 1) -> None:
        self._spent += work
        if self._spent > self._budget:
            raise OutOfReachError(f"written out at this length, the formulas pass the limit of {self._budget} steps")

    def input(self, low: int, high: int) -> Node:
        self.spend()
        table = tuple(range(low, high + 1)) if high - low < _TABULATED_INPUT else None
        self._input_count += 1
        if self._input_count > INPUTS:
            raise OutOfReachError(f"the symbols and variables pass the limit of {INPUTS}")
        return Node(self._spent, "input", (), low, high, 1 << (self._input_count - 1), table)

    def make(self, op: Operation, *args: Term) -> Term:
        if (simpler := _shortcut(op, args)) is not None:
            return simpler
        if (op, args) not in self._nodes:
            self._nodes[op, args] = self._new(op, args)
        return self._nodes[op, args]

    def chain(self, op: str, terms: Iterable[Term], start: Term) -> Term:
        for term in terms:
            start = self.make(op, start, term)
        return start

    def truth(self, term: Term) -> Term:
        low, high = bounds(term)
        return term if low >= 0 and high <= 1 else self.make("not", self.make("==", term, 0))

    def _new(self, op: Operation, args: tuple[Term, ...]) -> Term:
        self.spend()
        if sum(magnitude(arg).bit_length() for arg in args) > 3 * VALUE_BITS:
            raise _too_wide()
        nodes = [arg for arg in args if isinstance(arg, Node)]
        inputs, table = 0, None
        for node in nodes:
            inputs |= node.inputs
        if all(node.table and node.inputs == inputs for node in nodes):
            count = len(nodes[0].table or ())
            table = tuple(map(meaning(op), *[(a,) * count if isinstance(a, int) else a.table or () for a in args]))
            low, high = min(table), max(table)
        elif isinstance(op, Total):
            low, high = self._listed_interval(op, args)
        else:
            low, high = _interval(op, args)
        if max(-low, high).bit_length() > VALUE_BITS:
            raise _too_wide()
        return low if low == high else Node(self._spent, op, args, low, high, inputs, table)

    def _listed_interval(self, op: Total, args: tuple[Term, ...]) -> tuple[int, int]:
        ranges = tuple(map(bounds, args))
        if op.function in (OPERATIONS["^"], OPERATIONS["binom"]):
            largest = _largest_power(op, *args)
            if cases(ranges) > _TABULATED_PAIRS:
                return (0, 1) if op.fails else (-largest if ranges[0][0] < 0 else 0, largest)
        if cases(ranges) > LISTED_CASES:
            raise OutOfReachError(f"the arguments of a table or a function pass the limit of {LISTED_CASES} cases")
        self.spend(cases(ranges) // _TABULATED_PAIRS)
        return min(listing(op, ranges)), max(listing(op, ranges))


def cases(ranges: Iterable[tuple[int, int]]) -> int:
    return math.prod(high - low + 1 for low, high in ranges)


@lru_cache(maxsize=64)
def listing(op: Total, ranges: tuple[tuple[int, int], ...]) -> list[int]:
    """Its values for all arguments in these ranges, the last argument moving fastest."""
    return [op(*args) for args in product(*(range(low, high + 1) for low, high in ranges))]


def _too_wide() -> OutOfReachError:
    return OutOfReachError(f"a value that depends on the word may pass the limit of {VALUE_BITS} bits")


def _shortcut(op: Operation, args: tuple[Term, ...]) -> Term | None:
    match op, args:
        case (_, (int(),)) | (_, (int(), int())):
            return meaning(op)(*args)
        case "if", (int(condition), then, otherwise):
            return then if condition else otherwise
        case "if", (_, then, otherwise) if then == otherwise:
            return then
        case ("+" | "or", (0, other)) | ("+" | "-" | "or", (other, 0)):
            return other
        case ("*" | "and", (1, other)) | ("*" | "//" | "and", (other, 1)):
            return other
        case "not", (Node(op="not") as negation,):
            return negation.args[0]
        case "%", (Node() as value, int(divisor)) if value.low >= 0 and value.high < divisor:
            return value
        case "-" | "<" | "==", (left, right) if left is right:
            return int(op == "==")
    return None


def _interval(op: str, args: tuple[Term, ...]) -> tuple[int, int]:
    ranges = [bounds(arg) for arg in args]
    (low, high), (other_low, other_high) = ranges[0], ranges[-1]
    if op == "xor":
        return 0, (1 << max(high, other_high).bit_length()) - 1
    if op == "==":
        return 0, int(low <= other_high and other_low <= high)
    if op == "abs":
        return max(0, low, -high), max(-low, high)
    if op == "%":
        return min(0, other_low + 1), max(0, other_high - 1)
    if op == "//" and other_low <= 0 <= other_high:
        return -magnitude(args[0]), magnitude(args[0])
    # The rest are monotone in each argument while the others stay fixed.
    corners = [MEANINGS[op](*corner) for corner in product(*ranges)]
    return min(corners), max(corners)


def _largest_power(op: Total, left: Term, right: Term) -> int:
    """A bound on a power or a binomial coefficient."""
    base, exponent = magnitude(left), max(bounds(right)[1], 0)
    if op.function is OPERATIONS["binom"]:
        exponent = min(exponent, base)
    if base > 1 and base.bit_length() * exponent > 2 * VALUE_BITS:
        raise _too_wide()
    return base**exponent if base > 1 else 1
