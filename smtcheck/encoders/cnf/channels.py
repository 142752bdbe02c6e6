"""Whether a channel turns a word x into a word y.

Each node of the channel's unrolled transducer has a gate, which says that from there the rest of x can be read and
the rest of y written. The gate of the first node is the answer. No input says where the errors are.

A transducer for several errors can have as many states as those for the single errors, multiplied. Such a channel is
cut into links of one error each, and the words between the links are inputs.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cache
from math import prod
from typing import NamedTuple

from smtcheck.encoders.cnf.circuit import FALSE
from smtcheck.encoders.cnf.numbers import Numbers
from smtcheck.encoders.cnf.paths import START, Node, Pairs, Paths, unroll
from smtcheck.encoders.cnf.sums import Ladder
from smtcheck.spec.model import ERASED, Channel, Code, Error
from smtcheck.transducer.stages import stages_of
from smtcheck.transducer.table import transducer_of

_STATES_IN_ONE_LINK = 100


class Text(NamedTuple):
    """A word whose length may be unknown. Past its end, each symbol has its least value."""

    symbols: Sequence[Ladder]
    length: Ladder


def unknown_symbols(numbers: Numbers, name: str, length: int, values: Sequence[int]) -> list[Ladder]:
    if list(values) == [0, 1]:
        return [Ladder((0, 1), (numbers.circuit.input(f"{name}[{i}]"),)) for i in range(1, length + 1)]
    return [numbers.unknown(f"{name}[{i}]", values) for i in range(1, length + 1)]


def unknown_text(numbers: Numbers, name: str, writers: Collection[Paths]) -> Text:
    """New inputs, with room for whatever any of the `writers` can write."""
    length = numbers.unknown(f"len({name})", sorted({k for paths in writers for k in paths.lengths}) or [0])
    values = sorted({symbol for paths in writers for symbol in paths.symbols}) or [0]
    symbols = unknown_symbols(numbers, name, length.values[-1], values)
    for i, symbol in enumerate(symbols, 1):
        numbers.circuit.add_clause([length.at_least(i), -symbol.at_least(values[0] + 1)])
    return Text(symbols, length)


def links_of(channel: Channel, code: Code, n: int) -> list[Paths]:
    """Each link reads what the one before it writes."""
    links, lengths = [], {n}
    for part in _parts(channel, code, n):
        links.append(unroll(transducer_of(part, code, n), lengths, code, n))
        lengths = links[-1].lengths
    return links


def _parts(channel: Channel, code: Code, n: int) -> list[Channel]:
    errors = [Error(s.error.rules, s.least, s.most) for error in channel.errors for s in stages_of(error, code, n)]
    # A link of its own would not know where the window is, and cannot read an erasure.
    erases = any(ERASED in new for error in errors[:-1] for rule in error.rules for _, new in rule.pieces)
    if channel.within is not None or erases or len(errors) < 2:
        return [channel]
    parts = [Channel((error,)) for error in errors]
    states = prod(len(transducer_of(part, code, n).edges) for part in parts)
    return parts if states > _STATES_IN_ONE_LINK else [channel]


def delivers(numbers: Numbers, links: Sequence[Paths], x: Sequence[Ladder], y: Text, name: str) -> int:
    between = [unknown_text(numbers, f"{name}, after stage {k}", [paths]) for k, paths in enumerate(links[:-1], 1)]
    texts = [Text(x, Ladder((len(x),), ())), *between, y]
    return numbers.circuit.all([_has_path(numbers, paths, *texts[k : k + 2]) for k, paths in enumerate(links)])


def _has_path(numbers: Numbers, paths: Paths, x: Text, y: Text) -> int:
    circuit = numbers.circuit

    @cache
    def allowed(pairs: Pairs, read: int, written: int) -> int:
        some_read, some_written = next(iter(pairs))
        a = _NOTHING if some_read is None else x.symbols[read]
        b = _NOTHING if some_written is None else y.symbols[written]
        return _related(numbers, {(first or 0, second or 0) for first, second in pairs}, a, b)

    finishes: dict[Node, int] = {}
    for node, leaving in paths.arcs.items():
        options = [
            circuit.both(allowed(pairs, node.read, node.written), finishes[target])
            for pairs, target in leaving
            if finishes[target] != FALSE
        ]
        if node in paths.ends:
            options.append(circuit.both(numbers.among(x.length, {node.read}), numbers.among(y.length, {node.written})))
        finishes[node] = circuit.any(options)
    return finishes.get(START, FALSE)


_NOTHING = Ladder((0,), ())


def _related(numbers: Numbers, pairs: set[tuple[int, int]], a: Ladder, b: Ladder) -> int:
    """Whether (a, b) is one of the pairs."""
    if pairs == {(value, value) for value in a.values}:
        return numbers.same(a, b)
    partners = defaultdict(set)
    for first, second in pairs:
        partners[first].add(second)
    firsts = defaultdict(set)  # values of a that have the same partners share a gate
    for first in sorted(partners):
        firsts[frozenset(partners[first])].add(first)
    circuit = numbers.circuit
    return circuit.any([circuit.both(numbers.among(a, own), numbers.among(b, other)) for other, own in firsts.items()])
