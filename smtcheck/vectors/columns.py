"""Evaluate a `Graph` on many inputs at once, exactly: each node in the narrowest type that holds its bounds."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from smtcheck.vectors.graph import Node, Term, Total, bounds, cases, cone, listing, magnitude

Column: TypeAlias = NDArray[Any]
_LOOKED_UP_CASES = 1_024


def type_for(largest: int) -> np.dtype[Any]:
    """A type for -largest..largest. Past 64 bits, Python's own integers."""
    bits = largest.bit_length()
    return np.dtype(next((f"int{width}" for width in (8, 16, 32, 64) if bits < width), object))


def _choose(condition: Column, then: Any, otherwise: Any) -> Any:
    # Unlike np.where, this has no branch to mispredict.
    return otherwise ^ (condition * (then ^ otherwise))


def _remainder(dividend: Any, divisor: Any) -> Any:
    # NumPy divides by a constant far faster than it takes remainders. If the product wraps, the difference wraps back.
    return dividend - dividend // divisor * divisor


def _case_by_case(op: Total, ranges: tuple[tuple[int, int], ...]) -> Callable[..., Column]:
    """Look the values up in a list of all cases or, if those are many, work out the cases that occur."""

    def look_up(*args: Any) -> Column:
        place = np.zeros(1, np.int16)
        for arg, (low, high) in zip(args, ranges, strict=True):
            if low < high:
                place = place * (high - low + 1) + (arg.astype(type_for(abs(low) + abs(high))) - low).astype(np.int16)
        return table.take(place)

    def work_out(*args: Any) -> Column:
        columns = np.broadcast_arrays(*map(np.atleast_1d, args))
        labels, firsts = label_rows([column.ravel() for column in columns], columns[0].size)
        values = list(map(op, *(column.flat[firsts].tolist() for column in columns)))
        return exact_array(values)[labels].reshape(columns[0].shape)

    if cases(ranges) > _LOOKED_UP_CASES:
        return work_out
    table = exact_array(listing(op, ranges))
    return look_up


_VECTORISED: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "//": np.floor_divide,
    "%": _remainder,
    "abs": np.abs,
    "min": np.minimum,
    "max": np.maximum,
    "<": lambda left, right: np.less(left, right).view(np.int8),
    "==": lambda left, right: np.equal(left, right).view(np.int8),
    "not": lambda value: value ^ 1,
    "and": np.bitwise_and,
    "or": np.bitwise_or,
    "if": _choose,
    "xor": np.bitwise_xor,
}


class Program:
    """Computes `outputs` from columns for the graph's inputs and for any nodes that are `known`."""

    def __init__(self, outputs: Sequence[Term], known: Callable[[Node], bool] = lambda node: False) -> None:
        self._outputs = outputs
        behind = cone(outputs, known)
        self.needs = [node for node in behind if node.op == "input" or known(node)]
        self.nodes = [node for node in behind if node.op != "input" and not known(node)]
        last_user = {arg: node for node in self.nodes for arg in node.args if isinstance(arg, Node)}
        kept = set(outputs)
        self._steps = []
        live = self.row_bytes = sum(map(_bytes, self.needs))
        for node in self.nodes:
            spent = {arg for arg in node.args if isinstance(arg, Node) and last_user[arg] is node and arg not in kept}
            working = type_for(max(map(magnitude, (node, *node.args))))
            op = node.op
            operation = _VECTORISED[op] if isinstance(op, str) else _case_by_case(op, tuple(map(bounds, node.args)))
            self._steps.append((node, operation, working, type_for(magnitude(node)), spent))
            live += _bytes(node)
            self.row_bytes = max(self.row_bytes, live + 3 * _bytes(node))
            live -= sum(map(_bytes, spent))

    def run(self, columns: Mapping[Node, Column]) -> list[Column]:
        """Columns broadcast against each other, so an output is only as large as the inputs that it depends on."""
        values = {node: columns[node] for node in self.needs}
        for node, operation, working, stored, spent in self._steps:
            args = [arg if isinstance(arg, int) else values[arg].astype(working, copy=False) for arg in node.args]
            values[node] = operation(*args).astype(stored, copy=False)
            for arg in spent:
                del values[arg]
        return [exact_array([term]) if isinstance(term, int) else values[term] for term in self._outputs]


def _bytes(node: Node) -> int:
    kind = type_for(magnitude(node))
    return 40 + magnitude(node).bit_length() // 7 if kind.hasobject else kind.itemsize


def exact_array(values: Sequence[int]) -> Column:
    return np.array(values, type_for(max(map(abs, values), default=0)))


def row_codes(columns: Sequence[Column], rows: int) -> Column:
    """One int64 a row, ordered as the rows are, and equal only for equal rows."""
    codes, count = np.zeros(rows, np.int64), 1
    for column in columns if rows else ():
        low = int(column.min())
        width = int(column.max()) - low + 1
        if column.dtype.hasobject or count * width >= 2**62:
            distinct, codes = np.unique(codes, return_inverse=True)
            symbols, column = np.unique(column, return_inverse=True)
            count, low, width = len(distinct), 0, len(symbols)
        codes = codes * width + (column.astype(np.int64) - low)
        count *= width
    return codes


def label_rows(columns: Sequence[Column], rows: int) -> tuple[Column, Column]:
    """Number the distinct rows in order. Returns each row's number, and for each number a row that has it."""
    codes = row_codes(columns, rows)
    order = np.argsort(codes)
    fresh = run_starts(codes[order])
    labels = np.empty(rows, np.int64)
    labels[order] = np.cumsum(fresh) - 1
    return labels, order[fresh]


def run_starts(ordered: Column) -> Column:
    """True where a value differs from the one before it."""
    fresh = np.ones(len(ordered), bool)
    fresh[1:] = ordered[1:] != ordered[:-1]
    return fresh


def spread(starts: Column, counts: Column) -> tuple[Column, Column]:
    """Every (k, j) with starts[k] <= j < starts[k] + counts[k], as two columns."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (starts - (np.cumsum(counts) - counts))[owners]
