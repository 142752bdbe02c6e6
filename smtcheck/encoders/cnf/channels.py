"""Whether a channel turns a word x into a word y.

It does just when some path of the unrolled transducer reads x and writes y. Each node has an input that says "the path
comes here". A path that comes to a node goes on by an arc that x and y allow, unless both words end there. There is
no cycle, so a path that comes to the first node reaches an end.

A transducer for several errors can have as many states as those for the single errors, multiplied. Such a channel is
cut into links of one error each, and the words between the links are inputs.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cache
from math import prod
from typing import NamedTuple

from smtcheck.encoders.cnf.circuit import FALSE, TRUE
from smtcheck.encoders.cnf.numbers import Numbers
from smtcheck.encoders.cnf.paths import START, Pairs, Paths, unroll
from smtcheck.encoders.cnf.sums import Ladder
from smtcheck.spec.model import ERASED, Channel, Code, Error
from smtcheck.transducer.stages import stages_of
from smtcheck.transducer.table import transducer_of

_STATES_IN_ONE_LINK = 100
_NOTHING = Ladder((0,), ())  # stands in for the symbol on an arc that reads none, or writes none


class Text(NamedTuple):
    """A word whose length may be unknown. Past its end, each symbol has its least value."""

    symbols: Sequence[Ladder]
    length: Ladder


def whole_text(symbols: Sequence[Ladder]) -> Text:
    return Text(symbols, Ladder((len(symbols),), ()))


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
    names = [name] if len(links) == 1 else [f"{name}, link {k}" for k in range(1, len(links) + 1)]
    between = [unknown_text(numbers, f"{names[k]}: word", [paths]) for k, paths in enumerate(links[:-1])]
    texts = [whole_text(x), *between, y]
    return numbers.circuit.all(
        [_has_path(numbers, paths, texts[k], texts[k + 1], names[k]) for k, paths in enumerate(links)]
    )


def _has_path(numbers: Numbers, paths: Paths, x: Text, y: Text, name: str) -> int:
    circuit = numbers.circuit

    @cache
    def allowed(pairs: Pairs, read: int, written: int) -> int:
        some_read, some_written = next(iter(pairs))
        a = _NOTHING if some_read is None else x.symbols[read]
        b = _NOTHING if some_written is None else y.symbols[written]
        return _related(numbers, {(first or 0, second or 0) for first, second in pairs}, a, b)

    if START not in paths.arcs:
        return FALSE
    comes = {v: circuit.input(f"{name}: read {v.read}, written {v.written}, state {v.state}") for v in paths.arcs}
    arrivals = defaultdict(list, {START: [TRUE]})
    for node, leaving in paths.arcs.items():
        departures = []
        for pairs, target in leaving:
            if target.written <= len(y.symbols):
                departures.append(circuit.all([comes[node], allowed(pairs, node.read, node.written), comes[target]]))
                arrivals[target].append(departures[-1])
        if node in paths.ends:
            departures.append(
                circuit.both(numbers.among(x.length, {node.read}), numbers.among(y.length, {node.written}))
            )
        circuit.add_clause([-comes[node], *departures])
        circuit.add_clause([-comes[node], *arrivals[node]])  # true of any one path; it lets the solver work backwards
    return comes[START]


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
